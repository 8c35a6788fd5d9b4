#include "text/include.h"

#include "system/complain.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Links are followed first, so none leads out. */
static bool is_beneath(const char *path, const char *folder, GError **error)
{
    g_autofree char *top = realpath(folder, NULL);
    g_autofree char *real = realpath(path, NULL);
    if (top == NULL || real == NULL) {
        return fail(error, "%s: %s", path, g_strerror(errno));
    }
    if (!g_str_has_prefix(real, top) || (real[strlen(top)] != '/' && strcmp(top, "/") != 0)) {
        return fail(error, "not followed: %s is not beneath the zone's own folder", path);
    }
    return g_file_test(real, G_FILE_TEST_IS_REGULAR) ||
           fail(error, "not followed: %s is no plain file", path);
}

source *include_open(const char *zone_path, const char *arguments, char **path, uridoa_name *origin,
                     GError **error)
{
    g_autoptr(GRegex) form = g_regex_new(
        "^\\s+(?|\"([^\"]+)\"|([^\\s;\"]+))\\s*([^\\s;]*)\\s*(;.*)?$", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) found = NULL;
    if (!g_regex_match(form, arguments, 0, &found)) {
        fail(error, "expected a file name, and perhaps an origin");
        return NULL;
    }
    if (zone_path == NULL || strcmp(zone_path, "-") == 0) {
        fail(error, "not followed: this text has no folder; name the zone's file instead");
        return NULL;
    }
    g_autofree char *name = g_match_info_fetch(found, 1);
    g_autofree char *domain = g_match_info_fetch(found, 2);
    g_autofree char *folder = g_path_get_dirname(zone_path);
    g_autofree char *joined = g_path_is_absolute(name) || strcmp(folder, ".") == 0
                                  ? g_strdup(name)
                                  : g_build_filename(folder, name, NULL);
    uridoa_name inner = *origin;
    uridoa_error fault;
    if (*domain != '\0' && strcmp(domain, "@") != 0 &&
        !uridoa_name_parse(&inner, domain, strlen(domain), origin, &fault)) {
        fail(error, "%s", fault.message);
        return NULL;
    }
    g_autofree char *never_standard_input = g_canonicalize_filename(joined, NULL);
    source *input = is_beneath(never_standard_input, folder, error)
                        ? source_open(never_standard_input, error)
                        : NULL;
    if (input != NULL) {
        *origin = inner;
        *path = g_steal_pointer(&joined);
    }
    return input;
}
