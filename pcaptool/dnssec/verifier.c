#include "dnssec/verifier.h"

#include "base/counter.h"
#include "dnssec/crypto.h"

const char *const signature_keys[SIGNATURE_STATE_COUNT] = {"none", "unchecked", "valid", "invalid"};
const char *const reason_keys[REASON_COUNT] = {"unknown",      "part_of_set", "no_key",
                                               "gap_in_chain", "algorithm",   "large_set",
                                               "no_signature", "limit",       "anchored"};
const char *const reason_phrases[REASON_COUNT] = {
    [REASON_NONE] = "the partial result is from an earlier release, which did not store the reason",
    [REASON_PART_OF_SET] = "the input does not show that the set is whole",
    [REASON_NO_KEY] = "the input lacks the key of that time; give it with --keys",
    [REASON_GAP] = "the input lacks a link in the chain from the trust anchor",
    [REASON_ALGORITHM] =
        "its algorithm is obsolete, or this system cannot check that algorithm or key size",
    [REASON_LARGE_SET] = "the set is too large for the ldns library to check",
    [REASON_NO_SIGNATURE] = ("the set, or an alias before it, has no RRSIG under a trust anchor. "
                             "The RRSIG was removed, or the name is below an unsigned delegation"),
    [REASON_LIMIT] = "a limit was reached",
    [REASON_ANCHORED] = "",
};

struct verifier {
    const key_store *keys;
    uint64_t *counts;
    table results; /* a crypto_result plus one, by the digest of a set, a signature and a key */
    uint64_t wasted_work;
    unsigned depth; /* in a chain */
};

/* A set under judgement. */
typedef struct {
    const signed_set *set;
    const uint8_t *digest;
    uint64_t seconds;
    uint32_t zone_copy;
} subject;

typedef struct {
    cursor rdata;
    uridoa_signature fields;
} one_signature;

static signature_verdict judge(verifier *checks, const subject *about);

verifier *verifier_new(const key_store *keys, uint64_t *counts)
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

static signature_verdict unchecked(signature_reason reason)
{
    return (signature_verdict){.state = SIGNATURE_UNCHECKED, .reason = reason};
}

static signature_verdict invalid(uridoa_finding finding)
{
    return (signature_verdict){.state = SIGNATURE_INVALID, .finding = finding};
}

/* One good signature is enough, and one that is unchecked may be good. */
static unsigned rank_of(signature_verdict verdict)
{
    static const unsigned ranks[SIGNATURE_STATE_COUNT] = {
        [SIGNATURE_INVALID] = 1, [SIGNATURE_UNCHECKED] = 2, [SIGNATURE_VALID] = 3};
    unsigned fault = verdict.finding == URIDOA_DNSSEC_CHAIN_BROKEN
                         ? 2
                         : verdict.finding == URIDOA_DNSSEC_BAD_SIGNATURE;
    return ranks[verdict.state] * REASON_COUNT +
           (verdict.state == SIGNATURE_INVALID ? fault : verdict.reason);
}

static signature_verdict better(signature_verdict left, signature_verdict right)
{
    return rank_of(left) >= rank_of(right) ? left : right;
}

static bool next_signature(cursor *list, one_signature *signature)
{
    signature->rdata = signed_set_next(list);
    return !list->failed &&
           uridoa_signature_read(&signature->fields, signature->rdata.bytes,
                                 range_between(signature->rdata.at, signature->rdata.end));
}

static cursor list_of(const GByteArray *records)
{
    return records->len > 0 ? cursor_over(records->data, records->len) : (cursor){0};
}

