#include "text/text_reader.h"

#include "base/bounds.h"
#include "base/counter.h"
#include "base/words.h"
#include "system/complain.h"
#include "text/bytes/hex.h"
#include "text/bytes/wire_items.h"
#include "text/files/pointer.h"
#include "text/lines/bind_anchors.h"
#include "text/zones/zone_rules.h"

struct text_reader {
    const char *path;
    const text_options *options;
    line_source lines;
    record_reader *records;
    held_zone *zone;
    text_record waiting; /* for the next zone, if `is_waiting` */
    bool is_waiting;
    bool is_giving; /* the zone's records */
    uint64_t counts[COUNTER_COUNT];
    GString *whole; /* NULL if the text is too large to be a paste */
    wire_items wire;
    guint wire_given;
    size_t counted_to; /* the offset at which line `counted_lines` begins, or one within it */
    uint64_t counted_lines;
    uint64_t faults; /* among bytes */
    bool ended;
};

static const char *name_of(const text_reader *reader)
{
    return reader->path != NULL ? source_name(reader->path) : NULL;
}

static void report(text_reader *reader, const uridoa_error *error)
{
    if (reader->faults++ < 3) {
        point_at_error_in(name_of(reader), 1, reader->whole->str, reader->whole->len, error);
    }
}

static void take_runs(text_reader *reader, const GArray *runs, const uridoa_error *error)
{
    if (runs->len == 0 && error->message == NULL) {
        return;
    }
    wire_items_init(&reader->wire, runs, reader->options->type);
    reader->ended = true;
    if (reader->wire.swapped) {
        complain("read with each pair of bytes swapped, as od -x and hexdump print them");
    }
    if (reader->wire.other_packets > 0) {
        complain("skipped %s without a whole DNS message",
                 say_count(reader->wire.other_packets, "packet").text);
    }
    for (guint at = 0; at < reader->wire.failures->len; at++) {
        report(reader,
               &(uridoa_error){"these bytes are not a DNS message, Ethernet frame or IP packet, "
                               "and do not look like "
                               "URI, NAPTR or DOA; for RDATA, name its type, as in: decode URI",
                               g_array_index(reader->wire.failures, size_t, at)});
    }
    if (error->message != NULL) {
        report(reader, error);
    }
}

text_reader *text_reader_new(source *input, const char *path, const char *text,
                             const text_options *options)
{
    text_reader *reader = g_new0(text_reader, 1);
    reader->path = path;
    reader->options = options;
    reader->counted_lines = 1;
    lines_open(&reader->lines, input, text);
    reader->records = record_reader_new(&reader->lines, path, options);
    reader->zone = held_zone_new(options->with_dnssec, reader->counts);
    const GString *whole = lines_whole_text(&reader->lines, LIMIT_PASTE_BYTES);
    g_autofree char *anchors =
        whole != NULL && options->is_key_file ? bind_anchors_as_zone(whole->str) : NULL;
    if (anchors != NULL) {
        g_string_assign(reader->lines.buffer, anchors);
    } else if (whole != NULL) {
        g_autoptr(GArray) runs = byte_runs_new();
        uridoa_error error = {0};
        reader->whole = g_string_new_len(whole->str, (gssize)whole->len);
        tidy_blanks(reader->whole);
        byte_runs_read_dumps(runs, reader->whole->str, &error);
        take_runs(reader, runs, &error);
    }
    return reader;
}

void text_reader_free(text_reader *reader)
{
    record_reader_free(reader->records);
    held_zone_free(reader->zone);
    lines_close(&reader->lines);
    wire_items_clear(&reader->wire);
    if (reader->whole != NULL) {
        g_string_free(reader->whole, TRUE);
    }
    g_free(reader);
}

const record_summary *text_reader_summary(const text_reader *reader)
{
    return record_reader_summary(reader->records);
}

const uint64_t *text_reader_counts(const text_reader *reader)
{
    return reader->counts;
}

