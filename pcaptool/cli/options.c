#include "cli/options.h"

#include "cli/inputs.h"
#include "cli/values.h"
#include "output/output.h"
#include "system/complain.h"

static void typed_options_clear(typed_options *typed)
{
    char *texts[] = {typed->format,    typed->top,      typed->fail_on,    typed->count,
                     typed->filter,    typed->match,    typed->threads,    typed->large_size,
                     typed->large_ttl, typed->since,    typed->until,      typed->origin,
                     typed->domain,    typed->duration, typed->buffer_size};
    for (size_t at = 0; at < G_N_ELEMENTS(texts); at++) {
        g_free(texts[at]);
    }
    g_strfreev(typed->ignored);
    g_strfreev(typed->ports);
    g_strfreev(typed->files);
    g_strfreev(typed->keys);
}

/* Values are taken as file names, which is GLib's way to leave their bytes alone. */
#define ONE(long_name, letter, value, ...)                                                         \
    {                                                                                              \
        long_name, letter, 0, G_OPTION_ARG_FILENAME, &(value), __VA_ARGS__                         \
    }
#define MANY(long_name, letter, value, ...)                                                        \
    {                                                                                              \
        long_name, letter, 0, G_OPTION_ARG_FILENAME_ARRAY, &(value), __VA_ARGS__                   \
    }
#define FLAG(long_name, letter, value, help)                                                       \
    {                                                                                              \
        long_name, letter, 0, G_OPTION_ARG_NONE, &(value), help, NULL                              \
    }

static void add_record_parts(GArray *entries, record_parts *parts)
{
    const GOptionEntry own[] = {
        ONE("ttl", 0, parts->ttl, "The record's TTL (300)", "SECONDS"),
        ONE("priority", 0, parts->priority, "URI: clients try the lowest first (10)", "N"),
        ONE("weight", 0, parts->weight, "URI: its share among those of equal priority (0)", "N"),
        ONE("type", 0, parts->type, "DOA: a number, or a name such as 'contact website'", "TYPE"),
        ONE("enterprise", 0, parts->enterprise, "DOA: who defines the type (0, for IANA)", "N"),
        ONE("media-type", 0, parts->media_type, "DOA: such as image/png", "TYPE"),
        ONE("file", 0, parts->file, "DOA: the object is this file; - for standard input", "FILE"),
        ONE("text", 0, parts->text, "DOA: the object is this text", "TEXT"),
        ONE("uri", 0, parts->uri, "DOA: the object is at this URI", "URI"),
        ONE("handle", 0, parts->handle, "DOA: the object has this handle, PREFIX/SUFFIX", "HANDLE"),
    };
    g_array_append_vals(entries, own, G_N_ELEMENTS(own));
}

static void add_capture_options(GArray *entries, typed_options *typed, invocation *call)
{
    const GOptionEntry own[] = {
        MANY("read", 'r', typed->files, "Read this capture file, as tcpdump -r does", "FILE"),
        ONE("interface", 'i', call->interface, "Capture live, until Ctrl-C", "INTERFACE"),
        ONE("duration", 0, typed->duration, "End a live capture after this time", "SECONDS"),
        ONE("buffer-size", 'B', typed->buffer_size,
            "The kernel's buffer for a live capture (32768)", "KIB"),
        ONE("count", 'c', typed->count, "Stop after this many packets", "COUNT"),
        ONE("filter", 'f', typed->filter, "Only packets that this tcpdump filter passes", "BPF"),
        ONE("since", 0, typed->since, "Only from this time on, such as 2026-09-21T15:00Z", "TIME"),
        ONE("until", 0, typed->until, "Only before this time", "TIME"),
        MANY("port", 0, typed->ports, "A DNS port besides 53, 5353 and 5355; may be repeated", "N"),
        ONE("match", 0, typed->match, "Only this name, or a set such as dns:NAME?TYPE=URI", "NAME"),
        ONE("domain", 0, typed->domain, "Only the names at or under this domain", "DOMAIN"),
        ONE("threads", 'j', typed->threads, "The number of threads (one for each core, up to 4)",
            "N"),
        FLAG("numeric", 'n', typed->numeric, "Does nothing, since no name is ever looked up"),
    };
    g_array_append_vals(entries, own, G_N_ELEMENTS(own));
}

static void add_threshold_options(GArray *entries, typed_options *typed)
{
    const GOptionEntry own[] = {
        ONE("doa-large-size", 0, typed->large_size,
            "Report doa-large-ttl only above this size (1232)", "BYTES"),
        ONE("doa-large-ttl", 0, typed->large_ttl, "Report doa-large-ttl only above this TTL (300)",
            "SECONDS"),
    };
    g_array_append_vals(entries, own, G_N_ELEMENTS(own));
}

