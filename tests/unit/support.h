/* What the unit tests share. */
#ifndef UNIT_SUPPORT_H
#define UNIT_SUPPORT_H

#include <glib.h>
#include <string.h>
#include <uridoa/uridoa.h>

/* A string literal as a pointer and a length, with any NULs that it has. */
#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1

enum { SEED = 7553, RANDOM_ROUNDS = 20000 };

/* Runs `test` once for each row of a table, with the row's index as its data. `title` points to the
 * title of the first row, and the rows are `row_size` bytes apart. */
static inline int run_rows(const char *group, const char *const *title, size_t row_size,
                           size_t count, GTestDataFunc test)
{
    for (size_t at = 0; at < count; at++) {
        const char *const *own = (const void *)((const char *)title + at * row_size);
        g_autofree char *path = g_strconcat(group, *own, NULL);
        g_test_add_data_func(path, GSIZE_TO_POINTER(at), test);
    }
    return g_test_run();
}

#define RUN_ROWS(group, rows, test)                                                                \
    run_rows(group, &(rows)[0].title, sizeof(rows)[0], G_N_ELEMENTS(rows), test)

static inline uridoa_name name_of(const char *text)
{
    uridoa_name name;
    uridoa_error error;
    g_assert_true(uridoa_name_parse(&name, text, strlen(text), NULL, &error));
    return name;
}

static inline void assert_name(const uridoa_name *name, const char *wanted)
{
    char text[URIDOA_NAME_TEXT_SIZE];
    g_assert_cmpstr(uridoa_name_format(name, text), ==, wanted);
}

/* Decodes a zone-file line. The record is good until the next call. */
static inline void decode_line(uridoa_record *record, const char *line)
{
    static uridoa_zone_reader reader;
    uridoa_error error;
    uridoa_zone_open(&reader, line, strlen(line));
    if (!uridoa_zone_next(&reader, &error)) {
        g_error("%s: %s", line, error.message);
    }
    uridoa_record_decode_rdata(record, reader.type, reader.rdata, reader.rdata_length,
                               &reader.owner);
}

/* Half are bytes that some syntax gives a meaning. */
static inline uint8_t random_byte(GRand *random)
{
    static const char special[] = "\0\"\\.;()@$%?#/:= \n*";
    return g_rand_boolean(random)
               ? (uint8_t)special[g_rand_int_range(random, 0, sizeof special - 1)]
               : (uint8_t)g_rand_int(random);
}

static inline uridoa_name random_name(GRand *random)
{
    uridoa_name name = {0};
    for (int labels = g_rand_int_range(random, 0, 4); labels > 0; labels--) {
        uint8_t length = (uint8_t)g_rand_int_range(random, 1, URIDOA_LABEL_MAX + 1);
        name.wire[name.length++] = length;
        while (length-- > 0) {
            name.wire[name.length++] = random_byte(random);
        }
    }
    name.length++;
    return name;
}

#endif
