/* File > Export PDUs to File, and tshark -U: every DNS message, one to a PDU. Wireshark's own
 * exports give DoH as HTTP, so this is the way to hand decrypted DNS to the tool. */
#include "plugin.h"

#include <epan/exported_pdu.h>
#include <epan/tap.h>

enum { TAG_DISSECTOR_NAME = 12, PREFIX_SIZE = 2 }; /* the tag's own name differs between versions */

static int tap;

void export_pdus_register(void)
{
    tap = register_export_pdu_tap(EXPORT_PDUS_TAP);
}

bool export_pdus_is_wanted(void)
{
    return have_tap_listener(tap);
}

/* On a TCP port, Wireshark and the tool expect a length before the message. DoH has none. */
void export_pdus_add(packet_info *pinfo, const dns_message *located, size_t size, bool mdns)
{
    size_t prefix = pinfo->ptype == PT_TCP ? PREFIX_SIZE : 0;
    uint8_t *bytes = wmem_alloc(pinfo->pool, PREFIX_SIZE + size);
    bytes[0] = (uint8_t)(size >> 8);
    bytes[1] = (uint8_t)size;
    tvb_memcpy(located->source, bytes + prefix, located->start, size);
    exp_pdu_data_t *pdu =
        export_pdu_create_common_tags(pinfo, mdns ? "mdns" : "dns", TAG_DISSECTOR_NAME);
    pdu->tvb_captured_length = pdu->tvb_reported_length = (unsigned)(prefix + size);
    pdu->pdu_tvb = tvb_new_child_real_data(located->source, bytes, pdu->tvb_captured_length,
                                           (int)pdu->tvb_captured_length);
    tap_queue_packet(tap, pinfo, pdu);
}
