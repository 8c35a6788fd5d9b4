#include "uridoa/message.h"

#include "name_walk.h"
#include "rdata.h"
#include "uridoa/registry.h"

enum {
    QUESTION_FIXED_SIZE = 4,
    RECORD_FIXED_SIZE = 10,
    OPCODE_SHIFT = 11,
    OPCODE_MASK = 0xf,
    RCODE_BITS = 4,
    RCODE_MASK = 0xf,
    EDNS_RCODE_SHIFT = 24,
    EDNS_DNSSEC_OK = 0x8000,
    MDNS_CLASS_MASK = 0x7fff,
    POINTER_TO_QUESTION = NAME_POINTER_TAG << 8 | URIDOA_HEADER_SIZE,
};

/* Reads what follows an entry's owner, which began at `start`. */
static inline bool read_fields(cursor *in, size_t start, bool mdns, uridoa_rr *rr)
{
    rr->owner = range_between(start, in->at);
    if (rr->section == URIDOA_QUESTION) {
        cursor fixed = cursor_split(in, QUESTION_FIXED_SIZE);
        rr->type = cursor_u16(&fixed);
        rr->rr_class = cursor_u16(&fixed);
        rr->ttl = 0;
        rr->rdata = cursor_range(in, 0);
    } else {
        cursor fixed = cursor_split(in, RECORD_FIXED_SIZE);
        rr->type = cursor_u16(&fixed);
        rr->rr_class = cursor_u16(&fixed);
        rr->ttl = cursor_u32(&fixed);
        rr->rdata = cursor_range(in, cursor_u16(&fixed));
    }
    if (mdns && rr->type != URIDOA_TYPE_OPT) {
        rr->rr_class &= MDNS_CLASS_MASK;
    }
    rr->whole = range_between(start, in->at);
    return !in->failed;
}

/* Most owners are a pointer to the first question's name, which has been checked already. Most
 * others have no pointer: that name itself, and the root, which EDNS uses. */
static inline const char *check_owner(cursor *in)
{
    cursor ahead = *in;
    if (in->at > URIDOA_HEADER_SIZE && cursor_u16(&ahead) == POINTER_TO_QUESTION) {
        *in = ahead;
        return NULL;
    }
    ahead = *in;
    if (name_skip_labels(&ahead) == 0 && ahead.at - in->at <= URIDOA_NAME_MAX) {
        *in = ahead;
        return NULL;
    }
    return name_walk(in, NULL);
}

static inline bool is_our_type(uint16_t type)
{
    return type == URIDOA_TYPE_URI || type == URIDOA_TYPE_DOA;
}

bool uridoa_rr_is_ours(const uridoa_message *message, const uridoa_rr *rr)
{
    if (rr->section == URIDOA_QUESTION) {
        return is_our_type(rr->type);
    }
    if (rr->type == URIDOA_TYPE_NAPTR) {
        return naptr_has_flag_d(message->bytes, rr->rdata);
    }
    bool placeholder = message->opcode == URIDOA_OPCODE_UPDATE && rr->rdata.length == 0 &&
                       (rr->rr_class == URIDOA_CLASS_ANY || rr->rr_class == URIDOA_CLASS_NONE);
    return is_our_type(rr->type) && !placeholder;
}

static inline void note_question(uridoa_message *message, uint16_t type)
{
    if (!message->has_question) {
        message->has_question = true;
        message->question_type = type;
    }
    if (is_our_type(type)) {
        message->our_questions++;
    }
}

static inline void note_record(uridoa_message *message, uridoa_rr rr)
{
    if (rr.type == URIDOA_TYPE_OPT) {
        message->dnssec_ok = (rr.ttl & EDNS_DNSSEC_OK) != 0;
        message->rcode =
            (uint16_t)(rr.ttl >> EDNS_RCODE_SHIFT << RCODE_BITS | (message->flags & RCODE_MASK));
    } else if (is_our_type(rr.type) || rr.type == URIDOA_TYPE_NAPTR) {
        message->has_naptr |= rr.type == URIDOA_TYPE_NAPTR;
        if (uridoa_rr_is_ours(message, &rr)) {
            message->our_records++;
        }
    } else if (rr.type == URIDOA_TYPE_RRSIG) {
        message->has_signatures = true;
    } else if (rr.section == URIDOA_AUTHORITY) {
        message->authority_has_ns |= rr.type == URIDOA_TYPE_NS;
        message->authority_has_soa |= rr.type == URIDOA_TYPE_SOA;
    }
}

/* Stops at the first break, which sets either `message->fault` or `in->failed`. */
static inline bool walk_section(uridoa_message *message, cursor *in, uridoa_section section)
{
    for (unsigned left = message->counts[section]; left > 0; left--) {
        size_t start = in->at;
        uridoa_rr rr = {.section = section};
        const char *fault = check_owner(in);
        if (fault != NULL || !read_fields(in, start, message->mdns, &rr)) {
            message->fault = fault;
            return false;
        }
        if (section == URIDOA_QUESTION) {
            note_question(message, rr.type);
        } else {
            note_record(message, rr);
        }
        if (start == URIDOA_HEADER_SIZE) {
            message->first_owner_size = (uint8_t)rr.owner.length;
        }
        message->end = (uint32_t)in->at;
    }
    return true;
}

