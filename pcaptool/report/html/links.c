/* A diagram of the most common pairs of owner and target host. */
#include "base/bounds.h"
#include "report/html/html.h"
#include "report/ranking.h"

enum {
    LINKS_MOST = 24,
    LABEL_MOST = 44, /* characters, which is what fits beside the curves */
    WIDTH = 1000,
    LEFT_EDGE = 380,
    RIGHT_EDGE = 620,
    ROW_HEIGHT = 24,
};

typedef enum { LEFT, RIGHT } side;

/* The key of a pair is the owner, a NUL, the host and a NUL. False if not all fitted. */
static bool count_pairs(table *pairs, const record_table *known)
{
    bool has_every_pair = true;
    for (size_t at = 0; at < table_count(&known->records); at++) {
        const distinct_record *entry = table_at(&known->records, at);
        uridoa_record record;
        record_table_decode(known, entry, &record);
        g_autofree char *host = uridoa_target_host(uridoa_record_target(&record), record.bytes);
        if (host != NULL) {
            char owner[URIDOA_NAME_TEXT_SIZE];
            uridoa_name_format(&record.owner, owner);
            table_key key = table_key_of(0, owner, strlen(owner) + 1, host, strlen(host) + 1);
            uint64_t *count = table_get(pairs, &key);
            has_every_pair &= count != NULL;
            if (count != NULL) {
                *count += entry->total.count;
            }
        }
    }
    return has_every_pair;
}

static const char *label_of(const table *pairs, const ranked *link, side end)
{
    size_t size = 0;
    const char *owner = (const char *)table_key_bytes(pairs, link->value, &size);
    return end == LEFT ? owner : owner + strlen(owner) + 1;
}

/* The label's row in its column, where it is added if it is new. */
static guint row_of(GPtrArray *column, const char *label)
{
    guint row = 0;
    if (!g_ptr_array_find_with_equal_func(column, label, g_str_equal, &row)) {
        row = column->len;
        g_ptr_array_add(column, (void *)label);
    }
    return row;
}

/* Each column is spread over the whole height. */
static double middle_of(guint row, const GPtrArray *column, guint rows)
{
    return (row + 0.5) * rows * ROW_HEIGHT / column->len;
}

static void put_labels(const GPtrArray *column, side end, guint rows)
{
    for (guint row = 0; row < column->len; row++) {
        const char *label = column->pdata[row];
        g_autofree char *shown =
            g_utf8_substring(label, 0, MIN(g_utf8_strlen(label, -1), LABEL_MOST));
        put_escaped("<text x=\"%d\" y=\"%.1f\" text-anchor=\"%s\"><title>%s</title>%s%s</text>",
                    end == LEFT ? LEFT_EDGE - 8 : RIGHT_EDGE + 8, middle_of(row, column, rows),
                    end == LEFT ? "end" : "start", label, shown,
                    strlen(shown) < strlen(label) ? "…" : "");
    }
}

static int compare_pairs(const void *left, const void *right, void *pairs)
{
    return table_compare(pairs, ((const ranked *)left)->value, ((const ranked *)right)->value);
}

static void put_diagram(const table *pairs, GArray *links)
{
    double most = (double)g_array_index(links, ranked, 0).score;
    g_autoptr(GPtrArray) owners = g_ptr_array_new();
    g_autoptr(GPtrArray) hosts = g_ptr_array_new();
    g_array_sort_with_data(links, compare_pairs,
                           (void *)pairs); /* by owner, so that few curves cross */
    for (guint at = 0; at < links->len; at++) {
        row_of(owners, label_of(pairs, &g_array_index(links, ranked, at), LEFT));
        row_of(hosts, label_of(pairs, &g_array_index(links, ranked, at), RIGHT));
    }
    guint rows = MAX(owners->len, hosts->len);
    put_format("<svg class=\"links\" role=\"img\" aria-label=\"Names and their target hosts\" "
               "viewBox=\"0 0 %d %u\">",
               WIDTH, rows * ROW_HEIGHT);
    for (guint at = 0; at < links->len; at++) {
        const ranked *link = &g_array_index(links, ranked, at);
        const char *owner = label_of(pairs, link, LEFT);
        const char *host = label_of(pairs, link, RIGHT);
        double from = middle_of(row_of(owners, owner), owners, rows);
        double to = middle_of(row_of(hosts, host), hosts, rows);
        put_escaped("<path d=\"M%d %.1fC%d %.1f %d %.1f %d %.1f\" stroke-width=\"%.1f\"><title>%s "
                    "to %s: %s</title></path>",
                    LEFT_EDGE, from, WIDTH / 2, from, WIDTH / 2, to, RIGHT_EDGE, to,
                    1 + 5 * (double)link->score / most, owner, host,
                    say_count(link->score, "record").text);
    }
    put_labels(owners, LEFT, rows);
    put_labels(hosts, RIGHT, rows);
    /* A narrow screen shows this list in place of the diagram. */
    put("</svg><ul class=\"pairs\">");
    for (guint at = 0; at < links->len; at++) {
        const ranked *link = &g_array_index(links, ranked, at);
        put_escaped("<li><code>%s</code><br>→ <code>%s</code></li>", label_of(pairs, link, LEFT),
                    label_of(pairs, link, RIGHT));
    }
    put("</ul>");
}

void html_put_links(const record_table *known)
{
    table pairs;
    table_init(&pairs, sizeof(uint64_t), LIMIT_FACET_BYTES);
    bool has_every_pair = count_pairs(&pairs, known);
    ranking list;
    ranking_init(&list, &pairs, LINKS_MOST);
    for (size_t at = 0; at < table_count(&pairs); at++) {
        ranking_offer(&list, table_at(&pairs, at), *(const uint64_t *)table_at(&pairs, at));
    }
    g_autoptr(GArray) links = ranking_finish(&list);
    if (links->len > 0) {
        put("<section><h2>Which names point to which hosts</h2><div class=\"card scrolls\">");
        put_diagram(&pairs, links);
        put("<p class=\"legend\"><span class=\"of-lines\">A thicker line was seen more "
            "often.</span>");
        if (list.offered > links->len) {
            put_escaped(" These are the %u most common of %s%s pairs.", links->len,
                        has_every_pair ? "" : "more than ", say_number(list.offered).text);
        }
        put("</p></div></section>\n");
    }
    table_clear(&pairs);
}
