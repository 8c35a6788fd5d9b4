/* The input is a DNS message. It is also tried as the RDATA of each type. */
#include "fuzz.h"
#include "report/decode.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint16_t types[] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA, URIDOA_TYPE_NAPTR};
    static const uridoa_thresholds thresholds = {0};
    size = MIN(size, URIDOA_MESSAGE_MAX);
    for (size_t row = 0; row < G_N_ELEMENTS(types); row++) {
        uridoa_record record;
        uridoa_record_decode_rdata(&record, types[row], data, (uint16_t)size, NULL);
        check_record(&record, size);
    }

    uridoa_message message;
    uridoa_status status = uridoa_message_open(&message, data, size, size, size % 2 != 0);
    g_assert_cmpint(status, ==, message.fault != NULL ? URIDOA_MALFORMED : URIDOA_WHOLE);
    g_autofree uridoa_member *members = g_new(uridoa_member, message.our_records);
    uridoa_message_members(&message, &thresholds, members);
    check_members(&message, members);
    if (size >= URIDOA_HEADER_SIZE) {
        discard_output();
        decode_put_message(&message, size, &thresholds, &(decode_totals){0});
    }
    return 0;
}
