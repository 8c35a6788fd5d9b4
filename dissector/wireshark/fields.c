/* Every field and expert item is registered from the decoder's tables. */
#include "plugin.h"

#include <epan/addr_resolv.h>
#include <epan/expert.h>

static int protocol;
static int hf_fields[URIDOA_FIELD_COUNT];
static int hf_finding = UNREGISTERED;
static int hf_remedy = UNREGISTERED;
static int hf_reference = UNREGISTERED;
static expert_field ei_findings[URIDOA_FINDING_COUNT];
static int ett_entry = UNREGISTERED;
static int ett_parts = UNREGISTERED;
static int ett_finding = UNREGISTERED;

static void register_fields(void)
{
    static const struct {
        enum ftenum type;
        int display;
    } kinds[] = {
        [URIDOA_VALUE_TEXT] = {FT_STRING, BASE_NONE},
        [URIDOA_VALUE_NUMBER] = {FT_UINT32, BASE_DEC},
        [URIDOA_VALUE_BOOLEAN] = {FT_BOOLEAN, BASE_NONE},
        [URIDOA_VALUE_FRACTION] = {FT_DOUBLE, BASE_NONE},
        [URIDOA_VALUE_BYTES] = {FT_BYTES, BASE_NONE | BASE_ALLOW_ZERO},
    };
    static hf_register_info own[] = {
        {&hf_finding,
         {"Finding", "uridoa.finding", FT_STRING, BASE_NONE, NULL, 0,
          "The code of something that is wrong with the record", HFILL}},
        {&hf_remedy,
         {"Remedy", "uridoa.remedy", FT_STRING, BASE_NONE, NULL, 0, "How to mend it", HFILL}},
        {&hf_reference,
         {"Reference", "uridoa.reference", FT_STRING, BASE_NONE, NULL, 0, "Where the rule stands",
          HFILL}},
    };
    static hf_register_info decoded[URIDOA_FIELD_COUNT];
    for (uridoa_field_id id = 0; id < URIDOA_FIELD_COUNT; id++) {
        const uridoa_field_info *info = uridoa_field_describe(id);
        hf_fields[id] = UNREGISTERED;
        decoded[id] =
            (hf_register_info){&hf_fields[id],
                               {info->label, info->filter, kinds[info->kind].type,
                                kinds[info->kind].display, NULL, 0, info->explanation, HFILL}};
    }
    decoded[URIDOA_FIELD_ENTERPRISE].hfinfo.display = BASE_ENTERPRISES;
    decoded[URIDOA_FIELD_ENTERPRISE].hfinfo.strings = STRINGS_ENTERPRISES;
    proto_register_field_array(protocol, decoded, G_N_ELEMENTS(decoded));
    proto_register_field_array(protocol, own, G_N_ELEMENTS(own));
}

static void register_experts(void)
{
    static const int severities[URIDOA_SEVERITY_COUNT] = {PI_NOTE, PI_WARN, PI_ERROR};
    static ei_register_info experts[URIDOA_FINDING_COUNT];
    int count = 0;
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        if (!uridoa_finding_is_of_message(finding)) {
            continue;
        }
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        char *filter = g_strdelimit(
            wmem_strdup_printf(wmem_epan_scope(), "uridoa.expert.%s", info->code), "-", '_');
        ei_findings[finding] = (expert_field){UNREGISTERED, UNREGISTERED};
        experts[count++] = (ei_register_info){
            &ei_findings[finding],
            {filter, PI_PROTOCOL, severities[info->severity], info->message, EXPFILL}};
    }
    expert_register_field_array(expert_register_protocol(protocol), experts, count);
}

void fields_register(int registered)
{
    static int *const subtrees[] = {&ett_entry, &ett_parts, &ett_finding};
    protocol = registered;
    register_fields();
    register_experts();
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

/* The subtree of one question or record, while it is filled. */
typedef struct {
    const dns_message *seen;
    proto_tree *tree;
    proto_item *whole; /* the last field that was no part */
    proto_item *data;
} entry;

static entry begin_entry(proto_tree *parent, const dns_message *seen, const uridoa_rr *rr,
                         uridoa_range range)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    proto_item *item = proto_tree_add_protocol_format(
        parent, protocol, seen->source, seen->start + (int)range.offset, (int)range.length, "%s %s",
        uridoa_type_name(rr->type, spare), rr->section == URIDOA_QUESTION ? "question" : "record");
    return (entry){.seen = seen, .tree = proto_item_add_subtree(item, ett_entry)};
}

