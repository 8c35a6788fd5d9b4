/* The parts of the Wireshark plugin. Wireshark has no table to hang a record type on, so this is
 * a post-dissector: it finds each DNS message in the finished tree, hands its bytes to the
 * decoder, and grafts the decoder's fields under the native records. */
#ifndef WIRESHARK_PLUGIN_H
#define WIRESHARK_PLUGIN_H

#include <epan/packet.h>
#include <uridoa/uridoa.h>
#include <ws_version.h>

#define WIRESHARK_AT_LEAST(major, minor)                                                           \
    (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= (major)*100 + (minor))

/* What an id of a field, subtree or expert item must be before it is registered. */
#define UNREGISTERED (WIRESHARK_AT_LEAST(4, 4) ? 0 : -1)

/* A DNS message that involves our types. It lives in the packet's memory pool. */
typedef struct {
    uridoa_message message;
    uridoa_member *members;
    tvbuff_t
        *source; /* the data source that holds it: the frame, or reassembled or decrypted bytes */
    int start;   /* within that */
    const field_info *native;
    proto_node *node; /* that of `native` */
} dns_message;

/* locate.c: finds DNS in the tree that Wireshark has built */
void locate_handoff(void);
void locate_keep_primed(packet_info *pinfo); /* NULL outside a packet */
bool locate_has_dns(const packet_info *pinfo);
bool locate_is_quoted(const packet_info *pinfo); /* in an ICMP error */
wmem_list_t *locate_messages(proto_tree *tree,
                             packet_info *pinfo); /* of dns_message; NULL for none */

/* graft.c: finds the native record that our subtree goes under */
void graft_handoff(void);
wmem_map_t *graft_points(const dns_message *seen, packet_info *pinfo);
proto_tree *graft_point(wmem_map_t *points, const dns_message *seen, const uridoa_rr *rr);

/* fields.c: the decoder's fields and findings as Wireshark's */
void fields_register(int registered);
void fields_add_question(proto_tree *parent, const dns_message *seen, const uridoa_rr *question);
/* Returns the item of a DOA record's data, or NULL. */
proto_item *fields_add_record(proto_tree *parent, packet_info *pinfo, const dns_message *seen,
                              const uridoa_record *record, const uridoa_choice *choice);

/* media.c: hands inline DOA objects to Wireshark's own dissectors. False if none fits. */
void media_register(int protocol);
bool media_dissect(proto_item *data, packet_info *pinfo, const dns_message *seen,
                   const uridoa_record *record);

/* statistics.c, export.c: taps, whose data is a dns_message */
int statistics_register(void);
int export_register(int protocol);

#endif
