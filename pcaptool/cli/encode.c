/* uridoa encode */
#include "base/bytes.h"
#include "base/words.h"
#include "capture/source.h"
#include "cli/values.h"
#include "output/output.h"
#include "system/complain.h"

#include <errno.h>
#include <stdio.h>

enum { AS_TEXT, AS_GENERIC };
enum { USUAL_TTL = 300, USUAL_PRIORITY = 10, LAST_NAMED_TYPE = 100 };

static void append_text(GByteArray *bytes, const char *text)
{
    g_byte_array_append(bytes, (const uint8_t *)text, (guint)strlen(text));
}

static status make_uri(const invocation *call, GByteArray *rdata)
{
    const command *about = call->command;
    const record_parts *parts = &call->parts;
    uint64_t priority = USUAL_PRIORITY;
    uint64_t weight = 0;
    if (parts->type != NULL || parts->enterprise != NULL || parts->media_type != NULL ||
        parts->file != NULL || parts->text != NULL || parts->uri != NULL || parts->handle != NULL) {
        return usage_error(about, "a URI record has only a target, --priority, --weight and --ttl");
    }
    if (!values_parse_number(about, "--priority", parts->priority, 0, UINT16_MAX, &priority) ||
        !values_parse_number(about, "--weight", parts->weight, 0, UINT16_MAX, &weight)) {
        return STATUS_USAGE;
    }
    append_u16(rdata, priority);
    append_u16(rdata, weight);
    append_text(rdata, call->operands[2]);
    return STATUS_DONE;
}

/* A name may have hyphens for its spaces, and may leave out the word "contact". */
static bool parse_doa_type(const command *about, const char *text, uint64_t *type)
{
    if (g_ascii_isdigit(*text)) {
        return values_parse_number(about, "--type", text, 0, UINT32_MAX, type);
    }
    g_autofree char *typed = g_strdelimit(g_ascii_strdown(text, -1), "-_", ' ');
    g_autofree char *of_contact = g_strconcat("contact ", typed, NULL);
    g_autoptr(GString) known = g_string_new(NULL);
    for (*type = 1; *type <= LAST_NAMED_TYPE; ++*type) {
        const char *name = uridoa_doa_type_name(0, (uint32_t)*type);
        if (strcmp(name, "unassigned") == 0) {
            continue;
        }
        if (strcmp(name, typed) == 0 || strcmp(name, of_contact) == 0) {
            return true;
        }
        g_string_append_printf(known, "%s'%s'", known->len > 0 ? ", " : "", name);
    }
    usage_error(about, "--type takes a number or one of %s, not \"%s\"", known->str, text);
    return false;
}

/* Reads one byte more than any record can hold, at most. False after a message. */
static bool read_object(const char *path, GByteArray *object)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    g_byte_array_set_size(object, URIDOA_RDATA_MAX + 1);
    g_byte_array_set_size(object,
                          file != NULL ? (guint)fread(object->data, 1, object->len, file) : 0);
    bool is_read = file != NULL && !ferror(file);
    if (!is_read) {
        complain("%s: %s", source_name(path), g_strerror(errno));
    }
    if (file != NULL) {
        fclose(file);
    }
    return is_read;
}

static const char *media_type_of(const record_parts *parts, const GByteArray *object)
{
    if (parts->media_type != NULL) {
        return parts->media_type;
    }
    if (parts->text != NULL) {
        return g_str_is_ascii(parts->text) ? "text/plain" : "text/plain; charset=utf-8";
    }
    const char *recognised =
        parts->file != NULL ? uridoa_object_media_type(object->data, object->len) : "";
    if (recognised == NULL) {
        complain("the file's media type is not recognised, and is left empty; to set it, add "
                 "--media-type TYPE");
    }
    return recognised != NULL ? recognised : "";
}

