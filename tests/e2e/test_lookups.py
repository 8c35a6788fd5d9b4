"""When a lookup ends, when it has failed, and when the capture is at fault."""
import csv
import struct
from collections import Counter

import pytest

from dnstap import field, log_of
from packets import (START, block, enhanced, ethernet, framed, interface, ipv4,
                     name, over_udp, pcap, query, response, rr, section, tcp, to_client, to_server,
                     udp, uri)
from tool import codes, document, lookups, run, stats

NS, OPT = 2, 41
OTHER = "192.0.2.54"
ASK, ANSWER = to_server(query()), to_client(response(uri("a:b")))
SERVFAIL = to_client(response(flags=0x8402))
LATER = (60, ipv4(udp(b"", 123, 123)))


def outcomes(*frames):
    counts = stats(capture=pcap(frames))["uri"]["outcomes"]
    assert Counter(row["outcome"] for row in lookups(capture=pcap(frames))) == +Counter(counts)
    return {key: count for key, count in counts.items() if count}


def renumbered(packet, ident):
    return packet[:4] + struct.pack(">H", ident) + packet[6:]


@pytest.mark.parametrize("frames, wanted", [
    ([(0, ASK), (.01, ANSWER), (.02, ASK), (.03, SERVFAIL), (.04, ASK), (.05, SERVFAIL)],
     {"answer": 1, "servfail": 2}),
    ([(0, ASK), (1, ASK), (1.1, ANSWER), (3, ASK), LATER], {"answer": 1, "unanswered": 1}),
    ([(0, ASK), (.0001, ANSWER), (.0009, ASK), (.001, ANSWER)], {"answer": 1}),
    ([(0, ASK), (.0001, ANSWER), (.001, ASK), (.0011, ANSWER)], {"answer": 2}),
    ([(0, ASK), (.0001, ANSWER), (.0002, renumbered(ASK, 1)), (.0003, ANSWER)], {"answer": 2}),
    ([(0, ASK), (.1, ANSWER), (.05, ASK), (.1, ANSWER)], {"answer": 1}),
    ([(0, ASK), (5, ANSWER), (5.1, ASK), LATER], {"answer": 1, "unknown": 1}),
    ([(0, ASK), (5, ANSWER), (5.2, ASK), LATER], {"answer": 1, "unanswered": 1}),
    ([(0, ASK), (0, to_server(query(), server=OTHER)), (.01, SERVFAIL), (.02, ASK),
      (.03, to_client(response(uri("a:b")), server=OTHER))], {"answer": 1}),
    ([(0, ASK), (0, to_server(query(), server=OTHER)), (.01, SERVFAIL),
      (.01, to_client(response(flags=0x8402), server=OTHER)), (.02, ASK), (.03, ANSWER)],
     {"servfail": 1, "answer": 1}),
    ([(0, ASK), (.01, SERVFAIL), (.02, to_server(query(), server=OTHER)),
      (.03, to_client(response(uri("a:b")), server=OTHER))], {"answer": 1}),
    ([(0, ASK), (4.999, LATER[1])], {"unknown": 1}), ([(0, ASK), (5, LATER[1])], {"unanswered": 1}),
], ids=["poller", "after-a-retry", "copy", "too-late-for-a-copy", "another-packet", "stored-late",
        "crossed", "too-late-to-cross", "another-server-has-to-answer", "both-have-answered",
        "next-server", "file-ends", "file-goes-on"])
def test_a_lookup_ends_with_its_answer(frames, wanted):
    assert outcomes(*frames) == wanted


@pytest.mark.parametrize("gap, outcome", [(5, "unanswered"), (6, "unknown")])
def test_a_gap_between_two_files_shows_no_silence(tmp_path, gap, outcome):
    (tmp_path / "a").write_bytes(pcap([(0, ASK)]))
    (tmp_path / "b").write_bytes(pcap([(gap, LATER[1]), LATER]))
    assert stats(tmp_path / "a", tmp_path / "b")["uri"]["outcomes"][outcome] == 1


