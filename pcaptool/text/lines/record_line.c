#include "text/lines/record_line.h"

#include <ldns/ldns.h>
#include <string.h>

/* The word of the RDATA with this index, up to the end of the line. Comments are passed over. */
static const char *find_word(const char *rdata, unsigned index)
{
    for (const char *at = rdata;; at += strcspn(at, " \t\n();")) {
        for (at += strspn(at, " \t\n()"); *at == ';'; at += strspn(at, " \t\n()")) {
            at += strcspn(at, "\n");
        }
        if (index-- == 0 || *at == '\0') {
            return at;
        }
    }
}

static bool parse_type(const char *word, uint16_t *type)
{
    return uridoa_type_parse(word, strcspn(word, " \t\n();"), type);
}

static bool may_be_wanted(const char *word, bool with_aliases)
{
    uint16_t type = 0;
    return g_str_has_prefix(word, "\\#") ||
           (parse_type(word, &type) && (type_is_ours(type) || type_is_of_keys(type) ||
                                        (with_aliases && type == URIDOA_TYPE_CNAME)));
}

/* A lost line break, or a blank before an owner such as "ns", makes one of ours the RDATA of
 * another type. */
static bool begins_our_record(const char *word, const char *next)
{
    uint16_t type = 0;
    return strchr("UuDdTt", *word) != NULL &&
           (g_ascii_isdigit(*next) || *next == '\\' || *next == '"') && parse_type(word, &type) &&
           (type == URIDOA_TYPE_URI || type == URIDOA_TYPE_DOA);
}

/* A sentence reads as a record too, if one of its first words is a type such as "a" or "key". */
static bool speaks_of_ours(const char *word, const char *next)
{
    (void)next;
    enum { LENGTH = sizeof "URI" - 1 };
    return (strncmp(word, "URI", LENGTH) == 0 || strncmp(word, "DOA", LENGTH) == 0) &&
           !g_ascii_isalnum(word[LENGTH]) && strcspn(word + LENGTH, " \t\n();") <= 1;
}

/* The first word outside quotes that fits, or NULL. */
static const char *find_within(const char *rdata, bool (*fits)(const char *word, const char *next))
{
    for (const char *at = rdata; *(at = find_word(at, 0)) != '\0';) {
        const char *next = *at != '"' ? find_word(at, 1) : NULL;
        if (next == NULL) {
            for (next = at + 1; *next != '"' && *next != '\0';
                 next += 1 + (*next == '\\' && next[1] != '\0')) {
            }
            next += *next == '"';
        } else if (fits(at, next)) {
            return at;
        }
        at = next;
    }
    return NULL;
}

static bool lists_types(uint16_t type)
{
    enum { TYPE_NXT = 30, TYPE_NSEC3 = 50, TYPE_CSYNC = 62 };
    return type == URIDOA_TYPE_NSEC || type == TYPE_NSEC3 || type == TYPE_CSYNC || type == TYPE_NXT;
}

/* For a line that has been read as a record of a type that is not ours. */
static line_kind check_other(uint16_t type, const GString *line, const char *rdata, bool may_guess,
                             uridoa_error *error)
{
    enum { TYPE_SIG = 24, TYPE_CERT = 37 };
    if (type == URIDOA_TYPE_RRSIG || type == TYPE_SIG) {
        return LINE_OTHER;
    }
    /* URI is also a kind of certificate (RFC 4398, section 2.1). */
    rdata = type == TYPE_CERT ? find_word(rdata, 1) : rdata;
    const char *within = find_within(rdata, begins_our_record);
    line_kind kind = LINE_BROKEN;
    if (within == NULL && may_guess && !lists_types(type)) {
        within = find_within(rdata, speaks_of_ours);
        kind = LINE_FOREIGN;
    }
    if (within == NULL) {
        return LINE_OTHER;
    }
    *error = (uridoa_error){"this is inside a record of another type, so it is not checked; "
                            "look for a blank before the owner, or a missing line break",
                            (size_t)(within - line->str)};
    return kind;
}

void record_line_read_soa(const GString *line, const zone_entry *entry, uint32_t *serial,
                          uint32_t *minimum)
{
    enum { SERIAL = 2, MINIMUM = 6 };
    const char *end = NULL;
    const char *rdata = line->str + entry->rdata_offset;
    *serial = (uint32_t)g_ascii_strtoull(find_word(rdata, SERIAL), NULL, 10);
    g_autofree char *word =
        g_strndup(find_word(rdata, MINIMUM), strcspn(find_word(rdata, MINIMUM), " \t\n();"));
    *minimum = ldns_str2period(word, &end);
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
                             const zone_entry *entry, bool with_aliases, uridoa_error *error)
{
    bool signature = reader->type == URIDOA_TYPE_RRSIG;
    const char *rdata = line->str + entry->rdata_offset;
    char spare[URIDOA_MNEMONIC_SIZE];
    if (signature && !may_be_wanted(find_word(rdata, 0), with_aliases)) {
        return LINE_OTHER;
    }
    /* Unbound's file also lists keys that are not trusted yet, or no longer (RFC 5011, section 4).
     */
    const char *state = strstr(rdata, ";;state=");
    if (state != NULL && strchr("23", state[strlen(";;state=")]) == NULL) {
        return LINE_OTHER;
    }
    if (read_with_ldns(reader, uridoa_type_name(reader->type, spare), rdata)) {
        return LINE_RECORD;
    }
    *error = (uridoa_error){"this key or signature cannot be read", entry->rdata_offset + 1};
    return LINE_BROKEN;
}

line_kind record_line_read(uridoa_zone_reader *reader, const GString *line, line_rules rules,
                           zone_entry *entry, uridoa_error *error)
{
    if (zone_read_entry(reader, line->str, line->len, rules.may_guess, entry, error)) {
        return LINE_RECORD;
    }
    if (error->message != NULL) {
        return type_is_ours(reader->type) ? LINE_BROKEN : LINE_FOREIGN;
    }
    if (rules.with_dnssec && (reader->type == URIDOA_TYPE_RRSIG || type_is_of_keys(reader->type))) {
        return read_dnssec(reader, line, entry, rules.with_aliases, error);
    }
    if (rules.with_aliases && reader->type == URIDOA_TYPE_CNAME &&
        read_with_ldns(reader, "CNAME", line->str + entry->rdata_offset)) {
        return LINE_RECORD;
    }
    return reader->type != 0 ? check_other(reader->type, line, line->str + entry->rdata_offset,
                                           rules.may_guess, error)
                             : LINE_EMPTY;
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
            *error =
                (uridoa_error){reader->type != 0 ? NULL
                                                 : "this does not look like a URI, NAPTR or DOA "
                                                   "record; name its type, as in: decode URI",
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
