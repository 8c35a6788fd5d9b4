#include "text/lines/record_reader.h"

#include "base/bounds.h"
#include "capture/zone_fault.h"
#include "cursor.h"
#include "system/complain.h"
#include "text/files/pointer.h"
#include "text/lines/generate.h"
#include "text/lines/include.h"
#include "text/lines/json_answers.h"
#include "text/lines/record_line.h"
#include "text/lines/tool_lines.h"

#include <string.h>

enum { FAULTS_SHOWN_MOST = 20, RUN_SETS_MOST = 16 };

/* A file that is being read, and what to go back to after it. */
typedef struct {
    line_source own;
    line_source *lines;
    source *input;
    char *path;
    uridoa_name origin;
    uridoa_name owner;
} open_file;

/* Lines that stand together and have one owner, with the first TTL of each type among them. */
typedef struct {
    uint64_t number;
    uridoa_name owner;
    struct {
        uint16_t type;
        uint32_t ttl;
    } sets[RUN_SETS_MOST];
    size_t count;
} owner_run;

struct record_reader {
    const text_options *options;
    open_file files[LIMIT_INCLUDE_DEPTH + 1];
    size_t depth;
    unsigned includes;
    unsigned other_json; /* objects that were no answers */
    generator generated;
    uint64_t generated_count;
    uint64_t generated_bytes;
    uint64_t generated_addresses;
    GQueue rewritten; /* lines that wait to be read */
    tool_state tool;
    record_summary summary;
    bool is_zone; /* so that every line must be a record */
    bool from_tool;
    bool has_ttl;         /* that a record without one would get */
    bool has_default_ttl; /* else that is the last one stated */
    uint16_t zone_class;
    owner_run run;
    bool warned_of_origin;
    uridoa_zone_reader zone;
};

record_reader *record_reader_new(line_source *lines, const char *path, const text_options *options)
{
    record_reader *reader = g_new0(record_reader, 1);
    reader->options = options;
    reader->files[0] = (open_file){.lines = lines, .path = g_strdup(path)};
    uridoa_zone_open(&reader->zone, "", 0);
    reader->zone_class = URIDOA_CLASS_IN;
    reader->run.number = 1;
    if (options->origin != NULL) {
        reader->zone.origin = *options->origin;
        reader->summary.has_origin = true;
    }
    return reader;
}

static void end_include(record_reader *reader)
{
    open_file *file = &reader->files[reader->depth--];
    if (file->own.stream.fault != NULL) {
        complain("%s: %s", file->path, file->own.stream.fault->message);
        reader->summary.faults++;
    }
    reader->zone.origin = file->origin;
    reader->zone.owner = file->owner;
    reader->run.owner.length = 0;
    lines_close(&file->own);
    source_close(file->input);
    g_free(file->path);
}

void record_reader_free(record_reader *reader)
{
    while (reader->depth > 0) {
        end_include(reader);
    }
    generator_close(&reader->generated);
    g_queue_clear_full(&reader->rewritten, g_free);
    g_free(reader->files[0].path);
    g_free(reader->tool.owner);
    g_free(reader->summary.status);
    g_free(reader);
}

const record_summary *record_reader_summary(const record_reader *reader)
{
    return &reader->summary;
}

static void report(record_reader *reader, const char *message, size_t offset)
{
    const open_file *file = &reader->files[reader->depth];
    if (reader->summary.faults++ < FAULTS_SHOWN_MOST) {
        point_at_error_in(file->path != NULL ? source_name(file->path) : NULL, file->lines->number,
                          file->lines->line->str, file->lines->line->len,
                          &(uridoa_error){message, offset});
    }
}

#define OWN_NOTATION                                                                               \
    "this is a server's or a provider's own notation, which is not read; export the zone as a "    \
    "zone file, or paste the answer of dig"

/* True for a line of YAML, JSON or the like that only names the type, such as "type: URI". */
static bool is_setting(const char *line)
{
    return g_regex_match_simple("^[\\s-]*\\S+\\s*[:=]\\s*\\W?(URI|DOA)\\W*$", line,
                                G_REGEX_RAW | G_REGEX_CASELESS, 0);
}

static void begin_include(record_reader *reader, const char *arguments)
{
    g_autoptr(GError) error = NULL;
    open_file file = {.origin = reader->zone.origin, .owner = reader->zone.owner};
    if (reader->depth == LIMIT_INCLUDE_DEPTH || reader->includes++ >= LIMIT_INCLUDES) {
        fail(&error, "not followed: the limit is %d files deep, and %d in all", LIMIT_INCLUDE_DEPTH,
             LIMIT_INCLUDES);
    } else {
        file.input = include_open(reader->files[0].path, reader->options->include_folders,
                                  arguments, &file.path, &reader->zone.origin, &error);
    }
    if (file.input == NULL) {
        report(reader, error->message, 0);
        return;
    }
    open_file *added = &reader->files[++reader->depth];
    *added = file;
    reader->run.owner.length = 0;
    added->lines = &added->own;
    lines_open(added->lines, file.input, NULL);
}

