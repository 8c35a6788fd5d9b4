/* Where the records of an answer send a client. */
#include "base/bounds.h"
#include "discovery/discovery.h"

enum { KKDCP_PORT = 443 };

/* IANA's ports. A scheme that is not here is followed if its target states one. */
static const struct {
    const char *scheme;
    uint16_t port;
    bool tcp;
    bool udp;
} defaults[] = {
    {"https", 443, true, true},   {"http", 80, true, false},   {"wss", 443, true, false},
    {"ws", 80, true, false},      {"ftp", 21, true, false},    {"ftps", 990, true, false},
    {"sftp", 22, true, false},    {"ssh", 22, true, false},    {"ldap", 389, true, false},
    {"ldaps", 636, true, false},  {"sip", 5060, true, true},   {"sips", 5061, true, false},
    {"imap", 143, true, false},   {"imaps", 993, true, false}, {"pop", 110, true, false},
    {"smtp", 25, true, false},    {"nntp", 119, true, false},  {"telnet", 23, true, false},
    {"rtsp", 554, true, false},   {"smb", 445, true, false},   {"ipp", 631, true, false},
    {"ipps", 631, true, false},   {"git", 9418, true, false},  {"rsync", 873, true, false},
    {"irc", 6667, true, false},   {"ircs", 6697, true, false}, {"coap", 5683, false, true},
    {"coaps", 5684, false, true},
};

bool targets_have_address(const discovery *open, uint8_t host, const address *wanted)
{
    for (size_t at = 0; at < open->addresses->len; at++) {
        if (address_at(open, at)->host == host &&
            address_equal(&address_at(open, at)->address, wanted)) {
            return true;
        }
    }
    return false;
}

static void add_address(discovery *open, uint8_t host, address found)
{
    *(address_is_ipv4(&found) ? &host_at(open, host)->has_ipv4 : &host_at(open, host)->has_ipv6) =
        true;
    if (targets_have_address(open, host, &found)) {
        return;
    }
    if (open->addresses->len < LIMIT_TARGET_ADDRESSES) {
        g_array_append_vals(open->addresses, &(host_address){found, host}, 1);
    } else {
        open->overflowed = true;
    }
}

void targets_add_address(discovery *open, uint8_t host, const uridoa_message *message,
                         const uridoa_rr *rr)
{
    if ((rr->type == URIDOA_TYPE_A && rr->rdata.length == IPV4_SIZE) ||
        (rr->type == URIDOA_TYPE_AAAA && rr->rdata.length == IPV6_SIZE)) {
        add_address(open, host, address_from(message->bytes + rr->rdata.offset, rr->rdata.length));
    }
}

/* `name` has no final dot. */
static uint8_t add_host(discovery *open, const char *name, bool relative)
{
    address literal;
    target_host added = {.literal = address_parse(&literal, name), .relative = relative};
    added.name = added.literal ? g_strdup(name) : g_strconcat(name, ".", NULL);
    for (size_t at = 0; at < open->hosts->len; at++) {
        if (strcmp(host_at(open, at)->name, added.name) == 0) {
            g_free(added.name);
            return (uint8_t)at;
        }
    }
    open->text_size += strlen(added.name);
    g_array_append_val(open->hosts, added);
    if (added.literal) {
        add_address(open, (uint8_t)(open->hosts->len - 1), literal);
    }
    return (uint8_t)(open->hosts->len - 1);
}

/* Takes over the target's RDATA. */
static void add_target(discovery *open, target added, const char *host, bool relative)
{
    if (open->targets == NULL) {
        open->targets = g_array_new(FALSE, FALSE, sizeof(target));
        open->hosts = g_array_new(FALSE, FALSE, sizeof(target_host));
        open->addresses = g_array_new(FALSE, FALSE, sizeof(host_address));
    }
    bool keeps = open->targets->len < LIMIT_TARGETS;
    open->overflowed |= !keeps;
    added.host = keeps ? add_host(open, host, relative) : NO_INDEX;
    for (size_t at = 0; keeps && at < open->targets->len; at++) {
        const target *known = target_at(open, at);
        keeps = known->host != added.host || known->port != added.port || known->udp != added.udp ||
                strcmp(known->rdata, added.rdata) != 0;
    }
    if (keeps) {
        open->text_size += strlen(added.rdata);
        g_array_append_val(open->targets, added);
    } else {
        g_free(added.rdata);
    }
}

