#include "dnssec/key_file.h"

#include "system/complain.h"
#include "text/text_reader.h"

/* Only a zone, dig's whole answer or a signature over the keys shows that no key is left out. */
bool key_file_read(key_store *keys, const char *path, text_options options, GError **error)
{
    g_autoptr(source) input = source_open(path, error);
    if (input == NULL) {
        return false;
    }
    options.with_dnssec = options.is_key_file = true;
    text_reader *reader = text_reader_new(input, path, NULL, &options);
    g_autoptr(GPtrArray) with_keys = g_ptr_array_new();
    bool has_any = false;
    bool fitted = true;
    bool keys_are_signed = false;
    for (text_item item; text_reader_next(reader, &item);) {
        uridoa_signature signature;
        item.owner.length = MAX(item.owner.length, 1); /* the root */
        uridoa_name_lower(&item.owner);
        if (!item.is_message && type_is_of_keys(item.rr.type)) {
            anchor *given = key_store_add_anchor(keys, &item.owner, item.rr.type,
                                                 cursor_over(item.bytes, item.size));
            fitted &= given != NULL;
            has_any = true;
            if (given != NULL && item.rr.type == URIDOA_TYPE_DNSKEY) {
                g_ptr_array_add(with_keys, given);
            }
        } else if (!item.is_message && item.rr.type == URIDOA_TYPE_RRSIG) {
            keys_are_signed |= uridoa_signature_read(&signature, item.bytes, item.rr.rdata) &&
                               signature.type_covered == URIDOA_TYPE_DNSKEY;
        }
    }
    const record_summary *summary = text_reader_summary(reader);
    for (guint at = 0;
         at < with_keys->len && (summary->has_soa || summary->has_whole_answers || keys_are_signed);
         at++) {
        ((anchor *)with_keys->pdata[at])->is_whole = true;
    }
    bool read =
        (has_any ||
         fail(error, "it has no DNSKEY or DS record with its owner; dig +short leaves that out")) &&
        text_reader_succeeded(reader, error) &&
        (fitted || fail(error, "it has more keys than the limit"));
    text_reader_free(reader);
    return read;
}
