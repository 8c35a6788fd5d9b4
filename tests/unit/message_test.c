/* The walk through a message, on vectors laid out from RFC 1035, section 4. */
#include "support.h"

#define ONE_QUESTION "\0\0\0\0\0\1\0\0\0\0\0\0"
#define TWO_QUESTIONS "\0\0\0\0\0\2\0\0\0\0\0\0"
#define URI_IN "\1\0\0\1"

/* clang-format off */
static const uint8_t response[] =
    "\x12\x34\x84\0" "\0\1\0\1\0\1\0\2"                        /*   0: an authoritative answer */
    "\4_WEB\5_http\7example\0" URI_IN                          /*  12: the question */
    "\xc0\x0c" URI_IN "\0\0\0\74" "\0\15" "\0\12\0\5https://x" /*  36: alone, with a weight */
    "\1d\xc0\x17" "\1\3\0\3" "\0\0\1\55" "\0\12"               /*  61: DOA at d.example, CH */
    "\0\0\0\0\0\0\0\2\1\0"
    "\xc0\x3d" "\0\43\0\1" "\0\0\0\0" "\0\12"                  /*  85: NAPTR at d.example */
    "\0\1\0\1\1D\0\0\xc0\x17"
    "\0" "\0\51\4\xd0" "\0\0\x80\0" "\0\0";                    /* 107: OPT, with DO */
/* clang-format on */

enum { RESPONSE_SIZE = sizeof response - 1, FLAGS_LOW_BYTE = 3, DO_BYTE = 114 };

static const uridoa_thresholds usual = {URIDOA_DEFAULT_LARGE_SIZE, URIDOA_DEFAULT_LARGE_TTL};

static uridoa_findings findings_of(const uint8_t *bytes, size_t index, uridoa_thresholds thresholds)
{
    uridoa_message message;
    uridoa_member members[3];
    uridoa_record record;
    uridoa_message_open(&message, bytes, RESPONSE_SIZE, RESPONSE_SIZE, false);
    uridoa_message_members(&message, &thresholds, members);
    uridoa_member_decode(&record, &message, &members[index]);
    return record.findings;
}

static void test_sections(void)
{
    uridoa_message message;
    uridoa_member members[3];
    uridoa_record record;
    g_assert_cmpint(uridoa_message_open(&message, response, RESPONSE_SIZE, RESPONSE_SIZE, false),
                    ==, URIDOA_WHOLE);
    g_assert_cmpuint(message.id, ==, 0x1234);
    g_assert_cmpuint(message.our_questions, ==, 1);
    g_assert_cmpuint(message.our_records, ==, 3);
    uridoa_message_members(&message, &usual, members);
    assert_name(&members[0].owner, "_web._http.example.");
    g_assert_cmpint(members[1].rr.section, ==, URIDOA_AUTHORITY);
    g_assert_cmpuint(members[1].rr.rr_class, ==, 3);
    g_assert_cmpuint(members[1].rr.ttl, ==, 301);
    assert_name(&members[2].owner, "d.example.");

    uridoa_member_decode(&record, &message, &members[0]);
    g_assert_cmpuint(record.uri.target.host.offset, ==, 60);
    uridoa_member_decode(&record, &message, &members[2]);
    assert_name(&record.naptr.next, "example.");
}

static void test_findings_of_the_message(void)
{
    uridoa_findings weight = uridoa_finding_bit(URIDOA_URI_WEB_WEIGHT);
    uint8_t changed[RESPONSE_SIZE];
    g_assert_cmphex(findings_of(response, 0, usual), ==,
                    weight | uridoa_finding_bit(URIDOA_URI_REDIRECT_UNSIGNED));
    memcpy(changed, response, sizeof changed);
    changed[FLAGS_LOW_BYTE] = URIDOA_FLAG_AD;
    g_assert_cmphex(findings_of(changed, 0, usual), ==, weight);
    changed[FLAGS_LOW_BYTE] = changed[DO_BYTE] = 0;
    g_assert_cmphex(findings_of(changed, 0, usual), ==, weight);

    g_assert_cmphex(findings_of(response, 1, (uridoa_thresholds){9, 300}), ==,
                    uridoa_finding_bit(URIDOA_DOA_LARGE_TTL));
    g_assert_cmphex(findings_of(response, 1, (uridoa_thresholds){10, 300}), ==, 0);
    g_assert_cmphex(findings_of(response, 1, (uridoa_thresholds){9, 301}), ==, 0);
}

/* The defaults: more than 1232 bytes of RDATA, with a TTL of more than 300 seconds. */
static void test_null_thresholds_are_the_defaults(void)
{
    uridoa_rr rr = {.type = URIDOA_TYPE_DOA, .ttl = 301, .rdata.length = 1233};
    g_assert_cmphex(uridoa_rr_confirms(&rr, NULL), ==, uridoa_finding_bit(URIDOA_DOA_LARGE_TTL));
    rr.ttl = 300;
    g_assert_cmphex(uridoa_rr_confirms(&rr, NULL), ==, 0);
    rr.ttl = 301;
    rr.rdata.length = 1232;
    g_assert_cmphex(uridoa_rr_confirms(&rr, NULL), ==, 0);

    uridoa_message message;
    uridoa_member members[3];
    uridoa_record record;
    uridoa_message_open(&message, response, RESPONSE_SIZE, RESPONSE_SIZE, false);
    uridoa_message_members(&message, NULL, members);
    uridoa_member_decode(&record, &message, &members[1]);
    g_assert_cmphex(record.findings, ==, 0);
}

