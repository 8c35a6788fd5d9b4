#include "report/figure.h"

#include "base/words.h"
#include "cursor.h"
#include "output/output.h"
#include "report/decode.h"

/* In pixels, but for the counts. A character is about 8 pixels wide. */
enum {
    COLUMNS = 16,
    CELL_WIDTH = 44,
    CELL_HEIGHT = 40,
    LABEL_HEIGHT = 20,
    LINE_HEIGHT = 22,
    MARGIN = 20,
    GRID_LEFT = 70,
    WIDTH = GRID_LEFT + COLUMNS * CELL_WIDTH + MARGIN,
    CHARACTER_WIDTH = 8,
    LINE_CHARACTERS = 80,
    LINES_MOST = 3,   /* of one value */
    ROWS_AT_EDGE = 3, /* of a long field, at its start; its middle is left out */
};

/* Light enough for black text, and apart for readers who cannot tell red from green. */
static const char *const colours[] = {"#a6cee3", "#fdd49e", "#c7e9c0",
                                      "#dadaeb", "#fff7ae", "#b8e8e0"};
#define GREY "#e0e0e0"
#define FAINT "#555555"
#define RED "#c00000"
#define AMBER "#a05a00"

typedef struct {
    uridoa_range range; /* within the RDATA */
    const char *label;
    const char *colour;
    char *text;
    unsigned number; /* 0 for a part of the field before */
} drawn_field;

typedef struct {
    const uridoa_record *record;
    GArray *fields;
    unsigned numbered;
    size_t end; /* of the last field that is no part */
} field_list;

static void add_numbered(field_list *list, size_t end, const char *label, const char *colour,
                         char *text)
{
    drawn_field added = {range_between(list->end, end), label, colour, NULL, ++list->numbered};
    added.text = text;
    g_array_append_val(list->fields, added);
    list->end = end;
}

static void collect_field(const uridoa_field *field, void *context)
{
    field_list *list = context;
    const char *label = uridoa_field_describe(field->id)->label;
    if (field->part) {
        drawn_field part = {.label = label, .text = decode_say_value(field)};
        g_array_append_val(list->fields, part);
    } else if (!field->derived) {
        add_numbered(list, range_end(field->range) - list->record->rr.rdata.offset, label,
                     colours[list->numbered % G_N_ELEMENTS(colours)], decode_say_value(field));
    }
}

static void draw_text(figure *drawing, size_t x, unsigned y, const char *look, const char *text)
{
    g_autofree char *escaped = g_markup_escape_text(text, -1);
    g_string_append_printf(drawing->body, "<text x=\"%zu\" y=\"%u\" %s>%s</text>\n", x, y, look,
                           escaped);
}

static void draw_box(figure *drawing, size_t x, unsigned y, size_t width, unsigned height,
                     const char *fill, const char *stroke)
{
    g_string_append_printf(drawing->body,
                           "<rect x=\"%zu\" y=\"%u\" width=\"%zu\" height=\"%u\" fill=\"%s\" "
                           "stroke=\"%s\" stroke-width=\"2\"/>\n",
                           x, y, width, height, fill, stroke);
}

/* Breaks at a space where there is one, and ends with an ellipsis after a few lines. */
static void draw_lines(figure *drawing, size_t x, const char *look, const char *text)
{
    for (int line = 1; *text != '\0' && line <= LINES_MOST; line++) {
        const char *end = text;
        const char *space = NULL;
        for (int count = 0; *end != '\0' && count < LINE_CHARACTERS; end = g_utf8_next_char(end)) {
            count += 1 + g_unichar_iswide(g_utf8_get_char(end));
            space = *end == ' ' && count > LINE_CHARACTERS / 2 ? end + 1 : space;
        }
        end = *end != '\0' && space != NULL ? space : end;
        g_autofree char *shown = g_strdup_printf("%.*s%s", (int)(end - text), text,
                                                 line == LINES_MOST && *end != '\0' ? "…" : "");
        draw_text(drawing, x, drawing->height += LINE_HEIGHT, look, shown);
        text = end;
    }
}

