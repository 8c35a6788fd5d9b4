#include "analysis/pipeline.h"

#include "analysis/assembler.h"
#include "base/complain.h"
#include "base/interrupt.h"
#include "base/turnstile.h"
#include "capture/feed.h"

typedef struct {
    const pipeline_plan *plan;
    const consumer *user;
    _Atomic uint64_t tickets;
    atomic_bool stopped;

    turnstile reading;
    feed *inputs;
    uint64_t counts[COUNTER_COUNT];
    uint64_t selected;

    turnstile assembling;
    assembler *bench;
} pipeline;

typedef struct {
    pipeline *shared;
    pthread_t thread;
    batch frames;
    sieve mesh;
} worker;

static bool has_enough(const pipeline *run)
{
    return run->plan->packet_limit > 0 && run->selected == run->plan->packet_limit;
}

static bool passes(pipeline *run, const frame *captured, const uint8_t *bytes)
{
    /* On an interface the kernel has filtered already. */
    if (run->plan->filter == NULL || run->plan->interface != NULL) {
        return true;
    }
    g_autoptr(GError) error = NULL;
    bool passed = filter_passes(run->plan->filter, captured, bytes, &error);
    if (error != NULL) {
        complain("%s: %s", feed_name(run->inputs), error->message);
        run->counts[COUNT_FAILED_INPUTS]++;
    }
    run->counts[SKIPPED_FILTERED] += !passed;
    return passed;
}

/* Applies -f and -c. */
static void select_frames(pipeline *run, batch *frames)
{
    size_t kept = 0;
    for (size_t at = 0; at < frames->count && !has_enough(run); at++) {
        run->counts[COUNT_PACKETS]++;
        if (passes(run, &frames->frames[at], frames->bytes)) {
            frames->frames[kept++] = frames->frames[at];
            run->selected++;
        }
    }
    frames->count = kept;
}

static bool read_batch(pipeline *run, batch *frames)
{
    if (run->stopped || has_enough(run) || !feed_read(run->inputs, frames)) {
        run->stopped = true;
        return false;
    }
    if (run->plan->filter != NULL || run->plan->packet_limit > 0) {
        select_frames(run, frames);
    } else {
        run->counts[COUNT_PACKETS] += frames->count;
    }
    return true;
}

static void assemble(pipeline *run, const sieve *sifted)
{
    assembler_take(run->bench, sifted);
    if (run->user->after_batch != NULL && !run->user->after_batch()) {
        run->stopped = true;
        interrupt_now(); /* another thread may be waiting on a pipe */
    }
}

static void *work(void *context)
{
    worker *self = context;
    pipeline *run = self->shared;
    for (;;) {
        uint64_t ticket = run->tickets++;
        turnstile_enter(&run->reading, ticket);
        bool read = read_batch(run, &self->frames);
        turnstile_leave(&run->reading);
        if (!read) {
            return NULL; /* and so will every later ticket, so none waits for this one */
        }
        sieve_reset(&self->mesh);
        sieve_batch(&self->mesh, &self->frames);
        turnstile_enter(&run->assembling, ticket);
        assemble(run, &self->mesh);
        turnstile_leave(&run->assembling);
    }
}

static void run_workers(pipeline *run, census *total)
{
    size_t count = (size_t)run->plan->threads;
    g_autofree worker *workers = g_new0(worker, count);
    for (size_t at = 0; at < count; at++) {
        workers[at].shared = run;
        sieve_init(&workers[at].mesh, &run->plan->wanted, &run->plan->ports);
    }
    /* This thread is the first worker. One that cannot be started only costs speed. */
    size_t started = 1;
    while (started < count &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0) {
        started++;
    }
    work(&workers[0]);
    for (size_t at = 0; at < count; at++) {
        if (at > 0 && at < started) {
            pthread_join(workers[at].thread, NULL);
        }
        sieve_finish(&workers[at].mesh, total);
        batch_clear(&workers[at].frames);
    }
}

void pipeline_run(const pipeline_plan *plan, const consumer *user, census *total)
{
    pipeline run = {
        .plan = plan, .user = user, .reading = TURNSTILE_INIT, .assembling = TURNSTILE_INIT};
    if (plan->interface != NULL) {
        const char *expression = plan->filter != NULL ? filter_expression(plan->filter) : NULL;
        run.inputs = feed_from_interface(plan->interface, expression, run.counts);
    } else {
        run.inputs = feed_from_files(plan->paths, plan->progress, run.counts);
    }
    run.bench = assembler_new(&plan->wanted, &plan->ports, user);
    run_workers(&run, total);
    feed_close(run.inputs);
    assembler_finish(run.bench, total);
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += run.counts[each];
    }
}
