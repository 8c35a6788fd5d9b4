#include "protocol_cases.h"

#include "discovery/protocols/kerberos.h"
#include "discovery/protocols/kerberos_request.h"
#include "discovery/protocols/service_name.h"
#include "discovery/protocols/tls.h"
#include "support.h"

#define OVER(text) cursor_over(BYTES(text))

/* RFC 8446, sections 4, 5.1 and 6. */
static void check_tls(void)
{
    g_assert_true(tls_begins_record(OVER("\x14\3\3")));
    g_assert_true(tls_begins_record(OVER("\x17\3\3")));
    g_assert_false(tls_begins_record(OVER("\x13\3\3")));
    g_assert_false(tls_begins_record(OVER("\x18\3\3")));
    g_assert_false(tls_begins_record(OVER("\x16\2\0")));

    g_assert_true(tls_has_client_hello(OVER("\x14\3\3\0\1\1\x16\3\1\0\5\1\0\0\1a")));
    g_assert_false(tls_has_client_hello(OVER("\x16\3\3\0\5\1\7\7\7a"))); /* encrypted */
    g_assert_false(tls_has_client_hello(OVER("\x16\3\3\0\3\xff\xff\xff\xff")));

    g_assert_cmpstr(tls_find_alert(OVER("\x15\3\3\0\2\2\x2d")), ==, "certificate expired");
    g_assert_cmpstr(tls_find_alert(OVER("\x15\3\3\0\2\2\x3c")), ==, "another");
    g_assert_cmpstr(tls_find_alert(OVER("\x15\3\3\0\2\2\xff")), ==, "another");
    g_assert_null(tls_find_alert(OVER("\x15\3\3\0\4\2\x2d\7\7"))); /* encrypted */
}

static bool is_request(cursor data, uint32_t length, transport carrier, uint16_t port)
{
    return kerberos_is_request(&(packet_event){
        .tuple = {.destination_port = port, .transport = carrier}, .length = length, .data = data});
}

/* RFC 4120, sections 5.4 and 7.2.2; RFC 3244, section 2. */
static void check_kerberos(void)
{
    kerberos_message reply = kerberos_read(OVER("\0\0\0\4\x6b\2\x30\0"), TRANSPORT_TCP, false);
    g_assert_cmpint(reply.kind, ==, KERBEROS_TICKET);
    g_assert_cmpuint(reply.length, ==, 8);
    reply = kerberos_read(OVER("\0\x20\0\0\x6b\2\x30\0"), TRANSPORT_TCP, false); /* 2 MiB */
    g_assert_cmpint(reply.kind, ==, KERBEROS_FOREIGN);
    g_assert_cmpuint(reply.length, ==, 0);

    g_assert_true(is_request(OVER("\0\12\0\1\0\4\x6e\2\x30\0"), 10, TRANSPORT_UDP, 464));
    g_assert_true(is_request(OVER("\0\12\xff\x80\0\4\x6e\2\x30\0"), 10, TRANSPORT_UDP, 464));
    g_assert_false(is_request(OVER("\0\12\0\2\0\4\x6e\2\x30\0"), 10, TRANSPORT_UDP, 464));
    /* One byte may be the start of a request only if the snap length has cut the rest. */
    g_assert_true(is_request(OVER("\x6a"), 200, TRANSPORT_UDP, 88));
    g_assert_false(is_request(OVER("\x6a"), 1, TRANSPORT_UDP, 88));
}

static void check_principal(cursor data, const char *wanted)
{
    kerberos_request request = {0};
    kerberos_request_read(&request,
                          &(packet_event){.tuple.transport = TRANSPORT_TCP, .data = data});
    g_assert_cmpstr(request.principal, ==, wanted);
    kerberos_request_clear(&request);
}

/* An AS request with only a client's name, a realm and a nonce (RFC 4120, section 5.4.1). */
#define REQUEST(name)                                                                              \
    "\x6a\x1b\x30\x19\xa4\x17\x30\x15\xa1\x09\x30\x07\xa1\5\x30\3\x1b\1" name                      \
    "\xa2\3\x1b\1R\xa7\3\2\1\7"

static void check_requests(void)
{
    check_principal(OVER("\0\0\0\x1d" REQUEST("u")), "u@R");
    check_principal(OVER(REQUEST("u")), "u@R");       /* its length came in a segment of its own */
    check_principal(OVER(REQUEST("\33")), "\\027@R"); /* an escape character stays text */
    check_principal(cursor_over((const uint8_t *)REQUEST("u"), 24),
                    NULL); /* cut before the nonce */
}

/* 'p' if the records are those of the primary KDC, 's' if of the service, and '-' if neither. */
static int relation(const char *sought, const char *asked)
{
    const service_name names[] = {service_name_parse(sought), service_name_parse(asked)};
    bool for_primary = false;
    return !service_name_has_srv_at(&names[0], &names[1], &for_primary) ? '-' : "sp"[for_primary];
}

static bool falls_back(const char *sought, const char *next)
{
    const service_name names[] = {service_name_parse(sought), service_name_parse(next)};
    return service_name_falls_back_to(&names[0], &names[1]);
}

static void check_service_names(void)
{
    g_assert_cmpint(relation("_kerberos.a.", "_kerberos._udp.a."), ==, 's');
    g_assert_cmpint(relation("_kerberos.a.", "_kerberos-master._tcp.a."), ==, 'p');
    g_assert_cmpint(relation("_kerberos.a.", "_kerberos-primary._tcp.a."), ==, 'p');
    g_assert_cmpint(relation("_kerberos.a.", "_kerberos._udp.b."), ==, '-');
    g_assert_cmpint(relation("_kerberos.a.", "_kerberos-adm._tcp.a."), ==, '-');
    g_assert_true(falls_back("_kpasswd.a.", "_kerberos-adm.a."));
    g_assert_false(falls_back("_kpasswd.a.", "_kerberos-adm.b."));
}

void test_protocol_cases(void)
{
    check_tls();
    check_kerberos();
    check_requests();
    check_service_names();
}
