/* The one file that is written under a temporary name, and must not outlive the program. */
#ifndef SYSTEM_TEMPORARY_FILE_H
#define SYSTEM_TEMPORARY_FILE_H

/* Creates the file for writing, and returns its descriptor, or -1 with errno set. `name` ends in
 * XXXXXX, which is replaced, and is borrowed until temporary_file_forget(). From the moment that
 * the file exists, a signal that ends the program removes it. No other thread may be running. */
int temporary_file_create(char *name);

/* Says that the file has been renamed, and is no longer temporary. */
void temporary_file_forget(void);

/* Removes the file, if there is one. A signal handler may call this. */
void temporary_file_remove(void);

#endif
