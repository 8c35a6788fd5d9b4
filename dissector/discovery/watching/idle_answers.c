#include "discovery/watching/idle_answers.h"

#include "base/bounds.h"
#include "base/table.h"
#include "exchange/response.h"
#include "record_target.h"

enum { RECENT_SLOTS = SMALL_IF_FUZZING(1 << 17, 4) };

struct idle_answers {
    uint64_t recent[RECENT_SLOTS]; /* digests that `current` has, and that are kept */
    table current;
    table previous;
    watch_list *list;
};

static void init_generation(table *kept)
{
    table_init(kept, sizeof(idle_answer), SIZE_MAX);
}

idle_answers *idle_answers_new(watch_list *list)
{
    idle_answers *answers = g_new0(idle_answers, 1);
    init_generation(&answers->current);
    init_generation(&answers->previous);
    answers->list = list;
    return answers;
}

void idle_answers_free(idle_answers *answers)
{
    table_clear(&answers->current);
    table_clear(&answers->previous);
    g_free(answers);
}

void idle_answers_fetch(const idle_answers *answers, uint64_t digest)
{
    fetch_line(&answers->recent[digest % RECENT_SLOTS]);
}

/* False for a host that is no plain name, such as an address, or that is too short for the list. */
static bool watch_host(watch_list *list, const uridoa_message *response, const uridoa_rr *rr,
                       uint64_t *hosts)
{
    cursor rdata = cursor_within(response->bytes, rr->rdata);
    cursor_u32(&rdata); /* the priority and the weight */
    uridoa_name name;
    host_form form =
        uri_target_host_name(response->bytes, cursor_range(&rdata, cursor_left(&rdata)), &name);
    if (form != HOST_NAME || name.length <= WATCH_NAME_SIZE) {
        return form == HOST_NONE;
    }
    watch_list_add_name(list, watch_name_slot(name.wire));
    *hosts |= idle_answer_host_bit(watch_name_slot(name.wire));
    return true;
}

static bool allows_idleness(watch_list *list, const uridoa_message *response, transport carrier,
                            uint64_t *hosts)
{
    response_kind kind =
        response_classify(response, carrier, response_has_answer(response, URIDOA_TYPE_URI));
    bool allows = kind == RESPONSE_RECORDS || kind == RESPONSE_NO_DATA || kind == RESPONSE_NO_NAME;
    uridoa_position position = {0};
    for (uridoa_rr rr; allows && uridoa_message_next(response, &position, &rr);) {
        allows = rr.section == URIDOA_ANSWER && rr.type == URIDOA_TYPE_URI
                     ? watch_host(list, response, &rr, hosts)
                     : rr.type != URIDOA_TYPE_A && rr.type != URIDOA_TYPE_AAAA;
    }
    return allows;
}

bool idle_answers_keep(idle_answers *answers, uint64_t digest, const uridoa_message *response,
                       transport carrier)
{
    if (answers->recent[digest % RECENT_SLOTS] == digest) {
        return true;
    }
    table_key key = table_key_of_digest(&digest);
    idle_answer *answer = table_get(&answers->current, &key);
    if (answer->size == 0) {
        answer->size = response->end;
        if (allows_idleness(answers->list, response, carrier, &answer->hosts)) {
            answer->bytes =
                memcpy(table_take(&answers->current, answer->size), response->bytes, answer->size);
        }
    }
    if (answer->bytes != NULL) {
        answers->recent[digest % RECENT_SLOTS] = digest;
    }
    return answer->bytes != NULL;
}

const idle_answer *idle_answers_find(const idle_answers *answers, uint64_t digest)
{
    table_key key = table_key_of_digest(&digest);
    const idle_answer *found = table_find(&answers->current, &key);
    return found != NULL && found->bytes != NULL ? found : table_find(&answers->previous, &key);
}

bool idle_answers_are_full(const idle_answers *answers)
{
    return answers->current.used > LIMIT_IDLE_ANSWER_BYTES / 2;
}

void idle_answers_renew(idle_answers *answers)
{
    table_clear(&answers->previous);
    answers->previous = answers->current;
    init_generation(&answers->current);
    memset(answers->recent, 0, sizeof answers->recent);
}
