/* Responses in their order, and what a client would then find at _ftp._tcp.example. The rules are
 * from RFC 7553, section 4, and RFC 2181, sections 5.4.1 and 9. */
#include "client/resolution.h"
#include "wire.h"

#define NAME "_ftp._tcp.example."

enum { RESPONSES_MOST = 3, RECORDS_MOST = 3 };
enum { GOOD = 0x8180, SERVFAIL = 0x8182, NXDOMAIN = 0x8183, TRUNCATED = 0x8380 };

/* A record is a URI's RDATA, or > and the name that the question is an alias of. */
typedef struct {
    const char *name;
    uint16_t flags;
    const char *records[RECORDS_MOST];
} response;

static const struct {
    const char *title;
    response responses[RESPONSES_MOST];
    const char *found;
} scenes[] = {
    {"nothing", {{"_ftp._tcp.other.", GOOD, {"1 1 \"ftp://a/\""}}}, "not seen"},
    {"by-priority",
     {{NAME, GOOD, {"2 9 \"ftp://a/\"", "1 1 \"ftp://b/\""}}},
     "found ftp://b/ ftp://a/"},
    {"unusable-left-out", {{NAME, GOOD, {"1 1 \"a b\"", "2 1 \"ftp://b/\""}}}, "found ftp://b/"},
    {"any-case", {{"_FTP._tcp.Example.", GOOD, {"1 1 \"ftp://a/\""}}}, "found ftp://a/"},
    {"no-name", {{NAME, NXDOMAIN, {0}}}, "negative"},
    {"error-says-nothing", {{NAME, SERVFAIL, {0}}}, "not seen"},
    {"truncated-is-thrown-away", {{NAME, TRUNCATED, {"1 1 \"ftp://a/\""}}}, "not seen"},
    {"error-keeps-the-answer",
     {{NAME, GOOD, {"1 1 \"ftp://a/\""}}, {NAME, SERVFAIL, {0}}},
     "found ftp://a/"},
    {"latest-wins",
     {{NAME, GOOD, {"1 1 \"ftp://a/\""}}, {NAME, GOOD, {"1 1 \"ftp://b/\""}}},
     "found changed ftp://b/"},
    {"removed", {{NAME, GOOD, {"1 1 \"ftp://a/\""}}, {NAME, NXDOMAIN, {0}}}, "negative changed"},
    {"alias",
     {{NAME, GOOD, {">b.example."}}, {"b.example.", GOOD, {"1 1 \"ftp://b/\""}}},
     "found ftp://b/"},
    {"loop", {{NAME, GOOD, {">b.example."}}, {"b.example.", GOOD, {">" NAME}}}, "not seen looped"},
};

static GByteArray *build(const response *given)
{
    static uint8_t rdata[URIDOA_RDATA_MAX];
    GByteArray *message = message_new(1, given->flags, given->name, URIDOA_TYPE_URI);
    for (size_t at = 0; at < RECORDS_MOST && given->records[at] != NULL; at++) {
        const char *text = given->records[at];
        uint16_t size = 0;
        uridoa_error error;
        if (*text == '>') {
            uridoa_name alias = name_of(text + 1);
            message_add(message, URIDOA_ANSWER, given->name, URIDOA_TYPE_CNAME, 60, alias.wire,
                        alias.length);
            continue;
        }
        g_assert_true(
            uridoa_rdata_parse(URIDOA_TYPE_URI, text, strlen(text), rdata, &size, &error));
        message_add(message, URIDOA_ANSWER, given->name, URIDOA_TYPE_URI, 60, rdata, size);
    }
    return message;
}

static void play(const response *responses, answer_cache *cache, traffic_counts *traffic)
{
    message_filter filter = {.wanted = &(filter_options){.with_aliases = true}, .traffic = traffic};
    for (size_t at = 0; at < RESPONSES_MOST && responses[at].name != NULL; at++) {
        g_autoptr(GByteArray) message = build(&responses[at]);
        const payload bytes = {message->data, message->len, message->len, false};
        observation observed = {
            .tuple = {.source = address_of("192.0.2.53"), .source_port = PORT_DNS},
            .stamp = {at + 1, (at + 1) * SECOND}};
        g_assert_true(message_filter_screen(&filter, &bytes, false, &observed) &&
                      message_filter_observe(&filter, &bytes, &observed));
        answer_cache_observe(&observed, cache);
    }
    answer_cache_close(cache);
    scratch_clear(&filter.memory);
}

static char *describe(const resolution *result)
{
    static const char *const verdicts[] = {"not seen", "negative", "found"};
    GString *text = g_string_new(verdicts[result->verdict]);
    g_string_append(text, result->changed ? " changed" : "");
    g_string_append(text, result->looped ? " looped" : "");
    for (guint at = 0; at < result->candidates->len; at++) {
        const uridoa_record *record = &((const candidate *)result->candidates->pdata[at])->record;
        g_string_append_printf(text, " %.*s", (int)record->uri.target.whole.length,
                               (const char *)record->bytes + record->uri.target.whole.offset);
    }
    return g_string_free(text, FALSE);
}

static void test_scene(const void *index)
{
    static const set_pattern anywhere;
    size_t at = GPOINTER_TO_SIZE(index);
    g_autoptr(traffic_counts) traffic = traffic_counts_new();
    key_store *keys = key_store_new();
    origins *inputs = origins_new(false);
    answer_cache *cache = answer_cache_new(URIDOA_CLASS_IN, &anywhere, keys, traffic);
    play(scenes[at].responses, cache, traffic);

    resolution result;
    resolution_init(&result, cache, &(goal){name_of(NAME), URIDOA_TYPE_URI, URIDOA_CLASS_IN, false},
                    inputs);
    g_autofree char *found = describe(&result);
    g_assert_cmpstr(found, ==, scenes[at].found);
    resolution_clear(&result);
    answer_cache_free(cache);
    origins_free(inputs);
    key_store_free(keys);
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    return RUN_ROWS("/client/", scenes, test_scene);
}
