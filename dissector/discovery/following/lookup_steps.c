#include "discovery/following/lookup_steps.h"

#include "base/bounds.h"
#include "discovery/following/progress.h"
#include "discovery/following/targets.h"

/* How long a URI lookup in each state may be followed by another of the same discovery. */
static const uint64_t goes_on_within[STEP_OUTCOME_COUNT] = {
    [STEP_UNKNOWN] = LIMIT_QUERY_WAIT,    [STEP_TRUNCATED] = NEXT_SERVER_WAIT,
    [STEP_ERROR] = NEXT_SERVER_WAIT,      [STEP_REFUSED] = NEXT_SERVER_WAIT,
    [STEP_REDIRECTED] = NEXT_SERVER_WAIT,
};

/* A query from another port is no retry if the client went on at once after the last, or if TCP
 * carried that and so would have repeated it; unless it goes to the next server. */
static bool may_be_retry(const discovery_step *lookup, const lookup_message *message)
{
    return !(infer_response_arrived(lookup) || lookup->lookup.over_tcp) ||
           lookup->outcome != STEP_UNKNOWN || !address_equal(&lookup->peer, &message->server);
}

void lookup_steps_note_other_query(discovery *disc, uint64_t time)
{
    discovery_step *last = step_at(disc, disc->steps->len - 1);
    if ((last->kind == STEP_URI || last->kind == STEP_SRV) &&
        time_since(last->last, time) < AT_ONCE) {
        last->lookup.has_sequel = true;
    }
    if (time_since(disc->last, time) < AT_ONCE) {
        disc->resolving_at = time;
    }
}

void lookup_steps_note_other_request(discovery *disc)
{
    discovery_step *last = disc->steps->len > 0 ? discovery_own_last_step(disc) : NULL;
    if (last != NULL && step_is_lookup(last)) {
        last->lookup.has_sequel = true;
    }
}

/* A client may repeat an SRV lookup as it goes, but not once it has paused or given up. */
static bool begins_anew_with_srv(const discovery *disc, const lookup_message *message)
{
    const discovery_step *last = discovery_own_last_step(disc);
    return lookup_steps_have_asked(disc, message) &&
           !(last->kind == STEP_SRV && last->outcome == STEP_UNKNOWN) &&
           !progress_is_under_way(disc, message->when.time) &&
           (discovery_last_step(disc, STEP_CONNECTION) != NULL ||
            time_since(disc->last, message->when.time) >= SILENCE_LEAST);
}

bool lookup_steps_begin_anew(const discovery *disc, const lookup_message *message)
{
    if (message->type == URIDOA_TYPE_SRV) {
        return begins_anew_with_srv(disc, message);
    }
    const discovery_step *last = discovery_last_step(disc, STEP_URI);
    if (last == NULL) {
        return true;
    }
    const discovery_step *later = discovery_last_step(disc, STEP_SRV);
    if ((later != NULL && later > last) || disc->has_request || !may_be_retry(last, message)) {
        return true;
    }
    uint64_t quiet = time_since(disc->last, message->when.time);
    /* No retry comes so soon, and no copy from another port. So another program is asking. */
    if (last->outcome == STEP_UNKNOWN && quiet < AT_ONCE && !message->over_tcp &&
        address_equal(&last->peer, &message->server)) {
        return true;
    }
    bool retries_over_tcp = last->outcome == STEP_TRUNCATED && message->over_tcp;
    return !retries_over_tcp && quiet >= goes_on_within[last->outcome];
}

static bool has_uri_targets(const discovery *disc)
{
    return disc->has_unfollowed ||
           (length_of(disc->targets) > 0 &&
            target_at(disc, disc->targets->len - 1)->source == TARGET_FROM_URI);
}

/* MIT's client asks for SRV records when it can use none of the URI records. That is also so if it
 * needs TCP and they are all for UDP, or if it needs the primary KDC and none is. */
