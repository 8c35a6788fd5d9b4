/* What is the same for every record type. */
#include "rdata.h"
#include "uridoa/registry.h"

#include <string.h>

const rdata_type *rdata_type_of(uint16_t type)
{
    switch (type) {
    case URIDOA_TYPE_URI:
        return &uri_type;
    case URIDOA_TYPE_DOA:
        return &doa_type;
    case URIDOA_TYPE_NAPTR:
        return &naptr_type;
    default:
        return NULL;
    }
}

/* The record's layout is released. So the findings without a bit are kept as a set in the last
 * three culprits, whose bits are marks and not findings. */
#define LATER_FINDINGS(record) (&(record)->culprits[URIDOA_FINDING_BITS])
_Static_assert(sizeof(uridoa_finding_set) ==
                   (URIDOA_FINDING_CAPACITY - URIDOA_FINDING_BITS) * sizeof(uridoa_range),
               "the set fills them");

uridoa_finding_set uridoa_record_findings(const uridoa_record *record)
{
    uridoa_finding_set found;
    memcpy(&found, LATER_FINDINGS(record), sizeof found);
    found.words[0] |= record->findings;
    return found;
}

uridoa_range uridoa_record_culprit(const uridoa_record *record, uridoa_finding finding)
{
    return uridoa_finding_bit(finding) != 0 ? record->culprits[finding] : record->rr.rdata;
}

void record_report(uridoa_record *record, uridoa_finding finding, uridoa_range culprit)
{
    if (uridoa_finding_bit(finding) != 0) {
        record->findings |= uridoa_finding_bit(finding);
        record->culprits[finding] = culprit;
        return;
    }
    uridoa_finding_set later;
    memcpy(&later, LATER_FINDINGS(record), sizeof later);
    uridoa_finding_set_add(&later, finding);
    memcpy(LATER_FINDINGS(record), &later, sizeof later);
}

void record_clear_findings(uridoa_record *record)
{
    record->findings = 0;
    memset(LATER_FINDINGS(record), 0, sizeof(uridoa_finding_set));
}

void uridoa_record_add_finding(uridoa_record *record, uridoa_finding finding)
{
    record_report(record, finding, record->rr.rdata);
}

void record_suspect(uridoa_record *record, uridoa_finding finding, uridoa_range culprit)
{
    record->suspects |= uridoa_finding_bit(finding);
    record->culprits[finding] = culprit;
}

/* True if the name ends in the same two or more labels twice. */
static bool repeats_its_domain(const uridoa_name *name)
{
    for (cursor in = cursor_over(name->wire, name->length); cursor_peek(&in) != 0;
         cursor_string(&in)) {
        size_t both = cursor_left(&in) - 1;
        const uint8_t *first = cursor_here(&in);
        if (both % 2 != 0 || memcmp(first, first + both / 2, both / 2) != 0) {
            continue;
        }
        cursor half = cursor_over(first, both / 2);
        unsigned labels = 0;
        for (; cursor_left(&half) > 0; labels++) {
            cursor_string(&half);
        }
        if (labels >= 2 && !half.failed) {
            return true;
        }
    }
    return false;
}

void uridoa_record_decode(uridoa_record *record, const uint8_t *bytes, const uridoa_rr *rr,
                          const uridoa_name *owner)
{
    *record = (uridoa_record){.bytes = bytes, .rr = *rr};
    if (owner != NULL) {
        record->owner = *owner;
        uridoa_name_lower(&record->owner);
    }
    if (repeats_its_domain(&record->owner)) {
        record_report(record, URIDOA_URI_OWNER_REPEATED, rr->owner);
    }
    const rdata_type *type = rdata_type_of(rr->type);
    if (type != NULL) {
        type->decode(record, cursor_within(bytes, rr->rdata));
    }
}

void uridoa_record_decode_rdata(uridoa_record *record, uint16_t type, const uint8_t *rdata,
                                uint16_t length, const uridoa_name *owner)
{
    uridoa_rr rr = {.section = URIDOA_ANSWER, .type = type, .rr_class = URIDOA_CLASS_IN};
    rr.whole = rr.rdata = range_between(0, length);
    uridoa_record_decode(record, rdata, &rr, owner);
}

