/* Records as CSV (RFC 4180) in which no cell can run as a spreadsheet's formula. */
#include "base/words.h"
#include "output/csv.h"
#include "output/output.h"
#include "report/records.h"

static const uridoa_field_id columns[] = {
    URIDOA_FIELD_RDATA,    URIDOA_FIELD_DNS_URI,  URIDOA_FIELD_SERVICE,    URIDOA_FIELD_PRIORITY,
    URIDOA_FIELD_WEIGHT,   URIDOA_FIELD_TARGET,   URIDOA_FIELD_HOST,       URIDOA_FIELD_ENTERPRISE,
    URIDOA_FIELD_DOA_TYPE, URIDOA_FIELD_LOCATION, URIDOA_FIELD_MEDIA_TYPE, URIDOA_FIELD_DATA_URI,
    URIDOA_FIELD_HANDLE,
};

static void begin(bool unique)
{
    put(unique ? "count,first_frame,first_seen,last_seen" : "frame,time,src,dst,section");
    put(",owner,ttl,class,type");
    for (size_t column = 0; column < G_N_ELEMENTS(columns); column++) {
        put_format(",%s", uridoa_field_describe(columns[column])->key);
    }
    put(unique ? ",findings,file,file_frame,line,deleted,signature,anchored\r\n"
               : ",findings,file,file_frame,line,deleted\r\n");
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

static void put_time_cell(const record_row *row, uint64_t time)
{
    put(",");
    if (!row->place.is_line) {
        put_time(time);
    }
}

static void put_address_cell(const record_row *row, const address *host)
{
    put(",");
    if (!row->place.is_line) {
        put_address(host);
    }
}

static void put_packet(const record_row *row)
{
    put_number(row->observed->stamp.frame);
    put_time_cell(row, row->observed->stamp.time);
    put_address_cell(row, &row->observed->tuple.source);
    put_address_cell(row, &row->observed->tuple.destination);
}

static void put_head(const record_row *row)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    if (row->entry != NULL) {
        put_format("%" G_GUINT64_FORMAT ",%" G_GUINT64_FORMAT, row->entry->total.count,
                   row->entry->total.first_frame);
        put_time_cell(row, row->entry->first_time);
        put_time_cell(row, row->entry->last_time);
    } else {
        put(",");
        put(uridoa_section_name(row->rr->section, row->observed->message.opcode));
    }
    put(",");
    put_cell(uridoa_name_format(row->owner, owner));
    put(",");
    put_number(row->rr->ttl);
}

static void put_body(const uridoa_record *record, const uridoa_member *member)
{
    (void)member;
    char *cells[G_N_ELEMENTS(columns)] = {NULL};
    uridoa_record_fields(record, NULL, keep_field, cells);
    put_format(",%s,%s,", say_class(record->rr.rr_class).text, say_type(record->rr.type).text);
    for (size_t column = 0; column < G_N_ELEMENTS(columns); column++) {
        if (cells[column] != NULL) {
            put_cell(cells[column]);
        }
        put(",");
        g_free(cells[column]);
    }
    g_autofree char *codes = say_codes(uridoa_record_findings(record), " ");
    put(codes);
}

static void put_tail(const record_row *row)
{
    put(",");
    put_cell(row->place.file);
    put(row->place.is_line ? ",," : ",");
    put_number(row->place.number);
    put(row->place.is_line ? "," : ",,");
    put(row->deleted ? "true" : "");
    if (row->entry != NULL) {
        put_format(",%s,%s", signature_keys[row->entry->signature],
                   record_table_is_anchored(row->entry) ? "true" : "");
    }
    put("\r\n");
}

const records_format records_as_csv = {.begin = begin,
                                       .put_packet = put_packet,
                                       .put_head = put_head,
                                       .put_body = put_body,
                                       .put_tail = put_tail};
