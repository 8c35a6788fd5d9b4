#include "pipeline/watching.h"

static bool is_wanted(const watch_list *list, address_history *history, frame_note note,
                      const frame *captured)
{
    if (note.kind == NOTE_DNS || note.kind == NOTE_ADDRESSES) {
        return watch_list_wants_message(list, note.first, note.second) ||
               (captured->stamp.frame <= history->last_frame &&
                (note.kind == NOTE_ADDRESSES || history->wants_queries));
    }
    if (note.kind == NOTE_HOSTS) {
        address_history_note_other_packet(history, captured->stamp.frame);
        return watch_list_has(list, note.first) || watch_list_has(list, note.second);
    }
    return note.kind == NOTE_ANY_HOST;
}

void batch_watch_until(batch_watch *watch, size_t end)
{
    const watch_list *list = tracer_watch_list(watch->clients);
    address_history *history = tracer_address_history(watch->clients);
    for (size_t at = watch->frame; at < end; at++) {
        const frame *captured = &watch->frames->frames[at];
        if (is_wanted(list, history, watch->decoded->notes[at], captured)) {
            packet found;
            packet_kind kind =
                packet_decode(&found, captured, watch->frames->bytes, watch->decoded->ports);
            tracer_take_packet(watch->clients, &found, kind, captured->stamp, false);
        }
    }
    watch->frame = MAX(watch->frame, end);
}
