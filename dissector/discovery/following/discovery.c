#include "discovery/following/discovery.h"

#include "base/bounds.h"

void discovery_init(discovery *open, const address *client, link_sender sender, const char *name,
                    uint64_t time)
{
    const service_name sought = service_name_parse(g_strdup(name));
    *open = (discovery){.client = *client,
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

void discovery_take_answer(discovery *open, const discovery *earlier)
{
    open->began = BEGAN_WITH_KEPT_ANSWER;
    open->locates = earlier->locates;
    open->has_unlisted = earlier->has_unlisted;
    open->expires = earlier->expires;
    open->overflowed = earlier->overflowed;
    open->has_heard = earlier->has_heard;
    open->has_queries = earlier->has_queries;
    open->targets = g_array_copy(earlier->targets);
    open->hosts = g_array_copy(earlier->hosts);
    open->addresses = g_array_copy(earlier->addresses);
    for (size_t at = 0; at < open->targets->len; at++) {
        target_at(open, at)->rdata = g_strdup(target_at(open, at)->rdata);
        open->text_size += strlen(target_at(open, at)->rdata);
    }
    for (size_t at = 0; at < open->hosts->len; at++) {
        target_host *host = host_at(open, at);
        host->name = g_strdup(host->name);
        host->alias = NULL;
        host->lookups = 0;
        open->text_size += strlen(host->name);
    }
}

void discovery_clear(discovery *open)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        if (step_is_lookup(step_at(open, at))) {
            g_free(step_at(open, at)->lookup.name);
            g_free(step_at(open, at)->lookup.extended_error);
        } else {
            connection_clear(&step_at(open, at)->attempt.link);
        }
    }
    for (size_t at = 0; at < length_of(open->hosts); at++) {
        g_free(host_at(open, at)->name);
        g_free(host_at(open, at)->alias);
    }
    for (size_t at = 0; at < length_of(open->targets); at++) {
        g_free(target_at(open, at)->rdata);
    }
    g_clear_pointer(&open->steps, g_array_unref);
    g_clear_pointer(&open->hosts, g_array_unref);
    g_clear_pointer(&open->targets, g_array_unref);
    g_clear_pointer(&open->addresses, g_array_unref);
    g_free(open->name);
    g_free((char *)open->sought.text);
    g_free(open->asked);
    kerberos_request_clear(&open->request);
}

/* An array may have room for twice what it holds. */
size_t discovery_size(const discovery *open)
{
    enum { OVERHEAD = 384, INDEX_ENTRY = 96 };
    size_t replies = 0;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        replies += step_is_lookup(one) ? 0 : one->attempt.link.stream.parts.memory;
    }
    return OVERHEAD + open->text_size + replies +
           (open->request.bytes != NULL ? 2 * g_bytes_get_size(open->request.bytes) : 0) +
           2 * (open->steps->len * sizeof(discovery_step) +
                length_of(open->hosts) * sizeof(target_host) +
                length_of(open->targets) * sizeof(discovery_target)) +
           length_of(open->addresses) * INDEX_ENTRY;
}

discovery_step *discovery_add_step(discovery *open, step_kind kind, const address *peer, stamp when)
{
    if (open->steps->len == LIMIT_STEPS) {
        open->overflowed = true;
        return NULL;
    }
    discovery_step *before = open->steps->len > 0 ? step_at(open, open->steps->len - 1) : NULL;
    if (before != NULL && step_is_lookup(before) &&
        time_since(before->last, when.time) < SILENCE_LEAST) {
        before->lookup.sequels |= SEQUEL_NEXT_STEP;
    }
    g_array_set_size(open->steps, open->steps->len + 1);
    discovery_step *added = step_at(open, open->steps->len - 1);
    memset(added, 0, sizeof *added);
    added->kind = kind;
    added->frame = when.frame;
    added->start = when.time;
    added->tries = 1;
    added->peer = *peer;
    discovery_touch(open, added, when.time);
    return added;
}

void discovery_touch(discovery *open, discovery_step *one, uint64_t time)
{
    one->start = MIN(one->start, time);
    one->last = MAX(one->last, time);
    open->start = MIN(open->start, time);
    open->last = MAX(open->last, time);
}

discovery_step *discovery_last_step(const discovery *open, step_kind kind)
{
    for (size_t at = open->steps->len; at-- > 0;) {
        if (step_at(open, at)->kind == kind) {
            return step_at(open, at);
        }
    }
    return NULL;
}

discovery_step *discovery_own_last_step(const discovery *open)
{
    discovery_step *last = step_at(open, open->steps->len - 1);
    while (last > step_at(open, 0) && step_is_port_check(last)) {
        last--;
    }
    return last;
}
