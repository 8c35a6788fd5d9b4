#include "export/exporter.h"

#include "base/bounds.h"
#include "base/words.h"
#include "export/pcapng_writer.h"
#include "system/complain.h"
#include "system/interrupt.h"

#include <sys/stat.h>

enum { COMMENT_SIZE_MOST = 8000, NO_ID = -1 };

/* A frame that is needed if another is: a fragment, and the frame that made its datagram whole. */
typedef struct {
    uint64_t part;
    uint64_t whole;
    uint64_t flow; /* of that datagram, or 0 */
} dependency;

/* A response with keys of one zone. */
typedef struct {
    uint64_t zone; /* the hash of its name */
    uint64_t flow;
} key_response;

struct exporter {
    const char *path;
    table frames; /* by number, each with its comment or NULL */
    table flows;  /* by a hash: TCP connections, and the UDP exchanges whose query is not ours */
    table zones;  /* by a hash: the names at and above the signed records that are kept */
    GArray *fragments;
    GArray *key_responses;
    bool overflowed;
};

bool exporter_can_serve(const char *path, const input_config *inputs, GError **error)
{
    struct stat target;
    bool exists = stat(path, &target) == 0;
    if (strcmp(path, "-") == 0) {
        return fail(error, "-w takes a file's name, since standard output has the report");
    }
    if (inputs->interface != NULL) {
        return fail(
            error,
            "-w reads its input twice, so it cannot capture live; record with tcpdump -w first");
    }
    for (char *const *name = inputs->paths; *name != NULL; name++) {
        struct stat input;
        bool found = stat(*name, &input) == 0;
        if (strcmp(*name, "-") == 0 ||
            (found && !S_ISREG(input.st_mode) && !S_ISDIR(input.st_mode))) {
            return fail(
                error,
                "-w reads its input twice, so it cannot take a pipe; save %s to a file first",
                source_name(*name));
        }
        if (exists && found && input.st_dev == target.st_dev && input.st_ino == target.st_ino) {
            return fail(error, "-w %s would write over an input", path);
        }
    }
    return true;
}

exporter *exporter_new(const char *path)
{
    exporter *wanted = g_new0(exporter, 1);
    wanted->path = path;
    wanted->fragments = g_array_new(FALSE, FALSE, sizeof(dependency));
    wanted->key_responses = g_array_new(FALSE, FALSE, sizeof(key_response));
    table_init(&wanted->zones, sizeof(char *), LIMIT_EXPORT_BYTES);
    table_init(&wanted->frames, sizeof(char *), LIMIT_EXPORT_BYTES);
    table_init(&wanted->flows, sizeof(char *), LIMIT_EXPORT_BYTES);
    return wanted;
}

static char **find(const table *numbers, uint64_t number)
{
    table_key key = table_key_of(0, &number, sizeof number, NULL, 0);
    return table_count(numbers) > 0 ? table_find(numbers, &key) : NULL;
}

static char **add(exporter *wanted, table *numbers, uint64_t number)
{
    table_key key = table_key_of(0, &number, sizeof number, NULL, 0);
    char **value = table_get(numbers, &key);
    wanted->overflowed |= value == NULL;
    return value;
}

static uint64_t hash_end(const address *host, uint16_t port, int id)
{
    return hash_mix(hash_bytes(host, sizeof *host), (uint64_t)(id + 1) << 16 | port);
}

/* The same for both directions. */
static uint64_t flow_of(const flow_tuple *tuple, int id)
{
    return hash_end(&tuple->source, tuple->source_port, id) +
           hash_end(&tuple->destination, tuple->destination_port, id);
}

/* 0 for a packet that belongs to none. */
static uint64_t flow_of_packet(const packet *found, packet_kind kind)
{
    cursor rest = found->in;
    if (found->protocol != PROTOCOL_TCP && kind != PACKET_DATAGRAM) {
        return 0;
    }
    flow_tuple tuple = packet_tuple(found, TRANSPORT_UDP);
    return flow_of(&tuple, found->protocol == PROTOCOL_TCP ? NO_ID : cursor_u16(&rest));
}

