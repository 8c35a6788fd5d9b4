#include "report/dump.h"

#include "base/words.h"
#include "output/output.h"
#include "report/record_words.h"

static void put_end(const address *host, uint16_t port)
{
    put_address(host);
    put(".");
    put_number(port);
}

static void put_endpoints(const observation *observed)
{
    const flow_tuple *tuple = &observed->tuple;
    /* The clock's part of the date and time is kept, to the microsecond. */
    put_time_part(observed->stamp.time, strlen("2026-01-01T"), strlen("00:00:00.000000"));
    put(address_is_ipv4(&tuple->source) ? " IP " : " IP6 ");
    put_end(&tuple->source, tuple->source_port);
    put(" > ");
    put_end(&tuple->destination, tuple->destination_port);
    put(tuple->transport == TRANSPORT_TCP ? ": [tcp] " : ": ");
}

static void put_mark(const uridoa_message *message, unsigned flag, const char *mark)
{
    if ((message->flags & flag) != 0) {
        put(mark);
    }
}

static void put_header(const observation *observed)
{
    const uridoa_message *message = &observed->message;
    bool response = observation_is_response(observed);
    char spare[URIDOA_MNEMONIC_SIZE];
    put_number(message->id);
    if (message->opcode != URIDOA_OPCODE_QUERY) {
        put_format(" %s", uridoa_opcode_name(message->opcode, spare));
    }
    if (response && message->rcode != URIDOA_RCODE_NOERROR) {
        put(" ");
        put_styled(STYLE_WARNING, uridoa_rcode_name(message->rcode, spare));
    }
    if (observed->tuple.transport ==
        TRANSPORT_LLMNR) { /* which has other flags (RFC 4795, 2.1.1) */
        put_mark(message, URIDOA_FLAG_TC, "|");
        put_mark(message, URIDOA_FLAG_AA, " [conflict]");
        put_mark(message, URIDOA_FLAG_RD, " [tentative]");
    } else if (response) {
        put_mark(message, URIDOA_FLAG_AA, "*");
        put((message->flags & URIDOA_FLAG_RA) != 0 ? "" : "-");
        put_mark(message, URIDOA_FLAG_TC, "|");
        put_mark(message, URIDOA_FLAG_AD, "$");
    } else {
        put_mark(message, URIDOA_FLAG_RD, "+");
        put_mark(message, URIDOA_FLAG_CD, "%");
    }
    for (uridoa_section section = URIDOA_ANSWER; response && section < URIDOA_SECTION_COUNT;
         section++) {
        put(section == URIDOA_ANSWER ? " " : "/");
        put_number(message->counts[section]);
    }
}

/* Leaves the last name in `name`. */
static void put_questions(const uridoa_message *message, uridoa_name *name)
{
    uridoa_position position = {0};
    uridoa_rr rr;
    for (unsigned left = message->counts[URIDOA_QUESTION];
         left > 0 && uridoa_message_next(message, &position, &rr); left--) {
        char text[URIDOA_NAME_TEXT_SIZE];
        uridoa_rr_owner(message, &rr, name);
        put(" ");
        put(uridoa_type_name(rr.type, text));
        put("? ");
        put(uridoa_name_format(name, text));
    }
}

static void put_record(const uridoa_record *record, const uridoa_member *member)
{
    g_autofree char *rdata = uridoa_record_format(record);
    g_autofree char *reading = say_doa_reading(record);
    put_format("%s ", say_type(record->rr.type).text);
    if (record->rr.type == URIDOA_TYPE_DOA && record->doa.data.length > DATA_SHOWN_MOST) {
        put_bytes(rdata, (size_t)(strrchr(rdata, ' ') - rdata));
        put_format(" <%s>", say_count(record->doa.data.length, "byte").text);
    } else {
        put(rdata);
    }
    if (reading != NULL) {
        put_format(" (%s)", reading);
    } else if (record->rr.type == URIDOA_TYPE_URI &&
               record->uri.encoding != URIDOA_ENCODING_STANDARD) {
        g_autofree char *meant = uridoa_uri_meant_target(record);
        put_format(" (meant: %s)", meant);
    }
    put_codes(" [", uridoa_record_findings(record), "]");
    put(uridoa_member_is_deleted(member) ? " [deleted]" : "");
}

void dump_put(const observation *observed, rendered *cache)
{
    uridoa_name asked;
    const uridoa_name *last = &asked;
    asked.length = 0;
    rendered_find(cache, observed);
    put_endpoints(observed);
    put_header(observed);
    put_questions(&observed->message, &asked);
    for (size_t at = 0; at < observed->member_count; at++) {
        const uridoa_member *member = &observed->members[at];
        char owner[URIDOA_NAME_TEXT_SIZE];
        put(member == observed->members ? " " : ", ");
        if (member->owner.length != last->length ||
            memcmp(member->owner.wire, last->wire, last->length) != 0) {
            last = &member->owner;
            put_format("%s ", uridoa_name_format(last, owner));
        }
        rendered_put(cache, observed, member, put_record);
    }
    if (observed->message.status != URIDOA_WHOLE) {
        put_styled(STYLE_WARNING,
                   observed->message.status == URIDOA_MALFORMED ? " [malformed]" : " [|domain]");
    }
    put(" (");
    put_number(observed->length);
    put(")\n");
}
