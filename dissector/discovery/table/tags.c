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

static void add_step(tag_set *set, const discovery_step *one)
{
    if (!step_is_lookup(one)) {
        add(set, TAG_CLIENT_PORT, one->attempt.client_port);
        add_address(set, one->kind == STEP_NEIGHBOUR ? TAG_NEIGHBOUR : TAG_ADDRESS, &one->peer);
        return;
    }
    if (one->outcome == STEP_TRUNCATED) {
        add_address(set, TAG_ADDRESS, &one->lookup.answerer);
        add(set, TAG_TARGET_PORT, PORT_DNS);
    }
    for (size_t at = 0; at < G_N_ELEMENTS(one->lookup.questions); at++) {
        if (one->lookup.questions[at].state == QUESTION_WAITING) {
            add(set, TAG_QUERY_PORT, one->lookup.questions[at].port);
        }
    }
}

void tags_of_discovery(tag_set *set, const discovery *open)
{
    uridoa_name sought;
    set->count = 0;
    if (parse(&sought, open->sought.text)) {
        add_domain(set, &sought);
    }
    if (open->kerberos) {
        add(set, TAG_KERBEROS, 0);
    }
    for (size_t at = 0; at < length_of(open->hosts); at++) {
        add_host(set, host_at(open, at)->name);
        add_host(set, host_at(open, at)->alias);
    }
    for (size_t at = 0; at < length_of(open->targets); at++) {
        add(set, TAG_TARGET_PORT, target_at(open, at)->port);
    }
    for (size_t at = 0; at < length_of(open->addresses); at++) {
        add_address(set, TAG_ADDRESS, &address_at(open, at)->address);
    }
    for (size_t at = 0; at < open->steps->len; at++) {
        add_step(set, step_at(open, at));
    }
}

void tags_of_unanswered_lookup(tag_set *set, const discovery_entry *one)
{
    uridoa_name name;
    uridoa_name_read(&name, one->name->bytes, one->name->size, 0);
    set->count = 0;
    add_domain(set, &name);
    add(set, TAG_QUERY_PORT, one->first.client_port);
    if (entry_is_of_kerberos(one)) {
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

void tags_of_connection(tag_set *set, const contact *seen, bool outbound)
{
    const address *peer = outbound ? &seen->way.destination : &seen->way.source;
    uint16_t port = outbound ? seen->way.source_port : seen->way.destination_port;
    set->count = 0;
    add_address(set, TAG_NEIGHBOUR, peer);
    if (seen->kind == CONTACT_FRAGMENT && port == 0) {
        add_address(set, TAG_ADDRESS, peer);
    } else {
        add(set, TAG_CLIENT_PORT, port);
    }
    if (seen->kind == CONTACT_UNREACHABLE) {
        add(set, TAG_QUERY_PORT, port);
    }
}

/* An address that answers gave for one host alone can be no other target's. */
void tags_of_attempt(tag_set *set, const contact *seen, const address_history *history)
{
    const address_names *names = address_history_find(history, &seen->way.destination);
    set->count = 0;
    add_address(set, TAG_ADDRESS, &seen->way.destination);
    if (names != NULL) {
        add(set, TAG_HOST, names->latest);
    }
    if (names == NULL || names->are_several || seen->way.destination_port == PORT_DNS) {
        add(set, TAG_TARGET_PORT, seen->way.destination_port);
    }
    if (attempts_may_be_on_kdc(seen)) {
        add(set, TAG_KERBEROS, 0);
    }
}

void tags_of_kerberos(tag_set *set)
{
    set->count = 0;
    add(set, TAG_KERBEROS, 0);
}
