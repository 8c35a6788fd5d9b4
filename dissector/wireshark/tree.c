/* DNS is found in the tree, but Wireshark builds one only if a filter, a column or a tap asks, and
 * then only with the fields that are asked for. A post-dissector's documented way to ask,
 * set_postdissector_wanted_hfids(), holds for the first pass alone: with tshark -2, on refiltering,
 * and for the packet list and most taps, we would silently find nothing. So there is one rule here:
 * while the protocol is enabled, every dissection has a tree with our few fields. Marking them
 * rests on a public struct but on undocumented behaviour; the tests with -2 and sharkd guard it. */
#include "plugin.h"

#include <epan/epan_dissect.h>

#if WIRESHARK_AT_LEAST(4, 2)
typedef bool callback_result;
#else
typedef gboolean callback_result;
#endif

static const int *our_protocol;

static void prime(int field)
{
    header_field_info *info = field > 0 ? proto_registrar_get_nth((unsigned)field) : NULL;
    if (info != NULL &&
        (info->ref_type == HF_REF_TYPE_NONE || info->ref_type == HF_REF_TYPE_INDIRECT)) {
        info->ref_type = HF_REF_TYPE_DIRECT;
    }
}

/* Resetting a tree clears the marks, and the packet's pool is emptied just after that. */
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

static void begin_dissection(epan_dissect_t *dissection)
{
    if (!proto_is_protocol_enabled(find_protocol_by_id(*our_protocol))) {
        return;
    }
    locate_visit_fields(prime);
    if (dissection->tree == NULL) {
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
                                      .post_init = do_nothing,
                                      .dissect_init = begin_dissection,
                                      .dissect_cleanup = end_dissection,
                                      .cleanup = do_nothing,
                                      .register_all_protocols = register_nothing,
                                      .register_all_handoffs = register_nothing,
                                      .register_all_tap_listeners = do_nothing};
    our_protocol = protocol;
    epan_register_plugin(&hooks);
}
