#include "packet/dns_heuristic.h"

#include <glib.h>
#include <uridoa/registry.h>

enum { QUESTION_SIZE_MIN = 5, RECORD_SIZE_MIN = 11, OPCODE_UNASSIGNED = 3, OPCODE_LAST = 5 };

static bool header_is_plausible(cursor header, size_t length)
{
    cursor_skip(&header, 2); /* id */
    unsigned flags = cursor_u16(&header);
    unsigned opcode = flags >> 11 & 0xf;
    size_t questions = cursor_u16(&header);
    size_t records = 0;
    for (int section = URIDOA_ANSWER; section < URIDOA_SECTION_COUNT; section++) {
        records += cursor_u16(&header);
    }
    /* Only an answer may lack a question, and then it has records or is a bare error. */
    bool bare_error = (flags & 0xf) != 0 && length == URIDOA_HEADER_SIZE;
    bool may_lack_question = (flags & URIDOA_FLAG_QR) != 0 && (records > 0 || bare_error);
    return (questions == 1 || (questions == 0 && may_lack_question)) &&
           (flags & URIDOA_FLAG_Z) == 0 && opcode != OPCODE_UNASSIGNED && opcode <= OPCODE_LAST &&
           URIDOA_HEADER_SIZE + questions * QUESTION_SIZE_MIN + records * RECORD_SIZE_MIN <= length;
}

/* Zeros read as endless empty entries, which no sender writes. */
static bool first_entry_is_plausible(const uridoa_message *message)
{
    uridoa_position position = {0};
    uridoa_rr first;
    return !uridoa_message_next(message, &position, &first) ||
           (first.type != 0 && first.rr_class != 0);
}

dns_guess dns_heuristic(cursor bytes, size_t length, uridoa_message *message)
{
    message->end = 0;
    if (length < URIDOA_HEADER_SIZE) {
        return UNLIKE_DNS;
    }
    if (cursor_left(&bytes) < URIDOA_HEADER_SIZE) {
        return MAYBE_DNS;
    }
    if (!header_is_plausible(bytes, length)) {
        return UNLIKE_DNS;
    }
    uridoa_message_open(message, cursor_here(&bytes), cursor_left(&bytes), length, false);
    if (message->status == URIDOA_MALFORMED || !first_entry_is_plausible(message)) {
        return UNLIKE_DNS;
    }
    if (message->status == URIDOA_CUT_SHORT) {
        return MAYBE_DNS;
    }
    return message->end == length ? LIKE_DNS : PADDED_DNS;
}
