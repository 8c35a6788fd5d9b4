/* Bytes and names at the edges of what the tracer reads of TLS, Kerberos and service names. */
#ifndef UNIT_PROTOCOL_CASES_H
#define UNIT_PROTOCOL_CASES_H

void test_protocol_cases(void);

#endif
