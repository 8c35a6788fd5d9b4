#include "text/record_line.h"

#include <ldns/ldns.h>
#include <string.h>

static bool is_ours(uint16_t type)
{
    return type == URIDOA_TYPE_URI || type == URIDOA_TYPE_DOA || type == URIDOA_TYPE_NAPTR;
}

static bool covers_ours(const char *rdata)
{
    uint16_t type = 0;
    rdata += strspn(rdata, " \t\n(");
    if (g_str_has_prefix(rdata, "\\#")) {
        return true;
    }
    return uridoa_type_parse(rdata, strcspn(rdata, " \t\n"), &type) &&
           (is_ours(type) || type == URIDOA_TYPE_DNSKEY || type == URIDOA_TYPE_DS);
}

static bool read_with_ldns(uridoa_zone_reader *reader, const char *type, const char *rdata)
{
    /* ldns 1.8 has no name for DOA. */
    g_autoptr(GString) text = g_string_new(rdata + strspn(rdata, " \t"));
    if (g_ascii_strncasecmp(text->str, "DOA", strlen("DOA")) == 0) {
        g_string_prepend(g_string_erase(text, 0, (gssize)strlen("DOA")), "TYPE259");
    }
    g_autofree char *whole = g_strconcat(". 0 IN ", type, " ", text->str, NULL);
    ldns_rdf *origin = ldns_dname_new_frm_data(reader->origin.length, reader->origin.wire);
    ldns_buffer *wire = ldns_buffer_new(LDNS_MIN_BUFLEN);
    ldns_rr *rr = NULL;
    bool read = ldns_rr_new_frm_str(&rr, whole, 0, origin, NULL) == LDNS_STATUS_OK &&
                ldns_rr_rdata2buffer_wire(wire, rr) == LDNS_STATUS_OK &&
                ldns_buffer_position(wire) <= URIDOA_RDATA_MAX;
    if (read) {
        reader->rdata_length = (uint16_t)ldns_buffer_position(wire);
        memcpy(reader->rdata, ldns_buffer_begin(wire), reader->rdata_length);
    }
    ldns_rr_free(rr);
    ldns_buffer_free(wire);
    ldns_rdf_deep_free(origin);
    return read;
}

static line_kind read_dnssec(uridoa_zone_reader *reader, const GString *line,
                             const zone_entry *entry, uridoa_error *error)
{
    bool signature = reader->type == URIDOA_TYPE_RRSIG;
    const char *rdata = line->str + entry->rdata_offset;
    char spare[URIDOA_MNEMONIC_SIZE];
    if (signature && !covers_ours(rdata)) {
        return LINE_OTHER;
    }
    if (read_with_ldns(reader, uridoa_type_name(reader->type, spare), rdata)) {
        return LINE_RECORD;
    }
    *error = (uridoa_error){"this key or signature cannot be read", entry->rdata_offset + 1};
    return LINE_BROKEN;
}

line_kind record_line_read(uridoa_zone_reader *reader, const GString *line, bool with_dnssec,
                           zone_entry *entry, uridoa_error *error)
{
    if (zone_read_entry(reader, line->str, line->len, entry, error)) {
        return LINE_RECORD;
    }
    if (error->message != NULL) {
        return is_ours(reader->type) ? LINE_BROKEN : LINE_FOREIGN;
    }
    if (with_dnssec && (reader->type == URIDOA_TYPE_RRSIG || reader->type == URIDOA_TYPE_DNSKEY ||
                        reader->type == URIDOA_TYPE_DS)) {
        return read_dnssec(reader, line, entry, error);
    }
    return reader->type != 0 ? LINE_OTHER : LINE_EMPTY;
}

line_kind record_line_read_rdata(uridoa_zone_reader *reader, const GString *line, uint16_t type,
                                 bool *guessed, uridoa_error *error)
{
    static const uint16_t types[] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA, URIDOA_TYPE_NAPTR};
    bool generic = g_str_has_prefix(line->str + strspn(line->str, " \t("), "\\#");
    *error = (uridoa_error){0};
    *guessed = generic && type == 0;
    for (size_t row = 0; row < G_N_ELEMENTS(types); row++) {
        reader->type = type != 0 ? type : types[row];
        uridoa_error failure;
        if (zone_read_rdata(reader, line->str, line->len, &failure)) {
            if (*guessed || (type == 0 && reader->type == URIDOA_TYPE_NAPTR)) {
                reader->type = text_guess_type(reader->rdata, reader->rdata_length);
            }
            *error = (uridoa_error){reader->type != 0 ? NULL
                                                      : "this is plausible as none of URI, NAPTR "
                                                        "and DOA; name its type, as in: decode URI",
                                    0};
            return reader->type != 0 ? LINE_RECORD : LINE_BROKEN;
        }
        /* Of several readings that fail, the one that got furthest is most likely the one meant. */
        if (error->message == NULL || failure.offset > error->offset) {
            *error = failure;
        }
    }
    return LINE_BROKEN;
}
