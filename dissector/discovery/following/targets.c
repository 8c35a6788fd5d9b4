#include "discovery/following/targets.h"

#include "base/bounds.h"

enum { KKDCP_PORT = 443 };

/* IANA's ports. A scheme that is not here is followed if its target states one. */
static const struct {
    const char *scheme;
    uint16_t port;
    uint8_t transports;
} defaults[] = {
    {"https", 443, OVER_TCP | OVER_UDP},
    {"http", 80, OVER_TCP},
    {"wss", 443, OVER_TCP},
    {"ws", 80, OVER_TCP},
    {"ftp", 21, OVER_TCP},
    {"ftps", 990, OVER_TCP},
    {"sftp", 22, OVER_TCP},
    {"ssh", 22, OVER_TCP},
    {"ldap", 389, OVER_TCP},
    {"ldaps", 636, OVER_TCP},
    {"sip", 5060, OVER_TCP | OVER_UDP},
    {"sips", 5061, OVER_TCP},
    {"imap", 143, OVER_TCP},
    {"imaps", 993, OVER_TCP},
    {"pop", 110, OVER_TCP},
    {"smtp", 25, OVER_TCP},
    {"nntp", 119, OVER_TCP},
    {"telnet", 23, OVER_TCP},
    {"rtsp", 554, OVER_TCP},
    {"smb", 445, OVER_TCP},
    {"ipp", 631, OVER_TCP},
    {"ipps", 631, OVER_TCP},
    {"git", 9418, OVER_TCP},
    {"rsync", 873, OVER_TCP},
    {"irc", 6667, OVER_TCP},
    {"ircs", 6697, OVER_TCP},
    {"coap", 5683, OVER_UDP},
    {"coaps", 5684, OVER_UDP},
};

bool targets_have_address(const discovery *disc, uint8_t host, const address *wanted)
{
    for (size_t at = 0; at < disc->addresses->len; at++) {
        const address *given = &address_at(disc, at)->address;
        address destination = address_destination(given);
        if (address_at(disc, at)->host == host &&
            (address_equal(given, wanted) || address_equal(&destination, wanted))) {
            return true;
        }
    }
    return false;
}

static void add_address(discovery *disc, uint8_t host, address found)
{
    host_at(disc, host)->versions[version_of(&found)] = ADDRESS_FOUND;
    if (targets_have_address(disc, host, &found)) {
        return;
    }
    if (disc->addresses->len < LIMIT_TARGET_ADDRESSES) {
        g_array_append_vals(disc->addresses, &(host_address){found, host}, 1);
    } else {
        disc->overflowed = true;
    }
}

bool targets_add_address(discovery *disc, uint8_t host, const uridoa_message *message,
                         const uridoa_rr *rr)
{
    bool is_address = (rr->type == URIDOA_TYPE_A && rr->rdata.length == IPV4_SIZE) ||
                      (rr->type == URIDOA_TYPE_AAAA && rr->rdata.length == IPV6_SIZE);
    if (is_address) {
        add_address(disc, host, address_from(message->bytes + rr->rdata.offset, rr->rdata.length));
    }
    return is_address;
}

/* `name` has no final dot. */
static uint8_t add_host(discovery *disc, const char *name, host_name_form form)
{
    address literal;
    target_host added = {.form = address_parse(&literal, name) ? HOST_LITERAL : form};
    added.name = added.form == HOST_LITERAL ? g_strdup(name) : g_strconcat(name, ".", NULL);
    for (size_t at = 0; at < disc->hosts->len; at++) {
        if (strcmp(host_at(disc, at)->name, added.name) == 0) {
            g_free(added.name);
            return (uint8_t)at;
        }
    }
    disc->text_size += strlen(added.name);
    g_array_append_val(disc->hosts, added);
    if (added.form == HOST_LITERAL) {
        add_address(disc, (uint8_t)(disc->hosts->len - 1), literal);
    }
    return (uint8_t)(disc->hosts->len - 1);
}

/* For a password, MIT's client takes the administrative server's TCP targets, and uses their hosts
 * on kpasswd's port over either transport. False for a target that it skips. */
static bool adapt_to_kpasswd(const discovery *disc, discovery_target *added)
{
    if (added->speaks != SPEAKS_KPASSWD || disc->sought.kind != SERVICE_KADMIN) {
        return true;
    }
    bool over_tcp = target_takes(added, TRANSPORT_TCP);
    added->port = KPASSWD_PORT;
    added->transports = OVER_TCP | OVER_UDP;
    return over_tcp;
}

/* Takes over the target's RDATA. */
static void add_target(discovery *disc, discovery_target added, const char *host,
                       host_name_form form)
{
    if (disc->targets == NULL) {
        disc->targets = g_array_new(FALSE, FALSE, sizeof(discovery_target));
        disc->hosts = g_array_new(FALSE, FALSE, sizeof(target_host));
        disc->addresses = g_array_new(FALSE, FALSE, sizeof(host_address));
    }
    bool keeps = disc->targets->len < LIMIT_TARGETS && disc->hosts->len < LIMIT_HOSTS;
    disc->overflowed |= !keeps;
    keeps &= adapt_to_kpasswd(disc, &added);
    added.host = keeps ? add_host(disc, host, form) : NO_INDEX;
    for (size_t at = 0; keeps && at < disc->targets->len; at++) {
        const discovery_target *known = target_at(disc, at);
        keeps = known->host != added.host || known->port != added.port ||
                known->transports != added.transports || strcmp(known->rdata, added.rdata) != 0;
    }
    if (keeps) {
        disc->text_size += strlen(added.rdata);
        g_array_append_val(disc->targets, added);
    } else {
        g_free(added.rdata);
    }
}

