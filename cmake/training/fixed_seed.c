/* Takes the place of GLib's function in the training run only. With the same hashes on each run,
 * the counts are the same, and so is the program that is built from them. */
#include <glib.h>

guint32 g_random_int(void)
{
    return 1;
}
