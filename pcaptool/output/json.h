/* Jansson, as the reports use it. */
#ifndef OUTPUT_JSON_H
#define OUTPUT_JSON_H

#include <glib.h>
#include <jansson.h>
#include <uridoa/field.h>

enum { JSON_SCHEMA = 1 };

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

/* Puts an indented document and a line break. */
void json_put(const json_t *document);

/* For a document with a list too long to hold. The first puts an item on a line of its own, after
 * `separator`, which begins as "\n". The second closes the list, and puts the members that follow.
 * Both release what they are given. */
void json_put_item(json_t *item, const char **separator);

/* The text of such an item, which the caller releases with free(). It takes the item over. */
char *json_format_item(json_t *item);
void json_put_rest(json_t *members);

json_t *json_count(uint64_t count);
json_t *json_time(uint64_t time);

/* Makes a JSON string of `text`, which it releases. NULL becomes null. */
json_t *json_take_string(char *text);

json_t *json_codes(uridoa_finding_set findings);

/* NULL for a field of plain bytes. */
json_t *json_field_value(const uridoa_field *field);

/* An object of the record's class, type, findings and every field, under the fields' keys. */
json_t *json_record(const uridoa_record *record, const uridoa_choice *choice);

/* Members of an object; 0 or NULL where they are absent. */
uint64_t json_count_at(const json_t *object, const char *key);
const char *json_text_at(const json_t *object, const char *key);

#endif