static bool would_ask_for_srv(const discovery *disc, bool for_primary)
{
    if (!has_uri_targets(disc)) {
        return true;
    }
    bool is_of_no_use = disc->kerberos && !disc->has_unfollowed;
    for (size_t at = 0; at < disc->steps->len; at++) {
        is_of_no_use &= !step_is_for_target(step_at(disc, at));
    }
    return is_of_no_use && (for_primary || targets_count_usable(disc) == 0);
}

bool lookup_steps_fall_back(discovery *disc, const lookup_message *message)
{
    if (!disc->kerberos || disc->locates != LOCATE_BY_URI ||
        !service_name_falls_back_to(&disc->sought, &message->service) ||
        length_of(disc->targets) > 0 ||
        time_since(disc->last, message->when.time) > LIMIT_QUERY_WAIT) {
        return false;
    }
    g_free((char *)disc->sought.text);
    g_free(disc->asked);
    disc->sought = service_name_parse(g_strdup(message->name));
    disc->asked = g_strdup(message->name);
    return true;
}

/* What a message is about. */
typedef struct {
    step_kind kind;
    int question; /* the IP version of an address; else 0 */
    uint8_t host;
    bool for_primary;
} topic;

static bool find_topic(const discovery *disc, const lookup_message *message, topic *about)
{
    uint16_t type = message->type;
    *about = (topic){.question = type == URIDOA_TYPE_AAAA, .host = NO_INDEX};
    switch (type) {
    case URIDOA_TYPE_URI:
        about->kind = STEP_URI;
        return strcmp(message->name, disc->asked) == 0 ||
               strcmp(message->name, disc->sought.text) == 0;
    case URIDOA_TYPE_SRV:
        about->kind = STEP_SRV;
        return service_name_has_srv_at(&disc->sought, &message->service, &about->for_primary) &&
               would_ask_for_srv(disc, about->for_primary);
    case URIDOA_TYPE_A:
    case URIDOA_TYPE_AAAA:
        about->kind = STEP_ADDRESS;
        about->host = targets_find_host(disc, message->name);
        return about->host != NO_INDEX;
    default:
        return false;
    }
}

static discovery_step *last_lookup(const discovery *disc, step_kind kind, const char *name)
{
    for (size_t at = disc->steps->len; at-- > 0;) {
        discovery_step *step = step_at(disc, at);
        if (step->kind == kind && strcmp(step->lookup.name, name) == 0) {
            return step;
        }
    }
    return NULL;
}

static discovery_step *add_lookup(discovery *disc, const topic *about,
                                  const lookup_message *message)
{
    discovery_step *added = discovery_add_step(disc, about->kind, &message->server, message->when);
    if (added != NULL) {
        added->lookup.name = g_strdup(message->name);
        added->lookup.host = about->host;
        added->lookup.transports = message->service.transports;
        added->lookup.has_site = message->service.has_site;
        added->lookup.for_primary = about->for_primary;
        added->lookup.over_tcp = message->over_tcp;
        disc->text_size += strlen(message->name);
    }
    if (about->host != NO_INDEX) {
        host_at(disc, about->host)->lookups++;
    }
    return added;
}

bool lookup_steps_would_ask(const discovery *disc, const lookup_message *message)
{
    topic about;
    return find_topic(disc, message, &about);
}

bool lookup_steps_show_reply(const discovery *disc, const lookup_message *message)
{
    topic about;
    return disc->has_request && find_topic(disc, message, &about) && about.for_primary;
}

/* The latest step with the message's name, or NULL. Sets `state` to that of its question. */
static const discovery_step *find_lookup(const discovery *disc, const lookup_message *message,
                                         question_state *state)
{
    topic about;
    const discovery_step *known =
        find_topic(disc, message, &about) ? last_lookup(disc, about.kind, message->name) : NULL;
    *state = known != NULL ? known->lookup.questions[about.question].state : QUESTION_UNASKED;
    return known;
}

bool lookup_steps_have_asked(const discovery *disc, const lookup_message *message)
{
    question_state state = QUESTION_UNASKED;
    find_lookup(disc, message, &state);
    return state != QUESTION_UNASKED;
}

