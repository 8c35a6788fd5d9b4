/* Statistics > DNS URI and DOA, and -z uridoa,tree. */
#include "plugin.h"

#include <epan/stats_tree.h>
#include <epan/stats_tree_priv.h>
#include <string.h>

/* The fields whose values are counted, each under a node of its own. */
static const uridoa_field_id counted[] = {
    URIDOA_FIELD_SERVICE,  URIDOA_FIELD_SCHEME,   URIDOA_FIELD_HOST,
    URIDOA_FIELD_DOA_TYPE, URIDOA_FIELD_LOCATION, URIDOA_FIELD_MEDIA_TYPE,
};

typedef struct {
    stats_tree *tree;
    int node;
} branch;

/* Counts one under `parent`. Wireshark finds the children of a node that has any by their names. */
static branch tick(branch parent, const char *name)
{
    return (branch){parent.tree, tick_stat_node(parent.tree, name, parent.node, TRUE)};
}

static void tick_leaf(branch parent, const char *name)
{
    tick_stat_node(parent.tree, name, parent.node, FALSE);
}

/* For each row that it adds, the window measures all that it has. So it gets only the first values
 * of a field. A tree of the window has a table here: of those values, and of each field's count. */
enum { WINDOW_VALUES_MOST = 250 };
static GHashTable *window_values;

static bool has_row(const stats_tree *tree, const char *field, const char *value)
{
    GHashTable *known = g_hash_table_lookup(window_values, tree);
    g_autofree char *key = known != NULL ? g_strconcat(field, "\n", value, NULL) : NULL;
    if (known == NULL || g_hash_table_contains(known, key)) {
        return true;
    }
    unsigned count = GPOINTER_TO_UINT(g_hash_table_lookup(known, field));
    if (count < WINDOW_VALUES_MOST) {
        g_hash_table_insert(known, g_strdup(field), GUINT_TO_POINTER(count + 1));
        g_hash_table_add(known, g_steal_pointer(&key));
    }
    return count < WINDOW_VALUES_MOST;
}

static void tick_value(branch records, const char *field, const char *value)
{
    tick_leaf(tick(records, field), has_row(records.tree, field, value)
                                        ? value
                                        : "All others; tshark -z uridoa,tree lists them");
}

static void tick_findings(stats_tree *tree, uridoa_finding_set findings)
{
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        tick_leaf(tick((branch){tree, 0}, "Findings"), uridoa_finding_describe(finding)->code);
    }
}

static branch tick_total(stats_tree *tree, uint16_t type, const char *what)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    g_autofree char *name = g_strdup_printf("%s %s", uridoa_type_name(type, spare), what);
    return tick((branch){tree, 0}, name);
}

/* Case makes no difference to any of these, nor a final dot to a host. */
static char *fold_text(const uridoa_field *field)
{
    size_t length = strlen(field->text);
    length -= field->id == URIDOA_FIELD_HOST && length > 1 && field->text[length - 1] == '.';
    return length > 0 ? g_ascii_strdown(field->text, (gssize)length) : g_strdup("(none)");
}

static void tick_field(const uridoa_field *field, void *context)
{
    const branch *records = context;
    for (size_t row = 0; row < G_N_ELEMENTS(counted); row++) {
        if (counted[row] == field->id) {
            g_autofree char *value =
                field->text != NULL ? fold_text(field)
                                    : g_strdup_printf("%u (%s)", field->number, field->meaning);
            tick_value(*records, uridoa_field_describe(field->id)->label, value);
        }
    }
}

static void tick_questions(stats_tree *tree, const uridoa_message *message)
{
    uridoa_position position = {0};
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section == URIDOA_QUESTION;) {
        char spare[URIDOA_MNEMONIC_SIZE];
        if (!uridoa_rr_is_ours(message, &rr)) {
            continue;
        }
        if ((message->flags & URIDOA_FLAG_QR) != 0) {
            tick_leaf(tick_total(tree, rr.type, "responses"),
                      uridoa_rcode_name(message->rcode, spare));
        } else {
            tick_total(tree, rr.type, "queries");
        }
    }
}

static void tick_endings(stats_tree *tree, const GArray *endings)
{
    for (guint at = 0; endings != NULL && at < endings->len; at++) {
        noted_ending ending = g_array_index(endings, noted_ending, at);
        tick_findings(tree, ending.findings);
        branch verdict = tick(tick((branch){tree, 0}, "Discoveries"), ending.verdict);
        for (uridoa_finding finding; uridoa_finding_set_take(&ending.findings, &finding);) {
            tick_leaf(verdict, uridoa_finding_describe(finding)->code);
        }
    }
}

static tap_packet_status count_entry(stats_tree *tree, packet_info *pinfo,
                                     epan_dissect_t *dissection, const void *data AND_TAP_FLAGS)
{
    (void)dissection;
    const statistics_entry *entry = data;
    if (entry->located == NULL) {
        tick_endings(tree, entry->endings);
        return TAP_PACKET_REDRAW;
    }
    const dns_message *located = entry->located;
    const uridoa_message *message = &located->message;
    /* Wireshark finds a row again only if that may have children. */
    if (entry->misses_endings && message->question_type == URIDOA_TYPE_URI) {
        zero_stat_node(tree, "One pass misses the last discoveries; use tshark -2", 0, TRUE);
    } else if (following_has_forgotten(pinfo)) {
        zero_stat_node(tree, "The oldest discoveries are forgotten; use uridoa trace", 0, TRUE);
    }
    if (message->status == URIDOA_WHOLE && message->opcode == URIDOA_OPCODE_QUERY) {
        tick_questions(tree, message);
    }
    for (size_t at = 0; at < message->our_records; at++) {
        uridoa_record record;
        uridoa_member_decode(&record, message, &located->members[at]);
        branch records = tick_total(tree, record.rr.type, "records");
        uridoa_record_fields(&record, NULL, tick_field, &records);
        tick_findings(tree, uridoa_record_findings(&record));
    }
    return TAP_PACKET_REDRAW;
}

/* These show even when they stay at 0. */
static void create_nodes(stats_tree *tree)
{
    static const char *const totals[] = {"Discoveries",   "Findings",    "URI queries",
                                         "URI responses", "URI records", "DOA queries",
                                         "DOA responses", "DOA records"};
    if (window_values == NULL) {
        window_values = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_hash_table_unref);
    }
    /* Only the window draws each node as it is added. */
    if (tree->cfg->setup_node_pr != NULL) {
        g_hash_table_insert(window_values, tree,
                            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL));
    }
    for (size_t row = 0; row < G_N_ELEMENTS(totals); row++) {
        stats_tree_create_node(tree, totals[row], 0, STAT_DT_INT, TRUE);
    }
}

static void forget_values(stats_tree *tree)
{
    if (window_values != NULL) {
        g_hash_table_remove(window_values, tree);
    }
}

int statistics_register(void)
{
    int tap = register_tap("uridoa");
    stats_tree_register_plugin("uridoa", "uridoa", "DNS URI and DOA", TL_REQUIRES_PROTO_TREE,
                               count_entry, create_nodes, forget_values);
    return tap;
}
