#include "report/decode.h"

#include "base/words.h"
#include "cursor.h"
#include "output/grid.h"
#include "output/hex_view.h"
#include "report/explain.h"

enum { BELOW_BYTES_INDENT = 7 };

/* Fields that stand in the bytes go to the view; those derived from them, to a table below it. */
typedef struct {
    hex_view *view;
    grid derived;
    bool in_derived; /* where the parts that follow belong */
} record_view;

char *decode_say_value(const uridoa_field *field)
{
    g_autofree char *value = NULL;
    switch (uridoa_field_describe(field->id)->kind) {
    case URIDOA_VALUE_TEXT:
        value = g_strdup(*field->text != '\0' ? field->text : "(empty)");
        break;
    case URIDOA_VALUE_NUMBER:
        value = g_strdup_printf("%" G_GUINT32_FORMAT, field->number);
        break;
    case URIDOA_VALUE_BOOLEAN:
        value = g_strdup(field->number != 0 ? "yes" : "no");
        break;
    case URIDOA_VALUE_FRACTION:
        value = g_strdup_printf("%.3g%%", 100 * field->fraction);
        break;
    case URIDOA_VALUE_BYTES:
        value = g_strdup(say_count(field->range.length, "byte").text);
        break;
    }
    return field->meaning != NULL ? g_strdup_printf("%s (%s)", value, field->meaning)
                                  : g_steal_pointer(&value);
}

static void add_row(grid *rows, const char *label, const char *value)
{
    grid_cell(rows, STYLE_FAINT, "%s", label);
    grid_cell(rows, STYLE_PLAIN, "%s", value);
}

static void show_field(const uridoa_field *field, void *context)
{
    record_view *shown = context;
    const uridoa_field_info *info = uridoa_field_describe(field->id);
    g_autofree char *value = decode_say_value(field);
    if (!field->part) {
        shown->in_derived = field->derived;
    }
    if (shown->in_derived) {
        g_autofree char *label = g_strconcat(field->part ? "- " : "", info->label, NULL);
        add_row(&shown->derived, label, value);
    } else if (field->part) {
        hex_view_part(shown->view, info->label, value);
    } else {
        bool counted = field->range.offset > shown->view->end;
        g_autofree char *explanation =
            g_strconcat(info->explanation, counted ? ". The first byte is its length" : "", NULL);
        hex_view_field(shown->view, range_end(field->range), info->label, value, explanation);
    }
}

static void show_rdata(hex_view *view, const uridoa_record *record, const uridoa_choice *choice)
{
    record_view shown = {.view = view};
    size_t end = range_end(record->rr.rdata);
    grid_init(&shown.derived, "ll");
    uridoa_record_fields(record, choice, show_field, &shown);
    if (view->end < end) {
        hex_view_field(view, end, "Unreadable", say_count(end - view->end, "byte").text,
                       "These bytes are too few or not valid for the next field");
    }
    hex_view_flush(view);
    put("\n");
    grid_put(&shown.derived, BELOW_BYTES_INDENT);
}

void decode_count(const uridoa_record *record, decode_totals *totals)
{
    totals->records++;
    totals->usable += uridoa_record_is_usable(record);
    totals->unreadable += !record->readable && record->findings == 0;
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        totals->findings[uridoa_finding_describe(finding)->severity]++;
    }
}

static void put_findings(const uridoa_record *record, decode_totals *totals)
{
    decode_count(record, totals);
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        uridoa_range culprit = uridoa_record_culprit(record, finding);
        put("\n");
        explain_put_headline(finding, record);
        if (culprit.length > 0) {
            put_format("  Where:  %s at offset %" G_GUINT32_FORMAT "\n",
                       say_count(culprit.length, "byte").text, culprit.offset);
        }
        explain_put_remedy(finding);
    }
}

void decode_put_summary(const decode_totals *totals, bool whole)
{
    uint64_t findings = totals->findings[URIDOA_ERROR] + totals->findings[URIDOA_WARNING] +
                        totals->findings[URIDOA_NOTE];
    phrase records = say_count(totals->records, "record");
    whole &= totals->unreadable == 0;
    if (totals->records == 0) {
        put_format("\nNo record of type URI or DOA %s.\n", whole ? "is in it" : "could be read");
    } else if (findings > 0) {
        put_format("\n%s in %s%s.\n", say_severities(totals->findings).text, records.text,
                   whole ? "" : "; and a part could not be read");
    } else if (!whole) {
        put_format("\nThe check of %s is incomplete: a part of the input could not be read.\n",
                   records.text);
    } else {
        put_format("\nNo findings%s%s.\n", totals->records > 1 ? " in " : "",
                   totals->records > 1 ? records.text : "");
    }
}

