"""Builds DNS messages, packets and capture files, field by field from their specifications."""
import ipaddress
from struct import pack

import dns.name

A, CNAME, SOA, AAAA, SRV, NAPTR, IXFR, AXFR, URI, DOA = 1, 5, 6, 28, 33, 35, 251, 252, 256, 259
FIN, SYN, RST, ACK = 1, 2, 4, 16
CLIENT, SERVER = "192.0.2.1", "192.0.2.53"
OWNER = "_ftp._tcp.example."
START = 1790000000  # 2026-09-21 14:13:20 UTC


def name(text):
    """Text, or a list of labels."""
    return (dns.name.from_text(text) if isinstance(text, str)
            else dns.name.Name([*text, b""])).to_wire()


def rr(kind, rdata, owner=OWNER, ttl=300, rr_class=1):
    return name(owner) + pack("!HHIH", kind, rr_class, ttl, len(rdata)) + rdata


def uri(target, owner=OWNER, priority=10, weight=0, **more):
    target = target.encode() if isinstance(target, str) else target
    return rr(URI, pack("!HH", priority, weight) + target, owner, **more)


def doa(data, media=b"", owner="device.example.", location=1, **more):
    return rr(DOA, pack("!IIBB", 32473, 100000, location, len(media)) + media + data, owner, **more)


def naptr(owner, flags, services, replacement, regexp=b""):
    strings = b"".join(bytes([len(text)]) + text for text in (flags, services, regexp))
    return rr(NAPTR, pack("!HH", 100, 10) + strings + name(replacement), owner)


def soa(serial, owner="example."):
    return rr(SOA, name("ns.example.") * 2 + pack("!5I", serial, 1, 1, 1, 1), owner)


def response(*answers, owner=OWNER, kind=URI, ident=1, flags=0x8400, authority=(), additional=()):
    question = name(owner) + pack("!HH", kind, 1) if owner else b""
    return (pack("!6H", ident, flags, bool(owner), len(answers), len(authority), len(additional))
            + question + b"".join([*answers, *authority, *additional]))


def query(**more):
    return response(flags=0, **more)


def framed(*messages):
    return b"".join(pack("!H", len(message)) + message for message in messages)


def udp(payload, source=53, destination=40000):
    return pack("!4H", source, destination, 8 + len(payload), 0) + payload


def tcp(payload, sequence, flags=ACK, source=53, destination=40000, acknowledged=0):
    return pack("!HHIIBBHHH", source, destination, sequence % 2**32, acknowledged, 0x50, flags,
                65535, 0, 0) + payload


def ipv4(payload, protocol=17, source=SERVER, destination=CLIENT, ident=0, place=0, options=b""):
    addresses = b"".join(ipaddress.ip_address(host).packed for host in (source, destination))
    return pack("!BBHHHBBH", 0x45 + len(options) // 4, 0, 20 + len(options) + len(payload), ident,
                place, 64, protocol, 0) + addresses + options + payload


def ipv6(payload, protocol=17, source="2001:db8::53", destination="2001:db8::1"):
    addresses = b"".join(ipaddress.ip_address(host).packed for host in (source, destination))
    return pack("!IHBB", 6 << 28, len(payload), protocol, 64) + addresses + payload


