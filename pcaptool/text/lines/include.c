#include "text/lines/include.h"

#include "system/complain.h"
#include "text/files/pattern.h"

#include <stdlib.h>
#include <string.h>

/* Links are followed first, so none leads out. */
static bool is_beneath_any(const char *path, const GPtrArray *folders)
{
    g_autofree char *real = realpath(path, NULL);
    for (guint at = 0; real != NULL && at < folders->len; at++) {
        g_autofree char *top = realpath(folders->pdata[at], NULL);
        if (top != NULL && g_str_has_prefix(real, top) &&
            (real[strlen(top)] == '/' || strcmp(top, "/") == 0)) {
            return true;
        }
    }
    return false;
}

/* BIND starts from its working directory. That is often one of the folders, and not ours. */
static char *find_file(const char *name, const GPtrArray *folders, GError **error)
{
    g_autofree char *outside = NULL;
    for (guint at = 0; at <= (g_path_is_absolute(name) ? 0 : folders->len); at++) {
        g_autofree char *path =
            at == 0 ? g_strdup(name) : g_build_filename(folders->pdata[at - 1], name, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR) && is_beneath_any(path, folders)) {
            return g_steal_pointer(&path);
        }
        if (outside == NULL && g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
            outside = g_steal_pointer(&path);
        }
    }
    if (outside != NULL) {
        fail(error,
             "not followed: %s is not beneath the zone's own folder; to allow its folder, add "
             "--include-dir DIR",
             outside);
    } else {
        fail(error,
             "there is no plain file %s here or in the zone's folder; to look in another, add "
             "--include-dir DIR",
             name);
    }
    return NULL;
}

source *include_open(const char *zone_path, char *const *allowed, const char *arguments,
                     char **path, uridoa_name *origin, GError **error)
{
    static GRegex *compiled;
    const GRegex *form =
        pattern_of(&compiled, "^\\s+(?|\"([^\"]+)\"|([^\\s;\"]++))\\s*+([^\\s;]*+)\\s*(;.*)?$", 0);
    g_autoptr(GMatchInfo) found = NULL;
    if (!g_regex_match(form, arguments, 0, &found)) {
        fail(error, "expected a file name, and perhaps an origin");
        return NULL;
    }
    g_autofree char *name = g_match_info_fetch(found, 1);
    g_autofree char *domain = g_match_info_fetch(found, 2);
    uridoa_name inner = *origin;
    uridoa_error fault;
    if (*domain != '\0' && strcmp(domain, "@") != 0 &&
        !uridoa_name_parse(&inner, domain, strlen(domain), origin, &fault)) {
        fail(error, "%s", fault.message);
        return NULL;
    }
    g_autoptr(GPtrArray) folders = g_ptr_array_new_with_free_func(g_free);
    if (zone_path != NULL && strcmp(zone_path, "-") != 0) {
        g_ptr_array_add(folders, g_path_get_dirname(zone_path));
    }
    for (; allowed != NULL && *allowed != NULL; allowed++) {
        g_ptr_array_add(folders, g_strdup(*allowed));
    }
    g_autofree char *joined = find_file(name, folders, error);
    g_autofree char *never_standard_input = joined != NULL ? realpath(joined, NULL) : NULL;
    source *input = never_standard_input != NULL ? source_open(never_standard_input, error) : NULL;
    if (joined != NULL && never_standard_input == NULL) {
        fail(error, "%s is gone", joined);
    }
    if (input != NULL) {
        *origin = inner;
        *path = g_steal_pointer(&joined);
    }
    return input;
}
