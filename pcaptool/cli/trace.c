/* uridoa trace */
#include "base/words.h"
#include "cli/command.h"
#include "discovery/tracer.h"
#include "export/exporter.h"
#include "output/output.h"
#include "pipeline/live_clock.h"
#include "report/advice.h"
#include "report/story.h"
#include "system/complain.h"

enum { AS_TEXT, AS_JSON };
enum { TOP_STORIES = 20 };

typedef struct {
    const invocation *call;
    tracer *clients;
    discovery_counts counts;
    exporter *wanted; /* or NULL */
    const char *separator;
    FILE *without_uri; /* holds that array of the JSON until the first has ended; or NULL */
    live_clock clock;
} tracing;

static void put_aside(tracing *state, json_t *item)
{
    const char *separator = state->without_uri != NULL ? ",\n" : "\n";
    state->without_uri = state->without_uri != NULL ? state->without_uri : tmpfile();
    char *text = json_format_item(item);
    if (state->without_uri == NULL || fprintf(state->without_uri, "%s  %s", separator, text) < 0) {
        state->counts.traffic->counts[DROPPED_STORIES]++;
    }
    free(text);
}

static void put_set_aside(tracing *state)
{
    put("\n], \"without_uri\": [");
    if (state->without_uri == NULL) {
        return;
    }
    state->counts.traffic->counts[DROPPED_STORIES] += fseek(state->without_uri, 0, SEEK_SET) != 0;
    char bytes[BUFSIZ];
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, state->without_uri)) > 0;) {
        put_bytes(bytes, size);
    }
    fclose(state->without_uri);
}

static void take_login(GPtrArray *login, void *context)
{
    tracing *state = context;
    for (guint each = 0; each < login->len; each++) {
        const story *result = login->pdata[each];
        for (guint at = 0; state->wanted != NULL && at < result->findings->len; at++) {
            const story_finding *finding = story_finding_at(result, at);
            exporter_comment(state->wanted, finding->frame, finding->code, finding->message);
        }
        if (state->call->format == AS_JSON) {
            json_t *item = story_json(result, state->call->plan.inputs.origins);
            discovery_counts_add_verdict(&state->counts, result);
            if (result->without_uri) {
                put_aside(state, item);
            } else {
                json_put_item(item, &state->separator);
            }
        }
    }
    if (state->call->format == AS_JSON) {
        g_ptr_array_unref(login);
    } else {
        discovery_counts_take_login(login, &state->counts);
    }
}

static void put_stories(tracing *state, size_t top)
{
    g_autoptr(GPtrArray) ranked = story_groups_ranked(&state->counts.logins);
    size_t shown = top > 0 ? MIN(top, ranked->len) : ranked->len;
    for (size_t at = 0; at < shown; at++) {
        story_put_text(ranked->pdata[at], state->call->plan.inputs.origins);
    }
    if (shown < ranked->len) {
        put_format("There are %s more; --top 0 shows them all.\n",
                   say_number(ranked->len - shown).text);
    }
    if (ranked->len > 0) {
        discovery_counts_forget_groups(&state->counts);
    }
}

static void tick(uint64_t time, void *context)
{
    tracing *state = context;
    uint64_t now = live_clock_tick(&state->clock, time);
    if (now != 0) {
        tracer_advance(state->clients, now);
        put_stories(state, 0);
    }
}

static void keep_packet(const route *way, stamp when, void *context)
{
    exporter_keep(((tracing *)context)->wanted, way, when);
}

static void keep_message(const observation *seen, void *context)
{
    const tracing *state = context;
    if (state->wanted != NULL && (seen->question_count > 0 || seen->member_count > 0)) {
        exporter_keep_message(state->wanted, seen);
    } else if (state->wanted != NULL) {
        exporter_note_keys(state->wanted, seen);
    }
}

static void keep_fragments(const uint64_t *frames, size_t count, const packet *whole,
                           packet_kind kind, stamp when, void *context)
{
    exporter_note_fragments(((tracing *)context)->wanted, frames, count, whole, kind, when);
}

