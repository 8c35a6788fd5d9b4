"""Links, tunnels, fragments and TCP: the same messages come out, however they were carried."""
import random
from struct import pack

import pytest

from packets import (ACK, CLIENT, FIN, LINKS, SERVER, SYN, TUNNELS, fragment, framed, ipv4, ipv6,
                     pcap, query, response, tcp, to_client, to_server, udp, uri)
from tool import call, records, run, stats, targets

MESSAGE = response(uri("n:0"))
BOTH_VERSIONS = [ipv4(udp(MESSAGE)), ipv6(udp(MESSAGE))]


def check_with_tshark(capture):
    """That the test's own packets are what it means them to be."""
    shown = call("tshark", "-n", "-r", "-", "-T", "fields", "-e", "dns.qry.type", input=capture)
    assert shown.stdout.split() == ["256", "256"]


@pytest.mark.parametrize("link", LINKS)
def test_link(link):
    number, wrap = LINKS[link]
    capture = pcap(map(wrap, BOTH_VERSIONS), number)
    check_with_tshark(capture)
    assert [r["src"] for r in records(capture=capture)] == [SERVER, "2001:db8::53"]
    if number != 1 or link in ("ethernet", "trailer"):  # else BPF needs "vlan" or the like
        assert [r["src"] for r in records("-f", "ip and udp port 53", capture=capture)] == [SERVER]


@pytest.mark.parametrize("tunnel", TUNNELS)
def test_tunnel(tunnel):
    capture = pcap(map(TUNNELS[tunnel], BOTH_VERSIONS))
    check_with_tshark(capture)
    assert [r["src"] for r in records(capture=capture)] == [SERVER, "2001:db8::53"]


def test_tunnels_nest_eight_deep():
    packets = [BOTH_VERSIONS[0]]
    for _ in range(9):
        packets.append(TUNNELS["vxlan"](packets[-1]))
    summary = stats(capture=pcap(packets))
    assert (summary["uri"]["records"], summary["dropped"], summary["complete"]) == (
        9, {"tunnels": 1}, False)


def test_port_53_wins_over_a_tunnel():
    capture = pcap(to_client(MESSAGE, port) for port in (2152, 4754, 4789, 6081))
    assert targets(capture=capture) == ["n:0"] * 4


def test_options_extension_headers_and_offloaded_lengths():
    plain, six = BOTH_VERSIONS
    chain = bytes([43, 0]) + bytes(6) + bytes([60, 1]) + bytes(14) + bytes([17, 0]) + bytes(6)
    capture = pcap([ipv4(udp(MESSAGE), options=b"\1" * 8), ipv6(chain + udp(MESSAGE), 0),
                    plain[:2] + bytes(2) + plain[4:], six[:4] + bytes(2) + six[6:]])
    assert targets(capture=capture) == ["n:0"] * 4


def test_dns_quoted_in_icmp_is_not_counted():
    summary = stats(capture=pcap([ipv4(b"\3\3" + bytes(6) + BOTH_VERSIONS[0], 1)]))
    assert (summary["dns"]["responses"], summary["skipped"]) == (0, {"icmp": 1})


def test_cut_and_broken_messages_are_counted_apart_and_keep_their_first_records():
    two = response(uri("n:0"), uri("n:1"))
    for size in range(len(two) - 8, len(two)):
        for capture, key in ((pcap([to_client(two)], snap_length=28 + size), "cut_short"),
                             (pcap([to_client(two[:size])]), "malformed")):
            summary = stats(capture=capture)
            assert (summary["dns"][key], summary["uri"]["records"]) == (1, 1)
            assert summary["dns"]["responses"] == 0


def cuts(chance, size, unit):
    """Ranges that cover `size` bytes, some of them overlapping."""
    edges = sorted({0, size, *(chance.randrange(0, size, unit)
                               for _ in range(chance.choice([0, 1, 4, 25])))})
    return [(chance.choice([start, start, max(0, start - 2 * unit)]), end)
            for start, end in zip(edges, edges[1:])]


