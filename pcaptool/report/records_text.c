/* Records as lines for people, and as a zone file. */
#include "output/output.h"
#include "output/words.h"
#include "report/records.h"

void put_zone_line(const uridoa_record *record)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    g_autofree char *rdata = uridoa_record_format(record);
    put_format("%s %" G_GUINT32_FORMAT " %s %s %s", uridoa_name_format(&record->owner, owner),
               record->rr.ttl, say_class(record->rr.rr_class).text, say_type(record->rr.type).text,
               rdata);
}

void put_codes(const char *lead, uridoa_findings findings, const char *tail)
{
    for (uridoa_finding finding; uridoa_findings_take(&findings, &finding); lead = " ") {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        put(lead);
        put_styled(style_of(info->severity), info->code);
        put(findings == 0 ? tail : "");
    }
}

static void put_text_row(const record_row *row)
{
    g_autofree char *lead = NULL;
    if (row->entry != NULL) {
        lead = g_strdup_printf("%9s  %s  %s  ", say_number(row->entry->all.count).text,
                               say_time(row->entry->first_time).text,
                               say_time(row->entry->last_time).text);
    } else {
        lead =
            g_strdup_printf("%7" G_GUINT64_FORMAT "  %-12s  ", row->seen->stamp.frame,
                            uridoa_section_name(row->record.rr.section, row->seen->message.opcode));
    }
    put_styled(STYLE_FAINT, lead);
    put_zone_line(&row->record);
    put_codes("  ; ", row->record.findings, "");
    put("\n");
}

const records_format records_as_text = {.put = put_text_row};

/* Why BIND would not load the record into a zone of class IN, or NULL. */
static const char *refusal(const uridoa_record *record)
{
    if (!record->readable) {
        return "its RDATA is malformed";
    }
    if (record->rr.type == URIDOA_TYPE_URI && record->uri.target_range.length == 0) {
        return "its target is empty";
    }
    if (record->rr.rr_class != URIDOA_CLASS_IN) {
        return "its class is not IN";
    }
    /* BIND has its own rules for regexps, and with flag D there should be none. */
    if (record->rr.type == URIDOA_TYPE_NAPTR && record->naptr.regexp.length > 0) {
        return "it has a regexp, which BIND may refuse";
    }
    return NULL;
}

static void put_zone_row(const record_row *row)
{
    const char *reason = refusal(&row->record);
    put(reason != NULL ? "; " : "");
    put_zone_line(&row->record);
    if (reason != NULL) {
        put_format(" ; left out: %s", reason);
    }
    put("\n");
}

const records_format records_as_zone = {.put = put_zone_row, .always_unique = true};