static const char *colour_of(uridoa_finding finding)
{
    static const char *const by_severity[URIDOA_SEVERITY_COUNT] = {FAINT, AMBER, RED};
    return by_severity[uridoa_finding_describe(finding)->severity];
}

/* The bytes of a finding within the RDATA; empty if it is about the owner. */
static uridoa_range culprit_of(const uridoa_record *record, uridoa_finding finding)
{
    uridoa_range bytes = uridoa_record_culprit(record, finding);
    uridoa_range rdata = record->rr.rdata;
    return range_is_within(bytes, rdata) ? (uridoa_range){bytes.offset - rdata.offset, bytes.length}
                                         : (uridoa_range){0, 0};
}

/* The cells of `range` in the row that begins at `start`. */
static uridoa_range cells_of(uridoa_range range, size_t start)
{
    size_t first = CLAMP(range.offset, start, start + COLUMNS);
    return range_between(first - start, CLAMP(range_end(range), start, start + COLUMNS) - start);
}

static void draw_field(figure *drawing, const drawn_field *field, size_t start)
{
    uridoa_range cells = cells_of(field->range, start);
    size_t x = GRID_LEFT + (size_t)cells.offset * CELL_WIDTH;
    size_t width = (size_t)cells.length * CELL_WIDTH;
    if (cells.length > 0) {
        bool fits = (strlen(field->label) + 2) * (CHARACTER_WIDTH - 1) <= width;
        g_autofree char *label = g_strdup_printf("%u %s", field->number, fits ? field->label : "");
        draw_box(drawing, x, drawing->height, width, LABEL_HEIGHT + CELL_HEIGHT, field->colour,
                 "#ffffff");
        draw_text(drawing, x + 5, drawing->height + 15, "font-size=\"11\" font-weight=\"bold\"",
                  label);
    }
}

static void draw_row(figure *drawing, const field_list *list, size_t start)
{
    const uridoa_record *record = list->record;
    unsigned top = drawing->height + LABEL_HEIGHT;
    for (guint at = 0; at < list->fields->len; at++) {
        draw_field(drawing, &g_array_index(list->fields, drawn_field, at), start);
    }
    draw_text(drawing, GRID_LEFT - 10, top + 16, "text-anchor=\"end\" fill=\"" FAINT "\"",
              say_number(start).text);
    for (size_t at = start; at < MIN(start + COLUMNS, record->rr.rdata.length); at++) {
        uint8_t byte = record->bytes[record->rr.rdata.offset + at];
        size_t middle = GRID_LEFT + (at - start) * CELL_WIDTH + CELL_WIDTH / 2;
        char hex[sizeof "ff"];
        g_snprintf(hex, sizeof hex, "%02x", byte);
        draw_text(drawing, middle, top + 16, "text-anchor=\"middle\" font-size=\"16\"", hex);
        draw_text(drawing, middle, top + 33, "text-anchor=\"middle\" fill=\"" FAINT "\"",
                  (char[]){g_ascii_isprint(byte) ? (char)byte : ' ', '\0'});
    }
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        uridoa_range cells = cells_of(culprit_of(record, finding), start);
        if (cells.length > 0) {
            draw_box(drawing, GRID_LEFT + (size_t)cells.offset * CELL_WIDTH + 2, top,
                     (size_t)cells.length * CELL_WIDTH - 4, CELL_HEIGHT - 2, "none",
                     colour_of(finding));
        }
    }
    drawing->height += LABEL_HEIGHT + CELL_HEIGHT + 4;
}

static bool is_at_edge(uridoa_range range, size_t row)
{
    size_t first = range.offset / COLUMNS;
    return range.length > 0 && ((row >= first && row < first + ROWS_AT_EDGE) ||
                                row == (range_end(range) - 1) / COLUMNS);
}

/* A row is shown if a field or a fault begins or ends near it. */
static bool is_shown(const field_list *list, size_t row)
{
    bool shown = list->record->rr.rdata.length <= 8 * COLUMNS;
    for (guint at = 0; at < list->fields->len; at++) {
        shown |= is_at_edge(g_array_index(list->fields, drawn_field, at).range, row);
    }
    uridoa_finding_set findings = uridoa_record_findings(list->record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        shown |= is_at_edge(culprit_of(list->record, finding), row);
    }
    return shown;
}

