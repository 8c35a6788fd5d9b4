/* A native question or record is the parent of the type field at its offset. Where the tree is
 * not shown, those fields are left out, and the message's own node serves. */
#include "plugin.h"

static int question_type_field;
static int record_type_field;
static int undecoded_field;

void graft_handoff(void)
{
    question_type_field = proto_registrar_get_id_byname("dns.qry.type");
    record_type_field = proto_registrar_get_id_byname("dns.resp.type");
    undecoded_field = proto_registrar_get_id_byname("dns.undecoded.type");
}

static void collect(proto_node *node, void *points)
{
    const field_info *field = PNODE_FINFO(node);
    if (field != NULL &&
        (field->hfinfo->id == question_type_field || field->hfinfo->id == record_type_field)) {
        wmem_map_insert(points, GINT_TO_POINTER(field->start), node->parent);
    }
    proto_tree_children_foreach(node, collect, points);
}

/* One walk for all the records: a search for each would take quadratic time. */
wmem_map_t *graft_points(const dns_message *seen, packet_info *pinfo)
{
    wmem_map_t *points = wmem_map_new(pinfo->pool, g_direct_hash, g_direct_equal);
    proto_tree_children_foreach(seen->node, collect, points);
    return points;
}

/* Wireshark's note that it cannot decode the type is no longer true. */
static void hide_undecoded_note(proto_node *node, void *data)
{
    const field_info *field = PNODE_FINFO(node);
    if (field != NULL && field->hfinfo->id == undecoded_field) {
        proto_item_set_hidden(node->parent);
    }
    proto_tree_children_foreach(node, hide_undecoded_note, data);
}

proto_tree *graft_point(wmem_map_t *points, const dns_message *seen, const uridoa_rr *rr)
{
    int type_offset = seen->start + (int)(rr->owner.offset + rr->owner.length);
    proto_tree *native = wmem_map_lookup(points, GINT_TO_POINTER(type_offset));
    if (native == NULL || native == seen->node) {
        return seen->node;
    }
    proto_tree_children_foreach(native, hide_undecoded_note, NULL);
    return native;
}
