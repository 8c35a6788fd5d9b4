#include "analysis/pipeline.h"

#include "analysis/assembler.h"
#include "base/bounds.h"
#include "base/complain.h"
#include "base/interrupt.h"
#include "base/monitor.h"
#include "capture/feed.h"

/* How far a thread may work ahead of the assembler. */
enum { JOBS_PER_THREAD = 4 };

typedef enum { JOB_FREE, JOB_TAKEN, JOB_SIFTED } job_state;

typedef struct job {
    _Alignas(CACHE_LINE) batch frames; /* so that threads at different jobs share no line */
    sieve mesh;
    trail kept;
    job_state state;
    struct job *next; /* in its queue */
} job;

/* Jobs in capture order. */
typedef struct {
    job *oldest;
    job *newest;
} queue;

typedef struct {
    const pipeline_plan *plan;
    const consumer *user;
    assembler *bench;
    examiner follower_desk;

    /* These belong to the thread that is reading. */
    feed *inputs;
    uint64_t counts[COUNTER_COUNT];
    uint64_t selected;

    /* These, and the jobs' states and order, are guarded. */
    monitor guard;
    queue to_assemble;
    queue to_follow;
    bool reading;
    bool ended;
    bool lead_may_read;
} pipeline;

typedef struct {
    pipeline *shared;
    pthread_t thread;
    bool leads;   /* runs the assembler and the user */
    bool follows; /* runs the user's follower */
    job jobs[JOBS_PER_THREAD];
} worker;

static void enqueue(queue *line, job *task)
{
    task->next = NULL;
    *(line->oldest != NULL ? &line->newest->next : &line->oldest) = task;
    line->newest = task;
}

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
    if (has_enough(run) || !feed_read(run->inputs, frames)) {
        return false;
    }
    if (run->plan->filter != NULL || run->plan->packet_limit > 0) {
        select_frames(run, frames);
    } else {
        run->counts[COUNT_PACKETS] += frames->count;
    }
    return true;
}

/* These three are called with the guard held, and let go of it while they work. */
static void read_and_sift(pipeline *run, job *task)
{
    run->reading = true;
    monitor_leave(&run->guard);
    bool read = read_batch(run, &task->frames);
    monitor_enter(&run->guard);
    run->reading = false;
    monitor_announce(&run->guard);
    if (!read) {
        run->ended = true;
        return;
    }
    task->state = JOB_TAKEN;
    enqueue(&run->to_assemble, task);
    run->lead_may_read = run->user->after_batch == NULL || !feed_may_wait(run->inputs);
    monitor_leave(&run->guard);
    sieve_reset(&task->mesh);
    sieve_batch(&task->mesh, &task->frames);
    monitor_enter(&run->guard);
    task->state = JOB_SIFTED;
}

static void assemble_oldest(pipeline *run)
{
    job *task = run->to_assemble.oldest;
    monitor_leave(&run->guard);
    assembler_take(run->bench, &task->mesh, &task->kept);
    bool goes_on = run->user->after_batch == NULL || run->user->after_batch();
    monitor_enter(&run->guard);
    run->to_assemble.oldest = task->next;
    if (task->kept.messages->len > 0) {
        enqueue(&run->to_follow, task);
    } else {
        task->state = JOB_FREE;
    }
    if (!goes_on) {
        run->ended = true;
        interrupt_now(); /* another thread may be waiting on a pipe */
    }
}

static void follow_oldest(pipeline *run)
{
    job *task = run->to_follow.oldest;
    monitor_leave(&run->guard);
    trail_replay(&task->kept, &run->follower_desk, run->user->follower);
    monitor_enter(&run->guard);
    run->to_follow.oldest = task->next;
    task->state = JOB_FREE;
}

/* The first, since its memory is the likeliest to be in the cache still. */
static job *free_job(worker *self)
{
    for (size_t at = 0; at < JOBS_PER_THREAD; at++) {
        if (self->jobs[at].state == JOB_FREE) {
            return &self->jobs[at];
        }
    }
    return NULL;
}

/* The lead must not wait on a pipe while batches wait on it, or output would lag behind. */
static bool may_read(const worker *self)
{
    const pipeline *run = self->shared;
    return !run->ended && !run->reading &&
           (!self->leads || run->lead_may_read || run->to_assemble.oldest == NULL);
}

static bool has_duties(const worker *self)
{
    const pipeline *run = self->shared;
    bool assembling = run->reading || run->to_assemble.oldest != NULL;
    return !run->ended || (self->leads && assembling) ||
           (self->follows && (assembling || run->to_follow.oldest != NULL));
}

static void *work(void *context)
{
    worker *self = context;
    pipeline *run = self->shared;
    monitor_enter(&run->guard);
    while (has_duties(self)) {
        job *task = free_job(self);
        const job *due = run->to_assemble.oldest;
        if (self->follows && run->to_follow.oldest != NULL) {
            follow_oldest(run);
        } else if (self->leads && due != NULL && due->state == JOB_SIFTED) {
            assemble_oldest(run);
        } else if (task != NULL && may_read(self)) {
            read_and_sift(run, task);
        } else {
            monitor_wait(&run->guard);
            continue;
        }
        monitor_announce(&run->guard);
    }
    monitor_leave(&run->guard);
    return NULL;
}

static void run_workers(pipeline *run, census *total)
{
    size_t count = (size_t)CLAMP(run->plan->threads, 1, LIMIT_THREADS);
    worker workers[LIMIT_THREADS] = {0};
    for (size_t at = 0; at < count * JOBS_PER_THREAD; at++) {
        job *task = &workers[at / JOBS_PER_THREAD].jobs[at % JOBS_PER_THREAD];
        workers[at / JOBS_PER_THREAD].shared = run;
        sieve_init(&task->mesh, &run->plan->wanted, &run->plan->ports);
        trail_init(&task->kept);
    }
    /* A thread that cannot be started only costs speed. */
    size_t started = 1;
    workers[count > 1].follows = true;
    while (started < count &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0) {
        started++;
    }
    workers[0].leads = true;
    workers[0].follows = started == 1;
    work(&workers[0]);
    while (--started > 0) {
        pthread_join(workers[started].thread, NULL);
    }
    for (size_t at = 0; at < count * JOBS_PER_THREAD; at++) {
        job *task = &workers[at / JOBS_PER_THREAD].jobs[at % JOBS_PER_THREAD];
        sieve_finish(&task->mesh, total);
        trail_clear(&task->kept);
        batch_clear(&task->frames);
    }
}

void pipeline_run(const pipeline_plan *plan, const consumer *user, census *total)
{
    g_autoptr(census) repeats = census_new();
    pipeline run = {.plan = plan,
                    .user = user,
                    .follower_desk = {&plan->wanted, repeats, {0}},
                    .guard = MONITOR_INIT};
    if (plan->interface != NULL) {
        const char *expression = plan->filter != NULL ? filter_expression(plan->filter) : NULL;
        run.inputs = feed_from_interface(plan->interface, expression, run.counts);
    } else {
        run.inputs = feed_from_files(plan->paths, plan->progress, run.counts);
    }
    run.bench = assembler_new(&plan->wanted, &plan->ports, user);
    run_workers(&run, total);
    feed_close(run.inputs);
    trail last;
    trail_init(&last);
    assembler_finish(run.bench, &last, total);
    trail_replay(&last, &run.follower_desk, user->follower);
    trail_clear(&last);
    scratch_clear(&run.follower_desk.memory);
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += run.counts[each];
    }
}
