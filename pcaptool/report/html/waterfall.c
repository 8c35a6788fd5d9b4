/* Each login as a waterfall: a row for each step, with a bar where it stands in time. */
#include "report/html/html.h"
#include "report/story.h"

static double percent_of(uint64_t time, const discovery_result *result)
{
    return result->duration > 0 ? 100.0 * (double)time / (double)result->duration : 0;
}

static const char *tone_of(const result_step *step)
{
    if (outcome_is_bad(step->outcome)) {
        return "bad";
    }
    return step->outcome == STEP_REPLIED ? "good" : "plain";
}

static void put_step(const discovery_result *result, guint index)
{
    const result_step *step = result_step_at(result, index);
    uint64_t wait = result_step_wait(result, index);
    put_escaped("<li><span>%s</span><small>%s</small><div><i class=\"%s\" "
                "style=\"left:%.2f%%;width:%.2f%%\"></i></div></li>",
                step->text, result->overlaps ? "" : say_duration(wait / MICROSECOND).text,
                tone_of(step), percent_of(step->offset, result), percent_of(wait, result));
}

static void put_story(const story_group *group)
{
    static const char *const tones[VERDICT_COUNT] = {"error", "good", "note"};
    const discovery_result *result = group->slowest;
    g_autofree char *headline = story_say_headline(result, group->several_clients);
    put_escaped("<div class=\"card story\"><h3><span class=\"badge %s\">%s</span> %s <small>%s UTC",
                tones[result->verdict], verdict_keys[result->verdict], headline,
                say_time(result->start).text);
    g_autofree char *remarks = story_say_group(group);
    put_escaped("</small></h3><p>%s</p>", remarks);
    for (guint at = 0; at < result->findings->len; at++) {
        const uridoa_finding_info *info =
            uridoa_finding_describe(result_finding_at(result, at)->code);
        put_escaped("<p><span class=\"badge %s\">%s</span> %s</p>",
                    uridoa_severity_name(info->severity), info->code,
                    result_finding_at(result, at)->message);
        /* Findings in a row may share their remedy, which then stands after the last. */
        const char *remedy = result_finding_at(result, at)->remedy;
        const char *next =
            at + 1 < result->findings->len ? result_finding_at(result, at + 1)->remedy : NULL;
        if (remedy != NULL && g_strcmp0(remedy, next) != 0) {
            put_escaped("<p><small>%s</small></p>", remedy);
        }
    }
    put("<ol class=\"waterfall\">");
    for (guint at = 0; at < result->steps->len; at++) {
        put_step(result, at);
    }
    put("</ol></div>\n");
}

void html_put_discoveries(const discovery_counts *counts, size_t top)
{
    if (discovery_counts_total(counts) == 0) {
        return;
    }
    g_autoptr(GPtrArray) ranked = story_groups_ranked(&counts->logins);
    g_autofree char *totals = story_say_totals(counts->verdicts, "discovery");
    g_autofree char *limits = story_say_limits(counts);
    put_escaped("<section id=\"discoveries\"><h2>Clients and their targets <small>%s</small></h2>",
                totals);
    g_autoptr(GPtrArray) folded = g_ptr_array_new();
    for (guint at = 0; at < ranked->len && at < top; at++) {
        const story_group *group = ranked->pdata[at];
        if (group->slowest->verdict == VERDICT_UNKNOWN) {
            g_ptr_array_add(folded, ranked->pdata[at]);
        } else {
            put_story(group);
        }
    }
    if (folded->len > 0) {
        put_escaped(
            "<details><summary>%s of clients whose outcome the capture does not show</summary>",
            say_count(folded->len, "group").text);
        for (guint at = 0; at < folded->len; at++) {
            put_story(folded->pdata[at]);
        }
        put("</details>");
    }
    if (ranked->len > top) {
        put_escaped(
            "<p class=\"legend\">And %s more; <code>uridoa trace</code> shows them all.</p>",
            say_number(ranked->len - top).text);
    }
    put_escaped("<p class=\"legend\">%s</p></section>\n", limits != NULL ? limits : "");
}
