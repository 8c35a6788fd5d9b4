#include "discovery/watching/idle_lookups.h"

#include "base/bounds.h"
#include "base/pages.h"
#include "discovery/watching/idle_answers.h"

/* A response that takes longer is worth a discovery. */
#define RESPONSE_WAIT SECOND

typedef enum { IDLE_WOKEN, IDLE_WAITING, IDLE_ANSWERED, IDLE_UNASKED } idle_state;

/* Lookups are numbered from 1. A link is the low half of an earlier one's number. */
typedef struct {
    address client;
    address server;
    uint64_t link_address;
    stamp asked;
    union {
        uint64_t digest;
        uint64_t name_offset; /* while it waits */
    };
    uint32_t latency;
    uint32_t frames; /* from the query to the response */
    uint32_t ttl;
    uint32_t name;
    uint32_t earlier_of_client;   /* of any with the same slot */
    uint32_t earlier_of_exchange; /* likewise */
    uint16_t client_port;
    uint16_t server_port;
    uint16_t id;
    uint8_t state;
    unsigned over_tcp : 2;
    unsigned direction : 3;
    unsigned source_kind : 3;
} idle_lookup;

enum {
    BLOCK_SIZE = SMALL_IF_FUZZING(HUGE_PAGE_SIZE, 48 * 1024),
    BLOCK_LOOKUPS = BLOCK_SIZE / sizeof(idle_lookup),
    BLOCKS = SMALL_IF_FUZZING(128, 4096),
    /* Lookups whose query is still paired, and whose name is still at hand. */
    RECENT = SMALL_IF_FUZZING(4096, 8),
    EXCHANGE_BITS = SMALL_IF_FUZZING(16, 2),
    NAMES_SIZE = RECENT * (URIDOA_NAME_MAX + 1),
    ADVANCE_EVERY = RECENT / SMALL_IF_FUZZING(64, 4), /* lookups */
};

_Static_assert((BLOCKS - 2) * BLOCK_LOOKUPS >= LIMIT_IDLE_LOOKUPS_MOST, "the ring must hold them");

struct idle_lookups {
    idle_plan plan;
    watch_list *list;
    idle_answers *answers;
    uint64_t next;
    uint64_t oldest;
    uint64_t unsettled;   /* the oldest that may still wait for its response */
    uint64_t renewed_at;  /* the first lookup since the answers were renewed */
    uint64_t sweep_count; /* of lookups, from which on a sweep is worth its time */
    uint64_t advanced_at;
    uint64_t advanced_time;
    uint64_t woken;
    uint64_t dropped;
    idle_lookup *blocks[BLOCKS];
    uint32_t latest_of_exchange[1 << EXCHANGE_BITS];
    uint64_t name_bytes;                         /* so far */
    uint8_t names[NAMES_SIZE + URIDOA_NAME_MAX]; /* a ring, of the recent queries */
};

idle_lookups *idle_lookups_new(watch_list *list, const idle_plan *plan)
{
    idle_lookups *idle = g_new0(idle_lookups, 1);
    idle->plan = *plan;
    idle->list = list;
    idle->answers = idle_answers_new(list);
    idle->next = idle->oldest = idle->unsettled = idle->renewed_at = 1;
    return idle;
}

static idle_lookup *lookup_at(const idle_lookups *idle, uint64_t number)
{
    return &idle->blocks[number / BLOCK_LOOKUPS % BLOCKS][number % BLOCK_LOOKUPS];
}

/* The number that a link leads to from `number`, or 0 if that is before `first`. */
static uint64_t follow(uint64_t number, uint32_t link, uint64_t first)
{
    uint32_t back = (uint32_t)number - link;
    return back != 0 && number >= first + back ? number - back : 0;
}

static route route_of(const idle_lookup *one, bool is_response)
{
    const address hosts[] = {one->client, one->server};
    const uint16_t ports[] = {one->client_port, one->server_port};
    return (route){hosts[is_response],
                   hosts[!is_response],
                   ports[is_response],
                   ports[!is_response],
                   one->over_tcp ? TRANSPORT_TCP : TRANSPORT_UDP,
                   (source_kind)one->source_kind};
}

static void set_u16(uint8_t *place, uint16_t number)
{
    memcpy(place, &(uint16_t){GUINT16_TO_BE(number)}, sizeof number);
}

