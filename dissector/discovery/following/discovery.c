#include "discovery/following/discovery.h"

#include "base/bounds.h"

void discovery_init(discovery *disc, const address *client, link_sender sender, const char *name,
                    uint64_t time)
{
    const service_name sought = service_name_parse(g_strdup(name));
    *disc = (discovery){.client = *client,
                        .sender = sender,
                        .name = g_strdup(name),
                        .service = sought.kind,
                        .sought = sought,
                        .asked = g_strdup(name),
                        .kerberos = sought.kind != SERVICE_OTHER,
                        .start = time,
                        .last = time,
                        .text_size = 3 * strlen(name),
                        .steps = g_array_sized_new(FALSE, FALSE, sizeof(discovery_step), 1)};
}

void discovery_take_answer(discovery *disc, const discovery *earlier)
{
    disc->began = BEGAN_WITH_KEPT_ANSWER;
    disc->locates = earlier->locates;
    disc->has_unlisted = earlier->has_unlisted;
    disc->expires = earlier->expires;
    disc->overflowed = earlier->overflowed;
    disc->has_heard = earlier->has_heard;
    disc->has_queries = earlier->has_queries;
    disc->targets = g_array_copy(earlier->targets);
    disc->hosts = g_array_copy(earlier->hosts);
    disc->addresses = g_array_copy(earlier->addresses);
    for (size_t at = 0; at < disc->targets->len; at++) {
        target_at(disc, at)->rdata = g_strdup(target_at(disc, at)->rdata);
        disc->text_size += strlen(target_at(disc, at)->rdata);
    }
    for (size_t at = 0; at < disc->hosts->len; at++) {
        target_host *host = host_at(disc, at);
        host->name = g_strdup(host->name);
        host->alias = NULL;
        host->lookups = 0;
        disc->text_size += strlen(host->name);
    }
}

void discovery_clear(discovery *disc)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        if (step_is_lookup(step_at(disc, at))) {
            g_free(step_at(disc, at)->lookup.name);
            g_free(step_at(disc, at)->lookup.extended_error);
        } else {
            connection_clear(&step_at(disc, at)->attempt.link);
        }
    }
    for (size_t at = 0; at < length_of(disc->hosts); at++) {
        g_free(host_at(disc, at)->name);
        g_free(host_at(disc, at)->alias);
    }
    for (size_t at = 0; at < length_of(disc->targets); at++) {
        g_free(target_at(disc, at)->rdata);
    }
    g_clear_pointer(&disc->steps, g_array_unref);
    g_clear_pointer(&disc->hosts, g_array_unref);
    g_clear_pointer(&disc->targets, g_array_unref);
    g_clear_pointer(&disc->addresses, g_array_unref);
    g_free(disc->name);
    g_free((char *)disc->sought.text);
    g_free(disc->asked);
    kerberos_request_clear(&disc->request);
}

/* An array may have room for twice what it holds. */
size_t discovery_size(const discovery *disc)
{
    enum { OVERHEAD = 384, INDEX_ENTRY = 96 };
    size_t replies = 0;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        replies += step_is_lookup(step) ? 0 : step->attempt.link.stream.parts.memory;
    }
    return OVERHEAD + disc->text_size + replies +
           (disc->request.bytes != NULL ? 2 * g_bytes_get_size(disc->request.bytes) : 0) +
           2 * (disc->steps->len * sizeof(discovery_step) +
                length_of(disc->hosts) * sizeof(target_host) +
                length_of(disc->targets) * sizeof(discovery_target)) +
           length_of(disc->addresses) * INDEX_ENTRY;
}

discovery_step *discovery_add_step(discovery *disc, step_kind kind, const address *peer, stamp when)
{
    if (disc->steps->len == LIMIT_STEPS) {
        disc->overflowed = true;
        return NULL;
    }
    discovery_step *before = disc->steps->len > 0 ? step_at(disc, disc->steps->len - 1) : NULL;
    if (before != NULL && step_is_lookup(before) &&
        time_since(before->last, when.time) < SILENCE_LEAST) {
        before->lookup.has_sequel = true;
    }
    g_array_set_size(disc->steps, disc->steps->len + 1);
    discovery_step *added = step_at(disc, disc->steps->len - 1);
    memset(added, 0, sizeof *added);
    added->kind = kind;
    added->frame = when.frame;
    added->start = when.time;
    added->tries = 1;
    added->peer = *peer;
    discovery_touch(disc, added, when.time);
    return added;
}

void discovery_touch(discovery *disc, discovery_step *step, uint64_t time)
{
    step->start = MIN(step->start, time);
    step->last = MAX(step->last, time);
    disc->start = MIN(disc->start, time);
    disc->last = MAX(disc->last, time);
}

discovery_step *discovery_last_step(const discovery *disc, step_kind kind)
{
    for (size_t at = disc->steps->len; at-- > 0;) {
        if (step_at(disc, at)->kind == kind) {
            return step_at(disc, at);
        }
    }
    return NULL;
}

discovery_step *discovery_own_last_step(const discovery *disc)
{
    discovery_step *last = step_at(disc, disc->steps->len - 1);
    while (last > step_at(disc, 0) && step_is_port_check(last)) {
        last--;
    }
    return last;
}
