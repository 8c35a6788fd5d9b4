#include "discovery/table/tags.h"

#include "base/hash.h"
#include "discovery/following/attempts.h"

typedef enum {
    TAG_DOMAIN,      /* in which the client looks for a service */
    TAG_HOST,        /* of a target */
    TAG_ADDRESS,     /* of a target */
    TAG_TARGET_PORT, /* at any address */
    TAG_CLIENT_PORT, /* of a connection */
    TAG_QUERY_PORT,  /* of a query that waits, which ICMP may refuse */
    TAG_NEIGHBOUR,   /* that the client is looking for with ARP or neighbour discovery */
    TAG_KERBEROS,
} tag_kind;

static void add(tag_set *set, tag_kind kind, uint64_t value)
{
    set->tags[set->count++] = hash_mix(value + kind, kind);
}

static void add_address(tag_set *set, tag_kind kind, const address *host)
{
    address destination = address_destination(host);
    add(set, kind, hash_bytes(&destination, sizeof destination));
}

/* The domain follows the first label and every label with an underscore. So the URI and SRV names
 * of one service have the same tag, with or without a site. */
static void add_domain(tag_set *set, const uridoa_name *name)
{
    size_t domain = 0;
    for (size_t at = 0; name->wire[at] != 0; at += 1U + name->wire[at]) {
        domain = at == 0 || name->wire[at + 1] == '_' ? at + 1 + name->wire[at] : domain;
    }
    add(set, TAG_DOMAIN, hash_bytes(name->wire + domain, name->length - domain));
}

static bool parse(uridoa_name *name, const char *text)
{
    uridoa_error error;
    return text != NULL && uridoa_name_parse(name, text, strlen(text), NULL, &error);
}

static void add_host(tag_set *set, const char *text)
{
    uridoa_name name;
    if (parse(&name, text)) {
        add(set, TAG_HOST, hash_labels(name.wire, name.length - 1U));
    }
}

static void add_step(tag_set *set, const discovery_step *step)
{
    if (!step_is_lookup(step)) {
        add(set, TAG_CLIENT_PORT, step->attempt.client_port);
        add_address(set, step->kind == STEP_NEIGHBOUR ? TAG_NEIGHBOUR : TAG_ADDRESS, &step->peer);
        return;
    }
    if (step->outcome == STEP_TRUNCATED) {
        add_address(set, TAG_ADDRESS, &step->lookup.answerer);
        add(set, TAG_TARGET_PORT, PORT_DNS);
    }
    for (size_t at = 0; at < G_N_ELEMENTS(step->lookup.questions); at++) {
        if (step->lookup.questions[at].state == QUESTION_WAITING) {
            add(set, TAG_QUERY_PORT, step->lookup.questions[at].port);
        }
    }
}

void tags_of_discovery(tag_set *set, const discovery *disc)
{
    uridoa_name sought;
    set->count = 0;
    if (parse(&sought, disc->sought.text)) {
        add_domain(set, &sought);
    }
    if (disc->kerberos) {
        add(set, TAG_KERBEROS, 0);
    }
    for (size_t at = 0; at < length_of(disc->hosts); at++) {
        add_host(set, host_at(disc, at)->name);
        add_host(set, host_at(disc, at)->alias);
    }
    for (size_t at = 0; at < length_of(disc->targets); at++) {
        add(set, TAG_TARGET_PORT, target_at(disc, at)->port);
    }
    for (size_t at = 0; at < length_of(disc->addresses); at++) {
        add_address(set, TAG_ADDRESS, &address_at(disc, at)->address);
    }
    for (size_t at = 0; at < disc->steps->len; at++) {
        add_step(set, step_at(disc, at));
    }
}

void tags_of_unanswered_lookup(tag_set *set, const discovery_entry *entry)
{
    uridoa_name name;
    uridoa_name_read(&name, entry->name->bytes, entry->name->size, 0);
    set->count = 0;
    add_domain(set, &name);
    add(set, TAG_QUERY_PORT, entry->first.client_port);
    if (entry_is_of_kerberos(entry)) {
        add(set, TAG_KERBEROS, 0);
    }
}

/* The client may have added a search suffix to a target's host, after any label. */
void tags_of_question(tag_set *set, const dns_question *asked)
{
    const uint8_t *wire = asked->name->wire;
    set->count = 0;
    if (asked->type == URIDOA_TYPE_URI || asked->type == URIDOA_TYPE_SRV) {
        add_domain(set, asked->name);
        return;
    }
    for (size_t end = 0; wire[end] != 0;) {
        end += 1U + wire[end];
        add(set, TAG_HOST, hash_labels(wire, end));
    }
}

void tags_of_connection(tag_set *set, const packet_event *pkt, bool outbound)
{
    const address *peer = outbound ? &pkt->tuple.destination : &pkt->tuple.source;
    uint16_t port = outbound ? pkt->tuple.source_port : pkt->tuple.destination_port;
    set->count = 0;
    add_address(set, TAG_NEIGHBOUR, peer);
    if (pkt->kind == EVENT_FRAGMENT && port == 0) {
        add_address(set, TAG_ADDRESS, peer);
    } else {
        add(set, TAG_CLIENT_PORT, port);
    }
    if (pkt->kind == EVENT_UNREACHABLE) {
        add(set, TAG_QUERY_PORT, port);
    }
}

/* An address that answers gave for one host alone can be no other target's. */
void tags_of_attempt(tag_set *set, const packet_event *pkt, const address_history *history)
{
    const address_names *names = address_history_find(history, &pkt->tuple.destination);
    set->count = 0;
    add_address(set, TAG_ADDRESS, &pkt->tuple.destination);
    if (names != NULL) {
        add(set, TAG_HOST, names->latest);
    }
    if (names == NULL || names->are_several || pkt->tuple.destination_port == PORT_DNS) {
        add(set, TAG_TARGET_PORT, pkt->tuple.destination_port);
    }
    if (attempts_may_be_on_kdc(pkt)) {
        add(set, TAG_KERBEROS, 0);
    }
}

void tags_of_kerberos(tag_set *set)
{
    set->count = 0;
    add(set, TAG_KERBEROS, 0);
}
