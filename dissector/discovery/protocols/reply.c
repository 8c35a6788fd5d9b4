#include "discovery/protocols/reply.h"

#include "base/bounds.h"

/* A place further than this is of another connection, or before the start. */
#define PLACE_MOST (UINT32_C(1) << 24)

void reply_stream_take(reply_stream *reply, const packet_event *pkt, bool outbound)
{
    uint32_t place = (outbound ? pkt->acknowledged : pkt->sequence) - reply->first_sequence;
    if (place > PLACE_MOST || (pkt->tcp_flags & (TCP_SYN | TCP_RST | TCP_ACK)) != TCP_ACK) {
        return;
    }
    if (outbound) {
        reply->acknowledged = MAX(reply->acknowledged, place);
        return;
    }
    reply->sent = MAX(reply->sent, place + pkt->length);
    if (pkt->length > 0 && reply->parts.count < LIMIT_REPLY_SEGMENTS) {
        size_t in_head = KERBEROS_HEAD_SIZE - MIN(place, KERBEROS_HEAD_SIZE);
        segment_buffer_add(&reply->parts,
                           &(piece){.position = place,
                                    .length = pkt->length,
                                    .captured = MIN(cursor_left(&pkt->data), in_head),
                                    .bytes = cursor_here(&pkt->data)});
    }
}

reply_progress reply_stream_read(const reply_stream *reply, bool of_kpasswd,
                                 uint8_t head[KERBEROS_HEAD_SIZE], size_t *size)
{
    int64_t arrived = reply->acknowledged;
    *size = 0;
    for (size_t at = 0; at < reply->parts.count; at++) {
        const piece *part = segment_buffer_at(&reply->parts, at);
        arrived = part->position <= arrived ? MAX(arrived, piece_end(part)) : arrived;
        if (part->position == (int64_t)*size) {
            memcpy(head + *size, part->bytes, part->captured);
            *size += part->captured;
        }
    }
    kerberos_message start = kerberos_read(cursor_over(head, *size), TRANSPORT_TCP, of_kpasswd);
    bool is_whole = start.length > 0 && arrived >= start.length;
    if (start.kind == KERBEROS_FOREIGN || (is_whole && start.kind != KERBEROS_UNDECIDED)) {
        return REPLY_READ;
    }
    /* A FIN takes up one number too. */
    if (is_whole || (start.length == 0 && arrived > (int64_t)*size + 1)) {
        return is_whole && *size == start.length ? REPLY_READ : REPLY_NOT_SHOWN;
    }
    if (reply->sent > arrived + 1) {
        return REPLY_HAS_HOLE;
    }
    return reply->parts.count > 0 ? REPLY_UNDER_WAY : REPLY_NOT_BEGUN;
}

void reply_stream_clear(reply_stream *reply)
{
    segment_buffer_clear(&reply->parts);
}
