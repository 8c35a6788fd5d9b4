#include "report/extract.h"

#include "output/json.h"
#include "output/output.h"
#include "system/complain.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAMES_TRIED_MOST = 1000 };

typedef struct {
    int descriptor;
    const char *path;
    origins *inputs;
    bool failed;
} destination;

int extract_open_folder(const char *path)
{
    int folder =
        g_mkdir_with_parents(path, 0777) == 0 ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder < 0) {
        complain("%s: %s", path, g_strerror(errno));
    }
    return folder;
}

/* True if `name` is a plain file with just these bytes, as after an earlier run. */
static bool is_there_already(const destination *folder, const char *name, const void *bytes,
                             size_t size)
{
    int file = openat(folder->descriptor, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    struct stat status;
    g_autofree uint8_t *contents = g_malloc(size + 1);
    bool same = fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
                read(file, contents, size + 1) == (ssize_t)size &&
                memcmp(contents, bytes, size) == 0;
    close(file);
    return same;
}

/* Returns 0, or an errno value and leaves no file. Never opens anything that exists. */
static int create(const destination *folder, const char *name, const uint8_t *bytes, size_t size)
{
    int file = openat(folder->descriptor, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) {
        return errno;
    }
    int error = 0;
    for (size_t done = 0; done < size && error == 0;) {
        ssize_t written = write(file, bytes + done, size - done);
        error = written < 0 ? errno : 0;
        done += (size_t)MAX(written, 0);
    }
    if (close(file) != 0 && error == 0) {
        error = errno;
    }
    if (error != 0) {
        unlinkat(folder->descriptor, name, 0);
    }
    return error;
}

/* Saves the bytes as `wanted`, or with a number before its ending if another file has that name.
 * Returns the name, or NULL. After one failure it tries no more. */
static char *save(destination *folder, const char *wanted, const void *bytes, size_t size)
{
    const char *ending = strrchr(wanted, '.');
    for (int number = 1; !folder->failed; number++) {
        g_autofree char *name = number == 1 ? g_strdup(wanted)
                                            : g_strdup_printf("%.*s-%d%s", (int)(ending - wanted),
                                                              wanted, number, ending);
        g_autofree char *path = g_build_filename(folder->path, name, NULL);
        int error = create(folder, name, bytes, size);
        if (error == 0 || (error == EEXIST && is_there_already(folder, name, bytes, size))) {
            g_autofree char *shown = uridoa_text_escape((const uint8_t *)path, strlen(path));
            put_format("%s\n", shown);
            return g_steal_pointer(&name);
        }
        if (error != EEXIST || number == NAMES_TRIED_MOST) {
            complain("%s: %s", path, g_strerror(error));
            folder->failed = true;
        }
    }
    return NULL;
}

/* The manifest's list for a record. */
static const char *list_of(const uridoa_record *record)
{
    if (record->doa.location == URIDOA_DOA_LOCAL) {
        return "objects";
    }
    return record->doa.location == URIDOA_DOA_URI || record->doa.location == URIDOA_DOA_HANDLE
               ? "references"
               : "opaque";
}

static json_t *extract_record(destination *folder, const uridoa_record *record,
                              const distinct_record *entry)
{
    const uint8_t *data = record->bytes + record->doa.data.offset;
    size_t size = record->doa.data.length;
    json_t *item = json_record(record, NULL);
    json_object_set_new(item, "count", json_count(entry->total.count));
    json_object_set_new(item, "first_frame", json_count(entry->total.first_frame));
    origin place = origins_find(folder->inputs, entry->total.first_frame);
    json_object_set_new(item, "capture", json_string(place.file)); /* "file" is the object's */
    json_object_set_new(item, "file_frame", json_count(place.number));
    json_object_set_new(item, "size", json_count(size));
    json_object_set_new(
        item, "sha256",
        json_take_string(g_compute_checksum_for_data(G_CHECKSUM_SHA256, data, size)));
    if (uridoa_record_has_object(record)) {
        g_autofree char *name = uridoa_object_file_name(record);
        json_object_set_new(item, "file", json_take_string(save(folder, name, data, size)));
        json_object_del(item, uridoa_field_describe(URIDOA_FIELD_RDATA)->key); /* the file has it */
        json_object_del(item, uridoa_field_describe(URIDOA_FIELD_DATA_TEXT)->key);
    } else if (record->doa.location == URIDOA_DOA_LOCAL) {
        json_object_set_new(item, "file", json_null());
    }
    return item;
}

bool extract_objects(const record_table *known, int folder, const char *path, origins *inputs,
                     size_t *listed)
{
    destination target = {folder, path, inputs, false};
    g_autoptr(json_t) manifest =
        json_pack("{si sb s[] s[] s[]}", "schema", JSON_SCHEMA, "complete",
                  traffic_counts_is_complete(known->traffic), "objects", "references", "opaque");
    for (size_t at = 0; at < table_count(&known->records); at++) {
        const distinct_record *entry = table_at(&known->records, at);
        uridoa_record record;
        record_table_decode(known, entry, &record);
        if (record.rr.type == URIDOA_TYPE_DOA && record.readable &&
            !record_table_is_deleted(entry)) {
            json_array_append_new(json_object_get(manifest, list_of(&record)),
                                  extract_record(&target, &record, entry));
            ++*listed;
        }
    }
    g_autofree char *document = json_dumps(manifest, JSON_INDENT(2));
    g_autofree char *text = g_strconcat(document, "\n", NULL);
    g_free(save(&target, "manifest.json", text, strlen(text)));
    return !target.failed;
}
