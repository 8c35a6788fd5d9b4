/* The tracer on the scenes in scenes/, and what must hold however those are disturbed.
 *
 * With --write FOLDER it saves each scene as a capture, for other tests and for the fuzzers. */
#include "playback.h"
#include "protocol_cases.h"
#include "scene.h"
#include "wire.h"

enum { ROUNDS = 6 };

static GPtrArray *scenes;

static void complain(const scene *played, const char *wanted, const char *found)
{
    g_test_fail();
    g_printerr("%s\nwanted:\n%s\nfound:\n%s\n", played->title, wanted, found);
}

static void expect_same(const scene *played, const char *wanted, const char *found)
{
    if (strcmp(wanted, found) != 0) {
        complain(played, wanted, found);
    }
}

static void test_scenes(void)
{
    g_assert_cmpuint(scenes->len, >, 30);
    for (guint at = 0; at < scenes->len; at++) {
        const scene *played = scenes->pdata[at];
        g_autoptr(playback) traced = playback_new(played->packets, AS_TRACE, 0);
        g_autoptr(playback) marked = playback_new(played->packets, AS_PLUGIN, 0);
        g_autofree char *words = g_strconcat(traced->words->str, marked->marks->str, NULL);
        expect_same(played, played->wanted->str, traced->lines->str);
        for (guint each = 0; each < played->said->len; each++) {
            const char *line = played->said->pdata[each];
            const char *text = strstr(line, "says ") + strlen("says ");
            if ((strstr(words, text) != NULL) != (*line == 's')) {
                complain(played, line, words);
            }
        }
    }
}

/* The lines of discoveries with a URI lookup, but for those that have nothing to show. */
static char *lines_with_uri(const playback *result, unsigned *unknown, unsigned *without_uri)
{
    g_auto(GStrv) lines = g_strsplit(result->lines->str, "\n", 0);
    GString *text = g_string_new(NULL);
    for (char **line = lines; *line != NULL; line++) {
        if (strstr(*line, "without-uri") != NULL) {
            ++*without_uri;
        } else if (strcmp(*line, "unknown") == 0) {
            ++*unknown;
        } else if (**line != '\0') {
            g_string_append_printf(text, "%s\n", *line);
        }
    }
    return g_string_free(text, FALSE);
}

/* The statistics and the plugin take shortcuts, and only count the requests without a lookup. */
static void test_every_caller_gets_the_same_discoveries(void)
{
    for (guint at = 0; at < 2 * scenes->len; at++) {
        const scene *played = scenes->pdata[at / 2];
        g_autoptr(playback) traced = playback_new(played->packets, AS_TRACE, 0);
        g_autoptr(playback) other = playback_new(played->packets, at % 2 ? AS_STATS : AS_PLUGIN, 0);
        unsigned unknown[2] = {0, other->totals.idle};
        unsigned without_uri[2] = {0, other->totals.requests_without_lookup};
        g_autofree char *wanted = lines_with_uri(traced, &unknown[0], &without_uri[0]);
        g_autofree char *found = lines_with_uri(other, &unknown[1], &without_uri[1]);
        expect_same(played, wanted, found);
        /* After a reply that was too big, only trace knows that a bare SYN is a further request. */
        bool is_exact = strstr(played->wanted->str, "TOO_BIG without-uri") == NULL;
        if (unknown[0] != unknown[1] || (is_exact && without_uri[0] != without_uri[1]) ||
            strstr(other->words->str, "\nasked for ") != NULL) {
            complain(played, traced->lines->str, other->lines->str);
        }
    }
}

/* Wireshark shows a preview while a live capture goes on. */
static void test_a_preview_tells_what_the_end_would(void)
{
    for (guint at = 0; at < scenes->len; at++) {
        const scene *played = scenes->pdata[at];
        g_autoptr(playback) ended = playback_new(played->packets, AS_PLUGIN, 0);
        g_autoptr(playback) previewed = playback_new(played->packets, AS_PREVIEW, 0);
        expect_same(played, ended->lines->str, previewed->lines->str);
    }
}

