#include "text/record_reader.h"

#include "base/bounds.h"
#include "system/complain.h"
#include "text/generate.h"
#include "text/include.h"
#include "text/pointer.h"
#include "text/record_line.h"
#include "text/tool_lines.h"

#include <string.h>

enum { FAULTS_SHOWN_MOST = 20 };

/* A file that is being read, and what to go back to after it. */
typedef struct {
    line_source own;
    line_source *lines;
    source *input;
    char *path;
    uridoa_name origin;
    uridoa_name owner;
} open_file;

struct record_reader {
    const text_options *options;
    open_file files[LIMIT_INCLUDE_DEPTH + 1];
    size_t depth;
    unsigned includes;
    generator generated;
    uint64_t generated_count;
    GQueue rewritten; /* lines that wait to be read */
    tool_state tool;
    record_summary summary;
    bool is_zone; /* so that every line must be a record */
    bool from_tool;
    bool has_origin;
    bool has_default_ttl;
    bool warned_of_origin;
    uridoa_zone_reader zone;
};

record_reader *record_reader_new(line_source *lines, const char *path, const text_options *options)
{
    record_reader *reader = g_new0(record_reader, 1);
    reader->options = options;
    reader->files[0] = (open_file){.lines = lines, .path = g_strdup(path)};
    uridoa_zone_open(&reader->zone, "", 0);
    if (options->origin != NULL) {
        reader->zone.origin = *options->origin;
        reader->has_origin = true;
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

static void begin_include(record_reader *reader, const char *arguments)
{
    g_autoptr(GError) error = NULL;
    open_file file = {.origin = reader->zone.origin, .owner = reader->zone.owner};
    if (reader->depth == LIMIT_INCLUDE_DEPTH || reader->includes++ >= LIMIT_INCLUDES) {
        fail(&error, "not followed: the limit is %d files deep, and %d in all", LIMIT_INCLUDE_DEPTH,
             LIMIT_INCLUDES);
    } else {
        file.input = include_open(reader->files[0].path, arguments, &file.path,
                                  &reader->zone.origin, &error);
    }
    if (file.input == NULL) {
        report(reader, error->message, 0);
        return;
    }
    open_file *added = &reader->files[++reader->depth];
    *added = file;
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
    reader->has_origin |= origin;
    reader->has_default_ttl |= ttl;
    reader->is_zone |= origin || ttl || included != NULL || generated != NULL;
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
    reader->summary.has_whole_answers |= g_str_has_prefix(line, ";; ANSWER SECTION");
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
    if (!reader->has_origin && !reader->warned_of_origin && word[length - 1] != '.' &&
        uridoa_name_parse(&named, word, length, NULL, &error) &&
        uridoa_name_equal(&named, &reader->zone.owner)) {
        reader->warned_of_origin = true;
        complain("%.*s has no final dot, and no origin is known, so it is taken as it stands; give "
                 "one with --origin",
                 (int)length, word);
    }
}

/* A line that is not in zone-file form. */
static line_kind read_other_form(record_reader *reader, GString *line, line_kind kind,
                                 text_item *item, uridoa_error *error)
{
    if (reader->is_zone && !reader->from_tool) {
        return LINE_BROKEN;
    }
    if (tool_line_rewrite(&reader->tool, line->str, &reader->rewritten)) {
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
    return kind;
}

/* Without $TTL, a record has that of the one before (RFC 1035, section 5.1). */
static void count_record(record_reader *reader)
{
    reader->summary.records++;
    reader->zone.default_ttl =
        reader->has_default_ttl ? reader->zone.default_ttl : reader->zone.ttl;
}

/* `own` is false for a line that was made of another. True if it gives an item. */
static bool read_line(record_reader *reader, GString *line, bool own, text_item *item)
{
    uridoa_zone_reader *zone = &reader->zone;
    uridoa_error error;
    zone_entry entry;
    item->guessed = false;
    line_kind kind = record_line_read(zone, line, reader->options->with_dnssec, &entry, &error);
    if (kind >= LINE_BROKEN && own) {
        kind = read_other_form(reader, line, kind, item, &error);
    } else if (kind == LINE_EMPTY && *line->str == ';') {
        note_tool_output(reader, line->str);
    }
    if (kind == LINE_FOREIGN && own) {
        reader->summary.first_passed_over +=
            reader->summary.passed_over++ == 0 ? reader->files[0].lines->number : 0;
    } else if (kind >= LINE_BROKEN) {
        report(reader, error.message, error.offset);
    } else if (entry.bare_target_offset > 0 && reader->is_zone && !reader->from_tool) {
        report(reader, "expected the target, in straight double quotes", entry.bare_target_offset);
    }
    if (kind != LINE_OTHER && kind != LINE_RECORD) {
        return false;
    }
    bool opens_zone = zone->type == URIDOA_TYPE_SOA && reader->summary.records == 0;
    reader->summary.has_soa |= opens_zone;
    /* In a zone file, NS records follow; a negative answer's SOA record stands alone. */
    reader->is_zone |= reader->summary.has_soa && zone->type == URIDOA_TYPE_NS;
    count_record(reader);
    if (kind == LINE_OTHER && !(opens_zone && reader->options->with_dnssec)) {
        return false;
    }
    warn_of_relative_owner(reader, line);
    zone->rdata_length = kind == LINE_RECORD ? zone->rdata_length : 0;
    return reader->options->type == 0 || reader->options->type == zone->type;
}

/* A $GENERATE of another type is not worth spelling out. */
static bool read_generated(record_reader *reader, GString *line, text_item *item)
{
    uint64_t faults = reader->summary.faults;
    bool found = read_line(reader, line, false, item);
    if (found && ++reader->generated_count > LIMIT_GENERATED) {
        report(reader, "$GENERATE is not followed beyond 1,048,576 records", 0);
    }
    if (!found || reader->summary.faults > faults) {
        generator_close(&reader->generated);
    }
    return found;
}

bool record_reader_next(record_reader *reader, text_item *item)
{
    for (bool found = false; !found;) {
        line_source *lines = reader->files[reader->depth].lines;
        if (reader->rewritten.length > 0) {
            g_autofree char *line = g_queue_pop_head(&reader->rewritten);
            found = read_line(reader, g_string_assign(lines->line, line), false, item);
        } else if (generator_next(&reader->generated, lines->line)) {
            found = read_generated(reader, lines->line, item);
        } else if (lines_next(lines)) {
            bool directive = lines->line->str[strspn(lines->line->str, " \t")] == '$' &&
                             take_directive(reader, lines->line);
            found = !directive && read_line(reader, lines->line, true, item);
        } else if (reader->depth > 0) {
            end_include(reader);
        } else {
            return false;
        }
    }
    const uridoa_zone_reader *zone = &reader->zone;
    const open_file *file = &reader->files[reader->depth];
    *item = (text_item){.file = file->path,
                        .line = file->lines->number,
                        .bytes = zone->rdata,
                        .size = zone->rdata_length,
                        .owner = zone->owner,
                        .guessed = item->guessed};
    item->owner.length = zone->owner.length > 1 || reader->has_origin ? zone->owner.length : 0;
    item->rr = (uridoa_rr){.section = URIDOA_ANSWER,
                           .rdata = {0, zone->rdata_length},
                           .ttl = zone->ttl,
                           .type = zone->type,
                           .rr_class = zone->rr_class};
    return true;
}
