#include "pipeline/watching.h"

/* Remembers the addresses that the frames before `end` gave, where those are wanted. */
static void remember_until(batch_watch *watch, watch_list *list, size_t end)
{
    parallel_stage *decoded = watch->decoded;
    const frame *frames = watch->frames->frames;
    for (;
         watch->address < decoded->address_count && decoded->addresses[watch->address].frame < end;
         watch->address++) {
        const answered_address *one = &decoded->addresses[watch->address];
        if (frames[one->frame].stamp.frame <= list->last_address_frame) {
            watch_list_remember(list, one->note);
        }
    }
}

/* The parallel stage may have learnt too late that addresses are wanted again. */
static void update_wanted_addresses(batch_watch *watch, watch_list *list, size_t at)
{
    bool wanted = watch->frames->frames[at].stamp.frame <= list->last_address_frame;
    if (wanted != list->wants_addresses) {
        list->wants_addresses = wanted;
    }
    if (wanted && !watch->decoded->notes_addresses) {
        parallel_stage_note_addresses(watch->decoded, watch->frames);
        while (watch->address < watch->decoded->address_count &&
               watch->decoded->addresses[watch->address].frame < at) {
            watch->address++;
        }
    }
}

static void show_frame(const batch_watch *watch, size_t at)
{
    const frame *captured = &watch->frames->frames[at];
    packet found;
    packet_kind kind = packet_decode(&found, captured, watch->frames->bytes, watch->decoded->ports);
    /* An aggregate's note is for several packets, so there each URI lookup counts. */
    bool begins = found.subframes.length > 0 && watch->decoded->filter.wanted->match == NULL;
    for (;; kind = packet_decode_next(&found)) {
        tracer_take_packet(watch->clients, &found, kind, captured->stamp, begins);
        if (found.subframes.length == 0) {
            return;
        }
    }
}

static bool is_wanted(const watch_list *list, frame_note note)
{
    if (note.kind == NOTE_DNS) {
        return watch_list_has(list, note.first) || watch_list_has_idle(list, note.first);
    }
    if (note.kind == NOTE_HOSTS) {
        return watch_list_has(list, note.first) || watch_list_has(list, note.second) ||
               watch_list_has_idle(list, note.first) || watch_list_has_idle(list, note.second);
    }
    return note.kind == NOTE_ANY_HOST;
}

void batch_watch_until(batch_watch *watch, size_t end)
{
    watch_list *list = tracer_watch_list(watch->clients);
    const frame_note *notes = watch->decoded->notes;
    if (watch->frame == 0 && end > 0) {
        update_wanted_addresses(watch, list, 0);
    }
    for (size_t at = watch->frame; at < end; at++) {
        frame_note note = notes[at];
        if (note.kind == NOTE_DNS &&
            watch_list_has(list, note.first) + watch_list_has_name(list, note.second) == 0) {
            continue;
        }
        remember_until(watch, list, at);
        if (note.kind == NOTE_URI_LOOKUP) {
            const event *lookup = &watch->decoded->events[note.first];
            uri_message seen = observation_as_lookup(&lookup->seen, lookup->sender);
            tracer_take_lookup(watch->clients, &seen);
            continue;
        }
        if (note.kind != NOTE_DNS) {
            list->last_address_frame = watch->frames->frames[at].stamp.frame + WATCH_ADDRESS_FRAMES;
            update_wanted_addresses(watch, list, at);
        }
        if (is_wanted(list, note)) {
            show_frame(watch, at);
        }
    }
    watch->frame = MAX(watch->frame, end);
    remember_until(watch, list, end);
}
