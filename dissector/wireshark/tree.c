/* DNS is found in the tree, but Wireshark builds one only if a filter, a column or a tap asks, and
 * then only with the fields that are asked for. A post-dissector's documented way to ask,
 * set_postdissector_wanted_hfids(), holds for the first pass alone: with tshark -2, on refiltering,
 * and for the packet list and most taps, we would silently find nothing. So we mark our few fields
 * ourselves, for as long as anybody looks at what we add. That rests on a public struct but on
 * undocumented behaviour; the tests with -2 and sharkd guard it. */
#include "plugin.h"

#include <epan/epan_dissect.h>
#include <epan/tap.h>

/* The protocols whose fields we add, and the taps that we feed. */
static const char *const protocol_names[] = {
    "uridoa", "uridoa.discovery", "_ws.expert", "_ws.malformed", "json", "xml",
    "png",    "image-gif",        "image-jfif"};
static const char *const tap_names[] = {"uridoa", "uridoa_eo", "expert", EXPORT_PDUS_TAP};

static const int *our_protocol;
static const header_field_info *protocols[G_N_ELEMENTS(protocol_names)];
static int taps[G_N_ELEMENTS(tap_names)];

/* Wireshark registers some of these after the handoff. */
static void find_watchers(void)
{
    for (size_t at = 0; at < G_N_ELEMENTS(protocols); at++) {
        protocols[at] = proto_registrar_get_byname(protocol_names[at]);
    }
    for (size_t at = 0; at < G_N_ELEMENTS(taps); at++) {
        taps[at] = find_tap_id(tap_names[at]);
    }
}

static bool is_tapped(void)
{
    for (size_t at = 0; at < G_N_ELEMENTS(taps); at++) {
        if (have_tap_listener(taps[at])) {
            return true;
        }
    }
    return false;
}

bool tree_is_wanted(proto_tree *tree)
{
    bool wanted = tree != NULL && (PTREE_DATA(tree)->visible || is_tapped());
    for (size_t at = 0; tree != NULL && !wanted && at < G_N_ELEMENTS(protocols); at++) {
        wanted = protocols[at] != NULL && protocols[at]->ref_type != HF_REF_TYPE_NONE;
    }
    return wanted;
}

static void prime(int field)
{
    header_field_info *info = field > 0 ? proto_registrar_get_nth((unsigned)field) : NULL;
    if (info != NULL &&
        (info->ref_type == HF_REF_TYPE_NONE || info->ref_type == HF_REF_TYPE_INDIRECT)) {
        info->ref_type = HF_REF_TYPE_DIRECT;
    }
}

/* Resetting a tree clears the marks of the fields that it has, and the packet's pool is emptied
 * just after that. */
static callback_result prime_again(wmem_allocator_t *pool, wmem_cb_event_t event, void *data)
{
    (void)pool;
    (void)event;
    (void)data;
    locate_visit_fields(prime);
    return FALSE;
}

void tree_keep_primed(packet_info *pinfo)
{
    wmem_register_callback(pinfo->pool, prime_again, NULL);
}

/* The filter is not known yet. Not every tap can ask for a tree itself. */
static void begin_dissection(epan_dissect_t *dissection)
{
    if (!proto_is_protocol_enabled(find_protocol_by_id(*our_protocol))) {
        return;
    }
    if (protocols[0] == NULL) {
        find_watchers();
    }
    locate_visit_fields(prime);
    if (dissection->tree == NULL && is_tapped()) {
        epan_t *session = dissection->session;
        epan_dissect_cleanup(dissection);
        epan_dissect_init(dissection, session, TRUE, FALSE);
    }
}

static void do_nothing(void)
{
}

static void end_dissection(epan_dissect_t *dissection)
{
    (void)dissection;
}

static void register_nothing(register_cb progress, void *data)
{
    (void)progress;
    (void)data;
}

void tree_register(const int *protocol)
{
    /* Wireshark calls each of these without a check. */
    static const epan_plugin hooks = {.init = do_nothing,
                                      .dissect_init = begin_dissection,
                                      .dissect_cleanup = end_dissection,
                                      .cleanup = do_nothing,
                                      .register_all_protocols = register_nothing,
                                      .register_all_handoffs = register_nothing,
                                      .register_all_tap_listeners = do_nothing,
                                      POST_INIT(do_nothing)};
    our_protocol = protocol;
    epan_register_plugin(&hooks);
}
