/* Records to and from text. The wire forms are laid out from the specifications' diagrams. */
#include "support.h"

static uint8_t rdata[URIDOA_RDATA_MAX];

static uint16_t parse(uint16_t type, const char *text)
{
    uint16_t length = 0;
    uridoa_error error;
    if (!uridoa_rdata_parse(type, text, strlen(text), rdata, &length, &error)) {
        g_error("%s: %s", text, error.message);
    }
    return length;
}

static bool parses(uint16_t type, const char *text, uridoa_error *error)
{
    uint16_t length = 0;
    return uridoa_rdata_parse(type, text, strlen(text), rdata, &length, error);
}

static char *format(uint16_t type, const uint8_t *wire, size_t length)
{
    uridoa_record record;
    uridoa_record_decode_rdata(&record, type, wire, (uint16_t)length, NULL);
    return uridoa_record_format(&record);
}

static void test_vectors(void)
{
    static const struct {
        uint16_t type;
        const char *text;
        const uint8_t *wire;
        size_t length;
    } vectors[] = {
        {URIDOA_TYPE_URI, "10 1 \"ftp://ftp1.example.com/public\"",
         BYTES("\0\12\0\1ftp://ftp1.example.com/public")},
        {URIDOA_TYPE_URI, "10 1 \"http://www.example.com/\"",
         BYTES("\0\12\0\1http://www.example.com/")},
        {URIDOA_TYPE_URI, "65535 256 \"\\\"\\\\\\000\\031 ~\\127\\255\"",
         BYTES("\xff\xff\1\0\"\\\0\x1f ~\x7f\xff")},
        {URIDOA_TYPE_URI, "0 0 \"\"", BYTES("\0\0\0\0")},
        {URIDOA_TYPE_URI, "\\# 3 000AFF", BYTES("\0\12\xff")},
        {URIDOA_TYPE_URI, "\\# 0", BYTES("")},
        {URIDOA_TYPE_DOA, "0 1 2 \"\" -", BYTES("\0\0\0\0\0\0\0\1\2\0")},
        /* The base64 is a vector of RFC 4648. */
        {URIDOA_TYPE_DOA,
         "4294967295 65536 255 \"a/b\" Zm9vYmE=", BYTES("\xff\xff\xff\xff\0\1\0\0\xff\3a/bfooba")},
        {URIDOA_TYPE_DOA, "\\# 11 0000000000000001010261", BYTES("\0\0\0\0\0\0\0\1\1\2a")},
        {URIDOA_TYPE_NAPTR, "100 10 \"D\" \"EM:ProtA\" \"\" _http._tcp.example.com.",
         BYTES("\0\144\0\12\1D\10EM:ProtA\0\5_http\4_tcp\7example\3com\0")},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(vectors); row++) {
        uint16_t length = parse(vectors[row].type, vectors[row].text);
        g_autofree char *text = format(vectors[row].type, vectors[row].wire, vectors[row].length);
        g_assert_cmpmem(rdata, length, vectors[row].wire, vectors[row].length);
        g_assert_cmpstr(text, ==, vectors[row].text);
    }
}

/* The examples of RFC 7553 and draft-faltstrom-uri-10, with the draft's parenthesis closed. */
static void test_zone_examples(void)
{
    static const char zone[] = "$ORIGIN example.com.\n"
                               "_ftp._tcp IN URI 10 1 \"ftp://ftp1.example.com/public\"\n"
                               "_http._web IN URI 10 1 \"http://www.example.com/\"\n"
                               "@ A 192.0.2.1\n"
                               ";; order pref flags\n"
                               "  IN NAPTR 100 10 \"s\" \"EM:ProtA\" ( ; service\n"
                               "    \"\" ; regexp\n"
                               "    _ProtA._tcp.example.com. ) ; replacement\n"
                               "$ORIGIN example.net.\n"
                               "$TTL 1h\n"
                               "_http._web IN URI 10 1 \"http://www.example.com/\"\n"
                               "x CH 5 TYPE259 0 1 1 text/plain ( Zm9v\n YmFy )\n";
    static const char *const wanted[] = {
        "_ftp._tcp.example.com. 0 1 10 1 \"ftp://ftp1.example.com/public\"",
        "_http._web.example.com. 0 1 10 1 \"http://www.example.com/\"",
        "example.com. 0 1 100 10 \"s\" \"EM:ProtA\" \"\" _ProtA._tcp.example.com.",
        "_http._web.example.net. 3600 1 10 1 \"http://www.example.com/\"",
        "x.example.net. 5 3 0 1 1 \"text/plain\" Zm9vYmFy",
    };
    static uridoa_zone_reader reader;
    uridoa_error error;
    uridoa_zone_open(&reader, zone, strlen(zone));
    for (size_t row = 0; row < G_N_ELEMENTS(wanted); row++) {
        char owner[URIDOA_NAME_TEXT_SIZE];
        g_assert_true(uridoa_zone_next(&reader, &error));
        g_autofree char *text = format(reader.type, reader.rdata, reader.rdata_length);
        g_autofree char *line =
            g_strdup_printf("%s %u %u %s", uridoa_name_format(&reader.owner, owner), reader.ttl,
                            reader.rr_class, text);
        g_assert_cmpstr(line, ==, wanted[row]);
    }
    g_assert_false(uridoa_zone_next(&reader, &error));
    g_assert_null(error.message);
}

