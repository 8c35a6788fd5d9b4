#include "capture/logged_queries.h"

#include "base/bounds.h"
#include "base/hash.h"

#include <uridoa/message.h>

/* A resolver has one query out for a question, or a few to different servers. */
enum { OPEN_MOST = 4 };

typedef struct {
    logged_exchange waiting[OPEN_MOST]; /* the latest first; a time of 0 for none */
    size_t size;
    uint8_t question[URIDOA_NAME_MAX + sizeof(uint16_t)];
} question_entry;

static void count_crowded(const expiring_map_key *key, void *value, bool crowded, void *dropped)
{
    (void)key;
    const question_entry *entry = value;
    for (size_t at = 0; crowded && at < OPEN_MOST; at++) {
        *(uint64_t *)dropped += entry->waiting[at].time != 0;
    }
}

expiring_map *logged_queries_new(void *dropped)
{
    return expiring_map_new((expiring_map_config){.value_size = sizeof(question_entry),
                                                  .most = LIMIT_QUERIES / 4,
                                                  .timeout = SECOND,
                                                  .release = count_crowded,
                                                  .context = dropped});
}

/* The name and type that a message asks for; empty if they cannot be read. */
static cursor question_of(cursor message)
{
    cursor_skip(&message, URIDOA_HEADER_SIZE);
    cursor question = message;
    while (cursor_string(&message).length > 0) {
    }
    cursor_u16(&message);
    size_t size = message.at - question.at;
    return cursor_split(&question,
                        message.failed || size > URIDOA_NAME_MAX + sizeof(uint16_t) ? 0 : size);
}

static expiring_map_key key_of(cursor question)
{
    return (expiring_map_key){.id = hash_bytes(cursor_here(&question), cursor_left(&question))};
}

static bool is_about(const question_entry *entry, cursor question)
{
    return entry != NULL && entry->size > 0 && entry->size == cursor_left(&question) &&
           memcmp(entry->question, cursor_here(&question), entry->size) == 0;
}

void logged_queries_add(expiring_map *queries, cursor message, const logged_exchange *asked)
{
    cursor question = question_of(message);
    expiring_map_key key = key_of(question);
    question_entry *entry = expiring_map_get(queries, &key, asked->time);
    if (!is_about(entry, question)) {
        *entry = (question_entry){.size = cursor_left(&question)};
        memcpy(entry->question, cursor_here(&question), entry->size);
    }
    memmove(entry->waiting + 1, entry->waiting, sizeof entry->waiting - sizeof *entry->waiting);
    entry->waiting[0] = *asked;
}

/* How many of the id, the client's end and the server's end agree. The very same time counts too.
 */
static unsigned agreement(const logged_exchange *left, const logged_exchange *right)
{
    const flow_tuple *tuple = &left->tuple;
    const flow_tuple *other = &right->tuple;
    unsigned ends = (unsigned)(address_equal(&tuple->source, &other->source) &&
                               tuple->source_port == other->source_port) +
                    (address_equal(&tuple->destination, &other->destination) &&
                     tuple->destination_port == other->destination_port);
    return 2 * (ends + (left->id == right->id)) + (left->time == right->time);
}

void logged_queries_correct(expiring_map *queries, cursor message, logged_exchange *answered)
{
    enum { ENOUGH = 3 }; /* two of the three, or one of them and the time */
    cursor question = question_of(message);
    expiring_map_key key = key_of(question);
    question_entry *entry = expiring_map_find(queries, &key, answered->time);
    logged_exchange *best = NULL;
    unsigned most = ENOUGH - 1;
    for (size_t at = 0; is_about(entry, question) && at < OPEN_MOST; at++) {
        logged_exchange *logged = &entry->waiting[at];
        bool may_be = logged->time != 0 && time_distance(logged->time, answered->time) < SECOND;
        if (may_be && agreement(logged, answered) > most) {
            best = logged;
            most = agreement(logged, answered);
        }
    }
    if (best != NULL) {
        *answered = *best;
        best->time = 0;
    }
}
