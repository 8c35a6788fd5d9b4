/* uridoa: counts, audits and explains the DNS URI and DOA records in captured traffic. */
#include "cli/options.h"
#include "cli/suggest.h"
#include "cli/version.h"
#include "output/output.h"
#include "system/out_of_memory.h"
#include "system/platform.h"

#include <locale.h>

static const command *const commands[] = {
    &stats_command,  &records_command, &lookups_command, &audit_command,
    &dump_command,   &resolve_command, &trace_command,   &extract_command,
    &decode_command, &encode_command,  &explain_command, &merge_command,
};

static void put_overview(void)
{
    put("Usage: uridoa [COMMAND] [OPTION...] CAPTURE...\n\n"
        "Counts, audits and explains the DNS URI and DOA records in captured traffic.\n"
        "It never sends a packet.\n\nCommands (stats is the default):\n");
    for (size_t at = 0; at < G_N_ELEMENTS(commands); at++) {
        put_format("  %-8s  %s\n", commands[at]->name, commands[at]->summary);
    }
    put("\nExamples:\n"
        "  uridoa dns.pcap\n"
        "  uridoa trace login.pcap\n"
        "  uridoa audit rotated/*.pcap.gz\n"
        "  uridoa resolve --service kerberos EXAMPLE.COM dns.pcap\n\n"
        "uridoa COMMAND --help has a command's options, and uridoa --version the libraries in "
        "use.\n"
        "Exit status: 0 done; 1 a finding, a failed discovery or no usable record; 2 wrong usage;\n"
        "3 input or output failed.\n");
}

static const command *find_command(const char *name)
{
    for (size_t at = 0; at < G_N_ELEMENTS(commands); at++) {
        if (strcmp(commands[at]->name, name) == 0) {
            return commands[at];
        }
    }
    return NULL;
}

/* A first operand is a capture, unless there is no such file and it is close to a command. */
static bool is_meant_as_command(const char *word)
{
    if (word == NULL || strpbrk(word, "./") != NULL || g_file_test(word, G_FILE_TEST_EXISTS)) {
        return false;
    }
    suggestion nearest = {.typed = word};
    for (size_t at = 0; at < G_N_ELEMENTS(commands); at++) {
        suggestion_consider(&nearest, commands[at]->name);
    }
    if (nearest.best != NULL && strcmp(nearest.best, word) == 0) {
        usage_error(NULL, "put the command before its options: uridoa %s ...", word);
    } else if (nearest.best != NULL) {
        usage_error(NULL, "\"%s\" is neither a command nor a file; did you mean %s?", word,
                    nearest.best);
    }
    return nearest.best != NULL;
}

/* The first of `arguments` is passed over. */
static status run(const command *named, char **arguments)
{
    invocation call;
    status result = STATUS_DONE;
    if (options_parse(&call, named != NULL ? named : &stats_command, arguments, &result)) {
        result = named == NULL && is_meant_as_command(call.paths[0]) ? STATUS_USAGE
                                                                     : call.command->run(&call);
    }
    invocation_clear(&call);
    return call.refused_text ? STATUS_USAGE : result;
}

static status dispatch(char **arguments)
{
    const char *first = arguments[1];
    if (first == NULL) {
        return usage_error(NULL, "name a capture file, or a command such as audit");
    }
    if (strcmp(first, "--version") == 0 || strcmp(first, "-V") == 0) {
        version_put();
        return STATUS_DONE;
    }
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0) {
        const command *about = arguments[2] != NULL ? find_command(arguments[2]) : NULL;
        if (about != NULL) {
            return run(about, (char *[]){arguments[0], "--help", NULL});
        }
        put_overview();
        return STATUS_DONE;
    }
    const command *named = find_command(first);
    return run(named, named != NULL ? arguments + 1 : arguments);
}

int main(int count, char **arguments)
{
    if (count < 1) {
        return STATUS_USAGE;
    }
    setlocale(LC_CTYPE, ""); /* and no more, so that numbers keep their decimal point */
    out_of_memory_catch(STATUS_IO);
    platform_prepare_heap();
    output_open();
    status result = dispatch(arguments);
    return (int)(output_close() ? result : STATUS_IO);
}
