#include "dnssec/crypto.h"

#include "base/bytes.h"
#include "dnssec/samples.h"

#include <ldns/ldns.h>

enum { KEY_PROTOCOL = 3 };

/* ldns would verify with a key that fails any of the first three (RFC 4034, 2.1; RFC 5011, 2.1). */
bool crypto_key_fits(cursor key, const uridoa_signature *signature)
{
    cursor in = key;
    uint16_t flags = cursor_u16(&in);
    return (flags & LDNS_KEY_ZONE_KEY) != 0 && (flags & LDNS_KEY_REVOKE_KEY) == 0 &&
           cursor_u8(&in) == KEY_PROTOCOL && cursor_u8(&in) == signature->algorithm &&
           cursor_left(&in) > 0 &&
           ldns_calc_keytag_raw(cursor_here(&key), cursor_left(&key)) == signature->key_tag;
}

bool crypto_is_entry_point(cursor key)
{
    return (cursor_u16(&key) & LDNS_KEY_SEP_KEY) != 0;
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
static ldns_rr *read_rr(const uridoa_name *owner, uint16_t type, uint16_t rr_class, cursor rdata)
{
    g_autoptr(GByteArray) wire = g_byte_array_new();
    signed_set_append(wire, rdata);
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

static bool verifies(const signed_set *set, cursor signature, const uridoa_name *signer, cursor key)
{
    ldns_rr *signature_rr = read_rr(&set->owner, URIDOA_TYPE_RRSIG, set->rr_class, signature);
    ldns_rr *key_rr = read_rr(signer, URIDOA_TYPE_DNSKEY, set->rr_class, key);
    ldns_rr_list *keys = ldns_rr_list_new();
    ldns_rr_list *records = read_records(set);
    bool good =
        key_rr != NULL && ldns_rr_list_push_rr(keys, key_rr) && signature_rr != NULL &&
        ldns_verify_rrsig_keylist_notime(records, signature_rr, keys, NULL) == LDNS_STATUS_OK;
    ldns_rr_list_deep_free(records);
    ldns_rr_list_deep_free(keys);
    ldns_rr_free(signature_rr);
    return good;
}

static bool sample_verifies(size_t row)
{
    gsize size = 0;
    g_autofree uint8_t *public_key = g_base64_decode(good_samples[row].public_key, &size);
    g_autoptr(GByteArray) records = g_byte_array_new();
    append_u16(records, size + sizeof(uint32_t));
    append_u16(records, LDNS_KEY_ZONE_KEY);
    append_u16(records, (size_t)KEY_PROTOCOL << 8 | good_samples[row].algorithm);
    g_byte_array_append(records, public_key, (guint)size);
    g_autofree uint8_t *signature = g_base64_decode(good_samples[row].signature, &size);
    signed_set set = {.owner.length = 1,
                      .type = URIDOA_TYPE_DNSKEY,
                      .rr_class = URIDOA_CLASS_IN,
                      .records = cursor_over(records->data, records->len)};
    cursor list = set.records;
    return verifies(&set, cursor_over(signature, size), &set.owner, signed_set_next(&list));
}

/* Only one thread verifies. */
static bool can_check(uint8_t algorithm)
{
    static enum { UNTRIED, WORKS, REFUSED } known[G_N_ELEMENTS(good_samples)];
    for (size_t row = 0; row < G_N_ELEMENTS(good_samples); row++) {
        if (good_samples[row].algorithm == algorithm) {
            if (known[row] == UNTRIED) {
                known[row] = sample_verifies(row) ? WORKS : REFUSED;
            }
            return known[row] == WORKS;
        }
    }
    return false;
}

/* OpenSSL takes an RSA exponent of 3,071 bits, and then needs 7 ms. Real ones have 17 or 33 bits,
 * and a modulus has at most 4,096 (RFC 3110, section 2). */
static bool is_too_slow(uint8_t algorithm, cursor public_key)
{
    enum { EXPONENT_SIZE_MOST = 8, MODULUS_SIZE_MOST = 512 };
    bool is_rsa = algorithm == LDNS_RSASHA1 || algorithm == LDNS_RSASHA1_NSEC3 ||
                  algorithm == LDNS_RSASHA256 || algorithm == LDNS_RSASHA512;
    size_t exponent = cursor_u8(&public_key);
    exponent = exponent != 0 ? exponent : cursor_u16(&public_key);
    return is_rsa && (exponent > EXPONENT_SIZE_MOST ||
                      cursor_left(&public_key) > exponent + MODULUS_SIZE_MOST);
}

/* ldns fails a sound set in which a record begins past byte 65,535 of what is signed. */
static bool is_too_large(const signed_set *set, const uridoa_name *signer)
{
    enum { RRSIG_FIELDS_SIZE = 18, RR_FIELDS_SIZE = 10 };
    size_t size = RRSIG_FIELDS_SIZE + (size_t)signer->length;
    size_t count = 0;
    for (cursor list = set->records; cursor_left(&list) > 0; count++) {
        cursor rdata = signed_set_next(&list);
        size += (size_t)set->owner.length + RR_FIELDS_SIZE + cursor_left(&rdata);
    }
    return count > 1 && size > UINT16_MAX;
}

crypto_result crypto_verify(const signed_set *set, cursor signature, const uridoa_name *signer,
                            cursor key)
{
    cursor in = key;
    uint8_t algorithm = (uint8_t)cursor_u32(&in);
    /* Validators must not trust these (RFC 8624, section 3.1), although ldns can verify them. */
    bool is_obsolete =
        algorithm == LDNS_RSAMD5 || algorithm == LDNS_DSA || algorithm == LDNS_DSA_NSEC3;
    if (is_obsolete || is_too_slow(algorithm, in)) {
        return CRYPTO_CANNOT_TELL;
    }
    if (verifies(set, signature, signer, key)) {
        return CRYPTO_VERIFIES;
    }
    if (!can_check(algorithm)) {
        return CRYPTO_CANNOT_TELL;
    }
    return is_too_large(set, signer) ? CRYPTO_TOO_LARGE : CRYPTO_FAILS;
}

/* NULL for a type of digest that is not known. */
static GChecksum *digest_new(uint8_t type)
{
    if (type == LDNS_SHA1 || type == LDNS_SHA256) {
        return g_checksum_new(type == LDNS_SHA1 ? G_CHECKSUM_SHA1 : G_CHECKSUM_SHA256);
    }
    return type == LDNS_SHA384 ? g_checksum_new(G_CHECKSUM_SHA384) : NULL;
}

bool crypto_can_use_ds(cursor ds)
{
    cursor_u16(&ds); /* the key tag */
    uint8_t algorithm = cursor_u8(&ds);
    g_autoptr(GChecksum) digest = digest_new(cursor_u8(&ds));
    return digest != NULL && can_check(algorithm);
}

bool crypto_is_strong_ds(cursor ds)
{
    cursor in = ds;
    return (uint8_t)cursor_u32(&in) != LDNS_SHA1 && crypto_can_use_ds(ds);
}

bool crypto_ds_names_key(cursor ds, const uridoa_name *zone, cursor key)
{
    uridoa_signature named = {.key_tag = cursor_u16(&ds)};
    named.algorithm = cursor_u8(&ds);
    g_autoptr(GChecksum) digest = crypto_key_fits(key, &named) ? digest_new(cursor_u8(&ds)) : NULL;
    if (digest == NULL) {
        return false;
    }
    uint8_t bytes[LDNS_SHA384_DIGEST_LENGTH];
    gsize size = sizeof bytes;
    g_checksum_update(digest, zone->wire, zone->length);
    g_checksum_update(digest, cursor_here(&key), (gssize)cursor_left(&key));
    g_checksum_get_digest(digest, bytes, &size);
    return cursor_left(&ds) == size && memcmp(cursor_here(&ds), bytes, size) == 0;
}
