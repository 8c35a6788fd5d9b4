/* The DOA record (draft-durand-doa-over-dns-03). */
#include "rdata.h"
#include "uridoa/registry.h"

/* E.164 allows 15 digits, to which a dialling prefix or an extension may add. */
enum { TELEPHONE_DIGITS_MIN = 7, TELEPHONE_DIGITS_MAX = 20 };

static bool reads_as_email(cursor in)
{
    uridoa_range local = scan_until(&in, "@");
    cursor_skip(&in, 1);
    uridoa_range label = scan_until(&in, ". ");
    return local.length > 0 && label.length > 0 && cursor_u8(&in) == '.' && cursor_left(&in) > 0;
}

static bool reads_as_telephone(cursor in)
{
    unsigned digits = 0;
    scan_accept(&in, "tel:");
    for (cursor number = cursor_within(in.bytes, scan_until(&in, ";xXeE"));
         cursor_left(&number) > 0;) {
        uint8_t byte = cursor_u8(&number);
        if (g_ascii_isdigit(byte)) {
            digits++;
        } else if (!scan_is_one_of(byte, "+-./() \r\n")) {
            return false;
        }
    }
    return digits >= TELEPHONE_DIGITS_MIN && digits <= TELEPHONE_DIGITS_MAX;
}

static void judge_type(uridoa_record *record)
{
    const uridoa_doa *doa = &record->doa;
    bool assigned = doa->type <= DOA_TYPE_TELEPHONE || doa->type == DOA_TYPE_PUBLIC_KEY;
    if (doa->type == 0) {
        record_report(record, URIDOA_DOA_TYPE_RESERVED, doa->type_range);
    } else if (doa->enterprise == 0 && doa->type >= DOA_TYPE_FIRST_PRIVATE) {
        record_report(record, URIDOA_DOA_PRIVATE_NO_ENTERPRISE, doa->enterprise_range);
    } else if (doa->enterprise == 0 && !assigned) {
        record_report(record, URIDOA_DOA_TYPE_UNASSIGNED, doa->type_range);
    }
}

static void judge_location(uridoa_record *record)
{
    const uridoa_doa *doa = &record->doa;
    if (doa->location == 0 || doa->location == UINT8_MAX) {
        record_report(record, URIDOA_DOA_LOCATION_RESERVED, doa->location_range);
    } else if (doa->location > URIDOA_DOA_HANDLE && doa->location < DOA_LOCATION_FIRST_PRIVATE) {
        record_report(record, URIDOA_DOA_LOCATION_UNASSIGNED, doa->location_range);
    }
}

static void judge_object(uridoa_record *record, cursor data)
{
    const uridoa_doa *doa = &record->doa;
    if ((doa->type == DOA_TYPE_EMAIL || doa->type == DOA_TYPE_TELEPHONE) &&
        uridoa_text_is_readable(cursor_here(&data), cursor_left(&data)) &&
        (reads_as_email(data) || reads_as_telephone(data))) {
        record_report(record, URIDOA_DOA_PII_CLEARTEXT, doa->data);
    }
    if (doa->data.length > 0 && !object_fits_media_type(record)) {
        record_report(record, URIDOA_DOA_MEDIA_MISMATCH, doa->data);
    }
}

static void decode_reference(uridoa_record *record, cursor data)
{
    uridoa_doa *doa = &record->doa;
    size_t not_utf8 = scan_utf8(record->bytes, doa->data);
    if (not_utf8 < data.end) {
        record_report(record, URIDOA_DOA_DATA_UTF8, range_between(not_utf8, not_utf8 + 1));
    } else if (doa->location == URIDOA_DOA_URI) {
        uridoa_target_parse(&doa->reference, record->bytes, doa->data);
        if (doa->reference.kind == URIDOA_TARGET_INVALID) {
            record_report(record, URIDOA_DOA_DATA_URI, doa->reference.fault);
        }
    } else {
        uridoa_range prefix = scan_until(&data, "/");
        if (prefix.length > 0 && cursor_skip(&data, 1) && cursor_left(&data) > 0) {
            doa->handle_prefix = prefix;
            doa->handle_suffix = cursor_range(&data, cursor_left(&data));
        } else {
            record_report(record, URIDOA_DOA_DATA_HANDLE, doa->data);
        }
    }
}