static void test_mistakes(void)
{
    /* `fault` is the text from the place that the error must point at. */
    static const struct {
        uint16_t type;
        const char *text;
        const char *fault;
    } mistakes[] = {
        /* The draft's S-NAPTR example, which lacks its priority and weight. */
        {URIDOA_TYPE_URI, "\"schemeA:service.example.com/example\"",
         "\"schemeA:service.example.com/example\""},
        {URIDOA_TYPE_URI, "65536 1 \"a:b\"", "65536 1 \"a:b\""},
        {URIDOA_TYPE_URI, "1 1 a:b", "a:b"},
        {URIDOA_TYPE_URI, "1 1 \"a:b", "\"a:b"},
        {URIDOA_TYPE_URI, "1 1 \"a\\256\"", "\\256\""},
        {URIDOA_TYPE_URI, "1 1 \"a:b\" more", "more"},
        {URIDOA_TYPE_URI, "1 ( 1 \"a:b\"", "( 1 \"a:b\""},
        {URIDOA_TYPE_URI, "\\# 2 00", "2 00"},
        {URIDOA_TYPE_URI, "\\# 1 0g", "g"},
        {URIDOA_TYPE_DOA, "4294967296 1 1 \"\" -", "4294967296 1 1 \"\" -"},
        {URIDOA_TYPE_DOA, "0 1 256 \"\" -", "256 \"\" -"},
        {URIDOA_TYPE_DOA, "0 1 1 \"\"", ""},
        {URIDOA_TYPE_DOA, "0 1 1 \"\" Zm9vY", "Zm9vY"},
        {URIDOA_TYPE_DOA, "0 1 1 \"\" Zm!v", "!v"},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(mistakes); row++) {
        uridoa_error error;
        g_assert_false(parses(mistakes[row].type, mistakes[row].text, &error));
        g_assert_cmpstr(mistakes[row].text + error.offset, ==, mistakes[row].fault);
    }
}

static void test_length_bounds(void)
{
    for (int over = -1; over <= 1; over++) {
        uridoa_error error;
        g_autofree char *doa = g_strdup_printf("0 1 1 \"%*s\" -", UINT8_MAX + over, "");
        g_autofree char *uri = g_strdup_printf("0 1 \"%*s\"", URIDOA_RDATA_MAX - 4 + over, "");
        g_assert_cmpint(parses(URIDOA_TYPE_DOA, doa, &error), ==, over <= 0);
        g_assert_cmpint(parses(URIDOA_TYPE_URI, uri, &error), ==, over <= 0);
    }
}

static void test_round_trip(void)
{
    static const uint16_t types[] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA, URIDOA_TYPE_NAPTR};
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (size_t round = 0; round < RANDOM_ROUNDS; round++) {
        uint16_t type = types[round % G_N_ELEMENTS(types)];
        uint8_t wire[400];
        size_t length = (size_t)g_rand_int_range(random, 0, 100);
        for (size_t at = 0; at < sizeof wire; at++) {
            wire[at] = random_byte(random);
        }
        if (type == URIDOA_TYPE_NAPTR) { /* three strings of two bytes, and a name */
            uridoa_name replacement = random_name(random);
            wire[4] = wire[7] = wire[10] = 2;
            memcpy(wire + 13, replacement.wire, replacement.length);
            length = 13U + replacement.length;
        }
        g_autofree char *text = format(type, wire, length);
        uint16_t parsed = parse(type, text);
        g_assert_cmpmem(rdata, parsed, wire, length);
    }
}

static void test_safe_text(void)
{
    g_autofree char *text =
        uridoa_text_escape(BYTES("a\\\0\033[1m\xc2\x9b\xff \xc3\xbc\xe2\x80\xa8"));
    g_assert_cmpstr(text, ==, "a\\\\\\000\\027[1m\\194\\155\\255 \xc3\xbc\\226\\128\\168");
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    g_test_add_func("/presentation/vectors", test_vectors);
    g_test_add_func("/presentation/zone-examples", test_zone_examples);
    g_test_add_func("/presentation/mistakes", test_mistakes);
    g_test_add_func("/presentation/length-bounds", test_length_bounds);
    g_test_add_func("/presentation/round-trip", test_round_trip);
    g_test_add_func("/presentation/safe-text", test_safe_text);
    return g_test_run();
}