/* `wire` begins with the name. */
static void hand_on_query(const idle_lookups *idle, const idle_lookup *one, const uint8_t *wire,
                          waking stage)
{
    uint8_t query[URIDOA_HEADER_SIZE + URIDOA_NAME_MAX + 2 * sizeof(uint16_t)] = {
        [5] = 1}; /* one question */
    size_t length = 1;
    while (wire[length - 1] != 0) {
        length += wire[length - 1] + 1U;
    }
    set_u16(query, one->id);
    memcpy(query + URIDOA_HEADER_SIZE, wire, length);
    size_t size = URIDOA_HEADER_SIZE + length + 2 * sizeof(uint16_t);
    set_u16(query + size - 2 * sizeof(uint16_t), URIDOA_TYPE_URI);
    set_u16(query + size - sizeof(uint16_t), URIDOA_CLASS_IN);
    uridoa_message message;
    uridoa_message_open(&message, query, size, size, false);
    route way = route_of(one, false);
    idle->plan.take(&(uri_message){.message = &message,
                                   .way = &way,
                                   .sender = {one->link_address, (packet_direction)one->direction},
                                   .when = one->asked},
                    stage, idle->plan.context);
}

static void hand_on_response(const idle_lookups *idle, const idle_lookup *one,
                             const idle_answer *answer, waking stage)
{
    enum { TTL_BEFORE_RDATA = 6 };
    g_autofree uint8_t *bytes = g_memdup2(answer->bytes, answer->size);
    set_u16(bytes, one->id);
    uridoa_message message;
    uridoa_message_open(&message, bytes, answer->size, answer->size, false);
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&message, &position, &rr);) {
        if (rr.section == URIDOA_ANSWER && rr.type == URIDOA_TYPE_URI) {
            memcpy(bytes + rr.rdata.offset - TTL_BEFORE_RDATA, &(uint32_t){GUINT32_TO_BE(one->ttl)},
                   sizeof one->ttl);
        }
    }
    /* Hostile names may point into what was just changed. */
    uridoa_message_open(&message, bytes, answer->size, answer->size, false);
    route way = route_of(one, true);
    idle->plan.take(
        &(uri_message){.message = &message,
                       .way = &way,
                       .when = {one->asked.frame + one->frames, one->asked.time + one->latency}},
        stage, idle->plan.context);
}

static void wake(idle_lookups *idle, uint64_t number, waking stage)
{
    idle_lookup *one = lookup_at(idle, number);
    idle_state state = one->state;
    one->state = IDLE_WOKEN;
    idle->woken += state != IDLE_WOKEN;
    if (state == IDLE_WAITING) {
        hand_on_query(idle, one, idle->names + one->name_offset % NAMES_SIZE, stage);
    } else if (state != IDLE_WOKEN) {
        const idle_answer *answer = idle_answers_find(idle->answers, one->digest);
        if (state == IDLE_ANSWERED) {
            hand_on_query(idle, one, answer->bytes + URIDOA_HEADER_SIZE, WOKEN_BEFORE_RESPONSE);
        }
        hand_on_response(idle, one, answer, stage);
    }
}

static bool is_chosen(const idle_lookups *idle, const idle_lookup *one, wake_choice choice)
{
    if (choice.by == WAKE_BY_HOST) {
        return one->state != IDLE_WAITING && (idle_answers_find(idle->answers, one->digest)->hosts &
                                              idle_answer_host_bit((uint32_t)choice.value)) != 0;
    }
    return choice.by == WAKE_ALL || one->name == (uint32_t)choice.value;
}

void idle_lookups_wake(idle_lookups *idle, const address *client, wake_choice choice)
{
    uint64_t chosen[LIMIT_CLIENT_DISCOVERIES];
    size_t count = 0;
    uint64_t number =
        follow(idle->next, idle->list->latest_idle[watch_slot_of(client)], idle->oldest);
    for (size_t left = G_N_ELEMENTS(chosen); number != 0 && left > 0; left--) {
        const idle_lookup *one = lookup_at(idle, number);
        if (one->state != IDLE_WOKEN && address_equal(&one->client, client) &&
            is_chosen(idle, one, choice)) {
            chosen[count++] = number;
        }
        number = follow(number, one->earlier_of_client, idle->oldest);
    }
    while (count > 0) {
        wake(idle, chosen[--count], WOKEN_TO_GO_ON);
    }
}

