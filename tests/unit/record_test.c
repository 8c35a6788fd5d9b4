/* What a record's owner and RDATA alone show: its findings and its fields. */
#include "support.h"

#define FTP "_ftp._tcp.example. URI "
#define KDC "_kerberos.example. URI 1 0 "
#define DOA "example. DOA "

/* Each line with its findings, in the order of the decoder's table. */
static const char *const judgements[][2] = {
    {FTP "10 1 \"ftp://ftp1.example.com/public\"", ""},
    {FTP "\\# 3 000000", "uri-rdata-short"},
    {FTP "\\# 4 00000000", "uri-target-empty"},
    {FTP "1 1 \"\\008http://x\"", "uri-legacy-length-prefix"},
    {FTP "1 1 \"\\003htt\\005p://x\"", "uri-legacy-length-prefix"},
    {FTP "257 26740 \"tp://x\"", "uri-legacy-8bit"},
    {FTP "1 1 \"tp://x\"", ""},
    {FTP "1 1 \"\\\"http://x\\\"\"", "uri-target-quoted"},
    {FTP "1 1 \"http://x/\\233\"", "uri-target-utf8"},
    {FTP "1 1 \"/relative\"", "uri-target-syntax"},
    {FTP "1 1 \"http://x/a b\"", "uri-target-syntax"},
    {FTP "1 1 \"http://x/%zz\"", "uri-target-syntax"},
    {FTP "1 1 \"http://x/\\000\"", "uri-target-syntax"},
    {FTP "1 1 \"http://x/\\226\\128\\174\"", "uri-target-syntax"}, /* RFC 3987 bars bidi controls */
    {FTP "1 1 \"http://x/\\195\\188\"", "uri-target-iri"},
    {FTP "1 1 \"ftp://me:secret@x/\"", "uri-target-userinfo"},
    {FTP "1 1 \"dns:example?TYPE=A;TYPE=A\"", "uri-dns-syntax"},
    {FTP "1 1 \"dns:www.example.org?secret=value\"", "uri-dns-unknown-query"},
    {KDC "\"KRB5SRV:Mx:TCP:kdc.example.:88\"", ""},
    {KDC "\"krb5srv::udp:[2001:db8::1]:65535\"", ""},
    {KDC "\"krb5srv::kkdcp:https://proxy.example:8443/a\"", ""},
    {KDC "\"krb5srv::udp:kdc:65536\"", "uri-krb5srv"},
    {KDC "\"krb5srv::udp:\"", "uri-krb5srv"},
    {KDC "\"krb5srv::udp:[2001:db8::1\"", "uri-krb5srv"},
    {KDC "\"krb5srv:tcp:kdc\"", "uri-krb5srv"},
    {KDC "\"krb5srv::tls:kdc\"", "uri-krb5srv"},
    {KDC "\"krb5srv::kkdcp:http://proxy/\"", "uri-krb5srv"},
    {"example. URI 1 1 \"http://x\"", "uri-owner-no-service"},
    {"_home.example. URI 1 1 \"http://x\"", "uri-owner-unregistered"},
    {"_a._b._did.example. URI 1 1 \"did:web:x\"", ""},
    {"_ftp._tcp.*.example. URI 1 1 \"ftp://x\"", "uri-owner-wildcard"},
    {"_http._web.example. URI 1 1 \"https://x\"", ""},
    {"_https._web.example. URI 1 1 \"http://x\"", "uri-scheme-mismatch"},
    {"_sip.example. URI 1 1 \"sips:x\"", ""},
    {"_tel._sms.example. URI 1 1 \"mailto:x\"", "uri-scheme-mismatch"},
    {"_WEB._http.example. URI 1 0 \"ftp://x\"", "uri-scheme-mismatch"},
    {"_web._https.example. URI 1 0 \"https://x\"", "uri-web-https-label"},
    {"example. NAPTR 1 1 \"d\" \"web:http\" \"\" example.", ""},
    {"example. NAPTR 1 1 \"D\" \"\" \"!a!b!\" .", "naptr-d-regexp naptr-d-no-replacement"},
    {"example. NAPTR 1 1 \"D\" \"EM:ProtA\" \"\" _http._tcp.example.com.",
     "naptr-d-service-labels"},
    {"example. NAPTR 1 1 \"U\" \"\" \"!a!b!\" .", ""},
    {DOA "\\# 9 000000000000000101", "doa-rdata-short"},
    {DOA "\\# 10 00000000000000010100", ""},
    {DOA "\\# 10 00000000000000010101", "doa-media-overrun"},
    {DOA "9 0 1 \"\" -", "doa-type-reserved"},
    {DOA "0 3 1 \"\" -", ""},
    {DOA "0 4 1 \"\" -", "doa-type-unassigned"},
    {DOA "0 100 1 \"\" -", ""},
    {DOA "0 99999 1 \"\" -", "doa-type-unassigned"},
    {DOA "0 100000 1 \"\" -", "doa-private-no-enterprise"},
    {DOA "9 100000 1 \"\" -", ""},
    {DOA "0 2 0 \"\" -", "doa-location-reserved"},
    {DOA "0 2 4 \"\" -", "doa-location-unassigned"},
    {DOA "0 2 199 \"\" -", "doa-location-unassigned"},
    {DOA "0 2 200 \"\" /w==", ""},
    {DOA "0 2 254 \"\" -", ""},
    {DOA "0 2 255 \"\" -", "doa-location-reserved"},
    {DOA "0 2 1 \"text/plain; a=b;c=\\\"d e\\\"\" -", ""},
    {DOA "0 2 1 \"text\" -", "doa-media-syntax"},
    {DOA "0 2 2 \"\" /w==", "doa-data-utf8"},
    {DOA "0 2 2 \"\" eA==", "doa-data-uri"},                  /* x */
    {DOA "0 2 3 \"\" eC8=", "doa-data-handle"},               /* x/ */
    {DOA "0 2 3 \"\" eC95", ""},                              /* x/y */
    {DOA "0 1 1 \"\" YUBiLmM=", "doa-pii-cleartext"},         /* a@b.c */
    {DOA "0 3 1 \"\" KzEgNTU1IDAxMDA=", "doa-pii-cleartext"}, /* +1 555 0100 */
    {DOA "0 1 1 \"\" AAECAw==", ""},
    {DOA "9 9 1 \"IMAGE/png\" R0lGODlh", "doa-media-mismatch"}, /* GIF89a */
    {DOA "9 9 1 \"image/gif\" R0lGODlh", ""},
    {DOA "9 9 1 \"application/pdf\" CiVQREYt", ""}, /* a line break, and %PDF- */
    {DOA "9 9 2 \"image/png\" YTpi", ""},           /* a:b, which is only a link to one */
    {KDC "\"https://kdc.example/KdcProxy\"", "uri-krb5srv"},
    {KDC "\"krb5srv::tcp:kdc.example. \"", ""},
    {KDC "\"krb5srv::tcp:kdc..example\"", "uri-krb5srv"},
    {KDC "\"krb5srv::tcp:kdc:0\"", "uri-target-authority"},
    {KDC "\"krb5srv::tcp:[::1]\"", "uri-target-local"},
    {"_kerberos._udp.example. URI 1 0 \"krb5srv::udp:kdc\"", "uri-krb5-owner"},
    {"_kerberos.a._sites.example. URI 1 0 \"krb5srv::udp:kdc\"", ""},
    {FTP "1 1 \"ftp.example:21/a\"", "uri-target-syntax"},
    {FTP "1 1 \"tel:5550100\"", ""},
    {FTP "1 1 \"ftp:/x\"", "uri-target-authority"},
    {FTP "1 1 \"ftp://ftp://x\"", "uri-target-authority"},
    {FTP "1 1 \"ftp://x:65535\"", ""},
    {FTP "1 1 \"ftp://x:65536\"", "uri-target-authority"},
    {FTP "1 1 \"fpt://x\"", "uri-scheme-typo"},
    {FTP "1 1 \"imaps://x\"", ""},
    {FTP "1 1 \"dhttp://x\"", ""},
    {FTP "1 1 \"jms://x\"", ""},
    {FTP "1 1 \"ntp://x\"", ""},
    {FTP "1 1 \"DATA:,x\"", "uri-target-unsafe"},
    {FTP "1 1 \"ftp://127.1\"", "uri-target-local"},
    {FTP "1 1 \"ftp://a.localhost.\"", "uri-target-local"},
    {FTP "1 1 \"ftp://10.0.0.1\"", ""},
    {FTP "1 1 \"sip:me@x\"", ""},
    {FTP "1 1 \"sip:me:secret@x\"", "uri-target-userinfo"},
    {"_ftp._tcp.a.b.A.B. URI 1 1 \"ftp://x\"", "uri-owner-repeated"},
    {"_ftp._tcp.b.b. URI 1 1 \"ftp://x\"", ""},
};

