#include "notebook.h"

#include "base/bounds.h"
#include "discovery/clients/frame_tracer.h"

enum { OVERHEAD = 96 }; /* of an array or an item in one, with the allocator's */

struct notebook {
    frame_tracer *clients; /* NULL once it has finished */
    GHashTable *by_frame;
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
    g_clear_pointer(&notes->uses, g_array_unref);
    g_clear_pointer(&notes->endings, g_array_unref);
    g_free(notes->attempt.rdata);
    g_free(notes->attempt.host);
    g_free(notes->attempt.outcome);
    g_free(notes);
}

frame_notes *notebook_find(const notebook *book, uint32_t number)
{
    return g_hash_table_lookup(book->by_frame, GUINT_TO_POINTER(number));
}

/* The frame's notes, which are about to grow by `size` bytes. */
static frame_notes *notes_for(notebook *book, uint64_t number, size_t size)
{
    frame_notes *notes = notebook_find(book, (uint32_t)number);
    if (notes == NULL) {
        notes = g_new0(frame_notes, 1);
        notes->frame = (uint32_t)number;
        size += sizeof *notes + OVERHEAD;
        g_hash_table_insert(book->by_frame, GUINT_TO_POINTER(notes->frame), notes);
        g_queue_push_tail(&book->oldest_first, notes);
    }
    notes->size += size;
    book->size += size;
    return notes;
}

static void append(GArray **items, const void *item, guint size)
{
    *items = *items != NULL ? *items : g_array_new(FALSE, FALSE, size);
    g_array_append_vals(*items, item, 1);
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
static void note_verdict(frame_notes *notes, story_verdict verdict)
{
    if (notes->verdict != verdict_keys[VERDICT_FAILED]) {
        notes->verdict = verdict_keys[verdict];
    }
}

static void note_finding(notebook *book, uint64_t number, const story *request,
                         const story_finding *finding)
{
    const frame_notes *known = notebook_find(book, (uint32_t)number);
    for (guint at = 0; known != NULL && known->findings != NULL && at < known->findings->len;
         at++) {
        if (at == LIMIT_STEPS || strcmp(g_array_index(known->findings, noted_finding, at).message,
                                        finding->message) == 0) {
            return;
        }
    }
    noted_finding copy = {finding->code, g_strdup(finding->message),
                          g_strdup(story_finding_remedy(finding))};
    frame_notes *notes =
        notes_for(book, number, OVERHEAD + strlen(copy.message) + strlen(copy.remedy));
    append(&notes->findings, &copy, sizeof copy);
    g_array_set_clear_func(notes->findings, clear_finding);
    note_verdict(notes, request->verdict);
}

/* Returns the frame of the answer that the step got or used, or 0. */
static uint64_t note_step(notebook *book, const story *request, const story_step *one)
{
    uint64_t answer_frame = one->kind == STEP_URI || one->kind == STEP_SRV ? one->answer_frame : 0;
    frame_notes *notes = notebook_find(book, (uint32_t)one->frame);
    if ((one->kind == STEP_CONNECTION || one->kind == STEP_NEIGHBOUR) && notes != NULL &&
        notes->attempt.answer_frame != 0 && notes->attempt.outcome == NULL) {
        notes_for(book, one->frame, strlen(one->text))->attempt.outcome = g_strdup(one->text);
        note_verdict(notes, request->verdict);
        answer_frame = notes->attempt.answer_frame;
        append(&notes_for(book, answer_frame, OVERHEAD)->uses, &notes->frame, sizeof notes->frame);
    }
    if (answer_frame != 0) {
        note_verdict(notes_for(book, answer_frame, 0), request->verdict);
    }
    return answer_frame;
}

/* A finding stands on the packet concerned, and on the answer that the client went by. */
static void note_story(notebook *book, const story *request)
{
    uint64_t answer_frame = 0;
    for (guint at = 0; !request->is_bare && at < request->steps->len; at++) {
        const story_step *one = story_step_at(request, at);
        uint64_t number = note_step(book, request, one);
        bool is_better = answer_frame == 0 || one->kind == STEP_CONNECTION;
        answer_frame = number != 0 && is_better ? number : answer_frame;
    }
    noted_ending ending = {verdict_keys[request->verdict], {{0}}};
    for (guint at = 0; at < request->findings->len; at++) {
        const story_finding *finding = story_finding_at(request, at);
        uridoa_finding_set_add(&ending.findings, finding->code);
        note_finding(book, finding->frame, request, finding);
        if (answer_frame != 0) {
            note_finding(book, answer_frame, request, finding);
        }
    }
    append(&book->just_ended, &ending, sizeof ending);
    if (request->steps->len > 0) {
        append(&notes_for(book, story_step_at(request, 0)->frame, OVERHEAD)->endings, &ending,
               sizeof ending);
    }
}

static void note_login(GPtrArray *login, void *context)
{
    for (guint at = 0; at < login->len; at++) {
        note_story(context, login->pdata[at]);
    }
    g_ptr_array_unref(login);
}

notebook *notebook_new(void)
{
    notebook *book = g_new0(notebook, 1);
    book->clients = frame_tracer_new(
        &(tracer_plan){.take_login = note_login, .note_attempt = note_attempt, .context = book});
    book->by_frame = g_hash_table_new_full(NULL, NULL, NULL, free_notes);
    book->just_ended = g_array_new(FALSE, FALSE, sizeof(noted_ending));
    return book;
}

void notebook_add_dns_port(notebook *book, uint16_t port)
{
    port_set_add(frame_tracer_ports(book->clients), port);
}

const GArray *notebook_take(notebook *book, const captured_frame *taken)
{
    while (book->size > LIMIT_PLUGIN_NOTE_BYTES) {
        const frame_notes *oldest = g_queue_pop_head(&book->oldest_first);
        book->size -= oldest->size;
        book->forgotten_until = MAX(book->forgotten_until, oldest->frame);
        g_hash_table_remove(book->by_frame, GUINT_TO_POINTER(oldest->frame));
    }
    if (book->just_ended->len > 0) {
        g_array_set_size(book->just_ended, 0);
    }
    const frame one = {
        {taken->frame, taken->time}, 0, taken->captured, taken->length, taken->link_type};
    frame_tracer_take(book->clients, &one, taken->bytes);
    return book->just_ended;
}

void notebook_finish(notebook *book)
{
    if (book->clients != NULL) {
        frame_tracer_finish(g_steal_pointer(&book->clients));
    }
}

bool notebook_is_finished(const notebook *book)
{
    return book->clients == NULL;
}

bool notebook_has_forgotten(const notebook *book, uint32_t number)
{
    return number <= book->forgotten_until;
}

void notebook_free(notebook *book)
{
    notebook_finish(book);
    g_hash_table_unref(book->by_frame);
    g_queue_clear(&book->oldest_first);
    g_array_unref(book->just_ended);
    g_free(book);
}
