#include "output/json.h"

#include "base/stamp.h"
#include "base/words.h"
#include "output/output.h"

static int put_part(const char *bytes, size_t size, void *context)
{
    (void)context;
    put_bytes(bytes, size);
    return 0;
}

void json_put(const json_t *document)
{
    json_dump_callback(document, put_part, NULL, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    put("\n");
}

void json_put_item(json_t *item, const char **separator)
{
    put(*separator);
    put("  ");
    json_dump_callback(item, put_part, NULL, JSON_REAL_PRECISION(15));
    json_decref(item);
    *separator = ",\n";
}

char *json_format_item(json_t *item)
{
    char *text = json_dumps(item, JSON_REAL_PRECISION(15));
    json_decref(item);
    return text;
}

void json_put_rest(json_t *members)
{
    put("\n], ");
    json_dump_callback(members, put_part, NULL, JSON_EMBED);
    put("}\n");
    json_decref(members);
}

json_t *json_count(uint64_t count)
{
    return json_integer((json_int_t)MIN(count, INT64_MAX));
}

json_t *json_time(uint64_t time)
{
    char text[TIME_TEXT_SIZE];
    return json_string(time_format(time, text));
}

json_t *json_codes(uridoa_finding_set findings)
{
    json_t *codes = json_array();
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        json_array_append_new(codes, json_string(uridoa_finding_describe(finding)->code));
    }
    return codes;
}

json_t *json_take_string(char *text)
{
    json_t *string = text != NULL ? json_string(text) : json_null();
    g_free(text);
    return string;
}

json_t *json_field_value(const uridoa_field *field)
{
    switch (uridoa_field_describe(field->id)->kind) {
    case URIDOA_VALUE_TEXT:
        return json_string(field->text);
    case URIDOA_VALUE_NUMBER:
        return json_count(field->number);
    case URIDOA_VALUE_BOOLEAN:
        return json_boolean(field->number);
    case URIDOA_VALUE_FRACTION:
        return json_real(field->fraction);
    default:
        return NULL;
    }
}

/* Bytes are left out, since the RDATA has them. */
static void add_field(const uridoa_field *field, void *object)
{
    json_t *value = json_field_value(field);
    if (value != NULL) {
        json_object_set_new(object, uridoa_field_describe(field->id)->key, value);
    }
}

json_t *json_record(const uridoa_record *record, const uridoa_choice *choice)
{
    json_t *object = json_pack("{ss ss}", "class", say_class(record->rr.rr_class).text, "type",
                               say_type(record->rr.type).text);
    uridoa_record_fields(record, choice, add_field, object);
    json_object_set_new(object, "findings", json_codes(uridoa_record_findings(record)));
    return object;
}

uint64_t json_count_at(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

const char *json_text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}
