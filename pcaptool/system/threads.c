#include "system/threads.h"

#include <pthread.h>
#include <stdbool.h>

void threads_run_both(thread_task first, thread_task second, unsigned threads)
{
    pthread_t helper;
    bool has_helper = threads > 1 && pthread_create(&helper, NULL, second.run, second.context) == 0;
    first.run(first.context);
    if (has_helper) {
        pthread_join(helper, NULL);
    } else {
        second.run(second.context);
    }
}
