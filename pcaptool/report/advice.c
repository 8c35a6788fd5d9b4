#include "report/advice.h"

#include "base/words.h"
#include "system/complain.h"

#include <pcap/pcap.h>
#include <string.h>
#include <uridoa/registry.h>

enum { NAMED_MOST = 3 };

#define DECRYPTING_PIPE                                                                            \
    "tshark -n -r CAPTURE -o tls.keylog_file:KEYS -U dns-messages -w - | uridoa -"

/* What to say if a counter is not 0. */
static const char *const fixed_hints[COUNTER_COUNT] = {
    [COUNT_OVERLAPPING_INPUTS] =
        "The files overlap in time, and are read one after the other, so a response may miss its "
        "query. Interleave them with: mergecap -w - FILE... | uridoa -",
    [COUNT_UNORDERED_INPUTS] =
        "The files were not given in the order of their times, so a response may miss its query. "
        "Put them in order with: mergecap -w - FILE... | uridoa -",
    [COUNT_ZONES_WITHOUT_ORIGIN] =
        "The zone file does not give its own name, so an owner outside the zone, or a missing "
        "host, cannot be found. Add: --origin DOMAIN",
    [COUNT_ZONES_IN_PART] = "The zone is not whole, so it was not checked whether each target's "
                            "host has an address, or whether each set is signed.",
    [COUNT_MISPLACED_SOA] =
        "No NS record has the same owner as the SOA record, so servers refuse this zone. If that "
        "owner is the zone's name, write it with a final dot.",
    [COUNT_WITHOUT_OWNER] =
        "The text leaves out the owner, as dig +short does. So the service labels were not "
        "checked, nor whether the target fits that service. Paste dig's whole answer.",
    [COUNT_OUT_OF_STEP] =
        "Most responses have a time before that of their query, or long after it. The clocks of "
        "the "
        "two directions seem to differ, so lookups, failures and latency are wrong. Shift one "
        "direction with editcap -t, and join the two with mergecap.",
    [COUNT_HALF_LOGGED] =
        "The dnstap log has a kind of query without any response of that kind, so the outcome of "
        "those lookups is unknown. Log both queries and responses; in BIND, write: dnstap { all; "
        "};",
    [COUNT_EARLIER_RESULTS] =
        "A partial result is from uridoa 1.2.0 or earlier. It cannot give the outcomes unknown, "
        "bad_cookie and upward_referral, or the drops that pcapng records. Its lookups and "
        "failures may be wrong where a client used a port and id again. Count its capture again to "
        "correct them.",
    [COUNT_RUNS_WITHOUT_DISCOVERY] = "Clients were not followed to their targets, because of "
                                     "--no-discovery. So the results do not show failed logins.",
    [COUNT_FOLLOWED_IN_VAIN] =
        "The capture has many URI lookups, but no connection to a target. If you need only the "
        "records and the counts of lookups, add --no-discovery, which is faster.",
    [DROPPED_NAMES] = "The table of names is full. It still has the most frequent names, but their "
                      "counts are lower bounds. The totals are exact.",
    [DROPPED_ADDRESSES] = "The table of addresses is full. It still has the most frequent clients "
                          "and servers, but their counts are lower bounds. The totals are exact.",
    [LOST_LOGGED_MESSAGES] = "The dnstap log has entries without their DNS message. CoreDNS logs "
                             "it only if its dnstap line ends with: full",
};

static void advise_of_pairing(GPtrArray *lines, const traffic_counts *traffic)
{
    const uint64_t *counts = traffic->counts;
    bool responses = counts[DNS_RESPONSES] + counts[DNS_CUT_SHORT] + counts[DNS_MALFORMED] +
                         counts[DNS_INCOMPLETE] >
                     0;
    if (counts[COUNT_TEXT_INPUTS] == 0 && counts[DNS_QUERIES] > 0 && !responses) {
        g_ptr_array_add(lines,
                        g_strdup("The capture has queries but no responses, so each lookup counts "
                                 "as unanswered. Either no server answered, or only one direction "
                                 "was captured; join a tap's two files with mergecap."));
    }
    if (counts[COUNT_TEXT_INPUTS] == 0 && counts[DNS_QUERIES] == 0 && counts[DNS_RESPONSES] > 1) {
        g_ptr_array_add(
            lines, g_strdup("The capture has responses but no queries. With only one direction, it "
                            "shows neither latency nor lookups that went unanswered."));
    }
}

static void advise_of_numbers(GPtrArray *lines, const traffic_counts *traffic)
{
    g_autoptr(GArray) types = number_counts_items(&traffic->by[BY_UNKNOWN_ETHERTYPE]);
    g_autoptr(GArray) ports = number_counts_items(&traffic->by[BY_DOH_PORT]);
    for (guint at = 0; at < MIN(types->len, NAMED_MOST); at++) {
        number_count type = g_array_index(types, number_count, at);
        g_ptr_array_add(lines, g_strdup_printf("EtherType 0x%04x is not read (%s). If it carries "
                                               "IP, the Wireshark plugin may find DNS there.",
                                               type.number, say_count(type.count, "packet").text));
    }
    for (guint at = 0; at < MIN(ports->len, NAMED_MOST); at++) {
        number_count port = g_array_index(ports, number_count, at);
        g_ptr_array_add(
            lines,
            g_strdup_printf(
                "Port %u carries what looks like DoH in the clear (%s). The Wireshark plugin reads "
                "it: tshark -d tcp.port==%u,http -Y uridoa -r CAPTURE (or http2)",
                port.number, say_count(port.count, "packet").text, port.number));
    }
}