def test_a_proxy_may_send_id_0_again_on_one_connection():
    ask, answer = framed(query(ident=0)), framed(response(uri("a:b"), ident=0))
    frames = [frame for at in range(5) for frame in (
        (0, ipv4(tcp(ask, 1 + at * len(ask), source=40000, destination=53), 6, "192.0.2.1",
                 "192.0.2.53")), (0, ipv4(tcp(answer, 1 + at * len(answer)), 6)))]
    assert outcomes(*frames) == {"answer": 5}


@pytest.mark.parametrize("reply, outcome, failed", [
    (response(flags=0x8007, additional=[b"\0" + struct.pack(">HHIH", OPT, 1232, 1 << 24, 0)]),
     "bad_cookie", 0),
    *((response(flags=0x8000, authority=[rr(NS, name("ns.test."), owner=zone)]), outcome, failed)
      for zone, outcome, failed in [(".", "upward_referral", 1), ("test.", "upward_referral", 1),
                                    ("example.", "referral", 0)])])
def test_a_failure_needs_evidence(reply, outcome, failed):
    summary = stats(capture=pcap([ASK, to_client(reply)]))["uri"]
    assert (summary["outcomes"][outcome], summary["failed"]) == (1, failed)


def logged(kind, seconds, ident):
    """A dnstap message. A query's type is odd, and its response's is the next."""
    message = query(ident=ident) if kind % 2 else response(uri("a:b"), ident=ident)
    return b"".join(field(*each) for each in [
        (1, kind), (4, bytes([192, 0, 2, 1])), (5, bytes([192, 0, 2, 53])), (6, ident), (7, 53),
        (8 if kind % 2 else 12, START + seconds), (10 if kind % 2 else 14, message)])


def test_a_log_of_one_half_shows_no_failure():
    resolver_query, resolver_response, client_response = 3, 4, 6
    half = [logged(resolver_query, 0, 1), logged(client_response, 60, 2)]
    summary = stats(capture=log_of(*half))
    assert (summary["uri"]["failed"], summary["uri"]["unanswered"]) == (0, 1)
    assert "both queries and responses" in str(summary["hints"])
    audit = document("audit", capture=log_of(*half))
    assert "leaves out" in audit["caveat"] and not audit["findings"]
    both = stats(capture=log_of(half[0], logged(resolver_query, 9, 3),
                                logged(resolver_response, 9, 3), half[1]))
    assert (both["uri"]["failed"], both["hints"]) == (1, [])


def test_the_drops_that_pcapng_records_are_shown():
    def counted(drops):
        return block(5, struct.pack("<IQHHQI", 0, 0, 5, 8, drops, 0))
    capture = section() + interface(101) + enhanced(ANSWER) + counted(7) + counted(12)
    assert stats(capture=capture)["lost"]["kernel_drops"] == 12
    assert "12 packets" in document("audit", capture=capture)["caveat"]


@pytest.mark.parametrize("shift, differ", [(37, True), (-37, True), (-.1, True), (.1, False)])
def test_two_clocks_are_noticed(shift, differ):
    frames = sorted(frame for at in range(1, 9) for frame in (
        (40 + at, to_server(query(ident=at))),
        (40 + at + shift, to_client(response(uri("a:b"), ident=at)))))
    assert ("clocks" in str(stats(capture=pcap(frames))["hints"])) == differ
    assert ("clocks" in str(document("audit", capture=pcap(frames))["caveat"])) == differ


@pytest.mark.parametrize("header", [b"\x08\0\0\0\0\0\1\0", b"\0\0\x65\x58\0\0\1\0"],
                         ids=["vxlan", "geneve"])
def test_a_tunnel_is_read_on_any_port(header):
    faulty = to_client(response(uri("")))
    assert "uri-target-empty" in codes(capture=pcap([over_udp(header + ethernet(faulty), 10800)]))
    other = stats(capture=pcap([over_udp(header + bytes(60), 10800)]))
    assert other["skipped"]["other_port"] == 1


def test_dns_in_the_clear_on_port_853_is_named():
    capture = pcap([ipv4(tcp(framed(response(uri("a:b"))), 1, source=853), 6)])
    assert "--port 853" in run("stats", capture=capture).stdout
    assert stats("--port", 853, capture=capture)["uri"]["records"] == 1


