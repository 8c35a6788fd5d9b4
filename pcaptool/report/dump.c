#include "report/dump.h"

#include "output/output.h"
#include "output/words.h"
#include "report/records.h"

/* Inline data beyond this many bytes is shown by its size. */
enum { DATA_SHOWN_MOST = 96 };

static void put_endpoints(const observation *seen)
{
    const route *way = &seen->route;
    char time[TIME_TEXT_SIZE];
    char source[ADDRESS_TEXT_SIZE];
    char destination[ADDRESS_TEXT_SIZE];
    put_format("%.15s %s %s.%u > %s.%u:%s ",
               time_format(seen->stamp.time, time) + strlen("0000-00-00T"),
               address_is_ipv4(&way->source) ? "IP" : "IP6", address_format(&way->source, source),
               way->source_port, address_format(&way->destination, destination),
               way->destination_port, way->transport == TRANSPORT_TCP ? " [tcp]" : "");
}

static const char *mark(const uridoa_message *message, unsigned flag, const char *if_set,
                        const char *if_clear)
{
    return (message->flags & flag) != 0 ? if_set : if_clear;
}

static void put_header(const observation *seen)
{
    const uridoa_message *message = &seen->message;
    char spare[URIDOA_MNEMONIC_SIZE];
    put_number(message->id);
    if (message->opcode != URIDOA_OPCODE_QUERY) {
        put_format(" %s", uridoa_opcode_name(message->opcode, spare));
    }
    if (!observation_is_response(seen)) {
        put_format("%s%s", mark(message, URIDOA_FLAG_RD, "+", ""),
                   mark(message, URIDOA_FLAG_CD, "%", ""));
        return;
    }
    if (message->rcode != URIDOA_RCODE_NOERROR) {
        put(" ");
        put_styled(STYLE_WARNING, uridoa_rcode_name(message->rcode, spare));
    }
    put_format("%s%s%s%s %u/%u/%u", mark(message, URIDOA_FLAG_AA, "*", ""),
               mark(message, URIDOA_FLAG_RA, "", "-"), mark(message, URIDOA_FLAG_TC, "|", ""),
               mark(message, URIDOA_FLAG_AD, "$", ""), message->counts[URIDOA_ANSWER],
               message->counts[URIDOA_AUTHORITY], message->counts[URIDOA_ADDITIONAL]);
}

/* Leaves the last name in `name`. */
static void put_questions(const uridoa_message *message, uridoa_name *name)
{
    uridoa_position position = {0};
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section == URIDOA_QUESTION;) {
        char text[URIDOA_NAME_TEXT_SIZE];
        uridoa_rr_owner(message, &rr, name);
        put_format(" %s? %s", say_type(rr.type).text, uridoa_name_format(name, text));
    }
}

/* Base64 tells a reader nothing, so what it holds is put after it. */
static void put_reading(const uridoa_field *field, void *context)
{
    (void)context;
    bool short_text = field->id == URIDOA_FIELD_DATA_TEXT && field->range.length <= DATA_SHOWN_MOST;
    if (short_text || field->id == URIDOA_FIELD_DATA_URI || field->id == URIDOA_FIELD_HANDLE) {
        put_format(" (%s)", field->text);
    } else if (field->id == URIDOA_FIELD_MEANT_TARGET) {
        put_format(" (meant: %s)", field->text);
    }
}

static void put_record(const uridoa_record *record)
{
    g_autofree char *rdata = uridoa_record_format(record);
    put_format("%s ", say_type(record->rr.type).text);
    if (record->rr.type == URIDOA_TYPE_DOA && record->doa.data.length > DATA_SHOWN_MOST) {
        put_bytes(rdata, (size_t)(strrchr(rdata, ' ') - rdata));
        put_format(" <%s>", say_count(record->doa.data.length, "byte").text);
    } else {
        put(rdata);
    }
    uridoa_record_fields(record, NULL, put_reading, NULL);
    put_codes(" [", record->findings, "]");
}

void dump_put(const observation *seen, const catalog *known)
{
    uridoa_name last = {0};
    put_endpoints(seen);
    put_header(seen);
    put_questions(&seen->message, &last);
    for (size_t at = 0; at < seen->member_count; at++) {
        uridoa_record record;
        char owner[URIDOA_NAME_TEXT_SIZE];
        catalog_decode_member(known, seen, &seen->members[at], &record);
        put(at == 0 ? " " : ", ");
        if (!uridoa_name_equal(&record.owner, &last)) {
            last = record.owner;
            put_format("%s ", uridoa_name_format(&last, owner));
        }
        put_record(&record);
    }
    if (seen->message.status != URIDOA_WHOLE) {
        put_styled(STYLE_WARNING,
                   seen->message.status == URIDOA_MALFORMED ? " [malformed]" : " [|domain]");
    }
    put_format(" (%" G_GUINT32_FORMAT ")\n", seen->length);
}
