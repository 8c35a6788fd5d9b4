#include "capture/dnstap.h"

#include "base/bounds.h"
#include "base/counter.h"
#include "base/scratch.h"
#include "capture/exported_pdu.h"
#include "capture/logged_queries.h"
#include "system/complain.h"

#include <dnstap.pb-c.h>
#include <uridoa/message.h>

enum { CONTROL_START = 2, CONTROL_STOP = 3, CONTROL_SIZE_MOST = 512, FIELD_CONTENT_TYPE = 1 };
enum { FAMILY_INET6 = 2 };
/* The type of each one's response is the next. */
enum { AUTH_QUERY = 1, RESOLVER_QUERY = 3, CLIENT_QUERY = 5, FORWARDER_QUERY = 7, LAST_TYPE = 14 };
enum { SOCKET_TCP = 2, SOCKET_DOT = 3, SOCKET_DOH = 4, SOCKET_DNSCRYPT_TCP = 6 };

typedef struct {
    source *input;
    GByteArray *unread;
    scratch memory; /* of the entry at hand */
    size_t memory_left;
    expiring_map *upstream;
    GError *fault;
    uint64_t entries;
    uint64_t last_time;
    uint64_t counts[COUNTER_COUNT];
    uint64_t queries[UINT8_MAX + 1]; /* by the kinds of entry that their responses may have */
    uint8_t answered_kinds;
    bool started;
    bool logs_queries; /* in entries of their own */
} dnstap_log;

bool dnstap_is_next(cursor head)
{
    uint32_t escape = cursor_u32(&head);
    uint32_t size = cursor_u32(&head);
    return escape == 0 && size <= CONTROL_SIZE_MOST && cursor_u32(&head) == CONTROL_START;
}

static void read_control(dnstap_log *log, cursor control)
{
    static const char wanted[] = "protobuf:dnstap.Dnstap";
    uint32_t type = cursor_u32(&control);
    if (type == CONTROL_START || type == CONTROL_STOP) {
        log->started = type == CONTROL_START;
        log->logs_queries = false;
    }
    if (type == CONTROL_START && cursor_u32(&control) == FIELD_CONTENT_TYPE) {
        cursor content = cursor_split(&control, cursor_u32(&control));
        if (cursor_left(&content) != strlen(wanted) ||
            memcmp(cursor_here(&content), wanted, strlen(wanted)) != 0) {
            fail(&log->fault, "it is a Frame Streams file of something other than dnstap");
        }
    }
}

/* A logger may leave its own address out. */
static address address_of(const Dnstap__Message *logged, ProtobufCBinaryData bytes)
{
    if (bytes.len == IPV4_SIZE || bytes.len == IPV6_SIZE) {
        return address_from(bytes.data, bytes.len);
    }
    static const address unspecified;
    return address_from(unspecified.bytes,
                        logged->socket_family == FAMILY_INET6 ? IPV6_SIZE : IPV4_SIZE);
}

static flow_tuple tuple_of_query(const Dnstap__Message *logged)
{
    uint32_t protocol = logged->socket_protocol;
    bool stream = protocol == SOCKET_TCP || protocol == SOCKET_DOT || protocol == SOCKET_DOH ||
                  protocol == SOCKET_DNSCRYPT_TCP;
    return (flow_tuple){address_of(logged, logged->query_address),
                        address_of(logged, logged->response_address),
                        (uint16_t)logged->query_port,
                        (uint16_t)logged->response_port,
                        stream ? TRANSPORT_TCP : TRANSPORT_UDP,
                        SOURCE_LOG,
                        0,
                        0};
}

static uint8_t kind_bit(uint32_t type)
{
    return (uint8_t)(1 << (CLAMP(type, AUTH_QUERY, LAST_TYPE) + 1) / 2);
}

/* The `log_kinds` of a tuple. BIND logs its answer to an AUTH_QUERY with RD as a CLIENT_RESPONSE.
 */
static uint8_t note_kinds(dnstap_log *log, uint32_t type, uint16_t flags, bool response)
{
    uint8_t kinds = kind_bit(type);
    if (response) {
        log->answered_kinds |= kinds;
    } else {
        kinds |=
            kind_bit(type == AUTH_QUERY && (flags & URIDOA_FLAG_RD) != 0 ? CLIENT_QUERY : type);
        log->queries[kinds]++;
    }
    uint8_t answered = kinds & log->answered_kinds;
    return answered != 0 ? answered | LOG_HAS_RESPONSES : kinds;
}

static void add_message(dnstap_log *log, batch *frames, const Dnstap__Message *logged,
                        bool response)
{
    ProtobufCBinaryData wire = response ? logged->response_message : logged->query_message;
    /* protobuf-c gives an empty field a null pointer, to which nothing may be added. */
    const uint8_t *bytes = wire.len > 0 ? wire.data : (const uint8_t *)"";
    const cursor message = cursor_over(bytes, MIN(wire.len, URIDOA_MESSAGE_MAX));
    cursor header = message;
    logged_exchange asked = {tuple_of_query(logged),
                             logged->query_time_sec * SECOND + logged->query_time_nsec,
                             cursor_u16(&header)};
    if (logged->has_response_time_sec && (response || !logged->has_query_time_sec)) {
        log->last_time = logged->response_time_sec * SECOND + logged->response_time_nsec;
    } else if (logged->has_query_time_sec) {
        log->last_time = asked.time;
    }
    uint32_t type = logged->type - response;
    if ((type == RESOLVER_QUERY || type == FORWARDER_QUERY) && asked.time != 0 && !header.failed) {
        if (response) {
            logged_queries_correct(log->upstream, message, &asked);
        } else {
            logged_queries_add(log->upstream, message, &asked);
        }
        memcpy(wire.data, &(uint16_t){GUINT16_TO_BE(asked.id)}, sizeof asked.id);
    }
    asked.tuple.log_kinds = note_kinds(log, logged->type, cursor_u16(&header), response);
    const flow_tuple tuple = response ? tuple_reversed(asked.tuple) : asked.tuple;
    exported_pdu_add(frames, (stamp){log->entries, log->last_time}, &tuple, message,
                     response ? asked.time : 0);
}