GROUP = "224.0.0.251"
GOODBYE = response(uri("", ttl=0))


@pytest.mark.parametrize("port, destination, wanted", [
    (40000, "192.0.2.1", {"uri-target-empty"}), (5353, "192.0.2.1", set()), (5353, GROUP, set())])
def test_a_ttl_of_0_deletes_a_record_only_in_mdns(port, destination, wanted):
    assert codes(capture=pcap([ipv4(udp(GOODBYE, 5353, port), destination=destination)])) == wanted


def test_a_one_shot_mdns_query_gets_an_ordinary_response():
    assert outcomes(ipv4(udp(query(), 40000, 5353), source="192.0.2.1", destination=GROUP),
                    ipv4(udp(response(uri("a:b")), 5353, 40000)), LATER) == {"answer": 1}


def test_an_mdns_peer_that_asks_again_after_its_answer_makes_a_new_lookup():
    ask = ipv4(udp(query(ident=0), 5353, 5353), source="192.0.2.1", destination=GROUP)
    tell = ipv4(udp(response(uri("a:b", ttl=5), owner=None), 5353, 5353), destination=GROUP)
    assert outcomes((0, ask), (1, ask), (1.1, tell), (10, ask), (10.1, tell)) == {"answer": 2}


@pytest.mark.parametrize("packet", [ipv4(udp(b"x" * 30, 5353, 88)),
                                    ipv4(tcp(b"\0\2xx", 1, source=88, destination=5353), 6)])
def test_a_client_of_another_service_may_have_port_5353(packet):
    assert stats(capture=pcap([packet]))["skipped"]["other_port"] == 1


RD, RA = 0x8100, 0x8080
ALIAS, DELEGATION = rr(5, name("other.example.")), [rr(NS, name("ns.example."), "example.")]


@pytest.mark.parametrize("message, outcome, failed", [
    (response(flags=RD, authority=DELEGATION), "no_recursion", 1),
    (response(flags=0x8000, authority=DELEGATION), "referral", 0),
    (response(ALIAS, flags=RD | RA), "empty", 1), (response(ALIAS, flags=RD), "alias", 0)])
def test_a_client_that_wants_recursion_follows_nothing_itself(message, outcome, failed):
    capture = pcap([ASK, to_client(message)])
    summary = stats(capture=capture)["uri"]
    assert (summary["outcomes"][outcome], summary["failed"]) == (1, failed)
    assert ("lookup-error" in codes(capture=capture)) == (outcome == "no_recursion")


@pytest.mark.parametrize("target, outcome", [(".", "nxdomain"), ("ftp.example.", "srv")])
def test_an_srv_target_of_the_root_serves_nobody(target, outcome):
    service = response(rr(33, bytes(6) + name(target)), kind=33, ident=2)
    assert outcomes(ASK, to_client(response(flags=0x8403)), to_client(service)) == {outcome: 1}


def test_an_extended_error_is_quoted_as_text():
    cause = struct.pack("!HHH", 15, 8, 7) + b"key \x1b1"
    failure = response(flags=0x8402, additional=[rr(OPT, b"\0\12\0\0" + cause, ".", 0, 1232)])
    finding, = document("audit", capture=pcap([ASK, to_client(failure)]))["findings"]
    assert finding["message"].endswith("Signature Expired (7): key \\0271")
    assert "log" not in finding["remedy"]


@pytest.mark.parametrize("gap, wanted", [(5, {"lookup-unanswered"}), (3600, set())])
def test_a_hole_between_two_files_is_no_finding(tmp_path, gap, wanted):
    (tmp_path / "a").write_bytes(pcap([ASK, ANSWER, to_server(query(owner="_x._tcp.example."), 9)]))
    (tmp_path / "b").write_bytes(pcap([(gap, LATER[1]), (gap + 60, LATER[1])]))
    assert codes(tmp_path / "a", tmp_path / "b") - {"uri-scheme-mismatch"} == wanted


