#include "text/paste.h"

#include "cursor.h"
#include "text/hex.h"

#include <string.h>

static const uint16_t types[] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA, URIDOA_TYPE_NAPTR};

static void clear_record(void *item)
{
    g_byte_array_unref(((pasted_record *)item)->bytes);
}

void paste_clear(paste *found)
{
    g_array_unref(found->records);
    g_clear_pointer(&found->message, g_byte_array_unref);
}

static pasted_record *add_record(paste *found, uint16_t type, const uint8_t *rdata, size_t length)
{
    pasted_record record = {
        .rr = {.section = URIDOA_ANSWER,
               .type = type,
               .rr_class = URIDOA_CLASS_IN,
               .rdata = range_between(0, length)},
        .bytes = g_byte_array_append(g_byte_array_sized_new(1), rdata, (guint)length),
    };
    g_array_append_val(found->records, record);
    return &g_array_index(found->records, pasted_record, found->records->len - 1);
}

/* Of several readings that fail, the one that got furthest is most likely the one meant. */
static bool keep_furthest(uridoa_error *best, uridoa_error error)
{
    if (best->message == NULL || error.offset > best->offset) {
        *best = error;
    }
    return false;
}

/* Pages and word processors put in spaces that only look like spaces, and old editors end a file
 * with Ctrl-Z. Within quotes they are data. Each becomes as many blanks, so offsets stay true. */
static void tidy_blanks(GString *text)
{
    static const char *const blanks[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf",
                                         "\x1a"};
    bool quoted = false;
    for (char *at = text->str; at < text->str + text->len; at++) {
        quoted = *at != '\n' && quoted != (*at == '"');
        at += *at == '\\' && at[1] == '"';
        for (size_t row = 0; !quoted && row < G_N_ELEMENTS(blanks); row++) {
            if (strncmp(at, blanks[row], strlen(blanks[row])) == 0) {
                memset(at, ' ', strlen(blanks[row]));
            }
        }
    }
    while (text->len > 0 && g_ascii_isspace(text->str[text->len - 1])) {
        g_string_truncate(text, text->len - 1);
    }
}

static bool is_usable(uint16_t type, const uint8_t *rdata, size_t length)
{
    uridoa_record record;
    uridoa_record_decode_rdata(&record, type, rdata, (uint16_t)length, NULL);
    return uridoa_record_is_usable(&record) ||
           (type == URIDOA_TYPE_URI && record.uri.encoding != URIDOA_ENCODING_STANDARD);
}

/* The first type as which the RDATA makes sense, or 0. */
static uint16_t guess_type(const uint8_t *rdata, size_t length)
{
    static const uint16_t strictest_first[] = {URIDOA_TYPE_URI, URIDOA_TYPE_NAPTR, URIDOA_TYPE_DOA};
    for (size_t row = 0; row < G_N_ELEMENTS(strictest_first); row++) {
        if (is_usable(strictest_first[row], rdata, length)) {
            return strictest_first[row];
        }
    }
    return 0;
}

static bool take_rdata(paste *found, uint16_t type, const uint8_t *rdata, size_t length,
                       uridoa_error *error)
{
    found->guessed = type == 0;
    type = type != 0 ? type : guess_type(rdata, length);
    if (type == 0) {
        *error = (uridoa_error){"these bytes are no DNS message and no sound record; name their "
                                "type, as in: decode URI",
                                0};
        return false;
    }
    add_record(found, type, rdata, length);
    return true;
}

static bool take_bytes(paste *found, uint16_t type, GByteArray *bytes, uridoa_error *error)
{
    cursor prefixed = cursor_over(bytes->data, bytes->len);
    size_t stated = cursor_u16(&prefixed);
    uridoa_message message;
    if (type == 0 && stated == cursor_left(&prefixed) &&
        uridoa_message_open(&message, cursor_here(&prefixed), stated, stated, false) ==
            URIDOA_WHOLE &&
        message.end == stated) {
        g_byte_array_remove_range(bytes, 0,
                                  (guint)prefixed.at); /* the length that TCP puts first */
    }
    if (bytes->len > URIDOA_MESSAGE_MAX) {
        *error = (uridoa_error){"this is more than the 65535 bytes that a DNS message can have", 0};
        return false;
    }
    uridoa_message_open(&message, bytes->data, bytes->len, bytes->len, false);
    bool whole = message.status == URIDOA_WHOLE && message.end == bytes->len;
    bool begins_well = message.has_question && message.counts[URIDOA_QUESTION] == 1;
    if (type == 0 ? whole || begins_well : whole && begins_well) {
        found->message = g_byte_array_ref(bytes);
        return true;
    }
    return take_rdata(found, type, bytes->data, bytes->len, error);
}

