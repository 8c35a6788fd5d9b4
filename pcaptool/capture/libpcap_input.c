#include "capture/libpcap_input.h"

#include "base/bounds.h"
#include "capture/capture_filter.h"
#include "system/complain.h"
#include "system/interrupt.h"
#include "system/platform.h"

#include <errno.h>
#include <pcap/pcap.h>
#include <string.h>

enum {
    SNAP_LENGTH = 262144,
    KERNEL_BUFFER_SIZE = 32 * 1024 * 1024,
    /* How long the kernel may sit on packets before it hands them over. */
    DELIVERY_MILLISECONDS = 50,
};

struct libpcap_input {
    pcap_t *handle;
    GError *fault;
    bool ended;
    uint64_t frames;
    /* An interface */
    bool live;
    uint64_t stop_time; /* once Ctrl-C was seen */
    /* A file */
    source *input;
};

static bool activate(pcap_t *handle, int buffer_size, GError **error)
{
    pcap_set_snaplen(handle, SNAP_LENGTH);
    pcap_set_promisc(handle, 1);
    pcap_set_timeout(handle, DELIVERY_MILLISECONDS);
    pcap_set_buffer_size(handle, buffer_size > 0 ? buffer_size : KERNEL_BUFFER_SIZE);
    pcap_set_tstamp_precision(handle, PCAP_TSTAMP_PRECISION_NANO);
    int status = pcap_activate(handle);
    if (status == PCAP_ERROR_PERM_DENIED || status == PCAP_ERROR_PROMISC_PERM_DENIED) {
        return fail(error, "no permission to capture; run uridoa with sudo, or allow it once with: "
                           "sudo setcap cap_net_raw+ep \"$(command -v uridoa)\"");
    }
    if (status == PCAP_ERROR_NO_SUCH_DEVICE) {
        return fail(error,
                    "no such interface; \"ip link\" lists them, and \"any\" captures on all");
    }
    char message[PCAP_ERRBUF_SIZE];
    if (status < 0) {
        return fail(error, "%s",
                    status == PCAP_ERROR ? pcap_geterr(handle) : pcap_statustostr(status));
    }
    return pcap_setnonblock(handle, 1, message) == 0 || fail(error, "%s", message);
}

static bool set_filter(pcap_t *handle, const char *filter, GError **error)
{
    struct bpf_program program;
    bool set = pcap_compile(handle, &program, filter, capture_filter_is_worth_optimising(filter),
                            PCAP_NETMASK_UNKNOWN) == 0;
    if (set) {
        set = pcap_setfilter(handle, &program) == 0;
        pcap_freecode(&program);
    }
    return set || fail(error, "the filter does not fit this interface: %s", pcap_geterr(handle));
}

libpcap_input *libpcap_open_interface(const char *name, const char *filter, int buffer_size,
                                      GError **error)
{
    char message[PCAP_ERRBUF_SIZE];
    libpcap_input *reader = g_new0(libpcap_input, 1);
    reader->live = true;
    reader->handle = pcap_create(name, message);
    if ((reader->handle != NULL || fail(error, "%s", message)) &&
        activate(reader->handle, buffer_size, error) &&
        (filter == NULL || set_filter(reader->handle, filter, error))) {
        return reader;
    }
    libpcap_close(reader);
    return NULL;
}

static ssize_t read_for_libpcap(void *context, char *bytes, size_t capacity)
{
    libpcap_input *reader = context;
    return (ssize_t)source_read(reader->input, (uint8_t *)bytes, capacity,
                                reader->fault == NULL ? &reader->fault : NULL);
}

static bool read_file(void *reader, batch *frames, GError **error)
{
    return libpcap_read(reader, frames, error);
}

static void close_file(void *reader)
{
    libpcap_close(reader);
}

