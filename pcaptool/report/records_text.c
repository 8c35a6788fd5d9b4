/* Records as lines for people, and as a zone file. */
#include "base/words.h"
#include "output/output.h"
#include "report/record_words.h"
#include "report/records.h"

/* They come with the first row, so that a capture without records prints nothing. */
static void put_headings(const record_row *row)
{
    static bool done;
    if (done) {
        return;
    }
    g_autofree char *headings =
        row->entry != NULL ? g_strdup_printf("%9s  %-19s  %-19s  Record\n", "Count",
                                             "First seen (UTC)", "Last seen")
                           : g_strdup_printf("%7s  %-12s  Record\n",
                                             row->place.is_line ? "Line" : "Frame", "Section");
    put_styled(STYLE_HEADING, headings);
    done = true;
}

/* Each file's name stands above its records, where there are several. */
static void put_file_name(const record_row *row)
{
    static const char *last;
    if (row->several_inputs && row->place.file != last) {
        put_styled(STYLE_HEADING, row->place.file);
        put(":\n");
    }
    last = row->place.file;
}

static void put_text_head(const record_row *row)
{
    g_autofree char *lead = NULL;
    char owner[URIDOA_NAME_TEXT_SIZE];
    put_headings(row);
    if (row->entry != NULL) {
        lead = g_strdup_printf("%9s  %-19s  %-19s  ", say_number(row->entry->total.count).text,
                               row->place.is_line ? "-" : say_time(row->entry->first_time).text,
                               row->place.is_line ? "-" : say_time(row->entry->last_time).text);
    } else {
        put_file_name(row);
        lead =
            g_strdup_printf("%7" G_GUINT64_FORMAT "  %-12s  ", row->place.number,
                            uridoa_section_name(row->rr->section, row->observed->message.opcode));
    }
    put_styled(STYLE_FAINT, lead);
    put(uridoa_name_format(row->owner, owner));
    put(" ");
    put_number(row->rr->ttl);
}

static void put_text_body(const uridoa_record *record, const uridoa_member *member)
{
    (void)member;
    g_autofree char *rdata = uridoa_record_format(record);
    g_autofree char *reading = say_doa_reading(record);
    put_format(" %s %s %s", say_class(record->rr.rr_class).text, say_type(record->rr.type).text,
               rdata);
    if (reading != NULL) {
        put_format("  ; (%s)", reading);
    }
    put_codes(reading != NULL ? " " : "  ; ", uridoa_record_findings(record), "");
}

static void put_text_tail(const record_row *row)
{
    put(row->deleted ? "  ; deleted\n" : "\n");
}

const records_format records_as_text = {
    .put_head = put_text_head, .put_body = put_text_body, .put_tail = put_text_tail};

/* Why the record is not for a zone of class IN, or why BIND would not load it; or NULL. */
static const char *refusal(const record_row *row, const uridoa_record *record)
{
    if (row->entry->withdrawn) {
        return "it was deleted";
    }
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

static void put_zone_row(const record_row *row, const uridoa_record *record)
{
    const char *reason = refusal(row, record);
    g_autofree char *line = say_zone_line(record);
    if (reason != NULL) {
        put_format("; %s ; left out: %s\n", line, reason);
    } else {
        put_format("%s\n", line);
    }
}

const records_format records_as_zone = {.put_whole = put_zone_row};
