#include "pipeline/pipeline.h"

#include "base/bounds.h"
#include "base/complain.h"
#include "base/interrupt.h"
#include "base/monitor.h"
#include "capture/feed.h"
#include "pipeline/ordered_stage.h"

/* How far a thread may work ahead of the ordered stage. */
enum { JOBS_PER_THREAD = 4 };

typedef enum { JOB_FREE, JOB_TAKEN, JOB_DECODED } job_state;

typedef struct job {
    _Alignas(CACHE_LINE) batch frames; /* so that threads at different jobs share no line */
    parallel_stage parallel;
    message_queue kept;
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
    ordered_stage *ordered;
    message_filter follower_filter;

    /* These belong to the thread that is reading. */
    feed *inputs;
    uint64_t counts[COUNTER_COUNT];
    uint64_t selected;

    /* These, and the jobs' states and order, are guarded. */
    monitor guard;
    queue to_order;
    queue to_follow;
    bool reading;
    bool ended;
    bool lead_may_read;
} pipeline;

typedef struct {
    pipeline *shared;
    pthread_t thread;
    bool leads;   /* runs the ordered stage and the user */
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
    bool passed = capture_filter_passes(run->plan->filter, captured, bytes, &error);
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
static void read_and_decode(pipeline *run, job *task)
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
    enqueue(&run->to_order, task);
    run->lead_may_read = run->user->after_batch == NULL || !feed_may_wait(run->inputs);
    monitor_leave(&run->guard);
    parallel_stage_reset(&task->parallel);
    parallel_stage_batch(&task->parallel, &task->frames);
    monitor_enter(&run->guard);
    task->state = JOB_DECODED;
}

static void order_oldest(pipeline *run)
{
    job *task = run->to_order.oldest;
    monitor_leave(&run->guard);
    ordered_stage_take(run->ordered, &task->parallel, &task->kept);
    bool goes_on = run->user->after_batch == NULL || run->user->after_batch();
    monitor_enter(&run->guard);
    run->to_order.oldest = task->next;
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
    message_queue_replay(&task->kept, &run->follower_filter, run->user->follower);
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
           (!self->leads || run->lead_may_read || run->to_order.oldest == NULL);
}

static bool has_duties(const worker *self)
{
    const pipeline *run = self->shared;
    bool ordering = run->reading || run->to_order.oldest != NULL;
    return !run->ended || (self->leads && ordering) ||
           (self->follows && (ordering || run->to_follow.oldest != NULL));
}

static void *work(void *context)
{
    worker *self = context;
    pipeline *run = self->shared;
    monitor_enter(&run->guard);
    while (has_duties(self)) {
        job *task = free_job(self);
        const job *due = run->to_order.oldest;
        if (self->follows && run->to_follow.oldest != NULL) {
            follow_oldest(run);
        } else if (self->leads && due != NULL && due->state == JOB_DECODED) {
            order_oldest(run);
        } else if (task != NULL && may_read(self)) {
            read_and_decode(run, task);
        } else {
            monitor_wait(&run->guard);
            continue;
        }
        monitor_announce(&run->guard);
    }
    monitor_leave(&run->guard);
    return NULL;
}

static void run_workers(pipeline *run, traffic_counts *total)
{
    size_t count = (size_t)CLAMP(run->plan->threads, 1, LIMIT_THREADS);
    worker workers[LIMIT_THREADS] = {0};
    for (size_t at = 0; at < count * JOBS_PER_THREAD; at++) {
        job *task = &workers[at / JOBS_PER_THREAD].jobs[at % JOBS_PER_THREAD];
        workers[at / JOBS_PER_THREAD].shared = run;
        parallel_stage_init(&task->parallel, &run->plan->wanted, &run->plan->ports);
        message_queue_init(&task->kept);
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
        parallel_stage_finish(&task->parallel, total);
        message_queue_clear(&task->kept);
        batch_clear(&task->frames);
    }
}

void pipeline_run(const pipeline_plan *plan, const consumer *user, traffic_counts *total)
{
    g_autoptr(traffic_counts) repeats = traffic_counts_new();
    pipeline run = {.plan = plan,
                    .user = user,
                    .follower_filter = {&plan->wanted, repeats, {0}},
                    .guard = MONITOR_INIT};
    if (plan->interface != NULL) {
        const char *expression =
            plan->filter != NULL ? capture_filter_expression(plan->filter) : NULL;
        run.inputs = feed_from_interface(plan->interface, expression, run.counts);
    } else {
        run.inputs = feed_from_files(plan->paths, plan->progress, run.counts);
    }
    run.ordered = ordered_stage_new(&plan->wanted, &plan->ports, user);
    run_workers(&run, total);
    feed_close(run.inputs);
    message_queue last;
    message_queue_init(&last);
    ordered_stage_finish(run.ordered, &last, total);
    message_queue_replay(&last, &run.follower_filter, user->follower);
    message_queue_clear(&last);
    scratch_clear(&run.follower_filter.memory);
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += run.counts[each];
    }
}
