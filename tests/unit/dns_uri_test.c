/* dns: URIs. The first rows of each table are the examples of RFC 4501. */
#include "support.h"

static void test_valid(void)
{
    static const struct {
        const char *text;
        const char *host;
        const char *name;
        uint16_t rr_class;
        uint16_t type;
    } uris[] = {
        {"dns:www.example.org.?clAsS=IN;tYpE=A", "", "www.example.org.", 1, 1},
        {"dns:www.example.org", "", "www.example.org.", 1, 1},
        {"dns:simon.example.org?type=CERT", "", "simon.example.org.", 1, 37},
        {"dns://192.168.1.1/ftp.example.org?type=A", "192.168.1.1", "ftp.example.org.", 1, 1},
        {"dns:world%20wide%20web.example%5c.domain.org?TYPE=TXT", "",
         "world\\032wide\\032web.example\\.domain.org.", 1, 16},
        {"dns://fw.example.org/*.%20%00.example?type=TXT", "fw.example.org",
         "*.\\032\\000.example.", 1, 16},
        {"dns:example?TYPE=A;CLASS=IN", "", "example.", 1, 1},
        {"dns:example?CLASS=IN;TYPE=A", "", "example.", 1, 1},
        {"dns:host.example", "", "host.example.", 1, 1},
        {"dns:host.example.", "", "host.example.", 1, 1},
        {"dns:www.example.org?secret=value", "", "www.example.org.", 1, 1},
        {"dns:", "", ".", 1, 1},
        {"DNS:.?TYPE=65535;class=ch", "", ".", 3, 65535},
        {"dns:a%2eb?CLASS=4;TYPE=doa", "", "a.b.", 4, 259},
        {"dns:a%5C046b%5c%5c?TYPE=NSAP-PTR", "", "a\\.b\\\\.", 1, 23},
        {"dns://[2001:db8::53]:5300/?TYPE=URI", "2001:db8::53", ".", 1, 256},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(uris); row++) {
        uridoa_dns_uri uri;
        uridoa_error error;
        const char *text = uris[row].text;
        g_assert_true(uridoa_dns_uri_parse(&uri, text, strlen(text), &error));
        g_assert_cmpmem(text + uri.host.offset, uri.host.length, uris[row].host,
                        strlen(uris[row].host));
        assert_name(&uri.name, uris[row].name);
        g_assert_cmpuint(uri.rr_class, ==, uris[row].rr_class);
        g_assert_cmpuint(uri.type, ==, uris[row].type);
        g_assert_cmpint(uri.unknown_element.length > 0, ==, strstr(text, "secret") != NULL);
    }
}

static void test_invalid(void)
{
    /* Each with the text from the place that the error must point at. */
    static const char *const uris[][2] = {
        {"dns:example?TYPE=A;TYPE=TXT", "TYPE=TXT"},
        {"dns:example?TYPE=A;TYPE=A", "TYPE=A"},
        {"dns:example?TYPE=65536", "65536"},
        {"dns:example?TYPE=TYPE1", "TYPE1"},
        {"dns:example?CLASS=MARS", "MARS"},
        {"dns:example?", ""},
        {"dns:example#top", "#top"},
        {"dns:a b", " b"},
        {"dns:a/b", "/b"},
        {"dns:a%2", "%2"},
        {"dns:%61..b", ".b"},
        {"dns://server", ""},
        {"dns://user@server/a", "user@server/a"},
        {"http:a", "http:a"},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(uris); row++) {
        uridoa_dns_uri uri;
        uridoa_error error;
        g_assert_false(uridoa_dns_uri_parse(&uri, uris[row][0], strlen(uris[row][0]), &error));
        g_assert_cmpstr(uris[row][0] + error.offset, ==, uris[row][1]);
    }
}

static void test_format(void)
{
    uridoa_name escaped = name_of("world wide web.example\\.domain.org");
    uridoa_name strange = name_of("*. \\000.example");
    g_autofree char *first = uridoa_dns_uri_format(NULL, &escaped, URIDOA_CLASS_IN, 16);
    g_autofree char *second = uridoa_dns_uri_format("fw.example.org", &strange, 3, 65280);
    g_assert_cmpstr(first, ==, "dns:world%20wide%20web.example%5c.domain.org?TYPE=TXT");
    g_assert_cmpstr(second, ==, "dns://fw.example.org/*.%20%00.example?CLASS=CH;TYPE=65280");
}

static void test_round_trip(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (uint32_t number = 0; number <= UINT16_MAX; number++) {
        uridoa_name name = random_name(random);
        uint16_t rr_class = (uint16_t)(number * 7);
        g_autofree char *text = uridoa_dns_uri_format(number % 2 != 0 ? "ns:53" : NULL, &name,
                                                      rr_class, (uint16_t)number);
        uridoa_dns_uri uri;
        uridoa_error error;
        g_assert_true(uridoa_dns_uri_parse(&uri, text, strlen(text), &error));
        g_assert_cmpmem(uri.name.wire, uri.name.length, name.wire, name.length);
        g_assert_cmpuint(uri.rr_class, ==, rr_class);
        g_assert_cmpuint(uri.type, ==, number);
    }
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    g_test_add_func("/dns-uri/valid", test_valid);
    g_test_add_func("/dns-uri/invalid", test_invalid);
    g_test_add_func("/dns-uri/format", test_format);
    g_test_add_func("/dns-uri/round-trip", test_round_trip);
    return g_test_run();
}
