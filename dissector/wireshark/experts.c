/* Each finding that one message or a discovery can show is a field with its remedy, and an expert
 * item. */
#include "plugin.h"

#include <epan/expert.h>

static int hf_finding = UNREGISTERED;
static int hf_remedy = UNREGISTERED;
static int hf_reference = UNREGISTERED;
static int ett_finding = UNREGISTERED;
static expert_field ei_findings[URIDOA_FINDING_COUNT];

static int group_of(uridoa_finding finding)
{
    switch (finding) {
    case URIDOA_URI_RDATA_SHORT:
    case URIDOA_URI_LEGACY_LENGTH_PREFIX:
    case URIDOA_URI_LEGACY_8BIT:
    case URIDOA_URI_TARGET_UTF8:
    case URIDOA_DOA_RDATA_SHORT:
    case URIDOA_DOA_MEDIA_OVERRUN:
    case URIDOA_DOA_DATA_UTF8:
        return PI_MALFORMED;
    case URIDOA_URI_DNS_UNKNOWN_QUERY:
    case URIDOA_URI_TARGET_USERINFO:
    case URIDOA_URI_TARGET_UNSAFE:
    case URIDOA_URI_TARGET_LOCAL:
    case URIDOA_URI_REDIRECT_UNSIGNED:
    case URIDOA_DOA_PII_CLEARTEXT:
    case URIDOA_DNSSEC_EXPIRED:
    case URIDOA_DNSSEC_NOT_YET_VALID:
        return PI_SECURITY;
    default:
        return uridoa_finding_is_of_discovery(finding) ? PI_SEQUENCE : PI_PROTOCOL;
    }
}

void experts_register(int protocol)
{
    static hf_register_info fields[] = {
        {&hf_finding,
         {"Finding", "uridoa.finding", FT_STRING, BASE_NONE, NULL, 0,
          "The code of a fault in the record or in the client's discovery", HFILL}},
        {&hf_remedy,
         {"Remedy", "uridoa.remedy", FT_STRING, BASE_NONE, NULL, 0, "How to fix it", HFILL}},
        {&hf_reference,
         {"Reference", "uridoa.reference", FT_STRING, BASE_NONE, NULL, 0, "Where the rule stands",
          HFILL}},
    };
    static int *const subtrees[] = {&ett_finding};
    static const int severities[URIDOA_SEVERITY_COUNT] = {PI_NOTE, PI_WARN, PI_ERROR};
    static ei_register_info experts[URIDOA_FINDING_COUNT];
    int count = 0;
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        if (!uridoa_finding_is_of_message(finding) && !uridoa_finding_is_of_discovery(finding)) {
            continue;
        }
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        char *filter = g_strdelimit(
            wmem_strdup_printf(wmem_epan_scope(), "uridoa.expert.%s", info->code), "-", '_');
        ei_findings[finding] = (expert_field){UNREGISTERED, UNREGISTERED};
        experts[count++] = (ei_register_info){
            &ei_findings[finding],
            {filter, group_of(finding), severities[info->severity], info->message, EXPFILL}};
    }
    proto_register_field_array(protocol, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    expert_register_field_array(expert_register_protocol(protocol), experts, count);
}

void experts_add_finding(proto_tree *tree, packet_info *pinfo, byte_span culprit,
                         uridoa_finding finding, const char *message, const char *remedy)
{
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    /* Wireshark would cut a long label within a character. */
    g_autofree char *label = g_str_to_ascii(message, "C");
    proto_item *item =
        proto_tree_add_string_format_value(tree, hf_finding, culprit.source, culprit.start,
                                           culprit.length, info->code, "%s: %s", info->code, label);
    proto_tree *details = proto_item_add_subtree(item, ett_finding);
    proto_item_set_generated(item);
    proto_item_set_generated(proto_tree_add_string(details, hf_remedy, culprit.source,
                                                   culprit.start, culprit.length, remedy));
    proto_item_set_generated(proto_tree_add_string(details, hf_reference, culprit.source,
                                                   culprit.start, culprit.length, info->reference));
    expert_add_info_format(pinfo, item, &ei_findings[finding], "%s", message);
}

void experts_add(proto_tree *tree, packet_info *pinfo, const dns_message *located,
                 const uridoa_record *record)
{
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        uridoa_range culprit = uridoa_record_culprit(record, finding);
        g_autofree char *message = uridoa_record_explain(record, finding);
        experts_add_finding(
            tree, pinfo,
            (byte_span){located->source, located->start + (int)culprit.offset, (int)culprit.length},
            finding, message, uridoa_finding_describe(finding)->remedy);
    }
}
