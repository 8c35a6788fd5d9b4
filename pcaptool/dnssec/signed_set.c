#include "dnssec/signed_set.h"

#include "base/bounds.h"
#include "base/bytes.h"

static int compare_rdata(const void *left_item, const void *right_item)
{
    const set_item *left = *(const set_item *const *)left_item;
    const set_item *right = *(const set_item *const *)right_item;
    return left->size != right->size ? left->size - right->size
                                     : memcmp(left->rdata, right->rdata, left->size);
}

void signed_set_append(GByteArray *list, cursor rdata)
{
    append_u16(list, cursor_left(&rdata));
    g_byte_array_append(list, cursor_here(&rdata), (guint)cursor_left(&rdata));
}

/* A zone signs its own keys, and its parent signs its DS records. */
static bool may_sign(const record_set *set, const uridoa_name *signer)
{
    bool is_own = uridoa_name_equal(&set->owner, signer);
    return uridoa_name_is_within(&set->owner, signer) &&
           (is_own ? set->rr.type != URIDOA_TYPE_DS : set->rr.type != URIDOA_TYPE_DNSKEY);
}

/* A repeated record would make a good set fail. Returns how many were left out beyond `most`. */
static size_t append_distinct(GByteArray *packed, GPtrArray *items, size_t most)
{
    g_ptr_array_sort(items, compare_rdata);
    size_t count = 0;
    for (guint at = 0; at < items->len; at++) {
        const set_item *item = items->pdata[at];
        if ((at == 0 || compare_rdata(&items->pdata[at - 1], &items->pdata[at]) != 0) &&
            count++ < most) {
            signed_set_append(packed, cursor_over(item->rdata, item->size));
        }
    }
    return count - MIN(count, most);
}

uint64_t signed_set_time(const record_set *set)
{
    return set->tuple.source_kind != SOURCE_TEXT ? set->stamp.time / SECOND
                                                 : (uint64_t)(g_get_real_time() / G_USEC_PER_SEC);
}

/* The layout: type, class, owner, the size of the records, the records, the signatures, and a byte
 * that says whether there were more. */
uridoa_findings signed_set_pack(GByteArray *packed, const record_set *set, uint64_t seconds)
{
    g_autoptr(GPtrArray) items = g_ptr_array_new();
    g_byte_array_set_size(packed, 0);
    append_u16(packed, set->rr.type);
    append_u16(packed, set->rr.rr_class);
    g_byte_array_append(packed, set->owner.wire, set->owner.length);
    guint size_at = packed->len;
    g_byte_array_set_size(packed, size_at + sizeof(uint32_t));
    for (size_t at = 0; at < set->count; at++) {
        g_ptr_array_add(items, (void *)&set->records[at]);
    }
    /* ldns counts records in 16 bits, and never returns from a larger set. */
    uint8_t has_more = append_distinct(packed, items, LIMIT_SET_RECORDS) > 0;
    uint32_t size = GUINT32_TO_BE(packed->len - size_at - (guint)sizeof size);
    memcpy(packed->data + size_at, &size, sizeof size);

    uridoa_findings faults = 0;
    g_ptr_array_set_size(items, 0);
    for (const set_item *item = set->signatures; item < set->signatures + set->signature_count;
         item++) {
        uridoa_signature signature;
        if (uridoa_signature_read(&signature, item->rdata, range_between(0, item->size)) &&
            may_sign(set, &signature.signer)) {
            uridoa_findings fault = uridoa_signature_check_dates(&signature, seconds);
            faults |= fault;
            if (fault == 0) {
                g_ptr_array_add(items, (void *)item);
            }
        }
    }
    has_more = append_distinct(packed, items, LIMIT_SET_SIGNATURES) > 0 || has_more;
    g_byte_array_append(packed, &has_more, 1);
    if (items->len > 0 || set->signature_count == 0) {
        return 0;
    }
    return faults != 0 ? uridoa_signatures_out_of_date(faults)
                       : uridoa_finding_bit(URIDOA_DNSSEC_BAD_SIGNATURE);
}

signed_set signed_set_unpack(const uint8_t *packed, size_t size)
{
    cursor in = cursor_over(packed, size - 1);
    signed_set set = {.has_more = packed[size - 1] != 0};
    set.type = cursor_u16(&in);
    set.rr_class = cursor_u16(&in);
    uridoa_name_read(&set.owner, packed, size, in.at);
    cursor_skip(&in, set.owner.length);
    set.records = cursor_split(&in, cursor_u32(&in));
    set.signatures = in;
    return set;
}

void signed_set_digest(const signed_set *set, uint8_t digest[SIGNED_SET_DIGEST_SIZE])
{
    gsize size = SIGNED_SET_DIGEST_SIZE;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(sum, set->signatures.bytes, (gssize)set->signatures.at);
    g_checksum_get_digest(sum, digest, &size);
}