static proto_item *add_value(proto_tree *tree, const dns_message *seen, const uridoa_field *field)
{
    int hf = hf_fields[field->id];
    int start = seen->start + (int)field->range.offset;
    int length = (int)field->range.length;
    switch (uridoa_field_describe(field->id)->kind) {
    case URIDOA_VALUE_TEXT:
        return proto_tree_add_string(tree, hf, seen->source, start, length, field->text);
    case URIDOA_VALUE_NUMBER:
        return proto_tree_add_uint(tree, hf, seen->source, start, length, field->number);
    case URIDOA_VALUE_BOOLEAN:
        return proto_tree_add_boolean(tree, hf, seen->source, start, length, field->number);
    case URIDOA_VALUE_FRACTION:
        return proto_tree_add_double_format_value(tree, hf, seen->source, start, length,
                                                  field->fraction, "%.3g%%", 100 * field->fraction);
    default:
        return proto_tree_add_item(tree, hf, seen->source, start, length, ENC_NA);
    }
}

static void add_field(const uridoa_field *field, void *context)
{
    entry *shown = context;
    proto_item *item =
        add_value(field->part ? proto_item_add_subtree(shown->whole, ett_parts) : shown->tree,
                  shown->seen, field);
    if (field->meaning != NULL &&
        field->id == URIDOA_FIELD_ENTERPRISE) { /* in place of Wireshark's name */
        proto_item_set_text(item, "%s: %s (%u)", uridoa_field_describe(field->id)->label,
                            field->meaning, field->number);
    } else if (field->meaning != NULL) {
        proto_item_append_text(item, " (%s)", field->meaning);
    }
    if (field->derived) {
        proto_item_set_generated(item);
    }
    if (field->link) {
        proto_item_set_url(item);
    }
    if (field->id == URIDOA_FIELD_TARGET || field->id == URIDOA_FIELD_NEXT ||
        field->id == URIDOA_FIELD_DATA_URI || field->id == URIDOA_FIELD_HANDLE) {
        proto_item_append_text(shown->tree, ": %s", field->text);
    } else if (field->id == URIDOA_FIELD_DOA_TYPE) {
        proto_item_append_text(shown->tree, ", %s", field->meaning);
    } else if (field->id == URIDOA_FIELD_MEDIA_TYPE && *field->text != '\0') {
        proto_item_append_text(shown->tree, ", %s", field->text);
    }
    shown->whole = field->part ? shown->whole : item;
    shown->data = field->id == URIDOA_FIELD_DATA ? item : shown->data;
}

static void add_finding(const entry *shown, packet_info *pinfo, const uridoa_record *record,
                        uridoa_finding finding)
{
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    tvbuff_t *source = shown->seen->source;
    int start = shown->seen->start + (int)record->culprits[finding].offset;
    int length = (int)record->culprits[finding].length;
    proto_item *item =
        proto_tree_add_string(shown->tree, hf_finding, source, start, length, info->code);
    proto_tree *details = proto_item_add_subtree(item, ett_finding);
    g_autofree char *message = uridoa_record_explain(record, finding);
    expert_add_info_format(pinfo, item, &ei_findings[finding], "%s", message);
    proto_item_set_generated(item);
    proto_item_set_generated(
        proto_tree_add_string(details, hf_remedy, source, start, length, info->remedy));
    proto_item_set_generated(
        proto_tree_add_string(details, hf_reference, source, start, length, info->reference));
}

void fields_add_question(proto_tree *parent, const dns_message *seen, const uridoa_rr *question)
{
    entry shown = begin_entry(parent, seen, question, question->whole);
    uridoa_name name;
    uridoa_rr_owner(&seen->message, question, &name);
    uridoa_question_fields(question, &name, add_field, &shown);
}

proto_item *fields_add_record(proto_tree *parent, packet_info *pinfo, const dns_message *seen,
                              const uridoa_record *record, const uridoa_choice *choice)
{
    entry shown = begin_entry(parent, seen, &record->rr,
                              record->rr.rdata.length > 0 ? record->rr.rdata : record->rr.whole);
    uridoa_record_fields(record, choice, add_field, &shown);
    uridoa_findings findings = record->findings;
    for (uridoa_finding finding; uridoa_findings_take(&findings, &finding);) {
        add_finding(&shown, pinfo, record, finding);
    }
    return shown.data;
}
