#include "pipeline/pipeline.h"

#include "base/bounds.h"
#include "pipeline/ordered_stage.h"
#include "system/interrupt.h"

#include <pthread.h>

/* How far a thread may work ahead of the ordered stage. */
enum { JOBS_PER_THREAD = 4 };

typedef enum { JOB_FREE, JOB_READ, JOB_TAKEN, JOB_DECODED } job_state;

typedef struct {
    _Alignas(CACHE_LINE) batch frames; /* so that threads at different jobs share no line */
    parallel_stage parallel;
    message_queue kept;
    job_state state;
    GList link; /* in one of the two queues */
} job;

typedef struct {
    const consumer *user;
    ordered_stage *ordered;
    message_filter second_filter;
    frame_reader reader; /* belongs to the thread that is reading */
    job *jobs;
    size_t job_count;

    /* The lock guards the rest, and the jobs' states. ThreadSanitizer cannot see into GLib's. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    GQueue to_order; /* of jobs, in capture order */
    GQueue to_replay;
    bool reading;
    bool replaying;
    bool ended;
    bool lead_may_read;
    bool compressed; /* the last batch was, and there is a thread to spare for that */
} pipeline;

typedef struct {
    pipeline *shared;
    pthread_t thread;
    bool leads;   /* runs the ordered stage and the user */
    bool replays; /* decompresses, or else runs the second consumer */
    job *jobs;    /* its own */
} worker;

static void stop(pipeline *run)
{
    run->ended = true;
    interrupt_now(); /* another thread may be waiting on a pipe */
}

/* The next four functions are called with the lock held, and release it while they work. */

static void decode(pipeline *run, job *task)
{
    task->state = JOB_TAKEN;
    pthread_mutex_unlock(&run->lock);
    parallel_stage_reset(&task->parallel);
    parallel_stage_batch(&task->parallel, &task->frames);
    pthread_mutex_lock(&run->lock);
    task->state = JOB_DECODED;
}

static void read_next(worker *self, job *task)
{
    pipeline *run = self->shared;
    run->reading = true;
    pthread_mutex_unlock(&run->lock);
    bool read = frame_reader_read(&run->reader, &task->frames);
    pthread_mutex_lock(&run->lock);
    run->reading = false;
    if (!read) {
        run->ended = true;
        return;
    }
    task->state = JOB_READ;
    g_queue_push_tail_link(&run->to_order, &task->link);
    const consumer *last = run->user->second != NULL ? run->user->second : run->user;
    run->lead_may_read = last->after_batch == NULL || !input_set_may_wait(run->reader.inputs);
    run->compressed =
        !(self->leads && self->replays) && input_set_is_compressed(run->reader.inputs);
    if (!run->compressed) {
        pthread_cond_broadcast(&run->changed);
        decode(run, task);
    }
}

static void order_oldest(pipeline *run)
{
    job *task = g_queue_peek_head(&run->to_order);
    pthread_mutex_unlock(&run->lock);
    ordered_stage_take(run->ordered, &task->frames, &task->parallel, &task->kept);
    bool goes_on = run->user->after_batch == NULL || run->user->after_batch();
    pthread_mutex_lock(&run->lock);
    g_queue_pop_head_link(&run->to_order);
    if (task->kept.messages->len > 0) {
        g_queue_push_tail_link(&run->to_replay, &task->link);
    } else {
        task->state = JOB_FREE;
    }
    if (!goes_on) {
        stop(run);
    }
}

static void replay_oldest(pipeline *run)
{
    job *task = g_queue_peek_head(&run->to_replay);
    run->replaying = true;
    pthread_mutex_unlock(&run->lock);
    message_queue_replay(&task->kept, &run->second_filter, run->user->second);
    bool goes_on = run->user->second->after_batch == NULL || run->user->second->after_batch();
    pthread_mutex_lock(&run->lock);
    if (!goes_on) {
        stop(run);
    }
    run->replaying = false;
    g_queue_pop_head_link(&run->to_replay);
    task->state = JOB_FREE;
}

/* Called within the ordered stage. Earlier batches go first, and no later one can come between. */
static void drain_queue(message_queue *kept, void *context)
{
    pipeline *run = context;
    pthread_mutex_lock(&run->lock);
    while (run->to_replay.length > 0) {
        if (run->replaying) {
            pthread_cond_wait(&run->changed, &run->lock);
        } else {
            replay_oldest(run);
            pthread_cond_broadcast(&run->changed);
        }
    }
    pthread_mutex_unlock(&run->lock);
    message_queue_replay(kept, &run->second_filter, run->user->second);
}

/* A job to read into, or NULL if it is not for this thread to read now. It is the first that is
 * free, since its memory is the likeliest to be in the cache still. The lead must not wait on a
 * pipe while batches wait on it, or output would lag behind. */
