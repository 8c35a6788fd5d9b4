#include "text/lines/bind_anchors.h"

#include "text/files/pattern.h"

#include <string.h>

char *bind_anchors_as_zone(const char *text)
{
    static GRegex *comment;
    static GRegex *statement;
    static GRegex *key;
    /* Base64 has slashes too, so a quoted string is passed over. */
    g_autofree char *bare = g_regex_replace_literal(
        pattern_of(&comment, "\"[^\"]*\"(*SKIP)(*FAIL)|(#|//)[^\n]*|/\\*.*?\\*/", G_REGEX_DOTALL),
        text, -1, 0, " ", 0, NULL);
    if (bare == NULL ||
        !g_regex_match(pattern_of(&statement,
                                  "^\\s*(trust-anchors|managed-keys|trusted-keys)\\s*\\{",
                                  G_REGEX_MULTILINE),
                       bare, 0, NULL)) {
        return NULL;
    }
    GString *zone = g_string_new(NULL);
    g_autoptr(GMatchInfo) found = NULL;
    g_regex_match(
        pattern_of(&key,
                   "[{;]\\s*\"?([^\\s\"{};]+?)\\.?\"?\\s+(?:(?:initial|static)-(key|ds)\\s+)?"
                   "(\\d+\\s+\\d+\\s+\\d+)\\s+\"([^\"]*)\"",
                   0),
        bare, 0, &found);
    for (; g_match_info_matches(found); g_match_info_next(found, NULL)) {
        g_auto(GStrv) parts = g_match_info_fetch_all(found);
        g_string_append_printf(zone, "%s. %s %s %s\n", strcmp(parts[1], ".") == 0 ? "" : parts[1],
                               strcmp(parts[2], "ds") == 0 ? "DS" : "DNSKEY",
                               g_strdelimit(parts[3], "\n", ' '),
                               g_strdelimit(parts[4], "\n", ' '));
    }
    return g_string_free(zone, FALSE);
}
