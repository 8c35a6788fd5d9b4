/* Texts, and the records that they hold. What a zone means is from RFC 1035, section 5, and RFC
 * 2308, section 4; which records it refuses is from named-checkzone. */
#include "base/counter.h"
#include "capture/zone_fault.h"
#include "support.h"
#include "text/text_reader.h"

#define HEAD "$ORIGIN example.\n$TTL 60\n@ SOA ns.other. admin 1 2 3 4 5\n@ NS ns.other.\n"
#define DATA " URI 1 2 \"a:b\"\n"
#define RRSIG(type) " RRSIG " type " 15 2 60 20300101000000 20200101000000 1 example. AAAA\n"

/* Each record is OWNER TTL and its faults. A text that fails ends with "error". */
static const struct {
    const char *title;
    const char *text;
    const char *records;
} texts[] = {
    {"default-ttl", HEAD "a" DATA, "a.example. 60;"},
    {"own-ttl-is-no-default", HEAD "a 1h" DATA "b" DATA, "a.example. 3600;b.example. 60;"},
    {"last-ttl-without-default", "$ORIGIN example.\na 7" DATA "b" DATA,
     "a.example. 7;b.example. 7;"},
    {"soa-minimum", "$ORIGIN example.\n@ SOA ns admin 1 2 3 4 5\n@ NS ns.other.\na" DATA,
     "a.example. 5;"},
    {"one-ttl-a-set", HEAD "a 7" DATA "a 9 URI 2 2 \"a:b\"\n", "a.example. 7;a.example. 7;"},
    {"owner-repeats", HEAD "a TXT x\n" DATA, "a.example. 60;"},
    {"origin-is-relative", HEAD "$ORIGIN sub\na" DATA, "a.sub.example. 60;"},
    {"parentheses", HEAD "a URI ( 1 ; one\n 2\n \"a:b\" )\nb" DATA, "a.example. 60;b.example. 60;"},
    {"generate", HEAD "$GENERATE 1-3/2 h$ URI \"1 2 \\\"a:$\\\"\"\n",
     "h1.example. 60;h3.example. 60;"},
    {"generate-hex", HEAD "$GENERATE 171-171 ${0,3,x}.${0,0,X} URI \"1 2 \\\"a:b\\\"\"\n",
     "0ab.AB.example. 60;"},
    {"generate-stops-at-a-fault",
     HEAD "$GENERATE 65535-65537 h URI \"$ 2 \\\"a:b\\\"\"\n$GENERATE 1-99999999 t$ TXT x\n",
     "h.example. 60;error"},
    {"same-serial-is-the-same-zone", HEAD "a" DATA HEAD "a CNAME b\n", "a.example. 60 cname;"},
    {"added-after-a-transfer", HEAD "@ SOA ns.other. admin 1 2 3 4 5\na.other." DATA,
     "a.other. 60 outside;"},
    {"outside", HEAD "a.other." DATA, "a.other. 60 outside;"},
    {"beside-cname", HEAD "a" DATA "A CNAME b\n", "a.example. 60 cname;"},
    {"other-class", HEAD "a CH" DATA, "a.example. 60 class;"},
    {"delegated", HEAD "s NS ns.other.\ns" DATA "a.s" DATA "@" DATA,
     "s.example. 60 hidden;a.s.example. 60 hidden;example. 60;"},
    {"below-dname", HEAD "s DNAME other.\ns" DATA "a.s" DATA,
     "s.example. 60;a.s.example. 60 hidden;"},
    {"bare-target", HEAD "a URI 1 2 a:b\n", "a.example. 60 bare;"},
    {"unsigned", HEAD "@" RRSIG("SOA") "a" DATA "b" DATA "b" RRSIG("URI"),
     "a.example. 60 unsigned;b.example. 60;"},
    {"bad-line", HEAD "a URI 1\nb" DATA, "b.example. 60;error"},
    {"dig", ";; ANSWER SECTION:\na.example. 5 IN" DATA, "a.example. 5;"},
    {"host", "a.example has URI record 1 2 \"a:b\"\n", "a.example. 0;"},
    {"host-from-a-page", "a.example\u00a0has\u00a0URI\u202frecord\u00a01 2 \"a:b\"\n",
     "a.example. 0;"},
    {"no-dns", "Dear all,\n", "error"},
};

static void describe(GString *found, const text_item *item)
{
    static const char *const faults[ZONE_FAULT_COUNT] = {
        "outside", "cname",  "class", "hidden", "indentation",
        "blank",   "quotes", "bare",  "no-ttl", "unsigned"};
    char owner[URIDOA_NAME_TEXT_SIZE];
    g_string_append_printf(found, "%s %u", uridoa_name_format(&item->owner, owner), item->rr.ttl);
    for (unsigned fault = 0; fault < ZONE_FAULT_COUNT; fault++) {
        if ((item->faults >> fault & 1) != 0) {
            g_string_append_printf(found, " %s", faults[fault]);
        }
    }
    g_string_append_c(found, ';');
}

static void test_text(const void *index)
{
    size_t at = GPOINTER_TO_SIZE(index);
    const text_options options = {.with_dnssec = true};
    g_autoptr(GString) found = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    text_reader *reader = text_reader_new(NULL, NULL, texts[at].text, &options);
    for (text_item item; text_reader_next(reader, &item);) {
        if (type_is_ours(item.rr.type)) {
            describe(found, &item);
        }
    }
    g_string_append(found, text_reader_succeeded(reader, &error) ? "" : "error");
    g_assert_cmpstr(found->str, ==, texts[at].records);
    g_assert_cmpuint(text_reader_counts(reader)[DROPPED_TRANSFERS], ==, 0);
    text_reader_free(reader);
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    return RUN_ROWS("/text/", texts, test_text);
}
