/* Registration, preferences, and the dissection of one packet. */
#include "plugin.h"

#include <epan/prefs.h>
#include <epan/tap.h>

#define EXPORTED __attribute__((visibility("default")))

#define SHORT_NAME "URI/DOA"

/* Each object adds a layer to the packet, and Wireshark takes 500 layers for a bug. */
enum { OBJECTS_PER_PACKET_MOST = 64 };

EXPORTED const char plugin_version[] = URIDOA_VERSION;
EXPORTED const int plugin_want_major = SERIES_MAJOR;
EXPORTED const int plugin_want_minor = SERIES_MINOR;
EXPORTED void plugin_register(void);

static int protocol = UNREGISTERED;
static int statistics_tap;
static int export_tap;

static uridoa_thresholds thresholds = {URIDOA_DEFAULT_LARGE_SIZE, URIDOA_DEFAULT_LARGE_TTL};
static preference_flag dissect_objects = true;
static preference_flag follow_clients = true;

static bool follows(void)
{
    return follow_clients && discovery_rows_are_enabled();
}

static void dissect_message(dns_message *located, packet_info *pinfo, unsigned *objects)
{
    const uridoa_message *message = &located->message;
    wmem_map_t *points = graft_points(located, pinfo);
    uridoa_position position = {0};
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section == URIDOA_QUESTION;) {
        if (uridoa_rr_is_ours(message, &rr)) {
            fields_add_question(graft_point(points, located, &rr), pinfo, located, &rr);
        }
    }
    located->members = wmem_alloc(pinfo->pool, message->our_records * sizeof *located->members);
    uridoa_message_members(message, &thresholds, located->members);
    uridoa_members_check_dates(message, located->members, (uint64_t)MAX(pinfo->abs_ts.secs, 0));
    for (size_t at = 0; at < message->our_records; at++) {
        const uridoa_member *member = &located->members[at];
        uridoa_record record;
        uridoa_member_decode(&record, message, member);
        proto_item *data = fields_add_record(graft_point(points, located, &member->rr), pinfo,
                                             located, &record, &member->choice);
        if (dissect_objects && uridoa_record_has_object(&record) &&
            *objects < OBJECTS_PER_PACKET_MOST) {
            *objects += media_dissect(data, pinfo, located, &record);
        }
    }
}

static void count(packet_info *pinfo, statistics_entry entry)
{
    tap_queue_packet(statistics_tap, pinfo, wmem_memdup(pinfo->pool, &entry, sizeof entry));
}

static void dissect_dns(proto_tree *tree, packet_info *pinfo)
{
    tree_keep_primed(pinfo);
    wmem_list_t *dns_messages = locate_messages(tree, pinfo);
    if (dns_messages == NULL) {
        return;
    }
    unsigned objects = 0;
    for (wmem_list_frame_t *each = wmem_list_head(dns_messages); each != NULL;
         each = wmem_list_frame_next(each)) {
        dns_message *located = wmem_list_frame_data(each);
        dissect_message(located, pinfo, &objects);
        /* One entry for each message, since the queue holds only 5000 for a packet. */
        if (!locate_is_quoted(pinfo)) {
            count(pinfo,
                  (statistics_entry){.located = located,
                                     .misses_endings = follows() && !PINFO_FD_VISITED(pinfo)});
            tap_queue_packet(export_tap, pinfo, located);
        }
    }
    graft_clear_colours(tree);
}

/* Always returns 0, which keeps a packet without our types just as it was. */
static int dissect(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    (void)data;
    bool has_dns = locate_has_dns(pinfo);
    bool is_following = follows();
    const GArray *endings =
        is_following && !PINFO_FD_VISITED(pinfo) ? following_take(tvb, pinfo, has_dns) : NULL;
    if (has_dns) {
        info_fill(pinfo);
    }
    if (!(has_dns || is_following) || !tree_is_wanted(tree)) {
        return 0;
    }
    pinfo->current_proto = SHORT_NAME;
    if (PINFO_FD_VISITED(pinfo)) {
        following_look_back();
    }
    if (has_dns) {
        dissect_dns(tree, pinfo);
    }
    discovery_rows_add(tree, tvb, pinfo);
    /* A discovery counts where it begins; but on the first pass, where its end is known. */
    const frame_notes *notes = PINFO_FD_VISITED(pinfo) ? following_notes(pinfo) : NULL;
    endings = notes != NULL ? notes->endings : endings;
    if (endings != NULL && endings->len > 0) {
        count(pinfo, (statistics_entry){.endings = endings});
    }
    return 0;
}

static void register_preferences(void)
{
    module_t *module = prefs_register_protocol(protocol, NULL);
    prefs_register_bool_preference(
        module, "follow_clients", "Follow clients to their targets",
        "Link each URI answer to the connections that follow it, and say why a discovery failed.",
        &follow_clients);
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
    protocol = proto_register_protocol("DNS URI and DOA records", SHORT_NAME, "uridoa");
    fields_register(protocol);
    experts_register(protocol);
    media_register(protocol);
    following_register(protocol);
    discovery_rows_register(protocol);
    register_preferences();
    statistics_tap = statistics_register();
    export_tap = export_register(protocol);
    export_pdus_register();

    /* Calling one that is a protocol in name only adds no layer, and so costs other packets less.
     */
    int in_name_only = proto_register_protocol_in_name_only("DNS URI and DOA post-dissector",
                                                            "URI/DOA post-dissector", "uridoa_post",
                                                            protocol, FT_PROTOCOL);
    register_postdissector(register_dissector("uridoa", dissect, in_name_only));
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
    tree_register(&protocol);
}

#ifdef WS_PLUGIN_DESC_DISSECTOR
EXPORTED uint32_t plugin_describe(void);

uint32_t plugin_describe(void)
{
    return WS_PLUGIN_DESC_DISSECTOR;
}
#endif
