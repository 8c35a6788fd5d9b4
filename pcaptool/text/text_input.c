#include "text/text_input.h"

#include "base/address.h"
#include "base/bytes.h"
#include "text/text_reader.h"

#include <stdatomic.h>

typedef struct {
    text_reader *reader;
    text_options options;
    text_item item;
    bool has_item; /* that did not fit the last batch */
    bool ended;
    uint32_t zone;
    uint16_t id; /* of its messages, to tell one zone from the next */
    char *file;  /* of the batch at hand */
    uint64_t line;
    GByteArray *message;
} text_input;

/* A response without a question. */
static void make_message(text_input *text, const text_item *item)
{
    static const uint8_t root[1];
    static atomic_ushort zones_so_far;
    if (text->id == 0 || item->zone != text->zone) {
        text->zone = item->zone;
        text->id = (uint16_t)(item->zone != 0 ? ++zones_so_far % INT16_MAX + 2 : 1);
    }
    const size_t header[] = {text->id, URIDOA_FLAG_QR, 0, 1, 0, 0};
    const size_t fields[] = {item->rr.type, item->rr.rr_class, item->rr.ttl >> 16, item->rr.ttl,
                             item->size};
    GByteArray *message = g_byte_array_set_size(text->message, 0);
    for (size_t at = 0; at < G_N_ELEMENTS(header); at++) {
        append_u16(message, header[at]);
    }
    g_byte_array_append(message, item->owner.length > 0 ? item->owner.wire : root,
                        MAX(item->owner.length, 1U));
    for (size_t at = 0; at < G_N_ELEMENTS(fields); at++) {
        append_u16(message, fields[at]);
    }
    g_byte_array_append(message, item->bytes, (guint)item->size);
}

static void add_item(text_input *text, const text_item *item, batch *frames)
{
    text->line = item->line;
    if (!item->is_message) {
        make_message(text, item);
    }
    const uint8_t *message = item->is_message ? item->bytes : text->message->data;
    size_t size = item->is_message ? item->size : text->message->len;
    size_t start = frames->size;
    const uint8_t head[] = {item->mdns ? TRANSPORT_MDNS : TRANSPORT_UDP,
                            (uint8_t)(item->faults >> 8), (uint8_t)item->faults};
    frames->size += sizeof head + size;
    batch_reserve(frames, MAX(frames->size, 2 * (size_t)BATCH_SIZE));
    memcpy(frames->bytes + start, head, sizeof head);
    memcpy(frames->bytes + start + sizeof head, message, size);
    batch_add(frames, (frame){.stamp.frame = item->line,
                              .offset = (uint32_t)start,
                              .captured = (uint32_t)(sizeof head + size),
                              .length = (uint32_t)(sizeof head + MAX(item->length, size)),
                              .link_type = LINK_TEXT});
}

/* A batch holds lines of one file, in order. */
static bool read_text(void *state, batch *frames, GError **error)
{
    text_input *text = state;
    frames->size = frames->count = 0;
    while (!text->ended && frames->size < BATCH_SIZE) {
        if (!text->has_item && !text_reader_next(text->reader, &text->item)) {
            text->ended = true;
            break;
        }
        bool elsewhere =
            g_strcmp0(text->item.file, text->file) != 0 || text->item.line < text->line;
        text->has_item = elsewhere && frames->count > 0;
        if (text->has_item) {
            break;
        }
        if (elsewhere) {
            g_free(text->file);
            text->file = g_strdup(text->item.file);
        }
        add_item(text, &text->item, frames);
    }
    frames->text_file = text->file;
    if (frames->count == 0) {
        text_reader_succeeded(text->reader, error);
    }
    return frames->count > 0;
}

static void close_text(void *state)
{
    text_input *text = state;
    text_reader_free(text->reader);
    g_byte_array_unref(text->message);
    g_free(text->file);
    g_free(text);
}

converter text_input_open(source *input, const char *path, void *options)
{
    text_input *text = g_new0(text_input, 1);
    text->options = *(const text_options *)options;
    text->options.with_dnssec = true;
    text->reader = text_reader_new(input, path, NULL, &text->options);
    text->message = g_byte_array_new();
    return (converter){read_text, close_text, text, text_reader_counts(text->reader)};
}