converter libpcap_open_file(source *input, GError **error)
{
    char message[PCAP_ERRBUF_SIZE];
    libpcap_input *reader = g_new0(libpcap_input, 1);
    reader->input = input;
    FILE *file = platform_open_stream(read_for_libpcap, reader);
    if (file == NULL) {
        fail(error, "it cannot be handed to libpcap: %s", g_strerror(errno));
        libpcap_close(reader);
        return (converter){0};
    }
    reader->handle =
        pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, message);
    if (reader->handle == NULL) {
        fail(error, "%s", message);
        fclose(file);
        libpcap_close(reader);
        return (converter){0};
    }
    return (converter){read_file, close_file, reader, NULL};
}

static void add_frame(libpcap_input *reader, const struct pcap_pkthdr *header, const uint8_t *bytes,
                      batch *frames)
{
    pcap_t *handle = reader->handle;
    uint64_t tick =
        pcap_get_tstamp_precision(handle) == PCAP_TSTAMP_PRECISION_NANO ? 1 : MICROSECOND;
    /* libpcap takes a file's unsigned seconds for signed. */
    uint64_t time = (uint32_t)header->ts.tv_sec * SECOND + (uint64_t)header->ts.tv_usec * tick;
    batch_reserve(frames, MAX(frames->size + header->caplen, 2 * (size_t)BATCH_SIZE));
    memcpy(frames->bytes + frames->size, bytes, header->caplen);
    batch_add(frames, (frame){{++reader->frames, time},
                              (uint32_t)frames->size,
                              header->caplen,
                              header->len,
                              (uint32_t)pcap_datalink(handle)});
    frames->size += header->caplen;
    /* On a busy interface the buffer never runs empty. */
    reader->ended = reader->stop_time != 0 && time > reader->stop_time;
}

/* After Ctrl-C, all that the kernel holds by then is still read. */
static void notice_interrupt(libpcap_input *reader)
{
    if (reader->live && reader->stop_time == 0 && interrupt_seen()) {
        g_usleep(MILLISECOND / MICROSECOND * 3 * DELIVERY_MILLISECONDS);
        reader->stop_time = (uint64_t)g_get_real_time() * MICROSECOND;
    }
}

bool libpcap_read(libpcap_input *reader, batch *frames, GError **error)
{
    frames->size = frames->count = 0;
    frames->text_file = NULL;
    notice_interrupt(reader);
    while (!reader->ended && frames->size + frames->count < BATCH_SIZE) {
        struct pcap_pkthdr *header = NULL;
        const uint8_t *bytes = NULL;
        errno = 0;
        int status = pcap_next_ex(reader->handle, &header, &bytes);
        /* The nflog device reports an empty queue as an error. */
        status = reader->live && status == PCAP_ERROR && errno == EAGAIN ? 0 : status;
        if (status == 1) {
            add_frame(reader, header, bytes, frames);
        } else if (status == 0 && reader->stop_time != 0) {
            reader->ended = true;
        } else if (status == 0) {
            /* The wait is brief, since only libpcap can tell that an interface which is down has
             * gone: see pcap_get_required_select_timeout(3). */
            if (frames->count == 0) {
                interrupt_wait_briefly(pcap_get_selectable_fd(reader->handle));
            }
            return true;
        } else {
            reader->ended = true;
            if (status == PCAP_ERROR && reader->fault == NULL) {
                fail(&reader->fault, "%s", pcap_geterr(reader->handle));
            }
        }
    }
    if (frames->count == 0 && reader->fault != NULL) {
        g_propagate_error(error, g_steal_pointer(&reader->fault));
    }
    return frames->count > 0;
}

void libpcap_drops(libpcap_input *reader, uint64_t *kernel, uint64_t *interface)
{
    struct pcap_stat counts;
    if (pcap_stats(reader->handle, &counts) == 0) {
        *kernel = counts.ps_drop;
        *interface = counts.ps_ifdrop;
    }
}

void libpcap_close(libpcap_input *reader)
{
    g_clear_pointer(&reader->handle, pcap_close);
    g_clear_error(&reader->fault);
    g_free(reader);
}
