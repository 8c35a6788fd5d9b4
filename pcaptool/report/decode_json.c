#include "report/decode_json.h"

#include "base/words.h"
#include "cursor.h"

typedef struct {
    const uridoa_record *record;
    json_t *fields;
} field_list;

static json_t *hex_json(const uint8_t *bytes, uridoa_range range)
{
    GString *text = g_string_sized_new(2 * (size_t)range.length);
    for (size_t at = range.offset; at < range_end(range); at++) {
        g_string_append_c(text, "0123456789abcdef"[bytes[at] >> 4]);
        g_string_append_c(text, "0123456789abcdef"[bytes[at] & 0xf]);
    }
    return json_take_string(g_string_free(text, FALSE));
}

/* What lies outside the RDATA, such as the owner, has no place. */
static json_t *with_place(json_t *object, const uridoa_record *record, uridoa_range range)
{
    uridoa_range rdata = record->rr.rdata;
    bool is_inside = range_is_within(range, rdata) && range_end(range) > 0;
    json_object_set_new(object, "offset",
                        is_inside ? json_count(range.offset - rdata.offset) : json_null());
    json_object_set_new(object, "length", is_inside ? json_count(range.length) : json_null());
    return object;
}

static void add_field(const uridoa_field *field, void *context)
{
    const field_list *list = context;
    const uridoa_field_info *info = uridoa_field_describe(field->id);
    json_t *value = json_field_value(field);
    json_t *item = with_place(json_pack("{ss ss}", "name", info->key, "label", info->label),
                              list->record, field->range);
    json_object_update_new(
        item, json_pack("{so ss? sb sb}", "value",
                        value != NULL ? value : hex_json(list->record->bytes, field->range),
                        "meaning", field->meaning, "part", field->part, "derived", field->derived));
    json_array_append_new(list->fields, item);
}

static json_t *faults_json(const uridoa_record *record)
{
    json_t *faults = json_array();
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        json_t *item = json_pack("{ss ss so}", "code", info->code, "severity",
                                 uridoa_severity_name(info->severity), "message",
                                 json_take_string(uridoa_record_explain(record, finding)));
        json_array_append_new(faults,
                              with_place(item, record, uridoa_record_culprit(record, finding)));
    }
    return faults;
}

json_t *decode_json(const uridoa_record *record, const uridoa_choice *choice)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    field_list list = {record, json_array()};
    uridoa_record_fields(record, choice, add_field, &list);
    return json_pack("{ss? ss ss so so so so}", "owner",
                     record->owner.length > 0 ? uridoa_name_format(&record->owner, owner) : NULL,
                     "class", say_class(record->rr.rr_class).text, "type",
                     say_type(record->rr.type).text, "hex",
                     hex_json(record->bytes, record->rr.rdata), "findings",
                     json_codes(uridoa_record_findings(record)), "faults", faults_json(record),
                     "fields", list.fields);
}
