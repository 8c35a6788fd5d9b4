/* The DNSKEY and DS records of --keys, which are trust anchors; and the sets of the input, each
 * with the times at which it was seen. Names are in lower case. */
#ifndef DNSSEC_KEYS_H
#define DNSSEC_KEYS_H

#include "base/bounds.h"
#include "dnssec/signed_set.h"

typedef struct key_store key_store;

key_store *key_store_new(void);
void key_store_free(key_store *keys);

/* Both lists are for signed_set_next(). */
typedef struct {
    GByteArray *keys;
    GByteArray *digests;
    unsigned count;
    bool is_whole; /* the keys are all that the zone publishes */
} anchor;

/* The zone's anchor, with the record added. NULL if there was no room. */
anchor *key_store_add_anchor(key_store *keys, const uridoa_name *zone, uint16_t type, cursor rdata);

/* NULL if the zone has none of its own. */
anchor *key_store_anchor(const key_store *keys, const uridoa_name *zone);

/* Moves `name` up to the closest zone that has an anchor. False if there is none. */
bool key_store_find_anchored_zone(const key_store *keys, uridoa_name *name);

/* What a DNSKEY set is worth. Of several, the last of these stands. */
typedef enum { TRUST_BROKEN, TRUST_UNPROVEN, TRUST_ANCHORED } trust;

typedef struct {
    signed_set set;
    uint8_t digest[SIGNED_SET_DIGEST_SIZE];
    uint32_t zone_copy; /* as in its record_set */
    bool is_whole;      /* and an answer, not some keys in another section */
    bool must_be_signed;
    bool has_only_bad_signatures; /* such as expired ones */
    uint64_t judged_at;           /* these two are the verifier's memory; 0 for never */
    trust worth;
} key_set;

/* Takes a DNSKEY or DS set of the input. */
void key_store_add_set(key_store *keys, const record_set *set);

/* Takes the zones that a response names in its SOA and NS records, and notes those of its records
 * of our types that lie in the zone of its authority section. */
void key_store_add_zones(key_store *keys, const uridoa_message *message);

/* The size of that suffix of the name which the input shows to be its zone; or 0. Once there was no
 * room for a zone, any name may be one. */
size_t key_store_zone_size(const key_store *keys, const uridoa_name *name);

/* True if there is an anchor, or a DNSKEY or DS set. */
bool key_store_has_keys(const key_store *keys);

/* The sets that decide at one moment. There are several while caches hold an older one. */
typedef struct {
    key_set *sets[LIMIT_SETS_IN_FORCE];
    uint64_t
        seconds[LIMIT_SETS_IN_FORCE]; /* when each was seen, as near to that moment as may be */
    size_t count;
    bool is_sure;    /* else they are hours away or not whole, and a key that they lack may exist */
    bool overflowed; /* so that one may be missing */
} sets_in_force;

/* With a `zone_copy`, only that copy's own sets count. */
sets_in_force key_store_in_force(const key_store *keys, const uridoa_name *zone, uint16_t type,
                                 uint64_t seconds, uint32_t zone_copy);

#endif
