/* uridoa extract */
#include "report/extract.h"

#include "cli/command.h"
#include "output/output.h"
#include "report/advice.h"

#include <unistd.h>

static status run(const invocation *call)
{
    if (call->folder == NULL) {
        return usage_error(call->command, "name the folder to write to, with --dir DIR");
    }
    int folder = extract_open_folder(call->folder);
    if (folder < 0) {
        return STATUS_IO;
    }
    g_autoptr(statistics) results = statistics_new();
    collect_distinct_records(&call->config, call->keys, false, results);
    size_t records = 0;
    bool written = extract_objects(&results->known, folder, call->folder,
                                   call->config.inputs.origins, &records);
    close(folder);
    if (output_flush()) {
        advise(results->traffic, records == 0 ? "DOA records" : NULL);
    }
    return written ? input_status(results->traffic) : STATUS_IO;
}

const command extract_command = {
    .name = "extract",
    .operands = "--dir DIR CAPTURE...",
    .summary = "Save the objects that DOA records carry, with a manifest",
    .examples = "  uridoa extract --dir objects dns.pcap\n",
    .options = TAKES_CAPTURES | TAKES_TEXT | TAKES_FOLDER,
    .run = run,
};