def disorder(chance, parts):
    """Shuffles and repeats, but keeps one part for the last, so that all is whole only once."""
    chance.shuffle(parts)
    *early, last = parts
    early += chance.sample(early, len(early) // 3)
    chance.shuffle(early)
    return [*early, last]


def carry(chance, payload, protocol, idents):
    """IP packets for a payload: whole or in fragments, and in up to two tunnels."""
    version = 4 if protocol == 6 else chance.choice([4, 6])
    ident = next(idents)
    ranges = disorder(chance, cuts(chance, len(payload), 8))
    # Overlaps may make the datagram whole early, and what follows would begin it again.
    covered, parts = set(), []
    for start, end in ranges:
        if len(covered) < len(payload):
            covered |= set(range(start, end))
            parts.append(fragment(version, payload, start, end, protocol, ident))
        if (start, end) == (0, len(payload)):
            break
    for tunnel in chance.sample(list(TUNNELS.values()), chance.randrange(3)):
        parts = [tunnel(part) for part in parts]
    return parts


@pytest.mark.parametrize("seed", range(200))
def test_any_cutting_and_wrapping_gives_the_same_records(seed):
    chance = random.Random(seed)
    idents = iter(range(1, 65536))
    wanted = [f"n:{number}/" + "x" * chance.choice([0, 50, 3000]) for number in range(12)]
    messages = [response(uri(target), ident=chance.randrange(65536)) for target in wanted]
    packets = [part for message in messages[:4] for part in carry(chance, udp(message), 17, idents)]
    firsts = chance.sample([2**32 - 100, 2**30, 2**31], 2)  # two connections on the same ports
    for first, stream in zip(firsts, (framed(*messages[4:8]), framed(*messages[8:]))):
        segments = [tcp(stream[start:end], first + start)
                    for start, end in disorder(chance, cuts(chance, len(stream), 1))]
        if chance.random() < 0.5:
            segments.insert(0, tcp(b"", first - 1, SYN | ACK))
        packets += [part for segment in segments for part in carry(chance, segment, 6, idents)]
    link, wrap = chance.choice(list(LINKS.values()))
    assert sorted(targets(capture=pcap(map(wrap, packets), link))) == sorted(wanted)


def stream_of(count):
    return framed(*(response(uri(f"n:{number}")) for number in range(count)))


def segments(*parts):
    return pcap(ipv4(tcp(*part), 6) for part in parts)


def test_data_in_the_syn_and_a_split_prefix():
    stream = stream_of(2)
    middle = len(stream) // 2 + 1
    assert targets(capture=segments((stream[:middle], 99, SYN), (stream[middle:], 100 + middle))
                   ) == ["n:0", "n:1"]


def test_a_start_in_mid_message():
    stream = stream_of(3)
    for start in range(1, len(stream) // 3):
        assert targets(capture=segments((stream[start:], 1000))) == ["n:1", "n:2"]


@pytest.mark.parametrize("lost", [(10, 20), (0, 1), (30, 100)])
def test_lost_bytes_are_counted_and_the_next_message_is_found(lost):
    stream = stream_of(5)
    size = len(stream) // 5
    start, end = (size + edge for edge in lost)
    capture = segments((b"", 99, SYN), (stream[:start], 100), (stream[end:], 100 + end, FIN))
    saved = ["n:0"] + [f"n:{n}" for n in range(end // size + 1, 5)]
    summary = stats(capture=capture)
    assert targets(capture=capture) == saved and summary["uri"]["distinct"] == len(saved)
    assert (summary["lost"]["tcp_gaps"], summary["lost"]["tcp_bytes"]) == (1, end - start)


def test_retransmissions_count_once():
    summary = stats(capture=segments((b"", 99, SYN), *[(stream_of(2), 100)] * 3))
    assert (summary["dns"]["responses"], summary["skipped"]["tcp_retransmission"]) == (2, 2)


def test_fragments_expire_in_either_direction_of_time():
    whole = udp(MESSAGE)
    for wait, found in (30, 1), (31, 0), (-30, 1), (-31, 0):
        capture = pcap([(99, fragment(4, whole, 0, 16)), (99 + wait, fragment(4, whole, 16, 999))])
        assert stats(capture=capture)["uri"]["records"] == found


def test_too_many_datagrams_are_dropped_aloud():
    lone = bytearray(fragment(4, bytes(16), 0, 8))
    capture = pcap((0, bytes(lone[:12]) + pack("!I", host) + lone[16:]) for host in range(65537))
    summary = stats(capture=capture)
    assert (summary["dropped"], summary["complete"]) == ({"datagrams": 1}, False)


def test_too_many_streams_are_dropped_aloud():
    syn = ipv4(tcp(b"", 0, SYN, 40000, 53), 6, CLIENT, SERVER)
    summary = stats(capture=pcap((0, syn[:12] + pack("!I", host) + syn[16:])
                                 for host in range(262145)))
    assert (summary["dropped"], summary["complete"]) == ({"streams": 1}, False)


def test_a_proxy_header_before_udp_and_tcp():
    header = b"\r\n\r\n\0\r\nQUIT\n\x21%c\0\x0c" + bytes(12)
    stream = header % 0x11 + framed(query())
    frames = [to_server(header % 0x12 + query())] + [
        ipv4(tcp(data, sequence, flags, 40001, 53), 6) for data, sequence, flags in
        [(b"", 0, SYN), (stream[:9], 1, ACK), (stream[9:], 10, ACK)]]
    assert stats(capture=pcap(frames))["uri"]["queries"] == 2


def test_what_cannot_be_read_is_named():
    assert "0x88b5" in run("stats", capture=pcap([bytes(12) + b"\x88\xb5" + bytes(40)], 1)).stdout
    request = b"POST /dns-query HTTP/1.1\r\nContent-Type: application/dns-message\r\n\r\n"
    done = run("stats", capture=pcap([ipv4(tcp(request + query(), 1, ACK, 40000, 80), 6)]))
    assert "-d tcp.port==80,http" in " ".join(done.stdout.split())


@pytest.mark.parametrize("threads", [1, 2])
def test_a_late_segment_releases_more_messages_than_can_wait(threads):
    """The queries stand behind a gap. An earlier batch has a record."""
    stream = framed(*(query(ident=number) for number in range(60000)))
    segments = [ipv4(tcp(stream[at:at + 1000], 1 + at, ACK, 40000, 53), 6, CLIENT, SERVER)
                for at in range(0, len(stream), 1000)]
    frames = [to_client(response(uri("a:b"))), ipv4(tcp(b"", 0, SYN, 40000, 53), 6, CLIENT, SERVER),
              *segments[1:], segments[0]]
    counted = stats("-j", threads, capture=pcap((0, frame) for frame in frames))["uri"]
    assert (counted["queries"], counted["unanswered"], counted["records"]) == (60000, 60000, 1)