static void test_findings(void)
{
    /* These depend on the message or the capture. */
    uridoa_findings covered = uridoa_finding_bit(URIDOA_URI_WEB_WEIGHT) |
                              uridoa_finding_bit(URIDOA_URI_REDIRECT_UNSIGNED) |
                              uridoa_finding_bit(URIDOA_DOA_LARGE_TTL) |
                              uridoa_finding_bit(URIDOA_DNSSEC_EXPIRED) |
                              uridoa_finding_bit(URIDOA_DNSSEC_NOT_YET_VALID);
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        covered |= uridoa_finding_is_of_message(finding) ? 0 : uridoa_finding_bit(finding);
    }
    for (size_t row = 0; row < G_N_ELEMENTS(judgements); row++) {
        uridoa_record record;
        decode_line(&record, judgements[row][0]);
        covered |= record.findings;
        g_autoptr(GString) codes = g_string_new(NULL);
        for (uridoa_finding finding; uridoa_findings_take(&record.findings, &finding);) {
            g_string_append_printf(codes, "%s%s", codes->len > 0 ? " " : "",
                                   uridoa_finding_describe(finding)->code);
        }
        g_test_message("%s", judgements[row][0]);
        g_assert_cmpstr(codes->str, ==, judgements[row][1]);
    }
    g_assert_cmphex(covered, ==, uridoa_findings_at_least(URIDOA_NOTE));
}

