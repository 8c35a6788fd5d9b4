#include "scheme.h"
#include "target_syntax.h"

#include <idn2.h>
#include <string.h>
#include <uriparser/Uri.h>

uridoa_range target_scan_scheme(cursor *in)
{
    cursor ahead = *in;
    if (g_ascii_isalpha(cursor_peek(&ahead))) {
        while (g_ascii_isalnum(cursor_peek(&ahead)) || scan_is_one_of(cursor_peek(&ahead), "+-.")) {
            cursor_skip(&ahead, 1);
        }
        uridoa_range scheme = range_between(in->at, ahead.at);
        if (cursor_u8(&ahead) == ':') {
            *in = ahead;
            return scheme;
        }
    }
    return cursor_range(in, 0);
}

bool target_fail(uridoa_target *target, const char *problem, uridoa_range fault)
{
    target->kind = URIDOA_TARGET_INVALID;
    target->problem = problem;
    target->fault = fault.length > 0 ? fault : target->whole;
    return false;
}

static void split_authority(uridoa_target *target, cursor authority)
{
    size_t userinfo = cursor_left(&authority);
    while (userinfo > 0 && cursor_here(&authority)[userinfo - 1] != '@') {
        userinfo--;
    }
    if (userinfo > 0) {
        target->userinfo = cursor_range(&authority, userinfo);
    }
    if (scan_accept(&authority, "[")) {
        target->host = scan_until(&authority, "]");
        scan_accept(&authority, "]");
    } else {
        target->host = scan_until(&authority, ":");
    }
    if (scan_accept(&authority, ":")) {
        target->port = cursor_range(&authority, cursor_left(&authority));
    }
}

void target_split(uridoa_target *target, const uint8_t *bytes, uridoa_range whole)
{
    cursor in = cursor_within(bytes, whole);
    *target = (uridoa_target){.whole = whole, .scheme = target_scan_scheme(&in)};
    if (target->scheme.length == 0) {
        return;
    }
    if (scan_accept(&in, "//")) {
        split_authority(target, cursor_within(bytes, scan_until(&in, "/?#")));
    }
    target->path = scan_until(&in, "?#");
    if (scan_accept(&in, "?")) {
        target->query = scan_until(&in, "#");
    }
    if (scan_accept(&in, "#")) {
        target->fragment = cursor_range(&in, cursor_left(&in));
    }
}

static void *take_memory(UriMemoryManager *memory, size_t size)
{
    (void)memory;
    return malloc(size);
}

static void *resize_memory(UriMemoryManager *memory, void *bytes, size_t size)
{
    (void)memory;
    return realloc(bytes, size);
}

static void free_memory(UriMemoryManager *memory, void *bytes)
{
    (void)memory;
    free(bytes);
}

bool target_is_strict_uri(const char *text, size_t length, size_t *fault)
{
    /* uriparser's own calls calloc(), for which glibc's threads wait on one another. */
    UriMemoryManager memory = {
        take_memory, uriEmulateCalloc, resize_memory, uriEmulateReallocarray, free_memory, NULL};
    UriUriA uri;
    const char *position = NULL;
    if (uriParseSingleUriExMmA(&uri, text, text + length, &position, &memory) != URI_SUCCESS) {
        bool placed = position != NULL && position >= text && position < text + length;
        *fault = placed ? (size_t)(position - text) : length - 1;
        return false;
    }
    uriFreeUriMembersMmA(&uri, &memory);
    return true;
}

static bool is_ascii(const uint8_t *bytes, uridoa_range range)
{
    uint8_t bits = 0;
    for (size_t at = range.offset; at < range_end(range); at++) {
        bits |= bytes[at];
    }
    return bits < 0x80;
}

