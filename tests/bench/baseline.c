/* baseline libpcap|read FILE: reads a capture and does nothing with it. */
#include <fcntl.h>
#include <pcap/pcap.h>
#include <string.h>
#include <unistd.h>

static int loop_libpcap(const char *path)
{
    char message[PCAP_ERRBUF_SIZE];
    pcap_t *handle = pcap_open_offline(path, message);
    if (handle == NULL) {
        fprintf(stderr, "%s\n", message);
        return 1;
    }
    struct pcap_pkthdr *header = NULL;
    const u_char *bytes = NULL;
    int status = 1;
    while (status == 1) {
        status = pcap_next_ex(handle, &header, &bytes);
    }
    pcap_close(handle);
    return status != PCAP_ERROR_BREAK;
}

static int read_blocks(const char *path)
{
    static char block[256 * 1024];
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = 1;
    while (got > 0) {
        got = read(file, block, sizeof block);
    }
    close(file);
    return got < 0;
}

int main(int count, char **arguments)
{
    if (count != 3) {
        fprintf(stderr, "usage: baseline libpcap|read FILE\n");
        return 2;
    }
    return strcmp(arguments[1], "libpcap") == 0 ? loop_libpcap(arguments[2])
                                                : read_blocks(arguments[2]);
}
