#include "text/lines/tool_lines.h"

#include "text/files/pattern.h"

#include <string.h>

#define TYPES "(URI|DOA|NAPTR|TYPE256|TYPE259)"

/* Only the reading thread comes here, and only one reads at a time. The caller releases the groups;
 * NULL if it does not match. */
static GStrv match(GRegex **compiled, const char *pattern, const char *line)
{
    const GRegex *form = pattern_of(compiled, pattern, G_REGEX_CASELESS | G_REGEX_DOTALL);
    g_autoptr(GMatchInfo) found = NULL;
    return g_regex_match(form, line, 0, &found) ? g_match_info_fetch_all(found) : NULL;
}

void tool_line_add(GQueue *lines, const char *owner, const char *middle, const char *rdata)
{
    bool ends = g_str_has_suffix(owner, ".") || strcmp(owner, "@") == 0;
    g_queue_push_tail(lines, g_strconcat(owner, ends ? " " : ". ", middle, " ", rdata, NULL));
}

static void add_named(tool_state *state, char **groups, GQueue *lines)
{
    (void)state;
    tool_line_add(lines, groups[1], groups[2], groups[3]);
}

/* Within YAML's apostrophes, two stand for one. */
static void add_quoted(tool_state *state, char **groups, GQueue *lines)
{
    (void)state;
    g_auto(GStrv) parts = g_strsplit(groups[3], "''", -1);
    g_autofree char *rdata = g_strjoinv("'", parts);
    tool_line_add(lines, groups[1], groups[2], rdata);
}

static void add_numbered(tool_state *state, char **groups, GQueue *lines)
{
    (void)state;
    g_autofree char *type = g_strconcat("TYPE", groups[2], NULL);
    tool_line_add(lines, groups[1], type, groups[3]);
}

/* FreeIPA's names are relative to a zone that it does not print, and its lists have commas. */
static void add_listed(tool_state *state, char **groups, GQueue *lines)
{
    static GRegex *comma;
    g_auto(GStrv) records = g_regex_split(pattern_of(&comma, "(?<=\"),\\s+", 0), groups[2], 0);
    for (char **rdata = records; *rdata != NULL; rdata++) {
        g_queue_push_tail(lines, g_strjoin(" ", state->owner != NULL ? state->owner : "@",
                                           groups[1], *rdata, NULL));
    }
}

static void add_typed(tool_state *state, char **groups, GQueue *lines)
{
    (void)state;
    g_autofree char *owner = g_str_has_suffix(groups[2], ".")
                                 ? g_strdup(groups[2])
                                 : g_strconcat(groups[2], ".", groups[1], NULL);
    g_autofree char *rdata = g_shell_unquote(groups[4], NULL);
    tool_line_add(lines, strcmp(groups[2], "@") == 0 ? groups[1] : owner, groups[3],
                  rdata != NULL ? rdata : groups[4]);
}

static void take_owner(tool_state *state, char **groups, GQueue *lines)
{
    (void)lines;
    g_free(state->owner);
    state->owner = g_strdup(groups[1]);
}

static void add_nothing(tool_state *state, char **groups, GQueue *lines)
{
    (void)state;
    (void)groups;
    (void)lines;
}

static void take_cache_heading(tool_state *state, char **groups, GQueue *lines)
{
    (void)lines;
    state->lists_references = strcmp(groups[1], "START") == 0;
}