/* What follows the directive's name, or NULL if the line has another. */
static const char *after_directive(const GString *line, const char *name)
{
    const char *start = line->str + strspn(line->str, " \t");
    return g_ascii_strncasecmp(start, name, strlen(name)) == 0 ? start + strlen(name) : NULL;
}

/* False for a line that is still to be read. */
static bool take_directive(record_reader *reader, const GString *line)
{
    const char *included = after_directive(line, "$INCLUDE");
    const char *generated = after_directive(line, "$GENERATE");
    bool origin = after_directive(line, "$ORIGIN") != NULL;
    bool ttl = after_directive(line, "$TTL") != NULL;
    reader->summary.has_origin |= origin;
    reader->has_default_ttl |= ttl;
    reader->has_ttl |= ttl;
    reader->summary.has_directives |= origin || ttl || included != NULL || generated != NULL;
    reader->is_zone |= reader->summary.has_directives;
    reader->from_tool &= !reader->summary.has_directives;
    /* No server takes an indented directive, so the text is an example that is indented as a whole.
     */
    if (reader->summary.records == 0) {
        reader->files[reader->depth].lines->margin += strspn(line->str, " \t");
    }
    if (included != NULL) {
        begin_include(reader, included);
    } else if (generated != NULL && !generator_open(&reader->generated, generated)) {
        report(reader,
               "expected START-STOP[/STEP] OWNER TYPE RDATA, with the RDATA in quotes if it has "
               "any of its own",
               (size_t)(generated + 1 - line->str));
    }
    return included != NULL || generated != NULL;
}

static void note_tool_output(record_reader *reader, const char *line)
{
    g_autofree char *status =
        strchr(line, ':') != NULL || strchr(line, '=') != NULL ? tool_line_status(line) : NULL;
    reader->from_tool |= status != NULL || g_str_has_prefix(line, "; <<>>");
    if (strstr(line, ": No URI records found") != NULL) {
        status = g_strdup("no URI records");
    }
    reader->summary.has_whole_answers |= g_str_has_prefix(line, ";; ANSWER SECTION");
    reader->summary.is_of_answers |= tool_line_shows_answers(line);
    if (status != NULL && strcmp(status, "NOERROR") != 0) {
        g_free(reader->summary.status);
        reader->summary.status = g_steal_pointer(&status);
    }
}

static void warn_of_relative_owner(record_reader *reader, const GString *line)
{
    const char *word = line->str + strspn(line->str, " \t");
    size_t length = strcspn(word, " \t");
    uridoa_name named;
    uridoa_error error;
    if (!reader->summary.has_origin && !reader->warned_of_origin && length > 0 &&
        word[length - 1] != '.' && uridoa_name_parse(&named, word, length, NULL, &error) &&
        uridoa_name_equal(&named, &reader->zone.owner)) {
        reader->warned_of_origin = true;
        complain(
            "%.*s has no final dot, and no origin is known, so it is used as it is written; give "
            "one with --origin",
            (int)length, word);
    }
}

/* A text that is full of other JSON is tried only so often, since each try may read far. */
static bool read_json(record_reader *reader, const GString *line)
{
    line_source *lines = reader->files[reader->depth].lines;
    /* kdig prints a transfer as an array of messages. */
    const char *start = lines->buffer->str + lines->start;
    size_t before = strspn(start, " \t[,]");
    if (start[before] != '{' || reader->other_json == FAULTS_SHOWN_MOST) {
        return line->str[strspn(line->str, " \t[,]")] == '\0';
    }
    char spare[URIDOA_MNEMONIC_SIZE];
    uint16_t rcode = 0;
    size_t length = json_answer_read(start + before, lines->buffer->len - lines->start - before,
                                     &reader->rewritten, &rcode);
    reader->other_json += length == 0;
    if (length > 0 && rcode != URIDOA_RCODE_NOERROR) {
        g_free(reader->summary.status);
        reader->summary.status = g_strdup(uridoa_rcode_name(rcode, spare));
    }
    if (length > 0) {
        lines_end_after(lines, before + length);
    }
    return length > 0;
}