static signature_verdict verify_once(verifier *checks, const subject *about,
                                     const one_signature *signature, cursor key)
{
    enum { BYTES_PER_UNIT_OF_WORK = 256 };
    uint8_t digest[SIGNED_SET_DIGEST_SIZE];
    gsize size = sizeof digest;
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(checksum, about->digest, SIGNED_SET_DIGEST_SIZE);
    g_checksum_update(checksum, cursor_here(&signature->rdata),
                      (gssize)cursor_left(&signature->rdata));
    g_checksum_update(checksum, cursor_here(&key), (gssize)cursor_left(&key));
    g_checksum_get_digest(checksum, digest, &size);
    table_key place = table_key_of((uint32_t)cursor_left(&key), digest, size, NULL, 0);
    uint64_t *known = table_get(&checks->results, &place);
    if (known != NULL && *known == 0 && checks->wasted_work < LIMIT_FAILED_VERIFICATIONS) {
        *known = 1U + crypto_verify(about->set, signature->rdata, &signature->fields.signer, key);
        checks->wasted_work += *known - 1 == CRYPTO_VERIFIES
                                   ? 0
                                   : 1 + cursor_left(&about->set->records) / BYTES_PER_UNIT_OF_WORK;
    }
    if (known == NULL || *known == 0) {
        return unchecked(REASON_LIMIT);
    }
    if (*known - 1 == CRYPTO_CANNOT_TELL || *known - 1 == CRYPTO_TOO_LARGE) {
        return unchecked(*known - 1 == CRYPTO_TOO_LARGE ? REASON_LARGE_SET : REASON_ALGORITHM);
    }
    return *known - 1 == CRYPTO_VERIFIES ? (signature_verdict){.state = SIGNATURE_VALID}
                                         : invalid(URIDOA_DNSSEC_BAD_SIGNATURE);
}

static bool any_record(cursor list, bool (*test)(cursor rdata))
{
    bool found = false;
    while (!found && cursor_left(&list) > 0) {
        found = test(signed_set_next(&list));
    }
    return found;
}

/* What vouches for a zone's keys: an anchor, or the parent's DS records. With neither, any will do.
 */
typedef struct {
    cursor keys;
    cursor digests;
} voucher;

static bool is_vouched_for(voucher by, const uridoa_name *zone, cursor key)
{
    bool found = cursor_left(&by.keys) + cursor_left(&by.digests) == 0;
    while (!found && cursor_left(&by.keys) > 0) {
        cursor given = signed_set_next(&by.keys);
        found = cursor_left(&given) == cursor_left(&key) &&
                memcmp(cursor_here(&given), cursor_here(&key), cursor_left(&key)) == 0;
    }
    /* Beside a stronger digest, SHA-1 does not count (RFC 4509, section 3). */
    bool needs_strong = any_record(by.digests, crypto_is_strong_ds);
    while (!found && cursor_left(&by.digests) > 0) {
        cursor ds = signed_set_next(&by.digests);
        found = (!needs_strong || crypto_is_strong_ds(ds)) && crypto_ds_names_key(ds, zone, key);
    }
    return found;
}

static signature_verdict try_keys(verifier *checks, const subject *about,
                                  const one_signature *signature, cursor keys, voucher by)
{
    signature_verdict best = invalid(URIDOA_DNSSEC_KEY_MISSING);
    for (unsigned tries = 0; cursor_left(&keys) > 0 && best.state != SIGNATURE_VALID;) {
        cursor key = signed_set_next(&keys);
        if (crypto_key_fits(key, &signature->fields) &&
            is_vouched_for(by, &signature->fields.signer, key)) {
            best =
                better(best, tries++ < LIMIT_TAG_KEYS ? verify_once(checks, about, signature, key)
                                                      : unchecked(REASON_LIMIT));
        }
    }
    return best;
}

/* A DNSKEY set must be signed by one of its own keys that is vouched for. */
static trust judge_own_signature(verifier *checks, const key_set *keys, voucher by)
{
    const signed_set *set = &keys->set;
    bool has_voucher = cursor_left(&by.keys) + cursor_left(&by.digests) > 0;
    if (cursor_left(&set->signatures) == 0) {
        bool fits = false;
        for (cursor list = set->records; cursor_left(&list) > 0;) {
            fits |= is_vouched_for(by, &set->owner, signed_set_next(&list));
        }
        bool lacks_one = keys->must_be_signed && (has_voucher || keys->zone_copy != 0);
        return fits && !lacks_one && !keys->has_only_bad_signatures ? TRUST_UNPROVEN : TRUST_BROKEN;
    }
    signature_verdict best =
        set->has_more ? unchecked(REASON_LIMIT) : invalid(URIDOA_DNSSEC_KEY_MISSING);
    one_signature signature;
    for (cursor list = set->signatures;
         best.state != SIGNATURE_VALID && next_signature(&list, &signature);) {
        best = better(best, try_keys(checks, &(subject){.set = set, .digest = keys->digest},
                                     &signature, set->records, by));
    }
    if (best.state == SIGNATURE_INVALID) {
        return TRUST_BROKEN;
    }
    return best.state == SIGNATURE_VALID && has_voucher ? TRUST_ANCHORED : TRUST_UNPROVEN;
}

