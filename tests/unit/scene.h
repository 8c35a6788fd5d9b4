/* A scene is a few lines that say what a client sent and got. scenes/README.md has the words. */
#ifndef UNIT_SCENE_H
#define UNIT_SCENE_H

#include "base/address.h"
#include "base/stamp.h"
#include "packet/packet.h"

typedef struct {
    uint64_t time;
    GByteArray *bytes; /* an IP packet */
    bool is_dns;
    flow_tuple tuple;
    uint8_t link_host; /* the last byte of its sender's Ethernet address; 0 for none */
    packet_direction direction;
} scene_packet;

typedef struct {
    char *title;
    GString *wanted; /* its lines that begin with "=> ", without that */
    GPtrArray *said; /* its lines that begin with "says " or "never says " */
    GArray *packets;
    bool is_flawed; /* a packet is lost, or stands too early */
} scene;

/* Reads the scenes of all files in the folder, and sorts them by their titles. */
GPtrArray *scenes_read(const char *folder);

static inline const scene_packet *scene_packet_at(const GArray *packets, size_t index)
{
    return &g_array_index(packets, scene_packet, index);
}

#endif
