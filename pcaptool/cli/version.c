#include "cli/version.h"

#include "output/output.h"

#include <bzlib.h>
#include <idn2.h>
#include <jansson.h>
#include <ldns/util.h>
#include <lz4.h>
#include <lzma.h>
#include <pcap/pcap.h>
#include <protobuf-c/protobuf-c.h>
#include <string.h>
#include <uriparser/UriBase.h>
#include <xxhash.h>
#include <zlib.h>
#include <zstd.h>
#ifdef HAVE_ISAL
#include <isa-l.h>
#endif

void version_put(void)
{
    const char *bzip2 = BZ2_bzlibVersion();
    put("uridoa " URIDOA_VERSION "\n");
    put_format("%s\n", pcap_lib_version());
    put_format("GLib %u.%u.%u\n", glib_major_version, glib_minor_version, glib_micro_version);
    put("uriparser " URI_VER_ANSI "\n");
    put_format("libidn2 %s\n", idn2_check_version(NULL));
    put_format("Jansson %s\n", jansson_version_str());
    put_format("xxHash %d.%d.%d\n", XXH_VERSION_MAJOR, XXH_VERSION_MINOR, XXH_VERSION_RELEASE);
    put_format("ldns %s\n", ldns_version());
    put_format("protobuf-c %s\n", protobuf_c_version());
#ifdef HAVE_ISAL
    put_format("ISA-L %d.%d.%d\n", ISAL_MAJOR_VERSION, ISAL_MINOR_VERSION, ISAL_PATCH_VERSION);
#endif
    put_format("zlib %s\n", zlibVersion());
    put_format("liblzma %s\n", lzma_version_string());
    put_format("zstd %s\n", ZSTD_versionString());
    put_format("bzip2 %.*s\n", (int)strcspn(bzip2, ","), bzip2);
    put_format("lz4 %s\n", LZ4_versionString());
}
