#include "cli/options.h"

#include "base/complain.h"
#include "base/platform.h"
#include "cli/suggest.h"
#include "output/output.h"
#include "text/pointer.h"

#include <unistd.h>

/* Reading and counting are serial, so a few threads take all the gain that there is. */
enum { DEFAULT_THREADS_MOST = 4 };

/* The options as they were typed. */
typedef struct {
    char *format;
    char *top;
    char *fail_on;
    char **ignored;
    char *count;
    char *filter;
    char **ports;
    char *match;
    char *threads;
    char *large_size;
    char *large_ttl;
    gboolean unique;
    gboolean help;
} typed_options;

static void typed_options_clear(typed_options *typed)
{
    char *texts[] = {typed->format,  typed->top,        typed->fail_on,
                     typed->count,   typed->filter,     typed->match,
                     typed->threads, typed->large_size, typed->large_ttl};
    for (size_t at = 0; at < G_N_ELEMENTS(texts); at++) {
        g_free(texts[at]);
    }
    g_strfreev(typed->ignored);
    g_strfreev(typed->ports);
}

status usage_error(const command *about, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    complain("%s", message);
    complain("for help, run: uridoa %s%s--help", about != NULL ? about->name : "",
             about != NULL ? " " : "");
    return STATUS_USAGE;
}

/* Values are taken as file names, which is GLib's way to leave their bytes alone. */
static GArray *entries_for(const command *chosen, typed_options *typed, invocation *call)
{
    const GOptionArg one = G_OPTION_ARG_FILENAME;
    const GOptionArg many = G_OPTION_ARG_FILENAME_ARRAY;
    const struct {
        unsigned group;
        GOptionEntry entry;
    } all[] = {
        {TAKES_FORMAT,
         {"format", 0, 0, one, &typed->format, "The output; the first is the default",
          chosen->formats}},
        {TAKES_TOP,
         {"top", 0, 0, one, &typed->top, "Entries in each list (5 in text, else 10; 0 for all)",
          "N"}},
        {TAKES_UNIQUE,
         {"unique", 0, 0, G_OPTION_ARG_NONE, &typed->unique,
          "Each distinct record once, with its count and times", NULL}},
        {TAKES_VERDICT,
         {"fail-on", 0, 0, one, &typed->fail_on, "The least severity that gives status 1",
          "error|warning|note"}},
        {TAKES_VERDICT,
         {"ignore", 0, 0, many, &typed->ignored, "Leave a finding out; may be repeated", "CODE"}},
        {TAKES_SERVICE,
         {"service", 0, 0, one, &call->service, "Such as ftp/tcp, web:http or kerberos",
          "SERVICE"}},
        {TAKES_FOLDER,
         {"dir", 0, 0, one, &call->folder, "The folder to write to; made if need be", "DIR"}},
        {TAKES_CAPTURES,
         {"interface", 'i', 0, one, &call->interface, "Capture live, until Ctrl-C", "INTERFACE"}},
        {TAKES_CAPTURES,
         {"count", 'c', 0, one, &typed->count, "Stop after this many packets", "COUNT"}},
        {TAKES_CAPTURES,
         {"filter", 'f', 0, one, &typed->filter, "Only packets that this tcpdump filter passes",
          "BPF"}},
        {TAKES_CAPTURES,
         {"port", 0, 0, many, &typed->ports,
          "A DNS port besides 53, 5353 and 5355; may be repeated", "N"}},
        {TAKES_CAPTURES,
         {"match", 0, 0, one, &typed->match,
          "Only this record set, such as dns:example.com?TYPE=URI", "dns:URI"}},
        {TAKES_CAPTURES,
         {"threads", 'j', 0, one, &typed->threads, "Threads (one for each core, up to 4)", "N"}},
        {TAKES_THRESHOLDS,
         {"doa-large-size", 0, 0, one, &typed->large_size,
          "doa-large-ttl is for RDATA over this size (1232)", "BYTES"}},
        {TAKES_THRESHOLDS,
         {"doa-large-ttl", 0, 0, one, &typed->large_ttl, "...with a TTL over this (300)",
          "SECONDS"}},
        {0, {"help", 'h', 0, G_OPTION_ARG_NONE, &typed->help, "Show this help", NULL}},
    };
    GArray *entries = g_array_new(TRUE, TRUE, sizeof(GOptionEntry));
    for (size_t row = 0; row < G_N_ELEMENTS(all); row++) {
        if ((chosen->options & all[row].group) == all[row].group) {
            g_array_append_vals(entries, &all[row].entry, 1);
        }
    }
    return entries;
}

