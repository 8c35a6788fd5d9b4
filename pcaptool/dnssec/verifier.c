#include "dnssec/verifier.h"

#include "base/bounds.h"
#include "base/bytes.h"
#include "base/counter.h"

#include <ldns/ldns.h>

const char *const signature_keys[SIGNATURE_STATE_COUNT] = {"none", "unchecked", "valid", "invalid"};

typedef enum {
    RESULT_NOT_YET,
    RESULT_UNKNOWN,
    RESULT_NO_KEY,
    RESULT_FAILS,
    RESULT_VERIFIES,
    RESULT_COUNT
} result;

struct verifier {
    key_store *keys;
    uint64_t *counts;
    table results; /* by the digest of a set and one signature */
    unsigned failures;
};

verifier *verifier_new(key_store *keys, uint64_t *counts)
{
    verifier *checks = g_new0(verifier, 1);
    checks->keys = keys;
    checks->counts = counts;
    table_init(&checks->results, sizeof(uint64_t), LIMIT_SIGNATURE_BYTES);
    return checks;
}

void verifier_free(verifier *checks)
{
    table_clear(&checks->results);
    g_free(checks);
}

/* A set says what is published only for about as long as it may be cached. Beyond that, a key that
 * it lacks may have come or gone in a rollover. */
void verifier_add_keys(verifier *checks, const record_set *set)
{
    enum { HOUR = 3600 };
    for (const set_item *key = set->records; key < set->records + set->count; key++) {
        checks->counts[DROPPED_SIGNATURES] +=
            !key_store_add(checks->keys, &set->owner, key->rdata, key->size);
    }
    uint64_t seconds = signed_set_time(set);
    uint64_t slack = MAX(set->rr.ttl, HOUR);
    if (set->extent == SET_WHOLE && set->rr.section == URIDOA_ANSWER) {
        key_store_mark_whole(checks->keys, &set->owner, seconds - MIN(seconds, slack),
                             seconds + slack);
    }
}

static ldns_rr *new_rr(const uridoa_name *owner, uint16_t type, uint16_t rr_class)
{
    ldns_rr *rr = ldns_rr_new();
    ldns_rr_set_owner(rr, ldns_dname_new_frm_data(owner->length, owner->wire));
    ldns_rr_set_type(rr, type);
    ldns_rr_set_class(rr, rr_class);
    return rr;
}

/* ldns needs the fields of these apart. NULL if it cannot read them. */
static ldns_rr *read_rr(const uridoa_name *owner, uint16_t type, uint16_t rr_class,
                        const uint8_t *rdata, size_t size)
{
    g_autoptr(GByteArray) wire = g_byte_array_new();
    append_u16(wire, size);
    g_byte_array_append(wire, rdata, (guint)size);
    ldns_rr *rr = new_rr(owner, type, rr_class);
    size_t position = 0;
    if (ldns_wire2rdf(rr, wire->data, wire->len, &position) != LDNS_STATUS_OK ||
        ldns_rr_rd_count(rr) != ldns_rr_descriptor_maximum(ldns_rr_descript(type))) {
        ldns_rr_free(rr);
        return NULL;
    }
    return rr;
}

/* The records stay opaque, since ldns refuses some RDATA that can still be signed. */
static ldns_rr_list *read_records(const signed_set *set)
{
    ldns_rr_list *records = ldns_rr_list_new();
    for (cursor list = set->records; cursor_left(&list) > 0;) {
        cursor rdata = signed_set_next(&list);
        ldns_rr *rr = new_rr(&set->owner, set->type, set->rr_class);
        if (cursor_left(&rdata) > 0) {
            ldns_rr_push_rdf(rr, ldns_rdf_new_frm_data(LDNS_RDF_TYPE_UNKNOWN, cursor_left(&rdata),
                                                       cursor_here(&rdata)));
        }
        ldns_rr_list_push_rr(records, rr);
    }
    return records;
}

