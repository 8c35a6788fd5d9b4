/* Records as one JSON object a line. There may be billions, so they are written as they come
 * rather than built as documents. */
#include "output/output.h"
#include "report/records.h"

/* Every string here is safe text already, so only these two need an escape. */
static void put_string(const char *text)
{
    put("\"");
    for (size_t plain = strcspn(text, "\"\\"); text[plain] != '\0';
         plain = 1 + strcspn(text + 1, "\"\\")) {
        put_bytes(text, plain);
        put("\\");
        text += plain;
    }
    put(text);
    put("\"");
}

static void put_key(const char *key)
{
    put(",\"");
    put(key);
    put("\":");
}

static void put_text_member(const char *key, const char *text)
{
    put_key(key);
    put_string(text);
}

static void put_number_member(const char *key, uint64_t number)
{
    put_key(key);
    put_number(number);
}

static void put_time_member(const char *key, uint64_t time)
{
    char text[TIME_TEXT_SIZE];
    put_text_member(key, time_format(time, text));
}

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

static void put_occurrence(const observation *seen, const uridoa_member *member)
{
    char text[ADDRESS_TEXT_SIZE];
    put("{\"frame\":");
    put_number(seen->stamp.frame);
    put_time_member("time", seen->stamp.time);
    put_text_member("src", address_format(&seen->route.source, text));
    put_number_member("src_port", seen->route.source_port);
    put_text_member("dst", address_format(&seen->route.destination, text));
    put_number_member("dst_port", seen->route.destination_port);
    put_text_member("transport", transport_names[seen->route.transport]);
    put_text_member("section", uridoa_section_name(member->rr.section, seen->message.opcode));
    put_text_member("security", uridoa_security_name(member->security));
}

static void put_row(const record_row *row)
{
    const uridoa_record *record = &row->record;
    char spare[URIDOA_MNEMONIC_SIZE];
    if (row->entry != NULL) {
        put("{\"count\":");
        put_number(row->entry->all.count);
        put_number_member("first_frame", row->entry->all.first_frame);
        put_time_member("first_seen", row->entry->first_time);
        put_time_member("last_seen", row->entry->last_time);
    } else {
        put_occurrence(row->seen, row->member);
    }
    put_number_member("ttl", record->rr.ttl);
    put_text_member("class", uridoa_class_name(record->rr.rr_class, spare));
    put_text_member("type", uridoa_type_name(record->rr.type, spare));
    uridoa_record_fields(record, row->member != NULL ? &row->member->choice : NULL, put_field,
                         (void *)record);
    put(",\"findings\":[");
    uridoa_findings findings = record->findings;
    for (uridoa_finding finding; uridoa_findings_take(&findings, &finding);) {
        put_string(uridoa_finding_describe(finding)->code);
        put(findings != 0 ? "," : "");
    }
    put("]}\n");
}

const records_format records_as_ndjson = {.put = put_row};