static void put_help(const command *chosen, const GArray *entries)
{
    enum { OPTION_WIDTH = 30 };
    put_format("Usage: uridoa %s [OPTION...] %s\n\n%s.\n\nOptions:\n", chosen->name,
               chosen->operands, chosen->summary);
    for (guint at = 0; at < entries->len; at++) {
        const GOptionEntry *entry = &g_array_index(entries, GOptionEntry, at);
        g_autofree char *letter =
            entry->short_name != 0 ? g_strdup_printf("-%c, ", entry->short_name) : g_strdup("");
        g_autofree char *option = g_strjoin(" ", entry->long_name, entry->arg_description, NULL);
        put_format("  %4s--%-*s %s\n", letter, OPTION_WIDTH, option, entry->description);
    }
    if ((chosen->options & TAKES_CAPTURES) != 0) {
        put("\nA CAPTURE is a pcap or pcapng file, compressed or not, or - for standard "
            "input.\nSeveral are read as one, in the order given.\n");
    }
    put_format("\nExamples:\n%s", chosen->examples);
}

/* Leaves `value` alone if the option was not given. */
static bool parse_number(const command *about, const char *option, const char *text, uint64_t least,
                         uint64_t most, uint64_t *value)
{
    guint64 number = *value;
    if (text != NULL && !g_ascii_string_to_unsigned(text, 10, least, most, &number, NULL)) {
        usage_error(about,
                    "%s takes a number from %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT
                    ", not \"%s\"",
                    option, least, most, text);
        return false;
    }
    *value = number;
    return true;
}

static bool parse_choice(const command *about, const char *option, const char *text,
                         const char *choices, size_t *index)
{
    if (text == NULL) {
        return true;
    }
    g_auto(GStrv) names = g_strsplit(choices, "|", 0);
    for (*index = 0; names[*index] != NULL; ++*index) {
        if (g_ascii_strcasecmp(names[*index], text) == 0) {
            return true;
        }
    }
    usage_error(about, "%s takes %s, not \"%s\"", option, choices, text);
    return false;
}

bool options_parse_code(const command *about, const char *code, uridoa_finding *finding)
{
    if (uridoa_finding_parse(code, finding)) {
        return true;
    }
    suggestion nearest = {.typed = code};
    for (uridoa_finding each = 0; each < URIDOA_FINDING_COUNT; each++) {
        suggestion_consider(&nearest, uridoa_finding_describe(each)->code);
    }
    if (nearest.best != NULL) {
        usage_error(about, "no finding is called \"%s\"; did you mean %s?", code, nearest.best);
    } else {
        usage_error(about, "no finding is called \"%s\"; uridoa explain lists them", code);
    }
    return false;
}

bool options_parse_set(const command *about, const char *text, set_pattern *pattern)
{
    uridoa_error error;
    if (!uridoa_dns_uri_parse(&pattern->uri, text, strlen(text), &error)) {
        point_at_error(text, strlen(text), &error);
        usage_error(about, "a record set is named like this: 'dns:_kerberos.example.com?TYPE=URI'");
        return false;
    }
    uridoa_name_lower(&pattern->uri.name);
    uridoa_range element = pattern->uri.unknown_element;
    if (element.length > 0) {
        usage_error(about, "a dns: URI takes CLASS and TYPE, not %.*s", (int)element.length,
                    text + element.offset);
        return false;
    }
    g_autofree char *host = g_strndup(text + pattern->uri.host.offset, pattern->uri.host.length);
    pattern->has_server = address_parse(&pattern->server, host);
    if (*host != '\0' && !pattern->has_server) {
        complain("%s is not an address, and uridoa looks no name up, so every server counts", host);
    }
    return true;
}

static bool parse_verdict(invocation *call, const typed_options *typed)
{
    size_t from_worst = 0;
    if (!parse_choice(call->command, "--fail-on", typed->fail_on, "error|warning|note",
                      &from_worst)) {
        return false;
    }
    call->fail_on = (uridoa_severity)(URIDOA_ERROR - from_worst);
    g_autofree char *joined =
        typed->ignored != NULL ? g_strjoinv(",", typed->ignored) : g_strdup("");
    g_auto(GStrv) codes = g_strsplit(joined, ",", 0);
    for (char **code = codes; *code != NULL; code++) {
        uridoa_finding finding = 0;
        if (!options_parse_code(call->command, g_strstrip(*code), &finding)) {
            return false;
        }
        call->ignored |= uridoa_finding_bit(finding);
    }
    return true;
}