/* Each adds packets around `sent`, and keeps their bytes in `owned`. */
typedef void disturbance(GArray *packets, const scene_packet *sent, GRand *random,
                         GPtrArray *owned);

static void add_copy(GArray *packets, const scene_packet *sent, GRand *random, GPtrArray *owned)
{
    (void)owned;
    for (int left = g_rand_int_range(random, 1, 4); left > 0; left--) {
        g_array_append_vals(packets, sent, 1);
    }
}

static void add_made(GArray *packets, const scene_packet *beside, GByteArray *bytes,
                     GPtrArray *owned)
{
    g_ptr_array_add(owned, bytes);
    g_array_append_vals(packets, &(scene_packet){.time = beside->time, .bytes = bytes}, 1);
}

/* NXDOMAIN with the wrong id, port or server, just before a true response or just after it. */
static void add_stray(GArray *packets, const scene_packet *sent, GRand *random, GPtrArray *owned)
{
    bool before = g_rand_boolean(random);
    g_array_append_vals(packets, sent, !before);
    if (sent->is_dns && sent->tuple.source_port == PORT_DNS) {
        size_t headers = address_is_ipv4(&sent->tuple.source) ? 28 : 48;
        g_autoptr(GByteArray) message = g_byte_array_append(
            g_byte_array_new(), sent->bytes->data + headers, sent->bytes->len - headers);
        flow_tuple tuple = sent->tuple;
        uint8_t *wrong[] = {&message->data[1], (uint8_t *)&tuple.destination_port,
                            &tuple.source.bytes[IPV6_SIZE - 1]};
        *wrong[g_rand_int_range(random, 0, G_N_ELEMENTS(wrong))] ^= 0x80;
        message->data[3] = 0x80 | URIDOA_RCODE_NXDOMAIN;
        add_made(packets, sent, udp_new(&tuple, message->data, message->len), owned);
    }
    g_array_append_vals(packets, sent, before);
}

/* A random earlier packet of the scene, as if another host in 198.51.100.0/24 had sent or got it.
 */
static void add_other_host(GArray *packets, const scene_packet *sent, GRand *random,
                           GPtrArray *owned)
{
    g_array_append_vals(packets, sent, 1);
    const scene_packet *model =
        scene_packet_at(packets, g_rand_int_range(random, 0, (int)packets->len));
    if (address_is_ipv4(&model->tuple.source) && model->bytes->len >= 20 &&
        model->bytes->data[9] != PROTOCOL_ICMP) {
        GByteArray *bytes =
            g_byte_array_append(g_byte_array_new(), model->bytes->data, model->bytes->len);
        bool outbound = model->tuple.source_port > model->tuple.destination_port;
        memcpy(bytes->data + (outbound ? 12 : 16), (const uint8_t[]){198, 51, 100, 7}, IPV4_SIZE);
        add_made(packets, sent, bytes, owned);
    }
}

static void add_lookups(GArray *packets, const scene_packet *beside, address client, int count,
                        GRand *random, GPtrArray *owned)
{
    for (; count > 0; count--) {
        g_autofree char *name = g_strdup_printf("_ftp._tcp.n%u.crowd.", g_rand_int(random));
        flow_tuple tuple = {address_of("203.0.113.53"), client, PORT_DNS, 30000, 0, 0, 0, 0};
        g_autoptr(GByteArray) message = message_new(1, URIDOA_FLAG_QR, name, URIDOA_TYPE_URI);
        message_add(message, URIDOA_ANSWER, name, URIDOA_TYPE_URI, 300,
                    BYTES("\0\1\0\1ftp://elsewhere.crowd:7/"));
        tuple.source = address_is_ipv4(&client) ? tuple.source : address_of("2001:db8:7::53");
        add_made(packets, beside, udp_new(&tuple, message->data, message->len), owned);
    }
}

/* Lookups of other names from the same address, as a forwarder makes them. They leave the scene's
 * discoveries far behind in the client's list, where only their tags find them. */
