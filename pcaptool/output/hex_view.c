#include "output/hex_view.h"

enum { BYTES_PER_LINE = 8, NOTE_COLUMN = 44, NOTE_WIDTH_LEAST = 16 };

typedef struct {
    char *text;
    style look;
} note;

static void clear_note(void *item)
{
    g_free(((note *)item)->text);
}

void hex_view_init(hex_view *view, const uint8_t *bytes, size_t start)
{
    *view = (hex_view){bytes, start, start, g_array_new(FALSE, FALSE, sizeof(note))};
    g_array_set_clear_func(view->notes, clear_note);
}

void hex_view_finish(hex_view *view)
{
    hex_view_flush(view);
    g_array_unref(view->notes);
}

/* The offset, hex and characters of one line of the field. */
static GString *dump_line(const hex_view *view, size_t line)
{
    size_t start = view->start + line * BYTES_PER_LINE;
    size_t end = MIN(start + BYTES_PER_LINE, view->end);
    GString *text = g_string_new(NULL);
    if (line > 0 && start >= end) {
        return text;
    }
    g_autoptr(GString) hex = g_string_new(line == 0 ? "[" : " ");
    char characters[BYTES_PER_LINE + 1] = "";
    for (size_t at = start; at < end; at++) {
        g_string_append_printf(hex, at > start ? " %02x" : "%02x", view->bytes[at]);
        characters[at - start] = (char)(g_ascii_isprint(view->bytes[at]) ? view->bytes[at] : '.');
    }
    g_string_append(hex, end == view->end ? "]" : "");
    g_string_printf(text, "%5zu  %-*s  %s", start, 3 * BYTES_PER_LINE + 1, hex->str, characters);
    return text;
}

void hex_view_flush(hex_view *view)
{
    size_t lines =
        MAX((view->end - view->start + BYTES_PER_LINE - 1) / BYTES_PER_LINE, view->notes->len);
    for (size_t line = 0; line < lines; line++) {
        g_autoptr(GString) dump = dump_line(view, line);
        if (line < view->notes->len) {
            const note *beside = &g_array_index(view->notes, note, line);
            put_format("%-*s", NOTE_COLUMN, dump->str);
            put_styled(beside->look, beside->text);
        } else {
            put(g_strchomp(dump->str));
        }
        put("\n");
    }
    g_array_set_size(view->notes, 0);
    view->start = view->end;
}

/* Takes over `text`. */
static void add_note(hex_view *view, style look, char *text)
{
    note added = {.look = look};
    added.text = text;
    g_array_append_val(view->notes, added);
}

static size_t note_width(void)
{
    return MAX(output_width(), NOTE_COLUMN + NOTE_WIDTH_LEAST) - NOTE_COLUMN;
}

static void add_fitted_note(hex_view *view, style look, const char *lead, const char *label,
                            const char *value)
{
    g_autofree char *text = g_strconcat(label, ": ", value, NULL);
    g_auto(GStrv) lines =
        text_wrap(text, output_is_fitted() ? note_width() - strlen(lead) : SIZE_MAX);
    for (char **line = lines; *line != NULL; line++) {
        add_note(view, look,
                 g_strdup_printf("%*s%s", (int)strlen(lead), line == lines ? lead : "", *line));
    }
}

void hex_view_field(hex_view *view, size_t end, const char *label, const char *value,
                    const char *explanation)
{
    hex_view_flush(view);
    view->end = MAX(end, view->start);
    add_fitted_note(view, STYLE_HEADING, "", label, value);
    g_auto(GStrv) lines = text_wrap(explanation, note_width() - 2);
    for (char **line = lines; *line != NULL; line++) {
        add_note(view, STYLE_FAINT, g_strconcat("  ", *line, NULL));
    }
}

void hex_view_part(hex_view *view, const char *label, const char *value)
{
    add_fitted_note(view, STYLE_PLAIN, "  - ", label, value);
}