/* A text without any record may be bytes. One word that begins like hex is meant as that. */
static void end_records(text_reader *reader)
{
    const record_summary *summary = text_reader_summary(reader);
    reader->ended = true;
    if (summary->records + summary->faults == 0 && summary->status == NULL &&
        reader->whole != NULL) {
        const char *text = reader->whole->str;
        g_autoptr(GArray) runs = byte_runs_new();
        uridoa_error error = {0};
        byte_runs_read(runs, text, wire_is_whole, &error);
        if (runs->len == 0 && error.message == NULL && g_ascii_isdigit(*text) &&
            strpbrk(text, " \t\n") == NULL) {
            /* One word that begins as hex is read only for the place of its fault. */
            G_GNUC_UNUSED g_autoptr(GByteArray) none =
                hex_read(text, (uridoa_range){0, (uint32_t)reader->whole->len}, &error);
        }
        /* A text that speaks of our types in another notation has no faulty hex digit. */
        if (summary->not_understood == 0 || error.message == NULL) {
            take_runs(reader, runs, &error);
        }
    }
    reader->counts[COUNT_WITHOUT_OWNER] = summary->without_owner;
    g_autofree char *prefix = g_strconcat(reader->path != NULL ? name_of(reader) : "",
                                          reader->path != NULL ? ": " : "", NULL);
    if (summary->records > 0 && summary->not_understood > 0) {
        reader->counts[COUNT_UNREAD_LINES] = summary->not_understood;
        complain("%scould not understand %s with URI or DOA, from line %" G_GUINT64_FORMAT, prefix,
                 say_count(summary->not_understood, "line").text, summary->first_not_understood);
    } else if (summary->records > 0 && summary->passed_over > 0) {
        complain("%sskipped %s without a record, from line %" G_GUINT64_FORMAT, prefix,
                 say_count(summary->passed_over, "line").text, summary->first_passed_over);
    }
    if (summary->status != NULL) {
        complain("the text shows a response with %s", summary->status);
    }
}

/* Items come nearly in the order of the text; one from the end of a stream is counted where the
 * last was. */
static uint64_t line_at(text_reader *reader, size_t offset)
{
    for (; reader->counted_to < offset; reader->counted_to++) {
        reader->counted_lines += reader->whole->str[reader->counted_to] == '\n';
    }
    return reader->counted_lines;
}

static bool next_record(text_reader *reader, text_item *item)
{
    while (!reader->is_giving || !held_zone_next(reader->zone, item)) {
        if (reader->is_giving && !reader->is_waiting) {
            return false;
        }
        reader->is_waiting =
            reader->is_waiting || record_reader_next(reader->records, &reader->waiting);
        while (reader->is_waiting && held_zone_add(reader->zone, &reader->waiting)) {
            reader->is_waiting = record_reader_next(reader->records, &reader->waiting);
        }
        record_summary so_far = *text_reader_summary(reader);
        so_far.faults += reader->lines.stream.fault != NULL;
        held_zone_close(reader->zone, &so_far);
        reader->is_giving = true;
    }
    return true;
}

bool text_reader_next(text_reader *reader, text_item *item)
{
    if (!reader->ended && next_record(reader, item)) {
        return true;
    }
    if (!reader->ended) {
        end_records(reader);
    }
    if (reader->wire.items == NULL || reader->wire_given == reader->wire.items->len) {
        return false;
    }
    *item = g_array_index(reader->wire.items, text_item, reader->wire_given++);
    item->file = reader->path;
    item->line = line_at(reader, (size_t)item->line);
    return true;
}

bool text_reader_has_pointed(const text_reader *reader)
{
    return reader->faults + text_reader_summary(reader)->faults > 0;
}

bool text_reader_succeeded(const text_reader *reader, GError **error)
{
    const record_summary *summary = text_reader_summary(reader);
    uint64_t faults = reader->faults + summary->faults;
    if (reader->lines.stream.fault != NULL) {
        return fail(error, "%s", reader->lines.stream.fault->message);
    }
    if (faults > 0) {
        return fail(error, "%s could not be read", say_count(faults, "line").text);
    }
    if (summary->records == 0 && summary->status == NULL && reader->wire_given == 0 &&
        summary->not_understood > 0) {
        return fail(error,
                    "line %" G_GUINT64_FORMAT
                    " has a record or a query in a notation that is not read, such as dnsmasq's "
                    "dns-rr, a DNS provider's JSON or the text of dnstap-read. Ask the server with "
                    "dig, export a zone file, or give the dnstap file itself",
                    summary->first_not_understood);
    }
    return summary->records > 0 || summary->status != NULL || reader->wire_given > 0 ||
           fail(error,
                "not a capture, and as text it holds no DNS: tried zone-file lines, the output of "
                "dig and its like, hex, hex dumps, base64, C arrays and escaped strings");
}
