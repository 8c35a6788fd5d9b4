/* Files that people take for captures. */
#include "capture/format.h"

#include <string.h>

#define CONVERT "; convert it with: editcap -F pcapng FILE OUT.pcapng"
#define MAGIC(text) text, sizeof(text) - 1

static const struct {
    size_t offset;
    const char *magic;
    size_t size;
    const char *description;
} signatures[] = {
    {0, MAGIC("snoop\0\0\0"), "a Sun snoop capture" CONVERT},
    {0, MAGIC("GMBU"), "a Microsoft Network Monitor capture" CONVERT},
    {0, MAGIC("RTSS"), "a Microsoft Network Monitor capture" CONVERT},
    {0, MAGIC("XCP\0"), "a NetXRay or Sniffer capture" CONVERT},
    {0, MAGIC("TRSNIFF data"), "a Sniffer capture" CONVERT},
    {0, MAGIC("iptrace "), "an AIX iptrace capture" CONVERT},
    {0, MAGIC("\177ver"), "an OmniPeek capture" CONVERT},
    {0, MAGIC("ObserverPktBuffer"), "an Observer capture" CONVERT},
    {0, MAGIC("\005VNF"), "a Visual Networks capture" CONVERT},
    {0, MAGIC("\x54\x52\x00\x64\x00"), "an HP-UX nettl capture" CONVERT},
    {0, MAGIC("\xaa\xaa\xaa\xaa"), "an InfoVista 5View capture" CONVERT},
    {0, MAGIC("\x01\x10\x4c\x00"), "a Novell LANalyzer capture" CONVERT},
    {0, MAGIC("\xa1\xb2\x34\xcd"), "a capture in a rare pcap dialect" CONVERT},
    {0, MAGIC("PK\003\004"), "a zip archive; unpack it, or pipe it in with: unzip -p FILE"},
    {0, MAGIC("7z\xbc\xaf"), "a 7-Zip archive; unpack it first"},
    {257, MAGIC("ustar"), "a tar archive; unpack it, or pipe it in with: tar -xOf FILE"},
    {0, MAGIC("\x02\x21\x4c\x18"), "in lz4's legacy format; pipe it in with: lz4 -dc FILE"},
    {29, MAGIC("dnstap"), "a dnstap log, which holds no packets"},
    {2, MAGIC("C-DNS"), "a C-DNS file; convert it to pcap with compactor's inspector"},
    {0, MAGIC("uridoa partial"), "a partial result; read it with: uridoa merge"},
    {0, MAGIC("\xff\xfe"),
     "UTF-16 text; PowerShell's > does that to a capture, so write it with -w"},
};

static const char *describe_text(cursor head)
{
    g_autofree char *text = g_strndup((const char *)cursor_here(&head), cursor_left(&head));
    if (g_regex_match_simple("^(\\S+ )?\\d\\d:\\d\\d:\\d\\d\\.\\d+ |^\\d+\\.\\d+ IP6? ", text,
                             G_REGEX_MULTILINE | G_REGEX_RAW, 0)) {
        return "the text output of tcpdump; record packets with: tcpdump -w FILE";
    }
    return "text; for hex, zone-file lines or dig's output, use: uridoa decode";
}

static bool is_text(cursor head)
{
    while (cursor_left(&head) > 0) {
        uint8_t byte = cursor_u8(&head);
        if (g_ascii_iscntrl(byte) && !g_ascii_isspace(byte)) {
            return false;
        }
    }
    return true;
}

char *format_describe_foreign(cursor head)
{
    enum { LOOKED_AT = 1024 };
    head = cursor_split(&head, MIN(cursor_left(&head), LOOKED_AT));
    if (cursor_left(&head) == 0) {
        return g_strdup("the file is empty, without even a capture's header");
    }
    const char *description = is_text(head) ? describe_text(head) : NULL;
    for (size_t row = 0; row < G_N_ELEMENTS(signatures); row++) {
        cursor in = head;
        if (cursor_skip(&in, signatures[row].offset) && cursor_left(&in) >= signatures[row].size &&
            memcmp(cursor_here(&in), signatures[row].magic, signatures[row].size) == 0) {
            description = signatures[row].description;
        }
    }
    if (description == NULL) {
        return g_strdup("not a pcap or pcapng capture; if Wireshark opens it"
                        ", convert it with: editcap -F pcapng FILE OUT.pcapng");
    }
    return g_strconcat("not a pcap or pcapng capture: it is ", description, NULL);
}