bool uridoa_record_is_usable(const uridoa_record *record)
{
    return record->readable &&
           !uridoa_finding_set_reaches(uridoa_record_findings(record), URIDOA_ERROR);
}

const uridoa_target *uridoa_record_target(const uridoa_record *record)
{
    static const uridoa_target none = {.kind = URIDOA_TARGET_INVALID};
    if (record->rr.type == URIDOA_TYPE_URI) {
        return &record->uri.target;
    }
    return record->rr.type == URIDOA_TYPE_DOA ? &record->doa.reference : &none;
}

const char *uridoa_record_problem(const uridoa_record *record, uridoa_finding finding)
{
    switch (finding) {
    case URIDOA_URI_KRB5SRV:
    case URIDOA_URI_DNS_SYNTAX:
    case URIDOA_URI_TARGET_SYNTAX:
    case URIDOA_URI_TARGET_AUTHORITY:
    case URIDOA_DOA_DATA_URI:
        return uridoa_record_target(record)->problem;
    default:
        return NULL;
    }
}

char *uridoa_record_explain(const uridoa_record *record, uridoa_finding finding)
{
    const char *problem = uridoa_record_problem(record, finding);
    return g_strconcat(uridoa_finding_describe(finding)->message, problem != NULL ? ": " : NULL,
                       problem, NULL);
}

char *uridoa_record_format(const uridoa_record *record)
{
    uridoa_range rdata = record->rr.rdata;
    GString *out = g_string_sized_new(2 * (size_t)rdata.length);
    if (record->readable) {
        rdata_type_of(record->rr.type)->format(record, out);
    } else {
        g_string_printf(out, "\\# %" G_GUINT32_FORMAT "%s", rdata.length,
                        rdata.length > 0 ? " " : "");
        for (size_t at = rdata.offset; at < range_end(rdata); at++) {
            g_string_append_printf(out, "%02X", record->bytes[at]);
        }
    }
    return g_string_free(out, FALSE);
}

void rdata_read(lexer *lex, uint16_t type)
{
    if (lexer_accept(lex, "\\#")) {
        lexer_put_generic(lex);
    } else if (rdata_type_of(type) != NULL) {
        rdata_type_of(type)->parse(lex);
    } else {
        lexer_fail(lex, "the type is not URI, DOA or NAPTR", lex->in.at);
    }
}

bool uridoa_rdata_parse(uint16_t type, const char *text, size_t length,
                        uint8_t rdata[URIDOA_RDATA_MAX], uint16_t *rdata_length,
                        uridoa_error *error)
{
    lexer lex = {.in = cursor_over((const uint8_t *)text, length), .single_record = true};
    lex.rdata = rdata;
    rdata_read(&lex, type);
    bool read = lexer_end_record(&lex);
    *rdata_length = (uint16_t)lex.rdata_length;
    *error = lex.error;
    return read;
}

void uridoa_record_fields(const uridoa_record *record, const uridoa_choice *choice,
                          uridoa_field_visitor *visit, void *context)
{
    field_writer out = {.bytes = record->bytes, .visit = visit, .context = context};
    const uridoa_rr *rr = &record->rr;
    if (rdata_type_of(rr->type) != NULL) {
        rdata_type_of(rr->type)->describe(&out, record);
    }
    out.part = false;
    if (choice != NULL && choice->rank > 0) {
        field_put(&out,
                  (uridoa_field){.id = URIDOA_FIELD_RANK,
                                 .range = record->uri.priority_range,
                                 .number = choice->rank,
                                 .derived = true,
                                 .meaning = choice->rank == 1 ? "tried first" : "a fallback"});
        field_put(&out, (uridoa_field){.id = URIDOA_FIELD_PROBABILITY,
                                       .range = record->uri.weight_range,
                                       .fraction = choice->probability,
                                       .derived = true});
    }
    if (record->owner.length > 0) {
        field_put_name(&out, URIDOA_FIELD_OWNER, rr->owner, &record->owner);
        field_put_address(&out, rr, &record->owner);
    }
    g_autofree char *presentation = uridoa_record_format(record);
    field_put_derived(&out, URIDOA_FIELD_RDATA, rr->rdata, presentation);
}