void decode_put_record(const uridoa_record *record, decode_totals *totals)
{
    g_autofree char *title =
        g_strdup_printf("%s record, %s of RDATA", say_type(record->rr.type).text,
                        say_count(record->rr.rdata.length, "byte").text);
    put_styled(STYLE_HEADING, title);
    put("\n\n");
    hex_view view;
    hex_view_init(&view, record->bytes, record->rr.rdata.offset);
    show_rdata(&view, record, NULL);
    hex_view_finish(&view);
    if (record->readable) { /* else the zone-file form above is this already */
        uridoa_record raw = *record;
        raw.readable = false;
        g_autofree char *generic = uridoa_record_format(&raw);
        put_format("%*s", BELOW_BYTES_INDENT, "");
        put_styled(STYLE_FAINT, "Wire bytes    ");
        put("  ");
        put_fitted(BELOW_BYTES_INDENT + strlen("Wire bytes      "), STYLE_PLAIN, generic);
    }
    put_findings(record, totals);
}

static void show_number(hex_view *view, size_t size, const char *label, uint32_t number,
                        const char *explanation)
{
    g_autofree char *value = g_strdup_printf("%" G_GUINT32_FORMAT, number);
    hex_view_field(view, view->end + size, label, value, explanation);
}

static void show_header(hex_view *view, const uridoa_message *message)
{
    static const struct {
        unsigned bit;
        const char *name;
        const char *meaning;
    } flags[] = {
        {URIDOA_FLAG_AA, "AA", "the server is authoritative"},
        {URIDOA_FLAG_TC, "TC", "truncated; ask again over TCP"},
        {URIDOA_FLAG_RD, "RD", "recursion desired"},
        {URIDOA_FLAG_RA, "RA", "recursion available"},
        {URIDOA_FLAG_AD, "AD", "authentic data, by DNSSEC"},
        {URIDOA_FLAG_CD, "CD", "checking disabled"},
    };
    char spare[2][URIDOA_MNEMONIC_SIZE];
    g_autofree char *kind = g_strdup_printf(
        "%s, %s, %s", (message->flags & URIDOA_FLAG_QR) != 0 ? "response" : "query",
        uridoa_opcode_name(message->opcode, spare[0]), uridoa_rcode_name(message->rcode, spare[1]));
    show_number(view, 2, "ID", message->id, "Pairs a response with its query");
    hex_view_field(view, view->end + 2, "Flags", kind, "");
    for (size_t row = 0; row < G_N_ELEMENTS(flags); row++) {
        if ((message->flags & flags[row].bit) != 0) {
            hex_view_part(view, flags[row].name, flags[row].meaning);
        }
    }
    for (uridoa_section section = 0; section < URIDOA_SECTION_COUNT; section++) {
        g_autofree char *label = g_strdup_printf("Entries in the %s section",
                                                 uridoa_section_name(section, message->opcode));
        show_number(view, 2, label, message->counts[section], "");
    }
}

static void show_entry_head(hex_view *view, const uridoa_message *message, const uridoa_rr *rr)
{
    uridoa_name owner;
    char text[URIDOA_NAME_TEXT_SIZE];
    uridoa_rr_owner(message, rr, &owner);
    hex_view_field(view, range_end(rr->owner), "Name", uridoa_name_format(&owner, text),
                   rr->owner.length != owner.length
                       ? "Its last two bytes point back to the rest of it"
                       : "Each label has its length before it; 00 ends the name");
    hex_view_field(view, view->end + 2, "Type", say_type(rr->type).text, "");
    if (rr->type == URIDOA_TYPE_OPT && rr->section != URIDOA_QUESTION) {
        show_number(view, 2, "UDP size", rr->rr_class,
                    "The largest message that the sender takes (EDNS)");
        hex_view_field(view, view->end + 4, "EDNS flags", message->dnssec_ok ? "DO" : "none",
                       "DO asks for DNSSEC signatures");
    } else {
        hex_view_field(view, view->end + 2, "Class", say_class(rr->rr_class).text, "");
        if (rr->section != URIDOA_QUESTION) {
            show_number(view, 4, "TTL", rr->ttl, "For how many seconds it may be cached");
        }
    }
    if (rr->section != URIDOA_QUESTION) {
        show_number(view, 2, "RDATA length", rr->rdata.length, "");
    }
}

static void put_section_title(hex_view *view, const char *name)
{
    g_autofree char *title = g_strdup_printf("%c%s", g_ascii_toupper(*name), name + 1);
    hex_view_flush(view);
    put("\n");
    put_styled(STYLE_HEADING, title);
    put("\n");
}