static void put_end(tracing *state, const traffic_counts *traffic)
{
    if (state->call->format == AS_JSON) {
        put_set_aside(state);
    }
    g_autofree char *limits = story_say_limits(&state->counts);
    g_autofree char *caveat = advice_caveat(traffic);
    if (state->call->format == AS_JSON) {
        json_t *hints = advice_json(traffic);
        if (limits != NULL) {
            json_array_append_new(hints, json_string(limits));
        }
        json_put_rest(json_pack("{sb ss? so}", "complete", traffic_counts_is_complete(traffic),
                                "caveat", caveat, "hints", hints));
        return;
    }
    put_stories(state, top_or(state->call, TOP_STORIES));
    if (state->counts.bare > 0) {
        g_autofree char *bare =
            g_strdup_printf("The capture shows nothing after %s; --format json lists them.",
                            say_count(state->counts.bare, "lookup").text);
        put_fitted(0, STYLE_PLAIN, bare);
    }
    if (verdicts_total(state->counts.without_uri) > 0) {
        g_autofree char *others = story_say_totals(state->counts.without_uri, "Kerberos request");
        put_format("Without a URI lookup, %s.\n", others);
    }
    g_autofree char *totals = story_say_totals(state->counts.verdicts, "discovery");
    g_autofree char *line = g_strconcat(totals, caveat != NULL ? "; but " : ".", caveat, ".", NULL);
    put_fitted(0, STYLE_PLAIN, line);
    if (limits != NULL) {
        put_wrapped(0, limits);
    }
}

static status run(const invocation *call)
{
    g_autoptr(traffic_counts) traffic = traffic_counts_new();
    bool writes = call->written != NULL;
    tracing state = {.call = call,
                     .wanted = writes ? exporter_new(call->written) : NULL,
                     .separator = "\n",
                     .clock = live_clock_for(&call->plan.inputs)};
    discovery_counts_init(&state.counts, traffic);
    state.counts.for_trace = true;
    state.clients = tracer_new(&(tracer_plan){.take_login = take_login,
                                              .keep = writes ? keep_packet : NULL,
                                              .context = &state,
                                              .tells_all = true,
                                              .counts_idle = call->format == AS_TEXT && !writes});
    if (call->format == AS_JSON) {
        put_format("{\"schema\": %d, \"discoveries\": [", JSON_SCHEMA);
    }
    pipeline_plan plan = call->plan;
    plan.wanted.skips_members = !writes;
    pipeline_run(&plan,
                 &(consumer){.observe = keep_message,
                             .after_batch = writes ? NULL : output_flush,
                             .tick = tick,
                             .context = &state,
                             .clients = state.clients,
                             .reassembled = writes ? keep_fragments : NULL},
                 traffic);
    uint64_t end = live_clock_end(&plan.inputs, traffic->last_time);
    tracer_result ending = tracer_finish(state.clients, end);
    discovery_counts_finish(&state.counts, ending);
    put_end(&state, traffic);
    if (output_flush()) {
        advise(traffic, discovery_counts_total(&state.counts) + ending.checks +
                                    ending.requests_without_lookup ==
                                0
                            ? "URI lookups or Kerberos requests"
                            : NULL);
    }
    status result =
        state.counts.verdicts[VERDICT_FAILED] + state.counts.without_uri[VERDICT_FAILED] > 0
            ? STATUS_NOT_GOOD
            : STATUS_DONE;
    discovery_counts_clear(&state.counts);
    return writes && !exporter_finish(state.wanted, &call->plan, traffic)
               ? STATUS_IO
               : MAX(input_status(traffic), result);
}

const command trace_command = {
    .name = "trace",
    .operands = "CAPTURE...",
    .summary = "Follow each URI lookup or Kerberos login to a server, and say why it failed",
    .examples = "  uridoa trace login.pcap\n"
                "  sudo uridoa trace -i any\n"
                "  uridoa trace --match _kerberos.example.com -w logins.pcapng rotated/*.pcap.gz\n",
    .formats = "text|json",
    .options = TAKES_CAPTURES | TAKES_FORMAT | TAKES_TOP | TAKES_WRITE,
    .run = run,
};
