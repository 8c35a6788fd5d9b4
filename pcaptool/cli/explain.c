/* uridoa explain */
#include "report/explain.h"

#include "cli/options.h"
#include "output/output.h"

enum { AS_TEXT, AS_JSON };

static status run(const invocation *call)
{
    uridoa_findings chosen = 0;
    for (char **code = call->operands; *code != NULL; code++) {
        uridoa_finding finding = 0;
        if (!options_parse_code(call->command, *code, &finding)) {
            return STATUS_USAGE;
        }
        chosen |= uridoa_finding_bit(finding);
    }
    if (call->format == AS_JSON) {
        explain_put_json(chosen != 0 ? chosen : uridoa_findings_at_least(URIDOA_NOTE));
    } else if (chosen == 0) {
        explain_put_list();
    } else {
        for (uridoa_finding finding; uridoa_findings_take(&chosen, &finding);) {
            explain_put_headline(finding, NULL);
            explain_put_remedy(finding);
            put(chosen != 0 ? "\n" : "");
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
