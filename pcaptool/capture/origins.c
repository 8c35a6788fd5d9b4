#include "capture/origins.h"

#include "capture/source.h"

#include <glib.h>
#include <pthread.h>
#include <string.h>
#include <uridoa/text.h>

typedef struct {
    uint64_t frame;
    origin start;
} stretch;

struct origins {
    pthread_mutex_t lock;
    GArray *stretches;
    GStringChunk *names;
    bool several;
};

origins *origins_new(bool several)
{
    origins *all = g_new(origins, 1);
    *all = (origins){PTHREAD_MUTEX_INITIALIZER, g_array_new(FALSE, FALSE, sizeof(stretch)),
                     g_string_chunk_new(256), several};
    return all;
}

void origins_free(origins *all)
{
    g_array_unref(all->stretches);
    g_string_chunk_free(all->names);
    g_free(all);
}

void origins_add(origins *all, uint64_t frame, origin start)
{
    g_autofree char *safe = uridoa_text_escape((const uint8_t *)start.file, strlen(start.file));
    pthread_mutex_lock(&all->lock);
    start.file = g_string_chunk_insert_const(all->names, safe);
    g_array_append_vals(all->stretches, &(stretch){frame, start}, 1);
    pthread_mutex_unlock(&all->lock);
}

origin origins_find(origins *all, uint64_t frame)
{
    origin found = {.file = "", .number = frame};
    pthread_mutex_lock(&all->lock);
    guint after = 0;
    for (guint high = all->stretches->len; after < high;) {
        guint middle = after + (high - after) / 2;
        if (g_array_index(all->stretches, stretch, middle).frame <= frame) {
            after = middle + 1;
        } else {
            high = middle;
        }
    }
    if (after > 0) {
        const stretch *own = &g_array_index(all->stretches, stretch, after - 1);
        found = own->start;
        found.number += frame - own->frame;
    }
    pthread_mutex_unlock(&all->lock);
    return found;
}

bool origins_are_several(const origins *all)
{
    return all->several;
}

char *origins_say(origins *all, uint64_t frame)
{
    origin place = origins_find(all, frame);
    bool named = place.is_line || all->several;
    return g_strdup_printf("%s%s%s %" G_GUINT64_FORMAT, named ? source_name(place.file) : "",
                           named ? ", " : "", place.is_line ? "line" : "frame", place.number);
}
