/* What happens when the system refuses more memory. */
#ifndef SYSTEM_OUT_OF_MEMORY_H
#define SYSTEM_OUT_OF_MEMORY_H

/* From now on the program then says so, and exits with `status`. */
void out_of_memory_catch(int status);

#endif
