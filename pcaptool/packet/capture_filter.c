#include "packet/capture_filter.h"

#include "base/complain.h"
#include "base/platform.h"
#include "packet/packet.h"

#include <pcap/pcap.h>

enum { SNAP_LENGTH = 262144, LINKTYPE_RAW = 101 };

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

static bool compile(compilation *code, const char *expression, int link_type)
{
    pcap_t *handle = pcap_open_dead(link_type, SNAP_LENGTH);
    code->compiled = pcap_compile(handle, &code->program, expression, 1, PCAP_NETMASK_UNKNOWN) == 0;
    if (!code->compiled && code->problem == NULL) {
        code->problem = g_strdup(pcap_geterr(handle));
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
                   link_type == LINKTYPE_RAW;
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
        fail(error, "uridoa looks no name up; give the address");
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
        if (found.network == NULL) { /* one of an unknown link passes, to be counted as that */
            return kind == PACKET_SKIPPED && found.skipped.reason == SKIPPED_UNKNOWN_LINK;
        }
        header.caplen -= (uint32_t)(found.network - start);
        header.len -= (uint32_t)(found.network - start);
        start = found.network;
    }
    return code->compiled && pcap_offline_filter(&code->program, &header, start) != 0;
}
