#include "text/lines/json_answers.h"

#include "text/lines/tool_lines.h"

#include <jansson.h>
#include <string.h>

/* The DoH form of a member comes first. */
static const json_t *member(const json_t *object, const char *name, const char *other_name)
{
    const json_t *found = json_object_get(object, name);
    return found != NULL ? found : json_object_get(object, other_name);
}

static void add_record(const json_t *record, GQueue *lines)
{
    const char *owner = json_string_value(member(record, "name", "NAME"));
    const char *data = json_string_value(json_object_get(record, "data"));
    const char *hex = json_string_value(json_object_get(record, "RDATAHEX"));
    g_autofree char *middle = g_strdup_printf("%" JSON_INTEGER_FORMAT " TYPE%" JSON_INTEGER_FORMAT,
                                              json_integer_value(json_object_get(record, "TTL")),
                                              json_integer_value(member(record, "type", "TYPE")));
    g_autofree char *rdata =
        hex != NULL ? g_strdup_printf("\\# %zu %s", strlen(hex) / 2, hex) : g_strdup(data);
    /* What is missing makes a line that cannot be read, and so is reported. */
    tool_line_add(lines, owner != NULL ? owner : "", middle,
                  rdata != NULL ? g_strdelimit(rdata, "\n", ' ') : "");
}

size_t json_answer_read(const char *text, size_t size, GQueue *lines, uint16_t *rcode)
{
    static const char *const sections[][2] = {
        {"Answer", "answerRRs"}, {"Authority", "authorityRRs"}, {"Additional", "additionalRRs"}};
    json_error_t end;
    json_t *document = json_loadb(text, size, JSON_DISABLE_EOF_CHECK, &end);
    /* RFC 8427, section 3, pairs a response with its query. */
    const json_t *paired = json_object_get(document, "responseMessage");
    const json_t *answer = paired != NULL ? paired : document;
    bool is_answer = json_is_integer(member(answer, "Status", "QR")) ||
                     json_is_boolean(json_object_get(answer, "QR"));
    for (size_t row = 0; is_answer && row < G_N_ELEMENTS(sections); row++) {
        const json_t *records = member(answer, sections[row][0], sections[row][1]);
        for (size_t at = 0; at < json_array_size(records); at++) {
            add_record(json_array_get(records, at), lines);
        }
    }
    *rcode = (uint16_t)json_integer_value(member(answer, "Status", "RCODE"));
    json_decref(document);
    return is_answer ? (size_t)end.position : 0;
}
