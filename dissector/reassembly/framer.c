#include "reassembly/framer.h"

#include "base/counter.h"
#include "packet/dns_heuristic.h"
#include "packet/proxy_header.h"

#include <glib.h>

enum {
    PREFIX_SIZE = 2,
    FRAMED_MAX = PREFIX_SIZE + URIDOA_MESSAGE_MAX,
    /* Bytes built to look like many messages could make a hunt quadratic, so each byte that
     * arrives pays for this many bytes of walking in vain. */
    CREDIT_PER_BYTE = 16,
    CREDIT_MAX = CREDIT_PER_BYTE * FRAMED_MAX,
};

static void release(framer *frames)
{
    g_clear_pointer(&frames->bytes, g_free);
    frames->size = frames->capacity = frames->hunted = frames->retry_size = 0;
}

void framer_reset(framer *frames)
{
    release(frames);
    frames->in_step = false;
    frames->to_pass = 0;
}

static void hold(framer *frames, cursor *in, size_t size)
{
    size = MIN(size, cursor_left(in));
    if (size == 0) {
        return;
    }
    if (frames->size + size > frames->capacity) {
        frames->capacity = (uint32_t)MAX(frames->size + size, 2 * (size_t)frames->size);
        frames->bytes = g_realloc(frames->bytes, frames->capacity);
    }
    memcpy(frames->bytes + frames->size, cursor_here(in), size);
    frames->size += (uint32_t)size;
    cursor_skip(in, size);
}

/* The size of the message that begins here, with its prefix; just that of the prefix while it is
 * not all there. */
static size_t framed_size(cursor in)
{
    size_t header = proxy_header_size(in);
    return header > 0 ? header : PREFIX_SIZE + (size_t)cursor_u16(&in);
}

static cursor held(const framer *frames)
{
    return cursor_over(frames->size > 0 ? frames->bytes : (const uint8_t *)"", frames->size);
}

static void hand_on(const framer *frames, cursor framed, bool lost, const outlet *out)
{
    if (proxy_header_size(framed) > 0) {
        return;
    }
    size_t length = cursor_u16(&framed);
    payload message = {cursor_here(&framed), cursor_left(&framed), length, lost};
    out->handle(&message, &out->tuple, frames->latest, out->context);
}

void framer_feed(framer *frames, const uint8_t *bytes, size_t size, const outlet *out)
{
    cursor in = cursor_over(bytes, size);
    if (!frames->in_step) {
        frames->credit = (int32_t)MIN(frames->credit + CREDIT_PER_BYTE * (int64_t)size, CREDIT_MAX);
        hold(frames, &in, size);
        return;
    }
    cursor_skip(&in, MIN(size, frames->to_pass));
    frames->to_pass -= (uint32_t)in.at;
    while (cursor_left(&in) > 0) {
        if (frames->size == 0 && framed_size(in) <= cursor_left(&in)) {
            hand_on(frames, cursor_split(&in, framed_size(in)), false, out);
            continue;
        }
        hold(frames, &in, framed_size(held(frames)) - frames->size);
        if (frames->size == framed_size(held(frames))) {
            hand_on(frames, held(frames), false, out);
            release(frames);
        }
    }
}

/* Judges the message that would begin at `start`. `solid` is set if a whole entry bears it out. */
static dns_guess judge(framer *frames, size_t start, bool *solid)
{
    cursor in = held(frames);
    cursor_skip(&in, start);
    size_t length = cursor_u16(&in);
    *solid = false;
    if (in.failed) {
        return MAYBE_DNS;
    }
    if (frames->credit < 0) {
        return UNLIKE_DNS;
    }
    uridoa_message message;
    dns_guess verdict = dns_heuristic(in, length, &message);
    frames->credit -= (int32_t)message.end;
    *solid = message.end > URIDOA_HEADER_SIZE;
    /* A segment most often begins with a message, so there trailing bytes are believed. */
    if (verdict == PADDED_DNS) {
        return start == 0 && *solid && length <= cursor_left(&in) ? LIKE_DNS : UNLIKE_DNS;
    }
    return verdict;
}

bool framer_hunt(framer *frames, bool last_chance, size_t *start)
{
    if (frames->size < frames->retry_size && !last_chance) {
        return false;
    }
    bool found = false;
    for (; frames->hunted < frames->size; frames->hunted++) {
        bool solid = false;
        dns_guess verdict = judge(frames, frames->hunted, &solid);
        if (verdict == LIKE_DNS) {
            *start = frames->hunted;
            return true;
        }
        if (verdict == MAYBE_DNS && !last_chance) {
            cursor rest = cursor_within(frames->bytes, range_between(frames->hunted, frames->size));
            frames->retry_size =
                frames->hunted + (uint32_t)MIN(framed_size(rest), 2 * cursor_left(&rest));
            return false;
        }
        /* A message that will never be whole is taken only if no whole one follows. */
        if (verdict == MAYBE_DNS && solid && !found) {
            *start = frames->hunted;
            found = true;
        }
    }
    return found;
}

void framer_resume(framer *frames, size_t start, const outlet *out)
{
    g_autofree uint8_t *bytes = g_steal_pointer(&frames->bytes);
    size_t size = frames->size;
    release(frames);
    frames->in_step = true;
    framer_feed(frames, bytes + start, size - start, out);
}

size_t framer_trim(framer *frames)
{
    size_t dropped = frames->hunted;
    if (dropped <= FRAMED_MAX) {
        return 0;
    }
    frames->size -= frames->hunted;
    memmove(frames->bytes, frames->bytes + dropped, frames->size);
    frames->hunted = frames->retry_size = 0;
    return dropped;
}

void framer_skip(framer *frames, size_t size, bool lost, const outlet *out)
{
    if (frames->in_step && frames->size >= PREFIX_SIZE) {
        hand_on(frames, held(frames), lost, out);
        frames->to_pass = (uint32_t)(framed_size(held(frames)) - frames->size);
    } else {
        out->counts[LOST_TCP_UNFRAMED] += frames->size;
    }
    release(frames);
    if (size <= frames->to_pass) {
        frames->to_pass -= (uint32_t)size;
    } else {
        framer_reset(frames);
    }
}