static bool read_zone(paste *found, const GString *text, uint16_t type, uridoa_error *best)
{
    g_autofree uridoa_zone_reader *reader = g_new(uridoa_zone_reader, 1);
    uridoa_error error;
    uridoa_zone_open(reader, text->str, text->len);
    while (uridoa_zone_next(reader, &error)) {
        if (type == 0 || reader->type == type) {
            pasted_record *record =
                add_record(found, reader->type, reader->rdata, reader->rdata_length);
            record->owner = reader->owner;
            record->rr.ttl = reader->ttl;
            record->rr.rr_class = reader->rr_class;
        }
    }
    if (error.message == NULL && found->records->len == 0) {
        error =
            (uridoa_error){"found no URI, DOA or NAPTR record of the type wanted in this text", 0};
    }
    return error.message == NULL || keep_furthest(best, error);
}

/* RDATA alone, as dig +short prints it. */
static bool read_rdata(paste *found, const char *text, uridoa_range range, uint16_t type,
                       uridoa_error *best)
{
    g_autofree uint8_t *rdata = g_malloc(URIDOA_RDATA_MAX);
    const char *start = text + range.offset;
    bool generic = g_str_has_prefix(start + strspn(start, " \t\n("), "\\#");
    for (size_t row = 0; row < G_N_ELEMENTS(types); row++) {
        uint16_t length = 0;
        uridoa_error error;
        if (type != 0 && type != types[row]) {
            continue;
        }
        if (uridoa_rdata_parse(types[row], start, range.length, rdata, &length, &error)) {
            return take_rdata(found, generic ? type : types[row], rdata, length, best);
        }
        error.offset += range.offset;
        keep_furthest(best, error);
    }
    return false;
}

static bool read_rdata_lines(paste *found, const GString *text, uint16_t type, uridoa_error *best)
{
    for (size_t start = 0, end = 0; start < text->len; start = end + 1) {
        const char *line_break = memchr(text->str + start, '\n', text->len - start);
        end = line_break != NULL ? (size_t)(line_break - text->str) : text->len;
        if (start + strspn(text->str + start, " \t") < end &&
            !read_rdata(found, text->str, range_between(start, end), type, best)) {
            return false;
        }
    }
    return true;
}

static bool read_dns_uri(paste *found, const GString *text, size_t start, uridoa_error *error)
{
    found->dns_uri_text = text->str + start;
    if (uridoa_dns_uri_parse(&found->dns_uri, found->dns_uri_text, text->len - start, error)) {
        return true;
    }
    error->offset += start;
    return false;
}

bool paste_read(paste *found, GString *text, uint16_t type, uridoa_error *error)
{
    *found = (paste){.records = g_array_new(FALSE, FALSE, sizeof(pasted_record))};
    g_array_set_clear_func(found->records, clear_record);
    tidy_blanks(text);
    size_t start = strspn(text->str, " \t\n");
    if (start == text->len) {
        *error = (uridoa_error){"there is nothing to decode", 0};
        return false;
    }
    if (g_ascii_strncasecmp(text->str + start, "dns:", strlen("dns:")) == 0) {
        return read_dns_uri(found, text, start, error);
    }
    uridoa_error not_hex;
    g_autoptr(GByteArray) bytes = hex_read(text->str, text->len, &not_hex);
    if (bytes != NULL) {
        return take_bytes(found, type, bytes, error);
    }
    *error = (uridoa_error){0};
    if (read_zone(found, text, type, error)) {
        return true;
    }
    g_array_set_size(found->records, 0);
    uridoa_error not_rdata = {0};
    if (read_rdata(found, text->str, range_between(0, text->len), type, &not_rdata) ||
        read_rdata_lines(found, text, type, &not_rdata)) {
        return true;
    }
    /* RDATA begins with \# or two numbers, and an owner and its TTL seldom do. */
    bool generic = g_str_has_prefix(text->str + start, "\\#");
    bool numbers = g_regex_match_simple("\\A\\s*\\d+\\s+\\d+\\s", text->str, G_REGEX_RAW, 0);
    if (generic || (numbers && (not_rdata.offset == 0 || not_rdata.offset >= error->offset))) {
        *error = not_rdata;
    }
    if (strpbrk(text->str + start, " \t\n") == NULL) { /* a record has several words */
        *error = not_hex;
    }
    bool quoted = memchr(text->str, '"', text->len) != NULL;
    return quoted || generic ? false : keep_furthest(error, not_hex);
}