/* A key that signs only records is no anchor for the other keys, but serves by itself. */
static trust judge_by_anchor(verifier *checks, const key_set *keys, const anchor *given)
{
    voucher by = {list_of(given->keys), list_of(given->digests)};
    trust worth = judge_own_signature(checks, keys, by);
    bool could_vouch =
        any_record(by.keys, crypto_is_entry_point) || any_record(by.digests, crypto_can_use_ds);
    return worth == TRUST_BROKEN && !could_vouch ? TRUST_UNPROVEN : worth;
}

static signature_verdict judge_ds(verifier *checks, const sets_in_force *parents, size_t index)
{
    const key_set *ds = parents->sets[index];
    return ds->has_only_bad_signatures
               ? invalid(URIDOA_DNSSEC_CHAIN_BROKEN)
               : judge(checks,
                       &(subject){&ds->set, ds->digest, parents->seconds[index], ds->zone_copy});
}

/* DS records that nobody can check are as good as none (RFC 4035, section 5.2). */
static trust judge_by_parent(verifier *checks, const key_set *keys, uint64_t seconds)
{
    sets_in_force parents =
        key_store_in_force(checks->keys, &keys->set.owner, URIDOA_TYPE_DS, seconds, 0);
    trust best = TRUST_BROKEN;
    bool is_sure = parents.is_sure && !parents.overflowed && parents.count > 0;
    for (size_t at = 0; at < parents.count; at++) {
        const key_set *ds = parents.sets[at];
        signature_verdict own = judge_ds(checks, &parents, at);
        if (own.state == SIGNATURE_INVALID) {
            continue;
        }
        trust worth = judge_own_signature(checks, keys, (voucher){.digests = ds->set.records});
        best =
            MAX(best, MIN(worth, own.reason == REASON_ANCHORED ? TRUST_ANCHORED : TRUST_UNPROVEN));
        is_sure &= any_record(ds->set.records, crypto_can_use_ds);
    }
    return is_sure ? best : MAX(best, judge_own_signature(checks, keys, (voucher){{0}, {0}}));
}

static trust judge_keys(verifier *checks, key_set *keys, uint64_t seconds)
{
    if (!keys->is_whole || checks->depth == LIMIT_CHAIN_ZONES) {
        return TRUST_UNPROVEN;
    }
    if (keys->judged_at != seconds + 1) {
        const anchor *given = key_store_anchor(checks->keys, &keys->set.owner);
        checks->depth++;
        keys->worth = given != NULL ? judge_by_anchor(checks, keys, given)
                                    : judge_by_parent(checks, keys, seconds);
        keys->judged_at = seconds + 1;
        checks->depth--;
    }
    return keys->worth;
}

static signature_verdict verify_with(verifier *checks, const subject *about,
                                     const one_signature *signature, cursor keys, bool is_whole,
                                     trust worth)
{
    signature_verdict verdict = try_keys(checks, about, signature, keys, (voucher){{0}, {0}});
    if (verdict.state == SIGNATURE_VALID && worth == TRUST_ANCHORED) {
        verdict.reason = REASON_ANCHORED;
    }
    return verdict.finding == URIDOA_DNSSEC_KEY_MISSING && !is_whole ? unchecked(REASON_NO_KEY)
                                                                     : verdict;
}

/* The zone's keys of that time decide. Where it has an anchor, they count only if that vouches for
 * them, and otherwise the anchor's own keys serve. */