static inline bool walk(uridoa_message *message, cursor *in)
{
    cursor header = cursor_split(in, URIDOA_HEADER_SIZE);
    if (header.failed) {
        return false;
    }
    message->id = cursor_u16(&header);
    message->flags = cursor_u16(&header);
    message->opcode = message->flags >> OPCODE_SHIFT & OPCODE_MASK;
    message->rcode = message->flags & RCODE_MASK;
    for (int section = 0; section < URIDOA_SECTION_COUNT; section++) {
        message->counts[section] = cursor_u16(&header);
    }
    message->end = URIDOA_HEADER_SIZE;
    return walk_section(message, in, URIDOA_QUESTION) && walk_section(message, in, URIDOA_ANSWER) &&
           walk_section(message, in, URIDOA_AUTHORITY) &&
           walk_section(message, in, URIDOA_ADDITIONAL);
}

__attribute__((flatten)) uridoa_status uridoa_message_open(uridoa_message *message,
                                                           const uint8_t *bytes, size_t captured,
                                                           size_t length, bool mdns)
{
    /* A zone file can hold a record whose RDATA alone fills a message. To report that, the walk
     * takes one header and one record's head more than the protocol allows. */
    enum { RECORD_HEAD_MOST = URIDOA_NAME_MAX + 10 };
    size_t size =
        MIN(MIN(captured, length), URIDOA_MESSAGE_MAX + URIDOA_HEADER_SIZE + RECORD_HEAD_MOST);
    cursor in = cursor_over(bytes, size);
    *message = (uridoa_message){.bytes = bytes, .mdns = mdns};
    if (walk(message, &in)) {
        message->status = URIDOA_WHOLE;
    } else if (message->fault != NULL) {
        message->status = URIDOA_MALFORMED;
    } else if (captured < length && length >= URIDOA_HEADER_SIZE) {
        message->status = URIDOA_CUT_SHORT;
    } else {
        message->status = URIDOA_MALFORMED;
        message->fault = message->end == 0
                             ? "it is shorter than the 12-byte header"
                             : "it has fewer questions or records than its header says";
    }
    return message->status;
}

bool uridoa_message_is_transfer(const uridoa_message *message)
{
    /* The messages after a transfer's first may leave the question out (RFC 5936, 2.2.1). */
    return (message->has_question ? message->question_type == URIDOA_TYPE_AXFR ||
                                        message->question_type == URIDOA_TYPE_IXFR
                                  : !message->mdns && message->counts[URIDOA_ANSWER] > 0) &&
           (message->flags & URIDOA_FLAG_QR) != 0;
}

bool uridoa_message_is_referral(const uridoa_message *message)
{
    return message->authority_has_ns && !message->authority_has_soa &&
           (message->flags & URIDOA_FLAG_AA) == 0;
}

bool uridoa_message_is_complete(const uridoa_message *message)
{
    return message->status == URIDOA_WHOLE && (message->flags & URIDOA_FLAG_TC) == 0;
}

bool uridoa_message_next(const uridoa_message *message, uridoa_position *position, uridoa_rr *rr)
{
    size_t start = MAX(position->offset, URIDOA_HEADER_SIZE);
    if (start >= message->end) {
        return false;
    }
    while (position->index == message->counts[position->section]) {
        position->section++;
        position->index = 0;
    }
    cursor in = cursor_within(message->bytes, range_between(start, message->end));
    if (start == URIDOA_HEADER_SIZE) {
        cursor_skip(&in, message->first_owner_size);
    } else {
        cursor_skip(&in, name_skip_labels(&in) != 0); /* a pointer's second byte */
    }
    rr->section = (uridoa_section)position->section;
    read_fields(&in, start, message->mdns, rr);
    position->offset = (uint32_t)in.at;
    position->index++;
    return true;
}

void uridoa_rr_owner(const uridoa_message *message, const uridoa_rr *rr, uridoa_name *owner)
{
    cursor in = cursor_within(message->bytes, rr->owner);
    cursor ahead = in;
    if (rr->owner.offset == URIDOA_HEADER_SIZE || cursor_u16(&ahead) == POINTER_TO_QUESTION) {
        name_copy_lower(owner, message->bytes + URIDOA_HEADER_SIZE, message->first_owner_size);
    } else {
        owner->length = 0;
        name_walk(&in, owner);
        uridoa_name_lower(owner);
    }
}

bool uridoa_rr_denies(const uridoa_message *message, const uridoa_rr *rr, uint16_t type)
{
    cursor in = cursor_within(message->bytes, rr->rdata);
    if (rr->type != URIDOA_TYPE_NSEC || rr->section == URIDOA_QUESTION ||
        name_walk(&in, NULL) != NULL) {
        return false;
    }
    while (cursor_left(&in) > 0) {
        uint8_t window = cursor_u8(&in);
        cursor bitmap = cursor_split(&in, cursor_u8(&in));
        cursor_skip(&bitmap, (type & UINT8_MAX) / 8);
        if (window == type >> 8 && (cursor_u8(&bitmap) & 0x80 >> type % 8) != 0) {
            return false;
        }
    }
    return !in.failed;
}

const char *uridoa_section_name(uridoa_section section, uint16_t opcode)
{
    static const char *const names[][URIDOA_SECTION_COUNT] = {
        {"question", "answer", "authority", "additional"},
        {"zone", "prerequisite", "update", "additional"},
    };
    return names[opcode == URIDOA_OPCODE_UPDATE][section];
}
