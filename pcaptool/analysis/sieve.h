/* The part of the work on a batch that needs nothing from other batches, and so runs in parallel:
 * taking frames apart and walking UDP messages. For most packets it is all the work there is. */
#ifndef ANALYSIS_SIEVE_H
#define ANALYSIS_SIEVE_H

#include "analysis/examiner.h"
#include "packet/packet.h"

/* What the sieve leaves to be done in capture order. */
typedef struct {
    packet_kind kind;
    union {
        observation seen; /* of a datagram */
        struct {          /* a segment or a fragment */
            packet found;
            stamp stamp;
        };
    };
} event;

typedef struct {
    examiner desk;
    const port_set *ports;
    event *events;
    size_t count;
    size_t room;
} sieve;

void sieve_init(sieve *mesh, const interest *wanted, const port_set *ports);

/* Adds its counts to `total` and releases it. */
void sieve_finish(sieve *mesh, census *total);

/* Forgets the events so far. */
void sieve_reset(sieve *mesh);

/* The events borrow the batch's bytes. */
void sieve_batch(sieve *mesh, const batch *frames);

/* Sifts one packet that has been taken apart already. It yields one event at most. */
void sieve_packet(sieve *mesh, const packet *found, packet_kind kind, stamp when);

#endif
