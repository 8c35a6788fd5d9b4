/* Every field is registered from the decoder's table. */
#include "plugin.h"

#include <epan/addr_resolv.h>

/* These are shown under one row. Programs expect them where they are in tshark's JSON, so there
 * they stay, hidden, and the rows that are shown are their twins. */
static const uridoa_field_id folded[] = {
    URIDOA_FIELD_RANK,        URIDOA_FIELD_PROBABILITY, URIDOA_FIELD_OWNER, URIDOA_FIELD_SERVICE,
    URIDOA_FIELD_BASE_DOMAIN, URIDOA_FIELD_DNS_URI,     URIDOA_FIELD_RDATA,
};

static int protocol;
static int hf_fields[URIDOA_FIELD_COUNT];
static int hf_twins[URIDOA_FIELD_COUNT];
static int hf_derived = UNREGISTERED;
static int hf_name = UNREGISTERED;
static int hf_summary = UNREGISTERED;
static int ett_entry = UNREGISTERED;
static int ett_parts = UNREGISTERED;
static int ett_derived = UNREGISTERED;

static enum ftenum number_type(uridoa_field_id id)
{
    if (id == URIDOA_FIELD_LOCATION || id == URIDOA_FIELD_MEDIA_LENGTH) {
        return FT_UINT8;
    }
    return id == URIDOA_FIELD_ENTERPRISE || id == URIDOA_FIELD_DOA_TYPE || id == URIDOA_FIELD_RANK
               ? FT_UINT32
               : FT_UINT16;
}

static hf_register_info describe(uridoa_field_id id, int *hf, const char *filter)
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
    const uridoa_field_info *info = uridoa_field_describe(id);
    enum ftenum type = info->kind == URIDOA_VALUE_NUMBER ? number_type(id) : kinds[info->kind].type;
    *hf = UNREGISTERED;
    return (hf_register_info){
        hf,
        {info->label, filter, type, kinds[info->kind].display, NULL, 0, info->explanation, HFILL}};
}

/* Only a name that stands for one value can serve in a filter. */
static void name_values(hf_register_info *decoded)
{
    static value_string types[] = {{1, NULL}, {2, NULL}, {3, NULL}, {100, NULL}, {0, NULL}};
    static value_string locations[] = {
        {URIDOA_DOA_LOCAL, NULL}, {URIDOA_DOA_URI, NULL}, {URIDOA_DOA_HANDLE, NULL}, {0, NULL}};
    for (value_string *row = types; row->value != 0; row++) {
        row->strptr = uridoa_doa_type_name(0, row->value);
    }
    for (value_string *row = locations; row->value != 0; row++) {
        row->strptr = uridoa_doa_location_name((uint8_t)row->value);
    }
    decoded[URIDOA_FIELD_DOA_TYPE].hfinfo.strings = types;
    decoded[URIDOA_FIELD_LOCATION].hfinfo.strings = locations;
    decoded[URIDOA_FIELD_ENTERPRISE].hfinfo.display = BASE_ENTERPRISES;
    decoded[URIDOA_FIELD_ENTERPRISE].hfinfo.strings = STRINGS_ENTERPRISES;
}

void fields_register(int registered)
{
    static hf_register_info own[] = {
        {&hf_derived,
         {"Derived", "uridoa.derived", FT_NONE, BASE_NONE, NULL, 0,
          "Values that are computed from the record's owner and set", HFILL}},
        {&hf_name,
         {"Name", "uridoa.name", FT_STRING, BASE_NONE, NULL, 0,
          "The owner, spelled as in dns.qry.name and dns.resp.name", HFILL}},
        {&hf_summary,
         {"Summary", "uridoa.summary", FT_STRING, BASE_NONE, NULL, 0,
          "The target or object, shortened for a column", HFILL}},
    };
    static int *const subtrees[] = {&ett_entry, &ett_parts, &ett_derived};
    static hf_register_info decoded[URIDOA_FIELD_COUNT + G_N_ELEMENTS(folded)];
    for (uridoa_field_id id = 0; id < URIDOA_FIELD_COUNT; id++) {
        decoded[id] = describe(id, &hf_fields[id], uridoa_field_describe(id)->filter);
    }
    for (size_t row = 0; row < G_N_ELEMENTS(folded); row++) {
        decoded[URIDOA_FIELD_COUNT + row] =
            describe(folded[row], &hf_twins[folded[row]],
                     wmem_strdup_printf(wmem_epan_scope(), "uridoa.derived.%s",
                                        uridoa_field_describe(folded[row])->key));
    }
    name_values(decoded);
    protocol = registered;
    proto_register_field_array(protocol, decoded, G_N_ELEMENTS(decoded));
    proto_register_field_array(protocol, own, G_N_ELEMENTS(own));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

/* The subtree of one question or record, while it is filled. */
typedef struct {
    const dns_message *located;
    const uridoa_rr *rr;
    proto_tree *tree;
    proto_tree *derived; /* NULL until it has a row */
    proto_item *whole;   /* the last field that was no part */
    proto_item *data;
    bool repeats; /* Wireshark has shown the priority, the weight and the target */
} entry;

static entry begin_entry(proto_tree *parent, packet_info *pinfo, const dns_message *located,
                         const uridoa_rr *rr, uridoa_range range)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    proto_item *item = proto_tree_add_protocol_format(
        parent, protocol, located->source, located->start + (int)range.offset, (int)range.length,
        "%s %s", uridoa_type_name(rr->type, spare),
        rr->section == URIDOA_QUESTION ? "question" : "record");
    entry shown = {.located = located, .rr = rr, .tree = proto_item_add_subtree(item, ett_entry)};
    proto_item_set_hidden(proto_tree_add_string(
        shown.tree, hf_name, located->source, located->start + (int)rr->owner.offset,
        (int)rr->owner.length, summary_of_owner(&located->message, rr, pinfo->pool)));
    return shown;
}

