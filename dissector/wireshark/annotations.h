/* What the tracer has found, by the frame that it concerns. Wireshark and the tracer each define
 * `address`, so this header includes neither. Frames are counted here, from 1. */
#ifndef WIRESHARK_ANNOTATIONS_H
#define WIRESHARK_ANNOTATIONS_H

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
    uint32_t discovery_frame; /* where the discovery that took this packet began; 0 for none */
    uint32_t login_frame;     /* where a discovery begins: where its login did */
    uint32_t login_number;    /* where a login begins */
    bool is_told;             /* on a login's first frame: true once `login_findings` is final */
    uridoa_finding_set login_findings;
    GArray *marks;    /* of noted_finding: what this packet showed, as far as was known by then */
    GArray *marked;   /* where a discovery begins: its findings so far, by code and frame */
    GArray *findings; /* of noted_finding, once the login has been judged */
    GArray *uses;     /* on an answer: the frames where attempts on its targets begin */
    GArray *endings;  /* of the discoveries that begin here */
    size_t size;
} frame_notes;

typedef struct annotations annotations;

annotations *annotations_new(void);
void annotations_free(annotations *annotated);

typedef struct {
    uint32_t frame;
    uint32_t link_type;
    uint64_t time; /* in nanoseconds */
    const uint8_t *bytes;
    uint32_t captured;
    uint32_t length;
    bool has_dns; /* says Wireshark */
} captured_frame;

/* Returns the endings that this frame has made known, as noted_ending. They last until the next. */
const GArray *annotations_take(annotations *annotated, const captured_frame *taken);

/* Judges the discoveries that are still open as if the capture ended here. Those notes last until
 * the next frame is taken. Wireshark tells of no end after a redissection, nor in a live capture.
 */
void annotations_look_back(annotations *annotated);

/* Ends the discoveries that are still open. After that it takes no more frames. */
void annotations_finish(annotations *annotated);
bool annotations_is_finished(const annotations *annotated);

/* NULL if there are none. */
frame_notes *annotations_find(const annotations *annotated, uint32_t number);

/* The notes on the first packet of the login that a packet is of, or NULL. */
const frame_notes *annotations_find_login(const annotations *annotated, const frame_notes *notes);

/* Memory is bounded, so the oldest notes may be gone. True if this frame's may be among them. */
bool annotations_has_forgotten(const annotations *annotated, uint32_t number);

#endif
