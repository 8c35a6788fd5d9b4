#include "cli/inputs.h"

#include "capture/file_order.h"
#include "cli/values.h"
#include "dnssec/key_file.h"
#include "export/exporter.h"
#include "system/complain.h"
#include "text/text_exchanges.h"
#include "text/text_input.h"

#include <unistd.h>

/* ISO 8601. A date alone, or a time without seconds, is filled up with zeros. */
static bool parse_time(const command *about, const char *option, const char *text, uint64_t *time)
{
    if (text == NULL) {
        return true;
    }
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    g_autoptr(GRegex) minutes =
        g_regex_new("^(\\d{4}-\\d\\d-\\d\\d[Tt ]\\d\\d:\\d\\d)(?!:)", G_REGEX_RAW, 0, NULL);
    g_autofree char *dated = g_strconcat(text, strpbrk(text, "Tt ") == NULL ? "T00:00" : "", NULL);
    g_autofree char *whole = g_regex_replace(minutes, dated, -1, 0, "\\1:00", 0, NULL);
    g_autoptr(GDateTime) parsed = g_date_time_new_from_iso8601(whole, utc);
    if (parsed == NULL || g_date_time_get_year(parsed) > 2500) {
        usage_error(about, "%s takes a time such as 2026-09-21T15:00:00Z, not \"%s\"", option,
                    text);
        return false;
    }
    uint64_t seconds = (uint64_t)MAX(g_date_time_to_unix(parsed), 0);
    *time = seconds * SECOND + (uint64_t)g_date_time_get_microsecond(parsed) * MICROSECOND;
    return true;
}

static bool parse_span(invocation *call, const typed_options *typed)
{
    frame_selection *selection = &call->config.selection;
    if (!parse_time(call->command, "--since", typed->since, &selection->since) ||
        !parse_time(call->command, "--until", typed->until, &selection->until)) {
        return false;
    }
    if (typed->until != NULL && selection->until <= selection->since) {
        usage_error(call->command, "--until must be later than %s",
                    typed->since != NULL ? "--since" : "1970");
        return false;
    }
    return true;
}

/* As with tcpdump, the last words may be a filter. They are if an input stands before them, the
 * first is no file, and they compile; with -i, they can be nothing else. */
static char *take_trailing_filter(invocation *call, const typed_options *typed, GStrvBuilder *paths)
{
    bool has_input = typed->files != NULL || call->interface != NULL;
    for (char **word = call->operands + call->command->leading_operands; *word != NULL; word++) {
        if (has_input && typed->filter == NULL && strcmp(*word, "-") != 0 &&
            !g_file_test(*word, G_FILE_TEST_EXISTS)) {
            g_autofree char *expression = g_strjoinv(" ", word);
            capture_filter *trial = capture_filter_new(expression, NULL);
            bool is_filter = trial != NULL || call->interface != NULL;
            g_clear_pointer(&trial, capture_filter_free);
            if (is_filter) {
                return g_steal_pointer(&expression);
            }
        }
        g_strv_builder_add(paths, *word);
        has_input = true;
    }
    return g_strdup(typed->filter);
}

static bool parse_sources(invocation *call, const typed_options *typed)
{
    const command *about = call->command;
    input_config *inputs = &call->config.inputs;
    if (g_strv_length(call->operands) < about->leading_operands) {
        usage_error(about, "%s takes %s", about->name, about->operands);
        return false;
    }
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();
    for (char **file = typed->files; file != NULL && *file != NULL; file++) {
        g_strv_builder_add(paths, *file);
    }
    g_autofree char *expression = take_trailing_filter(call, typed, paths);
    inputs->paths = call->paths = g_strv_builder_end(paths);
    file_order_sort(call->paths);
    inputs->interface = call->interface;
    inputs->progress = isatty(STDERR_FILENO);
    inputs->origins = origins_new(g_strv_length(call->paths) > 1);
    if ((*inputs->paths != NULL) == (inputs->interface != NULL)) {
        usage_error(about, "%s",
                    inputs->interface != NULL
                        ? "give either -i or capture files, not both"
                        : "name a capture file, - for standard input, or -i INTERFACE");
        return false;
    }
    g_autoptr(GError) error = NULL;
    call->config.selection.filter =
        expression != NULL ? capture_filter_new(expression, &error) : NULL;
    if (error != NULL) {
        usage_error(about, "-f '%s': %s", expression, error->message);
    } else if (call->written != NULL && !exporter_can_serve(call->written, inputs, &error)) {
        usage_error(about, "%s", error->message);
    }
    return error == NULL;
}

