/* uridoa decode */
#include "report/decode.h"

#include "base/bounds.h"
#include "base/words.h"
#include "capture/zone_fault.h"
#include "cli/command.h"
#include "output/output.h"
#include "system/complain.h"
#include "text/files/pointer.h"
#include "text/text_reader.h"

#include <unistd.h>

static void put_item(const text_item *item, const uridoa_thresholds *thresholds,
                     decode_totals *totals)
{
    if (item->is_message) {
        uridoa_message message;
        uridoa_message_open(&message, item->bytes, item->size, item->length, item->mdns);
        decode_put_message(&message, item->size, thresholds, totals);
        return;
    }
    uridoa_record record;
    uridoa_record_decode(&record, item->bytes, &item->rr,
                         item->owner.length > 0 ? &item->owner : NULL);
    uridoa_record_confirm(&record, uridoa_rr_confirms(&record.rr, thresholds));
    if ((item->faults >> ZONE_TOO_LARGE & 1) != 0) {
        uridoa_record_add_finding(&record, URIDOA_ZONE_RECORD_REFUSED);
    }
    if (item->guessed) {
        complain("no type was given; these bytes make sense as %s", say_type(record.rr.type).text);
    }
    decode_put_record(&record, totals);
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
        return decode_dns_uri(start);
    }
    text_options options = call->text;
    options.type = type;
    text_reader *reader = text_reader_new(NULL, path, text->str, &options);
    decode_totals totals = {0};
    bool any = false;
    for (text_item item; text_reader_next(reader, &item); any = true) {
        put(any ? "\n" : "");
        put_item(&item, &call->plan.wanted.thresholds, &totals);
    }
    g_autoptr(GError) error = NULL;
    bool whole = text_reader_succeeded(reader, &error);
    if (any) {
        decode_put_summary(&totals, whole);
    } else if (!text_reader_has_pointed(reader)) {
        complain("%s", whole ? "found no URI, DOA or NAPTR record of the type wanted in this text"
                             : error->message);
    }
    text_reader_free(reader);
    return totals.usable > 0 ? STATUS_DONE : STATUS_NOT_GOOD;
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
                "  dig _kerberos.example.com URI | uridoa decode\n",
    .options = TAKES_TEXT | TAKES_THRESHOLDS,
    .run = run,
};