/* Released programs read the word and the marks beside it, so later findings must leave both be. */
static void test_any_finding_fits_a_record(void)
{
    uridoa_record record;
    decode_line(&record, FTP "1 1 \"ftp://x\"");
    for (uridoa_finding added = 0; added < URIDOA_FINDING_COUNT; added++) {
        uridoa_record_add_finding(&record, added);
        uridoa_finding_set found = uridoa_record_findings(&record);
        uridoa_finding wanted = 0;
        for (uridoa_finding each; uridoa_finding_set_take(&found, &each); wanted++) {
            g_assert_cmpuint(each, ==, wanted);
        }
        g_assert_cmpuint(wanted, ==, added + 1);
        g_assert_cmpuint(uridoa_record_culprit(&record, added).length, ==, record.rr.rdata.length);
    }
    g_assert_cmphex(record.findings, ==, uridoa_findings_at_least(URIDOA_NOTE));
    g_assert_cmphex(record.findings, <, URIDOA_MARK_ALIASED);
    uridoa_record_confirm(&record, URIDOA_MARK_DELETED);
    uridoa_finding_set none = uridoa_record_findings(&record);
    g_assert_true(uridoa_finding_set_is_empty(&none));
}

static void list_field(const uridoa_field *field, void *list)
{
    g_string_append_printf(list, " %s=", uridoa_field_describe(field->id)->key);
    if (field->text != NULL) {
        g_string_append_printf(list, "%s ", field->text);
    } else {
        g_string_append_printf(list, "%u ", field->number);
    }
}

