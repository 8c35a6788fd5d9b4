/* The Info column has a part for each DNS message: its id, and then each entry's type in order. Of
 * several messages in a frame it may lack some. Building a tree would cost every packet, so a
 * part's message is found in the packet's bytes, by its id and its question. */
#include "plugin.h"

#include <epan/column-utils.h>
#include <string.h>

enum { INFO_ROOM = 4095, ID_TEXT_SIZE = sizeof " 0x0000" - 1, CANDIDATES_MOST = 1024 };

/* The column, as it is copied with our additions. */
typedef struct {
    const char *rest;
    GString *copy;
} info_text;

/* Wireshark 4.0 puts nothing between one message's last word and the next one's first. */
static bool ends_word(char next)
{
    return !g_ascii_islower(next) && !g_ascii_isdigit(next) && next != '.' && next != '-';
}

/* Copies up to and with the next whole `word`. False if there is none. */
static bool copy_through(info_text *info, const char *word)
{
    for (const char *at = info->rest; (at = strchr(at, ' ')) != NULL;) {
        if (g_str_has_prefix(++at, word) && ends_word(at[strlen(word)])) {
            g_string_append_len(info->copy, info->rest, at + strlen(word) - info->rest);
            info->rest = at + strlen(word);
            return true;
        }
    }
    return false;
}

static bool copy_type(info_text *info, uint16_t type)
{
    if (type == URIDOA_TYPE_URI || NAMES_DOA) {
        return copy_through(info, type == URIDOA_TYPE_URI ? "URI" : "DOA");
    }
    if (!copy_through(info, UNNAMED_DOA)) {
        return copy_through(info, "DOA");
    }
    g_string_append(g_string_truncate(info->copy, info->copy->len - strlen(UNNAMED_DOA)), "DOA");
    return true;
}

/* A URI record is put as Wireshark puts SRV. From 4.4 on, it does that itself. */
static void add_record(info_text *info, const uridoa_record *record, wmem_allocator_t *pool)
{
    if (record->rr.type == URIDOA_TYPE_URI && record->readable) {
        const char *numbers =
            wmem_strdup_printf(pool, " %u %u ", record->uri.priority, record->uri.weight);
        if (g_str_has_prefix(info->rest, numbers)) {
            return;
        }
        g_string_append(info->copy, numbers);
    } else {
        g_string_append_c(info->copy, ' ');
    }
    g_string_append(info->copy, summary_of(record, pool));
}

/* The part with our additions, or NULL if it is not that of this message. */
static char *rewrite(const char *part, const uridoa_message *message, bool may_be_cut,
                     wmem_allocator_t *pool)
{
    g_autoptr(GString) copy = g_string_new(NULL);
    info_text info = {part, copy};
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        bool ours = rr.type == URIDOA_TYPE_URI || rr.type == URIDOA_TYPE_DOA;
        bool found = !ours || copy_type(&info, rr.type);
        if (rr.section == URIDOA_QUESTION) {
            if (!found || !copy_through(&info, summary_of_owner(message, &rr, pool))) {
                return NULL;
            }
        } else if (!found && !may_be_cut) {
            return NULL;
        } else if (ours && found && rr.rdata.length > 0) {
            uridoa_record record;
            uridoa_record_decode(&record, message->bytes, &rr, NULL);
            add_record(&info, &record, pool);
        } else if (!found) {
            break;
        }
    }
    return wmem_strdup(pool, g_string_append(copy, info.rest)->str);
}

/* Some of the packet's bytes: the frame, or what was reassembled or decrypted. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
    size_t limit; /* the messages from here on have their parts already */
    bool is_reassembled;
} byte_source;

/* Rewrites the part for the last message in the source that fits it, or returns NULL. One that is
 * cut off may only be the start of a later frame's, so a whole one is preferred. */
