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
    origins *inputs = g_new(origins, 1);
    *inputs = (origins){PTHREAD_MUTEX_INITIALIZER, g_array_new(FALSE, FALSE, sizeof(stretch)),
                        g_string_chunk_new(256), several};
    return inputs;
}

void origins_free(origins *inputs)
{
    g_array_unref(inputs->stretches);
    g_string_chunk_free(inputs->names);
    g_free(inputs);
}

void origins_add(origins *inputs, uint64_t frame, origin start)
{
    g_autofree char *safe = uridoa_text_escape((const uint8_t *)start.file, strlen(start.file));
    pthread_mutex_lock(&inputs->lock);
    start.file = g_string_chunk_insert_const(inputs->names, safe);
    g_array_append_vals(inputs->stretches, &(stretch){frame, start}, 1);
    pthread_mutex_unlock(&inputs->lock);
}

origin origins_find(origins *inputs, uint64_t frame)
{
    origin found = {.file = "", .number = frame};
    pthread_mutex_lock(&inputs->lock);
    guint after = 0;
    for (guint high = inputs->stretches->len; after < high;) {
        guint middle = after + (high - after) / 2;
        if (g_array_index(inputs->stretches, stretch, middle).frame <= frame) {
            after = middle + 1;
        } else {
            high = middle;
        }
    }
    if (after > 0) {
        const stretch *own = &g_array_index(inputs->stretches, stretch, after - 1);
        found = own->start;
        found.number += frame - own->frame;
    }
    pthread_mutex_unlock(&inputs->lock);
    return found;
}

bool origins_are_several(const origins *inputs)
{
    return inputs->several;
}

char *origins_say(origins *inputs, uint64_t frame)
{
    origin place = origins_find(inputs, frame);
    bool named = place.is_line || inputs->several;
    return g_strdup_printf("%s%s%s %" G_GUINT64_FORMAT, named ? source_name(place.file) : "",
                           named ? ", " : "", place.is_line ? "line" : "frame", place.number);
}
