/* Wireshark cuts labels and columns wherever their room ends, so a summary is short, and ASCII.
 * Other bytes are written as in a zone file. */
#include "plugin.h"

#include <wsutil/str_util.h>
enum { SUMMARY_MOST = 60 };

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
        g_string_append_printf(summary, (*at & 0x80) != 0 ? "\\%03u" : "%c", (uint8_t)*at);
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

/* Wireshark keeps the case, drops the final dot, and escapes only what it cannot print. */
const char *summary_of_owner(const uridoa_message *message, const uridoa_rr *rr,
                             wmem_allocator_t *pool)
{
    uridoa_name name;
    if (!uridoa_name_read(&name, message->bytes, message->end, rr->owner.offset) ||
        name.length == 1) {
        return "<Root>";
    }
    for (size_t at = 0, size = 0; at + 1 < name.length; at += size + 1) {
        size = name.wire[at];
        name.wire[at] = '.';
    }
    return format_text(pool, (const void *)(name.wire + 1), name.length - 2U);
}
