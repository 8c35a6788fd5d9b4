#include "annotations.h"

#include "base/bounds.h"
#include "discovery/frame_tracer.h"

enum { OVERHEAD = 96 }; /* of an array or an item in one, with the allocator's */

struct annotations {
    frame_tracer *clients; /* NULL once it has finished */
    GHashTable *by_frame;
    GHashTable *for_now; /* copies of notes, with what annotations_look_back() has added; or NULL */
    uint32_t logins;
    GQueue oldest_first;
    GArray *just_ended;
    size_t size;
    uint32_t forgotten_until;
};

static void clear_finding(void *item)
{
    g_free(((noted_finding *)item)->message);
    g_free(((noted_finding *)item)->remedy);
}

static void free_notes(void *item)
{
    frame_notes *notes = item;
    g_clear_pointer(&notes->findings, g_array_unref);
    g_clear_pointer(&notes->marks, g_array_unref);
    g_clear_pointer(&notes->marked, g_array_unref);
    g_clear_pointer(&notes->uses, g_array_unref);
    g_clear_pointer(&notes->endings, g_array_unref);
    g_free(notes->attempt.rdata);
    g_free(notes->attempt.host);
    g_free(notes->attempt.outcome);
    g_free(notes);
}

static void append(GArray **items, const void *item, guint size)
{
    *items = *items != NULL ? *items : g_array_new(FALSE, FALSE, size);
    g_array_append_vals(*items, item, 1);
}

static void append_finding(GArray **findings, uridoa_finding code, const char *message,
                           const char *remedy)
{
    append(findings, &(noted_finding){code, g_strdup(message), g_strdup(remedy)},
           sizeof(noted_finding));
    g_array_set_clear_func(*findings, clear_finding);
}

static frame_notes *copy_notes(const frame_notes *notes)
{
    frame_notes *copy = g_memdup2(notes, sizeof *notes);
    copy->attempt.rdata = g_strdup(notes->attempt.rdata);
    copy->attempt.host = g_strdup(notes->attempt.host);
    copy->attempt.outcome = g_strdup(notes->attempt.outcome);
    copy->marks = notes->marks != NULL ? g_array_ref(notes->marks) : NULL;
    copy->uses = notes->uses != NULL ? g_array_copy(notes->uses) : NULL;
    copy->endings = notes->endings != NULL ? g_array_copy(notes->endings) : NULL;
    copy->marked = copy->findings = NULL;
    for (guint at = 0; notes->findings != NULL && at < notes->findings->len; at++) {
        const noted_finding *noted = &g_array_index(notes->findings, noted_finding, at);
        append_finding(&copy->findings, noted->code, noted->message, noted->remedy);
    }
    return copy;
}

frame_notes *annotations_find(const annotations *annotated, uint32_t number)
{
    frame_notes *notes = annotated->for_now != NULL
                             ? g_hash_table_lookup(annotated->for_now, GUINT_TO_POINTER(number))
                             : NULL;
    return notes != NULL ? notes
                         : g_hash_table_lookup(annotated->by_frame, GUINT_TO_POINTER(number));
}

const frame_notes *annotations_find_login(const annotations *annotated, const frame_notes *notes)
{
    const frame_notes *first = annotations_find(annotated, notes->discovery_frame);
    return first != NULL ? annotations_find(annotated, first->login_frame) : NULL;
}

/* The frame's notes, which are about to grow by `size` bytes. */
static frame_notes *notes_for(annotations *annotated, uint64_t number, size_t size)
{
    void *key = GUINT_TO_POINTER(number);
    frame_notes *notes = annotations_find(annotated, (uint32_t)number);
    if (annotated->for_now != NULL) {
        if (!g_hash_table_contains(annotated->for_now, key)) {
            notes = copy_notes(notes != NULL ? notes : &(frame_notes){.frame = (uint32_t)number});
            g_hash_table_insert(annotated->for_now, key, notes);
        }
        return notes;
    }
    if (notes == NULL) {
        notes = g_new0(frame_notes, 1);
        notes->frame = (uint32_t)number;
        size += sizeof *notes + OVERHEAD;
        g_hash_table_insert(annotated->by_frame, key, notes);
        g_queue_push_tail(&annotated->oldest_first, notes);
    }
    notes->size += size;
    annotated->size += size;
    return notes;
}

