/* $INCLUDE FILE [ORIGIN]. A zone may come from anyone, so it reaches only beneath its own folder
 * and those that the user allows. */
#ifndef TEXT_LINES_INCLUDE_H
#define TEXT_LINES_INCLUDE_H

#include "capture/source.h"

#include <uridoa/name.h>

/* Opens the file that follows the directive's name, in the zone that was named `zone_path`. Gives
 * its path, which the caller releases, and changes `origin` if the directive names one. `allowed`
 * may be NULL. */
source *include_open(const char *zone_path, char *const *allowed, const char *arguments,
                     char **path, uridoa_name *origin, GError **error);

#endif
