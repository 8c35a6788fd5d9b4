/* What GLib 2.66, as in Debian 11, lacks. CMake includes this in every source, if it is needed. */
#ifndef BASE_OLDER_GLIB_H
#define BASE_OLDER_GLIB_H

#include <glib.h>
#include <string.h>

static inline void *g_memdup2(const void *bytes, gsize size)
{
    return size > 0 ? memcpy(g_malloc(size), bytes, size) : NULL;
}

/* Only for a `limit` of 0, which replaces all. */
static inline void g_string_replace(GString *text, const char *old, const char *with, guint limit)
{
    g_assert(limit == 0);
    g_auto(GStrv) parts = g_strsplit(text->str, old, -1);
    g_autofree char *joined = g_strjoinv(with, parts);
    g_string_assign(text, joined);
}

typedef GPtrArray GStrvBuilder;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GStrvBuilder, g_ptr_array_unref)

static inline GStrvBuilder *g_strv_builder_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

static inline void g_strv_builder_add(GStrvBuilder *builder, const char *text)
{
    g_ptr_array_add(builder, g_strdup(text));
}

static inline GStrv g_strv_builder_end(GStrvBuilder *builder)
{
    g_ptr_array_add(builder, NULL);
    return (GStrv)g_ptr_array_steal(builder, NULL);
}

#endif