bool lookup_steps_turn_to_next_server(const discovery *disc, const lookup_message *message)
{
    question_state state = QUESTION_UNASKED;
    const discovery_step *known = find_lookup(disc, message, &state);
    return state == QUESTION_WAITING && !infer_response_arrived(known) &&
           !address_equal(&known->peer, &message->server);
}

/* A and AAAA are retried together, which is one try. */
static void ask(discovery *disc, discovery_step *lookup, int index, const lookup_message *message)
{
    step_question *question = &lookup->lookup.questions[index];
    const step_question *other = &lookup->lookup.questions[!index];
    uint64_t time = message->when.time;
    question->port = message->client_port;
    lookup->lookup.last_asked = message->server;
    disc->has_queries |= !message->response;
    discovery_touch(disc, lookup, time);
    if (question->state != QUESTION_UNASKED) {
        if (time_since(question->last_try, time) < COPY_INTERVAL) {
            return;
        }
        lookup->tries +=
            other->state == QUESTION_UNASKED || time_since(other->last_try, time) >= AT_ONCE;
    }
    question->state = QUESTION_WAITING;
    lookup->lookup.has_sequel = false;
    if (lookup->kind == STEP_ADDRESS &&
        host_at(disc, lookup->lookup.host)->versions[index] == ADDRESS_UNKNOWN) {
        host_at(disc, lookup->lookup.host)->versions[index] = ADDRESS_ASKED;
    }
    question->last_try = time;
}

question_place lookup_steps_take_query(discovery *disc, const lookup_message *message)
{
    topic about;
    if (!find_topic(disc, message, &about)) {
        return (question_place){NO_INDEX, 0};
    }
    discovery_step *known = last_lookup(disc, about.kind, message->name);
    question_state state =
        known != NULL ? known->lookup.questions[about.question].state : QUESTION_ANSWERED;
    bool has_gone_on = state == QUESTION_WAITING && address_equal(&known->peer, &message->server) &&
                       (known != discovery_own_last_step(disc) || infer_response_arrived(known));
    if (state == QUESTION_ANSWERED || has_gone_on ||
        time_since(known->last, message->when.time) > LIMIT_QUERY_WAIT) {
        known = add_lookup(disc, &about, message);
    }
    if (known == NULL) {
        return (question_place){NO_INDEX, 0};
    }
    if (about.kind == STEP_SRV && has_uri_targets(disc)) {
        targets_forget(disc);
    }
    ask(disc, known, about.question, message);
    return (question_place){(uint8_t)(known - step_at(disc, 0)), (uint8_t)about.question};
}

/* After its answer it is a copy, or a retry because the answer was lost. But a client that goes on
 * to another server after an error takes a step of its own. */
question_place lookup_steps_take_repeat(discovery *disc, question_place place,
                                        const lookup_message *message)
{
    discovery_step *known = step_at(disc, place.step);
    if (outcome_is_bad(known->outcome) && !address_equal(&known->peer, &message->server)) {
        return lookup_steps_take_query(disc, message);
    }
    ask(disc, known, place.question, message);
    return place;
}

static void take_additional_address(discovery *disc, const uridoa_message *message,
                                    const uridoa_rr *rr)
{
    uridoa_name owner;
    char text[URIDOA_NAME_TEXT_SIZE];
    uridoa_rr_owner(message, rr, &owner);
    uint8_t host = targets_find_host(disc, uridoa_name_format(&owner, text));
    if (host != NO_INDEX) {
        targets_add_address(disc, host, message, rr);
    }
}

/* The name that the aliases in the answer lead to from that of the lookup. Servers put them in
 * order, and glibc reads them so. */
static uridoa_name follow_aliases(const uridoa_message *message, const char *asked)
{
    uridoa_name name;
    uridoa_error error;
    uridoa_name_parse(&name, asked, strlen(asked), NULL, &error);
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        uridoa_name owner;
        if (rr.section != URIDOA_ANSWER || rr.type != URIDOA_TYPE_CNAME) {
            continue;
        }
        uridoa_rr_owner(message, &rr, &owner);
        if (uridoa_name_equal(&owner, &name) &&
            uridoa_name_read(&owner, message->bytes, range_end(rr.rdata), rr.rdata.offset)) {
            name = owner;
        }
    }
    uridoa_name_lower(&name);
    return name;
}

