"""A busy server or a NAT: the counts stay true, and no limit makes or hides a failure."""
from struct import pack

import pytest

from packets import A, ACK, CLIENT, SYN, ipv4, pcap, query, response, rr, tcp, to_client, to_server
from packets import udp, uri
from tool import KERBEROS, SAMPLES, URIDOA, call, document, stats, unsanitized

OWNER, HOST, KDC = "_kerberos.example.", "kdc.example.", "192.0.2.88"
REQUEST, TICKET = (pack("!I", 20) + tag + b"\x12\x30\x10" + bytes(16) for tag in (b"\x6a", b"\x6b"))


def lookup(port, *records, **question):
    return [to_server(query(**question), port), to_client(response(*records, **question), port)]


def login(port):
    def to_kdc(data, sequence, flags=ACK):
        return ipv4(tcp(data, sequence, flags, port, 88, 1), 6, CLIENT, KDC)

    def from_kdc(data, sequence, flags=ACK):
        return ipv4(tcp(data, sequence, flags, 88, port), 6, KDC, CLIENT)

    return [*lookup(port, uri(f"krb5srv:m:tcp:{HOST}", OWNER), owner=OWNER),
            *lookup(port, rr(A, bytes([192, 0, 2, 88]), HOST), owner=HOST, kind=A, ident=2),
            to_kdc(b"", 0, SYN), from_kdc(b"", 0, SYN | ACK),
            to_kdc(REQUEST, 1), from_kdc(TICKET, 1)]


def other_lookups(count):
    for number in range(count):
        owner = f"_ftp._tcp.site{number}.example."
        yield from lookup(2000 + number, uri(f"ftp://ftp{number}.example/", owner), owner=owner)


CLOCK = ipv4(udp(bytes(48), 123, 123), 17, CLIENT, "192.0.2.123")


def test_many_logins_at_once_from_one_address_do_not_fail():
    stages = zip(*(login(2000 + number) for number in range(300)))
    frames = [(at / 10**5, frame) for at, frame in enumerate(sum(stages, ()))]
    found = document("trace", capture=pcap([*frames, (60, CLOCK)]))["discoveries"]
    assert len(found) == 300 and [each for each in found if each["findings"]] == []
    assert sum(each["verdict"] == "reached" for each in found) > 128


def test_a_login_is_followed_through_a_forwarders_other_lookups():
    frames = [frame for own in login(1999) for frame in (own, *other_lookups(200))]
    summary = stats(capture=pcap([*((at / 10**6, frame) for at, frame in enumerate(frames)),
                                  (1, CLOCK)]))
    assert summary["complete"] and summary["discovery"]["reached"] == 1


def test_no_discovery_changes_nothing_but_the_discoveries():
    followed, counted = stats(KERBEROS), stats("--no-discovery", KERBEROS)
    assert followed["discovery"]["failed"] > 0 and counted["discovery"]["followed"] == 0
    assert counted["discovery"].keys() == followed["discovery"].keys()
    assert (counted["uri"], counted["dns"]) == (followed["uri"], followed["dns"])
    audit = document("audit", "--no-discovery", SAMPLES / "login-stale.pcap")
    assert audit["findings"] == []
    assert "--no-discovery" in str(counted["hints"]) and "--no-discovery" in str(audit["hints"])


def test_a_large_capture_without_connections_names_the_option():
    frames = list(other_lookups(10000))
    assert "--no-discovery" in str(stats(capture=pcap(frames))["hints"])
    assert stats(capture=pcap(frames[:2000]))["hints"] == []
    assert stats(capture=pcap(frames + login(1999)))["hints"] == []


@pytest.mark.parametrize("rate, failed", [(20000, 270000), (10**6, 262144)])
def test_an_outage_counts_each_query_that_waited_long_enough(rate, failed):
    """262,144 queries can wait at once. At the higher rate, the rest go before their 5 seconds."""
    sent = to_server(query())
    frames = [(number / rate, sent[:12] + pack("!I", 0x0a000000 + number) + sent[16:])
              for number in range(270000)]
    summary = stats("--no-discovery", capture=pcap([*frames, (25, CLOCK)]))
    assert (summary["uri"]["lookups"], summary["uri"]["failed"]) == (270000, failed)
    assert summary["forgotten"] == {"unpaired": 270000 - 16384}


def test_packets_that_are_forgotten_before_their_translated_copy_are_counted():
    frames = [(0, to_server(query(), 2000 + number)) for number in range(17000)]
    assert stats(capture=pcap(frames))["dropped"]["translations"] == 17000 - 16384


@unsanitized
@pytest.mark.parametrize("megabytes", [80, 97, 120])
def test_running_out_of_memory_is_said(megabytes):
    sent = to_client(response(uri("ftp://00000000.example/", "00000000."), owner="00000000."))
    capture = pcap((0, sent.replace(b"00000000", b"%08d" % number)) for number in range(200000))
    done = call("prlimit", f"--as={megabytes << 20}", URIDOA, "-", input=capture, status=3)
    assert "not enough memory" in done.stderr
