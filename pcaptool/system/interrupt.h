/* A signal ends an input that has no end of its own, so that the results are still printed. */
#ifndef SYSTEM_INTERRUPT_H
#define SYSTEM_INTERRUPT_H

#include <stdbool.h>

/* From now on SIGINT, SIGTERM and SIGHUP are only noted. One that comes over a second after the
 * first ends the program. */
void interrupt_catch(void);

/* Makes every wait end at once. */
void interrupt_now(void);

bool interrupt_seen(void);

/* Waits until `descriptor` can be read. After a signal, the program that writes to a pipe has one
 * more second to send what it had buffered. Returns false once that second is over. */
bool interrupt_wait(int descriptor);

/* Waits for a tenth of a second at most. Returns false if `descriptor` cannot be read yet. */
bool interrupt_wait_briefly(int descriptor);

#endif
