#include "packet/dns_heuristic.h"

#include <glib.h>
#include <string.h>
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

static bool begins_with(cursor in, const char *text)
{
    return cursor_left(&in) >= strlen(text) && memcmp(cursor_here(&in), text, strlen(text)) == 0;
}

/* HTTP/2 compresses its headers, so only a message in a DATA frame tells. */
static bool has_dns_data_frame(cursor in)
{
    enum { FRAMES_MOST = 8, DATA = 0, LAST_TYPE = 9, FLAGS_AND_STREAM = 5, PREFACE_SIZE = 24 };
    cursor_skip(&in, begins_with(in, "PRI * HTTP/2") ? PREFACE_SIZE : 0);
    for (int frames = 0; frames < FRAMES_MOST && cursor_u8(&in) == 0; frames++) {
        size_t length = cursor_u16(&in);
        uint8_t type = cursor_u8(&in);
        cursor_skip(&in, FLAGS_AND_STREAM);
        cursor body = cursor_split(&in, length);
        uridoa_message message;
        if (in.failed || type > LAST_TYPE) {
            return false;
        }
        if (type == DATA && dns_heuristic(body, length, &message) == LIKE_DNS) {
            return true;
        }
    }
    return false;
}

bool doh_heuristic(cursor segment)
{
    enum { HEAD_MOST = 1024 };
    if (!begins_with(segment, "GET /") && !begins_with(segment, "POST /") &&
        !begins_with(segment, "HTTP/1.")) {
        return has_dns_data_frame(segment);
    }
    const char *head = (const char *)cursor_here(&segment);
    gssize size = (gssize)MIN(cursor_left(&segment), HEAD_MOST);
    return g_strstr_len(head, size, "application/dns-message") != NULL ||
           g_strstr_len(head, size, "?dns=") != NULL;
}
