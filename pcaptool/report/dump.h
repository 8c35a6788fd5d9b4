/* One line for a message, in tcpdump's manner. */
#ifndef REPORT_DUMP_H
#define REPORT_DUMP_H

#include "report/rendered.h"

/* The record table must have observed the message. */
void dump_put(const observation *observed, rendered *cache);

#endif