static void settle_oldest(idle_lookups *idle)
{
    const idle_lookup *one = lookup_at(idle, idle->unsettled);
    if (one->state == IDLE_WAITING) {
        idle_lookups_wake(idle, &one->client, (wake_choice){WAKE_BY_NAME, one->name});
        wake(idle, idle->unsettled, WOKEN_TO_GO_ON);
    }
    idle->unsettled++;
}

static void free_block(idle_lookup *block)
{
    pages_free((pages){block, BLOCK_SIZE});
}

static void pass_oldest(idle_lookups *idle)
{
    idle->list->oldest_idle = (uint32_t)++idle->oldest;
    if (idle->oldest % BLOCK_LOOKUPS == 0) {
        g_clear_pointer(&idle->blocks[(idle->oldest - 1) / BLOCK_LOOKUPS % BLOCKS], free_block);
    }
}

static void let_oldest_go(idle_lookups *idle, bool is_early)
{
    if (idle->unsettled == idle->oldest) {
        settle_oldest(idle);
    }
    if (idle->plan.wakes_all) {
        wake(idle, idle->oldest, WOKEN_TO_END);
    } else {
        idle->dropped += is_early && lookup_at(idle, idle->oldest)->state != IDLE_WOKEN;
    }
    pass_oldest(idle);
}

static uint64_t age_of(const idle_lookups *idle, uint64_t number, uint64_t time)
{
    return time_distance(lookup_at(idle, number)->asked.time, time);
}

static uint64_t first_recent(const idle_lookups *idle)
{
    return MAX(idle->oldest, idle->next - MIN(idle->next, RECENT));
}

/* A client that asks again has no more use for the answer that it had. */
static void expire_earlier_answer(idle_lookups *idle, uint64_t number, uint64_t time)
{
    const idle_lookup *later = lookup_at(idle, number);
    number = follow(number, later->earlier_of_client, idle->oldest);
    for (size_t left = LIMIT_CLIENT_DISCOVERIES; number != 0 && left > 0; left--) {
        idle_lookup *one = lookup_at(idle, number);
        if (one->name == later->name && address_equal(&one->client, &later->client)) {
            one->ttl = age_of(idle, number, time) > LIMIT_DISCOVERY_WAIT ? 0 : one->ttl;
            return;
        }
        number = follow(number, one->earlier_of_client, idle->oldest);
    }
}

/* Past the wait of a discovery, a lookup matters only while its client may keep the answer. */
static bool may_matter(const idle_lookups *idle, uint64_t number, uint64_t time)
{
    const idle_lookup *one = lookup_at(idle, number);
    return one->state != IDLE_WOKEN &&
           age_of(idle, number, time) <=
               MAX(LIMIT_DISCOVERY_WAIT, one->ttl * SECOND + one->latency);
}

static uint32_t *latest_of_client(const idle_lookups *idle, uint64_t number)
{
    return &idle->list->latest_idle[watch_slot_of(&lookup_at(idle, number)->client)];
}

/* Keeps only those that may matter, so that memory grows with the clients and not with the time.
 * They move up to the recent ones, and are linked anew. */
static void sweep(idle_lookups *idle, uint64_t time)
{
    for (uint64_t number = idle->oldest; number < idle->next; number++) {
        expire_earlier_answer(idle, number, time);
        *latest_of_client(idle, number) = (uint32_t)idle->oldest - 1;
    }
    uint64_t kept = MIN(idle->unsettled, first_recent(idle));
    for (uint64_t number = kept; number-- > idle->oldest;) {
        if (may_matter(idle, number, time)) {
            *lookup_at(idle, --kept) = *lookup_at(idle, number);
        }
        idle->renewed_at = idle->renewed_at == number ? kept : idle->renewed_at;
    }
    while (idle->oldest < kept) {
        pass_oldest(idle);
    }
    for (uint64_t number = idle->oldest; number < idle->next; number++) {
        lookup_at(idle, number)->earlier_of_client = *latest_of_client(idle, number);
        *latest_of_client(idle, number) = (uint32_t)number;
    }
    idle->sweep_count = (idle->next - idle->oldest) * 5 / 4;
}