static GArray *entries_for(const command *chosen, typed_options *typed, invocation *call)
{
    const struct {
        unsigned group;
        GOptionEntry entry;
    } rows[] = {
        {TAKES_FORMAT, ONE("format", 0, typed->format,
                           "The output format; the first is the default", chosen->formats)},
        {TAKES_FORMAT, FLAG("json", 0, typed->json, "Print JSON")},
        {TAKES_TOP, ONE("top", 0, typed->top, "Entries in each list; 0 for all", "N")},
        {TAKES_UNIQUE, FLAG("unique", 0, typed->unique,
                            "List each distinct record once, with its count and times")},
        {TAKES_VERDICT, ONE("fail-on", 0, typed->fail_on, "The lowest severity that gives status 1",
                            "error|warning|note")},
        {TAKES_VERDICT,
         MANY("ignore", 0, typed->ignored, "Leave a finding out; may be repeated", "CODE")},
        {TAKES_VERDICT,
         FLAG("strict", 0, typed->strict, "Give status 1 also if the audit is incomplete")},
        {TAKES_NO_DISCOVERY, FLAG("no-discovery", 0, typed->no_discovery,
                                  "Do not follow clients to their targets; this is faster")},
        {TAKES_SERVICE, ONE("service", 0, call->service,
                            "The service to look for, such as ftp/tcp or kerberos", "SERVICE")},
        {TAKES_FOLDER, ONE("dir", 0, call->folder,
                           "The folder to write to; it is created if it is missing", "DIR")},
        {TAKES_WRITE, ONE("write", 'w', call->written,
                          "Also save these packets, with findings as comments", "FILE")},
        {TAKES_KEYS,
         MANY("keys", 0, typed->keys, "Trust these DNSKEY or DS records; may be repeated", "FILE")},
        {TAKES_TEXT, ONE("origin", 0, typed->origin,
                         "The zone's name, if the zone file does not give it", "DOMAIN")},
        {TAKES_TEXT, MANY("include-dir", 0, call->include_folders,
                          "Let $INCLUDE read from this folder too; may be repeated", "DIR")},
    };
    GArray *entries = g_array_new(TRUE, TRUE, sizeof(GOptionEntry));
    if ((chosen->options & TAKES_RECORD_PARTS) != 0) {
        add_record_parts(entries, &call->parts);
    }
    for (size_t row = 0; row < G_N_ELEMENTS(rows); row++) {
        bool lacks_json = rows[row].entry.arg_data == &typed->json && chosen->formats != NULL &&
                          strstr(chosen->formats, "json") == NULL;
        if ((chosen->options & rows[row].group) != 0 && !lacks_json) {
            g_array_append_vals(entries, &rows[row].entry, 1);
        }
    }
    if ((chosen->options & TAKES_CAPTURES) != 0) {
        add_capture_options(entries, typed, call);
    }
    if ((chosen->options & TAKES_THRESHOLDS) != 0) {
        add_threshold_options(entries, typed);
    }
    const GOptionEntry help = FLAG("help", 'h', typed->help, "Show this help");
    g_array_append_val(entries, help);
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
        put("\nA CAPTURE is a pcap, pcapng or dnstap file, compressed or not, or - for standard "
            "input.\n"
            "Several are read as one, in the order of their times. A tcpdump filter may follow "
            "them.\n");
        put((chosen->options & TAKES_TEXT) != 0
                ? "A zone file, or any text that uridoa decode takes, can be given too.\n"
                : "");
    }
    put_format("\nExamples:\n%s", chosen->examples);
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

/* For an option that another command has. */
static const char *hint_for(const char *message)
{
    if (g_str_has_suffix(message, " --json") || g_str_has_suffix(message, " --format")) {
        return "; uridoa records --json lists each record with its packet";
    }
    return g_str_has_suffix(message, " -w") ? "; uridoa dump and uridoa trace take it" : "";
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
        usage_error(chosen, "%s%s", error->message,
                    (chosen->options & TAKES_CAPTURES) != 0 ? hint_for(error->message) : "");
    } else if (typed.help) {
        put_help(chosen, entries);
        *result = STATUS_DONE;
    } else {
        call->operands = operands_of(words);
        runs = values_parse(call, &typed) &&
               ((chosen->options & TAKES_CAPTURES) == 0 || inputs_parse(call, &typed));
    }
    typed_options_clear(&typed);
    return runs;
}

void invocation_clear(invocation *call)
{
    g_clear_pointer(&call->config.selection.filter, capture_filter_free);
    g_strfreev(call->operands);
    const record_parts *parts = &call->parts;
    char *texts[] = {call->service,     call->folder,      call->interface, call->written,
                     parts->ttl,        parts->priority,   parts->weight,   parts->type,
                     parts->enterprise, parts->media_type, parts->file,     parts->text,
                     parts->uri,        parts->handle};
    for (size_t at = 0; at < G_N_ELEMENTS(texts); at++) {
        g_free(texts[at]);
    }
    g_strfreev(call->paths);
    g_strfreev(call->include_folders);
    g_clear_pointer(&call->keys, key_store_free);
    g_clear_pointer(&call->config.inputs.origins, origins_free);
}
