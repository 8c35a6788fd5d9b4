#include "discovery/table/tag_index.h"

#include "base/hash.h"

typedef struct tag_list {
    LIST_HEAD(, tag_link) links;
    const void *client;
    uint64_t tag;
} tag_list;

enum { LIST_SIZE = sizeof(tag_list) + 3 * sizeof(index_slot) };

void tag_index_init(tag_index *index)
{
    *index = (tag_index){0};
    hash_index_init(&index->by_tag);
    pool_init(&index->lists, sizeof(tag_list));
}

void tag_index_clear(tag_index *index)
{
    for (filing *filed = LIST_FIRST(&index->filings), *next; filed != NULL; filed = next) {
        next = LIST_NEXT(filed, link);
        g_free(filed);
    }
    hash_index_clear(&index->by_tag);
    pool_clear(&index->lists);
}

static uint64_t hash_of(const tag_list *list)
{
    return hash_mix(list->tag, (uintptr_t)list->client);
}

static bool is_same_list(const void *item, const void *key)
{
    const tag_list *list = item;
    const tag_list *wanted = key;
    return list->tag == wanted->tag && list->client == wanted->client;
}

static tag_list *find_list(const tag_index *index, const tag_list *wanted)
{
    return hash_index_find(&index->by_tag, hash_of(wanted), is_same_list, wanted);
}

static tag_list *get_list(tag_index *index, const tag_list *wanted)
{
    tag_list *list = find_list(index, wanted);
    if (list == NULL) {
        list = pool_take(&index->lists);
        *list = *wanted;
        hash_index_add(&index->by_tag, hash_of(list), list);
        index->memory += LIST_SIZE;
    }
    return list;
}

filing *tag_index_add(tag_index *index, const void *client, const uint64_t *tags, size_t count,
                      void *item)
{
    size_t size = sizeof(filing) + count * sizeof(tag_link);
    filing *filed = g_malloc(size);
    *filed = (filing){.item = item, .order = ++index->filed, .size = size};
    LIST_INSERT_HEAD(&index->filings, filed, link);
    index->memory += size;
    for (size_t at = 0; at < count; at++) {
        tag_list *list = get_list(index, &(tag_list){.client = client, .tag = tags[at]});
        bool is_repeat = !LIST_EMPTY(&list->links) && LIST_FIRST(&list->links)->filing == filed;
        if (!is_repeat) {
            tag_link *added = &filed->links[filed->count++];
            *added = (tag_link){.list = list, .filing = filed};
            LIST_INSERT_HEAD(&list->links, added, link);
        }
    }
    return filed;
}

void tag_index_remove(tag_index *index, filing *filed)
{
    if (filed == NULL) {
        return;
    }
    for (tag_link *each = filed->links; each < filed->links + filed->count; each++) {
        LIST_REMOVE(each, link);
        if (LIST_EMPTY(&each->list->links)) {
            hash_index_remove(&index->by_tag, hash_of(each->list), each->list);
            pool_give(&index->lists, each->list);
            index->memory -= LIST_SIZE;
        }
    }
    LIST_REMOVE(filed, link);
    index->memory -= filed->size;
    g_free(filed);
}

const tag_link *tag_index_find(const tag_index *index, const void *client, uint64_t tag)
{
    const tag_list *list = find_list(index, &(tag_list){.client = client, .tag = tag});
    return list != NULL ? LIST_FIRST(&list->links) : NULL;
}
