/* The commands, and what the command line gives them. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "stats/collect.h"
#include "text/files/text_item.h"

/* These are promised to scripts. A later one outranks an earlier. */
typedef enum {
    STATUS_DONE,
    STATUS_NOT_GOOD, /* audit found something, a discovery failed, or there was no usable record */
    STATUS_USAGE,
    STATUS_IO,
} status;

/* Groups of options. */
enum {
    TAKES_CAPTURES = 1 << 0,
    TAKES_THRESHOLDS = 1 << 1,
    TAKES_FORMAT = 1 << 2,
    TAKES_TOP = 1 << 3,
    TAKES_UNIQUE = 1 << 4,
    TAKES_VERDICT = 1 << 5,
    TAKES_SERVICE = 1 << 6,
    TAKES_FOLDER = 1 << 7,
    TAKES_KEYS = 1 << 8,
    TAKES_TEXT = 1 << 9, /* with TAKES_CAPTURES, in place of one */
    TAKES_WRITE = 1 << 10,
    TAKES_NO_DISCOVERY = 1 << 11,
    TAKES_RECORD_PARTS = 1 << 12,
};

/* What a command with TAKES_CAPTURES and TAKES_TEXT makes of a text. */
typedef enum {
    TEXT_AS_RECORDS,
    TEXT_WITH_ALIASES, /* its CNAME records too */
    TEXT_AS_EXCHANGES, /* packets that ask for each set, and answer with it */
} text_use;

typedef struct invocation invocation;

typedef struct {
    const char *name;
    const char *operands;
    const char *summary;
    const char *examples;
    const char *formats; /* between bars; the first is the default */
    unsigned options;
    text_use texts;
    unsigned leading_operands; /* that come before the captures */
    status (*run)(const invocation *call);
} command;

/* The parts of the record that encode makes, as they were typed. Each may be NULL. */
typedef struct {
    char *ttl;
    char *priority;
    char *weight;
    char *type;
    char *enterprise;
    char *media_type;
    char *file;
    char *text;
    char *uri;
    char *handle;
} record_parts;

/* A command line, checked. */
struct invocation {
    const command *command;
    char **operands; /* ends with NULL */
    size_t format;   /* an index into the command's formats */
    pipeline_config config;
    set_pattern match;
    int64_t top; /* -1 if not given */
    bool unique;
    bool strict;
    bool no_discovery;
    uridoa_severity fail_on;
    uridoa_finding_set ignored;
    record_parts parts;
    char *service;
    char *folder;
    char *interface;
    char *written; /* the file of -w, or NULL */
    char **paths;  /* the inputs: those of -r, and the operands that are no filter */
    key_store *keys;
    uridoa_name origin;
    char **include_folders;
    text_options text;
    text_opener opener;
    const char *packet_option; /* one that was given, and that means nothing for text; or NULL */
    bool refused_text;         /* because of that */
};

extern const command stats_command, records_command, lookups_command, audit_command, dump_command,
    resolve_command, trace_command, extract_command, decode_command, encode_command,
    explain_command, merge_command;

/* Says what is wrong with the command line, and where help is. */
status usage_error(const command *about, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The length of a list; 0 for all. */
static inline size_t top_or(const invocation *call, size_t usual)
{
    return call->top >= 0 ? (size_t)call->top : usual;
}

/* The status that the inputs call for. */
static inline status input_status(const traffic_counts *traffic)
{
    return traffic->counts[COUNT_FAILED_INPUTS] > 0 ? STATUS_IO : STATUS_DONE;
}

#endif
