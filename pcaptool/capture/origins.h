/* Frame numbers run on through all inputs. This tells the file, and the place in it, of each. */
#ifndef CAPTURE_ORIGINS_H
#define CAPTURE_ORIGINS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *file; /* as it was named, as safe text; good as long as the origins are */
    uint64_t number;  /* of the frame as Wireshark counts, or of the line */
    bool is_line;
} origin;

/* One thread may add to it while others read. */
typedef struct origins origins;

/* `several` is true if the user named more than one input. */
origins *origins_new(bool several);
void origins_free(origins *inputs);

/* From `frame` on, numbers count up from that of `start`, whose file name is made safe here. */
void origins_add(origins *inputs, uint64_t frame, origin start);

/* Its file is "" for a frame that no input has. */
origin origins_find(origins *inputs, uint64_t frame);

/* True if a frame's number alone does not say where it is. */
bool origins_are_several(const origins *inputs);

/* "frame 8"; with several inputs "b.pcap, frame 8"; and for text "example.zone, line 6". */
char *origins_say(origins *inputs, uint64_t frame);

#endif
