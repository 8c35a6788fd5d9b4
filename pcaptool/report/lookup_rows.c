#include "report/lookup_rows.h"

#include "base/words.h"
#include "capture/origins.h"
#include "output/csv.h"
#include "output/ndjson.h"
#include "report/summary.h"

static const char *type_of(const lookup_row *row)
{
    return row->kind == KIND_URI ? "URI" : "DOA";
}

static uint64_t latency_of(const lookup_row *row)
{
    return (row->answer_time - row->asked.time) / MICROSECOND;
}

void lookup_row_put_text(const lookup_row *row, void *inputs)
{
    (void)inputs;
    char spare[URIDOA_MNEMONIC_SIZE];
    put_time_part(row->asked.time, 0, strlen("2026-09-21T15:00:00.000"));
    put_format("Z %s > %s %s %s %s ", say_address(&row->client).text,
               say_address(&row->server).text, transport_names[row->transport], type_of(row),
               row->name);
    put_styled(outcome_is_failure(row->result) ? STYLE_WARNING : STYLE_PLAIN,
               row->result == OUTCOME_OTHER_ERROR ? uridoa_rcode_name(row->rcode, spare)
                                                  : outcome_labels[row->result]);
    if (row->records > 0) {
        put_format(", %s", say_count(row->records, "record").text);
    }
    if (row->repeats > 0) {
        put_format(", %s", say_count(row->repeats, "repeat").text);
    }
    if (lookup_row_has_latency(row)) {
        put_format(", %s", say_duration(latency_of(row)).text);
    }
    if (row->extended_error != NULL) {
        put_format("; %s", row->extended_error);
    }
    put("\n");
}

static void put_text_or_null(const char *key, const char *text)
{
    put_key(key);
    if (text != NULL) {
        put_string(text);
    } else {
        put("null");
    }
}

void lookup_row_put_ndjson(const lookup_row *row, void *inputs)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    origin place = origins_find(inputs, row->asked.frame);
    put("{\"frame\":");
    put_number(row->asked.frame);
    put_time_member("time", row->asked.time);
    put_word_member("client", say_address(&row->client).text);
    put_word_member("server", say_address(&row->server).text);
    put_word_member("transport", transport_names[row->transport]);
    put_word_member("type", type_of(row));
    put_text_member("name", row->name);
    put_word_member("outcome", outcome_keys[row->result]);
    put(outcome_is_failure(row->result) ? ",\"failed\":true" : ",\"failed\":false");
    put_text_or_null("rcode", row->answer_time != 0 ? uridoa_rcode_name(row->rcode, spare) : NULL);
    put_number_member("repeats", row->repeats);
    put_number_member("records", row->records);
    if (lookup_row_has_latency(row)) {
        put_number_member("latency_us", latency_of(row));
    } else {
        put(",\"latency_us\":null");
    }
    put_text_or_null("extended_error", row->extended_error);
    put_text_member("file", place.file);
    put_number_member("file_frame", place.number);
    put("}\n");
}

void lookup_rows_put_csv_header(void)
{
    put("frame,time,client,server,transport,type,name,outcome,failed,rcode,repeats,records,"
        "latency_us,extended_error,file,file_frame\r\n");
}

void lookup_row_put_csv(const lookup_row *row, void *inputs)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    origin place = origins_find(inputs, row->asked.frame);
    put_number(row->asked.frame);
    put(",");
    put_time(row->asked.time);
    put_format(",%s,%s,%s,%s,", say_address(&row->client).text, say_address(&row->server).text,
               transport_names[row->transport], type_of(row));
    put_cell(row->name);
    put_format(",%s,%s,%s,%u,%u,", outcome_keys[row->result],
               outcome_is_failure(row->result) ? "true" : "false",
               row->answer_time != 0 ? uridoa_rcode_name(row->rcode, spare) : "", row->repeats,
               row->records);
    if (lookup_row_has_latency(row)) {
        put_number(latency_of(row));
    }
    put(",");
    if (row->extended_error != NULL) {
        put_cell(row->extended_error);
    }
    put(",");
    put_cell(place.file);
    put(",");
    put_number(place.number);
    put("\r\n");
}
