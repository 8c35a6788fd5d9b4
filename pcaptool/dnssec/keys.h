/* The DNSKEY records of a capture and of --keys, by their owner. */
#ifndef DNSSEC_KEYS_H
#define DNSSEC_KEYS_H

#include <glib.h>
#include <uridoa/signature.h>

typedef struct key_store key_store;

key_store *key_store_new(void);
void key_store_free(key_store *keys);

/* `owner` is in lower case. False if there was no room. */
bool key_store_add(key_store *keys, const uridoa_name *owner, const uint8_t *rdata, size_t size);

/* Notes that the keys just added were all that the owner published from `from` to `to`, in seconds.
 */
void key_store_mark_whole(key_store *keys, const uridoa_name *owner, uint64_t from, uint64_t to);

/* The RDATA, as GBytes, of the signer's keys that could have made a signature: zone keys that are
 * not revoked, with its algorithm and key tag. The caller releases the array. */
GPtrArray *key_store_find(const key_store *keys, const uridoa_signature *signature);

/* True if all that the owner published at that time is at hand. */
bool key_store_is_whole(const key_store *keys, const uridoa_name *owner, uint64_t seconds);

#endif
