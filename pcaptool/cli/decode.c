/* uridoa decode */
#include "report/decode.h"
#include "base/bounds.h"
#include "base/complain.h"
#include "cli/command.h"
#include "output/output.h"
#include "output/words.h"
#include "text/paste.h"
#include "text/pointer.h"
#include "text/text_file.h"

#include <unistd.h>

static bool put_records(const paste *found, const uridoa_thresholds *thresholds)
{
    bool usable = false;
    for (guint at = 0; at < found->records->len; at++) {
        const pasted_record *pasted = &g_array_index(found->records, pasted_record, at);
        uridoa_record record;
        uridoa_record_decode(&record, pasted->bytes->data, &pasted->rr,
                             pasted->owner.length > 0 ? &pasted->owner : NULL);
        record.findings |= record.suspects & uridoa_rr_confirms(&record.rr, thresholds);
        if (found->guessed) {
            complain("no type was given; these bytes make sense as %s",
                     say_type(record.rr.type).text);
        }
        put(at > 0 ? "\n" : "");
        decode_put_record(&record);
        usable |= uridoa_record_is_usable(&record);
    }
    return usable;
}

/* True if there was a usable record. */
static bool decode(GString *text, uint16_t type, const uridoa_thresholds *thresholds)
{
    paste found;
    uridoa_error error;
    bool usable = paste_read(&found, text, type, &error);
    if (!usable) {
        point_at_error(text->str, text->len, &error);
    } else if (found.dns_uri_text != NULL) {
        decode_put_dns_uri(&found.dns_uri, found.dns_uri_text);
    } else if (found.message != NULL) {
        uridoa_message message;
        uridoa_message_open(&message, found.message->data, found.message->len, found.message->len,
                            false);
        usable = decode_put_message(&message, found.message->len, thresholds);
    } else {
        usable = put_records(&found, thresholds);
    }
    paste_clear(&found);
    return usable;
}

static status run(const invocation *call)
{
    char **words = call->operands;
    uint16_t type = 0;
    if (*words != NULL && uridoa_type_parse(*words, strlen(*words), &type) &&
        (type == URIDOA_TYPE_URI || type == URIDOA_TYPE_DOA || type == URIDOA_TYPE_NAPTR)) {
        words++;
    } else {
        type = 0;
    }
    if (*words == NULL && isatty(STDIN_FILENO)) {
        complain("paste the input, then press Enter and Ctrl-D");
    }
    g_autofree char *joined = g_strjoinv(" ", words);
    g_autoptr(GError) error = NULL;
    bool piped = *words == NULL || strcmp(joined, "-") == 0;
    g_autoptr(GString) text =
        piped ? text_file_read("-", LIMIT_PASTE_BYTES, &error) : g_string_new(joined);
    if (error != NULL) {
        complain("standard input: %s", error->message);
        return STATUS_IO;
    }
    if (decode(text, type, &call->plan.wanted.thresholds)) {
        return STATUS_DONE;
    }
    if (!piped && g_file_test(joined, G_FILE_TEST_IS_REGULAR)) {
        complain("to decode what is in that file, use: uridoa decode < %s", joined);
    }
    return STATUS_NOT_GOOD;
}

const command decode_command = {
    .name = "decode",
    .operands = "[URI|DOA|NAPTR] [INPUT]",
    .summary = "Explain one record or message byte by byte, from hex, zone-file text or a dns: URI",
    .examples = "  uridoa decode '_ftp._tcp.example.com. 300 IN URI 10 1 "
                "\"ftp://ftp1.example.com/public\"'\n"
                "  uridoa decode URI 00:0a:00:01:73:69:70:3a:61\n"
                "  uridoa decode DOA '\\# 10 00000000000000010100'\n"
                "  dig _kerberos.example.com URI | uridoa decode\n",
    .options = TAKES_THRESHOLDS,
    .run = run,
};
