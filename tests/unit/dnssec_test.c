/* Signed sets, and the verdict on the last of them (RFC 4035, section 5; RFC 5011, section 2.1).
 *
 * A scene's lines are `OWNER URI`, `OWNER DNSKEY KEY...` or `OWNER DS KEY...`; each may end in
 * `by KEY ZONE` and `expired`, `early` or `flipped`. With `anchor` before it, a line is trusted.
 * `wait SECONDS` moves the clock. A key's name may hold `ksk`, `revoked` or `host`, for its flags.
 */
#include "base/counter.h"
#include "dnssec/verifier.h"
#include "support.h"

#include <ldns/ldns.h>

#define KEYS "e. DNSKEY ksk zsk by ksk e.\n"
#define ROOT "anchor . DNSKEY root-ksk\n. DNSKEY root-ksk by root-ksk .\n"
#define DS "e. DS ksk by root-ksk .\n"
#define RECORD "a.e. URI by zsk e."

static const struct {
    const char *title;
    const char *lines;
    const char *verdict;
} scenes[] = {
    {"sound", KEYS RECORD, "valid"},
    {"no-keys", RECORD, "no_key"},
    {"flipped", KEYS RECORD " flipped", "dnssec-bad-signature"},
    {"expired", RECORD " expired", "dnssec-expired"},
    {"early", RECORD " early", "dnssec-not-yet-valid"},
    {"unpublished-key", KEYS "a.e. URI by other e.", "dnssec-key-missing"},
    {"revoked-key", "e. DNSKEY ksk revoked by ksk e.\na.e. URI by revoked e.",
     "dnssec-key-missing"},
    {"no-zone-key", "e. DNSKEY ksk host by ksk e.\na.e. URI by host e.", "dnssec-key-missing"},
    {"signer-outside", "f. DNSKEY zsk by zsk f.\na.e. URI by zsk f.", "dnssec-bad-signature"},
    {"keys-signed-by-a-stranger", "e. DNSKEY zsk by ksk e.\n" RECORD, "dnssec-chain-broken"},
    {"keys-expired", "e. DNSKEY zsk by zsk e. expired\n" RECORD, "dnssec-chain-broken"},
    {"keys-of-last-week", KEYS "wait 604800\n" RECORD, "no_key"},
    {"keys-of-today-verify", KEYS "wait 36000\n" RECORD, "valid"},
    {"keys-of-today-blame-nobody", KEYS "wait 36000\na.e. URI by other e.", "no_key"},
    {"anchor-key", "anchor e. DNSKEY ksk\n" KEYS RECORD, "anchored"},
    {"anchor-ds", "anchor e. DS ksk\n" KEYS RECORD, "anchored"},
    {"anchor-of-another-key", "anchor e. DS old-ksk\n" KEYS RECORD, "dnssec-chain-broken"},
    {"signer-above-anchor", "anchor a.e. DNSKEY ksk\n" KEYS RECORD, "dnssec-bad-signature"},
    {"chain", ROOT DS KEYS RECORD, "anchored"},
    {"chain-without-ds", ROOT KEYS RECORD, "gap_in_chain"},
    {"chain-with-old-ds", ROOT "e. DS old-ksk by root-ksk .\n" KEYS RECORD, "dnssec-chain-broken"},
    {"ds-of-hours-ago-blames-nobody", "e. DS old-ksk by root-ksk .\nwait 36000\n" KEYS RECORD,
     "valid"},
    {"ds-signed-by-its-own-zone", ROOT "e. DS ksk by zsk e.\n" KEYS RECORD, "dnssec-chain-broken"},
    {"ds-flipped-and-no-keys", ROOT "e. DS ksk by root-ksk . flipped\n" RECORD,
     "dnssec-chain-broken"},
};

enum { START = 1800000000, HOUR = 3600, TTL = 300, ITEMS_MOST = 4 };

typedef struct {
    GHashTable *private_keys; /* by name */
    key_store *keys;
    GByteArray *packed; /* the last set */
    uridoa_findings packing;
    uint32_t now;
} stage;

static ldns_key *key_named(stage *setup, const char *name, const char *zone)
{
    ldns_key *key = g_hash_table_lookup(setup->private_keys, name);
    if (key == NULL) {
        key = ldns_key_new_frm_algorithm(LDNS_SIGN_ECDSAP256SHA256, 256);
        g_hash_table_insert(setup->private_keys, g_strdup(name), key);
    }
    ldns_rdf_deep_free(ldns_key_pubkey_owner(key));
    ldns_key_set_pubkey_owner(key, ldns_dname_new_frm_str(zone));
    ldns_key_set_flags(key, (strstr(name, "host") == NULL ? LDNS_KEY_ZONE_KEY : 0) |
                                (strstr(name, "ksk") != NULL ? LDNS_KEY_SEP_KEY : 0) |
                                (strstr(name, "revoked") != NULL ? LDNS_KEY_REVOKE_KEY : 0));
    return key;
}

static ldns_rr_list *make_records(stage *setup, char **words)
{
    ldns_rr_list *records = ldns_rr_list_new();
    ldns_rr *rr = NULL;
    if (g_str_equal(words[1], "URI")) {
        g_autofree char *line = g_strconcat(words[0], " URI 1 1 \"a:b\"", NULL);
        g_assert_cmpint(ldns_rr_new_frm_str(&rr, line, TTL, NULL, NULL), ==, LDNS_STATUS_OK);
        ldns_rr_list_push_rr(records, rr);
    }
    for (char **name = words + 2; *name != NULL && !g_str_equal(*name, "by"); name++) {
        rr = ldns_key2rr(key_named(setup, *name, words[0]));
        ldns_rr_set_ttl(rr, TTL);
        ldns_rr_list_push_rr(records, g_str_equal(words[1], "DS") ? ldns_key_rr2ds(rr, LDNS_SHA256)
                                                                  : ldns_rr_clone(rr));
        ldns_rr_free(rr);
    }
    return records;
}

