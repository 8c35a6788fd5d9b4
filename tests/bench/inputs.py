"""The benchmark's inputs that are no captures."""
from struct import pack

from dnstap import START, STOP, entry, field
from packets import A, query, response, rr, uri


def dnstap_log(exchanges):
    """The queries and responses of a resolver's clients; every hundredth is for URI."""
    yield START
    owner = "_ftp._tcp.00000000.example."
    forms = [(query(owner=owner, kind=A), response(rr(A, bytes(4), owner), owner=owner, kind=A)),
             (query(owner=owner), response(uri("ftp://example/", owner), owner=owner))]
    for number in range(exchanges):
        route = (field(2, 1) + field(3, 1) + field(4, pack("!I", 0x0a000000 + number % 130_000))
                 + field(5, b"\xc0\0\2\x35") + field(6, 1024 + number % 60_000) + field(7, 53))
        for kind, time, text, message in zip((5, 6), (8, 12), (10, 14), forms[number % 100 == 0]):
            yield entry(field(1, kind) + route + field(time, 1790000000 + number // 1000)
                        + field(text, message.replace(b"00000000", b"%08d" % number)))
    yield STOP


def zone_file(lines):
    """Every tenth line is a URI record."""
    yield b"$ORIGIN example.\n$TTL 300\n@ SOA ns.other. admin.other. 1 1 1 1 1\n@ NS ns.other.\n"
    for number in range(lines):
        yield (b"host%d A 192.0.2.1\n" % number if number % 10
               else b'_ftp._tcp.site%d URI 10 1 "ftp://host%d.example/"\n' % (number, number))
