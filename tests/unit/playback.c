#include "playback.h"

#include "base/words.h"
#include "scene.h"
#include "wire.h"

enum { LINKTYPE_ETHERNET = 1, LINKTYPE_LINUX_SLL = 113, TIME_DIGITS = 20 };

/* Each text begins with a start time, by which they are sorted. */
typedef struct {
    GPtrArray *lines;
    GPtrArray *words;
    GString *marks;
    bool is_closed; /* later reports are left out */
} transcript;

static GString *text_new(uint64_t start)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%0*" G_GUINT64_FORMAT, TIME_DIGITS, start);
    return text;
}

static char *line_of(const discovery_result *request)
{
    GString *line = g_string_append(text_new(request->start), verdict_keys[request->verdict]);
    if (request->verdict == VERDICT_REACHED) {
        g_string_append_printf(line, " %s %s", transport_names[request->transport],
                               say_address(&request->reached).text);
        g_autofree char *reply = reply_name(request->reply);
        g_string_append_printf(line, "%s%s", reply != NULL ? " " : "", reply != NULL ? reply : "");
    }
    for (guint at = 0; at < request->findings->len; at++) {
        g_string_append_printf(line, " %s",
                               uridoa_finding_describe(result_finding_at(request, at)->code)->code);
    }
    g_string_append(line, request->without_uri ? " without-uri" : "");
    g_string_append(line, request->overlaps ? " overlaps\n" : "\n");
    return g_string_free(line, FALSE);
}

/* The steps stand in one line, so that a scene can say which follows which. */
static void append_steps(GString *words, const char *title, const discovery_result *request)
{
    g_string_append_printf(words, "%s %u steps", title, request->steps->len);
    for (guint at = 0; at < request->steps->len; at++) {
        g_string_append_printf(words, " | %s", result_step_at(request, at)->text);
        if (result_step_wait(request, at) >= SECOND / 2) {
            g_string_append_printf(words, " (%.0f s)", (double)result_step_wait(request, at) / 1e9);
        }
    }
    g_string_append(words, " | end\n");
}

static void append_request(GString *words, const discovery_result *request)
{
    for (guint at = 0; at < request->findings->len; at++) {
        const result_finding *finding = result_finding_at(request, at);
        g_string_append_printf(words, "%s\n%s\n%s blames %s\n", finding->message,
                               result_finding_remedy(finding),
                               uridoa_finding_describe(finding->code)->code,
                               *finding->rdata != '\0' ? finding->rdata : "no record");
    }
    append_steps(words, "a request has", request);
    g_string_append_printf(words, "%s\n%.0f s lost\n%s", request->remark,
                           (double)request->lost / 1e9, request->is_bare ? "only counted\n" : "");
    if (request->principal != NULL) {
        g_string_append_printf(words, "asked for %s\n", request->principal);
    }
}

static void take_login(GPtrArray *login, void *context)
{
    transcript *told = context;
    /* Disturbances come from 198.51.100.0/24, or ask for names under "crowd". */
    if (!told->is_closed && login_last(login)->client.bytes[IPV6_SIZE - 2] != 100 &&
        !g_str_has_suffix(login_last(login)->name, ".crowd.")) {
        g_autoptr(discovery_result) whole = login_join(login);
        g_autofree char *reply = reply_name(whole->reply);
        GString *words = text_new(whole->start);
        g_string_append_printf(words, "a login of %u ends with %s\n", login->len,
                               reply != NULL ? reply : "nothing");
        append_steps(words, "the login has", whole);
        for (guint at = 0; at < login->len; at++) {
            g_ptr_array_add(told->lines, line_of(login->pdata[at]));
            append_request(words, login->pdata[at]);
        }
        g_ptr_array_add(told->words, g_string_free(words, FALSE));
    }
    g_ptr_array_unref(login);
}

static void note_attempt(const attempt_start *attempt, void *context)
{
    g_string_append_printf(((transcript *)context)->marks, "frame %u tries %s\n",
                           (unsigned)attempt->frame, attempt->host);
}

static void note_packet(const packet_note *note, void *context)
{
    GString *marks = ((transcript *)context)->marks;
    unsigned number = note->when.frame;
    g_string_append_printf(marks, "frame %u is in the discovery of frame %u\n", number,
                           (unsigned)note->discovery_frame);
    g_string_append_printf(marks, "frame %u is in the login of frame %u\n", number,
                           (unsigned)note->login_frame);
    for (guint at = 0; note->so_far != NULL && at < note->so_far->findings->len; at++) {
        g_string_append_printf(marks, "frame %u warns: %s\n", number,
                               result_finding_at(note->so_far, at)->message);
    }
}

/* Puts the header of Ethernet or of Linux's "any" interface in front, if the scene asks for it. */
static uint16_t append_link_header(GByteArray *bytes, const scene_packet *sent)
{
    uint8_t header[14] = {0};
    bool is_cooked = sent->direction != DIRECTION_UNKNOWN;
    if (!is_cooked && sent->link_host == 0) {
        return LINKTYPE_RAW;
    }
    header[1] = sent->direction == DIRECTION_OUT ? 4 : 0;
    header[11] = sent->link_host;
    g_byte_array_append(bytes, header, is_cooked ? 14 : 12);
    append_u16(bytes, address_is_ipv4(&sent->tuple.source) ? 0x0800 : 0x86dd);
    return is_cooked ? LINKTYPE_LINUX_SLL : LINKTYPE_ETHERNET;
}

static int compare_texts(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static GString *join_in_order(GPtrArray *texts)
{
    GString *joined = g_string_new(NULL);
    g_ptr_array_sort(texts, compare_texts);
    for (guint at = 0; at < texts->len; at++) {
        g_string_append(joined, (const char *)texts->pdata[at] + TIME_DIGITS);
    }
    g_ptr_array_unref(texts);
    return joined;
}

playback *playback_new(const GArray *packets, caller role, size_t memory_limit)
{
    transcript told = {g_ptr_array_new_with_free_func(g_free),
                       g_ptr_array_new_with_free_func(g_free), g_string_new(NULL), false};
    bool is_plugin = role == AS_PLUGIN || role == AS_PREVIEW;
    frame_tracer *frames =
        frame_tracer_new(&(tracer_config){.take_login = take_login,
                                          .note_attempt = is_plugin ? note_attempt : NULL,
                                          .note_packet = is_plugin ? note_packet : NULL,
                                          .context = &told,
                                          .memory_limit = memory_limit,
                                          .tells_all = role == AS_TRACE,
                                          .reads_files = !is_plugin,
                                          .counts_idle = role == AS_STATS});
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    for (guint at = 0; at < packets->len; at++) {
        const scene_packet *sent = scene_packet_at(packets, at);
        uint16_t link_type = append_link_header(g_byte_array_set_size(bytes, 0), sent);
        g_byte_array_append(bytes, sent->bytes->data, sent->bytes->len);
        frame captured = {{at + 1, sent->time}, 0, bytes->len, UINT16_MAX, link_type};
        frame_tracer_take(frames, &captured, bytes->data, false);
    }
    if (role == AS_PREVIEW) {
        frame_tracer_advance(frames);
        frame_tracer_preview(frames);
        told.is_closed = true;
    }
    playback *result = g_new(playback, 1);
    result->totals = frame_tracer_finish(frames);
    result->lines = join_in_order(told.lines);
    result->words = join_in_order(told.words);
    result->marks = told.marks;
    return result;
}

void playback_free(playback *result)
{
    g_string_free(result->lines, TRUE);
    g_string_free(result->words, TRUE);
    g_string_free(result->marks, TRUE);
    g_free(result);
}
