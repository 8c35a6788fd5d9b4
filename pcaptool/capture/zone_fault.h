/* What only the zone file shows to be wrong with a record. A bit for each travels in its frame. */
#ifndef CAPTURE_ZONE_FAULT_H
#define CAPTURE_ZONE_FAULT_H

typedef enum {
    ZONE_OUTSIDE,
    ZONE_BESIDE_CNAME,
    ZONE_OTHER_CLASS,
    ZONE_HIDDEN,
    ZONE_INDENTATION,
    ZONE_ODD_BLANK,
    ZONE_STRAY_QUOTES,
    ZONE_BARE_TARGET,
    ZONE_NO_TTL,
    ZONE_UNSIGNED,
    ZONE_TARGET_MISSING,
    ZONE_TOO_LARGE,
    ZONE_FAULT_COUNT,
} zone_fault;

#endif
