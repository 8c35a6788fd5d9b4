#include "text/text_exchanges.h"

#include "base/bytes.h"
#include "base/table.h"
#include "capture/made_packets.h"
#include "system/complain.h"
#include "text/text_reader.h"

enum { FLAGS_OFFSET = 2, ANSWER_COUNT_OFFSET = 6, POINTER_TO_QUESTION = 0xc00c };

/* The owner of RDATA that was pasted without one. */
static const uridoa_name no_owner = {sizeof "\6record\7example", "\6record\7example"};

typedef struct {
    GByteArray *bytes;   /* a response so far, or a message of the text */
    size_t question_end; /* 0 for a message of the text */
    size_t records;
    bool mdns;
} planned_message;

typedef struct {
    text_reader *reader;
    table sets; /* of planned_message, by owner, class and type; a whole message by its number */
    size_t given;
    bool is_read;
    packet_maker maker;
    GError *fault;
} text_exchanges;

static void add_record(planned_message *set, const uridoa_name *owner, const text_item *item)
{
    if (set->question_end == 0) {
        const size_t header[] = {
            table_index_of(set) + 1, URIDOA_FLAG_QR | URIDOA_FLAG_AA, 1, 0, 0, 0};
        append_words(set->bytes, header, G_N_ELEMENTS(header));
        g_byte_array_append(set->bytes, owner->wire, owner->length);
        append_words(set->bytes, (const size_t[]){item->rr.type, item->rr.rr_class}, 2);
        set->question_end = set->bytes->len;
    }
    const size_t fields[] = {POINTER_TO_QUESTION, item->rr.type, item->rr.rr_class,
                             item->rr.ttl >> 16,  item->rr.ttl,  item->size};
    append_words(set->bytes, fields, G_N_ELEMENTS(fields));
    set->records++;
}

static bool add_item(text_exchanges *text, const text_item *item)
{
    const uridoa_name *owner = item->owner.length > 0 ? &item->owner : &no_owner;
    uridoa_name lower = *owner;
    uridoa_name_lower(&lower);
    size_t number = table_count(&text->sets);
    table_key key = item->is_message
                        ? table_key_of(0, &number, sizeof number, NULL, 0)
                        : table_key_of((uint32_t)item->rr.type << 16 | item->rr.rr_class,
                                       lower.wire, lower.length, NULL, 0);
    planned_message *set = table_charge(&text->sets, 2 * (item->size + owner->length + CACHE_LINE))
                               ? table_get(&text->sets, &key)
                               : NULL;
    if (set == NULL) {
        return fail(&text->fault, "it has too many records to turn into packets");
    }
    set->bytes = set->bytes != NULL ? set->bytes : g_byte_array_new();
    set->mdns = item->is_message && item->mdns;
    if (!item->is_message) {
        add_record(set, owner, item);
    }
    g_byte_array_append(set->bytes, item->bytes, (guint)item->size);
    return true;
}

static void give_message(text_exchanges *text, const planned_message *planned, batch *frames)
{
    uint8_t *bytes = planned->bytes->data;
    cursor whole = cursor_over(bytes, planned->bytes->len);
    uint8_t question[URIDOA_HEADER_SIZE + URIDOA_NAME_MAX + 4];
    memcpy(question, bytes, planned->question_end);
    cursor query = cursor_over(question, planned->question_end);
    if (planned->question_end == 0) {
        bool is_response =
            whole.end > FLAGS_OFFSET && (bytes[FLAGS_OFFSET] << 8 & URIDOA_FLAG_QR) != 0;
        made_packets_add(&text->maker, frames, is_response ? query : whole,
                         is_response ? whole : query, planned->mdns);
    } else if (planned->bytes->len <= URIDOA_MESSAGE_MAX) {
        question[FLAGS_OFFSET] = 0;
        bytes[ANSWER_COUNT_OFFSET] = (uint8_t)(planned->records >> 8);
        bytes[ANSWER_COUNT_OFFSET + 1] = (uint8_t)planned->records;
        made_packets_add(&text->maker, frames, query, whole, false);
    } else if (text->fault == NULL) {
        uridoa_name owner;
        char name[URIDOA_NAME_TEXT_SIZE];
        uridoa_name_read(&owner, bytes, planned->question_end, URIDOA_HEADER_SIZE);
        fail(&text->fault, "the records of %s are too large for any DNS message, and are left out",
             uridoa_name_format(&owner, name));
    }
}

static bool read_exchanges(void *state, batch *frames, GError **error)
{
    text_exchanges *text = state;
    for (text_item item; !text->is_read && text_reader_next(text->reader, &item);) {
        text->is_read = !add_item(text, &item);
    }
    text->is_read = true;
    frames->size = frames->count = 0;
    while (frames->size < BATCH_SIZE && text->given < table_count(&text->sets)) {
        give_message(text, table_at(&text->sets, text->given++), frames);
    }
    if (frames->count == 0 && text->fault != NULL) {
        g_propagate_error(error, g_steal_pointer(&text->fault));
    } else if (frames->count == 0) {
        text_reader_succeeded(text->reader, error);
    }
    return frames->count > 0;
}

static void close_exchanges(void *state)
{
    text_exchanges *text = state;
    for (size_t at = 0; at < table_count(&text->sets); at++) {
        g_byte_array_unref(((planned_message *)table_at(&text->sets, at))->bytes);
    }
    table_clear(&text->sets);
    text_reader_free(text->reader);
    g_clear_error(&text->fault);
    g_free(text);
}

converter text_exchanges_open(source *input, const char *path, const text_options *options)
{
    text_exchanges *text = g_new0(text_exchanges, 1);
    text->reader = text_reader_new(input, path, NULL, options);
    table_init(&text->sets, sizeof(planned_message), LIMIT_EXPORT_BYTES);
    return (converter){read_exchanges, close_exchanges, text, text_reader_counts(text->reader)};
}