/* RFC 3987: ucschar anywhere and iprivate in the query (2.2), but no bidi formatting (4.1). */
static bool iri_allows(gunichar code, bool in_query)
{
    bool bidi = code == 0x200e || code == 0x200f || (code >= 0x202a && code <= 0x202e);
    bool noncharacter = (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe;
    bool excluded =
        code < 0xa0 || (code >= 0xfff0 && code <= 0xffff) || (code >= 0xe0000 && code <= 0xe0fff);
    bool private_use = (code >= 0xe000 && code <= 0xf8ff) || code >= 0xf0000;
    return !bidi && !noncharacter && !excluded && (in_query || !private_use);
}

/* Appends the bytes from `start` to `end`, percent-encoding those beyond ASCII. */
static bool append_mapped(GString *out, const uridoa_target *target, const uint8_t *bytes,
                          size_t start, size_t end)
{
    for (size_t at = start; at < end; at++) {
        if (bytes[at] < 0x80) {
            g_string_append_c(out, (char)bytes[at]);
            continue;
        }
        bool leads = bytes[at] >= 0xc0;
        bool in_query = at >= target->query.offset && at < range_end(target->query);
        if (leads && !iri_allows(g_utf8_get_char((const char *)bytes + at), in_query)) {
            return false;
        }
        g_string_append_printf(out, "%%%02X", bytes[at]);
    }
    return true;
}

static bool append_a_labels(GString *out, const uint8_t *bytes, uridoa_range host)
{
    if (memchr(bytes + host.offset, '\0', host.length) != NULL) {
        return false;
    }
    g_autofree char *unicode = g_strndup((const char *)bytes + host.offset, host.length);
    char *ascii = NULL;
    if (idn2_to_ascii_8z(unicode, &ascii, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL) != IDN2_OK) {
        return false;
    }
    /* Mapping can yield delimiters (a full-width solidus becomes "/"), and so another URI. */
    bool plain = strpbrk(ascii, "/?#@:[]") == NULL;
    if (plain) {
        g_string_append(out, ascii);
    }
    idn2_free(ascii);
    return plain;
}

char *uridoa_target_to_uri(const uridoa_target *target, const uint8_t *bytes)
{
    size_t start = target->whole.offset;
    size_t end = range_end(target->whole);
    if (target->scheme.length == 0 || scan_utf8(bytes, target->whole) != end) {
        return NULL;
    }
    GString *out = g_string_new(NULL);
    bool mapped = true;
    if (!is_ascii(bytes, target->host)) {
        g_autoptr(GString) unused = g_string_new(NULL);
        mapped =
            append_mapped(out, target, bytes, start, target->host.offset) &&
            append_mapped(unused, target, bytes, target->host.offset, range_end(target->host)) &&
            append_a_labels(out, bytes, target->host);
        start = range_end(target->host);
    }
    size_t fault = 0;
    mapped = mapped && append_mapped(out, target, bytes, start, end) &&
             target_is_strict_uri(out->str, out->len, &fault);
    return g_string_free(out, !mapped);
}

/* SIP and IAX put an IPv6 address in brackets where RFC 3986 sees a path, and so allows none. */
static bool is_uri(const uridoa_target *target, const uint8_t *bytes, size_t *fault)
{
    const char *text = (const char *)bytes + target->whole.offset;
    size_t length = target->whole.length;
    if (!scheme_has_bare_host(bytes, target->scheme) || memchr(text, '[', length) == NULL) {
        return target_is_strict_uri(text, length, fault);
    }
    g_autofree char *plain = g_strdelimit(g_strndup(text, length), "[]", '-');
    return target_is_strict_uri(plain, length, fault);
}

void uridoa_target_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole)
{
    target_split(target, bytes, whole);
    size_t fault = 0;
    if (target->scheme.length == 0) {
        target_fail(target, "it does not begin with a scheme", whole);
    } else if (!is_ascii(bytes, whole)) {
        g_autofree char *uri = uridoa_target_to_uri(target, bytes);
        target->kind = URIDOA_TARGET_IRI;
        if (uri == NULL) {
            target_fail(target, "it has characters beyond ASCII, and maps to no URI", whole);
        }
    } else if (is_uri(target, bytes, &fault)) {
        target->kind = URIDOA_TARGET_URI;
    } else {
        target_fail(target, "it has a character that URIs do not allow at that place",
                    range_between(whole.offset + fault, range_end(whole)));
    }
}

char *uridoa_target_host(const uridoa_target *target, const uint8_t *bytes)
{
    uridoa_range host = target->host;
    if (host.length == 0) {
        return NULL;
    }
    if (host.length > 1 && bytes[range_end(host) - 1] == '.') {
        host.length--;
    }
    char *text = NULL;
    if (target->kind == URIDOA_TARGET_IRI && !is_ascii(bytes, host)) {
        GString *labels = g_string_new(NULL);
        text = g_string_free(labels, !append_a_labels(labels, bytes, host));
    }
    text = text != NULL ? text : uridoa_text_escape(bytes + host.offset, host.length);
    for (char *at = text; *at != '\0'; at++) {
        *at = (char)ascii_lower((uint8_t)*at);
    }
    return text;
}

bool uridoa_target_port(const uridoa_target *target, const uint8_t *bytes, uint16_t *port)
{
    uint32_t value = 0;
    if (!scan_number(bytes, target->port, UINT16_MAX, &value)) {
        return false;
    }
    *port = (uint16_t)value;
    return true;
}

bool uridoa_target_is_web_link(const uridoa_target *target, const uint8_t *bytes)
{
    return target->kind == URIDOA_TARGET_URI && target->host.length > 0 &&
           target->userinfo.length == 0 &&
           (scan_equals(bytes, target->scheme, "http") ||
            scan_equals(bytes, target->scheme, "https"));
}
