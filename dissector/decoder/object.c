#include "uridoa/object.h"

#include "rdata.h"
#include "uridoa/registry.h"

#include <string.h>

enum {
    MEDIA_NAME_MAX = 127, /* RFC 6838, section 4.2 */
    /* Of the owner, leaving ample room within the 255 bytes that file systems allow. */
    FILE_STEM_MAX = 100,
    FILE_DIGEST_DIGITS = 16,
};

/* The first pattern that fits gives the ending; any other type gets .bin. */
static const struct {
    const char *pattern;
    const char *ending;
} endings[] = {
    {"application/cbor", "cbor"},
    {"application/gzip", "gz"},
    {"application/json", "json"},
    {"application/pdf", "pdf"},
    {"application/pgp-keys", "asc"},
    {"application/pkix-cert", "cer"},
    {"application/x-pem-file", "pem"},
    {"application/xml", "xml"},
    {"application/zip", "zip"},
    {"image/gif", "gif"},
    {"image/jpeg", "jpg"},
    {"image/png", "png"},
    {"image/svg+xml", "svg"},
    {"image/webp", "webp"},
    {"text/calendar", "ics"},
    {"text/csv", "csv"},
    {"text/html", "html"},
    {"text/vcard", "vcf"},
    {"text/xml", "xml"},
    {"*+json", "json"},
    {"*+xml", "xml"},
    {"*+cbor", "cbor"},
    {"text/*", "txt"},
};

/* RFC 6838's restricted-name. */
static bool accept_name(cursor *in)
{
    size_t start = in->at;
    while (g_ascii_isalnum(cursor_peek(in)) ||
           (in->at > start && scan_is_one_of(cursor_peek(in), "!#$&-^_.+"))) {
        cursor_skip(in, 1);
    }
    return in->at > start && in->at - start <= MEDIA_NAME_MAX;
}

/* A token or a quoted string (RFC 2045, section 5.1). */
static bool accept_value(cursor *in)
{
    size_t start = in->at;
    if (!scan_accept(in, "\"")) {
        while (g_ascii_isgraph(cursor_peek(in)) &&
               !scan_is_one_of(cursor_peek(in), "()<>@,;:\\\"/[]?=")) {
            cursor_skip(in, 1);
        }
        return in->at > start;
    }
    for (uint8_t byte = cursor_u8(in); byte != '"'; byte = cursor_u8(in)) {
        if (!g_ascii_isprint(byte == '\\' ? cursor_u8(in) : byte)) {
            return false;
        }
    }
    return true;
}

static void skip_blanks(cursor *in)
{
    while (scan_is_one_of(cursor_peek(in), " \t")) {
        cursor_skip(in, 1);
    }
}

bool media_type_parse(const uint8_t *bytes, uridoa_range media_type, uridoa_range *essence)
{
    cursor in = cursor_within(bytes, media_type);
    bool valid = accept_name(&in) && scan_accept(&in, "/") && accept_name(&in);
    *essence = range_between(media_type.offset, in.at);
    while (valid && cursor_left(&in) > 0) {
        skip_blanks(&in);
        valid = scan_accept(&in, ";");
        skip_blanks(&in);
        valid = valid && accept_name(&in) && scan_accept(&in, "=") && accept_value(&in);
    }
    return valid;
}

typedef struct {
    const char *media_type;
    const char *signature;
    size_t latest; /* offset at which readers still find it */
} file_signature;

static const file_signature signatures[] = {
    {"image/png", "\x89PNG\r\n\x1a\n", 0},
    {"image/gif", "GIF8", 0},
    {"image/jpeg", "\xff\xd8\xff", 0},
    {"application/pdf", "%PDF-", 1024},
};

static bool has_signature(const file_signature *kind, const uint8_t *data, size_t length)
{
    size_t size = strlen(kind->signature);
    for (size_t at = 0; at <= kind->latest && at + size <= length; at++) {
        if (memcmp(data + at, kind->signature, size) == 0) {
            return true;
        }
    }
    return false;
}

bool object_fits_media_type(const uridoa_record *record)
{
    uridoa_range essence;
    uridoa_range data = record->doa.data;
    media_type_parse(record->bytes, record->doa.media_type, &essence);
    for (size_t row = 0; row < G_N_ELEMENTS(signatures); row++) {
        if (scan_equals(record->bytes, essence, signatures[row].media_type)) {
            return has_signature(&signatures[row], record->bytes + data.offset, data.length);
        }
    }
    return true;
}

const char *uridoa_object_media_type(const uint8_t *data, size_t length)
{
    for (size_t row = 0; row < G_N_ELEMENTS(signatures); row++) {
        if (has_signature(&signatures[row], data, length)) {
            return signatures[row].media_type;
        }
    }
    return NULL;
}

bool uridoa_record_has_object(const uridoa_record *record)
{
    return record->rr.type == URIDOA_TYPE_DOA && record->doa.location == URIDOA_DOA_LOCAL &&
           record->doa.data.length > 0;
}

char *uridoa_doa_media_essence(const uridoa_record *record)
{
    uridoa_range essence;
    if (!media_type_parse(record->bytes, record->doa.media_type, &essence)) {
        return NULL;
    }
    return g_ascii_strdown((const char *)record->bytes + essence.offset, (gssize)essence.length);
}

static const char *ending_of(const uridoa_record *record)
{
    g_autofree char *essence = uridoa_doa_media_essence(record);
    for (size_t row = 0; essence != NULL && row < G_N_ELEMENTS(endings); row++) {
        if (g_pattern_match_simple(endings[row].pattern, essence)) {
            return endings[row].ending;
        }
    }
    return "bin";
}

char *uridoa_object_file_name(const uridoa_record *record)
{
    GString *name = g_string_new(NULL);
    const uridoa_name *owner = &record->owner;
    for (cursor in = cursor_over(owner->wire, owner->length); cursor_peek(&in) != 0;) {
        for (cursor label = cursor_split(&in, cursor_u8(&in)); cursor_left(&label) > 0;) {
            uint8_t byte = cursor_u8(&label);
            bool kept = g_ascii_isalnum(byte) || (byte == '-' && name->len > 0);
            g_string_append_c(name, kept ? (char)byte : '_');
        }
        g_string_append_c(name, '.');
    }
    g_string_truncate(name, FILE_STEM_MAX);

    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(digest, owner->wire, owner->length);
    g_checksum_update(digest, record->bytes + record->rr.rdata.offset,
                      (gssize)record->rr.rdata.length);
    g_string_append_printf(name, "%.*s.%s", FILE_DIGEST_DIGITS, g_checksum_get_string(digest),
                           ending_of(record));
    return g_string_free(name, FALSE);
}
