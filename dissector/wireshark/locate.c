/* Wherever Wireshark finds DNS (TCP, TLS, HTTP, Decode As), it adds a protocol item that spans the
 * message. On a stream that begins with a length, which has a field of its own. */
#include "plugin.h"

enum { PROTOCOL_DNS, PROTOCOL_MDNS, PROTOCOL_LLMNR, PROTOCOL_COUNT, TCP_PREFIX_SIZE = 2 };

static int length_field;
static int protocols[PROTOCOL_COUNT];
static int error_protocols[2];

void locate_visit_fields(void (*visit)(int field))
{
    visit(length_field);
    for (int each = 0; each < PROTOCOL_COUNT; each++) {
        visit(protocols[each]);
    }
}

void locate_handoff(void)
{
    length_field = proto_registrar_get_id_byname("dns.length");
    protocols[PROTOCOL_DNS] = proto_get_id_by_filter_name("dns");
    protocols[PROTOCOL_MDNS] = proto_get_id_by_filter_name("mdns");
    protocols[PROTOCOL_LLMNR] = proto_get_id_by_filter_name("llmnr");
    error_protocols[0] = proto_get_id_by_filter_name("icmp");
    error_protocols[1] = proto_get_id_by_filter_name("icmpv6");
}

bool locate_has_dns(const packet_info *pinfo)
{
    for (wmem_list_frame_t *layer = wmem_list_tail(pinfo->layers); layer != NULL;
         layer = wmem_list_frame_prev(layer)) {
        int id = GPOINTER_TO_INT(wmem_list_frame_data(layer));
        if (id == protocols[PROTOCOL_DNS] || id == protocols[PROTOCOL_MDNS] ||
            id == protocols[PROTOCOL_LLMNR]) {
            return true;
        }
    }
    return false;
}

bool locate_is_quoted(const packet_info *pinfo)
{
    return wmem_list_find(pinfo->layers, GINT_TO_POINTER(error_protocols[0])) != NULL ||
           wmem_list_find(pinfo->layers, GINT_TO_POINTER(error_protocols[1])) != NULL;
}

/* Items and lengths are both in packet order, so each search goes on from `next`. */
static bool has_length(proto_tree *tree, const field_info *item, unsigned *next)
{
    const GPtrArray *lengths = proto_get_finfo_ptr_array(tree, length_field);
    for (unsigned at = *next; lengths != NULL && at < lengths->len; at++) {
        const field_info *length = lengths->pdata[at];
        if (length->ds_tvb == item->ds_tvb && length->start == item->start) {
            *next = at + 1;
            return true;
        }
    }
    return false;
}

/* False unless the message involves our types. Any message is exported, if that is wanted. */
static bool open_message(dns_message *located, bool mdns, packet_info *pinfo)
{
    int length = located->native->start + located->native->length - located->start;
    int captured = MIN(tvb_captured_length_remaining(located->source, located->start), length);
    if (captured <= 0) {
        return false;
    }
    if (export_pdus_is_wanted() && !locate_is_quoted(pinfo)) {
        export_pdus_add(pinfo, located, (size_t)captured, mdns);
    }
    uridoa_message_open(&located->message, tvb_get_ptr(located->source, located->start, captured),
                        (size_t)captured, (size_t)captured, mdns);
    return located->message.our_questions > 0 || located->message.our_records > 0;
}

static void attach_nodes(proto_node *node, void *by_item)
{
    dns_message *located = wmem_map_lookup(by_item, PNODE_FINFO(node));
    if (located != NULL) {
        located->node = node;
    } else {
        proto_tree_children_foreach(node, attach_nodes, by_item);
    }
}

/* Wireshark takes everything on port 5353 for mDNS, although ordinary servers listen there too.
 * This is the rule of datagram_transport(), for Wireshark's own types. */
static bool is_between_mdns_peers(const packet_info *pinfo)
{
    const uint8_t *destination = pinfo->dst.data;
    return pinfo->srcport == pinfo->destport ||
           (pinfo->dst.type == AT_IPv4 && destination[0] >> 4 == 0xe) ||
           (pinfo->dst.type == AT_IPv6 && destination[0] == 0xff);
}

wmem_list_t *locate_messages(proto_tree *tree, packet_info *pinfo)
{
    wmem_list_t *dns_messages = NULL;
    wmem_map_t *by_item = NULL;
    for (int each = 0; each < PROTOCOL_COUNT; each++) {
        const GPtrArray *items = proto_get_finfo_ptr_array(tree, protocols[each]);
        for (unsigned at = 0, next = 0; items != NULL && at < items->len; at++) {
            field_info *item = items->pdata[at];
            int prefix = has_length(tree, item, &next) ? TCP_PREFIX_SIZE : 0;
            dns_message located = {.source = item->ds_tvb,
                                   .start = item->start + prefix,
                                   .native = item,
                                   .node = tree};
            if (!open_message(&located, each == PROTOCOL_MDNS && is_between_mdns_peers(pinfo),
                              pinfo)) {
                continue;
            }
            if (dns_messages == NULL) {
                dns_messages = wmem_list_new(pinfo->pool);
                by_item = wmem_map_new(pinfo->pool, g_direct_hash, g_direct_equal);
            }
            dns_message *kept = wmem_memdup(pinfo->pool, &located, sizeof located);
            wmem_list_append(dns_messages, kept);
            wmem_map_insert(by_item, item, kept);
        }
    }
    if (dns_messages != NULL) {
        proto_tree_children_foreach(tree, attach_nodes, by_item);
    }
    return dns_messages;
}