static job *job_to_read(const worker *self)
{
    const pipeline *run = self->shared;
    if (run->ended || run->reading || (run->compressed && !self->replays) ||
        (self->leads && !run->lead_may_read && run->to_order.length > 0)) {
        return NULL;
    }
    job *jobs = run->compressed ? run->jobs : self->jobs;
    for (size_t at = 0; at < (run->compressed ? run->job_count : JOBS_PER_THREAD); at++) {
        if (jobs[at].state == JOB_FREE) {
            return &jobs[at];
        }
    }
    return NULL;
}

static job *job_to_decode(const pipeline *run)
{
    for (const GList *link = run->to_order.head; link != NULL; link = link->next) {
        if (((job *)link->data)->state == JOB_READ) {
            return link->data;
        }
    }
    return NULL;
}

/* False if there is nothing for this thread to do now. */
static bool do_next(worker *self)
{
    pipeline *run = self->shared;
    job *to_read = job_to_read(self);
    job *to_decode = job_to_decode(run);
    const job *due = g_queue_peek_head(&run->to_order);
    bool decompresses = run->compressed && to_read != NULL;
    if (!decompresses && run->to_replay.length > 0 && !run->replaying &&
        (self->replays || run->compressed || !run->lead_may_read)) {
        replay_oldest(run);
    } else if (self->leads && due != NULL && due->state == JOB_DECODED) {
        order_oldest(run);
    } else if (!decompresses && to_decode != NULL) {
        decode(run, to_decode);
    } else if (to_read != NULL) {
        read_next(self, to_read);
    } else {
        return false;
    }
    return true;
}

static bool has_duties(const worker *self)
{
    const pipeline *run = self->shared;
    bool ordering = run->reading || run->to_order.length > 0;
    return !run->ended || (self->leads && ordering) ||
           (self->replays && (ordering || run->to_replay.length > 0));
}

static void *work(void *context)
{
    worker *self = context;
    pipeline *run = self->shared;
    pthread_mutex_lock(&run->lock);
    while (has_duties(self)) {
        if (do_next(self)) {
            pthread_cond_broadcast(&run->changed);
        } else {
            pthread_cond_wait(&run->changed, &run->lock);
        }
    }
    pthread_mutex_unlock(&run->lock);
    return NULL;
}

static void run_workers(pipeline *run)
{
    size_t count = MAX(run->job_count / JOBS_PER_THREAD, 1);
    worker workers[LIMIT_THREADS] = {0};
    for (size_t at = 0; at < count; at++) {
        workers[at] =
            (worker){.shared = run, .replays = at == 1, .jobs = run->jobs + at * JOBS_PER_THREAD};
    }
    /* A thread that cannot be started only costs speed. */
    size_t started = 1;
    while (started < count &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0) {
        started++;
    }
    workers[0].leads = true;
    workers[0].replays = started == 1;
    work(&workers[0]);
    while (--started > 0) {
        pthread_join(workers[started].thread, NULL);
    }
}

void pipeline_run(const pipeline_config *config, const consumer *user, traffic_counts *total)
{
    g_autoptr(traffic_counts) repeats = traffic_counts_new();
    job jobs[LIMIT_THREADS * JOBS_PER_THREAD] = {0};
    pipeline run = {.user = user,
                    .ordered = ordered_stage_new(&config->wanted, &config->ports, user),
                    .second_filter = {.wanted = &config->wanted, .traffic = repeats},
                    .jobs = jobs,
                    .job_count =
                        CLAMP((size_t)config->inputs.threads, 1, LIMIT_THREADS) * JOBS_PER_THREAD,
                    .lock = PTHREAD_MUTEX_INITIALIZER,
                    .changed = PTHREAD_COND_INITIALIZER};
    for (job *task = jobs; task < jobs + run.job_count; task++) {
        parallel_stage_init(&task->parallel, &config->wanted, &config->ports,
                            user->clients != NULL);
        message_queue_init(&task->kept, drain_queue, &run);
        task->link.data = task;
    }
    frame_reader_open(&run.reader, &config->inputs, &config->selection);
    run_workers(&run);
    input_set_close(run.reader.inputs);
    total->counts[COUNT_FAILED_INPUTS] += config->failed_before;

    ordered_stage_finish(run.ordered, &jobs->kept, total);
    message_queue_replay(&jobs->kept, &run.second_filter, user->second);
    scratch_clear(&run.second_filter.memory);
    for (job *task = jobs; task < jobs + run.job_count; task++) {
        parallel_stage_finish(&task->parallel, total);
        message_queue_clear(&task->kept);
        batch_clear(&task->frames);
    }
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += run.reader.counts[each];
    }
}
