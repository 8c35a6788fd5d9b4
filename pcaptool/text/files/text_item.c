#include "text/files/text_item.h"

#include "cursor.h"

static bool is_printable(const uridoa_record *record, uridoa_range range)
{
    return uridoa_text_is_readable(record->bytes + range.offset, range.length);
}

static bool is_plausible_uri(const uridoa_record *record)
{
    const uridoa_uri *uri = &record->uri;
    return uri->encoding != URIDOA_ENCODING_STANDARD ||
           (uri->target.scheme.length > 1 && is_printable(record, uri->target_range));
}

static bool is_plausible_naptr(const uridoa_record *record)
{
    enum { FLAGS_MOST = 3 };
    const uridoa_naptr *naptr = &record->naptr;
    bool plausible = naptr->flags.length <= FLAGS_MOST &&
                     naptr->replacement_range.length == naptr->replacement.length;
    for (size_t at = naptr->flags.offset; at < range_end(naptr->flags); at++) {
        plausible &= g_ascii_isalnum(record->bytes[at]);
    }
    return plausible && is_printable(record, naptr->services) &&
           is_printable(record, naptr->regexp) &&
           naptr->replacement.length + naptr->regexp.length > 1;
}

/* Nearly any ten bytes are readable as DOA. IANA has given out some 65,000 enterprise numbers. */
static bool is_plausible_doa(const uridoa_record *record)
{
    enum { ENTERPRISE_MOST = 200000, FIRST_PRIVATE_LOCATION = 200, TYPE_MOST = 1 << 24 };
    const uridoa_doa *doa = &record->doa;
    uridoa_findings odd =
        uridoa_findings_at_least(URIDOA_ERROR) | uridoa_finding_bit(URIDOA_DOA_MEDIA_SYNTAX);
    return doa->enterprise <= ENTERPRISE_MOST && (record->findings & odd) == 0 &&
           (doa->media_type.length > 0 ||
            (doa->type < TYPE_MOST &&
             (doa->location <= URIDOA_DOA_HANDLE || doa->location >= FIRST_PRIVATE_LOCATION)));
}

uint16_t text_guess_type(const uint8_t *rdata, size_t length)
{
    static const struct {
        uint16_t type;
        bool (*is_plausible)(const uridoa_record *record);
    } strictest_first[] = {{URIDOA_TYPE_URI, is_plausible_uri},
                           {URIDOA_TYPE_NAPTR, is_plausible_naptr},
                           {URIDOA_TYPE_DOA, is_plausible_doa}};
    for (size_t row = 0; row < G_N_ELEMENTS(strictest_first) && length <= URIDOA_RDATA_MAX; row++) {
        uridoa_record record;
        uridoa_record_decode_rdata(&record, strictest_first[row].type, rdata, (uint16_t)length,
                                   NULL);
        if (record.readable && strictest_first[row].is_plausible(&record)) {
            return strictest_first[row].type;
        }
    }
    return 0;
}
