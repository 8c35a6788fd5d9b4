#include "report/explain.h"

#include "output/grid.h"
#include "output/json.h"

#include <string.h>

void explain_put_headline(uridoa_finding finding, const uridoa_record *record)
{
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    g_autofree char *message =
        record != NULL ? uridoa_record_explain(record, finding) : g_strdup(info->message);
    put_styled(style_of(info->severity), uridoa_severity_name(info->severity));
    put(" ");
    put_styled(STYLE_HEADING, info->code);
    put(": ");
    size_t lead = strlen(uridoa_severity_name(info->severity)) + strlen(info->code) + strlen(" : ");
    if (output_is_fitted() && lead + strlen(message) > output_width()) {
        put("\n  ");
        put_wrapped(2, message);
    } else {
        put_format("%s\n", message);
    }
}

void explain_put_remedy(uridoa_finding finding)
{
    static const char lead[] = "  Remedy: ";
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    put(lead);
    put_wrapped(strlen(lead), info->remedy);
    put("  See:    ");
    put_fitted(strlen(lead), STYLE_PLAIN, info->reference);
}

void explain_put_list(void)
{
    grid rows;
    grid_init(&rows, "lll");
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        grid_cell(&rows, STYLE_HEADING, "%s", info->code);
        grid_cell(&rows, style_of(info->severity), "%s", uridoa_severity_name(info->severity));
        grid_cell(&rows, STYLE_PLAIN, "%s", info->message);
    }
    grid_put(&rows, 0);
}

void explain_put_json(uridoa_finding_set findings)
{
    json_t *list = json_array();
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        json_array_append_new(list, json_pack("{ss ss ss ss ss}", "code", info->code, "severity",
                                              uridoa_severity_name(info->severity), "message",
                                              info->message, "reference", info->reference, "remedy",
                                              info->remedy));
    }
    g_autoptr(json_t) document = json_pack("{si so}", "schema", JSON_SCHEMA, "findings", list);
    json_put(document);
}
