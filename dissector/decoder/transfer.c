#include "uridoa/transfer.h"

#include "cursor.h"
#include "uridoa/registry.h"

/* An SOA record ends in the serial and four times. */
static bool read_serial(const uridoa_message *message, const uridoa_rr *rr, uint32_t *serial)
{
    enum { NUMBERS_SIZE = 20 };
    cursor in = cursor_within(message->bytes, rr->rdata);
    if (rr->type != URIDOA_TYPE_SOA || !cursor_skip(&in, cursor_left(&in) - NUMBERS_SIZE)) {
        return false;
    }
    *serial = cursor_u32(&in);
    return true;
}

static uridoa_transfer_phase after_soa(const uridoa_transfer *transfer, bool is_last)
{
    switch (transfer->phase) {
    case URIDOA_TRANSFER_OPENED:
        return is_last ? URIDOA_TRANSFER_COPIED : URIDOA_TRANSFER_DELETING;
    case URIDOA_TRANSFER_COPYING:
        return URIDOA_TRANSFER_COPIED;
    case URIDOA_TRANSFER_DELETING:
        return URIDOA_TRANSFER_ADDING;
    case URIDOA_TRANSFER_ADDING:
        return is_last ? URIDOA_TRANSFER_PATCHED : URIDOA_TRANSFER_DELETING;
    default:
        return transfer->phase;
    }
}

void uridoa_transfer_step(uridoa_transfer *transfer, const uridoa_message *message,
                          const uridoa_rr *rr)
{
    uint32_t serial = 0;
    bool soa = read_serial(message, rr, &serial);
    if (transfer->phase == URIDOA_TRANSFER_NEW) {
        *transfer =
            (uridoa_transfer){soa ? URIDOA_TRANSFER_OPENED : URIDOA_TRANSFER_JOINED, serial};
    } else if (soa) {
        transfer->phase = after_soa(transfer, serial == transfer->serial);
    } else if (transfer->phase == URIDOA_TRANSFER_OPENED) {
        transfer->phase = URIDOA_TRANSFER_COPYING;
    }
}

void uridoa_transfer_follow(uridoa_transfer *transfer, const uridoa_message *message,
                            uridoa_member *members, size_t count)
{
    uridoa_position position = {0};
    size_t next = 0;
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section <= URIDOA_ANSWER;) {
        if (rr.section == URIDOA_ANSWER) {
            uridoa_transfer_step(transfer, message, &rr);
        }
        if (next < count && members[next].rr.whole.offset == rr.whole.offset) {
            members[next].confirmed &= ~URIDOA_MARK_DELETED;
            members[next++].confirmed |=
                transfer->phase == URIDOA_TRANSFER_DELETING ? URIDOA_MARK_DELETED : 0;
        }
    }
}
