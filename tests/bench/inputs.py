"""The benchmark's inputs other than captures of DNS."""
import random
from pathlib import Path
from struct import pack

from dnstap import START, STOP, entry, field
from packets import A, ACK, CLIENT, SERVER, SYN, ipv4, query, response, rr, tcp, uri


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


def web_traffic(connections):
    request = b"GET /index.html HTTP/1.1\r\nHost: www.example\r\nAccept: */*\r\n\r\n"
    reply = b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 6\r\n\r\nhello\n"
    for port in range(40000, 40000 + connections):
        yield ipv4(tcp(b"", 0, SYN, port, 80), 6, CLIENT, SERVER)
        yield ipv4(tcp(b"", 0, SYN | ACK, 80, port, 1), 6)
        yield ipv4(tcp(request, 1, ACK, port, 80, 1), 6, CLIENT, SERVER)
        yield ipv4(tcp(reply, 1, ACK, 80, port, 1 + len(request)), 6)
        yield ipv4(tcp(b"", 1 + len(request), ACK, port, 80, 1 + len(reply)), 6, CLIENT, SERVER)


def stretched_texts(count):
    """A few bytes of a sample text, repeated to 900 KB. The samples are those of the fuzzer."""
    chance = random.Random(7553)
    samples = sorted((Path(__file__).parent / "../fuzz/corpus/text").iterdir())
    for sample in chance.choices(samples, k=count):
        # Many generated lines are slow by right.
        text = sample.read_bytes().replace(b"1-65536", b"1-9")
        start = chance.randrange(len(text))
        part = text[start:start + chance.choice([1, 1, 2, 3, 5, 8, 20, 60])]
        yield text[:start] + part * (900_000 // len(part)) + text[start:]
