"""Captures that try to exhaust a table or to make a walk slow. Each takes a count of things."""
from struct import pack

from packets import (CLIENT, SERVER, SYN, URI, fragment, ipv4, query, response, tcp, to_client,
                     to_server, udp, uri)


def from_each_host(packet, count):
    return (packet[:12] + pack("!I", 0x0a000000 + host) + packet[16:] for host in range(count))


def half_open_streams(count):
    """Each has sent the first bytes of a message."""
    return from_each_host(ipv4(tcp(b"\xff\xff" + bytes(40), 0, SYN, 40000, 53), 6, CLIENT, SERVER),
                          count)


def lone_fragments(count):
    return from_each_host(fragment(4, bytes(2000), 0, 200), count)


def distinct_names(count):
    """Each is asked for, and answered with a record of its own."""
    owner = "_ftp._tcp.00000000.example."
    exchange = to_server(query(owner=owner)), to_client(response(uri("a:b", owner), owner=owner))
    return (packet.replace(b"00000000", b"%08d" % number)
            for number in range(count) for packet in exchange)


def compression_chains(count):
    """Full messages, in which every owner is 127 labels that are reached by 127 pointers."""
    chain, last = b"", 12
    for _ in range(126):
        link = b"\1a" + pack("!H", 0xc000 | last)
        last = 12 + len(b"\1a\0") + 4 + 11 + len(chain)
        chain += link
    holder = b"\0" + pack("!HHIH", 10, 1, 0, len(chain)) + chain
    record = pack("!HHHIH", 0xc000 | last, URI, 1, 0, 7) + b"\0\0\0\0a:b"
    return [to_client(response(holder, *[record] * 3400, owner="a."))] * count


def open_discoveries(count):
    """Each client has its targets, and has not yet tried one."""
    owner = "_kerberos.example."
    reply = to_client(response(uri("krb5srv::tcp:kdc.example.", owner), owner=owner))
    return (reply[:16] + pack("!I", 0x0a000000 + host) + reply[20:] for host in range(count))


def connections_after_one_answer(count):
    """SYNs, from every port of the client in turn."""
    yield to_client(response(uri("ftp://192.0.2.88/")))
    syn = ipv4(tcp(b"", 0, SYN, 0, 21), 6, CLIENT, "192.0.2.88")
    yield from (syn[:20] + pack("!H", 1024 + number % 60000) + syn[22:] for number in range(count))


def kerberos_requests(count):
    """Each is the start of an AS-REQ, from another address, and gets no reply."""
    return from_each_host(ipv4(udp(b"\x6a\x10\x30\x0e" + bytes(14), 40000, 88), 17, CLIENT, SERVER),
                          count)


# Each with its count, and the key of the statistics that must grow by so much for each thing.
FLOODS = [(half_open_streams, 1_000_000, "packets", 1), (lone_fragments, 1_000_000, "packets", 1),
          (distinct_names, 5_000_000, "records", 1), (compression_chains, 1000, "records", 3400)]
# Each with its count, and the discoveries that `trace` must tell of.
TRACED_FLOODS = [(open_discoveries, 1_000_000, "1,000,000 discoveries"),
                 (connections_after_one_answer, 1_000_000, "1 discovery"),
                 (kerberos_requests, 1_000_000, "1,000,000 Kerberos requests")]
