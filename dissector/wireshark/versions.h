/* All that differs between the series of Wireshark. CMake probes for the HAVE_ macros, and gives
 * the series. This must come before any header of Wireshark's. */
#ifndef WIRESHARK_VERSIONS_H
#define WIRESHARK_VERSIONS_H

/* Wireshark 3.4 hides the calls for plugins without this. */
#define HAVE_PLUGINS 1

#include <epan/packet.h>
#include <epan/strutil.h>
#include <epan/tap.h>
#include <stdbool.h>
#if __has_include(<wsutil/plugins.h>)
#include <wsutil/plugins.h>
#endif

#define WIRESHARK_AT_LEAST(major, minor)                                                           \
    (SERIES_MAJOR * 100 + SERIES_MINOR >= (major)*100 + (minor))

/* What an id of a field, subtree or expert item must be before it is registered. */
#define UNREGISTERED (WIRESHARK_AT_LEAST(4, 4) ? 0 : -1)

/* What Wireshark calls the type, before it knows its name. */
#define UNNAMED_DOA "Unknown (259)"
#define NAMES_DOA WIRESHARK_AT_LEAST(4, 2)

/* The last parameter of a tap's callback. */
#if HAVE_TAP_FLAGS
#define AND_TAP_FLAGS , G_GNUC_UNUSED tap_flags_t flags
#else
#define AND_TAP_FLAGS
#endif

#if HAVE_POST_INIT
#define POST_INIT(hook) .post_init = (hook),
#else
#define POST_INIT(hook)
#endif

#if WIRESHARK_AT_LEAST(4, 2)
typedef bool callback_result;
#else
typedef gboolean callback_result;
#endif

#if WIRESHARK_AT_LEAST(4, 4)
typedef bool preference_flag;
#else
typedef gboolean preference_flag;
#endif

#if !WIRESHARK_AT_LEAST(4, 6)
#define get_data_source_description get_data_source_name
#endif

#endif