void exporter_keep(exporter *wanted, const flow_tuple *tuple, stamp when)
{
    add(wanted, &wanted->frames, when.frame);
    if (tuple != NULL && tuple->transport == TRANSPORT_TCP) {
        add(wanted, &wanted->flows, flow_of(tuple, NO_ID));
    }
}

void exporter_comment(exporter *wanted, uint64_t frame_number, uridoa_finding finding,
                      const char *message)
{
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    char **comment = add(wanted, &wanted->frames, frame_number);
    g_autofree char *line =
        g_strdup_printf("%s %s: %s", uridoa_severity_name(info->severity), info->code, message);
    if (comment == NULL ||
        (*comment != NULL && strlen(*comment) + strlen(line) > COMMENT_SIZE_MOST)) {
        return;
    }
    wanted->overflowed |= !table_charge(&wanted->frames, strlen(line));
    char *longer =
        *comment != NULL ? g_strconcat(*comment, "\n", line, NULL) : g_steal_pointer(&line);
    g_free(*comment);
    *comment = longer;
}

void exporter_note_keys(exporter *wanted, const observation *observed)
{
    uridoa_position position = {0};
    for (uridoa_rr rr; message_has_keys(&observed->message) &&
                       uridoa_message_next(&observed->message, &position, &rr);) {
        if (rr.section != URIDOA_QUESTION && type_is_of_keys(rr.type)) {
            uridoa_name zone;
            uridoa_rr_owner(&observed->message, &rr, &zone);
            int id = observed->tuple.transport == TRANSPORT_TCP &&
                             observed->tuple.source_kind == SOURCE_PACKET
                         ? NO_ID
                         : observed->message.id;
            const key_response noted = {hash_bytes(zone.wire, zone.length),
                                        flow_of(&observed->tuple, id)};
            wanted->overflowed |= wanted->key_responses->len > LIMIT_EXPORT_BYTES / sizeof noted;
            g_array_append_vals(wanted->key_responses, &noted, !wanted->overflowed);
            return;
        }
    }
}

static void need_keys_of(exporter *wanted, const uridoa_name *owner)
{
    for (size_t at = 0; at < owner->length; at += owner->wire[at] + 1U) {
        add(wanted, &wanted->zones, hash_bytes(owner->wire + at, owner->length - at));
    }
}

static void add_key_responses(exporter *wanted)
{
    for (guint at = 0; at < wanted->key_responses->len; at++) {
        const key_response *noted = &g_array_index(wanted->key_responses, key_response, at);
        if (find(&wanted->zones, noted->zone) != NULL) {
            add(wanted, &wanted->flows, noted->flow);
        }
    }
}

void exporter_keep_message(exporter *wanted, const observation *observed)
{
    exporter_keep(wanted, &observed->tuple, observed->stamp);
    if (observed->message.our_questions == 0 && observed->tuple.transport != TRANSPORT_MDNS) {
        add(wanted, &wanted->flows, flow_of(&observed->tuple, observed->message.id));
    }
    for (size_t at = 0; at < observed->member_count && !wanted->overflowed; at++) {
        uridoa_record record;
        char owner[URIDOA_NAME_TEXT_SIZE];
        uridoa_member_decode(&record, &observed->message, &observed->members[at]);
        if (observed->message.has_signatures) {
            need_keys_of(wanted, &record.owner);
        }
        uridoa_finding_set findings = uridoa_record_findings(&record);
        for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
            g_autofree char *explained = uridoa_record_explain(&record, finding);
            g_autofree char *message =
                g_strdup_printf("%s (%s %s)", explained, uridoa_name_format(&record.owner, owner),
                                say_type(record.rr.type).text);
            exporter_comment(wanted, observed->stamp.frame, finding, message);
        }
    }
}

