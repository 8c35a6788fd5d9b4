/* What the tracer has found, by the frame that it concerns. Wireshark and the tracer each define
 * `address`, so this header includes neither. Frames are counted here, from 1. */
#ifndef WIRESHARK_NOTEBOOK_H
#define WIRESHARK_NOTEBOOK_H

#include <glib.h>
#include <uridoa/finding.h>

typedef struct {
    uridoa_finding code;
    char *message;
    char *remedy;
} noted_finding;

typedef struct {
    const char *verdict;
    uridoa_finding_set findings;
} noted_ending;

typedef struct {
    uint32_t answer_frame; /* 0 if no attempt begins in the frame */
    uint32_t earlier;      /* the frame of the attempt before it with the same ports, or 0 */
    char *rdata;           /* "" for an SRV record */
    char *host;
    char *outcome; /* NULL until its login has ended */
    uint16_t priority;
    bool presumed;
} noted_attempt;

/* An array is NULL while it is empty. */
typedef struct {
    uint32_t frame;
    const char *verdict; /* NULL unless a discovery has something to show here */
    noted_attempt attempt;
    GArray *findings; /* of noted_finding */
    GArray *uses;     /* on an answer: the frames where attempts on its targets begin */
    GArray *endings;  /* of the discoveries that begin here */
    size_t size;
} frame_notes;

typedef struct notebook notebook;

notebook *notebook_new(void);
void notebook_free(notebook *book);

void notebook_add_dns_port(notebook *book, uint16_t port);

typedef struct {
    uint32_t frame;
    uint32_t link_type;
    uint64_t time; /* in nanoseconds */
    const uint8_t *bytes;
    uint32_t captured;
    uint32_t length;
} captured_frame;

/* Returns the endings that this frame has made known, as noted_ending. They last until the next. */
const GArray *notebook_take(notebook *book, const captured_frame *taken);

/* Ends the discoveries that are still open. After that it takes no more frames. */
void notebook_finish(notebook *book);
bool notebook_is_finished(const notebook *book);

/* NULL if there are none. */
frame_notes *notebook_find(const notebook *book, uint32_t number);

/* Memory is bounded, so the oldest notes may be gone. True if this frame's may be among them. */
bool notebook_has_forgotten(const notebook *book, uint32_t number);

#endif
