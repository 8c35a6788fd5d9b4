/* reader_test FILE...: our reader gives the frames that libpcap gives, for as long as libpcap reads
 * on. Prints how many were compared. */
#include "capture/capture_file.h"

#include <pcap/pcap.h>
#include <string.h>

static bool compare_frame(pcap_t *theirs, const frame *ours, const uint8_t *bytes)
{
    struct pcap_pkthdr *header = NULL;
    const uint8_t *data = NULL;
    int status = pcap_next_ex(theirs, &header, &data);
    g_assert_cmpint(status, !=, PCAP_ERROR_BREAK);
    if (status != 1) {
        return false;
    }
    /* libpcap drops what a writer captured beyond the snap length that it declared. */
    g_assert_cmpuint(MIN(ours->captured, (uint32_t)pcap_snapshot(theirs)), ==, header->caplen);
    g_assert_cmpuint(ours->length, ==, header->len);
    /* It also turns the fields of an NFLOG header to this machine's byte order. */
    if (ours->link_type != DLT_NFLOG || !pcap_is_swapped(theirs)) {
        g_assert_cmpmem(bytes + ours->offset, header->caplen, data, header->caplen);
    }
    if (header->ts.tv_sec != 0) { /* else a simple packet block, which has no time */
        g_assert_cmpuint((uint32_t)(ours->stamp.time / SECOND), ==, (uint32_t)header->ts.tv_sec);
        g_assert_cmpuint(ours->stamp.time % SECOND, ==, (uint64_t)header->ts.tv_usec);
    }
    return true;
}

static size_t compare_file(pcap_t *theirs, const char *path)
{
    g_autoptr(source) input = source_open(path, NULL);
    capture_file *ours = capture_file_new(input, "-", NULL);
    batch frames = {0};
    size_t compared = 0;
    bool reading = true;
    while (reading && capture_file_read(ours, &frames, NULL)) {
        for (size_t at = 0; reading && at < frames.count; at++) {
            reading = compare_frame(theirs, &frames.frames[at], frames.bytes);
            compared += reading;
        }
    }
    struct pcap_pkthdr header;
    g_assert_true(!reading || pcap_next(theirs, &header) == NULL);
    batch_clear(&frames);
    capture_file_free(ours);
    return compared;
}

int main(int count, char **arguments)
{
    size_t compared = 0;
    for (int at = 1; at < count; at++) {
        char message[PCAP_ERRBUF_SIZE];
        pcap_t *theirs = pcap_open_offline_with_tstamp_precision(
            arguments[at], PCAP_TSTAMP_PRECISION_NANO, message);
        if (theirs != NULL) {
            fprintf(stderr, "%s\n", arguments[at]);
            compared += compare_file(theirs, arguments[at]);
            pcap_close(theirs);
        }
    }
    printf("%zu\n", compared);
    return compared == 0;
}
