#include "report/record_words.h"

#include "base/words.h"
#include "output/output.h"

char *say_zone_line(const uridoa_record *record)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    g_autofree char *rdata = uridoa_record_format(record);
    return g_strdup_printf(
        "%s %" G_GUINT32_FORMAT " %s %s %s", uridoa_name_format(&record->owner, owner),
        record->rr.ttl, say_class(record->rr.rr_class).text, say_type(record->rr.type).text, rdata);
}

static void keep_reading(const uridoa_field *field, void *reading)
{
    bool short_text = field->id == URIDOA_FIELD_DATA_TEXT && field->range.length <= DATA_SHOWN_MOST;
    if (short_text || field->id == URIDOA_FIELD_DATA_URI || field->id == URIDOA_FIELD_HANDLE) {
        *(char **)reading = g_strdup(field->text);
    }
}

char *say_doa_reading(const uridoa_record *record)
{
    char *reading = NULL;
    if (record->rr.type == URIDOA_TYPE_DOA) {
        uridoa_record_fields(record, NULL, keep_reading, &reading);
    }
    return reading;
}

void put_codes(const char *lead, uridoa_finding_set findings, const char *tail)
{
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding); lead = " ") {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        put(lead);
        put_styled(style_of(info->severity), info->code);
        put(uridoa_finding_set_is_empty(&findings) ? tail : "");
    }
}