/* A login has the same number however the packets are read, so numbers go only to lasting notes. */
static frame_notes *place_in_login(annotations *annotated, uint64_t discovery_frame,
                                   uint64_t login_frame)
{
    notes_for(annotated, discovery_frame, 0)->login_frame = (uint32_t)login_frame;
    frame_notes *login = notes_for(annotated, login_frame, 0);
    if (login->login_number == 0) {
        login->login_number = ++annotated->logins;
        frame_notes *lasting =
            g_hash_table_lookup(annotated->by_frame, GUINT_TO_POINTER(login_frame));
        (lasting != NULL ? lasting : login)->login_number = login->login_number;
    }
    return login;
}

/* True for a finding that no packet has shown before, or that is about the step of this packet. */
static bool is_shown_by(annotations *annotated, const packet_note *note,
                        const result_finding *finding)
{
    frame_notes *first = notes_for(annotated, note->discovery_frame, 0);
    uint64_t key = finding->frame * URIDOA_FINDING_COUNT + finding->code;
    bool is_known = false;
    for (guint at = 0; first->marked != NULL && at < first->marked->len; at++) {
        is_known |= g_array_index(first->marked, uint64_t, at) == key;
    }
    if (!is_known) {
        append(&notes_for(annotated, note->discovery_frame, OVERHEAD)->marked, &key, sizeof key);
        return true;
    }
    for (guint at = 0; at < note->so_far->steps->len; at++) {
        const result_step *step = result_step_at(note->so_far, at);
        if (step->frame == finding->frame && step->outcome == STEP_SILENT &&
            note->so_far->start + step->offset + step->duration == note->when.time) {
            return true;
        }
    }
    return false;
}

static void note_packet(const packet_note *note, void *context)
{
    annotations *annotated = context;
    notes_for(annotated, note->when.frame, 0)->discovery_frame = (uint32_t)note->discovery_frame;
    if (note->when.frame == note->discovery_frame) {
        place_in_login(annotated, note->discovery_frame, note->login_frame);
    }
    for (guint at = 0; note->so_far != NULL && at < note->so_far->findings->len; at++) {
        const result_finding *finding = result_finding_at(note->so_far, at);
        const char *remedy = result_finding_remedy(finding);
        if (is_shown_by(annotated, note, finding)) {
            append_finding(&notes_for(annotated, note->when.frame,
                                      OVERHEAD + strlen(finding->message) + strlen(remedy))
                                ->marks,
                           finding->code, finding->message, remedy);
        }
    }
}

static void note_attempt(const attempt_start *begun, void *context)
{
    noted_attempt *attempt =
        &notes_for(context, begun->frame, OVERHEAD + strlen(begun->rdata) + strlen(begun->host))
             ->attempt;
    if (attempt->answer_frame == 0) {
        *attempt = (noted_attempt){.answer_frame = (uint32_t)begun->answer_frame,
                                   .rdata = g_strdup(begun->rdata),
                                   .host = g_strdup(begun->host),
                                   .priority = begun->priority,
                                   .presumed = begun->presumed};
    }
}

/* An answer may serve several discoveries. That one of them failed must stay in view. */
static void note_verdict(frame_notes *notes, discovery_verdict verdict)
{
    if (notes->verdict != verdict_keys[VERDICT_FAILED]) {
        notes->verdict = verdict_keys[verdict];
    }
}

static void note_finding(annotations *annotated, uint64_t number, const discovery_result *request,
                         const result_finding *finding)
{
    const frame_notes *known = annotations_find(annotated, (uint32_t)number);
    for (guint at = 0; known != NULL && known->findings != NULL && at < known->findings->len;
         at++) {
        if (at == LIMIT_STEPS || strcmp(g_array_index(known->findings, noted_finding, at).message,
                                        finding->message) == 0) {
            return;
        }
    }
    const char *remedy = result_finding_remedy(finding);
    frame_notes *notes =
        notes_for(annotated, number, OVERHEAD + strlen(finding->message) + strlen(remedy));
    append_finding(&notes->findings, finding->code, finding->message, remedy);
    note_verdict(notes, request->verdict);
}

/* Returns the frame of the answer that the step got or used, or 0. */
static uint64_t note_step(annotations *annotated, const discovery_result *request,
                          const result_step *step)
{
    uint64_t answer_frame =
        step->kind == STEP_URI || step->kind == STEP_SRV ? step->answer_frame : 0;
    frame_notes *notes = annotations_find(annotated, (uint32_t)step->frame);
    if ((step->kind == STEP_CONNECTION || step->kind == STEP_NEIGHBOUR) && notes != NULL &&
        notes->attempt.answer_frame != 0 && notes->attempt.outcome == NULL) {
        notes = notes_for(annotated, step->frame, strlen(step->text));
        notes->attempt.outcome = g_strdup(step->text);
        note_verdict(notes, request->verdict);
        answer_frame = notes->attempt.answer_frame;
        append(&notes_for(annotated, answer_frame, OVERHEAD)->uses, &notes->frame,
               sizeof notes->frame);
    }
    if (answer_frame != 0) {
        note_verdict(notes_for(annotated, answer_frame, 0), request->verdict);
    }
    return answer_frame;
}