static signature_verdict judge_signature(verifier *checks, const subject *about,
                                         const one_signature *signature)
{
    const uridoa_name *zone = &signature->fields.signer;
    const anchor *given = key_store_anchor(checks->keys, zone);
    sets_in_force own = key_store_in_force(checks->keys, zone, URIDOA_TYPE_DNSKEY, about->seconds,
                                           about->zone_copy);
    signature_verdict best = own.overflowed ? unchecked(REASON_LIMIT) : (signature_verdict){0};
    if (about->zone_copy != 0 && own.count == 0) {
        return better(best, invalid(URIDOA_DNSSEC_KEY_MISSING));
    }
    bool is_decided = false;
    for (size_t at = 0; at < own.count; at++) {
        trust worth = judge_keys(checks, own.sets[at], own.seconds[at]);
        if (worth == TRUST_BROKEN && own.is_sure) {
            best = better(best, invalid(URIDOA_DNSSEC_CHAIN_BROKEN));
        } else if (worth == TRUST_ANCHORED || (worth == TRUST_UNPROVEN && given == NULL)) {
            best = better(best, verify_with(checks, about, signature, own.sets[at]->set.records,
                                            own.is_sure, worth));
        } else {
            continue;
        }
        is_decided = own.is_sure;
    }
    if (given != NULL && !is_decided) {
        best = better(best, verify_with(checks, about, signature, list_of(given->keys),
                                        given->is_whole, TRUST_ANCHORED));
    }
    return best.state != SIGNATURE_NONE ? best : unchecked(REASON_NO_KEY);
}

static unsigned count_labels(const uridoa_name *name)
{
    unsigned labels = 0;
    for (cursor in = cursor_over(name->wire, name->length); cursor_string(&in).length > 0;) {
        labels++;
    }
    return labels;
}

/* An anchor holds for its zone and all below it, so a signer above it counts for nothing. */
static signature_verdict judge(verifier *checks, const subject *about)
{
    const signed_set *set = about->set;
    uridoa_name top = set->owner;
    if (set->type == URIDOA_TYPE_DS) {
        name_go_up(&top);
    }
    bool has_anchor = key_store_find_anchored_zone(checks->keys, &top);
    signature_verdict best = set->has_more ? unchecked(REASON_LIMIT) : (signature_verdict){0};
    one_signature signature;
    for (cursor list = set->signatures;
         best.reason != REASON_ANCHORED && next_signature(&list, &signature);) {
        /* ldns does not check the labels (RFC 4035, section 5.3.1). */
        bool counts = (!has_anchor || uridoa_name_is_within(&signature.fields.signer, &top)) &&
                      signature.fields.labels <= count_labels(&set->owner);
        best = better(best, counts ? judge_signature(checks, about, &signature)
                                   : invalid(URIDOA_DNSSEC_BAD_SIGNATURE));
        if (best.state == SIGNATURE_VALID && !has_anchor) {
            break;
        }
    }
    return has_anchor && best.state == SIGNATURE_VALID && best.reason != REASON_ANCHORED
               ? unchecked(REASON_GAP)
               : best;
}

static bool has_only_broken(verifier *checks, const uridoa_name *zone, uint16_t type,
                            uint64_t seconds)
{
    sets_in_force found = key_store_in_force(checks->keys, zone, type, seconds, 0);
    bool broken = found.is_sure && !found.overflowed;
    for (size_t at = 0; broken && at < found.count; at++) {
        broken = type == URIDOA_TYPE_DS
                     ? judge_ds(checks, &found, at).state == SIGNATURE_INVALID
                     : judge_keys(checks, found.sets[at], found.seconds[at]) == TRUST_BROKEN;
    }
    return broken;
}

/* A resolver stops at the first link that fails, and so never fetches the keys below it. Without an
 * anchor, only a DS record shows that a zone depends on its parent. */
