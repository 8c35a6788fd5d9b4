#include "text/bytes/wire_items.h"

#include "reassembly/fragments.h"
#include "reassembly/streams.h"
#include "text/bytes/hex.h"

/* Packets go the way of those in a capture. */
typedef struct {
    wire_items *found;
    port_set ports;
    fragments *datagrams;
    streams *connections;
    uint64_t counts[COUNTER_COUNT];
} packet_path;

static void add_item(wire_items *found, text_item item)
{
    uint8_t *copy = g_malloc(item.size + 1);
    item.bytes = item.size > 0 ? memcpy(copy, item.bytes, item.size) : copy;
    g_ptr_array_add(found->copies, copy);
    g_array_append_val(found->items, item);
}

static void take_message(const payload *message, const flow_tuple *tuple, stamp when, void *found)
{
    add_item(found, (text_item){.line = when.frame,
                                .bytes = message->bytes,
                                .size = MIN(message->captured, URIDOA_MESSAGE_MAX),
                                .is_message = true,
                                .length = message->length,
                                .mdns = tuple->transport == TRANSPORT_MDNS});
}

/* Tries the links that dumps come from. False if it is a packet on none of them. */
static bool find_packet(packet *found, packet_kind *kind, const GByteArray *bytes, port_set *ports)
{
    enum { NULL_LINK = 0, ETHERNET = 1, RAW = 101, COOKED = 113, COOKED_2 = 276 };
    static const uint32_t links[] = {ETHERNET, RAW, COOKED, COOKED_2, NULL_LINK};
    for (size_t row = 0; row < G_N_ELEMENTS(links) && bytes->len > 0; row++) {
        const frame whole = {.captured = bytes->len, .length = bytes->len, .link_type = links[row]};
        *kind = packet_decode(found, &whole, bytes->data, ports);
        if (*kind == PACKET_SKIPPED && found->skipped.likely_dns_port != 0) {
            port_set_add(ports, found->skipped.likely_dns_port);
            *kind = packet_decode(found, &whole, bytes->data, ports);
        }
        /* Only a DNS port makes one that is cut off believable. */
        if (*kind == PACKET_DATAGRAM || *kind == PACKET_SEGMENT ||
            (found->missing == 0 && (*kind == PACKET_FRAGMENT || found->protocol != 0))) {
            return true;
        }
    }
    return false;
}

static bool take_packet(packet_path *path, const byte_run *run)
{
    packet found;
    packet_kind kind = PACKET_SKIPPED;
    stamp when = {run->offset, 0};
    if (!find_packet(&found, &kind, run->bytes, &path->ports)) {
        return false;
    }
    for (uint8_t protocol = 0;
         kind == PACKET_FRAGMENT && fragments_add(path->datagrams, &found, when, &protocol);) {
        kind = packet_decode_payload(&found, protocol);
    }
    if (kind == PACKET_DATAGRAM) {
        flow_tuple tuple = packet_tuple(&found, datagram_transport(&found));
        size_t captured = cursor_left(&found.in);
        take_message(&(payload){cursor_here(&found.in), captured, captured + found.missing, false},
                     &tuple, when, path->found);
    } else if (kind == PACKET_SEGMENT) {
        streams_add(path->connections, &found, when);
    }
    path->found->other_packets += kind == PACKET_SKIPPED;
    return true;
}

typedef enum { NO_MESSAGE, BEGINS_WELL, WHOLE_MESSAGE } message_fit;

/* Zeros are a whole message too, but nobody means one by them. */
static message_fit fit_of(cursor in)
{
    uridoa_message message;
    uridoa_message_open(&message, cursor_here(&in), cursor_left(&in), cursor_left(&in), false);
    if (in.failed || cursor_left(&in) > URIDOA_MESSAGE_MAX) {
        return NO_MESSAGE;
    }
    if (message.status == URIDOA_WHOLE && message.end == cursor_left(&in) &&
        (message.end > URIDOA_HEADER_SIZE || message.flags != 0)) {
        return WHOLE_MESSAGE;
    }
    return message.has_question && message.counts[URIDOA_QUESTION] == 1 ? BEGINS_WELL : NO_MESSAGE;
}

/* True for messages that each have the length that TCP puts first. */
static bool is_framed(cursor in)
{
    while (cursor_left(&in) > 0 && fit_of(cursor_split(&in, cursor_u16(&in))) == WHOLE_MESSAGE) {
        if (cursor_left(&in) == 0) {
            return true;
        }
    }
    return false;
}

