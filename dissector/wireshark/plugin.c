/* Registration, preferences, and the dissection of one packet. */
#include "plugin.h"

#include <epan/prefs.h>
#include <epan/tap.h>
#include <errno.h>
#include <string.h>
#if __has_include(<wsutil/plugins.h>)
#include <wsutil/plugins.h>
#endif

#define EXPORTED __attribute__((visibility("default")))

/* Each object adds a layer to the packet, and Wireshark takes 500 layers for a bug. */
enum { OBJECTS_PER_PACKET_MOST = 64 };

EXPORTED const char plugin_version[] = URIDOA_VERSION;
EXPORTED const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
EXPORTED const int plugin_want_minor = WIRESHARK_VERSION_MINOR;
EXPORTED void plugin_register(void);

static int protocol = UNREGISTERED;
static int statistics_tap;
static int export_tap;
static bool demanding_tree;

static uridoa_thresholds thresholds = {URIDOA_DEFAULT_LARGE_SIZE, URIDOA_DEFAULT_LARGE_TTL};
#if WIRESHARK_AT_LEAST(4, 4)
static bool dissect_objects = true;
#else
static gboolean dissect_objects = TRUE;
#endif

/* Wireshark 4.0 has no name for the type. The column is filled even when no tree is built. */
static void name_doa_in_info(packet_info *pinfo)
{
    static const char unnamed[] = "Unknown (259)";
    const char *info = col_get_text(pinfo->cinfo, COL_INFO);
    if (info == NULL || strstr(info, unnamed) == NULL || !locate_has_dns(pinfo)) {
        return;
    }
    g_autoptr(GString) text = g_string_new(info);
    g_string_replace(text, unnamed, "DOA", 0);
    col_clear_fence(pinfo->cinfo, COL_INFO);
    col_add_str(pinfo->cinfo, COL_INFO, text->str);
}

static void dissect_message(dns_message *seen, packet_info *pinfo, unsigned *objects)
{
    const uridoa_message *message = &seen->message;
    wmem_map_t *points = graft_points(seen, pinfo);
    uridoa_position position = {0};
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section == URIDOA_QUESTION;) {
        if (uridoa_rr_is_ours(message, &rr)) {
            fields_add_question(graft_point(points, seen, &rr), seen, &rr);
        }
    }
    seen->members = wmem_alloc(pinfo->pool, message->our_records * sizeof *seen->members);
    uridoa_message_members(message, &thresholds, seen->members);
    for (size_t at = 0; at < message->our_records; at++) {
        const uridoa_member *member = &seen->members[at];
        uridoa_record record;
        uridoa_member_decode(&record, message, member);
        proto_item *data = fields_add_record(graft_point(points, seen, &member->rr), pinfo, seen,
                                             &record, &member->choice);
        if (dissect_objects && uridoa_record_has_object(&record) &&
            *objects < OBJECTS_PER_PACKET_MOST) {
            *objects += media_dissect(data, pinfo, seen, &record);
        }
    }
}

/* Always returns 0, which keeps a packet without our types just as it was. */
static int dissect(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    (void)tvb;
    (void)data;
    name_doa_in_info(pinfo);
    if (tree == NULL) {
        return 0;
    }
    locate_keep_primed(pinfo);
    wmem_list_t *dns_messages = locate_messages(tree, pinfo);
    unsigned objects = 0;
    for (wmem_list_frame_t *each = dns_messages != NULL ? wmem_list_head(dns_messages) : NULL;
         each != NULL; each = wmem_list_frame_next(each)) {
        dns_message *seen = wmem_list_frame_data(each);
        dissect_message(seen, pinfo, &objects);
        /* One entry for each message, since the queue holds only 5000 for a packet. */
        if (!locate_is_quoted(pinfo)) {
            tap_queue_packet(statistics_tap, pinfo, seen);
            tap_queue_packet(export_tap, pinfo, seen);
        }
    }
    return 0;
}

/* tshark starts its -z reports after the last moment at which a plugin can ask for a tree, so
 * only its command line tells. */
static bool asks_for_expert_report(void)
{
    g_autofree char *words = NULL;
    gsize size = 0;
    if (!g_file_get_contents("/proc/self/cmdline", &words, &size, NULL)) {
        return false;
    }
    for (const char *word = words; word < words + size; word += strlen(word) + 1) {
        if (g_regex_match_simple("^(-\\w*z)?expert(,|$)", word, G_REGEX_RAW, 0)) {
            return true;
        }
    }
    return false;
}

/* Export Objects and the expert report do not ask for a tree, and without one we find nothing.
 * A listener that does no more than ask makes up for that. The GUI may open either at any time. */
static void begin_file(void)
{
    locate_keep_primed(NULL);
    bool wanted = have_tap_listener(export_tap) || asks_for_expert_report() ||
                  strcmp(program_invocation_short_name, "wireshark") == 0;
    if (wanted && !demanding_tree) {
        GString *error = register_tap_listener("frame", &demanding_tree, NULL,
                                               TL_REQUIRES_PROTO_TREE | TL_IS_DISSECTOR_HELPER,
                                               NULL, NULL, NULL, NULL);
        demanding_tree = error == NULL;
        if (error != NULL) {
            g_string_free(error, TRUE);
        }
    }
}

static void register_preferences(void)
{
    module_t *module = prefs_register_protocol(protocol, NULL);
    prefs_register_bool_preference(
        module, "dissect_objects", "Dissect inline DOA objects",
        "Hand JSON, XML, PNG, GIF and JPEG data to Wireshark's own dissectors.", &dissect_objects);
    prefs_register_uint_preference(module, "doa_large_size", "A DOA record is large above (bytes)",
                                   "The finding doa-large-ttl is for RDATA over this size.", 10,
                                   &thresholds.doa_large_size);
    prefs_register_uint_preference(
        module, "doa_large_ttl", "A large record's TTL is long above (seconds)",
        "The finding doa-large-ttl is for a TTL over this.", 10, &thresholds.doa_large_ttl);
}

static void register_protocol(void)
{
    protocol = proto_register_protocol("DNS URI and DOA records", "URI/DOA", "uridoa");
    fields_register(protocol);
    media_register(protocol);
    register_preferences();
    statistics_tap = statistics_register();
    export_tap = export_register(protocol);
    register_init_routine(begin_file);
    register_postdissector(register_dissector("uridoa", dissect, protocol));
}

static void register_handoff(void)
{
    locate_handoff();
    graft_handoff();
}

void plugin_register(void)
{
    static const proto_plugin dissector = {register_protocol, register_handoff};
    proto_register_plugin(&dissector);
}

#ifdef WS_PLUGIN_DESC_DISSECTOR
EXPORTED uint32_t plugin_describe(void);

uint32_t plugin_describe(void)
{
    return WS_PLUGIN_DESC_DISSECTOR;
}
#endif
