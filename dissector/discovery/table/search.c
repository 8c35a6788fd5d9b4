#include "discovery/table/search.h"

/* Filing a discovery costs as much as offering a few, and is undone by its next packet. */
enum { UNFILED_MOST = SMALL_IF_FUZZING(4, 1) };

typedef struct {
    const uint64_t *tags;
    size_t count;
} tag_view;

/* Those of an answered lookup depend on the answer alone, and are kept with it, after their count.
 */
static const uint64_t *tags_of_answer(discovery_table *discoveries, const discovery_entry *entry,
                                      tag_set *room)
{
    shared_bytes *answer = entry->first.answer;
    if (answer->derived == NULL) {
        discovery disc;
        entry_replay(entry, &disc);
        tags_of_discovery(room, &disc);
        discovery_clear(&disc);
        uint64_t *kept =
            byte_store_derive(&discoveries->answers, answer, (1 + room->count) * sizeof *kept);
        *kept = room->count;
        memcpy(kept + 1, room->tags, room->count * sizeof *kept);
    }
    return answer->derived;
}

static tag_view tags_of(discovery_table *discoveries, const discovery_entry *entry, tag_set *room)
{
    if (entry_is_idle(entry)) {
        const uint64_t *kept = tags_of_answer(discoveries, entry, room);
        return (tag_view){kept + 1, *kept};
    }
    if (entry->state != NULL) {
        tags_of_discovery(room, &entry->state->disc);
    } else {
        tags_of_unanswered_lookup(room, entry);
    }
    return (tag_view){room->tags, room->count};
}

static bool is_unfiled(const client_place *place)
{
    return place != NULL && place->filed == NULL;
}

/* Files the discoveries from `latest` back to those that are filed already, the oldest first. */
static void file_older(discovery_table *discoveries, client_place *latest)
{
    client_place *place = latest;
    while (is_unfiled(TAILQ_NEXT(place, link))) {
        place = TAILQ_NEXT(place, link);
    }
    for (; latest->filed == NULL; place = TAILQ_PREV(place, client_places, link)) {
        tag_set room;
        tag_view own = tags_of(discoveries, place->owner, &room);
        place->filed = tag_index_add(&discoveries->index.by_tag, place->entry, own.tags, own.count,
                                     place->owner);
    }
}

static void find_lists(search *finder)
{
    for (size_t at = 0; at < finder->wanted.count; at++) {
        const tag_link *first = tag_index_find(&finder->discoveries->index.by_tag, finder->client,
                                               finder->wanted.tags[at]);
        if (first != NULL) {
            finder->lists[finder->list_count].next = first;
            finder->lists[finder->list_count++].left = LIMIT_TAG_DISCOVERIES;
        }
    }
}

void search_begin(search *finder, discovery_table *discoveries, const address *client,
                  search_scope scope, uint64_t time)
{
    finder->discoveries = discoveries;
    finder->client = clients_find_address(&discoveries->index, client);
    finder->time = time;
    finder->expands = scope == SEARCH_ALL;
    finder->was_cut = false;
    finder->unfiled_left = UNFILED_MOST;
    finder->list_count = 0;
    bool has_any = finder->client != NULL && (finder->expands || finder->client->expanded > 0);
    finder->place = has_any ? TAILQ_FIRST(&finder->client->places) : NULL;
}

static bool has_wanted_tag(const search *finder, const discovery_entry *entry)
{
    tag_set room;
    tag_view own = tags_of(finder->discoveries, entry, &room);
    for (size_t at = 0; at < own.count; at++) {
        for (size_t each = 0; each < finder->wanted.count; each++) {
            if (own.tags[at] == finder->wanted.tags[each]) {
                return true;
            }
        }
    }
    return false;
}

/* Merges the lists. A discovery may be in several. */
static discovery_entry *next_filed(search *finder)
{
    const filing *latest = NULL;
    for (size_t at = 0; at < finder->list_count; at++) {
        const tag_link *next = finder->lists[at].next;
        if (next != NULL && (latest == NULL || next->filing->order > latest->order)) {
            latest = next->filing;
        }
    }
    for (size_t at = 0; at < finder->list_count; at++) {
        const tag_link *next = finder->lists[at].next;
        if (next != NULL && next->filing == latest) {
            bool is_last = --finder->lists[at].left == 0;
            finder->was_cut |= is_last && LIST_NEXT(next, link) != NULL;
            finder->lists[at].next = is_last ? NULL : LIST_NEXT(next, link);
        }
    }
    return latest != NULL ? latest->item : NULL;
}

static discovery_entry *next_candidate(search *finder)
{
    while (is_unfiled(finder->place) && finder->unfiled_left > 0) {
        discovery_entry *entry = finder->place->owner;
        finder->place = TAILQ_NEXT(finder->place, link);
        finder->unfiled_left--;
        if (entry->state != NULL || (finder->expands && has_wanted_tag(finder, entry))) {
            return entry;
        }
    }
    if (finder->place != NULL) {
        file_older(finder->discoveries, g_steal_pointer(&finder->place));
        find_lists(finder);
    }
    return next_filed(finder);
}

discovery_entry *search_next(search *finder)
{
    for (discovery_entry *entry; (entry = next_candidate(finder)) != NULL;) {
        if ((entry->state != NULL || finder->expands) &&
            time_since(finder->time, discovery_table_expand(finder->discoveries, entry)->start) <
                SILENCE_LEAST) {
            return entry;
        }
    }
    return NULL;
}

void search_give_up(const search *finder)
{
    if (finder->was_cut && !finder->client->is_crowded) {
        finder->client->is_crowded = true;
        finder->discoveries->result.dropped++;
    }
}