static char *search(byte_source *source, const char *part, bool may_be_cut, packet_info *pinfo)
{
    uint16_t number = (uint16_t)g_ascii_strtoull(part, NULL, 16);
    const uint8_t id[] = {(uint8_t)(number >> 8), (uint8_t)number};
    char *best = NULL;
    size_t best_start = 0;
    bool has_whole = false;
    for (size_t at = 0, tries = 0; at < source->limit && tries < CANDIDATES_MOST; at++) {
        size_t left = source->size - at;
        if (left < URIDOA_HEADER_SIZE || memcmp(source->bytes + at, id, sizeof id) != 0) {
            continue;
        }
        uridoa_message message;
        left = MIN(left, URIDOA_MESSAGE_MAX);
        bool whole =
            uridoa_message_open(&message, source->bytes + at, left, left, false) == URIDOA_WHOLE;
        tries += message.end > URIDOA_HEADER_SIZE;
        char *text = message.our_questions + message.our_records > 0 &&
                             (whole || (!has_whole && (message.has_question || best == NULL)))
                         ? rewrite(part, &message, may_be_cut, pinfo->pool)
                         : NULL;
        if (text != NULL) {
            best = text;
            best_start = at;
            has_whole |= whole;
            at += whole ? message.end - 1 : 0;
        }
    }
    source->limit = best != NULL ? best_start : source->limit;
    return best;
}

static bool is_reassembled(const struct data_source *source)
{
    char *name = get_data_source_description(source);
    bool found = g_str_has_prefix(name, "Reassembled");
    wmem_free(NULL, name);
    return found;
}

/* The latest first, as the parts are taken. A reassembled message ends before those that follow it
 * in the source that completed it. */
static GArray *list_sources(const packet_info *pinfo)
{
    GArray *sources = g_array_new(FALSE, FALSE, sizeof(byte_source));
    for (const GSList *link = pinfo->data_src; link != NULL; link = link->next) {
        tvbuff_t *tvb = get_data_source_tvb(link->data);
        size_t size = tvb_captured_length(tvb);
        byte_source source = {tvb_get_ptr(tvb, 0, (int)size), size, size,
                              link != pinfo->data_src && is_reassembled(link->data)};
        g_array_insert_val(sources, source.is_reassembled, source);
    }
    return sources;
}

/* The last id that begins before `end`, or NULL. */
static const char *find_last_id(const char *text, const char *end)
{
    for (const char *at = end; (at = g_strrstr_len(text, at - text, " 0x")) != NULL;) {
        if (strspn(at + 3, "0123456789abcdef") == 4 && ends_word(at[ID_TEXT_SIZE])) {
            return at;
        }
    }
    return NULL;
}

/* The first part of several is that of the reassembled message, if there is one. */
static const char *rewrite_part(GArray *sources, const char *part, bool is_first, bool may_be_cut,
                                packet_info *pinfo)
{
    for (int round = !is_first; round < 2; round++) {
        for (guint at = 0; at < sources->len; at++) {
            byte_source *source = &g_array_index(sources, byte_source, at);
            char *text = round == 1 || source->is_reassembled
                             ? search(source, part, may_be_cut, pinfo)
                             : NULL;
            if (text != NULL) {
                return text;
            }
        }
    }
    return part;
}

void info_fill(packet_info *pinfo)
{
    const char *before = col_get_text(pinfo->cinfo, COL_INFO);
    if (before == NULL || (strstr(before, " URI") == NULL && strstr(before, " DOA") == NULL &&
                           strstr(before, UNNAMED_DOA) == NULL)) {
        return;
    }
    g_autoptr(GArray) sources = list_sources(pinfo);
    g_autoptr(GString) copy = g_string_new(NULL);
    const char *end = before + strlen(before);
    for (const char *id = find_last_id(before, end), *earlier; id != NULL; end = id, id = earlier) {
        const char *part = wmem_strndup(pinfo->pool, id, (size_t)(end - id));
        bool may_be_cut = end - before >= INFO_ROOM - URIDOA_NAME_MAX || strchr(part, '[') != NULL;
        earlier = find_last_id(before, id);
        g_string_prepend(copy, rewrite_part(sources, part, earlier == NULL, may_be_cut, pinfo));
    }
    g_string_prepend_len(copy, before, end - before);
    if (copy->len > INFO_ROOM) {
        g_utf8_validate(copy->str, INFO_ROOM, &end);
        g_string_truncate(copy, (size_t)(end - copy->str));
    }
    col_clear_fence(pinfo->cinfo, COL_INFO);
    col_add_str(pinfo->cinfo, COL_INFO, copy->str);
}