static result verify_with(const signed_set *set, cursor rdata, const uridoa_name *signer,
                          GBytes *key_bytes)
{
    ldns_rr *signature = read_rr(&set->owner, URIDOA_TYPE_RRSIG, set->rr_class, cursor_here(&rdata),
                                 cursor_left(&rdata));
    ldns_rr *key = read_rr(signer, URIDOA_TYPE_DNSKEY, set->rr_class,
                           g_bytes_get_data(key_bytes, NULL), g_bytes_get_size(key_bytes));
    ldns_rr_list *keys = ldns_rr_list_new();
    ldns_rr_list *records = read_records(set);
    ldns_status status = LDNS_STATUS_CRYPTO_BOGUS;
    if (key != NULL && ldns_rr_list_push_rr(keys, key) && signature != NULL) {
        status = ldns_verify_rrsig_keylist_notime(records, signature, keys, NULL);
    }
    ldns_rr_list_deep_free(records);
    ldns_rr_list_deep_free(keys);
    ldns_rr_free(signature);
    if (status == LDNS_STATUS_CRYPTO_UNKNOWN_ALGO || status == LDNS_STATUS_CRYPTO_ALGO_NOT_IMPL) {
        return RESULT_UNKNOWN;
    }
    return status == LDNS_STATUS_OK ? RESULT_VERIFIES : RESULT_FAILS;
}

static unsigned count_labels(const uridoa_name *name)
{
    unsigned labels = 0;
    for (cursor in = cursor_over(name->wire, name->length); cursor_string(&in).length > 0;) {
        labels++;
    }
    return labels;
}

static result verify(verifier *checks, const signed_set *set, cursor rdata,
                     const uridoa_signature *signature)
{
    g_autoptr(GPtrArray) keys = key_store_find(checks->keys, signature);
    if (keys->len == 0) {
        return RESULT_NO_KEY;
    }
    /* ldns checks neither (RFC 4035, section 5.3.1). */
    if (!uridoa_name_is_within(&set->owner, &signature->signer) ||
        signature->labels > count_labels(&set->owner)) {
        return RESULT_FAILS;
    }
    for (guint at = 0; at < keys->len; at++) {
        if (at == LIMIT_TAG_KEYS || checks->failures == LIMIT_FAILED_VERIFICATIONS) {
            checks->counts[DROPPED_SIGNATURES]++;
            return RESULT_UNKNOWN;
        }
        result found = verify_with(set, rdata, &signature->signer, keys->pdata[at]);
        if (found != RESULT_FAILS) {
            return found;
        }
        checks->failures++;
    }
    return RESULT_FAILS;
}

/* `of_set` is the digest of all that precedes the signatures. */
static result verify_once(verifier *checks, const signed_set *set, const GChecksum *of_set,
                          cursor rdata, const uridoa_signature *signature)
{
    enum { SHA256_SIZE = 32 };
    uint8_t digest[SHA256_SIZE];
    gsize size = sizeof digest;
    g_autoptr(GChecksum) both = g_checksum_copy(of_set);
    g_checksum_update(both, cursor_here(&rdata), (gssize)cursor_left(&rdata));
    g_checksum_get_digest(both, digest, &size);
    table_key key = table_key_of(0, digest, size, NULL, 0);
    uint64_t *known = table_get(&checks->results, &key);
    if (known == NULL) {
        checks->counts[DROPPED_SIGNATURES]++;
        return RESULT_UNKNOWN;
    }
    if (*known == RESULT_NOT_YET) {
        *known = verify(checks, set, rdata, signature);
    }
    return (result)*known;
}

signature_verdict verifier_check(verifier *checks, const uint8_t *packed, size_t size,
                                 uint64_t seconds)
{
    signed_set set = signed_set_unpack(packed, size);
    g_autoptr(GChecksum) of_set = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(of_set, packed, (gssize)set.signatures.at);
    bool seen[RESULT_COUNT] = {false};
    for (cursor list = set.signatures; cursor_left(&list) > 0;) {
        cursor rdata = signed_set_next(&list);
        uridoa_signature signature;
        uridoa_signature_read(&signature, rdata.bytes, range_between(0, rdata.end));
        result found = verify_once(checks, &set, of_set, rdata, &signature);
        if (found == RESULT_VERIFIES) {
            return (signature_verdict){SIGNATURE_VALID, 0};
        }
        seen[found == RESULT_NO_KEY && !key_store_is_whole(checks->keys, &signature.signer, seconds)
                 ? RESULT_UNKNOWN
                 : found] = true;
    }
    checks->counts[DROPPED_SIGNATURES] += set.has_more;
    if (seen[RESULT_UNKNOWN] || set.has_more || !(seen[RESULT_FAILS] || seen[RESULT_NO_KEY])) {
        return (signature_verdict){SIGNATURE_UNCHECKED, 0};
    }
    return (signature_verdict){SIGNATURE_INVALID,
                               uridoa_finding_bit(seen[RESULT_FAILS] ? URIDOA_DNSSEC_BAD_SIGNATURE
                                                                     : URIDOA_DNSSEC_KEY_MISSING)};
}
