#include "report/advice.h"

#include "base/complain.h"
#include "report/words.h"

#include <pcap/pcap.h>
#include <string.h>

enum { NAMED_MOST = 3 };

GStrv advice_for(const census *seen)
{
    GPtrArray *lines = g_ptr_array_new();
    g_autoptr(GArray) ports = breakdown_items(&seen->by[BY_LIKELY_PORT]);
    g_autoptr(GArray) links = breakdown_items(&seen->by[BY_UNKNOWN_LINK]);
    for (guint at = 0; at < MIN(ports->len, NAMED_MOST); at++) {
        breakdown_item port = g_array_index(ports, breakdown_item, at);
        g_ptr_array_add(
            lines,
            g_strdup_printf("Port %u carries what looks like DNS (%s). To read it, add: --port %u",
                            port.number, say_count(port.count, "packet").text, port.number));
    }
    for (guint at = 0; at < MIN(links->len, NAMED_MOST); at++) {
        breakdown_item link = g_array_index(links, breakdown_item, at);
        const char *name = pcap_datalink_val_to_name(link.number);
        g_ptr_array_add(lines,
                        g_strdup_printf("Link type %u (%s) is not read (%s). The Wireshark plugin "
                                        "works on any link that Wireshark knows.",
                                        link.number, name != NULL ? name : "unknown",
                                        say_count(link.count, "packet").text));
    }
    if (seen->counts[SKIPPED_ENCRYPTED] > 0) {
        g_ptr_array_add(lines,
                        g_strdup_printf("Port 853 carries encrypted DNS (%s). The Wireshark plugin "
                                        "reads it with a TLS key log: "
                                        "tshark -o tls.keylog_file:KEYS -Y uridoa -r CAPTURE",
                                        say_count(seen->counts[SKIPPED_ENCRYPTED], "packet").text));
    }
    if (seen->counts[DNS_CUT_SHORT] > 0) {
        g_ptr_array_add(
            lines, g_strdup_printf(
                       "The snap length cut %s short. To capture whole packets, use: tcpdump -s 0",
                       say_count(seen->counts[DNS_CUT_SHORT], "DNS message").text));
    }
    g_ptr_array_add(lines, NULL);
    return (GStrv)g_ptr_array_free(lines, FALSE);
}

static void complain_of_group(const census *seen, const char *group, const char *lead)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (seen->counts[each] > 0 && strcmp(counter_infos[each].group, group) == 0) {
            complain("%s: %s %s", lead, say_number(seen->counts[each]).text,
                     counter_infos[each].label);
        }
    }
}

void advise_of_drops(const census *seen)
{
    complain_of_group(seen, "dropped", "incomplete, a limit was reached");
}

static void complain_of_contents(const census *seen, const char *missing)
{
    const uint64_t *counts = seen->counts;
    g_autoptr(GArray) types = breakdown_items(&seen->by[BY_QUESTION_TYPE]);
    g_autoptr(GString) asked = g_string_new(NULL);
    for (guint at = 0; at < MIN(types->len, NAMED_MOST); at++) {
        g_string_append_printf(asked, "%s%s", at == 0 ? ", mostly for " : ", ",
                               say_type(g_array_index(types, breakdown_item, at).number).text);
    }
    complain("no %s in %s: %s and %s%s", missing, say_count(counts[COUNT_PACKETS], "packet").text,
             say_count(counts[DNS_QUERIES], "DNS query").text,
             say_count(counts[DNS_RESPONSES], "response").text, asked->str);
    complain_of_group(seen, "skipped", "skipped");
}

void advise(const census *seen, const char *missing)
{
    if (missing != NULL &&
        (seen->counts[COUNT_PACKETS] > 0 || seen->counts[COUNT_FAILED_INPUTS] == 0)) {
        complain_of_contents(seen, missing);
    }
    if (seen->counts[DNS_MALFORMED] > 0) {
        complain("%s could be read only up to the fault",
                 say_count(seen->counts[DNS_MALFORMED], "malformed DNS message").text);
    }
    if (seen->counts[LOST_TCP_GAPS] > 0) {
        complain("%s of TCP are missing from the capture, in %s",
                 say_count(seen->counts[LOST_TCP_BYTES], "byte").text,
                 say_count(seen->counts[LOST_TCP_GAPS], "gap").text);
    }
    g_auto(GStrv) lines = advice_for(seen);
    for (char **line = lines; *line != NULL; line++) {
        complain("%s", *line);
    }
    advise_of_drops(seen);
}
