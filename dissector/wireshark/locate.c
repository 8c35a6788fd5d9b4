/* Wherever Wireshark finds DNS (TCP, TLS, HTTP, Decode As), it adds a dns.id field whose place
 * is the start of the message, and a protocol item that gives its end. */
#include "plugin.h"

enum { PROTOCOL_DNS, PROTOCOL_MDNS, PROTOCOL_LLMNR, PROTOCOL_COUNT, TCP_PREFIX_SIZE = 2 };

static int id_field;
static int protocols[PROTOCOL_COUNT];
static int error_protocols[2];

void locate_visit_fields(void (*visit)(int field))
{
    visit(id_field);
    for (int each = 0; each < PROTOCOL_COUNT; each++) {
        visit(protocols[each]);
    }
}

void locate_handoff(void)
{
    id_field = proto_registrar_get_id_byname("dns.id");
    protocols[PROTOCOL_DNS] = proto_get_id_by_filter_name("dns");
    protocols[PROTOCOL_MDNS] = proto_get_id_by_filter_name("mdns");
    protocols[PROTOCOL_LLMNR] = proto_get_id_by_filter_name("llmnr");
    error_protocols[0] = proto_get_id_by_filter_name("icmp");
    error_protocols[1] = proto_get_id_by_filter_name("icmpv6");
}

bool locate_is_quoted(const packet_info *pinfo)
{
    return wmem_list_find(pinfo->layers, GINT_TO_POINTER(error_protocols[0])) != NULL ||
           wmem_list_find(pinfo->layers, GINT_TO_POINTER(error_protocols[1])) != NULL;
}

/* The protocol item that `id` belongs to. Both are in packet order, so each search goes on from
 * where the last one ended, in `next`. */
static const field_info *item_of(proto_tree *tree, const field_info *id,
                                 unsigned next[PROTOCOL_COUNT], bool *mdns)
{
    for (int each = 0; each < PROTOCOL_COUNT; each++) {
        const GPtrArray *items = proto_get_finfo_ptr_array(tree, protocols[each]);
        for (unsigned at = next[each]; items != NULL && at < items->len; at++) {
            const field_info *item = items->pdata[at];
            if (item->ds_tvb == id->ds_tvb &&
                (item->start == id->start || item->start + TCP_PREFIX_SIZE == id->start)) {
                next[each] = at + 1;
                *mdns = each == PROTOCOL_MDNS;
                return item;
            }
        }
    }
    return NULL;
}

static void attach_nodes(proto_node *node, void *by_item)
{
    dns_message *seen = wmem_map_lookup(by_item, PNODE_FINFO(node));
    if (seen != NULL) {
        seen->node = node;
    } else {
        proto_tree_children_foreach(node, attach_nodes, by_item);
    }
}

wmem_list_t *locate_messages(proto_tree *tree, packet_info *pinfo)
{
    const GPtrArray *ids = id_field > 0 ? proto_get_finfo_ptr_array(tree, id_field) : NULL;
    unsigned next[PROTOCOL_COUNT] = {0};
    wmem_list_t *dns_messages = NULL;
    wmem_map_t *by_item = NULL;
    for (unsigned at = 0; ids != NULL && at < ids->len; at++) {
        const field_info *id = ids->pdata[at];
        bool mdns = false;
        dns_message seen = {.source = id->ds_tvb, .start = id->start, .node = tree};
        seen.native = item_of(tree, id, next, &mdns);
        if (seen.native == NULL) {
            continue;
        }
        int length = seen.native->start + seen.native->length - id->start;
        int captured =
            CLAMP(tvb_captured_length_remaining(id->ds_tvb, id->start), 0, MAX(length, 0));
        uridoa_message_open(&seen.message, tvb_get_ptr(id->ds_tvb, id->start, captured),
                            (size_t)captured, (size_t)captured, mdns);
        if (seen.message.our_questions == 0 && seen.message.our_records == 0) {
            continue;
        }
        if (dns_messages == NULL) {
            dns_messages = wmem_list_new(pinfo->pool);
            by_item = wmem_map_new(pinfo->pool, g_direct_hash, g_direct_equal);
        }
        dns_message *kept = wmem_memdup(pinfo->pool, &seen, sizeof seen);
        wmem_list_append(dns_messages, kept);
        wmem_map_insert(by_item, seen.native, kept);
    }
    if (dns_messages != NULL) {
        proto_tree_children_foreach(tree, attach_nodes, by_item);
    }
    return dns_messages;
}
