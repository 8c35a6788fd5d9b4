#include "report/ranking.h"

/* Offers gather until there are this many beyond twice the places, and are then sorted at once. */
enum { SLACK = 16 };

void ranking_init(ranking *list, const table *things, size_t top)
{
    *list = (ranking){.things = things,
                      .top = top,
                      .least = 1,
                      .best = g_array_new(FALSE, FALSE, sizeof(ranked))};
}

static int compare(const void *left_item, const void *right_item, void *things)
{
    const ranked *left = left_item;
    const ranked *right = right_item;
    if (left->score != right->score) {
        return left->score < right->score ? 1 : -1;
    }
    return table_compare(things, left->value, right->value);
}

static void prune(ranking *list)
{
    g_array_sort_with_data(list->best, compare, (void *)list->things);
    if (list->top > 0 && list->best->len > list->top) {
        g_array_set_size(list->best, (guint)list->top);
        list->least = g_array_index(list->best, ranked, list->top - 1).score;
    }
}

void ranking_offer(ranking *list, const void *value, uint64_t score)
{
    list->offered += score > 0;
    if (score >= list->least) {
        g_array_append_vals(list->best, &(ranked){score, value}, 1);
        if (list->top > 0 && list->best->len > 2 * list->top + SLACK) {
            prune(list);
        }
    }
}

GArray *ranking_finish(ranking *list)
{
    prune(list);
    return list->best;
}