static void take_defaults(target *added, const uridoa_record *record)
{
    const uridoa_target *parts = &record->uri.target;
    g_autofree char *scheme =
        g_ascii_strdown((const char *)record->bytes + parts->scheme.offset, parts->scheme.length);
    added->scheme = g_str_hash(scheme) + parts->proxied;
    added->tcp = added->udp = true;
    if (parts->kind == URIDOA_TARGET_KRB5SRV) {
        added->udp = g_ascii_tolower((char)record->bytes[parts->transport.offset]) == 'u';
        added->tcp = !added->udp;
        added->port = parts->proxied ? KKDCP_PORT : record->uri.service.kerberos_port;
    }
    for (size_t row = 0; row < G_N_ELEMENTS(defaults); row++) {
        if (strcmp(defaults[row].scheme, scheme) == 0) {
            added->port = defaults[row].port;
            added->tcp = defaults[row].tcp;
            added->udp = defaults[row].udp;
        }
    }
}

/* The record is read as if it stood at the name that was asked for, as the client reads it. */
bool targets_add_uri(discovery *open, const uridoa_message *message, const uridoa_rr *rr)
{
    uridoa_name asked;
    uridoa_error error;
    uridoa_record record;
    uridoa_name_parse(&asked, open->name, strlen(open->name), NULL, &error);
    uridoa_record_decode(&record, message->bytes, rr, &asked);
    if (!uridoa_record_is_usable(&record)) {
        return false;
    }
    uridoa_target parts = uridoa_target_endpoint(&record.uri.target, record.bytes);
    target added = {.priority = record.uri.priority, .primary = parts.primary};
    take_defaults(&added, &record);
    uridoa_target_port(&parts, record.bytes, &added.port);
    g_autofree char *host = uridoa_target_host(&parts, record.bytes);
    if (host == NULL || added.port == 0 || parts.kind == URIDOA_TARGET_DNS) {
        open->has_unfollowed = true;
    } else {
        added.rdata = uridoa_record_format(&record);
        add_target(open, added, host, record.bytes[range_end(parts.host) - 1] != '.');
    }
    return true;
}

/* RFC 2782. A target of "." says that there is no such service. */
bool targets_add_srv(discovery *open, const uridoa_message *message, const uridoa_rr *rr, bool udp)
{
    cursor in = cursor_within(message->bytes, rr->rdata);
    target added = {.priority = cursor_u16(&in), .udp = udp, .tcp = !udp};
    cursor_u16(&in); /* the weight */
    added.port = cursor_u16(&in);
    uridoa_name name;
    if (in.failed || !uridoa_name_read(&name, in.bytes, in.end, in.at) || name.length == 1) {
        return false;
    }
    char host[URIDOA_NAME_TEXT_SIZE];
    uridoa_name_lower(&name);
    host[strlen(uridoa_name_format(&name, host)) - 1] = '\0';
    added.rdata = g_strdup("");
    add_target(open, added, host, false);
    return true;
}

uint8_t targets_find_host(const discovery *open, const char *name)
{
    uint8_t with_suffix = NO_INDEX;
    for (size_t at = 0; at < length_of(open->hosts); at++) {
        const target_host *host = host_at(open, at);
        if (strcmp(host->name, name) == 0 || g_strcmp0(host->alias, name) == 0) {
            return (uint8_t)at;
        }
        if (host->relative && !host->literal && g_str_has_prefix(name, host->name)) {
            with_suffix = (uint8_t)at;
        }
    }
    return with_suffix;
}
