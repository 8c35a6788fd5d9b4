#include "pipeline/frame_selection.h"

#include "system/complain.h"

void frame_reader_open(frame_reader *reader, const input_config *config,
                       const frame_selection *selection)
{
    *reader = (frame_reader){.selection = selection, .live = config->interface != NULL};
    reader->inputs = input_set_open(
        config, selection->filter != NULL ? capture_filter_expression(selection->filter) : NULL,
        reader->counts);
}

static bool has_enough(const frame_reader *reader)
{
    return reader->selection->packet_limit > 0 &&
           reader->selected == reader->selection->packet_limit;
}

static bool passes(frame_reader *reader, const frame *captured, const uint8_t *bytes)
{
    const frame_selection *selection = reader->selection;
    uint64_t time = captured->stamp.time;
    if (time < selection->since || (selection->until != 0 && time >= selection->until)) {
        reader->counts[SKIPPED_OUT_OF_TIME]++;
        return false;
    }
    /* On an interface the kernel has filtered already. */
    if (selection->filter == NULL || reader->live) {
        return true;
    }
    g_autoptr(GError) error = NULL;
    bool passed = capture_filter_passes(selection->filter, captured, bytes, &error);
    if (error != NULL) {
        complain("%s: %s", input_set_name(reader->inputs), error->message);
        reader->counts[COUNT_FAILED_INPUTS]++;
    }
    reader->counts[SKIPPED_FILTERED] += !passed;
    return passed;
}

bool frame_reader_read(frame_reader *reader, batch *frames)
{
    const frame_selection *selection = reader->selection;
    if (has_enough(reader) || !input_set_read(reader->inputs, frames)) {
        return false;
    }
    if (frames->text_file != NULL) { /* which has neither packets nor times */
        return true;
    }
    if (selection->filter == NULL && selection->since == 0 && selection->until == 0 &&
        selection->packet_limit == 0) {
        reader->counts[COUNT_PACKETS] += frames->count;
        return true;
    }
    size_t kept = 0;
    for (size_t at = 0; at < frames->count && !has_enough(reader); at++) {
        reader->counts[COUNT_PACKETS]++;
        if (passes(reader, &frames->frames[at], frames->bytes)) {
            frames->frames[kept++] = frames->frames[at];
            reader->selected++;
        }
    }
    frames->count = kept;
    return true;
}
