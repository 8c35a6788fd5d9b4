/* Wireshark's link type for a message without its packet. */
#ifndef PACKET_EXPORTED_PDU_H
#define PACKET_EXPORTED_PDU_H

enum { LINKTYPE_EXPORTED_PDU = 252 };

/* The tags of the options before the message (Wireshark's exported_pdu_tlvs.h). */
enum {
    PDU_END = 0,
    PDU_DISSECTOR = 12,
    PDU_DISSECTOR_TABLE = 14,
    PDU_IPV4_SOURCE = 20,
    PDU_IPV4_DESTINATION = 21,
    PDU_IPV6_SOURCE = 22,
    PDU_IPV6_DESTINATION = 23,
    PDU_PORT_TYPE = 24,
    PDU_SOURCE_PORT = 25,
    PDU_DESTINATION_PORT = 26,
    PDU_ASKED_AT = 0x7501,  /* our own: the time of a response's query, in nanoseconds */
    PDU_LOG_KINDS = 0x7502, /* our own: as in a tuple */
};
enum { PDU_PORT_TCP = 2, PDU_PORT_UDP = 3 };

#endif