void idle_lookups_advance(idle_lookups *idle, uint64_t time)
{
    if (idle->next - idle->advanced_at < ADVANCE_EVERY &&
        time_distance(idle->advanced_time, time) < RESPONSE_WAIT / 100) {
        return;
    }
    idle->advanced_at = idle->next;
    idle->advanced_time = time;
    while (idle->unsettled < idle->next &&
           (idle->next - idle->unsettled >= RECENT - ADVANCE_EVERY ||
            age_of(idle, idle->unsettled, time) > RESPONSE_WAIT)) {
        settle_oldest(idle);
    }
    if (!idle->plan.wakes_all && idle->next - idle->oldest > idle->sweep_count + RECENT &&
        age_of(idle, idle->oldest, time) > LIMIT_DISCOVERY_WAIT) {
        sweep(idle, time);
    }
    while (idle->oldest < idle->next) {
        uint64_t count = idle->next - idle->oldest;
        uint64_t age = age_of(idle, idle->oldest, time);
        uint64_t wait = idle->plan.wakes_all ? LIMIT_DISCOVERY_WAIT : LIMIT_ANSWER_WAIT;
        if (count < LIMIT_IDLE_LOOKUPS_MOST - ADVANCE_EVERY &&
            age <= (count < LIMIT_IDLE_LOOKUPS ? wait : LIMIT_IDLE_WAIT)) {
            return;
        }
        let_oldest_go(idle, age <= LIMIT_IDLE_WAIT);
    }
}

idle_result idle_lookups_finish(idle_lookups *idle)
{
    while (idle->unsettled < idle->next) {
        settle_oldest(idle);
    }
    while (idle->plan.wakes_all && idle->oldest < idle->next) {
        let_oldest_go(idle, false);
    }
    for (size_t at = 0; at < BLOCKS; at++) {
        g_clear_pointer(&idle->blocks[at], free_block);
    }
    idle_result result = {idle->next - 1 - idle->woken, idle->dropped};
    idle_answers_free(idle->answers);
    g_free(idle);
    return result;
}

/* A message, by its two ends. */
typedef struct {
    const uri_message *seen;
    const address *client;
    const address *server;
    uint16_t client_port;
    uint16_t server_port;
    uint32_t client_slot;
    uint32_t exchange_slot;
    bool is_response;
} arrival;

static inline arrival arrival_of(const uri_message *seen)
{
    const route *way = seen->way;
    bool back = (seen->message->flags & URIDOA_FLAG_QR) != 0;
    const address *const hosts[] = {&way->source, &way->destination};
    const uint16_t ports[] = {way->source_port, way->destination_port};
    uint32_t slot = watch_slot_of(hosts[back]);
    uint32_t mixed =
        (slot ^ (uint32_t)ports[back] << 16 ^ seen->message->id ^ (uint32_t)seen->name) *
        UINT32_C(0x9e3779b1);
    return (arrival){seen,
                     hosts[back],
                     hosts[!back],
                     ports[back],
                     ports[!back],
                     slot,
                     mixed >> (32 - EXCHANGE_BITS),
                     back};
}

void idle_lookups_fetch(const idle_lookups *idle, const uri_message *coming)
{
    arrival news = arrival_of(coming);
    fetch_line(&idle->latest_of_exchange[news.exchange_slot]);
    fetch_line(&idle->list->latest_idle[news.client_slot]);
    fetch_line(&idle->list->bits[news.client_slot / 64]);
    idle_answers_fetch(idle->answers, coming->digest);
}

/* The latest with this client, port, id and name; or NULL. */
static idle_lookup *find_exchange(const idle_lookups *idle, const arrival *news)
{
    uint64_t first = first_recent(idle);
    uint64_t number = follow(idle->next, idle->latest_of_exchange[news->exchange_slot], first);
    for (size_t left = LIMIT_CLIENT_DISCOVERIES; number != 0 && left > 0; left--) {
        idle_lookup *one = lookup_at(idle, number);
        if (one->id == news->seen->message->id && one->client_port == news->client_port &&
            one->name == (uint32_t)news->seen->name && address_equal(&one->client, news->client)) {
            return one;
        }
        number = follow(number, one->earlier_of_exchange, first);
    }
    return NULL;
}

