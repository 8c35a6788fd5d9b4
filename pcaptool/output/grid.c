#include "output/grid.h"

#include <string.h>

enum {
    BAR_WIDTH = 10,
    GAP = 2,
    /* A cell wider than this pushes its own row out, rather than every row. */
    ALIGNED_WIDTH_MOST = 60,
};

typedef struct {
    char *text;
    style look;
} cell;

void grid_init(grid *rows, const char *alignment)
{
    *rows = (grid){alignment, g_array_new(FALSE, FALSE, sizeof(cell))};
}

void grid_cell(grid *rows, style look, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cell added = {g_strdup_vprintf(format, arguments), look};
    va_end(arguments);
    g_array_append_val(rows->cells, added);
}

void grid_bar(grid *rows, style look, double fraction)
{
    static const char *const eighths[] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
    g_autoptr(GString) bar = g_string_new(NULL);
    /* The counts of a partial result need not be consistent, so this may be any number, or none. */
    int size = fraction > 0 ? MAX((int)(MIN(fraction, 1) * BAR_WIDTH * 8), 1) : 0;
    for (int left = size; left > 0; left -= 8) {
        g_string_append(bar, output_is_unicode() ? eighths[MIN(left, 8)] : "#");
    }
    grid_cell(rows, look, "%s", bar->str);
}

/* Spaces are held back until text follows them, so that no line ends in any. */
static void put_row(const grid *rows, const cell *row, const size_t *widths, size_t spaces)
{
    enum { ROOM_LEAST = 24, HANGING_INDENT = 4 };
    size_t place = 0;
    size_t indent = spaces;
    for (size_t column = 0; rows->alignment[column] != '\0'; column++) {
        size_t width = text_width(row[column].text);
        size_t padding = widths[column] - MIN(widths[column], width);
        bool right = rows->alignment[column] == 'r';
        spaces += right ? padding : 0;
        bool overflows = output_is_fitted() && place + spaces + width > output_width();
        if (width > 0 && overflows && place + spaces + MIN(width, ROOM_LEAST) > output_width()) {
            put(place > 0 ? "\n" : "");
            place = 0;
            spaces = indent + HANGING_INDENT;
        }
        if (width > 0) {
            put_format("%*s", (int)spaces, "");
            place += spaces;
            spaces = 0;
            if (output_is_fitted() && place + width > output_width()) {
                put_fitted(place, row[column].look, row[column].text);
                place = 0;
                spaces = indent + HANGING_INDENT;
                continue;
            }
            put_styled(row[column].look, row[column].text);
            place += width;
        }
        spaces += (right ? 0 : padding) + (widths[column] > 0 ? GAP : 0);
    }
    put(place > 0 ? "\n" : "");
}

void grid_put(grid *rows, int indent)
{
    size_t columns = strlen(rows->alignment);
    cell *cells = (cell *)(void *)rows->cells->data;
    g_autofree size_t *widths = g_new0(size_t, columns);
    for (size_t at = 0; at < rows->cells->len; at++) {
        widths[at % columns] =
            CLAMP(text_width(cells[at].text), widths[at % columns], ALIGNED_WIDTH_MOST);
    }
    for (size_t at = 0; at + columns <= rows->cells->len; at += columns) {
        put_row(rows, cells + at, widths, (size_t)indent);
    }
    for (size_t at = 0; at < rows->cells->len; at++) {
        g_free(cells[at].text);
    }
    g_array_unref(rows->cells);
}
