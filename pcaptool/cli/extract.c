/* uridoa extract */
#include "report/extract.h"

#include "cli/command.h"
#include "report/advice.h"
#include "report/output.h"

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
    g_autoptr(tally) results = tally_new();
    count_distinct_records(&call->plan, results);
    size_t records = 0;
    bool written = extract_objects(&results->known, folder, call->folder, &records);
    close(folder);
    if (output_flush()) {
        advise(results->seen, records == 0 ? "DOA records" : NULL);
    }
    return written ? input_status(results->seen) : STATUS_IO;
}

const command extract_command = {
    .name = "extract",
    .operands = "--dir DIR CAPTURE...",
    .summary = "Save the objects that DOA records carry, with a manifest",
    .examples = "  uridoa extract --dir objects dns.pcap\n",
    .options = TAKES_CAPTURES | TAKES_FOLDER,
    .run = run,
};