static void show_entries(hex_view *view, const uridoa_message *message,
                         const uridoa_member *members)
{
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        put_section_title(view, uridoa_section_name(rr.section, message->opcode));
        show_entry_head(view, message, &rr);
        if (rr.section != URIDOA_QUESTION && uridoa_rr_is_ours(message, &rr)) {
            uridoa_record record;
            uridoa_member_decode(&record, message, members);
            show_rdata(view, &record, &members++->choice);
        } else if (rr.rdata.length > 0) {
            hex_view_field(view, range_end(rr.rdata), "RDATA",
                           say_count(rr.rdata.length, "byte").text, "");
        }
    }
}

void decode_put_message(const uridoa_message *message, size_t size,
                        const uridoa_thresholds *thresholds, decode_totals *totals)
{
    static const char *const titles[] = {[URIDOA_WHOLE] = "after the message",
                                         [URIDOA_CUT_SHORT] = "cut short",
                                         [URIDOA_MALFORMED] = "malformed"};
    g_autofree uridoa_member *members = g_new(uridoa_member, message->our_records + 1U);
    g_autofree char *title = g_strdup_printf("DNS message, %s", say_count(size, "byte").text);
    uridoa_message_members(message, thresholds, members);
    put_styled(STYLE_HEADING, title);
    put("\n");
    hex_view view;
    hex_view_init(&view, message->bytes, 0);
    if (message->end > 0) {
        put_section_title(&view, "header");
        show_header(&view, message);
    }
    show_entries(&view, message, members);
    if (message->end < size || message->status != URIDOA_WHOLE) {
        put_section_title(&view, titles[message->status]);
        hex_view_field(&view, size, "Not read", say_count(size - message->end, "byte").text,
                       message->fault != NULL ? message->fault : "");
    }
    hex_view_finish(&view);

    totals->unreadable += message->status != URIDOA_WHOLE;
    for (size_t at = 0; at < message->our_records; at++) {
        uridoa_record record;
        uridoa_member_decode(&record, message, &members[at]);
        put_findings(&record, totals);
    }
}

static void add_uri_part(grid *rows, const char *label, const char *text, uridoa_range range,
                         const char *meaning)
{
    grid_cell(rows, STYLE_HEADING, "%s", label);
    grid_cell(rows, STYLE_PLAIN, "[%.*s]", (int)range.length, text + range.offset);
    grid_cell(rows, STYLE_PLAIN, "%s", meaning);
}

static void add_uri_number(grid *rows, const char *label, const char *text, uridoa_range range,
                           phrase name, uint16_t number)
{
    g_autofree char *meaning =
        g_strdup_printf("%s (%u)%s", name.text, number, range.length > 0 ? "" : ", the default");
    add_uri_part(rows, label, text, range, meaning);
}

void decode_put_dns_uri(const uridoa_dns_uri *uri, const char *text)
{
    char name[URIDOA_NAME_TEXT_SIZE];
    put_styled(STYLE_HEADING, "DNS URI (RFC 4501), which names a record set");
    put("\n\n");
    grid rows;
    grid_init(&rows, "lll");
    add_uri_part(&rows, "Server", text, uri->host,
                 uri->host.length > 0 ? "the one to ask" : "none, so the client's own resolver");
    if (uri->port.length > 0) {
        add_uri_part(&rows, "Port", text, uri->port, "");
    }
    add_uri_part(&rows, "Name", text, uri->name_range, uridoa_name_format(&uri->name, name));
    add_uri_number(&rows, "Class", text, uri->class_range, say_class(uri->rr_class), uri->rr_class);
    add_uri_number(&rows, "Type", text, uri->type_range, say_type(uri->type), uri->type);
    grid_put(&rows, 2);

    g_autoptr(GByteArray) wire =
        g_byte_array_append(g_byte_array_new(), uri->name.wire, uri->name.length);
    const uint16_t numbers[] = {GUINT16_TO_BE(uri->type), GUINT16_TO_BE(uri->rr_class)};
    g_byte_array_append(wire, (const uint8_t *)numbers, sizeof numbers);
    hex_view view;
    hex_view_init(&view, wire->data, 0);
    put_section_title(&view, "as a question on the wire");
    hex_view_field(&view, uri->name.length, "Name", name, "");
    hex_view_field(&view, view.end + 2, "Type", say_type(uri->type).text, "");
    hex_view_field(&view, view.end + 2, "Class", say_class(uri->rr_class).text, "");
    hex_view_finish(&view);
    if (uri->unknown_element.length > 0) {
        put("\n");
        explain_put_headline(URIDOA_URI_DNS_UNKNOWN_QUERY, NULL);
        explain_put_remedy(URIDOA_URI_DNS_UNKNOWN_QUERY);
    }
}