bool wire_is_whole(const GByteArray *bytes)
{
    packet found;
    packet_kind kind = PACKET_SKIPPED;
    port_set ports;
    port_set_init(&ports);
    cursor in = cursor_over(bytes->data, bytes->len);
    return bytes->len > 0 && (fit_of(in) == WHOLE_MESSAGE || is_framed(in) ||
                              (find_packet(&found, &kind, bytes, &ports) && found.missing == 0));
}

static void add_message(wire_items *found, const byte_run *run, cursor in)
{
    take_message(&(payload){cursor_here(&in), cursor_left(&in), cursor_left(&in), false},
                 &(flow_tuple){0}, (stamp){run->offset, 0}, found);
}

static void add_rdata(wire_items *found, const byte_run *run, uint16_t type, bool guessed)
{
    uridoa_rr rr = {.section = URIDOA_ANSWER,
                    .rdata = {0, run->bytes->len},
                    .type = type,
                    .rr_class = URIDOA_CLASS_IN};
    add_item(found, (text_item){.line = run->offset,
                                .bytes = run->bytes->data,
                                .size = run->bytes->len,
                                .rr = rr,
                                .guessed = guessed});
}

/* The surest readings come first. */
static bool take_run(packet_path *path, const byte_run *run, uint16_t type)
{
    cursor in = cursor_over(run->bytes->data, run->bytes->len);
    if (run->bytes->len == 0) {
        return false;
    }
    message_fit fit = fit_of(in);
    uint16_t guess = text_guess_type(in.bytes, in.end);
    if (fit == WHOLE_MESSAGE) {
        add_message(path->found, run, in);
    } else if (is_framed(in)) {
        while (cursor_left(&in) > 0) {
            add_message(path->found, run, cursor_split(&in, cursor_u16(&in)));
        }
    } else if ((guess != 0 && guess == type) || !take_packet(path, run)) {
        if (fit == BEGINS_WELL && type == 0) {
            add_message(path->found, run, in);
        } else if ((type != 0 || guess != 0) && in.end <= URIDOA_RDATA_MAX) {
            add_rdata(path->found, run, type != 0 ? type : guess, type == 0);
        } else {
            return false;
        }
    }
    return true;
}

static bool take_swapped(packet_path *path, const byte_run *run, uint16_t type)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    hex_append_swapped(bytes, run->bytes);
    /* An odd byte is padded to a word. */
    if (bytes->len > 1 && bytes->data[bytes->len - 1] == 0 && !wire_is_whole(bytes) &&
        text_guess_type(bytes->data, bytes->len) == 0) {
        g_byte_array_set_size(bytes, bytes->len - 1);
    }
    uint16_t guess = text_guess_type(bytes->data, bytes->len);
    bool taken = (type == 0 || guess == type || wire_is_whole(bytes)) &&
                 take_run(path, &(byte_run){bytes, run->offset, WORDS_IN_ORDER}, type);
    path->found->swapped |= taken;
    return taken;
}

void wire_items_init(wire_items *found, const GArray *runs, uint16_t type)
{
    *found = (wire_items){.items = g_array_new(FALSE, FALSE, sizeof(text_item)),
                          .copies = g_ptr_array_new_with_free_func(g_free),
                          .failures = g_array_new(FALSE, FALSE, sizeof(size_t))};
    packet_path path = {.found = found};
    port_set_init(&path.ports);
    path.datagrams = fragments_new(path.counts);
    path.connections = streams_new(path.counts, NULL, take_message, found);
    for (guint at = 0; at < runs->len; at++) {
        const byte_run *run = &g_array_index(runs, byte_run, at);
        bool swapped_first = run->order == WORDS_LIKELY_SWAPPED && !wire_is_whole(run->bytes);
        if (!(swapped_first && take_swapped(&path, run, type)) && !take_run(&path, run, type) &&
            !(run->order != WORDS_IN_ORDER && take_swapped(&path, run, type))) {
            g_array_append_val(found->failures, run->offset);
        }
    }
    fragments_free(path.datagrams);
    streams_free(path.connections);
    found->other_packets += (unsigned)path.counts[SKIPPED_FRAGMENT];
}

void wire_items_clear(wire_items *found)
{
    g_clear_pointer(&found->items, g_array_unref);
    g_clear_pointer(&found->copies, g_ptr_array_unref);
    g_clear_pointer(&found->failures, g_array_unref);
}
