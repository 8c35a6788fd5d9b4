/* A file of partial results is read twice: once to check all of it, and once to count it. */
#include "base/bounds.h"
#include "capture/source.h"
#include "stats/partial/lines.h"
#include "stats/partial/partial.h"
#include "system/complain.h"
#include "text/files/text_file.h"

typedef struct {
    const char *at;
    const char *end;
    size_t number;
    const char *line; /* without the blanks around it */
    size_t length;
    unsigned format; /* of the partial result that it is in */
} lines;

/* Blank lines and blanks around a line, which editors and mail add, mean nothing. */
static bool next_line(lines *in)
{
    for (in->length = 0; in->length == 0 && in->at < in->end; in->number++) {
        const char *line_break = memchr(in->at, '\n', (size_t)(in->end - in->at));
        const char *stop = line_break != NULL ? line_break : in->end;
        for (in->line = in->at; in->line < stop && g_ascii_isspace(*in->line);) {
            in->line++;
        }
        for (in->length = (size_t)(stop - in->line);
             in->length > 0 && g_ascii_isspace(in->line[in->length - 1]);) {
            in->length--;
        }
        in->at = line_break != NULL ? line_break + 1 : in->end;
    }
    return in->length > 0;
}

/* What follows `prefix` on the line, or NULL. */
static char *after(const lines *in, const char *prefix)
{
    size_t length = strlen(prefix);
    bool begins = in->length >= length && memcmp(in->line, prefix, length) == 0;
    return begins ? g_strndup(in->line + length, in->length - length) : NULL;
}

static bool read_format(lines *in, GError **error)
{
    g_autofree char *version = after(in, PARTIAL_MAGIC);
    guint64 format = 0;
    if (version == NULL || !g_ascii_string_to_unsigned(version, 10, 1, G_MAXUINT, &format, NULL)) {
        return fail(error,
                    "not a partial result (line %zu); make one with: uridoa stats --format partial",
                    in->number);
    }
    in->format = (unsigned)format;
    return format <= PARTIAL_FORMAT || fail(error,
                                            "it has format version %u, which is newer than this "
                                            "uridoa reads (up to %d); upgrade uridoa",
                                            (unsigned)format, PARTIAL_FORMAT);
}

/* Checks one partial, whose first line is at hand, and adds its digest to `found`. */
static bool check_one(lines *in, GPtrArray *found, GError **error)
{
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_autoptr(GPtrArray) records = g_ptr_array_new();
    if (!read_format(in, error)) {
        return false;
    }
    for (;;) {
        g_checksum_update(digest, (const guchar *)in->line, (gssize)in->length);
        g_checksum_update(digest, (const guchar *)"\n", 1);
        if (!next_line(in)) {
            return fail(error, "damaged: it is cut off before its last line");
        }
        g_autofree char *stated = after(in, PARTIAL_END);
        if (stated != NULL) {
            g_ptr_array_add(found, g_strdup(stated));
            return strcmp(stated, g_checksum_get_string(digest)) == 0 ||
                   fail(error, "damaged: its checksum does not match");
        }
        if (!partial_add_line(NULL, records, in->format, in->line, in->length)) {
            return fail(error, "damaged or cut off at line %zu", in->number);
        }
    }
}

/* Returns how many packets it added. */
static uint64_t add_one(lines *in, statistics *results)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new();
    uint64_t before = results->traffic->counts[COUNT_PACKETS];
    read_format(in, NULL);
    results->traffic->counts[COUNT_EARLIER_RESULTS] += in->format < 4;
    /* The lines are sound, so the first that is refused is the last. */
    while (next_line(in) && partial_add_line(results, records, in->format, in->line, in->length)) {
    }
    return results->traffic->counts[COUNT_PACKETS] - before;
}

bool partial_add_file(statistics *results, const char *path, GHashTable *digests, GError **error)
{
    g_autoptr(GString) text = text_file_read(path, LIMIT_PARTIAL_BYTES, error);
    if (text == NULL) {
        return false;
    }
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(g_free);
    const lines start = {.at = text->str, .end = text->str + text->len};
    for (lines in = start; next_line(&in);) {
        if (!check_one(&in, found, error)) {
            return false;
        }
    }
    lines in = start;
    for (guint at = 0; at < found->len && next_line(&in); at++) {
        if (add_one(&in, results) > 0 && !g_hash_table_add(digests, g_strdup(found->pdata[at]))) {
            complain(
                "%s: warning: it is the same as an earlier partial result, and is counted again",
                source_name(path));
        }
    }
    return found->len > 0 ||
           fail(error, "the file is empty; the job that should have written it may have failed");
}
