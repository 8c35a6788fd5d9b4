#ifndef CLI_VERSION_H
#define CLI_VERSION_H

/* Puts our version, and those of the libraries in use. */
void version_put(void);

#endif