static status make_doa(const invocation *call, GByteArray *rdata)
{
    const command *about = call->command;
    const record_parts *parts = &call->parts;
    const char *reference = parts->uri != NULL ? parts->uri : parts->handle;
    uint64_t enterprise = 0;
    uint64_t type = 0;
    if (parts->priority != NULL || parts->weight != NULL) {
        return usage_error(about, "a DOA record has no priority and no weight");
    }
    if (parts->type == NULL || (parts->file != NULL) + (parts->text != NULL) +
                                       (parts->uri != NULL) + (parts->handle != NULL) !=
                                   1) {
        return usage_error(
            about,
            "a DOA record needs --type, and exactly one of --file, --text, --uri and --handle");
    }
    if (parts->media_type != NULL && strlen(parts->media_type) > UINT8_MAX) {
        return usage_error(about, "--media-type takes at most 255 bytes");
    }
    if (!values_parse_number(about, "--enterprise", parts->enterprise, 0, UINT32_MAX,
                             &enterprise) ||
        !parse_doa_type(about, parts->type, &type)) {
        return STATUS_USAGE;
    }
    g_autoptr(GByteArray) object = g_byte_array_new();
    if (parts->file == NULL) {
        append_text(object, reference != NULL ? reference : parts->text);
    } else if (!read_object(parts->file, object)) {
        return STATUS_IO;
    }
    const char *media_type = media_type_of(parts, object);
    uint8_t elsewhere = parts->uri != NULL ? URIDOA_DOA_URI : URIDOA_DOA_HANDLE;
    append_u32(rdata, enterprise);
    append_u32(rdata, type);
    g_byte_array_append(rdata,
                        (const uint8_t[]){reference != NULL ? elsewhere : URIDOA_DOA_LOCAL,
                                          (uint8_t)strlen(media_type)},
                        2);
    append_text(rdata, media_type);
    g_byte_array_append(rdata, object->data, object->len);
    return STATUS_DONE;
}

static void put_line(const uridoa_record *record, bool is_generic)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    uridoa_record shown = *record;
    shown.readable &= !is_generic;
    g_autofree char *rdata = uridoa_record_format(&shown);
    put_format("%s %" G_GUINT32_FORMAT " IN ", uridoa_name_format(&record->owner, owner),
               record->rr.ttl);
    if (is_generic) {
        put_format("TYPE%u %s\n", record->rr.type, rdata);
    } else {
        put_format("%s %s\n", say_type(record->rr.type).text, rdata);
    }
}

static void complain_of_findings(const uridoa_record *record)
{
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        g_autofree char *message = uridoa_record_explain(record, finding);
        complain("%s %s: %s. %s", uridoa_severity_name(info->severity), info->code, message,
                 info->remedy);
    }
}

static status run(const invocation *call)
{
    char **words = call->operands;
    uridoa_rr rr = {.section = URIDOA_ANSWER, .rr_class = URIDOA_CLASS_IN};
    uridoa_name owner;
    uint64_t ttl = USUAL_TTL;
    if (*words == NULL || !uridoa_type_parse(*words, strlen(*words), &rr.type) ||
        !((rr.type == URIDOA_TYPE_URI && g_strv_length(words) == 3) ||
          (rr.type == URIDOA_TYPE_DOA && g_strv_length(words) == 2))) {
        return usage_error(
            call->command,
            "write \"encode uri OWNER TARGET\", or \"encode doa OWNER\" with its options");
    }
    if (!values_parse_domain(call->command, words[1], &owner) ||
        !values_parse_number(call->command, "--ttl", call->parts.ttl, 0, INT32_MAX, &ttl)) {
        return STATUS_USAGE;
    }
    g_autoptr(GByteArray) rdata = g_byte_array_new();
    status result = (rr.type == URIDOA_TYPE_URI ? make_uri : make_doa)(call, rdata);
    if (result != STATUS_DONE) {
        return result;
    }
    if (response_base_size(owner.length) + response_record_size(rdata->len) > URIDOA_MESSAGE_MAX) {
        return usage_error(call->command,
                           "the record is too large for a DNS message, which holds 65,535 bytes%s",
                           rr.type == URIDOA_TYPE_DOA
                               ? "; put the object on a web server, and point to it with --uri"
                               : "");
    }
    rr.ttl = (uint32_t)ttl;
    rr.rdata.length = rdata->len;
    uridoa_record record;
    uridoa_record_decode(&record, rdata->data, &rr, &owner);
    uridoa_record_confirm(&record, uridoa_rr_confirms(&rr, &call->config.wanted.thresholds));
    put_line(&record, call->format == AS_GENERIC);
    output_flush();
    complain_of_findings(&record);
    return uridoa_record_is_usable(&record) ? STATUS_DONE : STATUS_NOT_GOOD;
}

const command encode_command = {
    .name = "encode",
    .operands = "uri OWNER TARGET | doa OWNER",
    .summary = "Make a URI or DOA record from its parts, as a line for a zone file",
    .examples =
        "  uridoa encode uri _ftp._tcp.example.com ftp://ftp1.example.com/public\n"
        "  uridoa encode doa device.example.com --type website --uri https://example.com/\n"
        "  uridoa encode doa icon.example.com --enterprise 32473 --type 100001 --file icon.png\n",
    .formats = "text|generic",
    .options = TAKES_FORMAT | TAKES_RECORD_PARTS | TAKES_THRESHOLDS,
    .run = run,
};
