#include "base/recent_table.h"

void recent_table_init(recent_table *things, size_t value_size, size_t budget)
{
    table_init(&things->current, value_size, budget / 2);
    table_init(&things->previous, value_size, budget / 2);
    things->forgotten = 0;
}

void recent_table_clear(recent_table *things)
{
    table_clear(&things->current);
    table_clear(&things->previous);
}

void *recent_table_find(const recent_table *things, const table_key *key)
{
    void *value = table_find(&things->current, key);
    return value != NULL ? value : table_find(&things->previous, key);
}

void *recent_table_get(recent_table *things, const table_key *key)
{
    size_t count = table_count(&things->current);
    void *value = table_get(&things->current, key);
    if (value == NULL) {
        things->forgotten += table_count(&things->previous);
        table_clear(&things->previous);
        things->previous = things->current;
        table_init(&things->current, things->previous.value_size, things->previous.budget);
        return recent_table_get(things, key);
    }
    const void *older =
        table_count(&things->current) > count ? table_find(&things->previous, key) : NULL;
    return older != NULL ? memcpy(value, older, things->current.value_size) : value;
}