/* A line that is not in zone-file form. */
static line_kind read_other_form(record_reader *reader, GString *line, line_kind kind,
                                 text_item *item, uridoa_error *error)
{
    if (tool_line_says_nothing(line->str)) {
        return LINE_EMPTY;
    }
    if (reader->is_zone && !reader->from_tool) {
        return LINE_BROKEN;
    }
    size_t list_column = tool_line_list_column(line->str);
    if (list_column > 0) {
        lines_join_indented(reader->files[reader->depth].lines, list_column);
    }
    if (read_json(reader, line) ||
        tool_line_rewrite(&reader->tool, line->str, &reader->rewritten)) {
        reader->summary.is_of_answers = true;
        return LINE_EMPTY;
    }
    note_tool_output(reader, line->str);
    if (tool_line_is_command(line->str)) {
        reader->from_tool = true;
        return LINE_FOREIGN;
    }
    if (tool_line_is_rdata(line->str)) {
        reader->zone.owner.length = 0;
        reader->zone.ttl = 0;
        return record_line_read_rdata(&reader->zone, line, reader->options->type, &item->guessed,
                                      error);
    }
    kind = tool_line_is_json_member(line->str) ? LINE_FOREIGN : kind;
    if (kind == LINE_FOREIGN && tool_line_mentions_ours(line->str) &&
        reader->summary.not_understood++ == 0) {
        reader->summary.first_not_understood = reader->files[0].lines->number;
    }
    return kind;
}

/* BIND gives a record the TTL of the first of its set in the run. */
static void follow_run(owner_run *run, uridoa_zone_reader *zone)
{
    if (zone->owner.length != run->owner.length ||
        memcmp(zone->owner.wire, run->owner.wire, zone->owner.length) != 0) {
        run->owner = zone->owner;
        run->number++;
        run->count = 0;
    }
    size_t at = 0;
    while (at < run->count && run->sets[at].type != zone->type) {
        at++;
    }
    if (at < run->count) {
        zone->ttl = run->sets[at].ttl;
    } else if (at < RUN_SETS_MOST && zone->type != URIDOA_TYPE_RRSIG) {
        run->sets[run->count].type = zone->type;
        run->sets[run->count++].ttl = zone->ttl;
    }
}

/* Without $TTL, a record has that of the one before (RFC 1035, section 5.1). If there is none
 * before the SOA record, BIND takes its minimum for $TTL. */
static void settle_defaults(record_reader *reader, const GString *line, const zone_entry *entry,
                            text_record *record)
{
    uridoa_zone_reader *zone = &reader->zone;
    uint32_t minimum = 0;
    if (zone->type == URIDOA_TYPE_SOA) {
        record_line_read_soa(line, entry, &record->serial, &minimum);
        reader->summary.has_soa = true;
        reader->zone_class = zone->rr_class;
    }
    if (zone->type == URIDOA_TYPE_SOA && !entry->has_ttl && !reader->has_ttl) {
        zone->ttl = zone->default_ttl = minimum;
        reader->has_ttl = reader->has_default_ttl = true;
    }
    if ((reader->is_zone || reader->summary.has_soa) && !reader->summary.is_of_answers &&
        reader->generated.pattern == NULL) {
        follow_run(&reader->run, zone);
    }
    reader->has_ttl |= entry->has_ttl;
    zone->default_ttl = reader->has_default_ttl ? zone->default_ttl : zone->ttl;
    /* In a zone file, NS records follow; a negative answer's SOA record stands alone. */
    reader->is_zone |= reader->summary.has_soa && zone->type == URIDOA_TYPE_NS &&
                       !entry->has_guessed_owner && !reader->summary.is_of_answers;
}

static uint16_t faults_of(const record_reader *reader, const zone_entry *entry)
{
    const bool has[] = {
        [ZONE_INDENTATION] = entry->has_guessed_owner,
        [ZONE_ODD_BLANK] = reader->files[reader->depth].lines->had_odd_blanks,
        [ZONE_STRAY_QUOTES] = entry->has_stray_quotes,
        [ZONE_BARE_TARGET] = entry->has_bare_target,
        [ZONE_NO_TTL] = !entry->has_ttl && !reader->has_ttl,
    };
    uint16_t faults = 0;
    for (zone_fault each = 0; each < G_N_ELEMENTS(has); each++) {
        faults |= (uint16_t)(has[each] << each);
    }
    return faults;
}

static void fill_record(record_reader *reader, bool has_rdata, text_record *record)
{
    const uridoa_zone_reader *zone = &reader->zone;
    const open_file *file = &reader->files[reader->depth];
    text_item *item = &record->item;
    item->file = file->path;
    item->line = file->lines->number;
    item->bytes = zone->rdata;
    item->size = has_rdata ? zone->rdata_length : 0;
    item->owner = zone->owner;
    item->owner.length =
        zone->owner.length > 1 || reader->summary.has_origin ? zone->owner.length : 0;
    item->rr = (uridoa_rr){.section = URIDOA_ANSWER,
                           .rdata = range_between(0, item->size),
                           .ttl = zone->ttl,
                           .type = zone->type,
                           .rr_class = zone->rr_class};
    cursor rdata = cursor_over(item->bytes, item->size);
    record->covered = cursor_u16(&rdata);
    record->run = reader->run.number;
    record->is_wanted =
        has_rdata && (reader->options->type == 0 || reader->options->type == zone->type);
}