static void add_other_lookups(GArray *packets, const scene_packet *sent, GRand *random,
                              GPtrArray *owned)
{
    g_array_append_vals(packets, sent, 1);
    add_lookups(packets, sent, sent->tuple.source, sent->tuple.source_port > 40000 ? 5 : 0, random,
                owned);
}

/* The client's IPv4 packets again, one hop later, from the address of a host that translates. */
static void add_translated(GArray *packets, const scene_packet *sent, GRand *random,
                           GPtrArray *owned)
{
    enum { TTL_OFFSET = 8, SOURCE_OFFSET = 12 };
    (void)random;
    g_array_append_vals(packets, sent, 1);
    if (address_is_ipv4(&sent->tuple.source) && sent->tuple.source_port > 40000 &&
        sent->bytes->len > 20 && sent->bytes->data[9] != PROTOCOL_ICMP) {
        GByteArray *bytes =
            g_byte_array_append(g_byte_array_new(), sent->bytes->data, sent->bytes->len);
        bytes->data[TTL_OFFSET]--;
        memcpy(bytes->data + SOURCE_OFFSET, (const uint8_t[]){203, 0, 113, 9}, IPV4_SIZE);
        add_made(packets, sent, bytes, owned);
    }
}

/* Without link addresses, only time ties a client to its other address, and any host may seem it.
 */
static bool has_two_addresses(const scene *played)
{
    const address *first = &scene_packet_at(played->packets, 0)->tuple.source;
    bool two = false;
    for (guint at = 0; at < played->packets->len; at++) {
        two |= address_is_loopback(&scene_packet_at(played->packets, at)->tuple.source);
        two |= address_is_ipv4(&scene_packet_at(played->packets, at)->tuple.source) !=
               address_is_ipv4(first);
    }
    return two;
}

static void test_disturbed(const void *data)
{
    disturbance *const *disturb = data;
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (guint at = 0; at < ROUNDS * scenes->len; at++) {
        const scene *played = scenes->pdata[at % scenes->len];
        /* Where a query is missing, a stray response cannot be told from the true one. */
        if ((*disturb == add_other_host && has_two_addresses(played)) ||
            (*disturb == add_stray && played->is_flawed)) {
            continue;
        }
        g_autoptr(GArray) packets = g_array_new(FALSE, FALSE, sizeof(scene_packet));
        g_autoptr(GPtrArray) owned =
            g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
        for (guint each = 0; each < played->packets->len; each++) {
            (*disturb)(packets, scene_packet_at(played->packets, each), random, owned);
        }
        g_autoptr(playback) disturbed = playback_new(packets, AS_TRACE, 0);
        expect_same(played, played->wanted->str, disturbed->lines->str);
        /* Other traffic is evidence too, and may change a remedy or a remark. Copies may not. */
        if (*disturb == add_copy || *disturb == add_translated) {
            g_autoptr(playback) plain = playback_new(played->packets, AS_TRACE, 0);
            expect_same(played, plain->words->str, disturbed->words->str);
        }
    }
}

/* A flood of lookups follows each failure, and fills the tracer's memory several times. Slow, it
 * passes over the attempts. All at once, it pushes them out too. */
static void test_a_flood_hides_no_failure(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    unsigned failures = 0;
    for (guint at = 0; at < 2 * scenes->len; at++) {
        const scene *played = scenes->pdata[at / 2];
        if (!g_str_has_prefix(played->wanted->str, "failed") ||
            strchr(played->wanted->str, '\n')[1] != '\0') {
            continue;
        }
        g_autoptr(GArray) packets = g_array_copy(played->packets);
        g_autoptr(GPtrArray) owned =
            g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
        scene_packet later = *scene_packet_at(packets, packets->len - 1);
        later.time += 15 * SECOND;
        for (int left = 40; left > 0; left--, later.time += at % 2 * SECOND) {
            add_lookups(packets, &later, address_of("203.0.113.7"), 50, random, owned);
        }
        g_autoptr(playback) flooded = playback_new(packets, AS_TRACE, 400000);
        failures++;
        if (!g_str_has_prefix(flooded->lines->str, "failed")) {
            complain(played, "failed", flooded->lines->str);
        }
    }
    g_assert_cmpuint(failures, >, 20);
}

