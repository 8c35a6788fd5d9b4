#include "uridoa/signature.h"

#include "cursor.h"

enum { YEAR_2000 = 946684800 };

bool uridoa_signature_read(uridoa_signature *signature, const uint8_t *bytes, uridoa_range rdata)
{
    cursor in = cursor_within(bytes, rdata);
    signature->type_covered = cursor_u16(&in);
    signature->algorithm = cursor_u8(&in);
    signature->labels = cursor_u8(&in);
    cursor_u32(&in); /* the original TTL */
    signature->expiration = cursor_u32(&in);
    signature->inception = cursor_u32(&in);
    signature->key_tag = cursor_u16(&in);
    if (in.failed || !uridoa_name_read(&signature->signer, bytes, in.end, in.at)) {
        return false;
    }
    uridoa_name_lower(&signature->signer);
    return true;
}

/* The dates wrap round, and are compared as serial numbers (RFC 1982). */
uridoa_findings uridoa_signature_check_dates(const uridoa_signature *signature, uint64_t seconds)
{
    if (seconds < YEAR_2000) {
        return 0;
    }
    if ((int32_t)(signature->expiration - (uint32_t)seconds) < 0) {
        return uridoa_finding_bit(URIDOA_DNSSEC_EXPIRED);
    }
    return (int32_t)((uint32_t)seconds - signature->inception) < 0
               ? uridoa_finding_bit(URIDOA_DNSSEC_NOT_YET_VALID)
               : 0;
}

uridoa_findings uridoa_signatures_out_of_date(uridoa_findings each)
{
    uridoa_findings expired = each & uridoa_finding_bit(URIDOA_DNSSEC_EXPIRED);
    return expired != 0 ? expired : each;
}