static bool is_broken_above(verifier *checks, const signed_set *set, uint64_t seconds)
{
    uridoa_name top = set->owner;
    bool has_anchor = key_store_find_anchored_zone(checks->keys, &top);
    for (uridoa_name zone = set->owner;; name_go_up(&zone)) {
        if (has_anchor && has_only_broken(checks, &zone, URIDOA_TYPE_DNSKEY, seconds)) {
            return true;
        }
        if (zone.length == (has_anchor ? top.length : 1)) {
            return false;
        }
        if (has_only_broken(checks, &zone, URIDOA_TYPE_DS, seconds)) {
            return true;
        }
    }
}

signature_verdict verifier_check(verifier *checks, const signed_set *set, uint64_t seconds,
                                 uint32_t zone_copy)
{
    uint8_t digest[SIGNED_SET_DIGEST_SIZE];
    signed_set_digest(set, digest);
    signature_verdict verdict = judge(checks, &(subject){set, digest, seconds, zone_copy});
    if ((verdict.reason == REASON_NO_KEY || verdict.reason == REASON_GAP) &&
        is_broken_above(checks, set, seconds)) {
        return invalid(URIDOA_DNSSEC_CHAIN_BROKEN);
    }
    checks->counts[DROPPED_SIGNATURES] += verdict.reason == REASON_LIMIT;
    return verdict;
}

static bool is_signed_zone(const verifier *checks, const uridoa_name *zone, uint64_t seconds,
                           uint32_t zone_copy)
{
    sets_in_force own =
        key_store_in_force(checks->keys, zone, URIDOA_TYPE_DNSKEY, seconds, zone_copy);
    sets_in_force parents = key_store_in_force(checks->keys, zone, URIDOA_TYPE_DS, seconds, 0);
    return key_store_anchor(checks->keys, zone) != NULL ||
           (own.is_sure && own.count > 0 && cursor_left(&own.sets[0]->set.signatures) > 0) ||
           (parents.is_sure && cursor_left(&parents.sets[0]->set.signatures) > 0 &&
            any_record(parents.sets[0]->set.records, crypto_can_use_ds));
}

/* Any label between the owner and a signed zone may be an unsigned delegation. So that zone must be
 * named by the input, or be the domain that the service labels stand in front of. */
signature_verdict verifier_check_unsigned(const verifier *checks, const uridoa_name *owner,
                                          uint64_t seconds, uint32_t zone_copy)
{
    const size_t named_size = key_store_zone_size(checks->keys, owner);
    const bool is_shown = named_size > 0 || zone_copy != 0;
    for (uridoa_name zone = *owner;; name_go_up(&zone)) {
        if (is_signed_zone(checks, &zone, seconds, zone_copy)) {
            return (signature_verdict){.state = SIGNATURE_NONE, .finding = URIDOA_DNSSEC_UNSIGNED};
        }
        if (zone.length == 1 || key_store_zone_size(checks->keys, &zone) == zone.length ||
            (!is_shown && zone.wire[1] != '_')) {
            break;
        }
    }
    uridoa_name top = *owner;
    return key_store_find_anchored_zone(checks->keys, &top) ? unchecked(REASON_NO_SIGNATURE)
                                                            : (signature_verdict){0};
}

char *verifier_say_missing(const verifier *checks, const signed_set *set, uint64_t seconds)
{
    char text[URIDOA_NAME_TEXT_SIZE];
    one_signature signature = {.fields.signer = set->owner};
    const char *what = "DS";
    for (cursor list = set->signatures; next_signature(&list, &signature);) {
        const uridoa_name *zone = &signature.fields.signer;
        sets_in_force own = key_store_in_force(checks->keys, zone, URIDOA_TYPE_DNSKEY, seconds, 0);
        sets_in_force parents = key_store_in_force(checks->keys, zone, URIDOA_TYPE_DS, seconds, 0);
        if (!own.is_sure || cursor_left(&own.sets[0]->set.signatures) == 0 ||
            key_store_anchor(checks->keys, zone) != NULL) {
            what = "DNSKEY";
            break;
        }
        if (parents.count == 0 || cursor_left(&parents.sets[0]->set.signatures) == 0) {
            break;
        }
        list = parents.sets[0]->set.signatures;
    }
    return g_strdup_printf("the signed %s records of %s", what,
                           uridoa_name_format(&signature.fields.signer, text));
}
