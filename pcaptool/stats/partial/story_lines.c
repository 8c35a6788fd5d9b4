#include "stats/partial/story_lines.h"

static void write_group(writer *out, const char *tag, const story_group *group)
{
    const discovery_result *result = group->slowest;
    line_put_word(out, tag);
    line_put_number(out, group->count);
    line_put_number(out, group->several_clients);
    line_put_word(out, verdict_keys[result->verdict]);
    line_put_word(out, result->name);
    line_put_address(out, &result->client);
    line_put_number(out, result->start);
    line_put_number(out, result->duration);
    line_put_number(out, result->lost);
    line_put_text(out, result->remark);
    if (result->verdict == VERDICT_REACHED) {
        line_put_address(out, &result->reached);
        line_put_number(out, result->port);
        line_put_word(out, transport_names[result->transport]);
    }
    if (result->reply.kind != REPLY_OTHER) {
        line_put_word(out, "reply");
        line_put_word(out, reply_keys[result->reply.kind]);
        line_put_number(out, result->reply.error_code);
    }
    if (result->overlaps) {
        line_put_word(out, "overlaps");
    }
    for (guint at = 0; at < result->steps->len; at++) {
        const result_step *part = result_step_at(result, at);
        line_put_word(out, "step");
        line_put_word(out, step_kind_keys[part->kind]);
        line_put_word(out, step_outcome_keys[part->outcome]);
        line_put_number(out, part->offset);
        line_put_number(out, part->duration);
        line_put_text(out, part->text);
    }
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *part = result_finding_at(result, at);
        line_put_word(out, "finding");
        line_put_word(out, uridoa_finding_describe(part->code)->code);
        line_put_text(out, part->message);
        line_put_text(out, part->rdata);
        if (part->remedy != NULL) {
            line_put_word(out, "remedy");
            line_put_text(out, part->remedy);
        }
    }
    line_end(out);
}

static void write_groups(writer *out, const char *tag, const table *groups)
{
    g_autoptr(GPtrArray) ranked = story_groups_ranked(groups);
    for (guint at = 0; at < ranked->len; at++) {
        write_group(out, tag, ranked->pdata[at]);
    }
}

void story_lines_write(writer *out, const discovery_counts *counts)
{
    for (discovery_verdict each = 0; each < VERDICT_COUNT; each++) {
        line_put_word(out, "discoveries");
        line_put_word(out, verdict_keys[each]);
        line_end_with_count(out, counts->verdicts[each]);
    }
    if (counts->stopped) {
        line_put_word(out, "stopped");
        line_end(out);
    }
    write_groups(out, "story", &counts->groups);
    write_groups(out, "login", &counts->logins);
}

void story_lines_read_verdict(reader *in)
{
    size_t each = line_choice(in, verdict_keys, VERDICT_COUNT);
    uint64_t count = line_number(in, COUNT_MAX);
    if (line_counts(in)) {
        in->results->discoveries.verdicts[each] += count;
    }
}

void story_lines_read_stopped(reader *in)
{
    if (line_counts(in)) {
        in->results->discoveries.stopped = true;
    }
}

static void read_parts(reader *in, discovery_result *result)
{
    while (line_accept(in, "step")) {
        result_step part = {.kind = (step_kind)line_choice(in, step_kind_keys, STEP_KIND_COUNT)};
        part.outcome = (step_outcome)line_choice(in, step_outcome_keys, STEP_OUTCOME_COUNT);
        part.offset = line_number(in, result->duration);
        part.duration = line_number(in, result->duration - part.offset);
        part.text = line_text(in);
        g_array_append_val(result->steps, part);
    }
    while (line_accept(in, "finding")) {
        result_finding part = {.code = line_finding(in)};
        part.message = line_text(in);
        part.rdata = line_text(in);
        part.remedy = line_accept(in, "remedy") ? line_text(in) : NULL;
        g_array_append_val(result->findings, part);
    }
}

static void read_group(reader *in, bool of_logins)
{
    g_autoptr(discovery_result) result = result_new();
    uint64_t count = line_number(in, COUNT_MAX);
    bool several_clients = line_number(in, 1) != 0;
    result->verdict = (discovery_verdict)line_choice(in, verdict_keys, VERDICT_COUNT);
    uridoa_name name = {.length = 1};
    char text[URIDOA_NAME_TEXT_SIZE];
    line_name(in, &name);
    result->name = g_strdup(uridoa_name_format(&name, text));
    result->client = line_address(in);
    result->start = line_number(in, UINT64_MAX);
    result->duration = line_number(in, UINT64_MAX);
    result->lost = line_number(in, UINT64_MAX);
    result->remark = line_text(in);
    if (result->verdict == VERDICT_REACHED) {
        result->reached = line_address(in);
        result->port = (uint16_t)line_number(in, UINT16_MAX);
        result->transport = (transport)line_choice(in, transport_names, TRANSPORT_COUNT);
    }
    if (line_accept(in, "reply")) {
        result->reply.kind = (reply_kind)line_choice(in, reply_keys, REPLY_KIND_COUNT);
        result->reply.error_code = (uint32_t)line_number(in, UINT32_MAX);
    }
    result->overlaps = line_accept(in, "overlaps");
    read_parts(in, result);
    in->failed |= count == 0;
    if (line_counts(in)) {
        discovery_counts *counts = &in->results->discoveries;
        discovery_counts_add_group(counts, of_logins ? &counts->logins : &counts->groups,
                                   g_steal_pointer(&result), count, several_clients);
    }
}

/* Format 2 has no logins, so there each discovery stands for one. */
void story_lines_read_story(reader *in)
{
    reader again = *in;
    read_group(in, false);
    if (in->format < 3) {
        read_group(&again, true);
    }
}

void story_lines_read_login(reader *in)
{
    read_group(in, true);
}
