/* uridoa explain */
#include "report/explain.h"

#include "cli/values.h"
#include "output/output.h"

enum { AS_TEXT, AS_JSON };

static status run(const invocation *call)
{
    uridoa_finding_set chosen = {0};
    for (char **code = call->operands; *code != NULL; code++) {
        uridoa_finding finding = 0;
        if (!values_parse_code(call->command, *code, &finding)) {
            return STATUS_USAGE;
        }
        uridoa_finding_set_add(&chosen, finding);
    }
    bool lists_all = *call->operands == NULL;
    for (uridoa_finding finding = 0; lists_all && finding < URIDOA_FINDING_COUNT; finding++) {
        uridoa_finding_set_add(&chosen, finding);
    }
    if (call->format == AS_JSON) {
        explain_put_json(chosen);
    } else if (lists_all) {
        explain_put_list();
    } else {
        for (uridoa_finding finding; uridoa_finding_set_take(&chosen, &finding);) {
            explain_put_headline(finding, NULL);
            explain_put_remedy(finding);
            put(uridoa_finding_set_is_empty(&chosen) ? "" : "\n");
        }
    }
    return STATUS_DONE;
}

const command explain_command = {
    .name = "explain",
    .operands = "[CODE...]",
    .summary = "List the findings, or explain one",
    .examples = "  uridoa explain\n"
                "  uridoa explain uri-krb5srv\n",
    .formats = "text|json",
    .options = TAKES_FORMAT,
    .run = run,
};