static void decode(uridoa_record *record, cursor rdata)
{
    uridoa_doa *doa = &record->doa;
    *doa = (uridoa_doa){0};
    doa->enterprise = cursor_field_u32(&rdata, &doa->enterprise_range);
    doa->type = cursor_field_u32(&rdata, &doa->type_range);
    doa->location = cursor_peek(&rdata);
    doa->location_range = cursor_range(&rdata, 1);
    uint8_t media_length = cursor_peek(&rdata);
    doa->media_length_range = cursor_range(&rdata, 1);
    if (rdata.failed) {
        record_report(record, URIDOA_DOA_RDATA_SHORT, record->rr.rdata);
        return;
    }
    judge_type(record);
    judge_location(record);
    record_suspect(record, URIDOA_DOA_LARGE_TTL, record->rr.rdata);

    doa->media_type = cursor_range(&rdata, media_length);
    if (rdata.failed) {
        record_report(record, URIDOA_DOA_MEDIA_OVERRUN,
                      range_between(doa->media_length_range.offset, rdata.end));
        return;
    }
    record->readable = true;
    doa->data = range_between(rdata.at, rdata.end);
    uridoa_range essence;
    if (media_length > 0 && !media_type_parse(record->bytes, doa->media_type, &essence)) {
        record_report(record, URIDOA_DOA_MEDIA_SYNTAX, doa->media_type);
    }
    if (doa->location == URIDOA_DOA_LOCAL) {
        judge_object(record, rdata);
    } else if (doa->location == URIDOA_DOA_URI || doa->location == URIDOA_DOA_HANDLE) {
        decode_reference(record, rdata);
    }
}

static void format(const uridoa_record *record, GString *out)
{
    const uridoa_doa *doa = &record->doa;
    append_number(out, doa->enterprise);
    append_number(out, doa->type);
    append_number(out, doa->location);
    append_quoted(out, record->bytes, doa->media_type);
    g_string_append_c(out, ' ');
    g_autofree char *data = g_base64_encode(record->bytes + doa->data.offset, doa->data.length);
    g_string_append(out, doa->data.length > 0 ? data : "-");
}

static void parse(lexer *lex)
{
    lexer_put_number(lex, 4, "expected the enterprise, a number up to 4294967295");
    lexer_put_number(lex, 4, "expected the DOA type, a number up to 4294967295");
    lexer_put_number(lex, 1, "expected the location, a number up to 255");
    lexer_put_string(lex, "expected the media type, or \"\" for none");
    if (!lexer_accept(lex, "-")) {
        lexer_put_base64(lex, "expected the data in base64, or - for none");
    }
}

static void describe_data(field_writer *out, const uridoa_doa *doa)
{
    field_put(out, (uridoa_field){.id = URIDOA_FIELD_DATA, .range = doa->data});
    out->part = true;
    if (doa->location == URIDOA_DOA_URI) {
        field_put(out,
                  (uridoa_field){.id = URIDOA_FIELD_DATA_URI,
                                 .range = doa->data,
                                 .link = uridoa_target_is_web_link(&doa->reference, out->bytes)});
    } else if (doa->location == URIDOA_DOA_HANDLE) {
        field_put_text(out, URIDOA_FIELD_HANDLE, doa->data);
        field_put_text(out, URIDOA_FIELD_HANDLE_PREFIX, doa->handle_prefix);
        field_put_text(out, URIDOA_FIELD_HANDLE_SUFFIX, doa->handle_suffix);
    } else if (doa->location == URIDOA_DOA_LOCAL &&
               uridoa_text_is_readable(out->bytes + doa->data.offset, doa->data.length)) {
        field_put_text(out, URIDOA_FIELD_DATA_TEXT, doa->data);
    }
}

static void describe(field_writer *out, const uridoa_record *record)
{
    const uridoa_doa *doa = &record->doa;
    cursor media_length = cursor_within(out->bytes, doa->media_length_range);
    field_put_number(out, URIDOA_FIELD_ENTERPRISE, doa->enterprise_range, doa->enterprise,
                     doa->enterprise == 0 ? "not set" : NULL);
    field_put_number(out, URIDOA_FIELD_DOA_TYPE, doa->type_range, doa->type,
                     uridoa_doa_type_name(doa->enterprise, doa->type));
    field_put_number(out, URIDOA_FIELD_LOCATION, doa->location_range, doa->location,
                     uridoa_doa_location_name(doa->location));
    field_put_number(out, URIDOA_FIELD_MEDIA_LENGTH, doa->media_length_range,
                     cursor_u8(&media_length), NULL);
    if (record->readable) {
        field_put(out, (uridoa_field){.id = URIDOA_FIELD_MEDIA_TYPE, .range = doa->media_type});
        describe_data(out, doa);
    }
}

const rdata_type doa_type = {decode, format, parse, describe};
