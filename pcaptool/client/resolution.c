#include "client/resolution.h"

#include "dnssec/signed_answer.h"
/* Resolvers give up on a chain of aliases well before this many lookups. */
enum { STEPS_MOST = 64 };

typedef struct {
    const answer_cache *cache;
    const goal *wanted;
    origins *inputs;
    uridoa_service service;   /* of the goal's name */
    GHashTable *visited;      /* the lookups made so far */
    GHashTable *on_path;      /* those that led to the one at hand */
    signature_verdict so_far; /* of the sets that led to the lookup at hand */
    resolution *result;
} walk;

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static char *describe(const answer *cached, uint16_t type)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    char text[URIDOA_NAME_TEXT_SIZE];
    uridoa_name target;
    switch (cached->kind) {
    case ANSWER_NONE:
        return g_strdup("no such lookup is in the input");
    case ANSWER_ASKED:
        return g_strdup("asked, but no response is in the capture");
    case ANSWER_INCONCLUSIVE:
        return g_strdup("the response was damaged or a referral, and no other followed");
    case ANSWER_TRUNCATED:
        return g_strdup(
            "the response was truncated, so the client throws it away; no other followed");
    case ANSWER_FAILED:
        return g_strdup_printf("the server failed with %s",
                               uridoa_rcode_name(cached->rcode, spare));
    case ANSWER_NO_NAME:
        return g_strdup("negative answer: the name does not exist (NXDOMAIN)");
    case ANSWER_NO_DATA:
        return g_strdup_printf("negative answer: the name has no %s records",
                               uridoa_type_name(type, spare));
    default:
        break;
    }
    if (cached->type == URIDOA_TYPE_CNAME) {
        answer_alias(cached, &target);
        return g_strdup_printf("an alias (CNAME) of %s", uridoa_name_format(&target, text));
    }
    return g_strdup_printf("%u %s record%s%s", cached->rdata->len, uridoa_type_name(type, spare),
                           plural(cached->rdata->len),
                           cached->kind == ANSWER_PARTIAL ? ", and the capture may lack more" : "");
}