static uint64_t total_of(const number_counts *counts)
{
    g_autoptr(GArray) items = number_counts_items(counts);
    uint64_t total = 0;
    for (guint at = 0; at < items->len; at++) {
        total += g_array_index(items, number_count, at).count;
    }
    return total;
}

static uint64_t count_unread(const traffic_counts *traffic)
{
    static const counter unread_counters[] = {
        DNS_MALFORMED,          DNS_CUT_SHORT,     DNS_INCOMPLETE,        SKIPPED_UNKNOWN_LINK,
        SKIPPED_ENCRYPTED_LINK, SKIPPED_ENCRYPTED, SKIPPED_CUT_HEADER,    SKIPPED_BROKEN_HEADER,
        SKIPPED_FRAGMENT,       LOST_TCP_GAPS,     SKIPPED_EXPORTED_HTTP, SKIPPED_EXPORTED_PART};
    uint64_t unread = total_of(&traffic->by[BY_LIKELY_PORT]) +
                      total_of(&traffic->by[BY_UNKNOWN_ETHERTYPE]) +
                      total_of(&traffic->by[BY_DOH_PORT]);
    for (size_t at = 0; at < G_N_ELEMENTS(unread_counters); at++) {
        unread += traffic->counts[unread_counters[at]];
    }
    return unread;
}

char *advice_caveat(const traffic_counts *traffic)
{
    const uint64_t *counts = traffic->counts;
    const struct {
        uint64_t count;
        const char *before;
        const char *noun;
        const char *after;
    } reasons[] = {
        {counts[COUNT_FAILED_INPUTS], "", "input", " could not be read in full"},
        {counts[COUNT_UNREAD_LINES], "", "line",
         " with URI or DOA in the text could not be understood"},
        {counts[COUNT_MISPLACED_SOA], "", "zone",
         " went unchecked, since SOA and NS records are not at one name"},
        {counts[LOST_LOGGED_MESSAGES], "the DNS message is missing from ", "dnstap entry", ""},
        {counts[COUNT_HALF_LOGGED], "the log leaves out the responses to ", "query", ""},
        {counts[LOST_IN_KERNEL] + counts[LOST_AT_INTERFACE], "the capture dropped ", "packet", ""},
        {counts[COUNT_OUT_OF_STEP], "the clocks of the two directions differ for ", "response", ""},
        {count_unread(traffic), "", "packet", " that may hold DNS went unread, whole or in part"},
        {counts[LOST_TCP_GAPS] == 0 ? counts[LOST_TCP_UNFRAMED] : 0, "", "byte",
         " of TCP on a DNS port went unread"},
    };
    GString *text = g_string_new(NULL);
    for (size_t row = 0; row < G_N_ELEMENTS(reasons); row++) {
        if (reasons[row].count > 0) {
            g_string_append_printf(
                text, "%s%s%s%s", text->len > 0 ? ", and " : "", reasons[row].before,
                say_count(reasons[row].count, reasons[row].noun).text, reasons[row].after);
        }
    }
    if (text->len == 0 && !traffic_counts_is_complete(traffic)) {
        g_string_append(text, "a limit was reached");
    }
    return g_string_free(text, text->len == 0);
}

json_t *advice_json(const traffic_counts *traffic)
{
    g_auto(GStrv) advice = advice_for(traffic);
    json_t *hints = json_array();
    for (char **line = advice; *line != NULL; line++) {
        json_array_append_new(hints, json_string(*line));
    }
    return hints;
}

