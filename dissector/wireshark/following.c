/* Hands each frame of the first pass to the tracer, and finds its notes again on any pass. */
#include "plugin.h"

#include <epan/conversation.h>
#include <wiretap/wtap.h>

enum { NANOSECONDS = 1000000000 };

static int protocol;
static annotations
    *annotated;        /* NULL until a file's first frame, and while the preference is off */
static uint32_t taken; /* the number that the annotations give the latest frame */

/* A read filter gives a dropped frame's number to the next. From then on, this array has the
 * number in the annotations for each of Wireshark's numbers, from `first_renumbered` on. */
static GArray *renumbered;
static uint32_t first_renumbered;

static void finish(void)
{
    if (annotated != NULL) {
        annotations_finish(annotated);
    }
}

static void forget(void)
{
    g_clear_pointer(&annotated, annotations_free);
    g_clear_pointer(&renumbered, g_array_unref);
    taken = 0;
}

void following_register(int registered)
{
    protocol = registered;
    register_postseq_cleanup_routine(finish);
    register_cleanup_routine(forget);
}

static uint32_t next_number(uint32_t shown)
{
    if (renumbered == NULL && shown <= taken) {
        renumbered = g_array_new(FALSE, TRUE, sizeof(uint32_t));
        first_renumbered = shown;
    }
    taken = MAX(taken + 1, shown);
    if (renumbered != NULL && shown >= first_renumbered) {
        g_array_set_size(renumbered, shown - first_renumbered + 1);
        g_array_index(renumbered, uint32_t, shown - first_renumbered) = taken;
    }
    return taken;
}

static uint32_t number_of(const packet_info *pinfo)
{
    if (renumbered == NULL || pinfo->num < first_renumbered) {
        return pinfo->num;
    }
    uint32_t index = pinfo->num - first_renumbered;
    return index < renumbered->len ? g_array_index(renumbered, uint32_t, index) : 0;
}

static int compare_numbers(const void *left, const void *right)
{
    uint32_t first = *(const uint32_t *)left;
    uint32_t second = *(const uint32_t *)right;
    return (first > second) - (first < second);
}

uint32_t following_shown_number(uint32_t frame)
{
    guint index = 0;
    if (renumbered == NULL || frame < first_renumbered) {
        return frame;
    }
    return g_array_binary_search(renumbered, &frame, compare_numbers, &index)
               ? first_renumbered + index
               : 0;
}

static conversation_t *conversation_of(packet_info *pinfo)
{
    return pinfo->ptype == PT_TCP || pinfo->ptype == PT_UDP ? find_conversation_pinfo(pinfo, 0)
                                                            : NULL;
}

/* Wiretap keeps its own table from plugins. It has taken PPP's direction off already. */
static uint32_t link_type_of(const packet_info *pinfo)
{
    static const struct {
        int encapsulation;
        uint32_t link_type;
    } links[] = {
        {WTAP_ENCAP_ETHERNET, 1},
        {WTAP_ENCAP_SLL, 113},
        {WTAP_ENCAP_SLL2, 276},
        {WTAP_ENCAP_RAW_IP, 101},
        {WTAP_ENCAP_RAW_IP4, 228},
        {WTAP_ENCAP_RAW_IP6, 229},
        {WTAP_ENCAP_NULL, 0},
        {WTAP_ENCAP_LOOP, 108},
        {WTAP_ENCAP_PPP, 9},
        {WTAP_ENCAP_PPP_WITH_PHDR, 9},
        {WTAP_ENCAP_PPP_ETHER, 51},
        {WTAP_ENCAP_CHDLC, 104},
        {WTAP_ENCAP_FDDI_BITSWAPPED, 10},
        {WTAP_ENCAP_IEEE_802_11, 105},
        {WTAP_ENCAP_IEEE_802_11_RADIOTAP, 127},
        {WTAP_ENCAP_PPI, 192},
        {WTAP_ENCAP_PFLOG, 117},
        {WTAP_ENCAP_NFLOG, 239},
        {WTAP_ENCAP_PKTAP, 258},
        {WTAP_ENCAP_USER2, 149},
        {WTAP_ENCAP_WIRESHARK_UPPER_PDU, 252},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(links); row++) {
        if (links[row].encapsulation == pinfo->rec->rec_header.packet_header.pkt_encap) {
            return links[row].link_type;
        }
    }
    return UINT16_MAX;
}

