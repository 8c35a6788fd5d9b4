/* Two pieces of work that share nothing, done at the same time. */
#ifndef SYSTEM_THREADS_H
#define SYSTEM_THREADS_H

typedef struct {
    void *(*run)(void *context); /* its result is not used */
    void *context;
} thread_task;

/* Returns when both are done. With one thread, or if no other can be started, they run in turn. */
void threads_run_both(thread_task first, thread_task second, unsigned threads);

#endif
