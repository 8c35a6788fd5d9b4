/* --keys: DNSKEY and DS records as dig prints them, or as a zone or a key file has them. */
#ifndef DNSSEC_KEY_FILE_H
#define DNSSEC_KEY_FILE_H

#include "dnssec/keys.h"
#include "text/files/text_item.h"

bool key_file_read(key_store *keys, const char *path, text_options options, GError **error);

#endif
