/* Record types that are handled alike. */
#ifndef BASE_RECORD_TYPES_H
#define BASE_RECORD_TYPES_H

#include <uridoa/registry.h>

static inline bool type_is_ours(uint16_t type)
{
    return type == URIDOA_TYPE_URI || type == URIDOA_TYPE_DOA || type == URIDOA_TYPE_NAPTR;
}

static inline bool type_is_of_keys(uint16_t type)
{
    return type == URIDOA_TYPE_DNSKEY || type == URIDOA_TYPE_DS;
}

#endif
