/* Puts capture files in the order of their times. A shell sorts them by name, which for the files
 * of tcpdump -C is another order. */
#ifndef CAPTURE_FILE_ORDER_H
#define CAPTURE_FILE_ORDER_H

#include <stdbool.h>

/* True for standard input, a pipe or a device, which can be read only once. */
bool file_is_stream(const char *path);

/* Sorts a list that ends with NULL by the time of each file's first packet. A file without one
 * stays behind the file that was named before it. If any input is a pipe, nothing moves. */
void file_order_sort(char **paths);

#endif