static bool parse_live_options(invocation *call, const typed_options *typed)
{
    input_config *inputs = &call->config.inputs;
    if (call->interface == NULL && (typed->duration != NULL || typed->buffer_size != NULL)) {
        usage_error(call->command, "%s is for a live capture, and so needs -i INTERFACE",
                    typed->duration != NULL ? "--duration" : "-B");
        return false;
    }
    return values_parse_number(call->command, "--duration", typed->duration, 1, INT32_MAX,
                               &inputs->duration) &&
           values_parse_number(call->command, "-B", typed->buffer_size, 1, INT32_MAX / 1024,
                               &inputs->buffer_size);
}

/* A name alone stands for all its sets. */
static bool parse_match(invocation *call, const typed_options *typed)
{
    const char *text = typed->domain != NULL ? typed->domain : typed->match;
    if (text == NULL) {
        return true;
    }
    if (typed->domain != NULL && typed->match != NULL) {
        usage_error(call->command, "give either --match or --domain, not both");
        return false;
    }
    call->config.wanted.match = &call->match;
    call->match.with_subdomains = typed->domain != NULL;
    if (typed->match != NULL && strchr(text, ':') != NULL) {
        return values_parse_set(call->command, text, &call->match);
    }
    call->match.uri.rr_class = URIDOA_CLASS_ANY;
    return values_parse_domain(call->command, text, &call->match.uri.name);
}

static bool refuse_text(void *state, batch *frames, GError **error)
{
    invocation *call = state;
    frames->count = 0;
    call->refused_text = true;
    return fail(error, "%s selects packets, but this input is text; read it without that option",
                call->packet_option);
}

static void close_nothing(void *state)
{
    (void)state;
}

/* Only its contents tell that an input is text, so this cannot be refused any sooner. */
static converter open_text(source *input, const char *path, void *options)
{
    invocation *call = options;
    if (call->packet_option != NULL) {
        return (converter){refuse_text, close_nothing, call, NULL};
    }
    text_options wanted = call->text;
    wanted.with_aliases = call->command->texts == TEXT_WITH_ALIASES;
    return call->command->texts == TEXT_AS_EXCHANGES ? text_exchanges_open(input, path, &call->text)
                                                     : text_input_open(input, path, &wanted);
}

static const char *packet_option_of(const invocation *call, const typed_options *typed)
{
    if (typed->since != NULL || typed->until != NULL) {
        return typed->since != NULL ? "--since" : "--until";
    }
    if (typed->count != NULL) {
        return "-c";
    }
    return call->config.selection.filter != NULL ? "-f" : NULL;
}

bool inputs_parse(invocation *call, const typed_options *typed)
{
    if (!parse_sources(call, typed) || !parse_live_options(call, typed) ||
        !parse_span(call, typed) || !parse_match(call, typed)) {
        return false;
    }
    if ((call->command->options & TAKES_TEXT) != 0) {
        call->packet_option = packet_option_of(call, typed);
        call->opener = (text_opener){open_text, call};
        call->config.inputs.text = &call->opener;
    }
    call->keys = key_store_new();
    for (char **path = typed->keys; path != NULL && *path != NULL; path++) {
        g_autoptr(GError) error = NULL;
        if (!key_file_read(call->keys, *path, call->text, &error)) {
            complain("%s: %s", source_name(*path), error->message);
            call->config.failed_before++;
        }
    }
    return true;
}