G_GNUC_PRINTF(2, 3) static void note(walk *client, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(client->result->notes, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

/* Takes over `text`. */
static void add_step(walk *client, uint64_t frame_number, const char *lookup, char *text)
{
    resolution_step step = {.frame = frame_number, .lookup = g_strdup(lookup)};
    step.result = text;
    g_array_append_val(client->result->steps, step);
}

static void add_answer_step(walk *client, const char *lookup, const answer *cached, uint16_t type)
{
    g_autofree char *text = describe(cached, type);
    char server[ADDRESS_TEXT_SIZE];
    if (cached->kind > ANSWER_ASKED && !address_is_unspecified(&cached->server)) {
        add_step(client, cached->frame, lookup,
                 g_strdup_printf("%s, from %s", text, address_format(&cached->server, server)));
    } else {
        add_step(client, cached->frame, lookup, g_steal_pointer(&text));
    }
    if (cached->changed_from > 0) {
        client->result->changed = true;
        g_autofree char *before = origins_say(client->inputs, cached->changed_from);
        g_autofree char *last = origins_say(client->inputs, cached->frame);
        note(client,
             "The answer for %s changed during the capture: %s had another. The last, in %s, is "
             "used.",
             lookup, before, last);
    }
}

static uridoa_security weaker(uridoa_security choice, uridoa_security other)
{
    if (choice == URIDOA_SECURITY_UNSIGNED || other == URIDOA_SECURITY_UNSIGNED) {
        return URIDOA_SECURITY_UNSIGNED;
    }
    return MIN(choice, other);
}

static void decode(uridoa_record *record, const answer *set, guint index, const uridoa_name *owner)
{
    static const uint8_t no_bytes[1];
    gsize size = 0;
    const uint8_t *rdata = g_bytes_get_data(set->rdata->pdata[index], &size);
    uridoa_record_decode_rdata(record, set->type, size > 0 ? rdata : no_bytes, (uint16_t)size,
                               owner);
    record->rr.ttl = set->ttl;
}

static bool is_kerberos(const candidate *choice)
{
    return choice->record.rr.type == URIDOA_TYPE_URI &&
           choice->record.uri.target.kind == URIDOA_TARGET_KRB5SRV;
}

/* The sort is stable, so MIT's ties stay in the order of the answer. For the rest that order means
 * nothing, and their RDATA gives one that is the same on each run. */
static int compare_candidates(const void *left_item, const void *right_item)
{
    const candidate *left = *(candidate *const *)left_item;
    const candidate *right = *(candidate *const *)right_item;
    if (left->choice.rank != right->choice.rank) {
        return (int)left->choice.rank - (int)right->choice.rank;
    }
    if (is_kerberos(left) || is_kerberos(right)) {
        return is_kerberos(right) - is_kerberos(left);
    }
    uint32_t sizes[] = {left->record.rr.rdata.length, right->record.rr.rdata.length};
    int order = right->choice.weight - left->choice.weight;
    order = order != 0 ? order
                       : memcmp(left->record.bytes, right->record.bytes, MIN(sizes[0], sizes[1]));
    return order != 0 ? order : (int)sizes[0] - (int)sizes[1];
}

/* Appends a set's records. Those of an earlier set all come first, so ranks run on. */
static void take_set(walk *client, const answer *set, const uridoa_name *owner,
                     uridoa_security security)
{
    resolution *result = client->result;
    g_autoptr(GPtrArray) choices = g_ptr_array_new();
    guint before = result->candidates->len;
    uint32_t last_rank =
        before > 0 ? ((candidate *)result->candidates->pdata[before - 1])->choice.rank : 0;
    for (guint at = 0; at < set->rdata->len; at++) {
        candidate *choice = g_new0(candidate, 1);
        choice->frame = set->frame;
        /* A Kerberos client judges them by what it asked for, wherever an alias led. */
        decode(&choice->record, set, at,
               client->service.form == URIDOA_SERVICE_KERBEROS ? &client->wanted->name : owner);
        choice->record.owner = *owner;
        choice->has_odds = set->kind == ANSWER_RECORDS && !is_kerberos(choice);
        choice->has_rank = set->kind == ANSWER_RECORDS;
        bool usable = uridoa_record_is_usable(&choice->record);
        g_ptr_array_add(usable ? result->candidates : result->rejected, choice);
        if (usable && set->type == URIDOA_TYPE_URI) {
            choice->choice = (uridoa_choice){.priority = choice->record.uri.priority,
                                             .weight = choice->record.uri.weight};
            g_ptr_array_add(choices, &choice->choice);
        }
    }
    uridoa_select((uridoa_choice **)choices->pdata, choices->len);
    for (guint at = 0; at < choices->len; at++) {
        ((uridoa_choice *)choices->pdata[at])->rank += last_rank;
    }
    g_ptr_array_sort(result->candidates, compare_candidates);
    result->security =
        result->verdict == RESOLVED_FOUND ? weaker(result->security, security) : security;
    result->verdict = RESOLVED_FOUND;
}

static void look_up(walk *client, const uridoa_name *name, uint16_t type, uridoa_security security);

/* True if the record is for the service wanted, by its services field or by the labels of the
 * name that it leads to. A record without services hands the search on, whatever the service. */
static bool offers_service(const walk *client, const uridoa_record *record)
{
    const uridoa_naptr *naptr = &record->naptr;
    if (!client->wanted->by_service || naptr->services.length == 0) {
        return true;
    }
    uridoa_service leads_to;
    uridoa_service_split(&leads_to, &naptr->replacement);
    uridoa_name labels;
    return uridoa_name_equal(&leads_to.labels, &client->service.labels) ||
           (uridoa_service_parse(&labels, (const char *)record->bytes + naptr->services.offset,
                                 naptr->services.length) &&
            uridoa_name_equal(&labels, &client->service.labels));
}

static int compare_naptrs(const void *left_item, const void *right_item)
{
    const uridoa_naptr *left = &((const uridoa_record *)left_item)->naptr;
    const uridoa_naptr *right = &((const uridoa_record *)right_item)->naptr;
    return left->order != right->order ? left->order - right->order
                                       : left->preference - right->preference;
}

static void follow_naptr(walk *client, const char *lookup, uint64_t frame_number,
                         const uridoa_record *record, uridoa_security security)
{
    const uridoa_naptr *naptr = &record->naptr;
    const uridoa_name *next = naptr->flag_d ? &naptr->next : &naptr->replacement;
    bool terminal = naptr->flag_d || naptr->flag_s;
    const char *action = terminal ? "leads to URI records" : "hands the search on";
    bool followed = false;
    if (!offers_service(client, record)) {
        action = "is for another service";
    } else if (!terminal && naptr->flags.length > 0) {
        action = "does not lead to URI records";
    } else if (!uridoa_record_is_usable(record) || next->length <= 1) {
        action = "is broken, and skipped";
    } else {
        followed = true;
    }
    g_autofree char *rdata = uridoa_record_format(record);
    add_step(client, frame_number, lookup, g_strdup_printf("NAPTR %s %s", rdata, action));
    if (followed) {
        look_up(client, next, terminal ? URIDOA_TYPE_URI : URIDOA_TYPE_NAPTR, security);
    }
}

static void follow_naptrs(walk *client, const char *lookup, const answer *set,
                          const uridoa_name *owner, uridoa_security security)
{
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(uridoa_record));
    g_array_set_size(records, set->rdata->len);
    for (guint at = 0; at < records->len; at++) {
        decode(&g_array_index(records, uridoa_record, at), set, at, owner);
    }
    g_array_sort(records, compare_naptrs);
    for (guint at = 0; at < records->len; at++) {
        follow_naptr(client, lookup, set->frame, &g_array_index(records, uridoa_record, at),
                     security);
    }
}

/* False, with a step that says why, if the lookup is not to be made. */
static bool may_visit(walk *client, const char *lookup)
{
    if (g_hash_table_contains(client->on_path, lookup)) {
        client->result->looped = true;
        add_step(client, 0, lookup,
                 g_strdup("a loop: this lookup has led back to itself, so the client gives up"));
        return false;
    }
    if (g_hash_table_size(client->visited) >= STEPS_MOST) {
        add_step(client, 0, lookup,
                 g_strdup_printf("not followed: a client gives up after %d lookups", STEPS_MOST));
        return false;
    }
    return g_hash_table_add(client->visited, g_strdup(lookup));
}

static void look_up(walk *client, const uridoa_name *name, uint16_t type, uridoa_security security)
{
    g_autofree char *lookup = uridoa_dns_uri_format(NULL, name, client->wanted->rr_class, type);
    if (!may_visit(client, lookup)) {
        return;
    }
    const answer *cached = answer_cache_find(client->cache, name, type);
    add_answer_step(client, lookup, cached, type);
    security = weaker(security, cached->security);
    g_hash_table_add(client->on_path, lookup);
    const signature_verdict before = client->so_far;
    if (cached->rdata != NULL && !verdict_is_fault(client->result->signature)) {
        client->result->signature = client->so_far =
            verdict_behind_alias(before, answer_cache_verify(client->cache, cached));
    }
    if (cached->rdata == NULL) {
        client->result->obstacle = MAX(client->result->obstacle, cached->kind);
        if (cached->kind >= ANSWER_NO_DATA) {
            client->result->verdict = MAX(client->result->verdict, RESOLVED_NEGATIVE);
        }
    } else if (cached->type == URIDOA_TYPE_CNAME) {
        uridoa_name target;
        answer_alias(cached, &target);
        look_up(client, &target, type, security);
    } else if (type == URIDOA_TYPE_NAPTR) {
        follow_naptrs(client, lookup, cached, name, security);
    } else {
        take_set(client, cached, name, security);
    }
    client->so_far = before;
    g_hash_table_remove(client->on_path, lookup);
}

/* The specifications disagree about the labels for a web site, and so do publishers. */
static void note_misplaced_web_records(walk *client)
{
    static const char *const places[] = {"_http._web", "_https._web", "_http._tcp", "_https._tcp",
                                         "_web._https"};
    for (size_t at = 0; at < G_N_ELEMENTS(places); at++) {
        uridoa_name name;
        uridoa_error error;
        char text[URIDOA_NAME_TEXT_SIZE];
        if (uridoa_name_parse(&name, places[at], strlen(places[at]), &client->service.base,
                              &error)) {
            const answer *cached = answer_cache_find(client->cache, &name, URIDOA_TYPE_URI);
            if (cached->rdata != NULL) {
                g_autofree char *place = origins_say(client->inputs, cached->frame);
                note(client,
                     "There is a record at %s (%s), but a web client asks only for _web._http.",
                     uridoa_name_format(&name, text), place);
            }
        }
    }
}

static void note_kerberos_weights(walk *client)
{
    const GPtrArray *candidates = client->result->candidates;
    for (guint at = 0; at < candidates->len; at++) {
        const candidate *choice = candidates->pdata[at];
        if (choice->choice.peers > 1 && is_kerberos(choice)) {
            note(client, "MIT's Kerberos client ignores weights, and takes equal priorities in the "
                         "order of the answer.");
            return;
        }
    }
}

static void clear_step(void *item)
{
    resolution_step *step = item;
    g_free(step->lookup);
    g_free(step->result);
}

void resolution_init(resolution *result, const answer_cache *cache, const goal *wanted,
                     origins *inputs)
{
    *result = (resolution){
        .steps = g_array_new(FALSE, FALSE, sizeof(resolution_step)),
        .candidates = g_ptr_array_new_with_free_func(g_free),
        .rejected = g_ptr_array_new_with_free_func(g_free),
        .notes = g_ptr_array_new_with_free_func(g_free),
    };
    g_array_set_clear_func(result->steps, clear_step);
    g_autoptr(GHashTable) visited = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) on_path = g_hash_table_new(g_str_hash, g_str_equal);
    walk client = {.cache = cache,
                   .wanted = wanted,
                   .inputs = inputs,
                   .visited = visited,
                   .on_path = on_path,
                   .so_far = {.state = SIGNATURE_VALID, .reason = REASON_ANCHORED},
                   .result = result};
    uridoa_service_split(&client.service, &wanted->name);

    look_up(&client, &wanted->name, wanted->type, URIDOA_SECURITY_VALIDATED);
    if (result->verdict != RESOLVED_FOUND && wanted->by_service &&
        answer_cache_find(cache, &client.service.base, URIDOA_TYPE_NAPTR)->rdata != NULL) {
        look_up(&client, &client.service.base, URIDOA_TYPE_NAPTR, URIDOA_SECURITY_VALIDATED);
    }
    if (result->verdict != RESOLVED_FOUND && client.service.form == URIDOA_SERVICE_WEB) {
        note_misplaced_web_records(&client);
    }
    note_kerberos_weights(&client);
}

void resolution_clear(resolution *result)
{
    g_array_unref(result->steps);
    g_ptr_array_unref(result->candidates);
    g_ptr_array_unref(result->rejected);
    g_ptr_array_unref(result->notes);
}
