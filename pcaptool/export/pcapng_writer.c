#include "export/pcapng_writer.h"

#include "system/complain.h"
#include "system/temporary_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <uridoa/version.h>

enum {
    BLOCK_SECTION = 0x0a0d0d0a,
    BLOCK_INTERFACE = 1,
    BLOCK_PACKET = 6,
    BYTE_ORDER_MAGIC = 0x1a2b3c4d
};
enum {
    OPTION_COMMENT = 1,
    OPTION_APPLICATION = 4,
    OPTION_RESOLUTION = 9,
    NANOSECONDS = 9,
    LINK_ETHERNET = 1,
    LINK_NFLOG = 239,
};

struct pcapng_writer {
    FILE *file;
    char *path;
    char *temporary; /* NULL for a device or a pipe, which cannot be replaced */
    GArray *links;   /* the link type of each interface */
    GByteArray *block;
    int error;
};

/* All numbers are in this machine's byte order, as the section's magic says. */
static void add_words(pcapng_writer *out, const uint32_t *words, size_t count)
{
    g_byte_array_append(out->block, (const uint8_t *)words, (guint)(count * sizeof *words));
}

static void add_halves(pcapng_writer *out, uint16_t first, uint16_t second)
{
    g_byte_array_append(out->block, (const uint8_t *)(const uint16_t[]){first, second},
                        sizeof(uint32_t));
}

static void add_padded(pcapng_writer *out, const void *bytes, size_t size)
{
    g_byte_array_append(out->block, bytes, (guint)size);
    g_byte_array_append(out->block, (const uint8_t *)"\0\0\0", (guint)(-size % sizeof(uint32_t)));
}

static void add_only_option(pcapng_writer *out, uint16_t code, const void *value, size_t size)
{
    add_halves(out, code, (uint16_t)size);
    add_padded(out, value, size);
    add_halves(out, 0, 0);
}

static void end_block(pcapng_writer *out, uint32_t type)
{
    const uint32_t head[] = {type, out->block->len + 3 * (uint32_t)sizeof(uint32_t)};
    add_words(out, &head[1], 1);
    if (out->error == 0 && (fwrite(head, sizeof head, 1, out->file) != 1 ||
                            fwrite(out->block->data, out->block->len, 1, out->file) != 1)) {
        out->error = errno;
    }
    g_byte_array_set_size(out->block, 0);
}

static uint32_t interface_for(pcapng_writer *out, uint32_t link_type)
{
    for (guint at = 0; at < out->links->len; at++) {
        if (g_array_index(out->links, uint32_t, at) == link_type) {
            return at;
        }
    }
    add_halves(out, (uint16_t)link_type, 0);
    add_halves(out, 0, 0); /* no snap length */
    add_only_option(out, OPTION_RESOLUTION, &(uint8_t){NANOSECONDS}, 1);
    end_block(out, BLOCK_INTERFACE);
    return g_array_append_val(out->links, link_type)->len - 1;
}

pcapng_writer *pcapng_writer_new(const char *path, GError **error)
{
    static const char application[] = "uridoa " URIDOA_VERSION;
    struct stat status;
    bool special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    g_autofree char *temporary = special ? NULL : g_strconcat(path, ".XXXXXX", NULL);
    int descriptor = special ? open(path, O_WRONLY | O_CLOEXEC) : temporary_file_create(temporary);
    FILE *file = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    if (file == NULL) {
        fail(error, "%s", g_strerror(errno));
        temporary_file_remove();
        return NULL;
    }
    pcapng_writer *out = g_new(pcapng_writer, 1);
    *out = (pcapng_writer){file,
                           g_strdup(path),
                           g_steal_pointer(&temporary),
                           g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                           g_byte_array_new(),
                           0};
    add_words(out, &(uint32_t){BYTE_ORDER_MAGIC}, 1);
    add_halves(out, 1, 0);
    add_words(out, (const uint32_t[]){UINT32_MAX, UINT32_MAX}, 2); /* its length is not stated */
    add_only_option(out, OPTION_APPLICATION, application, strlen(application));
    end_block(out, BLOCK_SECTION);
    return out;
}

/* NFLOG's attributes are in the byte order of their file, which may not be ours. A type is small,
 * so its bytes tell the order. */
static void reorder_nflog(uint8_t *bytes, size_t size)
{
    enum { HEADER_SIZE = 4, TYPE_MASK = 0x3fff };
    uint16_t head[2]; /* an attribute's length and type */
    for (size_t at = HEADER_SIZE; at + sizeof head <= size;
         at += (MAX(head[0], sizeof head) + 3) / 4 * 4) {
        memcpy(head, bytes + at, sizeof head);
        if ((head[1] & TYPE_MASK) > UINT8_MAX) {
            head[0] = GUINT16_SWAP_LE_BE(head[0]);
            head[1] = GUINT16_SWAP_LE_BE(head[1]);
            memcpy(bytes + at, head, sizeof head);
        }
    }
}

void pcapng_writer_add(pcapng_writer *out, const frame *captured, const uint8_t *bytes,
                       const char *comment)
{
    uint64_t time = captured->stamp.time;
    const uint32_t head[] = {interface_for(out, captured->link_type), (uint32_t)(time >> 32),
                             (uint32_t)time, captured->captured,
                             MAX(captured->length, captured->captured)};
    add_words(out, head, G_N_ELEMENTS(head));
    add_padded(out, bytes + captured->offset, captured->captured);
    if (captured->link_type == LINK_NFLOG) {
        reorder_nflog(out->block->data + sizeof head, captured->captured);
    }
    if (comment != NULL) {
        add_only_option(out, OPTION_COMMENT, comment, strlen(comment));
    }
    end_block(out, BLOCK_PACKET);
}

bool pcapng_writer_finish(pcapng_writer *out, bool keep, GError **error)
{
    if (out->links->len == 0) {
        interface_for(out, LINK_ETHERNET); /* libpcap refuses a file without one */
    }
    int fault = fclose(out->file) != 0 && out->error == 0 ? errno : out->error;
    if (out->temporary != NULL && keep && fault == 0 && rename(out->temporary, out->path) != 0) {
        fault = errno;
    }
    if (keep && fault == 0) {
        temporary_file_forget();
    } else {
        temporary_file_remove();
    }
    g_array_unref(out->links);
    g_byte_array_unref(out->block);
    g_free(out->temporary);
    g_free(out->path);
    g_free(out);
    return fault == 0 || fail(error, "%s", g_strerror(fault));
}