static bool parse_numbers(invocation *call, const typed_options *typed)
{
    const command *about = call->command;
    pipeline_plan *plan = &call->plan;
    uint64_t top = 0;
    uint64_t threads = MIN(platform_cores(), DEFAULT_THREADS_MOST);
    uint64_t size = URIDOA_DEFAULT_LARGE_SIZE;
    uint64_t ttl = URIDOA_DEFAULT_LARGE_TTL;
    bool parsed =
        parse_number(about, "--top", typed->top, 0, INT32_MAX, &top) &&
        parse_number(about, "-j", typed->threads, 1, UINT16_MAX, &threads) &&
        parse_number(about, "-c", typed->count, 1, INT64_MAX, &plan->packet_limit) &&
        parse_number(about, "--doa-large-size", typed->large_size, 0, URIDOA_RDATA_MAX, &size) &&
        parse_number(about, "--doa-large-ttl", typed->large_ttl, 0, UINT32_MAX, &ttl);
    call->top = typed->top != NULL ? (int64_t)top : -1;
    plan->threads = (int)threads;
    plan->wanted.thresholds = (uridoa_thresholds){(uint32_t)size, (uint32_t)ttl};
    port_set_init(&plan->ports);
    for (char **text = typed->ports; parsed && text != NULL && *text != NULL; text++) {
        uint64_t port = 0;
        parsed = parse_number(about, "--port", *text, 1, UINT16_MAX, &port);
        port_set_add(&plan->ports, (uint16_t)port);
    }
    return parsed;
}

static bool parse_inputs(invocation *call, const typed_options *typed)
{
    const command *about = call->command;
    pipeline_plan *plan = &call->plan;
    if (g_strv_length(call->operands) < about->leading_operands) {
        usage_error(about, "%s takes %s", about->name, about->operands);
        return false;
    }
    plan->paths = call->operands + about->leading_operands;
    plan->interface = call->interface;
    plan->progress = isatty(STDERR_FILENO);
    if ((*plan->paths != NULL) == (plan->interface != NULL)) {
        usage_error(about, "%s",
                    plan->interface != NULL
                        ? "give either -i or capture files, not both"
                        : "name a capture file, - for standard input, or -i INTERFACE");
        return false;
    }
    g_autoptr(GError) error = NULL;
    if (typed->filter != NULL) {
        plan->filter = capture_filter_new(typed->filter, &error);
    }
    if (error != NULL) {
        usage_error(about, "-f '%s': %s", typed->filter, error->message);
        return false;
    }
    plan->wanted.match = typed->match != NULL ? &call->match : NULL;
    return typed->match == NULL || options_parse_set(about, typed->match, &call->match);
}

/* GLib takes "-j 2" but not "-j2". */
static GStrv split_short_options(char **arguments, const GArray *entries)
{
    g_autoptr(GStrvBuilder) split = g_strv_builder_new();
    for (bool options = true; *arguments != NULL; arguments++) {
        const char *argument = *arguments;
        options &= strcmp(argument, "--") != 0;
        for (guint at = 0; options && at < entries->len && strlen(argument) > 2; at++) {
            const GOptionEntry *entry = &g_array_index(entries, GOptionEntry, at);
            if (argument == *arguments && argument[0] == '-' && argument[1] == entry->short_name &&
                entry->arg != G_OPTION_ARG_NONE) {
                g_strv_builder_add(split, (char[]){'-', argument[1], '\0'});
                argument += 2;
            }
        }
        g_strv_builder_add(split, argument);
    }
    return g_strv_builder_end(split);
}

/* GLib leaves the program's name, and a "--" that precedes a dash. */
static GStrv operands_of(char **rest)
{
    g_autoptr(GStrvBuilder) operands = g_strv_builder_new();
    bool separated = false;
    for (char **word = rest + 1; *word != NULL; word++) {
        if (separated || strcmp(*word, "--") != 0) {
            g_strv_builder_add(operands, *word);
        } else {
            separated = true;
        }
    }
    return g_strv_builder_end(operands);
}

bool options_parse(invocation *call, const command *chosen, char **arguments, status *result)
{
    typed_options typed = {0};
    *call = (invocation){.command = chosen};
    g_autoptr(GArray) entries = entries_for(chosen, &typed, call);
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) words = split_short_options(arguments, entries);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_add_main_entries(context, &g_array_index(entries, GOptionEntry, 0), NULL);

    bool runs = false;
    *result = STATUS_USAGE;
    if (!g_option_context_parse_strv(context, &words, &error)) {
        usage_error(chosen, "%s", error->message);
    } else if (typed.help) {
        put_help(chosen, entries);
        *result = STATUS_DONE;
    } else {
        call->operands = operands_of(words);
        call->unique = typed.unique;
        runs = parse_choice(chosen, "--format", typed.format, chosen->formats, &call->format) &&
               parse_verdict(call, &typed) && parse_numbers(call, &typed) &&
               ((chosen->options & TAKES_CAPTURES) == 0 || parse_inputs(call, &typed));
    }
    typed_options_clear(&typed);
    return runs;
}

void invocation_clear(invocation *call)
{
    g_clear_pointer(&call->plan.filter, capture_filter_free);
    g_strfreev(call->operands);
    g_free(call->service);
    g_free(call->folder);
    g_free(call->interface);
}
