#include "discovery/watching/kept_answers.h"

#include "base/hash.h"
#include "cursor.h"
#include "record_target.h"

enum { TTL_BEFORE_RDATA = 6, ADDITIONAL_COUNT_OFFSET = 10 };

uint32_t answer_ttl(const uridoa_message *response, uint16_t type)
{
    uint32_t ttl = 0;
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(response, &position, &rr);) {
        ttl = rr.section == URIDOA_ANSWER && rr.type == type ? MAX(ttl, rr.ttl) : ttl;
    }
    return ttl;
}

/* Returns false if a target's host is no plain name, such as an address, or is too short to have a
 * slot. */
static bool watch_hosts(watch_list *list, const uridoa_message *response)
{
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(response, &position, &rr);) {
        if (rr.section != URIDOA_ANSWER || rr.type != URIDOA_TYPE_URI) {
            continue;
        }
        cursor rdata = cursor_within(response->bytes, rr.rdata);
        cursor_u32(&rdata); /* the priority and the weight */
        uridoa_name name;
        host_form form =
            uri_target_host_name(response->bytes, cursor_range(&rdata, cursor_left(&rdata)), &name);
        if (form == HOST_NAME && name.length > WATCH_NAME_SIZE) {
            watch_list_add_name(list, watch_name_slot(name.wire));
        } else if (form != HOST_NONE) {
            return false;
        }
    }
    return true;
}

bare_answer answer_strip(const uridoa_message *response, uint8_t *room)
{
    bare_answer answer = {0};
    if (!uridoa_message_is_complete(response) || !response->has_question) {
        return answer;
    }
    memcpy(room, response->bytes, response->end);
    memset(room, 0, sizeof response->id);
    memset(room + ADDITIONAL_COUNT_OFFSET, 0, sizeof *response->counts);
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(response, &position, &rr);) {
        if (rr.section != URIDOA_QUESTION) {
            memset(room + rr.rdata.offset - TTL_BEFORE_RDATA, 0, sizeof rr.ttl);
        }
        if (rr.section != URIDOA_ADDITIONAL) {
            answer.size = (uint32_t)range_end(rr.whole);
        } else if (rr.type == URIDOA_TYPE_A || rr.type == URIDOA_TYPE_AAAA) {
            return answer;
        }
        if (rr.section == URIDOA_ANSWER && rr.type == URIDOA_TYPE_URI) {
            answer.ttl = MAX(answer.ttl, rr.ttl);
        }
    }
    answer.bytes = room;
    answer.hash = hash_bytes(room, answer.size);
    return answer;
}

shared_bytes *kept_answers_hold(byte_store *answers, watch_list *list, const bare_answer *answer)
{
    shared_bytes *kept = byte_store_hold(answers, answer->bytes, answer->size, answer->hash);
    if (!kept->is_checked) {
        uridoa_message response;
        uridoa_message_open(&response, kept->bytes, kept->size, kept->size, false);
        kept->is_checked = watch_hosts(list, &response);
    }
    if (!kept->is_checked) {
        byte_store_release(answers, kept);
        return NULL;
    }
    return kept;
}
