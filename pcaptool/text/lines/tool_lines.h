/* What DNS tools print that is not in zone-file form. */
#ifndef TEXT_LINES_TOOL_LINES_H
#define TEXT_LINES_TOOL_LINES_H

#include <glib.h>
#include <stdbool.h>

/* Zero it to begin. */
typedef struct {
    char *owner;           /* that FreeIPA named last */
    bool lists_references; /* to records, as the second half of Unbound's cache does */
} tool_state;

/* Adds a zone-file line. These tools print absolute names, some without the final dot. */
void tool_line_add(GQueue *lines, const char *owner, const char *middle, const char *rdata);

/* Rewrites a line of one of them as zone-file lines, which it
 * adds to `lines`. A record of no known owner gets "@". False if it is none of theirs. */
bool tool_line_rewrite(tool_state *state, const char *line, GQueue *lines);

/* True for a shell's prompt or a typed command, which may well name a record type. */
bool tool_line_is_command(const char *line);

/* True if it names one of our types, and does not just say that there are no such records. */
bool tool_line_mentions_ours(const char *line);

/* True for a heading which shows that the text is of answers or of a cache, and so is no zone. */
bool tool_line_shows_answers(const char *line);

/* The response code in the header that dig, kdig, drill or Net::DNS print, or NULL. */
char *tool_line_status(const char *line);

/* True for RDATA alone, as dig +short prints it. */
bool tool_line_is_rdata(const char *line);

/* True for a line of named-checkzone, or for a signature as dig +short prints it. */
bool tool_line_says_nothing(const char *line);

/* For a list of records that FreeIPA may have wrapped: the column at which it begins. Else 0. */
size_t tool_line_list_column(const char *line);

bool tool_line_is_json_member(const char *line);

#endif
