/* Records as one JSON object a line. */
#include "output/ndjson.h"
#include "report/records.h"

static void put_field(const uridoa_field *field, void *context)
{
    const uridoa_record *record = context;
    const uridoa_field_info *info = uridoa_field_describe(field->id);
    put_key(info->key);
    switch (info->kind) {
    case URIDOA_VALUE_TEXT:
        put_string(field->text);
        break;
    case URIDOA_VALUE_NUMBER:
        put_number(field->number);
        break;
    case URIDOA_VALUE_BOOLEAN:
        put(field->number != 0 ? "true" : "false");
        break;
    case URIDOA_VALUE_FRACTION:
        put_format("%.15g", field->fraction);
        break;
    case URIDOA_VALUE_BYTES: {
        g_autofree char *base64 =
            g_base64_encode(record->bytes + field->range.offset, field->range.length);
        put_string(base64);
        break;
    }
    }
}

static void put_end(const char *key, const address *host, const char *port_key, uint16_t port)
{
    put_key(key);
    put("\"");
    put_address(host);
    put("\"");
    put_number_member(port_key, port);
}

static void put_packet(const record_row *row)
{
    const observation *observed = row->observed;
    put("{\"frame\":");
    put_number(observed->stamp.frame);
    if (row->place.is_line) {
        put(",\"time\":null,\"src\":null,\"dst\":null");
    } else {
        put_time_member("time", observed->stamp.time);
        put_end("src", &observed->tuple.source, "src_port", observed->tuple.source_port);
        put_end("dst", &observed->tuple.destination, "dst_port", observed->tuple.destination_port);
        put_word_member("transport", transport_names[observed->tuple.transport]);
    }
}

static void put_occurrence(const record_row *row)
{
    uridoa_findings out_of_date =
        uridoa_finding_bit(URIDOA_DNSSEC_EXPIRED) | uridoa_finding_bit(URIDOA_DNSSEC_NOT_YET_VALID);
    put_word_member("section",
                    uridoa_section_name(row->rr->section, row->observed->message.opcode));
    put_word_member("security", (row->member->confirmed & out_of_date) != 0
                                    ? signature_keys[SIGNATURE_INVALID]
                                    : uridoa_security_name(row->member->security));
}

static void put_distinct(const record_row *row)
{
    put("{\"count\":");
    put_number(row->entry->total.count);
    put_number_member("first_frame", row->entry->total.first_frame);
    if (row->place.is_line) {
        put(",\"first_seen\":null,\"last_seen\":null");
    } else {
        put_time_member("first_seen", row->entry->first_time);
        put_time_member("last_seen", row->entry->last_time);
    }
    put_word_member("signature", signature_keys[row->entry->signature]);
    put(record_table_is_anchored(row->entry) ? ",\"anchored\":true" : ",\"anchored\":false");
}

static void put_head(const record_row *row)
{
    (row->entry != NULL ? put_distinct : put_occurrence)(row);
    put_text_member("file", row->place.file);
    put_number_member(row->place.is_line ? "line" : "file_frame", row->place.number);
    if (row->deleted) {
        put(",\"deleted\":true");
    }
    put_number_member("ttl", row->rr->ttl);
}

static void put_body(const uridoa_record *record, const uridoa_member *member)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    put_text_member("class", uridoa_class_name(record->rr.rr_class, spare));
    put_text_member("type", uridoa_type_name(record->rr.type, spare));
    uridoa_record_fields(record, member != NULL ? &member->choice : NULL, put_field,
                         (void *)record);
    put(",\"findings\":[");
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        put_string(uridoa_finding_describe(finding)->code);
        put(uridoa_finding_set_is_empty(&findings) ? "" : ",");
    }
    put("]}\n");
}

const records_format records_as_ndjson = {
    .put_packet = put_packet, .put_head = put_head, .put_body = put_body, .with_choice = true};
