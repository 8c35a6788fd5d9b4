/* The parts of the Wireshark plugin. Wireshark has no table to hang a record type on, so this is
 * a post-dissector: it finds each DNS message in the finished tree, hands its bytes to the
 * decoder, and grafts the decoder's fields under the native records. */
#ifndef WIRESHARK_PLUGIN_H
#define WIRESHARK_PLUGIN_H

#include "annotations.h"
#include "versions.h"

#include <uridoa/uridoa.h>

/* A DNS message that involves our types. It lives in the packet's memory pool. */
typedef struct {
    uridoa_message message;
    uridoa_member *members;
    tvbuff_t *source; /* that holds it: the frame, or reassembled or decrypted bytes */
    int start;        /* within that */
    const field_info *native;
    proto_node *node; /* that of `native` */
} dns_message;

/* tree.c: has Wireshark build what we need, while anybody looks at what we add */
void tree_register(const int *protocol);
bool tree_is_wanted(proto_tree *tree);
void tree_keep_primed(packet_info *pinfo);

/* locate.c: finds DNS in the tree that Wireshark has built */
void locate_handoff(void);
void locate_visit_fields(void (*visit)(int field)); /* those that it needs */
bool locate_has_dns(const packet_info *pinfo);
bool locate_is_quoted(const packet_info *pinfo); /* in an ICMP error */
/* A list of dns_message, or NULL for none. */
wmem_list_t *locate_messages(proto_tree *tree, packet_info *pinfo);

/* graft.c: finds the native record that our subtree goes under */
void graft_handoff(void);
wmem_map_t *graft_points(const dns_message *located, packet_info *pinfo);
proto_tree *graft_point(wmem_map_t *points, const dns_message *located, const uridoa_rr *rr);
bool graft_has_uri_fields(proto_tree *point); /* as Wireshark's own, from 4.4 on */
void graft_clear_colours(proto_tree *tree);   /* of the notes that graft_point() has hid */

/* summary.c: a record in a few words of ASCII, and its owner as Wireshark spells it */
const char *summary_of(const uridoa_record *record, wmem_allocator_t *pool);
const char *summary_of_owner(const uridoa_message *message, const uridoa_rr *rr,
                             wmem_allocator_t *pool);

/* info.c: adds the summaries to the Info column. It needs no tree. */
void info_fill(packet_info *pinfo);

/* experts.c: the decoder's findings as Wireshark's */
void experts_register(int protocol);
typedef struct {
    tvbuff_t *source;
    int start;
    int length;
} byte_span;
void experts_add_finding(proto_tree *tree, packet_info *pinfo, byte_span culprit,
                         uridoa_finding finding, const char *message, const char *remedy);
void experts_add(proto_tree *tree, packet_info *pinfo, const dns_message *located,
                 const uridoa_record *record);

/* fields.c: the decoder's fields as Wireshark's */
void fields_register(int registered);
void fields_add_question(proto_tree *parent, packet_info *pinfo, const dns_message *located,
                         const uridoa_rr *question);
/* Returns the item of a DOA record's data, or NULL. */
proto_item *fields_add_record(proto_tree *parent, packet_info *pinfo, const dns_message *located,
                              const uridoa_record *record, const uridoa_choice *choice);

/* following.c: the tracer, behind Wireshark's passes. Frames are numbered as in annotations.h. */
void following_register(int registered);
/* For the first pass. Returns the discoveries that have just ended, as noted_ending; or NULL. */
const GArray *following_take(tvbuff_t *tvb, packet_info *pinfo, bool has_dns);
/* For any later pass, before its notes are read. */
void following_look_back(void);
const frame_notes *following_find(uint32_t frame);
const frame_notes *following_notes(const packet_info *pinfo);
/* The notes on the first packet of the attempt that this packet is of, or NULL. */
const frame_notes *following_attempt(packet_info *pinfo);
/* The notes on the first packet of the login that `notes` are of, or NULL. */
const frame_notes *following_login(const packet_info *pinfo, const frame_notes *notes);
bool following_has_forgotten(const packet_info *pinfo);
uint32_t following_shown_number(uint32_t frame); /* Wireshark's; 0 if a read filter dropped it */

/* discovery_rows.c: those notes in the tree */
void discovery_rows_register(int parent);
bool discovery_rows_are_enabled(void);
void discovery_rows_add(proto_tree *tree, tvbuff_t *tvb, packet_info *pinfo);
void discovery_rows_add_to_record(proto_tree *tree, packet_info *pinfo, const dns_message *located,
                                  const uridoa_record *record);

/* media.c: hands inline DOA objects to Wireshark's own dissectors. False if none fits. */
void media_register(int protocol);
bool media_dissect(proto_item *data, packet_info *pinfo, const dns_message *located,
                   const uridoa_record *record);

/* statistics.c: a tap. Each entry has a message, or else what discoveries add to a packet. */
typedef struct {
    const dns_message *located;
    const GArray *endings;
    bool misses_endings; /* as on the first pass, which ends before the last discoveries do */
} statistics_entry;
int statistics_register(void);

/* export_pdus.c: a tap for all DNS */
#define EXPORT_PDUS_TAP "dns-messages"
void export_pdus_register(void);
bool export_pdus_is_wanted(void);
void export_pdus_add(packet_info *pinfo, const dns_message *located, size_t size, bool mdns);

/* export.c: a tap, whose data is a dns_message */
int export_register(int protocol);

#endif
