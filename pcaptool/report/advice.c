#include "report/advice.h"

#include "base/complain.h"
#include "output/words.h"

#include <pcap/pcap.h>
#include <string.h>

enum { NAMED_MOST = 3 };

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
            lines, g_strdup_printf("Port 853 carries encrypted DNS (%s). The Wireshark plugin "
                                   "reads it with a TLS key log: "
                                   "tshark -o tls.keylog_file:KEYS -Y uridoa -r CAPTURE",
                                   say_count(traffic->counts[SKIPPED_ENCRYPTED], "packet").text));
    }
    if (traffic->counts[DNS_CUT_SHORT] > 0) {
        g_ptr_array_add(
            lines, g_strdup_printf(
                       "The snap length cut %s short. To capture whole packets, use: tcpdump -s 0",
                       say_count(traffic->counts[DNS_CUT_SHORT], "DNS message").text));
    }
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

static void complain_of_contents(const traffic_counts *traffic, const char *missing)
{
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
