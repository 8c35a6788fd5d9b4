#include "capture/logged_queries.h"

#include "base/bounds.h"
#include "base/hash.h"

#include <uridoa/message.h>

/* A resolver has one query out for a question, or a few to different servers. */
enum { OPEN_MOST = 4 };

typedef struct {
    logged_exchange open[OPEN_MOST]; /* the latest first; a time of 0 for none */
} question_entry;

static void release(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    (void)value;
    (void)crowded;
    (void)context;
}

expiring_map *logged_queries_new(void)
{
    return expiring_map_new((expiring_map_plan){.value_size = sizeof(question_entry),
                                                .most = LIMIT_QUERIES / 16,
                                                .patience = LIMIT_QUERY_WAIT,
                                                .release = release,
                                                .context = NULL});
}

static expiring_map_key key_of(cursor message)
{
    cursor_skip(&message, URIDOA_HEADER_SIZE);
    cursor question = message;
    while (cursor_string(&message).length > 0) {
    }
    cursor_u16(&message); /* the type */
    return (expiring_map_key){
        .id = message.failed ? 0 : hash_bytes(cursor_here(&question), message.at - question.at)};
}

void logged_queries_add(expiring_map *queries, cursor message, const logged_exchange *asked)
{
    expiring_map_key key = key_of(message);
    question_entry *entry = expiring_map_get(queries, &key, asked->time);
    memmove(entry->open + 1, entry->open, sizeof entry->open - sizeof *entry->open);
    entry->open[0] = *asked;
}

/* How many of the id, the client's end and the server's end agree. The very same time counts too.
 */
static unsigned agreement(const logged_exchange *left, const logged_exchange *right)
{
    const route *one = &left->way;
    const route *other = &right->way;
    unsigned ends = (unsigned)(address_equal(&one->source, &other->source) &&
                               one->source_port == other->source_port) +
                    (address_equal(&one->destination, &other->destination) &&
                     one->destination_port == other->destination_port);
    return 2 * (ends + (left->id == right->id)) + (left->time == right->time);
}

void logged_queries_correct(expiring_map *queries, cursor message, logged_exchange *answered)
{
    enum { ENOUGH = 3 }; /* two of the three, or one of them and the time */
    expiring_map_key key = key_of(message);
    question_entry *entry = key.id != 0 ? expiring_map_find(queries, &key, answered->time) : NULL;
    logged_exchange *best = NULL;
    unsigned most = ENOUGH - 1;
    for (size_t at = 0; entry != NULL && at < OPEN_MOST; at++) {
        logged_exchange *one = &entry->open[at];
        bool may_be = one->time != 0 && time_distance(one->time, answered->time) < SECOND;
        if (may_be && agreement(one, answered) > most) {
            best = one;
            most = agreement(one, answered);
        }
    }
    if (best != NULL) {
        *answered = *best;
        best->time = 0;
    }
}
