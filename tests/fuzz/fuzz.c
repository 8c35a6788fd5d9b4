#include "fuzz.h"

#include "cursor.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

/* Each input makes the tables anew, and the kernel would clear a huge page for every one. */
__attribute__((constructor)) static void refuse_huge_pages(void)
{
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
}

void ignore_wide_comparison(void)
{
}

static void check_text(const char *text)
{
    g_assert_true(g_utf8_validate(text, -1, NULL));
    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        g_assert_false(g_unichar_iscntrl(g_utf8_get_char(text)));
    }
}

static void check_field(const uridoa_field *field, void *size)
{
    g_assert_cmpuint(range_end(field->range), <=, *(const size_t *)size);
    if (uridoa_field_describe(field->id)->kind == URIDOA_VALUE_TEXT) {
        check_text(field->text);
    }
}

void check_record(const uridoa_record *record, size_t size)
{
    uridoa_record_fields(record, NULL, check_field, &size);
    uridoa_finding_set findings = uridoa_record_findings(record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        g_assert_cmpuint(range_end(uridoa_record_culprit(record, finding)), <=, size);
    }
    if (uridoa_record_has_object(record)) {
        g_autofree char *name = uridoa_object_file_name(record);
        g_assert_true(name[0] != '.' && name[0] != '-' &&
                      name[strspn(name, G_CSET_a_2_z G_CSET_DIGITS "-_.")] == '\0');
    }

    static uint8_t rdata[URIDOA_RDATA_MAX];
    uint16_t length = 0;
    uridoa_error error;
    g_autofree char *text = uridoa_record_format(record);
    g_assert_true(uridoa_rdata_parse(record->rr.type, text, strlen(text), rdata, &length, &error));
    if (record->rr.type != URIDOA_TYPE_NAPTR) { /* whose replacement may have been compressed */
        g_assert_cmpmem(rdata, length, record->bytes + record->rr.rdata.offset,
                        record->rr.rdata.length);
    }
}

void check_members(const uridoa_message *message, const uridoa_member *members)
{
    for (size_t at = 0; at < message->our_records; at++) {
        uridoa_record record;
        uridoa_member_decode(&record, message, &members[at]);
        check_record(&record, message->end);
    }
}

char *memory_file(const uint8_t *data, size_t size)
{
    static int file = -1;
    static char path[sizeof "/proc/self/fd/2147483647"];
    if (file < 0) {
        file = memfd_create("input", 0);
        g_snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    g_assert_true(ftruncate(file, 0) == 0 && pwrite(file, data, size, 0) == (ssize_t)size);
    return path;
}

void discard_output(void)
{
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    close(nowhere);
}