static bool has_dns_fault(const char *lines)
{
    return strstr(lines, "lookup-error") != NULL || strstr(lines, "lookup-unanswered") != NULL;
}

static void test_a_cut_blames_no_healthy_target(void)
{
    unsigned healthy = 0;
    for (guint at = 0; at < scenes->len; at++) {
        const scene *played = scenes->pdata[at];
        if (g_regex_match_simple("target-|failed", played->wanted->str, 0, 0)) {
            continue;
        }
        healthy++;
        for (guint count = 0; count < played->packets->len; count++) {
            g_autoptr(GArray) packets = g_array_set_size(g_array_copy(played->packets), count);
            g_autoptr(playback) cut = playback_new(packets, AS_TRACE, 0);
            /* A discovery may be failed where the capture ends after a real fault of DNS. */
            bool is_dns_at_fault =
                has_dns_fault(played->wanted->str) && has_dns_fault(cut->lines->str);
            if (strstr(cut->lines->str, "target-") != NULL ||
                (strstr(cut->lines->str, "discovery-failed") != NULL && !is_dns_at_fault)) {
                complain(played, "no blame", cut->lines->str);
            }
        }
    }
    g_assert_cmpuint(healthy, >, 10);
}

static void write_capture(const scene *played, const char *path)
{
    const uint32_t head[] = {0xa1b2c3d4, G_BYTE_ORDER == G_LITTLE_ENDIAN ? 0x40002 : 0x20004,
                             0,          0,
                             UINT16_MAX, LINKTYPE_RAW};
    g_autoptr(GString) file = g_string_new_len((const char *)head, sizeof head);
    for (guint at = 0; at < played->packets->len; at++) {
        const scene_packet *each = scene_packet_at(played->packets, at);
        const uint8_t *ip = each->bytes->data;
        uint32_t length = *ip >> 4 == 4 ? ip[2] << 8 | ip[3] : 40 + (ip[4] << 8 | ip[5]);
        const uint32_t record[] = {each->time / SECOND, each->time % SECOND / MICROSECOND,
                                   each->bytes->len, length};
        g_string_append_len(file, (const char *)record, sizeof record);
        g_string_append_len(file, (const char *)ip, each->bytes->len);
    }
    g_assert_true(g_file_set_contents_full(path, file->str, (gssize)file->len, 0, 0644, NULL));
}

int main(int count, char **arguments)
{
    static disturbance *const disturbances[] = {add_copy, add_stray, add_other_host, add_translated,
                                                add_other_lookups};
    g_autoptr(GPtrArray) owned = scenes = scenes_read(SCENES_FOLDER);
    if (count == 3 && strcmp(arguments[1], "--write") == 0) {
        for (guint at = 0; at < owned->len; at++) {
            g_autofree char *path = g_strdup_printf("%s/scene-%03u.pcap", arguments[2], at);
            write_capture(owned->pdata[at], path);
        }
        return 0;
    }
    g_test_init(&count, &arguments, NULL);
    g_test_add_func("/discovery/scenes", test_scenes);
    g_test_add_func("/discovery/callers", test_every_caller_gets_the_same_discoveries);
    g_test_add_func("/discovery/preview", test_a_preview_tells_what_the_end_would);
    g_test_add_func("/discovery/protocols", test_protocol_cases);
    g_test_add_data_func("/discovery/copies", &disturbances[0], test_disturbed);
    g_test_add_data_func("/discovery/strays", &disturbances[1], test_disturbed);
    g_test_add_data_func("/discovery/other-hosts", &disturbances[2], test_disturbed);
    g_test_add_data_func("/discovery/translated", &disturbances[3], test_disturbed);
    g_test_add_data_func("/discovery/other-lookups", &disturbances[4], test_disturbed);
    g_test_add_func("/discovery/flood", test_a_flood_hides_no_failure);
    g_test_add_func("/discovery/cuts", test_a_cut_blames_no_healthy_target);
    return g_test_run();
}