/* A conversation has the frame of its latest attempt. */
static void link_conversation(packet_info *pinfo, frame_notes *notes)
{
    conversation_t *flow =
        notes != NULL && notes->attempt.answer_frame != 0 ? conversation_of(pinfo) : NULL;
    if (flow != NULL) {
        notes->attempt.earlier = GPOINTER_TO_UINT(conversation_get_proto_data(flow, protocol));
        conversation_add_proto_data(flow, protocol, GUINT_TO_POINTER(notes->frame));
    }
}

const GArray *following_take(tvbuff_t *tvb, packet_info *pinfo, bool has_dns)
{
    annotated = annotated != NULL ? annotated : annotations_new();
    if (annotations_is_finished(annotated) || pinfo->rec->rec_type != REC_TYPE_PACKET) {
        return NULL;
    }
    uint32_t captured = tvb_captured_length(tvb);
    uint64_t time =
        (uint64_t)MAX(pinfo->abs_ts.secs, 0) * NANOSECONDS + (uint64_t)pinfo->abs_ts.nsecs;
    const GArray *ended =
        annotations_take(annotated, &(captured_frame){next_number(pinfo->num), link_type_of(pinfo),
                                                      time, tvb_get_ptr(tvb, 0, (int)captured),
                                                      captured, tvb_reported_length(tvb), has_dns});
    link_conversation(pinfo, annotations_find(annotated, taken));
    return ended;
}

void following_look_back(void)
{
    if (annotated != NULL) {
        annotations_look_back(annotated);
    }
}

const frame_notes *following_find(uint32_t frame)
{
    return annotated != NULL ? annotations_find(annotated, frame) : NULL;
}

const frame_notes *following_notes(const packet_info *pinfo)
{
    return following_find(number_of(pinfo));
}

/* The first packet of the latest attempt so far in this packet's conversation, or NULL. */
static const frame_notes *find_attempt(packet_info *pinfo)
{
    const frame_notes *own = following_notes(pinfo);
    if (annotated == NULL || (own != NULL && own->attempt.answer_frame != 0)) {
        return own;
    }
    conversation_t *flow = conversation_of(pinfo);
    const frame_notes *first =
        flow != NULL ? following_find(GPOINTER_TO_UINT(conversation_get_proto_data(flow, protocol)))
                     : NULL;
    while (first != NULL && first->frame > number_of(pinfo)) {
        first = following_find(first->attempt.earlier);
    }
    /* A UDP conversation never ends, so there only the tracer knows which packets belong. */
    return first != NULL && (pinfo->ptype == PT_TCP ||
                             (own != NULL && own->discovery_frame == first->discovery_frame))
               ? first
               : NULL;
}

/* An attempt that no login has told of in the end was a port check, or the like. */
const frame_notes *following_attempt(packet_info *pinfo)
{
    const frame_notes *first = find_attempt(pinfo);
    return first != NULL && (first->attempt.outcome != NULL || !PINFO_FD_VISITED(pinfo)) ? first
                                                                                         : NULL;
}

const frame_notes *following_login(const packet_info *pinfo, const frame_notes *notes)
{
    const frame_notes *login = notes != NULL ? annotations_find_login(annotated, notes) : NULL;
    return login != NULL && (login->is_told || !PINFO_FD_VISITED(pinfo)) ? login : NULL;
}

bool following_has_forgotten(const packet_info *pinfo)
{
    return annotated != NULL && annotations_has_forgotten(annotated, number_of(pinfo));
}
