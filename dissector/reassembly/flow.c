#include "reassembly/flow.h"

#include "base/bounds.h"
#include "base/counter.h"

#include <glib.h>

/* Each step back hunts through the same bytes again. Real reordering takes one or two. */
enum { STEPS_BACK_MOST = 64 };

void flow_start(flow *stream, int64_t position, bool at_beginning)
{
    stream->next = stream->origin = position;
    stream->frames.in_step = stream->found_message = at_beginning;
    stream->steps_back = at_beginning ? 0 : STEPS_BACK_MOST;
}

static flow *earlier_flow(flow *stream, int64_t position)
{
    if (stream->earlier == NULL) {
        stream->earlier = g_new0(flow, 1);
        flow_start(stream->earlier, position, false);
        stream->earlier->steps_back = stream->steps_back - 1;
    }
    return stream->earlier;
}

static void hunt(flow *stream, bool last_chance, const outlet *out)
{
    framer *frames = &stream->frames;
    size_t start = 0;
    if (frames->in_step) {
        return;
    }
    if (!framer_hunt(frames, last_chance, &start)) {
        size_t dropped = framer_trim(frames);
        out->counts[LOST_TCP_UNFRAMED] += dropped;
        if ((dropped > 0 || last_chance) && !stream->found_message) {
            stream->steps_back = 0;
        }
        return;
    }
    if (start > 0 && !stream->found_message && stream->steps_back > 0) {
        /* This is the tail of a message whose head may yet come. */
        flow *earlier = earlier_flow(stream, stream->origin);
        earlier->frames.latest = frames->latest;
        framer_feed(&earlier->frames, frames->bytes, start, out);
        earlier->next = stream->origin += (int64_t)start;
    } else {
        out->counts[LOST_TCP_UNFRAMED] += start;
    }
    stream->found_message = true;
    framer_resume(frames, start, out);
}

static void pass_over(flow *stream, size_t size, bool lost, const outlet *out)
{
    hunt(stream, true, out);
    framer_skip(&stream->frames, size, lost, out);
}

/* Takes a piece that reaches from `next` or before to beyond it. */
static void advance(flow *stream, const piece *run, const outlet *out)
{
    piece fresh = piece_slice(run, stream->next, piece_end(run));
    if (fresh.stamp.frame > stream->frames.latest.frame) {
        stream->frames.latest = fresh.stamp;
    }
    stream->next = piece_end(run);
    framer_feed(&stream->frames, fresh.bytes, fresh.captured, out);
    if (fresh.captured < fresh.length) {
        pass_over(stream, fresh.length - fresh.captured, false, out);
    } else {
        hunt(stream, false, out);
    }
}

static void drain(flow *stream, const outlet *out)
{
    while (stream->held.count > 0 &&
           segment_buffer_at(&stream->held, 0)->position <= stream->next) {
        g_autofree piece *run = segment_buffer_take(&stream->held);
        if (piece_end(run) > stream->next) {
            advance(stream, run, out);
        }
        if (stream->held.count > 0) {
            stream->waiting_since = segment_buffer_at(&stream->held, 0)->stamp.time;
        }
    }
}

static void lose_until(flow *stream, int64_t position, const outlet *out)
{
    size_t size = (size_t)(position - stream->next);
    out->counts[LOST_TCP_GAPS]++;
    out->counts[LOST_TCP_BYTES] += size;
    pass_over(stream, size, true, out);
    stream->next = position;
    drain(stream, out);
}

static void give_up_gap(flow *stream, const outlet *out)
{
    lose_until(stream, segment_buffer_at(&stream->held, 0)->position, out);
}

/* Begins again at an earlier position, with what was hunted through in vain put back to wait. */
static void step_back(flow *stream, const piece *run)
{
    const framer *frames = &stream->frames;
    segment_buffer_add(&stream->held, &(piece){stream->origin, frames->size, frames->size,
                                               frames->bytes, frames->latest});
    framer_reset(&stream->frames);
    stream->next = stream->origin = run->position;
    stream->waiting_since = run->stamp.time;
    stream->steps_back--;
}

static bool add_before_origin(flow *stream, const piece *run, const outlet *out)
{
    if (!stream->found_message) {
        step_back(stream, run);
        return false; /* the caller goes on to add it */
    }
    piece part = piece_slice(run, run->position, MIN(piece_end(run), stream->origin));
    return flow_add(earlier_flow(stream, part.position), &part, out);
}

static bool hold(flow *stream, const piece *run, const outlet *out)
{
    if (stream->held.count == 0) {
        stream->waiting_since = run->stamp.time;
    }
    bool fresh = segment_buffer_add(&stream->held, run) > 0;
    while (stream->held.count > 0 &&
           time_distance(stream->waiting_since, run->stamp.time) > LIMIT_GAP_WAIT) {
        give_up_gap(stream, out);
    }
    while (stream->held.count > LIMIT_GAP_SEGMENTS || stream->held.memory > LIMIT_GAP_BYTES) {
        out->counts[DROPPED_GAPS]++;
        give_up_gap(stream, out);
    }
    return fresh;
}

bool flow_add(flow *stream, const piece *run, const outlet *out)
{
    bool fresh = false;
    if (run->position < stream->origin && stream->steps_back > 0) {
        fresh = add_before_origin(stream, run, out);
    }
    if (run->position > stream->next) {
        return hold(stream, run, out);
    }
    if (piece_end(run) <= stream->next) {
        return fresh;
    }
    advance(stream, run, out);
    drain(stream, out);
    return true;
}

void flow_acknowledge(flow *stream, int64_t position, const outlet *out)
{
    const segment_buffer *held = &stream->held;
    /* One that goes beyond all that was seen, and a FIN, may belong to another connection. */
    while (held->count > 0 && position >= segment_buffer_at(held, 0)->position &&
           position <= piece_end(segment_buffer_at(held, held->count - 1)) + 1) {
        give_up_gap(stream, out);
    }
}

void flow_finish(flow *stream, int64_t end, const outlet *out)
{
    stream->steps_back = 0;
    if (stream->earlier != NULL) {
        flow_finish(stream->earlier, stream->origin, out);
        g_clear_pointer(&stream->earlier, g_free);
    }
    while (stream->held.count > 0) {
        give_up_gap(stream, out);
    }
    if (end > stream->next) {
        lose_until(stream, end, out);
    }
    pass_over(stream, SIZE_MAX, true, out);
}

size_t flow_memory(const flow *stream)
{
    size_t memory = (size_t)stream->held.memory + stream->frames.capacity;
    return stream->earlier != NULL ? memory + sizeof(flow) + flow_memory(stream->earlier) : memory;
}
