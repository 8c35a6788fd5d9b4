/* Ctrl-C ends an input that has no end of its own, so that the results are still printed. */
#ifndef SYSTEM_INTERRUPT_H
#define SYSTEM_INTERRUPT_H

#include <stdbool.h>

/* From now on the first SIGINT or SIGTERM is noted, and a second ends the program. */
void interrupt_catch(void);

/* Makes every wait end, as a signal would. */
void interrupt_now(void);

bool interrupt_seen(void);

/* Waits until `descriptor` can be read. False if an interrupt came first. */
bool interrupt_wait(int descriptor);

/* The same for a tenth of a second at most. False if it cannot be read yet. */
bool interrupt_wait_briefly(int descriptor);

#endif