void exporter_note_fragments(exporter *wanted, const uint64_t *frames, size_t count,
                             const packet *whole, packet_kind kind, stamp when)
{
    wanted->overflowed |= wanted->fragments->len > LIMIT_EXPORT_BYTES / sizeof(dependency);
    for (size_t at = 0; at < count && !wanted->overflowed; at++) {
        g_array_append_vals(wanted->fragments,
                            &(dependency){frames[at], when.frame, flow_of_packet(whole, kind)}, 1);
    }
}

/* Backwards, since a fragment may itself have come in the fragments of a tunnel. */
static void add_fragments(exporter *wanted)
{
    for (guint at = wanted->fragments->len; at-- > 0;) {
        const dependency *noted = &g_array_index(wanted->fragments, dependency, at);
        if (find(&wanted->frames, noted->whole) != NULL ||
            find(&wanted->flows, noted->flow) != NULL) {
            add(wanted, &wanted->frames, noted->part);
        }
    }
}

static bool is_of_wanted_flow(const exporter *wanted, const frame *captured, const uint8_t *bytes,
                              const port_set *ports)
{
    packet found;
    for (packet_kind kind = packet_decode(&found, captured, bytes, ports);;
         kind = packet_decode_next(&found)) {
        bool kept = find(&wanted->flows, flow_of_packet(&found, kind)) != NULL;
        if (kept || found.subframes.length == 0) {
            return kept;
        }
    }
}

/* Returns how many it wrote. */
static uint64_t copy_frames(const exporter *wanted, const pipeline_config *config,
                            pcapng_writer *out)
{
    input_config again = config->inputs;
    again.origins = NULL;
    complain_set_muted(true);
    frame_reader reader;
    batch frames = {0};
    uint64_t written = 0;
    frame_reader_open(&reader, &again, &config->selection);
    while (!interrupt_seen() && frame_reader_read(&reader, &frames)) {
        for (const frame *captured = frames.frames; captured < frames.frames + frames.count;
             captured++) {
            char **comment = find(&wanted->frames, captured->stamp.frame);
            if (comment != NULL ||
                is_of_wanted_flow(wanted, captured, frames.bytes, &config->ports)) {
                pcapng_writer_add(out, captured, frames.bytes, comment != NULL ? *comment : NULL);
                written++;
            }
        }
    }
    input_set_close(reader.inputs);
    complain_set_muted(false);
    batch_clear(&frames);
    return written;
}

static bool write_file(exporter *wanted, const pipeline_config *config,
                       const traffic_counts *traffic, GError **error)
{
    add_key_responses(wanted);
    add_fragments(wanted);
    if (wanted->overflowed) {
        return fail(error, "not written: there are too many packets to choose; narrow them with "
                           "--match, --since or -c");
    }
    if (traffic->counts[COUNT_PACKETS] == 0 && traffic->counts[COUNT_FAILED_INPUTS] > 0) {
        return fail(error, "not written, since nothing could be read");
    }
    interrupt_catch();
    pcapng_writer *out = pcapng_writer_new(wanted->path, error);
    if (out == NULL) {
        return false;
    }
    uint64_t written = copy_frames(wanted, config, out);
    bool whole = !interrupt_seen();
    if (!pcapng_writer_finish(out, whole, error) ||
        !(whole || fail(error, "not written: interrupted"))) {
        return false;
    }
    complain("wrote %s to %s", say_count(written, "packet").text, wanted->path);
    return true;
}

bool exporter_finish(exporter *wanted, const pipeline_config *config, const traffic_counts *traffic)
{
    g_autoptr(GError) error = NULL;
    if (!write_file(wanted, config, traffic, &error)) {
        complain("%s: %s", wanted->path, error->message);
    }
    for (size_t at = 0; at < table_count(&wanted->frames); at++) {
        g_free(*(char **)table_at(&wanted->frames, at));
    }
    table_clear(&wanted->frames);
    table_clear(&wanted->flows);
    table_clear(&wanted->zones);
    g_array_unref(wanted->key_responses);
    g_array_unref(wanted->fragments);
    g_free(wanted);
    return error == NULL;
}