/* Each prefix has a block of its own, so that a sanitizer sees any read beyond it. */
static void test_prefixes(void)
{
    for (size_t size = 0; size < RESPONSE_SIZE; size++) {
        g_autofree uint8_t *prefix = memcpy(g_malloc(MAX(size, 1)), response, size);
        int whole_records = (size >= 61) + (size >= 85) + (size >= 107);
        uridoa_message message;
        g_assert_cmpint(uridoa_message_open(&message, prefix, size, RESPONSE_SIZE, false), ==,
                        URIDOA_CUT_SHORT);
        g_assert_cmpint(message.our_records, ==, whole_records);
        g_assert_cmpint(uridoa_message_open(&message, prefix, size, size, false), ==,
                        URIDOA_MALFORMED);
        g_assert_cmpint(message.our_records, ==, whole_records);
    }
}

static uridoa_status status_of(const uint8_t *bytes, size_t size)
{
    uridoa_message message;
    return uridoa_message_open(&message, bytes, size, size, false);
}

static void test_pointers(void)
{
    g_assert_cmpint(status_of(BYTES(TWO_QUESTIONS "\1a\0" URI_IN "\1b\xc0\x0c" URI_IN "trailing")),
                    ==, URIDOA_WHOLE);
    /* To itself, to its own start, forward, into the header, and a label of a reserved kind. */
    g_assert_cmpint(status_of(BYTES(ONE_QUESTION "\xc0\x0c" URI_IN)), ==, URIDOA_MALFORMED);
    g_assert_cmpint(status_of(BYTES(ONE_QUESTION "\1a\xc0\x0c" URI_IN)), ==, URIDOA_MALFORMED);
    g_assert_cmpint(status_of(BYTES(TWO_QUESTIONS "\xc0\x12" URI_IN "\0" URI_IN)), ==,
                    URIDOA_MALFORMED);
    g_assert_cmpint(status_of(BYTES(ONE_QUESTION "\xc0\0" URI_IN)), ==, URIDOA_MALFORMED);
    g_assert_cmpint(status_of(BYTES(ONE_QUESTION "\x40\0" URI_IN)), ==, URIDOA_MALFORMED);
}

static void test_pointer_chain_bound(void)
{
    for (uint8_t pointers = 126; pointers <= 128; pointers++) {
        g_autoptr(GByteArray) bytes =
            g_byte_array_append(g_byte_array_new(), BYTES(ONE_QUESTION "\1a\0" URI_IN));
        for (guint last = URIDOA_HEADER_SIZE; bytes->data[5] <= pointers; bytes->data[5]++) {
            const uint8_t question[] = {(uint8_t)(0xc0 | last >> 8), (uint8_t)last, 1, 0, 0, 1};
            last = bytes->len;
            g_byte_array_append(bytes, question, sizeof question);
        }
        g_assert_cmpint(status_of(bytes->data, bytes->len), ==,
                        pointers <= 127 ? URIDOA_WHOLE : URIDOA_MALFORMED);
    }
}

/* Three labels of 63 bytes and one of 61 make 255, with their lengths and the root's. */
static void test_name_bound(void)
{
    for (int last = 60; last <= 62; last++) {
        g_autofree char *text = g_strdup_printf("%063d.%063d.%063d.%0*d", 0, 0, 0, last, 0);
        g_autofree char *labels =
            g_strdup_printf("?%063d?%063d?%063d%c%0*d", 0, 0, 0, last, last, 0);
        g_autoptr(GByteArray) bytes = g_byte_array_append(g_byte_array_new(), BYTES(ONE_QUESTION));
        g_byte_array_append(bytes, (const uint8_t *)labels, (guint)strlen(labels));
        g_byte_array_append(bytes, BYTES("\0" URI_IN));
        uridoa_name name;
        uridoa_error error;
        g_assert_cmpint(status_of(bytes->data, bytes->len), ==,
                        last <= 61 ? URIDOA_WHOLE : URIDOA_MALFORMED);
        g_assert_cmpint(uridoa_name_parse(&name, text, strlen(text), NULL, &error), ==, last <= 61);
    }
}

static void test_update_deletion_is_no_record(void)
{
    uint8_t update[] = "\0\0\x28\0\0\0\0\0\0\1\0\0"
                       "\0\1\0\0\xff\0\0\0\0\0\0";
    uridoa_message message;
    uridoa_message_open(&message, update, sizeof update - 1, sizeof update - 1, false);
    g_assert_cmpuint(message.our_records, ==, 0);
    update[2] = 0; /* the same in a query is a record, and a faulty one */
    uridoa_message_open(&message, update, sizeof update - 1, sizeof update - 1, false);
    g_assert_cmpuint(message.our_records, ==, 1);
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    g_test_add_func("/message/sections", test_sections);
    g_test_add_func("/message/findings", test_findings_of_the_message);
    g_test_add_func("/message/null-thresholds", test_null_thresholds_are_the_defaults);
    g_test_add_func("/message/prefixes", test_prefixes);
    g_test_add_func("/message/pointers", test_pointers);
    g_test_add_func("/message/pointer-chain-bound", test_pointer_chain_bound);
    g_test_add_func("/message/name-bound", test_name_bound);
    g_test_add_func("/message/update-deletion", test_update_deletion_is_no_record);
    return g_test_run();
}