/* `words` are those after "by". */
static ldns_rr_list *sign(stage *setup, ldns_rr_list *records, char **words)
{
    ldns_key *key = key_named(setup, words[0], words[1]);
    ldns_rr *public_key = ldns_key2rr(key);
    uint32_t middle = setup->now + (g_strcmp0(words[2], "early") == 0) * 2 * HOUR -
                      (g_strcmp0(words[2], "expired") == 0) * 2 * HOUR;
    ldns_key_set_keytag(key, ldns_calc_keytag(public_key));
    ldns_key_set_inception(key, middle - HOUR);
    ldns_key_set_expiration(key, middle + HOUR);
    ldns_rr_free(public_key);

    /* ldns signs only with a zone key. The tag stays that of the true flags. */
    ldns_key_set_flags(key, LDNS_KEY_ZONE_KEY);
    ldns_key_list *signers = ldns_key_list_new();
    ldns_key_list_push_key(signers, key);
    ldns_rr_list *signatures = ldns_sign_public(records, signers);
    ldns_key_list_set_key_count(signers, 0);
    ldns_key_list_free(signers);
    ldns_rdf_data(ldns_rr_rrsig_sig(ldns_rr_list_rr(signatures, 0)))[5] ^=
        g_strcmp0(words[2], "flipped") == 0;
    return signatures;
}

/* Frees the list. The items are good while `buffer` is. */
static size_t fill(set_item *items, ldns_rr_list *list, ldns_buffer *buffer)
{
    size_t count = ldns_rr_list_rr_count(list);
    for (size_t at = 0; at < count; at++) {
        const uint8_t *start = ldns_buffer_current(buffer);
        ldns_rr_rdata2buffer_wire(buffer, ldns_rr_list_rr(list, at));
        items[at] = (set_item){.rdata = start, .size = ldns_buffer_current(buffer) - start};
    }
    ldns_rr_list_deep_free(list);
    return count;
}

static void take_set(stage *setup, char **words, bool is_anchor)
{
    ldns_buffer *buffer = ldns_buffer_new(URIDOA_MESSAGE_MAX);
    ldns_rr_list *records = make_records(setup, words);
    char **signer = words + 2;
    while (*signer != NULL && !g_str_equal(*signer++, "by")) {
    }
    set_item items[ITEMS_MOST];
    set_item signature;
    record_set set = {.owner = name_of(words[0]),
                      .rr = {.section = URIDOA_ANSWER,
                             .ttl = TTL,
                             .type = ldns_get_rr_type_by_name(words[1]),
                             .rr_class = URIDOA_CLASS_IN},
                      .records = items,
                      .signatures = &signature,
                      .stamp.time = setup->now * SECOND};
    set.signature_count =
        *signer != NULL ? fill(&signature, sign(setup, records, signer), buffer) : 0;
    set.count = fill(items, records, buffer);
    for (size_t at = 0; is_anchor && at < set.count; at++) {
        key_store_add_anchor(setup->keys, &set.owner, set.rr.type,
                             cursor_over(items[at].rdata, items[at].size));
    }
    if (set.rr.type == URIDOA_TYPE_URI) {
        setup->packing = signed_set_pack(setup->packed, &set, setup->now);
    } else if (!is_anchor) {
        key_store_add_set(setup->keys, &set);
    }
    ldns_buffer_free(buffer);
}

static const char *judge(const stage *setup)
{
    uint64_t counts[COUNTER_COUNT] = {0};
    verifier *checks = verifier_new(setup->keys, counts);
    signed_set set = signed_set_unpack(setup->packed->data, setup->packed->len);
    signature_verdict verdict = {.state = SIGNATURE_INVALID};
    if (!uridoa_findings_take(&(uridoa_findings){setup->packing}, &verdict.finding)) {
        verdict = verifier_check(checks, &set, setup->now, 0);
    }
    verifier_free(checks);
    if (verdict.state == SIGNATURE_INVALID) {
        return uridoa_finding_describe(verdict.finding)->code;
    }
    return verdict.reason != REASON_NONE ? reason_keys[verdict.reason]
                                         : signature_keys[verdict.state];
}

static void free_key(void *key)
{
    ldns_key_deep_free(key);
}

static void test_scene(const void *index)
{
    size_t at = GPOINTER_TO_SIZE(index);
    stage setup = {g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_key),
                   key_store_new(), g_byte_array_new(), 0, START};
    g_auto(GStrv) lines = g_strsplit(scenes[at].lines, "\n", 0);
    for (char **line = lines; *line != NULL; line++) {
        g_auto(GStrv) words = g_strsplit(*line, " ", 0);
        bool is_anchor = g_str_equal(words[0], "anchor");
        if (g_str_equal(words[0], "wait")) {
            setup.now += g_ascii_strtoull(words[1], NULL, 10);
        } else {
            take_set(&setup, words + is_anchor, is_anchor);
        }
    }
    g_assert_cmpstr(judge(&setup), ==, scenes[at].verdict);
    g_hash_table_unref(setup.private_keys);
    key_store_free(setup.keys);
    g_byte_array_unref(setup.packed);
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    return RUN_ROWS("/dnssec/", scenes, test_scene);
}