/* `own` is false for a line that was made of another. True if it gives a record. */
static bool read_line(record_reader *reader, GString *line, bool own, text_record *record)
{
    uridoa_error error;
    zone_entry entry;
    line_rules rules = {reader->options->with_dnssec, reader->options->with_aliases,
                        !reader->is_zone || reader->from_tool};
    record->item.guessed = false;
    reader->zone.rr_class = reader->zone_class;
    line_kind kind = record_line_read(&reader->zone, line, rules, &entry, &error);
    if (kind >= LINE_BROKEN && own) {
        kind = read_other_form(reader, line, kind, &record->item, &error);
    } else if (kind == LINE_EMPTY && *line->str == ';') {
        note_tool_output(reader, line->str);
    }
    /* In a zone, servers refuse such lines, and so they are faults there. */
    if (own && rules.may_guess && (kind == LINE_RECORD || kind == LINE_BROKEN) &&
        reader->zone.type == URIDOA_TYPE_DOA &&
        lines_join_base64(reader->files[reader->depth].lines)) {
        return read_line(reader, line, own, record);
    }
    if (kind == LINE_FOREIGN && own) {
        reader->summary.first_passed_over +=
            reader->summary.passed_over++ == 0 ? reader->files[0].lines->number : 0;
    } else if (kind >= LINE_BROKEN) {
        report(reader,
               reader->summary.faults < FAULTS_SHOWN_MOST && is_setting(line->str) ? OWN_NOTATION
                                                                                   : error.message,
               error.offset);
    }
    if (kind != LINE_OTHER && kind != LINE_RECORD) {
        return false;
    }
    reader->summary.records++;
    settle_defaults(reader, line, &entry, record);
    if (kind == LINE_RECORD) {
        warn_of_relative_owner(reader, line);
    }
    record->item.faults = faults_of(reader, &entry);
    fill_record(reader, kind == LINE_RECORD, record);
    reader->summary.without_owner += record->is_wanted && record->item.owner.length == 0 &&
                                     record->item.rr.type == URIDOA_TYPE_URI;
    return true;
}

/* The current owner stays as it was. Of other types, only addresses and those that may hide ours
 * are spelt out. */
static bool read_generated(record_reader *reader, GString *line, text_record *record)
{
    uint64_t faults = reader->summary.faults;
    uridoa_name owner = reader->zone.owner;
    bool found = read_line(reader, line, false, record);
    uint16_t type = reader->zone.type;
    reader->zone.owner = owner;
    record->run = UINT64_MAX - reader->generated_count; /* each is a run of its own */
    bool matters = found && (record->is_wanted || type == URIDOA_TYPE_CNAME ||
                             type == URIDOA_TYPE_NS || type == URIDOA_TYPE_DNAME);
    reader->generated_bytes += matters ? line->len : 0;
    if (matters && (++reader->generated_count > LIMIT_GENERATED ||
                    reader->generated_bytes > LIMIT_GENERATED_BYTES)) {
        report(reader, "$GENERATE is not followed beyond 1,048,576 records or 128 MiB", 0);
    }
    bool is_address = found && (type == URIDOA_TYPE_A || type == URIDOA_TYPE_AAAA);
    reader->summary.lacks_addresses |=
        is_address && ++reader->generated_addresses > LIMIT_GENERATED;
    matters |= is_address && !reader->summary.lacks_addresses;
    if (!matters || reader->summary.faults > faults) {
        generator_close(&reader->generated);
    }
    return found;
}

bool record_reader_next(record_reader *reader, text_record *record)
{
    for (bool found = false; !found;) {
        line_source *lines = reader->files[reader->depth].lines;
        if (reader->rewritten.length > 0) {
            g_autofree char *line = g_queue_pop_head(&reader->rewritten);
            found = read_line(reader, g_string_assign(lines->line, line), false, record);
        } else if (generator_next(&reader->generated, lines->line)) {
            found = read_generated(reader, lines->line, record);
        } else if (lines_next(lines)) {
            bool directive = lines->line->str[strspn(lines->line->str, " \t")] == '$' &&
                             take_directive(reader, lines->line);
            found = !directive && read_line(reader, lines->line, true, record);
        } else if (reader->depth > 0) {
            end_include(reader);
        } else {
            return false;
        }
    }
    return true;
}