def fragment(version, whole, start, end, protocol=17, ident=1):
    more = end < len(whole)
    if version == 4:
        return ipv4(whole[start:end], protocol, ident=ident, place=more << 13 | start // 8)
    return ipv6(pack("!BxHI", protocol, start | more, ident) + whole[start:end], 44)


def to_server(message, port=40000, server=SERVER):
    return ipv4(udp(message, port, 53), source=CLIENT, destination=server)


def to_client(message, port=40000, server=SERVER):
    return ipv4(udp(message, 53, port), source=server)


def connection(*messages, port=40000):
    frames, sequence = [ipv4(tcp(b"", 0, SYN | ACK, 53, port), 6)], 1
    for message in messages:
        frames.append(ipv4(tcp(framed(message), sequence, ACK, 53, port), 6))
        sequence += len(message) + 2
    return frames


def by_version(packet, four, six):
    return four if packet[0] >> 4 == 4 else six


def typed(packet):
    """An IP packet after its EtherType."""
    return by_version(packet, b"\x08\x00", b"\x86\xdd") + packet


def ethernet(packet):
    return bytes(12) + typed(packet)


def snap(packet):
    return b"\xaa\xaa\x03\0\0\0" + typed(packet)


def ppp(packet):
    return by_version(packet, b"\0\x21", b"\0\x57") + packet


def wireless(packet):
    return b"\x88\x01" + bytes(24) + snap(packet)


# Each is a link type, and what wraps an IP packet in it.
LINKS = {
    "ethernet": (1, ethernet),
    "trailer": (1, lambda p: ethernet(p) + b"\xff" * 9),
    "vlans": (1, lambda p: bytes(12) + b"\x88\xa8\0\1\x91\0\0\2\x81\0\0\3" + typed(p)),
    "vn-tag": (1, lambda p: bytes(12) + b"\x89\x26" + bytes(4) + typed(p)),
    "cisco-metadata": (1, lambda p: bytes(12) + b"\x89\x09\1\1\0\1\0\7" + typed(p)),
    "fabricpath": (1, lambda p: bytes(12) + b"\x89\x03\0\x60" + ethernet(p)),
    "null-ethertype": (0, lambda p: pack("<I", by_version(p, 0x800, 0x86dd)) + p),
    "snap": (1, lambda p: bytes(12) + pack("!H", min(len(p) + 8, 1500)) + snap(p)),
    "mpls": (1, lambda p: bytes(12) + b"\x88\x47\0\1\0\x40\0\2\1\x40" + p),
    "pppoe": (1, lambda p: bytes(12) + b"\x88\x64\x11\0\0\1" + pack("!H", len(p) + 2) + ppp(p)),
    "ppp": (9, lambda p: b"\xff\x03" + ppp(p)),
    "hdlc": (104, lambda p: b"\x0f\0" + typed(p)),
    "fddi": (10, lambda p: b"\x50" + bytes(12) + snap(p)),
    "cooked": (113, lambda p: b"\0\0\0\1\0\6" + bytes(8) + typed(p)),
    "cooked2": (276, lambda p: typed(p)[:2] + bytes(6) + b"\0\1\0\6" + bytes(8) + p),
    "null": (0, lambda p: pack("<I", by_version(p, 2, 30)) + p),
    "loop": (108, lambda p: pack(">I", by_version(p, 2, 24)) + p),
    "raw": (101, lambda p: p),
    "nflog": (239, lambda p: pack("<BBHHHI", by_version(p, 2, 10), 0, 0, 8, 1, 0)
              + pack("<HH", len(p) + 4, 9) + p + bytes(-len(p) % 4)),
    "pktap": (258, lambda p: pack("<III", 108, 1, 1) + bytes(96) + ethernet(p)),
    "wireless": (105, wireless),
    "radiotap": (127, lambda p: pack("<BBHI", 0, 0, 8, 0) + wireless(p)),
    "ppi": (192, lambda p: pack("<BBHI", 0, 0, 8, 105) + wireless(p)),
}


def outer(payload, protocol):
    return ipv4(payload, protocol, "198.51.100.1", "198.51.100.2")


def over_udp(payload, port):
    return outer(udp(payload, 50000, port), 17)


# Each wraps an IP packet in another.
TUNNELS = {
    "ip-in-ip": lambda p: outer(p, by_version(p, 4, 41)),
    "ip-in-ipv6": lambda p: ipv6(p, by_version(p, 4, 41)),
    "gre": lambda p: outer(b"\xb0\0" + typed(p)[:2] + bytes(12) + p, 47),
    "gre-ethernet": lambda p: outer(b"\0\0\x65\x58" + ethernet(p), 47),
    "pptp": lambda p: outer(b"\x30\x81\x88\x0b" + pack("!HH", len(p) + 2, 1) + bytes(8) + ppp(p),
                            47),
    "erspan-2": lambda p: outer(b"\x10\0\x88\xbe" + bytes(4) + b"\x10" + bytes(7) + ethernet(p),
                                47),
    "erspan-3": lambda p: outer(b"\x10\0\x22\xeb" + bytes(4) + b"\x20" + bytes(11) + ethernet(p),
                                47),
    "gre-udp": lambda p: over_udp(b"\0\0" + typed(p), 4754),
    "vxlan": lambda p: over_udp(b"\x08" + bytes(7) + ethernet(p), 4789),
    "geneve": lambda p: over_udp(b"\x01\0\x65\x58" + bytes(8) + ethernet(p), 6081),
    "from-geneve": lambda p: outer(udp(b"\0\0\x65\x58" + bytes(4) + ethernet(p), 6081, 50000), 17),
    "tzsp": lambda p: over_udp(b"\1\0\0\1\0\x0a\1\x20\1" + ethernet(p), 37008),
    "gtp-u": lambda p: over_udp(b"\x34\xff" + pack("!HI", len(p) + 8, 1)
                                + b"\0\0\0\x85\1\0\1\0" + p, 2152),
}


def pcap(frames, link=101, order="<", nano=False, snap_length=262144, start=START):
    """A frame is bytes, or (seconds after the start, bytes). Without one they are 1 ms apart."""
    parts = [pack(order + "IHHiIII", 0xa1b23c4d if nano else 0xa1b2c3d4, 2, 4, 0, 0, snap_length,
                  link)]
    ticks = 10**9 if nano else 10**6
    for index, frame in enumerate(frames):
        time, frame = frame if isinstance(frame, tuple) else (index / 1000, frame)
        seconds, fraction = divmod(round(time * ticks), ticks)
        kept = frame[:snap_length]
        parts += [pack(order + "4I", start + seconds, fraction, len(kept), len(frame)), kept]
    return b"".join(parts)


def answers(*records, **more):
    """A capture of one response."""
    return pcap([to_client(response(*records, **more))])


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = pack(order + "I", len(body) + 12)
    return pack(order + "I", kind) + length + body + length


def section(order="<"):
    return block(0x0a0d0d0a, pack(order + "IHHq", 0x1a2b3c4d, 1, 0, -1), order)


def interface(link, options=b"", order="<", snap_length=0):
    return block(1, pack(order + "HHI", link, 0, snap_length) + options, order)


def enhanced(frame, index=0, ticks=START * 10**6, order="<"):
    return block(6, pack(order + "5I", index, *divmod(ticks, 2**32), len(frame), len(frame))
                 + frame, order)
