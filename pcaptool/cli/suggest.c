#include "cli/suggest.h"

#include <glib.h>
#include <string.h>

/* Levenshtein's distance, without regard to case. */
static size_t edit_distance(const char *from, const char *to)
{
    size_t length = strlen(to);
    g_autofree size_t *row = g_new(size_t, length + 1);
    for (size_t column = 0; column <= length; column++) {
        row[column] = column;
    }
    for (; *from != '\0'; from++) {
        size_t diagonal = row[0]++;
        for (size_t column = 1; column <= length; column++) {
            size_t replaced = diagonal + (g_ascii_tolower(*from) != to[column - 1]);
            diagonal = row[column];
            row[column] = MIN(replaced, MIN(row[column], row[column - 1]) + 1);
        }
    }
    return row[length];
}

void suggestion_consider(suggestion *nearest, const char *word)
{
    enum { NEAR = 2 };
    size_t distance = edit_distance(nearest->typed, word);
    if (distance <= NEAR && (nearest->best == NULL || distance < nearest->distance)) {
        nearest->best = word;
        nearest->distance = distance;
    }
}
