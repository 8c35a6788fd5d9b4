#include "reassembly/fragments.h"

#include "base/bounds.h"
#include "base/expiring_map.h"
#include "reassembly/segment_buffer.h"

#include <glib.h>

enum { DATAGRAM_MAX = 65535 };

typedef struct {
    segment_buffer held;
    uint32_t covered; /* bytes */
    uint32_t length;  /* 0 until the last fragment tells */
    uint32_t packets;
    uint8_t protocol;
} datagram;

struct fragments {
    expiring_map *datagrams;
    uint64_t *counts;
    size_t memory;
    uint8_t addresses[2 * IPV6_SIZE];
    uint8_t whole[DATAGRAM_MAX];
    GArray *frames; /* of `whole` */
};

static void empty(fragments *waiting, datagram *parts)
{
    waiting->memory -= parts->held.memory;
    segment_buffer_clear(&parts->held);
    *parts = (datagram){0};
}

static void give_up(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    fragments *waiting = context;
    datagram *parts = value;
    waiting->counts[SKIPPED_FRAGMENT] += parts->packets;
    waiting->counts[DROPPED_DATAGRAMS] += crowded;
    empty(waiting, parts);
}

fragments *fragments_new(uint64_t *counts)
{
    fragments *waiting = g_new(fragments, 1);
    waiting->counts = counts;
    waiting->memory = 0;
    waiting->frames = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    waiting->datagrams = expiring_map_new((expiring_map_config){.value_size = sizeof(datagram),
                                                                .most = LIMIT_DATAGRAMS,
                                                                .timeout = LIMIT_FRAGMENT_WAIT,
                                                                .release = give_up,
                                                                .context = waiting});
    return waiting;
}

void fragments_free(fragments *waiting)
{
    expiring_map_free(waiting->datagrams);
    g_array_unref(waiting->frames);
    g_free(waiting);
}

/* True if the fragment cannot be of the same datagram as those held, since they disagree about
 * its end. Then the id has been used again. */
static bool contradicts(const datagram *parts, const piece *run, bool last)
{
    if (parts->length > 0) {
        return last ? piece_end(run) != parts->length : piece_end(run) > parts->length;
    }
    return last && parts->held.count > 0 &&
           piece_end(segment_buffer_at(&parts->held, parts->held.count - 1)) > piece_end(run);
}

/* Points `found` at the datagram, as far as it was captured without a break. */
static void assemble(fragments *waiting, const datagram *parts, packet *found)
{
    /* The addresses may lie in the buffer, if this fragment came in a fragmented tunnel. */
    found->source = memmove(waiting->addresses, found->source, 2 * (size_t)found->address_size);
    found->destination = found->source + found->address_size;
    g_array_set_size(waiting->frames, 0);
    size_t captured = 0;
    for (size_t index = 0; index < parts->held.count; index++) {
        const piece *run = segment_buffer_at(&parts->held, index);
        g_array_append_val(waiting->frames, run->stamp.frame);
        if (run->position == (int64_t)captured) {
            memcpy(waiting->whole + captured, run->bytes, run->captured);
            captured += run->captured;
        }
    }
    found->in = cursor_over(waiting->whole, captured);
    found->missing = parts->length - captured;
}

const uint64_t *fragments_last_frames(const fragments *waiting, size_t *count)
{
    *count = waiting->frames->len;
    return (const void *)waiting->frames->data;
}

bool fragments_add(fragments *waiting, packet *found, stamp when, uint8_t *protocol)
{
    size_t captured = cursor_left(&found->in);
    piece run = {found->fragment.offset, captured + found->missing, captured,
                 cursor_here(&found->in), when};
    if (run.length == 0 || piece_end(&run) > DATAGRAM_MAX) {
        waiting->counts[SKIPPED_BROKEN_HEADER]++;
        return false;
    }
    while (waiting->memory > LIMIT_FRAGMENT_BYTES && expiring_map_evict(waiting->datagrams)) {
    }
    /* In IPv6 only the first fragment's protocol counts, so there it is no part of the key. */
    expiring_map_key key = {.hosts = {packet_source(found), packet_destination(found)},
                            .id = found->fragment.id,
                            .detail =
                                found->address_size == IPV4_SIZE ? found->fragment.protocol : 0};
    datagram *parts = expiring_map_get(waiting->datagrams, &key, when.time);
    if (contradicts(parts, &run, !found->fragment.more)) {
        give_up(&key, parts, false, waiting);
    }
    if (!found->fragment.more) {
        parts->length = (uint32_t)piece_end(&run);
    }
    if (run.position == 0) {
        parts->protocol = found->fragment.protocol;
    }
    waiting->memory -= parts->held.memory;
    size_t added = segment_buffer_add(&parts->held, &run);
    waiting->memory += parts->held.memory;
    parts->covered += (uint32_t)added;
    if (parts->covered != parts->length) {
        parts->packets += added > 0;
        waiting->counts[SKIPPED_FRAGMENT] += added == 0;
        return false;
    }
    *protocol = parts->protocol;
    assemble(waiting, parts, found);
    empty(waiting, parts);
    expiring_map_remove(waiting->datagrams, parts);
    return true;
}