/* A query may be a retry of one that waits, and a response a stray one beside any. */
static bool may_go_with_earlier(const idle_lookups *idle, const arrival *news)
{
    uint64_t first = first_recent(idle);
    uint64_t number = follow(idle->next, idle->list->latest_idle[news->client_slot], first);
    for (size_t left = LIMIT_CLIENT_DISCOVERIES; number != 0 && left > 0; left--) {
        const idle_lookup *one = lookup_at(idle, number);
        if (one->name == (uint32_t)news->seen->name &&
            (one->state == IDLE_WAITING || (news->is_response && one->state == IDLE_ANSWERED))) {
            return true;
        }
        number = follow(number, one->earlier_of_client, first);
    }
    return false;
}

static idle_lookup *append(idle_lookups *idle, const arrival *news)
{
    const uri_message *seen = news->seen;
    uint64_t number = idle->next++;
    idle_lookup **block = &idle->blocks[number / BLOCK_LOOKUPS % BLOCKS];
    if (*block == NULL) {
        *block = pages_allocate(BLOCK_SIZE).bytes;
    }
    idle_lookup *one = lookup_at(idle, number);
    /* Every bit is named, or the compiler would call memset() first. */
    *one = (idle_lookup){.client = *news->client,
                         .server = *news->server,
                         .link_address = seen->sender.address,
                         .asked = seen->when,
                         .digest = 0,
                         .latency = 0,
                         .frames = 0,
                         .ttl = 0,
                         .name = (uint32_t)seen->name,
                         .earlier_of_client = idle->list->latest_idle[news->client_slot],
                         .earlier_of_exchange = idle->latest_of_exchange[news->exchange_slot],
                         .client_port = news->client_port,
                         .server_port = news->server_port,
                         .id = seen->message->id,
                         .state = news->is_response ? IDLE_UNASKED : IDLE_WAITING,
                         .over_tcp = seen->way->transport == TRANSPORT_TCP,
                         .direction = seen->sender.direction & 3U,
                         .source_kind = seen->way->source_kind & 3U};
    idle->list->latest_idle[news->client_slot] = idle->latest_of_exchange[news->exchange_slot] =
        (uint32_t)number;
    if (!news->is_response) {
        one->name_offset = idle->name_bytes;
        memcpy(idle->names + idle->name_bytes % NAMES_SIZE, seen->question->wire,
               seen->question->length);
        idle->name_bytes += seen->question->length;
    }
    return one;
}

/* Lookups that still point to the older answers go with them. */
static void make_room_for_answers(idle_lookups *idle, uint64_t time)
{
    while (idle->oldest < idle->renewed_at) {
        let_oldest_go(idle, age_of(idle, idle->oldest, time) <= LIMIT_IDLE_WAIT);
    }
    idle_answers_renew(idle->answers);
    idle->renewed_at = idle->next;
}

static bool is_answered_by(const idle_lookup *one, const arrival *news)
{
    const uri_message *seen = news->seen;
    return news->is_response && one->state == IDLE_WAITING &&
           address_equal(&one->server, news->server) &&
           one->over_tcp == (seen->way->transport == TRANSPORT_TCP) &&
           seen->when.time - one->asked.time <= RESPONSE_WAIT &&
           seen->when.frame - one->asked.frame <= UINT32_MAX;
}

bool idle_lookups_take(idle_lookups *idle, const uri_message *seen)
{
    if (idle_answers_are_full(idle->answers)) {
        make_room_for_answers(idle, seen->when.time);
    }
    arrival news = arrival_of(seen);
    idle_lookup *known = find_exchange(idle, &news);
    bool fits = known != NULL ? is_answered_by(known, &news)
                              : idle->plan.stands_alone(seen, idle->plan.context) &&
                                    !may_go_with_earlier(idle, &news);
    if (!fits || (news.is_response && !idle_answers_keep(idle->answers, seen->digest, seen->message,
                                                         seen->way->transport))) {
        return false;
    }
    idle_lookup *one = known != NULL ? known : append(idle, &news);
    if (known != NULL) {
        one->state = IDLE_ANSWERED;
        one->latency = (uint32_t)(seen->when.time - one->asked.time);
        one->frames = (uint32_t)(seen->when.frame - one->asked.frame);
    }
    if (news.is_response) {
        one->digest = seen->digest;
        one->ttl = seen->ttl;
    }
    return true;
}
