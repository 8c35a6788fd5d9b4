#include "scene.h"

#include "stage.h"

/* Appends `text` once, or N times if it begins with "N*". There, each % becomes 1, 2 and so on. */
static void append_repeated(GPtrArray *texts, const char *text)
{
    char *rest = NULL;
    unsigned count = g_ascii_strtoull(text, &rest, 10);
    g_auto(GStrv) parts = g_strsplit(*rest == '*' ? rest + 1 : "", "%", 0);
    for (unsigned at = 1; *rest == '*' && at <= count; at++) {
        g_autofree char *number = g_strdup_printf("%u", at);
        g_ptr_array_add(texts, g_strjoinv(number, parts));
    }
    if (*rest != '*') {
        g_ptr_array_add(texts, g_strdup(text));
    }
}

static void take_repeated_line(scene *played, stage *now, const char *line)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    append_repeated(lines, line);
    for (guint at = 0; at < lines->len; at++) {
        g_auto(GStrv) written = g_strsplit(lines->pdata[at], " ", 0);
        g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
        for (char **word = written; *word != NULL; word++) {
            append_repeated(words, *word);
        }
        g_ptr_array_add(words, NULL);
        if (g_strcmp0(*written, "=>") == 0) {
            g_autofree char *wanted = g_strjoinv(" ", (char **)words->pdata + 1);
            g_string_append_printf(played->wanted, "%s\n", wanted);
        } else if (g_str_has_prefix(line, "says ") || g_str_has_prefix(line, "never says ")) {
            g_ptr_array_add(played->said, g_strdup(line));
        } else {
            stage_take_line(now, (char **)words->pdata);
        }
    }
}

static void clear_packet(void *item)
{
    g_byte_array_unref(((scene_packet *)item)->bytes);
}

static scene *scene_read(const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", 0);
    scene *played = g_new(scene, 1);
    *played =
        (scene){g_strdup(lines[0]), g_string_new(NULL), g_ptr_array_new_with_free_func(g_free),
                g_array_new(FALSE, FALSE, sizeof(scene_packet)), false};
    g_array_set_clear_func(played->packets, clear_packet);
    g_autofree stage *now = stage_new(played->packets);
    for (char **line = lines + 1; *line != NULL; line++) {
        g_strstrip(*line);
        take_repeated_line(played, now, *line);
    }
    played->is_flawed = stage_is_flawed(now);
    return played;
}

static void scene_free(void *item)
{
    scene *played = item;
    g_free(played->title);
    g_string_free(played->wanted, TRUE);
    g_ptr_array_unref(played->said);
    g_array_unref(played->packets);
    g_free(played);
}

static int compare_titles(const void *left, const void *right)
{
    return strcmp((*(scene *const *)left)->title, (*(scene *const *)right)->title);
}

GPtrArray *scenes_read(const char *folder)
{
    GPtrArray *scenes = g_ptr_array_new_with_free_func(scene_free);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; (name = g_dir_read_name(listing)) != NULL;) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        g_autofree char *text = NULL;
        if (g_str_has_suffix(name, ".txt") && g_file_get_contents(path, &text, NULL, NULL)) {
            g_auto(GStrv) paragraphs = g_strsplit(g_strstrip(text), "\n\n", 0);
            for (char **each = paragraphs; *each != NULL; each++) {
                g_ptr_array_add(scenes, scene_read(*each));
            }
        }
    }
    g_ptr_array_sort(scenes, compare_titles);
    return scenes;
}
