/* A native question or record is the parent of the type field at its offset. Where the tree is
 * not shown, those fields are left out, and the message's own node serves. */
#include "plugin.h"

#include <epan/expert.h>
#include <string.h>

static int question_type_field;
static int srv_target_field;
static int record_type_field;
static int undecoded_field;

void graft_handoff(void)
{
    question_type_field = proto_registrar_get_id_byname("dns.qry.type");
    record_type_field = proto_registrar_get_id_byname("dns.resp.type");
    srv_target_field = proto_registrar_get_id_byname("dns.srv.target");
    undecoded_field = proto_registrar_get_id_byname("dns.undecoded.type");
}

static bool is_field(const proto_node *node, int id)
{
    return PNODE_FINFO(node) != NULL && PNODE_FINFO(node)->hfinfo->id == id;
}

static bool is_type_field(const proto_node *node)
{
    return is_field(node, question_type_field) || is_field(node, record_type_field);
}

static void collect(proto_node *node, void *points)
{
    if (is_type_field(node)) {
        wmem_map_insert(points, GINT_TO_POINTER(PNODE_FINFO(node)->start), node->parent);
    }
    proto_tree_children_foreach(node, collect, points);
}

/* One walk for all the records: a search for each would take quadratic time. */
wmem_map_t *graft_points(const dns_message *located, packet_info *pinfo)
{
    wmem_map_t *points = wmem_map_new(pinfo->pool, g_direct_hash, g_direct_equal);
    proto_tree_children_foreach(located->node, collect, points);
    return points;
}

/* Wireshark's note that it cannot decode the type is no longer true. */
static void hide_undecoded_note(proto_node *node, void *data)
{
    if (is_field(node, undecoded_field)) {
        proto_item_set_hidden(node->parent);
    }
    proto_tree_children_foreach(node, hide_undecoded_note, data);
}

/* The row is also the record's key in tshark's JSON, so it gets only what 4.4 has there too. */
static void name_doa(proto_tree *native)
{
    static const char unnamed[] = "type " UNNAMED_DOA ",";
    const item_label_t *label = PNODE_FINFO(native)->rep;
    const char *place = label != NULL ? g_strrstr(label->representation, unnamed) : NULL;
    if (place == NULL) {
        return;
    }
    g_autofree char *named =
        g_strdup_printf("%.*stype DOA,%s", (int)(place - label->representation),
                        label->representation, place + strlen(unnamed));
    proto_item_set_text(native, "%s", named);
    for (proto_node *child = native->first_child; child != NULL; child = child->next) {
        if (is_type_field(child)) {
            proto_item_set_text(child, "Type: DOA (%d)", URIDOA_TYPE_DOA);
        }
    }
}

proto_tree *graft_point(wmem_map_t *points, const dns_message *located, const uridoa_rr *rr)
{
    int type_offset = located->start + (int)(rr->owner.offset + rr->owner.length);
    proto_tree *native = wmem_map_lookup(points, GINT_TO_POINTER(type_offset));
    if (native == NULL || native == located->node) {
        return located->node;
    }
    proto_tree_children_foreach(native, hide_undecoded_note, NULL);
    if (rr->type == URIDOA_TYPE_DOA) {
        name_doa(native);
    }
    return native;
}

bool graft_has_uri_fields(proto_tree *point)
{
    const proto_node *child = point->first_child;
    while (child != NULL && !is_field(child, srv_target_field)) {
        child = child->next;
    }
    return child != NULL;
}

/* An expert item colours all the rows above it, even when it is hidden. Sets `*shown` if one that
 * is not hidden lies beneath the node. */
static void clear_colour(proto_node *node, void *shown)
{
    field_info *field = PNODE_FINFO(node);
    if (field == NULL || proto_item_is_hidden(node)) {
        return;
    }
    bool beneath = strcmp(field->hfinfo->abbrev, "_ws.expert") == 0;
    proto_tree_children_foreach(node, clear_colour, &beneath);
    if (!beneath &&
        FI_GET_FLAG(field, PI_SEVERITY_MASK | PI_GROUP_MASK) == (PI_NOTE | PI_UNDECODED)) {
        FI_RESET_FLAG(field, PI_SEVERITY_MASK | PI_GROUP_MASK);
    }
    *(bool *)shown |= beneath;
}

void graft_clear_colours(proto_tree *tree)
{
    if (PTREE_DATA(tree)->visible) {
        proto_tree_children_foreach(tree, clear_colour, &(bool){false});
    }
}