/* kadmin speaks RPC, so there any reply must do. */
static protocol protocol_of(const discovery *disc)
{
    if (disc->service == SERVICE_KPASSWD) {
        return SPEAKS_KPASSWD;
    }
    return disc->service == SERVICE_KDC ? SPEAKS_KERBEROS : SPEAKS_ANYTHING;
}

static void take_defaults(discovery_target *added, const uridoa_record *record)
{
    const uridoa_target *parts = &record->uri.target;
    added->transports = OVER_TCP | OVER_UDP;
    if (parts->kind == URIDOA_TARGET_KRB5SRV) {
        added->transports = g_ascii_tolower((char)record->bytes[parts->transport.offset]) == 'u'
                                ? OVER_UDP
                                : OVER_TCP;
        added->port = parts->proxied ? KKDCP_PORT : record->uri.service.kerberos_port;
        return;
    }
    g_autofree char *scheme = g_ascii_strdown((const char *)record->bytes + parts->scheme.offset,
                                              (gssize)parts->scheme.length);
    for (size_t row = 0; row < G_N_ELEMENTS(defaults); row++) {
        if (strcmp(defaults[row].scheme, scheme) == 0) {
            added->port = defaults[row].port;
            added->transports = defaults[row].transports;
        }
    }
}

/* The record is read as if it stood at the name that was asked for, as the client reads it. */
bool targets_add_uri(discovery *disc, const uridoa_message *message, const uridoa_rr *rr)
{
    uridoa_name asked;
    uridoa_error error;
    uridoa_record record;
    uridoa_name_parse(&asked, disc->name, strlen(disc->name), NULL, &error);
    uridoa_record_decode(&record, message->bytes, rr, &asked);
    if (!uridoa_record_is_usable(&record)) {
        return false;
    }
    uridoa_target parts = uridoa_target_endpoint(&record.uri.target, record.bytes);
    discovery_target added = {.priority = record.uri.priority, .primary = parts.primary};
    if (parts.kind == URIDOA_TARGET_KRB5SRV) {
        added.speaks = parts.proxied ? SPEAKS_TLS : protocol_of(disc);
    }
    take_defaults(&added, &record);
    uridoa_target_port(&parts, record.bytes, &added.port);
    g_autofree char *host = uridoa_target_host(&parts, record.bytes);
    if (host == NULL || added.port == 0 || parts.kind == URIDOA_TARGET_DNS) {
        disc->has_unfollowed = true;
    } else {
        added.rdata = uridoa_record_format(&record);
        add_target(disc, added, host,
                   record.bytes[range_end(parts.host) - 1] == '.' ? HOST_ABSOLUTE : HOST_RELATIVE);
    }
    return true;
}

/* RFC 2782. A target of "." says that there is no such service. */
bool targets_add_srv(discovery *disc, const uridoa_message *message, const uridoa_rr *rr, bool udp)
{
    cursor in = cursor_within(message->bytes, rr->rdata);
    discovery_target added = {.source = TARGET_FROM_SRV,
                              .speaks = protocol_of(disc),
                              .priority = cursor_u16(&in),
                              .transports = udp ? OVER_UDP : OVER_TCP};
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
    add_target(disc, added, host, HOST_ABSOLUTE);
    return true;
}

void targets_add_unlisted(discovery *disc, const flow_tuple *tuple)
{
    char host[ADDRESS_TEXT_SIZE];
    disc->has_unlisted = true;
    add_target(disc,
               (discovery_target){.rdata = g_strdup(""),
                                  .speaks = protocol_of(disc),
                                  .port = tuple->destination_port,
                                  .transports = OVER_TCP | OVER_UDP,
                                  .source = TARGET_UNLISTED},
               address_format(&tuple->destination, host), HOST_LITERAL);
}

size_t targets_count_usable(const discovery *disc)
{
    size_t count = 0;
    for (size_t at = 0; at < length_of(disc->targets); at++) {
        count += !target_is_skipped(disc, target_at(disc, at));
    }
    return count;
}

void targets_forget(discovery *disc)
{
    for (size_t at = 0; at < disc->targets->len; at++) {
        g_free(target_at(disc, at)->rdata);
    }
    g_array_set_size(disc->targets, 0);
}

void targets_disown_unlisted(discovery *disc)
{
    for (size_t at = 0; at < disc->targets->len; at++) {
        discovery_target *target = target_at(disc, at);
        target->transports = target->source == TARGET_UNLISTED ? 0 : target->transports;
    }
    disc->has_unlisted = false;
}

uint8_t targets_find_host(const discovery *disc, const char *name)
{
    uint8_t with_suffix = NO_INDEX;
    for (size_t at = 0; at < length_of(disc->hosts); at++) {
        const target_host *host = host_at(disc, at);
        if (strcmp(host->name, name) == 0 || g_strcmp0(host->alias, name) == 0) {
            return (uint8_t)at;
        }
        if (host->form == HOST_RELATIVE && g_str_has_prefix(name, host->name)) {
            with_suffix = (uint8_t)at;
        }
    }
    return with_suffix;
}