static void draw_grid(figure *drawing, const field_list *list)
{
    size_t left_out = 0;
    for (size_t start = 0; start < list->record->rr.rdata.length; start += COLUMNS) {
        if (!is_shown(list, start / COLUMNS)) {
            left_out += COLUMNS;
            continue;
        }
        if (left_out > 0) {
            g_autofree char *gap =
                g_strdup_printf("… %s are not shown …", say_count(left_out, "byte").text);
            draw_text(drawing, (WIDTH + GRID_LEFT) / 2, drawing->height + 14,
                      "text-anchor=\"middle\" fill=\"" FAINT "\"", gap);
            drawing->height += LINE_HEIGHT + 4;
            left_out = 0;
        }
        draw_row(drawing, list, start);
    }
}

static void draw_key(figure *drawing, const field_list *list)
{
    for (guint at = 0; at < list->fields->len; at++) {
        const drawn_field *field = &g_array_index(list->fields, drawn_field, at);
        g_autofree char *line = g_strdup_printf("%s: %s", field->label, field->text);
        if (field->number > 0) {
            draw_box(drawing, GRID_LEFT - 36, drawing->height + 7, 28, 20, field->colour, "none");
            draw_text(drawing, GRID_LEFT - 22, drawing->height + LINE_HEIGHT,
                      "text-anchor=\"middle\" font-weight=\"bold\"",
                      say_number(field->number).text);
        }
        draw_lines(drawing, GRID_LEFT + (field->number > 0 ? 0 : 2 * CHARACTER_WIDTH),
                   field->number > 0 ? "" : "fill=\"" FAINT "\"", line);
    }
    uridoa_finding_set findings = uridoa_record_findings(list->record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        g_autofree char *message = uridoa_record_explain(list->record, finding);
        g_autofree char *line =
            g_strdup_printf("%s %s: %s", uridoa_severity_name(info->severity), info->code, message);
        g_autofree char *look = g_strdup_printf("fill=\"%s\"", colour_of(finding));
        drawing->height += 6;
        draw_box(drawing, GRID_LEFT - 35, drawing->height + 8, 26, 18, "none", colour_of(finding));
        draw_lines(drawing, GRID_LEFT, look, line);
    }
}

void figure_init(figure *drawing)
{
    *drawing = (figure){g_string_new(NULL), 0};
}

void figure_add(figure *drawing, const uridoa_record *record)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    size_t size = record->rr.rdata.length;
    field_list list = {record, g_array_new(FALSE, FALSE, sizeof(drawn_field)), 0, 0};
    uridoa_record_fields(record, NULL, collect_field, &list);
    if (list.end < size) {
        add_numbered(&list, size, "Unreadable", GREY,
                     g_strdup(say_count(size - list.end, "byte").text));
    }
    g_autofree char *title =
        g_strdup_printf("%s record%s%s with %s of RDATA", say_type(record->rr.type).text,
                        record->owner.length > 0 ? " at " : "",
                        record->owner.length > 0 ? uridoa_name_format(&record->owner, owner) : "",
                        say_count(size, "byte").text);
    drawing->height += MARGIN / 2;
    draw_lines(drawing, MARGIN, "font-size=\"15\" font-weight=\"bold\"", title);
    drawing->height += MARGIN * 3 / 4;
    draw_grid(drawing, &list);
    draw_key(drawing, &list);
    drawing->height += MARGIN;
    for (guint at = 0; at < list.fields->len; at++) {
        g_free(g_array_index(list.fields, drawn_field, at).text);
    }
    g_array_unref(list.fields);
}

void figure_put(figure *drawing)
{
    if (drawing->height > 0) {
        put_format("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%u\" "
                   "viewBox=\"0 0 %d %u\" "
                   "font-family=\"monospace\" font-size=\"13\">\n<rect width=\"100%%\" "
                   "height=\"100%%\" fill=\"#ffffff\"/>\n",
                   WIDTH, drawing->height, WIDTH, drawing->height);
        put(drawing->body->str);
        put("</svg>\n");
    }
    g_string_free(drawing->body, TRUE);
}
