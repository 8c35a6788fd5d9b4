#include "capture/capture_filter.h"

#include "capture/exported_pdu.h"
#include "packet/packet.h"
#include "system/complain.h"
#include "system/platform.h"

#include <pcap/pcap.h>

enum { SNAP_LENGTH = 262144, LINKTYPE_RAW = 101 };

/* libpcap's time to compile grows with the square of the terms, and faster if it optimises. */
enum { TERMS_MOST = 1000, OPTIMISED_TERMS_MOST = 100 };

typedef struct {
    struct bpf_program program;
    bool compiled;
    bool on_ip; /* runs on the IP packet within the frame */
    char *problem;
} compilation;

struct capture_filter {
    char *expression;
    GHashTable *by_link_type;
    port_set ports;
};

static void compilation_free(void *value)
{
    compilation *code = value;
    if (code->compiled) {
        pcap_freecode(&code->program);
    }
    g_free(code->problem);
    g_free(code);
}

/* On Linux, inbound and its like load from places that only the kernel has. */
static bool asks_the_kernel(const struct bpf_program *program)
{
    const uint32_t first_ancillary = UINT32_C(0xfffff000);
    for (const struct bpf_insn *step = program->bf_insns;
         step < program->bf_insns + program->bf_len; step++) {
        if (BPF_CLASS(step->code) == BPF_LD && BPF_MODE(step->code) == BPF_ABS &&
            step->k >= first_ancillary) {
            return true;
        }
    }
    return false;
}

static size_t count_terms(const char *expression)
{
    g_auto(GStrv) terms =
        g_regex_split_simple("\\b(?:and|or)\\b|&&|\\|\\|", expression, G_REGEX_RAW, 0);
    return g_strv_length(terms);
}

bool capture_filter_is_worth_optimising(const char *expression)
{
    return count_terms(expression) <= OPTIMISED_TERMS_MOST;
}

static bool compile(compilation *code, const char *expression, int link_type)
{
    pcap_t *handle = pcap_open_dead(link_type, SNAP_LENGTH);
    code->compiled =
        pcap_compile(handle, &code->program, expression,
                     capture_filter_is_worth_optimising(expression), PCAP_NETMASK_UNKNOWN) == 0;
    if (!code->compiled && code->problem == NULL) {
        code->problem = g_strdup(pcap_geterr(handle));
    }
    if (code->compiled && asks_the_kernel(&code->program)) {
        pcap_freecode(&code->program);
        code->compiled = false;
        g_free(code->problem);
        code->problem = g_strdup(
            "inbound, outbound and ifindex need a live capture, or a file made with -i any");
    }
    pcap_close(handle);
    return code->compiled;
}

/* libpcap cannot filter within some links (NFLOG, PKTAP). It expects a loopback header to be from
 * this machine, and skips PPI only around 802.11. There the expression is run on the IP packet. */
static compilation *compile_for(const char *expression, uint32_t link_type)
{
    compilation *code = g_new0(compilation, 1);
    bool misread = link_type == DLT_NULL || link_type == DLT_LOOP || link_type == DLT_PPI ||
                   link_type == LINKTYPE_RAW || link_type == LINKTYPE_EXPORTED_PDU;
    if (misread || !compile(code, expression, (int)link_type)) {
        code->on_ip = true;
        compile(code, expression, DLT_RAW);
    }
    return code;
}

/* True if a word that may be a name stands where libpcap would look a host or network up. */
static bool names_a_host(const char *expression)
{
    static const char *const before_host[] = {"host", "net", "gateway", "src", "dst", NULL};
    static const char *const joining[] = {"and", "or", "not", "mask", NULL};
    static const char *const others[] = {"port", "portrange", "proto", "ip",      "ip6",   "arp",
                                         "tcp",  "udp",       "icmp",  "icmp6",   "ether", "vlan",
                                         "mpls", "len",       "less",  "greater", NULL};
    g_auto(GStrv) words = g_strsplit_set(expression, " \t\n()!&|[", 0);
    bool host_follows = false;
    for (char **word = words; *word != NULL; word++) {
        if (g_strv_contains(before_host, *word) || g_strv_contains(others, *word)) {
            host_follows = g_strv_contains(before_host, *word);
        } else if (host_follows && !g_strv_contains(joining, *word) && strchr(*word, ':') == NULL &&
                   strpbrk(*word, G_CSET_a_2_z G_CSET_A_2_Z) != NULL) {
            return true;
        }
    }
    return false;
}