bool tool_line_rewrite(tool_state *state, const char *line, GQueue *lines)
{
    static const struct {
        const char *pattern;
        void (*take)(tool_state *state, char **groups, GQueue *lines);
    } forms[] = {
        /* host, nslookup (twice) and nsupdate */
        {"^\\s*(\\S+) has " TYPES " record (.*)", add_named},
        {"^\\s*(\\S+)\\s+(uri|doa|naptr) = (.*)", add_named},
        {"^\\s*(\\S+)\\s+rdata_(256|259) = (.*)", add_numbered},
        {"^[>\\s]*(?:update\\s+)?add\\s+(\\S+)\\s+(\\d\\w*)\\s+(.*)", add_named},
        /* ipa dnsrecord-show and dnsrecord-add */
        {"^\\s*Record name: (\\S+)$", take_owner},
        {"^\\s*(URI|NAPTR) record: (.*)", add_listed},
        {"ipa dnsrecord-add(*COMMIT)\\s+(\\S+)\\s+(\\S+)\\s.*--(uri|naptr)-rec[= "
         "]('[^']*'|\"(?:[^\"\\\\]|\\\\.)*+\")",
         add_typed},
        /* resolvectl query, and dig +yaml with its question */
        {"^\\s*(\\S+) (IN) (.*\\S)\\s+-- link: \\S+$", add_named},
        {"^\\s+- '(\\S+) (\\d+ IN) (.*)'$", add_quoted},
        {"^\\s+- (\\S+) (\\d+ IN) (.*)", add_named},
        {"^\\s+- '?\\S+ IN \\S+$", add_nothing},
        /* Unbound's configuration, and unbound-control dump_cache */
        {"^\\s*local-data:\\s*(?|'(\\S+)(\\s+)(.*)'|\"(\\S+)(\\s+)(.*)\")\\s*(?:#[^'\"]*)?$",
         add_named},
        {"^(START|END)_MSG_CACHE$", take_cache_heading},
        /* KRB5_TRACE */
        {"Sending DNS URI query for (\\S+)$", take_owner},
        {": (URI) answer: (.*)", add_listed},
    };
    static GRegex *compiled[G_N_ELEMENTS(forms)];
    for (size_t row = 0; row < G_N_ELEMENTS(forms); row++) {
        g_auto(GStrv) groups = match(&compiled[row], forms[row].pattern, line);
        if (groups != NULL) {
            forms[row].take(state, groups, lines);
            return true;
        }
    }
    return state->lists_references;
}

bool tool_line_says_nothing(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups = match(
        &compiled, "^\\s*(OK$|zone \\S+/IN: |[A-Z0-9]+( \\d+){3}( \\d{14}){2} \\d+ \\S+ )", line);
    return groups != NULL;
}

size_t tool_line_list_column(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups = match(&compiled, "^ *(URI|NAPTR) record: ", line);
    return groups != NULL ? strlen(groups[0]) : 0;
}

bool tool_line_is_json_member(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups = match(&compiled, "^[\\s{[]*\"[^\"]*\"\\s*:", line);
    return groups != NULL;
}

bool tool_line_is_command(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups =
        match(&compiled,
              "^\\s*((\\[.*?\\]|PS "
              ".*?|\\S*)[$#%>](\\s|$)|(sudo\\s+)?(k?dig|drill|delv|host|nslookup|resolvectl)\\s+(?!"
              "(\\d+\\s+)?(IN\\s+)?" TYPES "\\s+\\d)|(update\\s+)?del(ete)?\\s|prereq\\s)",
              line);
    return groups != NULL && !g_str_has_prefix(line + strspn(line, " \t"), "\\#");
}

bool tool_line_mentions_ours(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups = match(&compiled,
                                 "(?<![-/._]|no "
                                 ")\\b(?:(?-i:URI|DOA)(?![-.:]\\w)|TYPE25[69]|(?:uri|doa)(?=\\W{1,"
                                 "3}\\d))\\b|krb5srv:|dns-rr=[^,]*,25[69]\\b|/IN/(?:URI|DOA)\\b",
                                 line);
    return groups != NULL;
}

bool tool_line_shows_answers(const char *line)
{
    static const char *const headings[] = {";; ANSWER SECTION", ";; AUTHORITY SECTION", ";rrset ",
                                           "; Cache dump"};
    for (size_t row = 0; row < G_N_ELEMENTS(headings); row++) {
        if (g_str_has_prefix(line, headings[row])) {
            return true;
        }
    }
    return false;
}

char *tool_line_status(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups = match(&compiled,
                                 "(?:^;;.*(?:status:|rcode:|rcode +=)|^Host .* not found: "
                                 "\\d+\\(|^\\*\\* server can't find .*:) ?([A-Z]+)",
                                 line);
    return groups != NULL ? g_strdup(groups[1]) : NULL;
}

bool tool_line_is_rdata(const char *line)
{
    static GRegex *compiled;
    g_auto(GStrv) groups = match(&compiled,
                                 "^[\\s(]*(\\\\#|\\d+\\s+\\d+[\\s(]+(\\d+\\s+)?([\"\xe2]|[a-z][-+."
                                 "a-z0-9]*:\\S*[^[:xdigit:]:\\s]))",
                                 line);
    return groups != NULL;
}
