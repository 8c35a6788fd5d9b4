/* Records as CSV (RFC 4180) in which no cell can run as a spreadsheet's formula. */
#include "output/output.h"
#include "output/words.h"
#include "report/records.h"

static const uridoa_field_id columns[] = {
    URIDOA_FIELD_RDATA,    URIDOA_FIELD_DNS_URI,  URIDOA_FIELD_SERVICE,    URIDOA_FIELD_PRIORITY,
    URIDOA_FIELD_WEIGHT,   URIDOA_FIELD_TARGET,   URIDOA_FIELD_HOST,       URIDOA_FIELD_ENTERPRISE,
    URIDOA_FIELD_DOA_TYPE, URIDOA_FIELD_LOCATION, URIDOA_FIELD_MEDIA_TYPE, URIDOA_FIELD_DATA_URI,
    URIDOA_FIELD_HANDLE,
};

static bool begins_formula(char character)
{
    return strchr("=+-@", character) != NULL;
}

/* A leading apostrophe marks a cell as text. Where the list separator is a semicolon, a
 * spreadsheet begins a new cell after each one, so a formula's sign there is written as \DDD. */
static void put_cell(const char *text)
{
    char first = text[strspn(text, " \"")];
    put(first != '\0' && begins_formula(first) ? "\"'" : "\"");
    for (bool after_semicolon = false; *text != '\0'; text++) {
        if (after_semicolon && begins_formula(*text)) {
            put_format("\\%03d", *text);
        } else {
            put_bytes(*text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
        }
        after_semicolon = *text == ';' || (after_semicolon && (*text == ' ' || *text == '"'));
    }
    put("\"");
}

static void begin(bool unique)
{
    put(unique ? "count,first_frame,first_seen,last_seen" : "frame,time,src,dst,section");
    put(",owner,ttl,class,type");
    for (size_t column = 0; column < G_N_ELEMENTS(columns); column++) {
        put_format(",%s", uridoa_field_describe(columns[column])->key);
    }
    put(",findings\r\n");
}

static void keep_field(const uridoa_field *field, void *context)
{
    char **cells = context;
    for (size_t column = 0; column < G_N_ELEMENTS(columns); column++) {
        if (columns[column] == field->id) {
            cells[column] = field->text != NULL
                                ? g_strdup(field->text)
                                : g_strdup_printf("%" G_GUINT32_FORMAT, field->number);
        }
    }
}

static void put_context(const record_row *row)
{
    char times[2][TIME_TEXT_SIZE];
    char hosts[2][ADDRESS_TEXT_SIZE];
    if (row->entry != NULL) {
        put_format("%" G_GUINT64_FORMAT ",%" G_GUINT64_FORMAT ",%s,%s,", row->entry->all.count,
                   row->entry->all.first_frame, time_format(row->entry->first_time, times[0]),
                   time_format(row->entry->last_time, times[1]));
    } else {
        const observation *seen = row->seen;
        put_format("%" G_GUINT64_FORMAT ",%s,%s,%s,%s,", seen->stamp.frame,
                   time_format(seen->stamp.time, times[0]),
                   address_format(&seen->route.source, hosts[0]),
                   address_format(&seen->route.destination, hosts[1]),
                   uridoa_section_name(row->record.rr.section, seen->message.opcode));
    }
}

static void put_row(const record_row *row)
{
    const uridoa_record *record = &row->record;
    char owner[URIDOA_NAME_TEXT_SIZE];
    char *cells[G_N_ELEMENTS(columns)] = {NULL};
    uridoa_record_fields(record, NULL, keep_field, cells);
    put_context(row);
    put_cell(uridoa_name_format(&record->owner, owner));
    put_format(",%" G_GUINT32_FORMAT ",%s,%s,", record->rr.ttl, say_class(record->rr.rr_class).text,
               say_type(record->rr.type).text);
    for (size_t column = 0; column < G_N_ELEMENTS(columns); column++) {
        if (cells[column] != NULL) {
            put_cell(cells[column]);
        }
        put(",");
        g_free(cells[column]);
    }
    g_autofree char *codes = say_codes(record->findings, " ");
    put_format("%s\r\n", codes);
}

const records_format records_as_csv = {.begin = begin, .put = put_row};
