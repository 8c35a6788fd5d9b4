/* Files that people take for captures. */
#include "capture/encoding.h"
#include "capture/format.h"

#include <string.h>

#define CONVERT "; convert it with: editcap -F pcapng FILE OUT.pcapng"
#define RAW_ZONE                                                                                   \
    "a zone in BIND's raw format; convert it with: named-compilezone -f raw -F text -o - ZONE "    \
    "FILE"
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
    {2, MAGIC("C-DNS"), "a C-DNS file; convert it to pcap with compactor's inspector"},
    {0, MAGIC("\0\0\0\2\0\0\0\1"), RAW_ZONE},
    {0, MAGIC("\0\0\0\2\0\0\0\0"), RAW_ZONE},
    {0, MAGIC(";BIND LOG V9"),
     "a journal of BIND; to get its zone with the changes as text, run: named-compilezone -j -o - "
     "ZONE ZONE-FILE"},

    {0, MAGIC("uridoa partial"), "a partial result; read it with: uridoa merge"},
};

enum { LOOKED_AT = 1024 };

static bool is_tcpdump_text(cursor head)
{
    g_autofree char *text = g_strndup((const char *)cursor_here(&head), cursor_left(&head));
    return g_regex_match_simple(
               "^(\\S+ )?\\d\\d:\\d\\d:\\d\\d\\.\\d+ (?![A-Z][QR] )|^\\d+\\.\\d+ IP6? ", text,
               G_REGEX_MULTILINE | G_REGEX_RAW, 0) &&
           strstr(text, "0x0000") == NULL;
}

/* Old editors end a text with Ctrl-Z, and terminals colour it. */
static bool is_text(cursor head)
{
    enum { ZEROS_MOST = 3, CONTROL_Z = 0x1a, ESCAPE = 0x1b };
    const char *encoding = wide_encoding(head);
    g_autofree char *converted = NULL;
    if (encoding != NULL) {
        gsize read = 0;
        gsize size = 0;
        converted = g_convert((const char *)cursor_here(&head), (gssize)cursor_left(&head), "UTF-8",
                              encoding, &read, &size, NULL);
        head = cursor_over((const uint8_t *)converted, converted != NULL ? size : 0);
    }
    size_t characters = 0;
    size_t controls = 0;
    for (unsigned zeros = 0; cursor_left(&head) > 0;) {
        uint8_t byte = cursor_u8(&head);
        zeros = byte == 0 ? zeros + 1 : 0;
        characters += g_ascii_isprint(byte) || g_ascii_isspace(byte);
        controls += byte == 0 ? zeros > ZEROS_MOST
                              : g_ascii_iscntrl(byte) && !g_ascii_isspace(byte) &&
                                    byte != CONTROL_Z && byte != ESCAPE;
    }
    return characters > 0 && controls == 0;
}

/* NULL for what is nothing that we know. */
static const char *describe_known(cursor head)
{
    if (is_text(head) && is_tcpdump_text(head)) {
        return "the text output of tcpdump; record packets with: tcpdump -w FILE";
    }
    for (size_t row = 0; row < G_N_ELEMENTS(signatures); row++) {
        cursor in = head;
        if (cursor_skip(&in, signatures[row].offset) && cursor_left(&in) >= signatures[row].size &&
            memcmp(cursor_here(&in), signatures[row].magic, signatures[row].size) == 0) {
            return signatures[row].description;
        }
    }

    bool has_banner = g_strstr_len((const char *)cursor_here(&head), (gssize)cursor_left(&head),
                                   "listening on ") != NULL;
    return has_banner && !is_text(head)
               ? "a capture with tcpdump's messages mixed in. A terminal does that, and changes "
                 "other bytes too. Capture again without the -t of ssh or docker, and without 2>&1"
               : NULL;
}

bool format_is_text(cursor head)
{
    head = cursor_split(&head, MIN(cursor_left(&head), LOOKED_AT));
    return is_text(head) && describe_known(head) == NULL;
}

char *format_describe_foreign(cursor head)
{
    head = cursor_split(&head, MIN(cursor_left(&head), LOOKED_AT));
    if (cursor_left(&head) == 0) {
        return g_strdup("the file is empty, without even a capture's header");
    }
    const char *description = describe_known(head);
    if (format_is_text(head)) {
        description = "text, which has records but no lookups; to check them, use: uridoa audit";
    } else if (g_strcmp0(wide_encoding(head), "UTF-16LE") == 0 && cursor_peek(&head) == 0xff) {
        description = "UTF-16 text; PowerShell's > does that to a capture, so write it with -w";
    }
    if (description == NULL) {
        return g_strdup("not a pcap or pcapng capture; if Wireshark opens it"
                        ", convert it with: editcap -F pcapng FILE OUT.pcapng");
    }
    return g_strconcat("not a pcap or pcapng capture: it is ", description, NULL);
}
