/* Wireshark cuts labels and columns wherever their room ends, so a summary is short, and ASCII. */
#include "plugin.h"

#include <epan/column-utils.h>
#include <string.h>

enum { SUMMARY_MOST = 60, INFO_ROOM = 4095 };

/* Later fields say more: a DOA record's URI follows its media type. */
static void take_field(const uridoa_field *field, void *context)
{
    GString *summary = context;
    bool tells = field->id == URIDOA_FIELD_TARGET || field->id == URIDOA_FIELD_NEXT ||
                 field->id == URIDOA_FIELD_MEDIA_TYPE || field->id == URIDOA_FIELD_DATA_URI ||
                 field->id == URIDOA_FIELD_HANDLE;
    if (!tells || *field->text == '\0') {
        return;
    }
    g_string_truncate(summary, 0);
    for (const char *at = field->text; *at != '\0'; at++) {
        if (summary->len >= SUMMARY_MOST) {
            g_string_append(summary, "...");
            break;
        }
        g_string_append_printf(summary, (*at & 0x80) != 0 ? "%%%02X" : "%c", (uint8_t)*at);
    }
}

const char *summary_of(const uridoa_record *record, wmem_allocator_t *pool)
{
    g_autoptr(GString) summary = g_string_new(NULL);
    uridoa_record_fields(record, NULL, take_field, summary);
    if (summary->len > 0) {
        return wmem_strdup(pool, summary->str);
    }
    if (record->readable && record->rr.type == URIDOA_TYPE_DOA) {
        return wmem_strdup_printf(pool, "%u-byte object", (unsigned)record->doa.data.length);
    }
    return record->readable || record->rr.rdata.length == 0 ? "<empty>" : "<malformed>";
}

/* The column, as it is copied with our additions. */
typedef struct {
    const char *rest;
    GString *copy;
} info_text;

/* Copies up to and with the next whole `word`. False if there is none. */
static bool copy_through(info_text *info, const char *word)
{
    for (const char *at = info->rest; (at = strchr(at, ' ')) != NULL;) {
        if (g_str_has_prefix(++at, word) && !g_ascii_isalnum(at[strlen(word)])) {
            g_string_append_len(info->copy, info->rest, at + strlen(word) - info->rest);
            info->rest = at + strlen(word);
            return true;
        }
    }
    return false;
}

static bool copy_type(info_text *info, uint16_t type)
{
    if (type == URIDOA_TYPE_URI || WIRESHARK_AT_LEAST(4, 4)) {
        return copy_through(info, type == URIDOA_TYPE_URI ? "URI" : "DOA");
    }
    if (!copy_through(info, UNNAMED_DOA)) {
        return copy_through(info, "DOA");
    }
    g_string_append(g_string_truncate(info->copy, info->copy->len - strlen(UNNAMED_DOA)), "DOA");
    return true;
}

/* A name may hold spaces, and so look like a type. */
static void copy_name(info_text *info, const uridoa_message *message, const uridoa_rr *question)
{
    uridoa_name name;
    uridoa_rr_owner(message, question, &name);
    size_t words = 1;
    for (size_t label = 0; name.wire[label] != 0; label += name.wire[label] + 1U) {
        for (size_t at = label + 1; at <= label + name.wire[label]; at++) {
            words += name.wire[at] == ' ';
        }
    }
    for (; words > 0 && *info->rest == ' '; words--) {
        size_t length = 1 + strcspn(info->rest + 1, " ");
        g_string_append_len(info->copy, info->rest, (gssize)length);
        info->rest += length;
    }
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

/* Wireshark has put the message's id, and then each entry's type in order. */
static void add_message(info_text *info, const dns_message *seen, wmem_allocator_t *pool)
{
    const uridoa_message *message = &seen->message;
    uridoa_position position = {0};
    bool found = copy_through(info, wmem_strdup_printf(pool, "0x%04x", message->id));
    for (uridoa_rr rr; found && uridoa_message_next(message, &position, &rr);) {
        char spare[URIDOA_MNEMONIC_SIZE];
        bool ours = rr.type == URIDOA_TYPE_URI || rr.type == URIDOA_TYPE_DOA;
        found = !ours || copy_type(info, rr.type);
        if (rr.section == URIDOA_QUESTION) {
            if (ours ? found : copy_through(info, uridoa_type_name(rr.type, spare))) {
                copy_name(info, message, &rr);
            }
        } else if (ours && found && rr.rdata.length > 0) {
            uridoa_record record;
            uridoa_record_decode(&record, message->bytes, &rr, NULL);
            add_record(info, &record, pool);
        }
    }
}

void summary_fill_info(packet_info *pinfo, wmem_list_t *dns_messages)
{
    const char *before = col_get_text(pinfo->cinfo, COL_INFO);
    if (before == NULL) {
        return;
    }
    g_autoptr(GString) copy = g_string_new(NULL);
    info_text info = {before, copy};
    for (wmem_list_frame_t *each = wmem_list_head(dns_messages); each != NULL;
         each = wmem_list_frame_next(each)) {
        add_message(&info, wmem_list_frame_data(each), pinfo->pool);
    }
    g_string_append(copy, info.rest);
    const char *end = NULL;
    if (copy->len > INFO_ROOM) {
        g_utf8_validate(copy->str, INFO_ROOM, &end);
        g_string_truncate(copy, (size_t)(end - copy->str));
    }
    col_clear_fence(pinfo->cinfo, COL_INFO);
    col_add_str(pinfo->cinfo, COL_INFO, copy->str);
}