@pytest.mark.parametrize("acknowledged, outcome", [(1, "unanswered"), (80, "unknown")])
def test_a_response_that_the_client_acknowledged_was_only_not_captured(acknowledged, outcome):
    def sent(data, sequence, **more):
        return ipv4(tcp(data, sequence, source=40000, destination=53, **more), 6,
                    source="192.0.2.1", destination="192.0.2.53")
    asked = framed(query(owner="_x._tcp.example."))
    frames = [ASK, ANSWER, sent(b"", 0, flags=2), ipv4(tcp(b"", 0, 18, acknowledged=1), 6),
              sent(asked, 1, acknowledged=1), sent(b"", 1 + len(asked), acknowledged=acknowledged),
              LATER]
    assert outcomes(*frames) == {"answer": 1, outcome: 1}
    assert ("lookup-unanswered" in codes(capture=pcap(frames))) == (outcome == "unanswered")


def test_drops_that_are_noted_beside_a_packet():
    frame = ASK + bytes(-len(ASK) % 4)
    packet = block(6, struct.pack("<5I", 0, 0, 0, len(ASK), len(ASK)) + frame
                   + struct.pack("<HHQI", 4, 8, 7, 0))
    assert "7 packets" in document("audit", capture=section() + interface(101) + packet)["caveat"]


def test_rotated_files_are_read_in_the_order_of_their_times(tmp_path):
    for number in range(12):
        (tmp_path / f"dns.pcap{number}").write_bytes(pcap(
            [(number * 20, to_client(response(uri("a:b")), 40000 + number))][:number]
            + [(number * 20 + 19.9, to_server(query(), 40001 + number))][:11 - number]))
    summary = stats(*sorted(tmp_path.iterdir()))
    assert (summary["uri"]["lookups"], summary["uri"]["answered"]) == (11, 11)


@pytest.mark.parametrize("words, wanted", [
    (["--domain", "CORP.example"], (3, 1, 1)), (["--domain", "orp.example"], (0, 0, 0)),
    (["--domain", "other.example"], (1, 0, 2)), (["--match", "corp.example"], (0, 0, 0))])
def test_choosing_a_zone(words, wanted):
    own, gone, aliased, other = (f"_ftp._tcp.{domain}.example." for domain in (
        "corp", "gone.corp", "alias.corp", "other"))
    apex = [rr(6, bytes(22), "corp.example.")]
    messages = [response(uri("a:b", own), owner=own),
                response(owner=gone, flags=0x8403, authority=apex),
                response(rr(5, name(other), aliased), uri("a:b", other), owner=aliased),
                response(uri("a:b", other), owner=other)]
    summary = stats(*words, capture=pcap(map(to_client, messages)))["uri"]
    assert (summary["lookups"], summary["failed"], summary["records"]) == wanted


def test_strict_fails_only_an_incomplete_audit():
    encrypted = pcap([ipv4(tcp(b"\27\3\3\0\1x", 1, source=853), 6)])
    assert run("audit", capture=encrypted).returncode == 0
    assert run("audit", "--strict", capture=encrypted, status=None).returncode == 1
    assert run("audit", "--strict", capture=pcap([ASK, ANSWER])).returncode == 0


def test_the_rows_of_a_file_are_in_the_order_of_the_queries(tmp_path):
    formula = [b"=1+1"]
    (tmp_path / "in").write_bytes(pcap([
        (0, to_server(query(owner=formula), 9999)), (1, ASK), (2, ASK), (2.025, ANSWER), LATER]))
    silent, answered = lookups(tmp_path / "in")
    assert (silent["outcome"], silent["failed"], silent["rcode"], silent["latency_us"]) == (
        "unanswered", True, None, None)
    assert answered == {
        "frame": 2, "time": "2026-09-21T14:13:21.000000000Z", "client": "192.0.2.1",
        "server": "192.0.2.53", "transport": "udp", "type": "URI", "name": "_ftp._tcp.example.",
        "outcome": "answer", "failed": False, "rcode": "NOERROR", "repeats": 1, "records": 1,
        "latency_us": 1025000, "extended_error": None, "file": str(tmp_path / "in"),
        "file_frame": 2}
    table = list(csv.DictReader(
        run("lookups", "--format", "csv", tmp_path / "in").stdout.splitlines()))
    assert list(table[1]) == list(answered)
    assert (table[0]["name"], table[1]["latency_us"]) == ("'=1+1.", "1025000")