GStrv advice_for(const traffic_counts *traffic)
{
    GPtrArray *lines = g_ptr_array_new();
    g_autoptr(GArray) ports = number_counts_items(&traffic->by[BY_LIKELY_PORT]);
    g_autoptr(GArray) links = number_counts_items(&traffic->by[BY_UNKNOWN_LINK]);
    for (guint at = 0; at < MIN(ports->len, NAMED_MOST); at++) {
        number_count port = g_array_index(ports, number_count, at);
        g_ptr_array_add(
            lines,
            g_strdup_printf("Port %u carries what looks like DNS (%s). To read it, add: --port %u",
                            port.number, say_count(port.count, "packet").text, port.number));
    }
    for (guint at = 0; at < MIN(links->len, NAMED_MOST); at++) {
        number_count link = g_array_index(links, number_count, at);
        const char *name = pcap_datalink_val_to_name(link.number);
        g_ptr_array_add(lines,
                        g_strdup_printf("Link type %u (%s) is not read (%s). The Wireshark plugin "
                                        "works on any link that Wireshark knows.",
                                        link.number, name != NULL ? name : "unknown",
                                        say_count(link.count, "packet").text));
    }
    if (traffic->counts[SKIPPED_ENCRYPTED] > 0) {
        g_ptr_array_add(
            lines, g_strdup_printf("Port 853 carries encrypted DNS (%s). With the Wireshark plugin "
                                   "and a TLS key log, read it so: " DECRYPTING_PIPE,
                                   say_count(traffic->counts[SKIPPED_ENCRYPTED], "packet").text));
    }
    if (traffic->counts[SKIPPED_EXPORTED_HTTP] + traffic->counts[SKIPPED_EXPORTED_PART] > 0) {
        g_ptr_array_add(
            lines,
            g_strdup("This export has HTTP, or parts of DNS messages, which are not read. The "
                     "Wireshark plugin exports every DNS message whole: " DECRYPTING_PIPE));
    }
    uint64_t drops = traffic->counts[LOST_IN_KERNEL] + traffic->counts[LOST_AT_INTERFACE];
    if (drops > 0) {
        g_ptr_array_add(
            lines, g_strdup_printf(
                       "The capture dropped %s, so a lookup that seems unanswered may have had its "
                       "response. Capture with a larger buffer (-B) or a narrower filter.",
                       say_count(drops, "packet").text));
    }
    if (traffic->counts[DNS_CUT_SHORT] > 0) {
        g_ptr_array_add(
            lines, g_strdup_printf(
                       "The snap length cut %s short. To capture whole packets, use: tcpdump -s 0",
                       say_count(traffic->counts[DNS_CUT_SHORT], "DNS message").text));
    }
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (traffic->counts[each] > 0 && fixed_hints[each] != NULL) {
            g_ptr_array_add(lines, g_strdup(fixed_hints[each]));
        }
    }
    advise_of_numbers(lines, traffic);
    advise_of_pairing(lines, traffic);
    g_ptr_array_add(lines, NULL);
    return (GStrv)g_ptr_array_free(lines, FALSE);
}

static void complain_of_group(const traffic_counts *traffic, const char *group, const char *lead)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (traffic->counts[each] > 0 && strcmp(counter_infos[each].group, group) == 0) {
            complain("%s: %s %s", lead, say_number(traffic->counts[each]).text,
                     counter_infos[each].label);
        }
    }
}

void advise_of_drops(const traffic_counts *traffic)
{
    complain_of_group(traffic, "dropped", "incomplete, a limit was reached");
}

void advise_of_unresolved_kdc(const traffic_counts *traffic)
{
    const number_counts *asked = &traffic->by[BY_QUESTION_TYPE];
    if (number_counts_get(asked, URIDOA_TYPE_A) + number_counts_get(asked, URIDOA_TYPE_AAAA) > 0) {
        complain("A login may still have failed. A client sends no request if it cannot get the "
                 "address of the KDC in its krb5.conf or sssd.conf. Look in Wireshark for a failed "
                 "lookup of that KDC's name.");
    }
}

static void complain_of_contents(const traffic_counts *traffic, const char *missing)
{
    if (traffic->counts[COUNT_PACKETS] == 0 && traffic->counts[COUNT_TEXT_INPUTS] > 0) {
        complain("no %s in the text", missing);
        return;
    }
    const uint64_t *counts = traffic->counts;
    g_autoptr(GArray) types = number_counts_items(&traffic->by[BY_QUESTION_TYPE]);
    g_autoptr(GString) asked = g_string_new(NULL);
    for (guint at = 0; at < MIN(types->len, NAMED_MOST); at++) {
        g_string_append_printf(asked, "%s%s", at == 0 ? ", mostly for " : ", ",
                               say_type(g_array_index(types, number_count, at).number).text);
    }
    complain("no %s in %s: %s and %s%s", missing, say_count(counts[COUNT_PACKETS], "packet").text,
             say_count(counts[DNS_QUERIES], "DNS query").text,
             say_count(counts[DNS_RESPONSES], "response").text, asked->str);
    complain_of_group(traffic, "skipped", "skipped");
}

void advise(const traffic_counts *traffic, const char *missing)
{
    if (missing != NULL &&
        (traffic->counts[COUNT_PACKETS] > 0 || traffic->counts[COUNT_FAILED_INPUTS] == 0)) {
        complain_of_contents(traffic, missing);
    }
    if (traffic->counts[DNS_MALFORMED] > 0) {
        complain("%s could be read only up to the fault",
                 say_count(traffic->counts[DNS_MALFORMED], "malformed DNS message").text);
    }
    if (traffic->counts[LOST_TCP_GAPS] > 0) {
        complain("%s of TCP are missing from the capture, in %s",
                 say_count(traffic->counts[LOST_TCP_BYTES], "byte").text,
                 say_count(traffic->counts[LOST_TCP_GAPS], "gap").text);
    }
    g_auto(GStrv) lines = advice_for(traffic);
    for (char **line = lines; *line != NULL; line++) {
        complain("%s", *line);
    }
    advise_of_drops(traffic);
}
