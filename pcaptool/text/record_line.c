#include "text/record_line.h"

#include <ldns/ldns.h>
#include <string.h>

static bool is_ours(uint16_t type)
{
    return type == URIDOA_TYPE_URI || type == URIDOA_TYPE_DOA || type == URIDOA_TYPE_NAPTR;
}

/* Net::DNS leaves the quotes out, and a shell takes them. False unless the error is that. */
static bool quote_target(GString *line, const uridoa_error *error)
{
    const char *target = line->str + error->offset;
    if (!g_str_has_prefix(error->message, "expected the target") || !g_ascii_isalpha(*target)) {
        return false;
    }
    g_string_insert_c(line, (gssize)(error->offset + strcspn(target, " \t\n")), '"');
    g_string_insert_c(line, (gssize)error->offset, '"');
    return true;
}

/* What follows the type's name, or NULL. */
static const char *find_rdata(const char *line, const char *type)
{
    for (const char *at = line; *at != '\0'; at++) {
        if (g_ascii_isspace(*at) && g_ascii_strncasecmp(at + 1, type, strlen(type)) == 0 &&
            g_ascii_isspace(at[1 + strlen(type)])) {
            return at + 1 + strlen(type);
        }
    }
    return NULL;
}

static bool covers_ours(const char *rdata)
{
    uint16_t type = 0;
    rdata += strspn(rdata, " \t\n(");
    return uridoa_type_parse(rdata, strcspn(rdata, " \t\n"), &type) &&
           (is_ours(type) || type == URIDOA_TYPE_DNSKEY);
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

static line_kind read_dnssec(uridoa_zone_reader *reader, const GString *line, uridoa_error *error)
{
    bool signature = reader->type == URIDOA_TYPE_RRSIG;
    const char *type = signature ? "RRSIG" : "DNSKEY";
    const char *rdata = find_rdata(line->str, type);
    if (rdata == NULL || (signature && !covers_ours(rdata))) {
        return LINE_OTHER;
    }
    if (read_with_ldns(reader, type, rdata)) {
        return LINE_RECORD;
    }
    *error =
        (uridoa_error){"this key or signature cannot be read", (size_t)(rdata + 1 - line->str)};
    return LINE_BROKEN;
}

static bool read_zone_line(uridoa_zone_reader *reader, const GString *line, uridoa_error *error)
{
    reader->text = line->str;
    reader->length = line->len;
    reader->offset = 0;
    reader->type = 0;
    return uridoa_zone_next(reader, error);
}

line_kind record_line_read(uridoa_zone_reader *reader, GString *line, bool with_dnssec,
                           uridoa_error *error)
{
    if (read_zone_line(reader, line, error)) {
        return LINE_RECORD;
    }
    if (error->message == NULL) {
        if (with_dnssec &&
            (reader->type == URIDOA_TYPE_RRSIG || reader->type == URIDOA_TYPE_DNSKEY)) {
            return read_dnssec(reader, line, error);
        }
        return reader->type != 0 ? LINE_OTHER : LINE_EMPTY;
    }
    uridoa_error again;
    if (quote_target(line, error) && read_zone_line(reader, line, &again)) {
        return LINE_RECORD;
    }
    return is_ours(reader->type) ? LINE_BROKEN : LINE_FOREIGN;
}

static bool parse_rdata(uridoa_zone_reader *reader, const GString *line, uridoa_error *error)
{
    return uridoa_rdata_parse(reader->type, line->str, line->len, reader->rdata,
                              &reader->rdata_length, error);
}

line_kind record_line_read_rdata(uridoa_zone_reader *reader, GString *line, uint16_t type,
                                 bool *guessed, uridoa_error *error)
{
    static const uint16_t types[] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA, URIDOA_TYPE_NAPTR};
    bool generic = g_str_has_prefix(line->str + strspn(line->str, " \t("), "\\#");
    *error = (uridoa_error){0};
    *guessed = generic && type == 0;
    for (size_t row = 0; row < G_N_ELEMENTS(types); row++) {
        reader->type = type != 0 ? type : types[row];
        uridoa_error failure;
        g_autoptr(GString) quoted = g_string_new_len(line->str, (gssize)line->len);
        uridoa_error again;
        if (parse_rdata(reader, line, &failure) ||
            (quote_target(quoted, &failure) && parse_rdata(reader, quoted, &again))) {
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