static void take_record(discovery *disc, discovery_step *lookup, const lookup_message *message,
                        const uridoa_rr *rr)
{
    if (lookup->kind == STEP_ADDRESS) {
        lookup->lookup.records +=
            targets_add_address(disc, lookup->lookup.host, message->message, rr);
        return;
    }
    lookup->lookup.records++;
    disc->expires = MAX(disc->expires, message->when.time + message->ttl * SECOND);
    size_t known = length_of(disc->targets);
    bool usable = lookup->kind == STEP_URI ? targets_add_uri(disc, message->message, rr)
                                           : targets_add_srv(disc, message->message, rr,
                                                             step_asks_for(lookup, TRANSPORT_UDP));
    lookup->lookup.usable = (uint16_t)(lookup->lookup.usable + usable);
    if (length_of(disc->targets) > known) {
        target_at(disc, known)->frame = message->when.frame;
    }
}

/* glibc takes only the addresses of the name itself. MIT's client takes any URI or SRV record. */
static void take_records(discovery *disc, discovery_step *lookup, const lookup_message *msg,
                         uint16_t type, const uridoa_name *last_name)
{
    const uridoa_message *message = msg->message;
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        if (rr.section == URIDOA_ADDITIONAL && rr.type != URIDOA_TYPE_OPT) {
            take_additional_address(disc, message, &rr);
        } else if (rr.section == URIDOA_ANSWER && rr.type == type) {
            uridoa_name owner;
            uridoa_rr_owner(message, &rr, &owner);
            if (lookup->kind != STEP_ADDRESS || uridoa_name_equal(&owner, last_name)) {
                take_record(disc, lookup, msg, &rr);
            }
        }
    }
}

static void follow_alias(discovery *disc, const discovery_step *lookup, const char *alias)
{
    char **next =
        lookup->kind == STEP_ADDRESS ? &host_at(disc, lookup->lookup.host)->alias : &disc->asked;
    if (lookup->kind != STEP_SRV) {
        disc->text_size += strlen(alias);
        g_free(*next);
        *next = g_strdup(alias);
    }
}

static step_outcome read_response(discovery *disc, discovery_step *lookup,
                                  const lookup_message *msg, uint16_t type)
{
    static const step_outcome outcomes[RESPONSE_KIND_COUNT] = {
        [RESPONSE_RECORDS] = STEP_ANSWERED,
        [RESPONSE_NO_DATA] = STEP_NEGATIVE,
        [RESPONSE_NO_NAME] = STEP_NEGATIVE,
        [RESPONSE_ALIAS] = STEP_REDIRECTED,
        [RESPONSE_REFERRAL] = STEP_REDIRECTED,
        [RESPONSE_TRUNCATED] = STEP_TRUNCATED,
        [RESPONSE_DAMAGED] = STEP_DAMAGED,
        [RESPONSE_ERROR] = STEP_ERROR,
        [RESPONSE_OTHER_TYPE] = STEP_WRONG_ANSWER,
        [RESPONSE_BARE_ALIAS] = STEP_NEGATIVE,
        [RESPONSE_UPWARD] = STEP_ERROR,
        [RESPONSE_NO_RECURSION] = STEP_ERROR,
    };
    const uridoa_message *message = msg->message;
    response_kind kind = response_classify(message, msg->over_tcp ? TRANSPORT_TCP : TRANSPORT_UDP,
                                           response_has_answer(message, type));
    if (kind == RESPONSE_TRUNCATED || message->rcode != URIDOA_RCODE_NOERROR) {
        return outcomes[kind];
    }
    uint16_t before = lookup->lookup.records;
    uridoa_name last_name = {0};
    if (lookup->kind == STEP_ADDRESS || kind == RESPONSE_ALIAS) {
        last_name = follow_aliases(message, lookup->lookup.name);
    }
    take_records(disc, lookup, msg, type, &last_name);
    if (message->status != URIDOA_WHOLE && !uridoa_section_has_whole_sets(message, URIDOA_ANSWER)) {
        disc->overflowed = true; /* there may be more targets than are known */
        return STEP_DAMAGED;
    }
    if (kind == RESPONSE_RECORDS && lookup->lookup.records == before) {
        return STEP_NEGATIVE;
    }
    if (kind == RESPONSE_ALIAS) {
        char text[URIDOA_NAME_TEXT_SIZE];
        follow_alias(disc, lookup, uridoa_name_format(&last_name, text));
    }
    return outcomes[kind];
}