/* A finding stands on the packet concerned, and on the answer that the client went by. */
static void note_result(annotations *annotated, const discovery_result *request)
{
    uint64_t answer_frame = 0;
    for (guint at = 0; !request->is_bare && at < request->steps->len; at++) {
        const result_step *step = result_step_at(request, at);
        uint64_t number = note_step(annotated, request, step);
        bool is_better = answer_frame == 0 || step->kind == STEP_CONNECTION;
        answer_frame = number != 0 && is_better ? number : answer_frame;
    }
    noted_ending ending = {verdict_keys[request->verdict], {{0}}};
    for (guint at = 0; at < request->findings->len; at++) {
        const result_finding *finding = result_finding_at(request, at);
        uridoa_finding_set_add(&ending.findings, finding->code);
        note_finding(annotated, finding->frame, request, finding);
        if (answer_frame != 0) {
            note_finding(annotated, answer_frame, request, finding);
        }
    }
    append(&annotated->just_ended, &ending, sizeof ending);
    if (request->steps->len > 0) {
        append(&notes_for(annotated, result_step_at(request, 0)->frame, OVERHEAD)->endings, &ending,
               sizeof ending);
    }
}

static void note_login(GPtrArray *login, void *context)
{
    for (guint at = 0; at < login->len; at++) {
        const discovery_result *request = login->pdata[at];
        frame_notes *first =
            place_in_login(context, request->first_frame,
                           ((const discovery_result *)login->pdata[0])->first_frame);
        first->is_told = true;
        for (guint each = 0; each < request->findings->len; each++) {
            uridoa_finding_set_add(&first->login_findings, result_finding_at(request, each)->code);
        }
        note_result(context, request);
    }
    g_ptr_array_unref(login);
}

annotations *annotations_new(void)
{
    annotations *annotated = g_new0(annotations, 1);
    annotated->clients = frame_tracer_new(&(tracer_config){.take_login = note_login,
                                                           .note_attempt = note_attempt,
                                                           .note_packet = note_packet,
                                                           .context = annotated});
    annotated->by_frame = g_hash_table_new_full(NULL, NULL, NULL, free_notes);
    annotated->just_ended = g_array_new(FALSE, FALSE, sizeof(noted_ending));
    return annotated;
}

const GArray *annotations_take(annotations *annotated, const captured_frame *taken)
{
    g_clear_pointer(&annotated->for_now, g_hash_table_unref);
    while (annotated->size > LIMIT_PLUGIN_NOTE_BYTES) {
        const frame_notes *oldest = g_queue_pop_head(&annotated->oldest_first);
        annotated->size -= oldest->size;
        annotated->forgotten_until = MAX(annotated->forgotten_until, oldest->frame);
        g_hash_table_remove(annotated->by_frame, GUINT_TO_POINTER(oldest->frame));
    }
    if (annotated->just_ended->len > 0) {
        g_array_set_size(annotated->just_ended, 0);
    }
    const frame captured = {
        {taken->frame, taken->time}, 0, taken->captured, taken->length, taken->link_type};
    frame_tracer_take(annotated->clients, &captured, taken->bytes, taken->has_dns);
    return annotated->just_ended;
}

void annotations_look_back(annotations *annotated)
{
    if (annotated->clients != NULL && annotated->for_now == NULL) {
        frame_tracer_advance(annotated->clients);
        annotated->for_now = g_hash_table_new_full(NULL, NULL, NULL, free_notes);
        frame_tracer_preview(annotated->clients);
    }
}

void annotations_finish(annotations *annotated)
{
    g_clear_pointer(&annotated->for_now, g_hash_table_unref);
    if (annotated->clients != NULL) {
        frame_tracer_finish(g_steal_pointer(&annotated->clients));
    }
}

bool annotations_is_finished(const annotations *annotated)
{
    return annotated->clients == NULL;
}

bool annotations_has_forgotten(const annotations *annotated, uint32_t number)
{
    return number <= annotated->forgotten_until;
}

void annotations_free(annotations *annotated)
{
    annotations_finish(annotated);
    g_hash_table_unref(annotated->by_frame);
    g_queue_clear(&annotated->oldest_first);
    g_array_unref(annotated->just_ended);
    g_free(annotated);
}
