/* uridoa decode */
#include "report/decode.h"

#include "base/bounds.h"
#include "base/words.h"
#include "capture/zone_fault.h"
#include "cli/command.h"
#include "output/output.h"
#include "report/decode_json.h"
#include "report/figure.h"
#include "system/complain.h"
#include "text/files/pointer.h"
#include "text/text_reader.h"

#include <unistd.h>

enum { AS_TEXT, AS_JSON, AS_SVG };

typedef struct {
    size_t format;
    const uridoa_thresholds *thresholds;
    decode_totals totals;
    const char *separator; /* in JSON */
    figure drawing;
} decoding;

static void put_record(decoding *state, const uridoa_record *record, const uridoa_choice *choice)
{
    if (state->format == AS_TEXT) {
        decode_put_record(record, &state->totals);
        return;
    }
    decode_count(record, &state->totals);
    if (state->format == AS_JSON) {
        json_put_item(decode_json(record, choice), &state->separator);
    } else {
        figure_add(&state->drawing, record);
    }
}

/* Only the text explains a message's header and its other records. */
static void put_message(decoding *state, const text_item *item)
{
    uridoa_message message;
    uridoa_message_open(&message, item->bytes, item->size, item->length, item->mdns);
    if (state->format == AS_TEXT) {
        decode_put_message(&message, item->size, state->thresholds, &state->totals);
        return;
    }
    g_autofree uridoa_member *members = g_new(uridoa_member, message.our_records + 1U);
    uridoa_message_members(&message, state->thresholds, members);
    for (size_t at = 0; at < message.our_records; at++) {
        uridoa_record record;
        uridoa_member_decode(&record, &message, &members[at]);
        put_record(state, &record, &members[at].choice);
    }
    if (message.status != URIDOA_WHOLE) {
        complain("a DNS message is cut short or malformed, and was read only up to that point");
        state->totals.unreadable++;
    }
}

static void put_item(decoding *state, const text_item *item)
{
    if (item->is_message) {
        put_message(state, item);
        return;
    }
    uridoa_record record;
    uridoa_record_decode(&record, item->bytes, &item->rr,
                         item->owner.length > 0 ? &item->owner : NULL);
    uridoa_record_confirm(&record, uridoa_rr_confirms(&record.rr, state->thresholds));
    if ((item->faults >> ZONE_TOO_LARGE & 1) != 0) {
        uridoa_record_add_finding(&record, URIDOA_ZONE_RECORD_REFUSED);
    }
    if (item->guessed) {
        complain("no type was given; these bytes make sense as %s", say_type(record.rr.type).text);
    }
    put_record(state, &record, NULL);
}

static status decode_dns_uri(const char *text)
{
    uridoa_dns_uri uri;
    uridoa_error error;
    if (!uridoa_dns_uri_parse(&uri, text, strlen(text), &error)) {
        point_at_error(text, strlen(text), &error);
        return STATUS_NOT_GOOD;
    }
    decode_put_dns_uri(&uri, text);
    return STATUS_DONE;
}

/* `path` is NULL unless the text is a file's. */
static status decode(const invocation *call, GString *text, const char *path, uint16_t type)
{
    tidy_blanks(text);
    const char *start = text->str + strspn(text->str, " \t\n");
    if (text->len == 0) {
        complain("there is nothing to decode");
        return STATUS_NOT_GOOD;
    }
    if (g_ascii_strncasecmp(start, "dns:", strlen("dns:")) == 0) {
        return call->format == AS_TEXT
                   ? decode_dns_uri(start)
                   : usage_error(call->command,
                                 "a dns: URI is explained only as text, since it is not a record");
    }
    text_options options = call->text;
    options.type = type;
    text_reader *reader = text_reader_new(NULL, path, text->str, &options);
    decoding state = {
        .format = call->format, .thresholds = &call->config.wanted.thresholds, .separator = "\n"};
    figure_init(&state.drawing);
    if (state.format == AS_JSON) {
        put_format("{\"schema\": %d, \"records\": [", JSON_SCHEMA);
    }
    bool any = false;
    for (text_item item; text_reader_next(reader, &item); any = true) {
        put(any && state.format == AS_TEXT ? "\n" : "");
        put_item(&state, &item);
    }
    g_autoptr(GError) error = NULL;
    bool whole = text_reader_succeeded(reader, &error);
    figure_put(&state.drawing);
    if (state.format == AS_JSON) {
        json_put_rest(json_pack("{sb}", "complete",
                                whole && state.totals.unreadable == 0 &&
                                    text_reader_counts(reader)[COUNT_UNREAD_LINES] == 0));
    }
    if (any && state.format == AS_TEXT) {
        decode_put_summary(&state.totals, whole);
    } else if (state.totals.records == 0 && !text_reader_has_pointed(reader)) {
        complain("%s", whole ? "found no URI, DOA or NAPTR record of the type wanted in this text"
                             : error->message);
    }
    text_reader_free(reader);
    return state.totals.usable > 0 ? STATUS_DONE : STATUS_NOT_GOOD;
}

static status run(const invocation *call)
{
    char **words = call->operands;
    uint16_t type = 0;
    if (*words != NULL && uridoa_type_parse(*words, strlen(*words), &type) && type_is_ours(type)) {
        words++;
    } else {
        type = 0;
    }
    if (*words == NULL && isatty(STDIN_FILENO)) {
        complain("paste the input, then press Enter and Ctrl-D");
    }
    g_autofree char *joined = *words != NULL ? g_strjoinv(" ", words) : g_strdup("-");
    bool piped = strcmp(joined, "-") == 0;
    bool named = !piped && g_file_test(joined, G_FILE_TEST_EXISTS);
    g_autoptr(GError) error = NULL;
    g_autoptr(GString) text =
        piped || named ? text_file_read(joined, LIMIT_PASTE_BYTES, &error) : g_string_new(joined);
    if (error == NULL && strlen(text->str) < text->len) {
        fail(&error, "it is not text; for a capture, use uridoa dump or uridoa records");
    }
    if (error != NULL) {
        complain("%s: %s", source_name(joined), error->message);
        return text != NULL ? STATUS_NOT_GOOD : STATUS_IO;
    }
    return decode(call, text, named ? joined : NULL, type);
}

const command decode_command = {
    .name = "decode",
    .operands = "[URI|DOA|NAPTR] [INPUT|FILE]",
    .summary = "Explain records or messages byte by byte, from hex, a dump or a DNS tool's output",
    .examples = "  uridoa decode '_ftp._tcp.example.com. 300 IN URI 10 1 "
                "\"ftp://ftp1.example.com/public\"'\n"
                "  uridoa decode URI 00:0a:00:01:73:69:70:3a:61\n"
                "  uridoa decode DOA '\\# 10 00000000000000010100'\n"
                "  dig _kerberos.example.com URI | uridoa decode\n"
                "  uridoa decode --format svg record.txt > record.svg\n",
    .formats = "text|json|svg",
    .options = TAKES_FORMAT | TAKES_TEXT | TAKES_THRESHOLDS,
    .run = run,
};