/* protobuf-c takes memory anew for each repeat of a field, which no logger writes. */
static void *take_memory(void *context, size_t size)
{
    dnstap_log *log = context;
    if (size > log->memory_left) {
        return NULL;
    }
    log->memory_left -= size;
    return scratch_take(&log->memory, size);
}

static void keep_memory(void *memory, void *bytes)
{
    (void)memory;
    (void)bytes;
}

/* The entry's own type is not to be trusted: BIND logs a query as one kind, and its answer as
 * another. Knot may repeat the query beside the response. */
static void read_entry(dnstap_log *log, cursor bytes, batch *frames)
{
    scratch_reset(&log->memory);
    log->memory_left = 2 * cursor_left(&bytes) + LIMIT_ENTRY_EXTRA_BYTES;
    ProtobufCAllocator allocator = {take_memory, keep_memory, log};
    const Dnstap__Entry *entry =
        dnstap__entry__unpack(&allocator, cursor_left(&bytes), cursor_here(&bytes));
    if (entry == NULL) {
        fail(&log->fault, "damaged: an entry is not a dnstap message");
        return;
    }
    log->entries++;
    const Dnstap__Message *logged = entry->message;
    log->counts[LOST_LOGGED_MESSAGES] +=
        logged == NULL || (!logged->has_query_message && !logged->has_response_message);
    if (logged != NULL && logged->has_query_message &&
        !(logged->has_response_message && log->logs_queries)) {
        log->logs_queries |= !logged->has_response_message;
        add_message(log, frames, logged, false);
    }
    if (logged != NULL && logged->has_response_message) {
        add_message(log, frames, logged, true);
    }
}

static void read_whole_frames(dnstap_log *log, batch *frames)
{
    cursor in = cursor_over(log->unread->data, log->unread->len);
    for (cursor ahead = in; log->fault == NULL && frames->size < BATCH_SIZE; in = ahead) {
        uint32_t size = cursor_u32(&ahead);
        bool control = size == 0;
        size = control ? cursor_u32(&ahead) : size;
        if (size > LIMIT_BLOCK_BYTES) {
            fail(&log->fault,
                 "damaged: an entry claims %" G_GUINT32_FORMAT " bytes, above the limit of %zu MiB",
                 size, LIMIT_BLOCK_BYTES / MEBIBYTE);
        }
        cursor body = cursor_split(&ahead, size);
        if (ahead.failed || log->fault != NULL) {
            break;
        }
        if (control) {
            read_control(log, body);
        } else {
            read_entry(log, body, frames);
        }
    }
    g_byte_array_remove_range(log->unread, 0, (guint)in.at);
}

static bool read_more(dnstap_log *log)
{
    guint size = log->unread->len;
    g_byte_array_set_size(log->unread, size + BATCH_SIZE);
    size_t got = source_read(log->input, log->unread->data + size, BATCH_SIZE, &log->fault);
    g_byte_array_set_size(log->unread, size + (guint)got);
    if (got == 0 && log->fault == NULL && (size > 0 || log->started)) {
        fail(&log->fault, "%s",
             size > 0 ? "cut off in the middle of a dnstap entry"
                      : "cut off, or still being written: it has no stop frame");
    }
    return got > 0;
}

static bool read_log(void *state, batch *frames, GError **error)
{
    dnstap_log *log = state;
    frames->size = frames->count = 0;
    do {
        read_whole_frames(log, frames);
    } while (frames->count == 0 && log->fault == NULL && read_more(log));
    log->counts[COUNT_HALF_LOGGED] = 0;
    for (size_t kinds = 0; kinds < G_N_ELEMENTS(log->queries); kinds++) {
        log->counts[COUNT_HALF_LOGGED] +=
            (kinds & log->answered_kinds) == 0 ? log->queries[kinds] : 0;
    }
    if (frames->count == 0 && log->fault != NULL) {
        g_propagate_error(error, g_error_copy(log->fault));
    }
    return frames->count > 0;
}

static void close_log(void *state)
{
    dnstap_log *log = state;
    g_byte_array_unref(log->unread);
    scratch_clear(&log->memory);
    expiring_map_free(log->upstream);
    g_clear_error(&log->fault);
    g_free(log);
}

converter dnstap_open(source *input)
{
    dnstap_log *log = g_new0(dnstap_log, 1);
    log->input = input;
    log->upstream = logged_queries_new(&log->counts[DROPPED_QUERIES]);
    log->unread = g_byte_array_sized_new(BATCH_SIZE);
    return (converter){read_log, close_log, log, log->counts};
}