capture_filter *capture_filter_new(const char *expression, GError **error)
{
    static const int families[] = {DLT_EN10MB, DLT_IEEE802_11_RADIO, DLT_LINUX_SLL2, DLT_PFLOG};
    if (!platform_forbid_name_lookups() && names_a_host(expression)) {
        fail(error, "uridoa never looks up names; give the address");
        return NULL;
    }
    if (count_terms(expression) > TERMS_MOST) {
        fail(error,
             "it has %zu terms, and the limit is %d; write neighbouring hosts as one net, such as: "
             "net 192.0.2.0/24",
             count_terms(expression), TERMS_MOST);
        return NULL;
    }
    compilation *trial = g_new0(compilation, 1);
    for (size_t row = 0; row < G_N_ELEMENTS(families) && !compile(trial, expression, families[row]);
         row++) {
    }
    capture_filter *test = NULL;
    if (trial->compiled) {
        test = g_new0(capture_filter, 1);
        test->expression = g_strdup(expression);
        test->by_link_type = g_hash_table_new_full(NULL, NULL, NULL, compilation_free);
    } else {
        fail(error, "%s", trial->problem);
    }
    compilation_free(trial);
    return test;
}

void capture_filter_free(capture_filter *test)
{
    g_hash_table_unref(test->by_link_type);
    g_free(test->expression);
    g_free(test);
}

const char *capture_filter_expression(const capture_filter *test)
{
    return test->expression;
}

/* A logged message has no packet, so the expression sees the headers that it would have had. */
static bool logged_message_passes(const compilation *code, const packet *found)
{
    enum { IPV4_PROTOCOL = 9, IPV4_SOURCE = 12, IPV6_PROTOCOL = 6, IPV6_SOURCE = 8, SIZE = 60 };
    bool ipv4 = found->address_size == IPV4_SIZE;
    uint8_t headers[SIZE] = {ipv4 ? 0x45 : 0x60};
    uint8_t *hosts = headers + (ipv4 ? IPV4_SOURCE : IPV6_SOURCE);
    const uint16_t ports[] = {GUINT16_TO_BE(found->source_port),
                              GUINT16_TO_BE(found->destination_port)};
    headers[ipv4 ? IPV4_PROTOCOL : IPV6_PROTOCOL] =
        datagram_transport(found) == TRANSPORT_TCP ? PROTOCOL_TCP : PROTOCOL_UDP;
    memcpy(hosts, found->source, found->address_size);
    memcpy(hosts + found->address_size, found->destination, found->address_size);
    memcpy(hosts + 2 * (size_t)found->address_size, ports, sizeof ports);
    struct pcap_pkthdr header = {.caplen = SIZE, .len = SIZE};
    return code->compiled && pcap_offline_filter(&code->program, &header, headers) != 0;
}

bool capture_filter_passes(capture_filter *test, const frame *captured, const uint8_t *bytes,
                           GError **error)
{
    void *key = GUINT_TO_POINTER(captured->link_type);
    compilation *code = g_hash_table_lookup(test->by_link_type, key);
    if (code == NULL) {
        code = compile_for(test->expression, captured->link_type);
        g_hash_table_insert(test->by_link_type, key, code);
        if (!code->compiled) {
            fail(error, "the filter does not fit link type %s: %s",
                 pcap_datalink_val_to_description_or_dlt((int)captured->link_type), code->problem);
        }
    }
    const uint8_t *start = bytes + captured->offset;
    struct pcap_pkthdr header = {.caplen = captured->captured,
                                 .len = MAX(captured->length, captured->captured)};
    if (code->on_ip) {
        packet found;
        packet_kind kind = packet_decode(&found, captured, bytes, &test->ports);
        if (found.source_kind != SOURCE_PACKET) {
            return logged_message_passes(code, &found);
        }
        if (found.network == NULL) { /* one of an unknown link passes, to be counted as that */
            return kind == PACKET_SKIPPED && found.skipped.reason == SKIPPED_UNKNOWN_LINK;
        }
        header.caplen -= (uint32_t)(found.network - start);
        header.len -= (uint32_t)(found.network - start);
        start = found.network;
    }
    return code->compiled && pcap_offline_filter(&code->program, &header, start) != 0;
}
