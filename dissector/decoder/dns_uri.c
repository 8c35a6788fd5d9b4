#include "uridoa/dns_uri.h"

#include "target_syntax.h"
#include "uridoa/registry.h"

#include <string.h>

/* RFC 3986's pchar, less percent-encoding. */
static bool is_path_character(uint8_t byte)
{
    return g_ascii_isalnum(byte) || scan_is_one_of(byte, "-._~!$&'()*+,;=:@");
}

static bool parse_authority(uridoa_dns_uri *uri, cursor *in, uridoa_error *error)
{
    uridoa_range authority = scan_until(in, "/?#");
    uridoa_target parts;
    size_t fault = 0;
    target_split(&parts, in->bytes, range_between(0, in->at));
    if (parts.userinfo.length > 0) {
        return scan_fail(error, "the authority may have no user name", authority.offset);
    }
    if (!target_is_strict_uri((const char *)in->bytes, in->at, &fault)) {
        return scan_fail(error, "the authority is not HOST or HOST:PORT", fault);
    }
    uri->host = parts.host;
    uri->port = parts.port;
    return scan_accept(in, "/") || scan_fail(error, "a / must follow the authority", in->at);
}

/* The offset in the URI of the name's byte number `decoded`. */
static size_t encoded_offset(cursor name, size_t decoded)
{
    for (; decoded > 0; decoded--) {
        cursor_skip(&name, cursor_peek(&name) == '%' ? 3 : 1);
    }
    return name.at;
}

/* Percent-encoding is undone first, and what remains is a name as in a master file. */
static bool parse_name(uridoa_dns_uri *uri, const cursor name, uridoa_error *error)
{
    g_autoptr(GString) decoded = g_string_new(NULL);
    for (cursor in = name; cursor_left(&in) > 0;) {
        size_t start = in.at;
        uint8_t byte = cursor_u8(&in);
        if (byte == '%') {
            int high = g_ascii_xdigit_value((char)cursor_u8(&in));
            int low = g_ascii_xdigit_value((char)cursor_u8(&in));
            if (high < 0 || low < 0) {
                return scan_fail(error, "two hex digits must follow a %", start);
            }
            byte = (uint8_t)(high << 4 | low);
        } else if (!is_path_character(byte)) {
            return scan_fail(error, "the name has a character that must be percent-encoded", start);
        }
        g_string_append_c(decoded, (char)byte);
    }
    return uridoa_name_parse(&uri->name, decoded->str, decoded->len, NULL, error) ||
           scan_fail(error, error->message, encoded_offset(name, error->offset));
}

/* Digits or a mnemonic. The generic forms of RFC 3597, such as TYPE256, are neither. */
static bool parse_value(cursor in, const char *generic,
                        bool (*parse_mnemonic)(const char *, size_t, uint16_t *), uint16_t *value)
{
    uint32_t number = 0;
    if (scan_number(in.bytes, range_between(in.at, in.end), UINT16_MAX, &number)) {
        *value = (uint16_t)number;
        return true;
    }
    return !scan_accept(&in, generic) &&
           parse_mnemonic((const char *)cursor_here(&in), cursor_left(&in), value);
}

static bool parse_element(uridoa_dns_uri *uri, cursor in, uridoa_error *error)
{
    uridoa_range element = range_between(in.at, in.end);
    uridoa_range key = scan_until(&in, "=");
    scan_accept(&in, "=");
    bool is_class = scan_equals(in.bytes, key, "CLASS");
    if (element.length == 0) {
        return scan_fail(error, "the query has an empty element", element.offset);
    }
    if (!is_class && !scan_equals(in.bytes, key, "TYPE")) {
        uri->unknown_element = uri->unknown_element.length > 0 ? uri->unknown_element : element;
        return true;
    }
    uridoa_range *value = is_class ? &uri->class_range : &uri->type_range;
    if (value->length > 0) {
        return scan_fail(error, "CLASS and TYPE may each be given only once", element.offset);
    }
    *value = range_between(in.at, in.end);
    if (is_class) {
        return parse_value(in, "CLASS", uridoa_class_parse, &uri->rr_class) ||
               scan_fail(error, "the class is neither a mnemonic nor a number up to 65535", in.at);
    }
    return parse_value(in, "TYPE", uridoa_type_parse, &uri->type) ||
           scan_fail(error, "the type is neither a mnemonic nor a number up to 65535", in.at);
}

bool uridoa_dns_uri_parse(uridoa_dns_uri *uri, const char *text, size_t length, uridoa_error *error)
{
    cursor in = cursor_over((const uint8_t *)text, length);
    *uri = (uridoa_dns_uri){.rr_class = URIDOA_CLASS_IN, .type = URIDOA_TYPE_A};
    if (!scan_accept(&in, "dns:")) {
        return scan_fail(error, "it does not begin with dns:", 0);
    }
    if (scan_accept(&in, "//") && !parse_authority(uri, &in, error)) {
        return false;
    }
    uri->name_range = scan_until(&in, "?#");
    if (!parse_name(uri, cursor_within(in.bytes, uri->name_range), error)) {
        return false;
    }
    cursor query = cursor_within(in.bytes, scan_until(&in, "#"));
    while (cursor_skip(&query, 1)) { /* the ? or a ; */
        if (!parse_element(uri, cursor_within(in.bytes, scan_until(&query, ";")), error)) {
            return false;
        }
    }
    if (cursor_left(&in) > 0) {
        return scan_fail(error, "a DNS URI has no fragment", in.at);
    }
    size_t fault = 0;
    return uri->unknown_element.length == 0 || target_is_strict_uri(text, length, &fault) ||
           scan_fail(error, "the query has a character that must be percent-encoded", fault);
}

static void append_label(GString *out, cursor label)
{
    while (cursor_left(&label) > 0) {
        uint8_t byte = cursor_u8(&label);
        if (byte == '.' || byte == '\\') {
            g_string_append(out, byte == '.' ? "%5c." : "%5c%5c");
        } else if (g_ascii_isalnum(byte) || scan_is_one_of(byte, "-_~*")) {
            g_string_append_c(out, (char)byte);
        } else {
            g_string_append_printf(out, "%%%02x", byte);
        }
    }
}

/* A number without a mnemonic is written in digits. */
static void append_element(GString *out, char separator, const char *key, const char *name)
{
    g_string_append_c(out, separator);
    g_string_append(out, key);
    g_string_append_c(out, '=');
    g_string_append(out, g_str_has_prefix(name, key) ? name + strlen(key) : name);
}

char *uridoa_dns_uri_format(const char *authority, const uridoa_name *name, uint16_t rr_class,
                            uint16_t type)
{
    GString *out = g_string_new("dns:");
    if (authority != NULL) {
        g_string_append_printf(out, "//%s/", authority);
    }
    for (cursor in = cursor_over(name->wire, name->length); cursor_peek(&in) != 0;) {
        if (in.at > 0) {
            g_string_append_c(out, '.');
        }
        append_label(out, cursor_split(&in, cursor_u8(&in)));
    }
    char spare[URIDOA_MNEMONIC_SIZE];
    char separator = '?';
    if (rr_class != URIDOA_CLASS_IN) {
        append_element(out, separator, "CLASS", uridoa_class_name(rr_class, spare));
        separator = ';';
    }
    if (type != URIDOA_TYPE_A) {
        append_element(out, separator, "TYPE", uridoa_type_name(type, spare));
    }
    return g_string_free(out, FALSE);
}