static proto_item *add_value(proto_tree *tree, int hf, const dns_message *located,
                             const uridoa_field *field)
{
    int start = located->start + (int)field->range.offset;
    int length = (int)field->range.length;
    switch (uridoa_field_describe(field->id)->kind) {
    case URIDOA_VALUE_TEXT:
        return proto_tree_add_string(tree, hf, located->source, start, length, field->text);
    case URIDOA_VALUE_NUMBER:
        return proto_tree_add_uint(tree, hf, located->source, start, length, field->number);
    case URIDOA_VALUE_BOOLEAN:
        return proto_tree_add_boolean(tree, hf, located->source, start, length, field->number);
    case URIDOA_VALUE_FRACTION:
        return proto_tree_add_double_format_value(tree, hf, located->source, start, length,
                                                  field->fraction, "%.3g%%", 100 * field->fraction);
    default:
        return proto_tree_add_item(tree, hf, located->source, start, length, ENC_NA);
    }
}

static proto_item *add_row(proto_tree *tree, int hf, const dns_message *located,
                           const uridoa_field *field)
{
    proto_item *item = add_value(tree, hf, located, field);
    if (field->meaning != NULL && proto_registrar_get_nth((unsigned)hf)->strings != NULL) {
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
    return item;
}

static void fold(entry *shown, proto_item *item, const uridoa_field *field)
{
    proto_item_set_hidden(item);
    if (shown->derived == NULL) {
        proto_item *row = proto_tree_add_item(shown->tree, hf_derived, shown->located->source,
                                              shown->located->start + (int)shown->rr->whole.offset,
                                              (int)shown->rr->whole.length, ENC_NA);
        proto_item_set_generated(row);
        shown->derived = proto_item_add_subtree(row, ett_derived);
    }
    add_row(shown->derived, hf_twins[field->id], shown->located, field);
    if (field->id == URIDOA_FIELD_RANK) {
        proto_item_append_text(shown->derived, ": rank %u", field->number);
    } else if (field->id == URIDOA_FIELD_PROBABILITY) {
        proto_item_append_text(shown->derived, ", %.3g%%", 100 * field->fraction);
    }
}

static void add_field(const uridoa_field *field, void *context)
{
    entry *shown = context;
    proto_item *item =
        add_row(field->part ? proto_item_add_subtree(shown->whole, ett_parts) : shown->tree,
                hf_fields[field->id], shown->located, field);
    if (hf_twins[field->id] > 0 && shown->rr->section != URIDOA_QUESTION) {
        fold(shown, item, field);
    } else if (hf_twins[field->id] > 0) {
        proto_item_set_hidden(add_row(shown->tree, hf_twins[field->id], shown->located, field));
    } else if (field->id == URIDOA_FIELD_DOA_TYPE) {
        proto_item_append_text(shown->tree, ", %s", field->meaning);
    } else if (shown->repeats && field->id == URIDOA_FIELD_TARGET) {
        proto_item_set_text(item, "The target's parts");
    } else if (shown->repeats &&
               (field->id == URIDOA_FIELD_PRIORITY || field->id == URIDOA_FIELD_WEIGHT)) {
        proto_item_set_hidden(item);
    }
    shown->whole = field->part ? shown->whole : item;
    shown->data = field->id == URIDOA_FIELD_DATA ? item : shown->data;
}

void fields_add_question(proto_tree *parent, packet_info *pinfo, const dns_message *located,
                         const uridoa_rr *question)
{
    entry shown = begin_entry(parent, pinfo, located, question, question->whole);
    uridoa_name name;
    uridoa_rr_owner(&located->message, question, &name);
    uridoa_question_fields(question, &name, add_field, &shown);
}

proto_item *fields_add_record(proto_tree *parent, packet_info *pinfo, const dns_message *located,
                              const uridoa_record *record, const uridoa_choice *choice)
{
    uridoa_range range = record->rr.rdata.length > 0 ? record->rr.rdata : record->rr.whole;
    bool repeats = parent != located->node && graft_has_uri_fields(parent);
    entry shown = begin_entry(parent, pinfo, located, &record->rr, range);
    shown.repeats = repeats;
    experts_add(shown.tree, pinfo, located, record);
    discovery_rows_add_to_record(shown.tree, pinfo, located, record);
    uridoa_record_fields(record, choice, add_field, &shown);
    const char *summary = summary_of(record, pinfo->pool);
    proto_item_set_hidden(proto_tree_add_string(shown.tree, hf_summary, located->source,
                                                located->start + (int)range.offset,
                                                (int)range.length, summary));
    if (!repeats) {
        proto_item_append_text(shown.tree, ": %s", summary);
    }
    return shown.data;
}
