/* What following clients adds to the tree: a discovery's verdict and findings, and the links
 * between an answer and the attempts on its targets. */
#include "plugin.h"

#include <epan/expert.h>
#include <string.h>

static int protocol = UNREGISTERED;
static int hf_login = UNREGISTERED;
static int hf_verdict = UNREGISTERED;
static int hf_chosen_in = UNREGISTERED;
static int hf_chosen_target = UNREGISTERED;
static int hf_chosen_priority = UNREGISTERED;
static int hf_used_in = UNREGISTERED;
static int hf_outcome = UNREGISTERED;
static int ett_discovery = UNREGISTERED;
static expert_field ei_forgotten = {UNREGISTERED, UNREGISTERED};

/* It is a protocol of its own, so that the filter `uridoa` shows only DNS. */
void discovery_rows_register(int parent)
{
    static hf_register_info fields[] = {
        {&hf_verdict,
         {"Verdict", "uridoa.verdict", FT_STRING, BASE_NONE, NULL, 0,
          "How the client's discovery ended: reached, failed or unknown", HFILL}},
        {&hf_login,
         {"Login", "uridoa.login", FT_UINT32, BASE_DEC, NULL, 0,
          "The number that all packets of one login have", HFILL}},
        {&hf_chosen_in,
         {"Target chosen from the answer in", "uridoa.chosen_in", FT_FRAMENUM, BASE_NONE, NULL, 0,
          "The DNS answer that gave this connection's target", HFILL}},
        {&hf_chosen_target,
         {"Target", "uridoa.chosen.target", FT_STRING, BASE_NONE, NULL, 0,
          "The target of the URI record, or the host of the SRV record", HFILL}},
        {&hf_chosen_priority,
         {"Priority", "uridoa.chosen.priority", FT_UINT16, BASE_DEC, NULL, 0,
          "The priority of that record", HFILL}},
        {&hf_used_in,
         {"First tried in", "uridoa.used_in", FT_FRAMENUM, BASE_NONE, NULL, 0,
          "The client's first attempt on this record's target", HFILL}},
        {&hf_outcome,
         {"Outcome", "uridoa.outcome", FT_STRING, BASE_NONE, NULL, 0, "How that attempt went",
          HFILL}},
    };
    static ei_register_info experts[] = {
        {&ei_forgotten,
         {"uridoa.forgotten", PI_UNDECODED, PI_NOTE,
          "The capture has too many discoveries, and the oldest are no longer shown. Use uridoa "
          "trace",
          EXPFILL}},
    };
    static int *const subtrees[] = {&ett_discovery};
    protocol =
        proto_register_protocol("Discovery by URI records", "URI discovery", "uridoa.discovery");
    proto_register_field_array(parent, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    expert_register_field_array(expert_register_protocol(parent), experts, G_N_ELEMENTS(experts));
}

bool discovery_rows_are_enabled(void)
{
    return proto_is_protocol_enabled(find_protocol_by_id(protocol));
}

static proto_item *add_text(proto_tree *tree, int hf, tvbuff_t *tvb, const char *text)
{
    proto_item *item = proto_tree_add_string(tree, hf, tvb, 0, 0, text);
    proto_item_set_generated(item);
    return item;
}

static void add_link(proto_tree *tree, int hf, tvbuff_t *tvb, uint32_t frame)
{
    if (following_shown_number(frame) != 0) {
        proto_item_set_generated(
            proto_tree_add_uint(tree, hf, tvb, 0, 0, following_shown_number(frame)));
    }
}

static void add_attempt(proto_tree *tree, tvbuff_t *tvb, packet_info *pinfo,
                        const noted_attempt *attempt)
{
    const char *quoted = strchr(attempt->rdata, '"');
    add_link(tree, hf_chosen_in, tvb, attempt->answer_frame);
    proto_item *target = add_text(
        tree, hf_chosen_target, tvb,
        quoted != NULL ? wmem_strndup(pinfo->pool, quoted + 1, strlen(quoted) - 2) : attempt->host);
    if (attempt->presumed) {
        proto_item_append_text(target, " (presumed: no lookup in the capture gave this address)");
    }
    proto_item_set_generated(
        proto_tree_add_uint(tree, hf_chosen_priority, tvb, 0, 0, attempt->priority));
    if (attempt->outcome != NULL) {
        add_text(tree, hf_outcome, tvb, attempt->outcome);
    }
}

/* Adds those of `findings` whose code is `wanted`, and notes their codes in `shown`. */
static void add_findings(proto_tree *rows, tvbuff_t *tvb, packet_info *pinfo,
                         const GArray *findings, const bool wanted[URIDOA_FINDING_COUNT],
                         uridoa_finding_set *shown)
{
    for (guint at = 0; findings != NULL && at < findings->len; at++) {
        const noted_finding *finding = &g_array_index(findings, noted_finding, at);
        if (wanted == NULL || wanted[finding->code]) {
            experts_add_finding(rows, pinfo, (byte_span){tvb, 0, 0}, finding->code,
                                finding->message, finding->remedy);
            uridoa_finding_set_add(shown, finding->code);
        }
    }
}

/* Once the login has been judged, an early mark stays only if it turned out to be so. */
static uridoa_finding_set add_own_findings(proto_tree *rows, tvbuff_t *tvb, packet_info *pinfo,
                                           const frame_notes *own, const frame_notes *login)
{
    uridoa_finding_set shown = {{0}};
    add_findings(rows, tvb, pinfo, own->findings, NULL, &shown);
    bool wanted[URIDOA_FINDING_COUNT];
    for (uridoa_finding code = 0; code < URIDOA_FINDING_COUNT; code++) {
        wanted[code] =
            login != NULL && !uridoa_finding_set_has(&shown, code) &&
            (!PINFO_FD_VISITED(pinfo) || uridoa_finding_set_has(&login->login_findings, code));
    }
    add_findings(rows, tvb, pinfo, own->marks, wanted, &shown);
    return shown;
}

void discovery_rows_add(proto_tree *tree, tvbuff_t *tvb, packet_info *pinfo)
{
    uridoa_finding_set shown = {{0}};
    const frame_notes *own = following_notes(pinfo);
    const frame_notes *first = following_attempt(pinfo);
    const frame_notes *login =
        following_login(pinfo, own != NULL && own->discovery_frame != 0 ? own : first);
    const char *verdict = own != NULL ? own->verdict : NULL;
    verdict = first != NULL ? first->verdict : verdict;
    if (verdict == NULL && first == NULL && login == NULL) {
        return;
    }
    proto_item *item = proto_tree_add_item(tree, protocol, tvb, 0, 0, ENC_NA);
    proto_tree *rows = proto_item_add_subtree(item, ett_discovery);
    proto_item_set_generated(item);
    if (verdict != NULL) {
        proto_item_append_text(item, ": %s", verdict);
        proto_item_set_hidden(add_text(rows, hf_verdict, tvb, verdict));
    }
    if (login != NULL) {
        proto_item_set_generated(
            proto_tree_add_uint(rows, hf_login, tvb, 0, 0, login->login_number));
    }
    if (own != NULL) {
        shown = add_own_findings(rows, tvb, pinfo, own, login);
    }
    if (first != NULL) {
        add_attempt(rows, tvb, pinfo, &first->attempt);
    }
    /* Filters still find the fields of a hidden row. */
    if (first == NULL && uridoa_finding_set_is_empty(&shown) &&
        (verdict == NULL || strcmp(verdict, "unknown") == 0)) {
        proto_item_set_hidden(item);
    }
}

static const frame_notes *find_first_use(const frame_notes *answer, const uridoa_record *record)
{
    g_autofree char *rdata = uridoa_record_format(record);
    for (guint at = 0; answer->uses != NULL && at < answer->uses->len; at++) {
        const frame_notes *use = following_find(g_array_index(answer->uses, uint32_t, at));
        if (use != NULL && g_strcmp0(use->attempt.rdata, rdata) == 0) {
            return use;
        }
    }
    return NULL;
}

void discovery_rows_add_to_record(proto_tree *tree, packet_info *pinfo, const dns_message *located,
                                  const uridoa_record *record)
{
    if (record->rr.type != URIDOA_TYPE_URI || record->rr.section != URIDOA_ANSWER) {
        return;
    }
    const frame_notes *answer = following_notes(pinfo);
    if (following_has_forgotten(pinfo)) {
        expert_add_info(pinfo, tree, &ei_forgotten);
        return;
    }
    if (answer == NULL || answer->verdict == NULL) {
        return;
    }
    const frame_notes *use = find_first_use(answer, record);
    if (use != NULL) {
        add_link(tree, hf_used_in, located->source, use->frame);
    }
    const char *unused =
        strcmp(answer->verdict, "unknown") == 0 ? "the capture shows no attempt" : "never tried";
    add_text(tree, hf_outcome, located->source, use != NULL ? use->attempt.outcome : unused);
}