/* That a name with a search suffix does not exist says nothing of the host, unless that is the
 * only way to ask for it. */
static void note_no_address(discovery *disc, const discovery_step *lookup, int question,
                            const lookup_message *message)
{
    target_host *host = host_at(disc, lookup->lookup.host);
    if (strcmp(lookup->lookup.name, host->name) == 0 ||
        g_strcmp0(lookup->lookup.name, host->alias) == 0 || strchr(host->name, '.')[1] == '\0') {
        if (host->versions[question] != ADDRESS_FOUND) {
            host->versions[question] = message->message->rcode == URIDOA_RCODE_NXDOMAIN
                                           ? ADDRESS_NO_NAME
                                           : ADDRESS_NO_DATA;
        }
        host->frame = message->when.frame;
    }
}

static void answer(discovery *disc, discovery_step *lookup, int question,
                   const lookup_message *message)
{
    static const uint16_t types[] = {
        [STEP_URI] = URIDOA_TYPE_URI, [STEP_SRV] = URIDOA_TYPE_SRV, [STEP_ADDRESS] = URIDOA_TYPE_A};
    bool other_answered = lookup->lookup.questions[!question].state == QUESTION_ANSWERED;
    if (!other_answered) {
        lookup->lookup.records = lookup->lookup.usable = 0;
    }
    if (disc->has_unlisted && !disc->has_request) {
        targets_disown_unlisted(disc);
    }
    step_outcome outcome = read_response(disc, lookup, message,
                                         question == 1 ? URIDOA_TYPE_AAAA : types[lookup->kind]);
    if (outcome == STEP_NEGATIVE && lookup->kind == STEP_ADDRESS) {
        note_no_address(disc, lookup, question, message);
    }
    /* Of A and AAAA, one that gives an address is enough; and an error says more than no data. */
    if (!other_answered || outcome == STEP_ANSWERED || lookup->outcome == STEP_NEGATIVE) {
        lookup->outcome = outcome;
        lookup->answer_frame = message->when.frame;
        lookup->lookup.rcode = message->message->rcode;
        lookup->lookup.answerer = message->server;
        g_free(lookup->lookup.extended_error);
        lookup->lookup.extended_error =
            outcome == STEP_ERROR ? response_extended_error(message->message) : NULL;
    }
    lookup->lookup.lacks_soa |= outcome == STEP_NEGATIVE && !message->message->authority_has_soa;
    lookup->lookup.questions[question].state = QUESTION_ANSWERED;
    discovery_touch(disc, lookup, message->when.time);
}

void lookup_steps_take_response(discovery *disc, question_place place,
                                const lookup_message *message, bool is_copy)
{
    discovery_step *lookup = step_at(disc, place.step);
    disc->has_heard = true;
    bool waits = lookup->lookup.questions[place.question].state == QUESTION_WAITING;
    bool from_earlier_server =
        is_copy && lookup->tries == 1 && !address_equal(&lookup->peer, &message->server);
    if ((waits && !from_earlier_server) || (!is_copy && outcome_is_bad(lookup->outcome))) {
        answer(disc, lookup, place.question, message);
    } else if (lookup->outcome == STEP_NEGATIVE &&
               !address_equal(&lookup->lookup.answerer, &message->server) &&
               response_has_answer(message->message, message->type)) {
        lookup->lookup.conflicting_server = message->server;
    }
}
