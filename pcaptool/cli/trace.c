/* uridoa trace */
#include "cli/command.h"
#include "discovery/tracer.h"
#include "export/exporter.h"
#include "output/output.h"
#include "pipeline/live_clock.h"
#include "pipeline/login_filter.h"
#include "report/advice.h"
#include "report/trace_report.h"

enum { AS_TEXT, AS_JSON };
enum { TOP_STORIES = 20 };

typedef struct {
    tracer *clients;
    trace_report report;
    const set_pattern *match; /* or NULL */
    exporter *wanted;         /* or NULL */
    live_clock clock;
} tracing;

static void take_login(GPtrArray *login, void *context)
{
    tracing *state = context;
    if (state->match != NULL && !login_is_selected(state->match, login)) {
        state->report.counts.not_selected += login->len;
        g_ptr_array_unref(login);
        return;
    }
    for (guint each = 0; state->wanted != NULL && each < login->len; each++) {
        const discovery_result *result = login->pdata[each];
        for (guint at = 0; at < result->findings->len; at++) {
            const result_finding *finding = result_finding_at(result, at);
            exporter_comment(state->wanted, finding->frame, finding->code, finding->message);
        }
    }
    trace_report_take_login(&state->report, login);
}

static void tick(uint64_t time, void *context)
{
    tracing *state = context;
    uint64_t now = live_clock_tick(&state->clock, time);
    if (now != 0) {
        tracer_advance(state->clients, now);
        trace_report_put_stories(&state->report, 0);
    }
}

static void keep_packet(const flow_tuple *tuple, stamp when, void *context)
{
    exporter_keep(((tracing *)context)->wanted, tuple, when);
}

static void keep_message(const observation *observed, void *context)
{
    const tracing *state = context;
    if (state->wanted != NULL && (observed->question_count > 0 || observed->member_count > 0)) {
        exporter_keep_message(state->wanted, observed);
    } else if (state->wanted != NULL) {
        exporter_note_keys(state->wanted, observed);
    }
}

static void keep_fragments(const uint64_t *frames, size_t count, const packet *whole,
                           packet_kind kind, stamp when, void *context)
{
    exporter_note_fragments(((tracing *)context)->wanted, frames, count, whole, kind, when);
}

static status run(const invocation *call)
{
    g_autoptr(traffic_counts) traffic = traffic_counts_new();
    bool writes = call->written != NULL;
    tracing state = {.match = call->config.wanted.match,
                     .wanted = writes ? exporter_new(call->written) : NULL,
                     .clock = live_clock_for(&call->config.inputs)};
    trace_report_begin(&state.report, call->format == AS_JSON, call->config.inputs.origins,
                       traffic);
    discovery_counts *counts = &state.report.counts;
    state.clients = tracer_new(&(tracer_config){.take_login = take_login,
                                                .keep = writes ? keep_packet : NULL,
                                                .context = &state,
                                                .tells_all = true,
                                                .reads_files = !state.clock.may_be_live,
                                                .counts_idle = call->format == AS_TEXT && !writes});
    pipeline_config config = call->config;
    config.wanted.skips_members = !writes;
    pipeline_run(&config,
                 &(consumer){.observe = keep_message,
                             .after_batch = writes ? NULL : output_flush,
                             .tick = tick,
                             .context = &state,
                             .clients = state.clients,
                             .reassembled = writes ? keep_fragments : NULL},
                 traffic);
    uint64_t end = live_clock_end(&config.inputs, traffic->last_time);
    tracer_result ending = tracer_finish(state.clients, end);
    discovery_counts_finish(counts, ending);
    trace_report_end(&state.report, top_or(call, TOP_STORIES));
    bool found_nothing =
        discovery_counts_total(counts) + ending.checks + ending.requests_without_lookup == 0;
    if (output_flush()) {
        advise(traffic, found_nothing ? "URI lookups or Kerberos requests" : NULL);
        if (found_nothing) {
            advise_of_unresolved_kdc(traffic);
        }
    }
    status result = counts->verdicts[VERDICT_FAILED] + counts->without_uri[VERDICT_FAILED] > 0
                        ? STATUS_NOT_GOOD
                        : STATUS_DONE;
    discovery_counts_clear(counts);
    return writes && !exporter_finish(state.wanted, &call->config, traffic)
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
