/* Hex dumps: lines of an offset, bytes, and perhaps the same bytes as characters. */
#include "base/bounds.h"
#include "cursor.h"
#include "text/bytes/byte_runs.h"
#include "text/bytes/hex.h"
#include "text/files/pattern.h"

#include <string.h>

typedef struct {
    size_t offset; /* in the text */
    uridoa_range place;
    uridoa_range hex; /* empty on the line that ends a dump, and on a star */
    bool star;        /* the line before repeats up to the next offset */
    bool swapped;     /* od and hexdump print words as a little-endian machine reads them */
} dump_line;

/* The characters stand after two or more spaces; hexdump -C has two after the eighth byte too. */
static const char line_pattern[] =
    "^\\h*(?:(\\*)\\h*$|(0x)?([[:xdigit:]]{4,})(:?)(?:\\h*$|(\\h+)"
    "((?:(?:[[:xdigit:]]{2} ){8} (?=[[:xdigit:]]{2}(?: |$)))?"
    "(?:[[:xdigit:]]{2}){1,2}(?: (?:[[:xdigit:]]{2}){1,2})*+)(?=\\h\\h|\\h*$)))";
enum { STAR = 1, PREFIX, PLACE, COLON, GAP, HEX };

static uridoa_range group(const GMatchInfo *found, int number)
{
    int start = -1;
    int end = -1;
    g_match_info_fetch_pos(found, number, &start, &end);
    return start >= 0 ? range_between((size_t)start, (size_t)end) : range_between(0, 0);
}

static dump_line line_of(const char *text, const GMatchInfo *found)
{
    dump_line line = {group(found, 0).offset, group(found, PLACE), group(found, HEX),
                      group(found, STAR).length > 0, false};
    line.swapped = line.hex.length > 0 &&
                   group(found, COLON).length + group(found, PREFIX).length == 0 &&
                   strcspn(text + line.hex.offset, " \t\n") == 4;
    return line;
}

/* Plain hex may begin with zeros too, but then they are as wide as what follows them. */
static bool begins_dump(const char *text, const GMatchInfo *found)
{
    dump_line line = line_of(text, found);
    return line.hex.length > 0 && strspn(text + line.place.offset, "0") == line.place.length &&
           (group(found, COLON).length > 0 || group(found, GAP).length > 1 ||
            line.place.length > 4);
}

static bool append_line(GByteArray *bytes, const char *text, const dump_line *line)
{
    uridoa_error error;
    g_autoptr(GByteArray) read = hex_read(text, line->hex, &error);
    if (read == NULL) {
        return false;
    }
    if (line->swapped) {
        hex_append_swapped(bytes, read);
    } else {
        g_byte_array_append(bytes, read->data, read->len);
    }
    return true;
}

/* NULL, with the line at fault, if the offsets do not add up in that base. */
static GByteArray *read_in_base(const char *text, const GArray *lines, unsigned base, size_t *fault)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    guint last_start = 0;
    for (guint at = 0; at < lines->len; at++) {
        const dump_line *line = &g_array_index(lines, dump_line, at);
        if (line->star) {
            continue;
        }
        uint64_t place = g_ascii_strtoull(text + line->place.offset, NULL, base);
        guint width = bytes->len - last_start;
        while (at > 0 && line[-1].star && width > 0 &&
               bytes->len + width <= MIN(place, LIMIT_PASTE_BYTES / 8)) {
            g_byte_array_set_size(bytes, bytes->len + width);
            memcpy(bytes->data + bytes->len - width, bytes->data + last_start, width);
        }
        /* The last word is padded, and the offset after it says so. */
        bool padded =
            line->hex.length == 0 && at > 0 && line[-1].swapped && place + 1 == bytes->len;
        g_byte_array_set_size(bytes, bytes->len - padded);
        last_start = bytes->len;
        if (place != bytes->len || (line->hex.length > 0 && !append_line(bytes, text, line))) {
            *fault = MAX(*fault, line->offset);
            return NULL;
        }
    }
    return g_steal_pointer(&bytes);
}

/* od counts in octal, with seven digits, and hexdump in hex with as many. */
static bool add_dump(GArray *runs, size_t *total, const char *text, GArray *lines,
                     uridoa_error *error)
{
    const dump_line *first = &g_array_index(lines, dump_line, 0);
    bool octal = first->place.length == 7 && !first->swapped;
    const unsigned bases[] = {octal ? 8 : 16, octal ? 16 : 8, 10};
    byte_run run = {.offset = first->offset};
    size_t fault = 0;
    for (size_t at = 0; at < G_N_ELEMENTS(bases) && run.bytes == NULL; at++) {
        run.bytes = read_in_base(text, lines, bases[at], &fault);
    }
    g_array_set_size(lines, 0);
    if (run.bytes == NULL) {
        *error = (uridoa_error){"this offset does not follow from the lines before it", fault};
        return false;
    }
    g_array_append_val(runs, run);
    *total += run.bytes->len;
    if (*total > LIMIT_DUMP_BYTES) {
        g_array_set_size(runs, 0);
        *error = (uridoa_error){"the dumps up to here stand for more than 16 MiB, so none is read",
                                run.offset};
    }
    return *total <= LIMIT_DUMP_BYTES;
}

/* tshark shows a reassembled message again, after the packets that it came in. */
static bool is_repeat(const char *text, size_t offset)
{
    size_t start = offset - MIN(offset, 1);
    while (start > 0 && text[start - 1] != '\n') {
        start--;
    }
    /* Since GLib 2.76, g_str_has_prefix() measures all the rest of the text. */
    return strncmp(text + start, "Reassembled ", strlen("Reassembled ")) == 0;
}

void byte_runs_read_dumps(GArray *runs, const char *text, uridoa_error *error)
{
    static GRegex *compiled;
    const GRegex *pattern = pattern_of(&compiled, line_pattern, G_REGEX_MULTILINE);
    g_autoptr(GMatchInfo) found = NULL;
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(dump_line));
    bool sound = true;
    size_t total = 0;
    for (g_regex_match(pattern, text, 0, &found); sound && g_match_info_matches(found);
         g_match_info_next(found, NULL)) {
        dump_line line = line_of(text, found);
        bool begins = begins_dump(text, found);
        if (begins && lines->len > 0) {
            sound = add_dump(runs, &total, text, lines, error);
        }
        if (begins ? !is_repeat(text, line.offset) : lines->len > 0) {
            g_array_append_val(lines, line);
        }
    }
    if (sound && lines->len > 0) {
        add_dump(runs, &total, text, lines, error);
    }
}
