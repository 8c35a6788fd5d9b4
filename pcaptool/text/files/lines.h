/* The lines of one text file, as a zone file counts them: parentheses join several into one. */
#ifndef TEXT_FILES_LINES_H
#define TEXT_FILES_LINES_H

#include "text/files/text_file.h"

typedef struct {
    text_stream stream;
    GString *buffer;
    size_t next;     /* where the next line begins in the buffer */
    size_t start;    /* where the line at hand began */
    uint64_t passed; /* lines before that */
    size_t margin;   /* the blanks to take off each line, until one has fewer */

    /* The line at hand, without its line break. The caller may change it. */
    GString *line;
    uint64_t number;
    bool had_odd_blanks;
} line_source;

/* Takes a copy of `text` if there is no input. */
void lines_open(line_source *lines, source *input, const char *text);
void lines_close(line_source *lines);

/* All of the text, or NULL if it has more than `limit` bytes. Call it before the first line. */
const GString *lines_whole_text(line_source *lines, size_t limit);

/* False at the end. A parenthesis that is never closed joins nothing, so it costs one line only. */
bool lines_next(line_source *lines);

/* Makes the next line begin this many bytes after the start of the one at hand. */
void lines_end_after(line_source *lines, size_t length);

/* Adds to the line at hand those after it that begin with at least this many spaces. */
void lines_join_indented(line_source *lines, size_t spaces);

/* Adds to the line at hand those after it that go on with its base64, as the base64 command and
 * mail programs wrap it. False if there is none. */
bool lines_join_base64(line_source *lines);

/* Pages and word processors put in spaces that only look like spaces, and old editors end a file
 * with Ctrl-Z. Each becomes one blank. A terminal's colour codes are removed. Within quotes, all of
 * these are data. Returns whether there was such a space or code outside a comment. */
bool tidy_blanks(GString *text);

#endif