static void test_fields(void)
{
    static const char *const fields[][2] = {
        {FTP "1 2 \"https://me@[::1]:8/p?q#f\"",
         "priority=1 weight=2 scheme=https userinfo=me host=::1 port=8 path=/p query=q fragment=f "
         "service=_ftp._tcp base_domain=example. dns_uri=dns:_ftp._tcp.example?TYPE=URI"},
        {FTP "1 1 \"http://b\\195\\188cher.example/\\195\\159\"",
         "uri_form=http://xn--bcher-kva.example/%C3%9F"},
        {FTP "257 26740 \"tp://x\"",
         "target=tp://x meant_priority=1 meant_weight=1 meant_target=http://x host=x"},
        {FTP "1 1 \"\\003htt\\005p://x\"", "meant_target=http://x"},
        {FTP "1 1 \"dns://ns/a.b?type=259\"", "host=ns dns_name=a.b. dns_class=IN dns_type=DOA"},
        {KDC "\"krb5srv:m:udp:kdc.\"", "krb5_primary=1 krb5_transport=udp host=kdc. port=88"},
        {KDC "\"krb5srv::kkdcp:https://proxy/a\"", "krb5_primary=0 host=proxy port=443 path=/a"},
        {"_kpasswd.example. URI 1 0 \"krb5srv::tcp:[::1]\"", "host=::1 port=464"},
        {"_kerberos-adm.example. URI 1 0 \"krb5srv::tcp:kdc\"", "port=749"},
        {DOA "7 2 3 \"a/b\" eC95", "enterprise=7 doa_type=2 location=3 media_type=a/b handle=x/y "
                                   "handle_prefix=x handle_suffix=y"},
        {"a. NAPTR 1 1 \"D\" \"A:B:C\" \"\" example.", "next=_c._b._a.example."},
        {"a. NAPTR 1 1 \"D\" \"EM:ProtA\" \"\" _http._tcp.example.com.",
         "next=_http._tcp.example.com."},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(fields); row++) {
        uridoa_record record;
        g_autoptr(GString) list = g_string_new(NULL);
        g_auto(GStrv) wanted = g_strsplit(fields[row][1], " ", 0);
        decode_line(&record, fields[row][0]);
        uridoa_record_fields(&record, NULL, list_field, list);
        for (char **pair = wanted; *pair != NULL; pair++) {
            g_autofree char *spaced = g_strconcat(" ", *pair, " ", NULL);
            g_test_message("%s in%s", *pair, list->str);
            g_assert_nonnull(strstr(list->str, spaced));
        }
    }
}

static void test_service_names(void)
{
    static const char *const services[][2] = {
        {"ftp/tcp", "_ftp._tcp."},   {"_ftp._tcp", "_ftp._tcp."},
        {"web:http", "_http._web."}, {"E2U+email:mailto", "_mailto._email."},
        {"Kerberos", "_kerberos."},
    };
    uridoa_name labels;
    for (size_t row = 0; row < G_N_ELEMENTS(services); row++) {
        g_assert_true(uridoa_service_parse(&labels, services[row][0], strlen(services[row][0])));
        assert_name(&labels, services[row][1]);
    }
    g_assert_false(uridoa_service_parse(&labels, "ftp/", strlen("ftp/")));
}

static void test_selection(void)
{
    uridoa_choice choices[] = {{.priority = 20},
                               {.priority = 10, .weight = 1},
                               {.priority = 20},
                               {.priority = 10, .weight = 3},
                               {.priority = 10}};
    uridoa_choice *order[] = {&choices[0], &choices[1], &choices[2], &choices[3], &choices[4]};
    static const struct {
        int index;
        uint32_t rank;
        double probability;
    } wanted[] = {{3, 1, 0.75}, {1, 1, 0.25}, {4, 1, 0}, {0, 2, 0.5}, {2, 2, 0.5}};
    uridoa_select(order, G_N_ELEMENTS(order));
    for (size_t at = 0; at < G_N_ELEMENTS(wanted); at++) {
        g_assert_true(order[at] == &choices[wanted[at].index]);
        g_assert_cmpuint(order[at]->rank, ==, wanted[at].rank);
        g_assert_cmpfloat(order[at]->probability, ==, wanted[at].probability);
    }
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    g_test_add_func("/record/findings", test_findings);
    g_test_add_func("/record/any-finding", test_any_finding_fits_a_record);
    g_test_add_func("/record/fields", test_fields);
    g_test_add_func("/record/service-names", test_service_names);
    g_test_add_func("/record/selection", test_selection);
    return g_test_run();
}
