/* The NAPTR record (RFC 3403), whose flag D leads to URI records (draft-faltstrom-uri-10). */
#include "name_walk.h"
#include "rdata.h"

static bool has_flag(const uint8_t *bytes, uridoa_range flags, const char *letter_in_both_cases)
{
    cursor in = cursor_within(bytes, flags);
    return scan_until(&in, letter_in_both_cases).length < flags.length;
}

static bool read_fields(uridoa_naptr *naptr, cursor rdata)
{
    naptr->order = cursor_field_u16(&rdata, &naptr->order_range);
    naptr->preference = cursor_field_u16(&rdata, &naptr->preference_range);
    naptr->flags = cursor_string(&rdata);
    naptr->services = cursor_string(&rdata);
    naptr->regexp = cursor_string(&rdata);
    naptr->replacement_range = range_between(rdata.at, rdata.end);
    naptr->flag_d = has_flag(rdata.bytes, naptr->flags, "Dd");
    naptr->flag_s = has_flag(rdata.bytes, naptr->flags, "Ss");
    /* Senders must not compress the replacement, but some do (RFC 3597, section 4). */
    return name_walk(&rdata, &naptr->replacement) == NULL && !rdata.failed &&
           cursor_left(&rdata) == 0;
}

/* Inlined, its large struct would slow the walk of every message. */
__attribute__((noinline)) bool naptr_has_flag_d(const uint8_t *bytes, uridoa_range rdata)
{
    uridoa_naptr naptr;
    return read_fields(&naptr, cursor_within(bytes, rdata)) && naptr.flag_d;
}

/* The draft has the client add the service labels; in the RFC's example they are there already. */
static void follow_flag_d(uridoa_record *record)
{
    uridoa_naptr *naptr = &record->naptr;
    uridoa_service present;
    uridoa_name labels;
    uridoa_service_split(&present, &naptr->replacement);
    if (naptr->regexp.length > 0) {
        record_report(record, URIDOA_NAPTR_D_REGEXP, naptr->regexp);
    }
    if (naptr->replacement.length == 1) {
        record_report(record, URIDOA_NAPTR_D_NO_REPLACEMENT, naptr->replacement_range);
    } else if (present.form != URIDOA_SERVICE_NONE) {
        record_report(record, URIDOA_NAPTR_D_SERVICE_LABELS, naptr->replacement_range);
        naptr->next = naptr->replacement;
    } else if (naptr->services.length == 0) {
        naptr->next = naptr->replacement;
    } else if (uridoa_service_parse(&labels, (const char *)record->bytes + naptr->services.offset,
                                    naptr->services.length)) {
        uridoa_name_join(&naptr->next, &labels, &naptr->replacement);
    }
    uridoa_name_lower(&naptr->next);
}

static void decode(uridoa_record *record, cursor rdata)
{
    record->naptr = (uridoa_naptr){0};
    record->readable = read_fields(&record->naptr, rdata);
    if (record->readable && record->naptr.flag_d) {
        follow_flag_d(record);
    }
}

uint16_t uridoa_naptr_expand(const uridoa_record *record, uint8_t rdata[URIDOA_NAPTR_RDATA_MAX])
{
    uridoa_name replacement = record->naptr.replacement;
    size_t head = record->naptr.replacement_range.offset - record->rr.rdata.offset;
    uridoa_name_lower(&replacement);
    memcpy(rdata, record->bytes + record->rr.rdata.offset, head);
    memcpy(rdata + head, replacement.wire, replacement.length);
    return (uint16_t)(head + replacement.length);
}

static void format(const uridoa_record *record, GString *out)
{
    const uridoa_naptr *naptr = &record->naptr;
    const uridoa_range strings[] = {naptr->flags, naptr->services, naptr->regexp};
    char replacement[URIDOA_NAME_TEXT_SIZE];
    append_number(out, naptr->order);
    append_number(out, naptr->preference);
    for (size_t string = 0; string < G_N_ELEMENTS(strings); string++) {
        append_quoted(out, record->bytes, strings[string]);
        g_string_append_c(out, ' ');
    }
    g_string_append(out, uridoa_name_format(&naptr->replacement, replacement));
}

static void parse(lexer *lex)
{
    lexer_put_number(lex, 2, "expected the order, a number up to 65535");
    lexer_put_number(lex, 2, "expected the preference, a number up to 65535");
    lexer_put_string(lex, "expected the flags, such as \"D\"");
    lexer_put_string(lex, "expected the services");
    lexer_put_string(lex, "expected the regexp, or \"\" for none");
    lexer_put_name(lex, "expected the replacement, or . for none");
}

static void describe(field_writer *out, const uridoa_record *record)
{
    const uridoa_naptr *naptr = &record->naptr;
    char replacement[URIDOA_NAME_TEXT_SIZE];
    field_put_number(out, URIDOA_FIELD_ORDER, naptr->order_range, naptr->order, NULL);
    field_put_number(out, URIDOA_FIELD_PREFERENCE, naptr->preference_range, naptr->preference,
                     NULL);
    if (!record->readable) {
        return;
    }
    field_put(out, (uridoa_field){.id = URIDOA_FIELD_NAPTR_FLAGS, .range = naptr->flags});
    field_put(out, (uridoa_field){.id = URIDOA_FIELD_NAPTR_SERVICES, .range = naptr->services});
    field_put(out, (uridoa_field){.id = URIDOA_FIELD_REGEXP, .range = naptr->regexp});
    field_put(out, (uridoa_field){.id = URIDOA_FIELD_REPLACEMENT,
                                  .range = naptr->replacement_range,
                                  .text = uridoa_name_format(&naptr->replacement, replacement)});
    if (naptr->next.length > 0) {
        field_put_name(out, URIDOA_FIELD_NEXT, naptr->replacement_range, &naptr->next);
    }
}

const rdata_type naptr_type = {decode, format, parse, describe};
