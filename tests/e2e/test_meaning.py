"""What a message means for its records: transfers, deletions, sections, mDNS and cut sets."""
import random
from struct import pack

import pytest

from packets import (ACK, AXFR, IXFR, SOA, answers, connection, ipv4, name, pcap, query, response,
                     rr, soa, tcp, to_client, to_server, udp, uri)
from tool import codes, document, records, run, stats

WEB = "_web._http.example."
PAIR = [uri("https://a.example/", WEB, weight=1), uri("https://b.example/", WEB, weight=3)]
BROKEN = uri("no scheme")


def transfer(*parts, kind=AXFR, ident=1):
    return [response(*part, owner=None if index else "example.", kind=kind, ident=ident)
            for index, part in enumerate(parts)]


def resolve(*frames, status=0, sought="dns:_ftp._tcp.example?TYPE=URI"):
    return document("resolve", sought, capture=pcap(frames), status=status)


def mdns(message):
    return ipv4(udp(message, 5353, 5353), destination="224.0.0.251")


def test_a_set_may_span_the_messages_of_interleaved_transfers():
    split = transfer([soa(1), PAIR[0]], [PAIR[1], soa(1)])
    other = transfer([soa(1)], [*PAIR, soa(1)], ident=2)
    mixed = [frame for pair in zip(connection(*split), connection(*other, port=40001))
             for frame in (*pair, to_client(response(uri("ftp://a.example/"))))]
    assert codes(capture=pcap(mixed)) == codes(capture=pcap(connection(*split, *other))) == set()
    found = resolve(*connection(*split), sought=f"dns:{WEB}?TYPE=URI")["candidates"]
    assert sorted(candidate["probability"] for candidate in found) == [0.25, 0.75]


def test_sets_are_judged_when_the_transfer_ends():
    alone = transfer([soa(1), PAIR[0]], [soa(1)])
    assert codes(capture=pcap(connection(*alone))) == {"uri-web-weight"}
    assert codes(capture=pcap(connection(alone[0]))) == set()
    grown = transfer([soa(2), PAIR[0]], [PAIR[1], soa(2)], ident=2)
    assert "rrset-changed" in codes(capture=pcap(connection(*alone, *grown)))


def update(*changes):
    return to_server(response(owner="example.", kind=SOA, flags=5 << 11, authority=changes))


@pytest.mark.parametrize("frames", [
    [update(uri("no scheme", rr_class=254, ttl=0))],
    connection(*transfer([soa(2), soa(1), BROKEN], [soa(2), soa(2)], kind=IXFR)),
    [mdns(response(uri("no scheme", ttl=0), owner=None, ident=0))],
], ids=["update", "ixfr", "goodbye"])
def test_a_deletion_is_no_live_record(frames):
    assert [record["deleted"] for record in records(capture=pcap(frames))] == [True]
    assert codes(capture=pcap(frames)) == set()
    zone = run("records", "--format", "zone", capture=pcap(frames)).stdout
    assert [line for line in zone.splitlines() if not line.startswith(";")] == []
    assert resolve(*frames, status=1)["candidates"] == []


def test_an_update_does_not_show_that_a_record_is_alone():
    assert codes(capture=pcap([update(PAIR[0])])) == set()
    assert codes(capture=pcap([update(BROKEN)])) == {"uri-target-syntax"}


def test_the_additional_section_is_neither_validated_nor_an_answer():
    extra = to_client(response(owner="other.", flags=0x81a0, additional=[uri("ftp://evil/")]))
    assert records(capture=pcap([extra]))[0]["security"] != "validated"
    found = resolve(to_client(response(uri("ftp://good/"))), extra)["candidates"]
    assert [candidate["target"] for candidate in found] == ["ftp://good/"]


def test_mdns_shared_records_add_up_and_a_flush_replaces_them():
    shared = [(time, mdns(response(uri(f"ftp://{time}/"), owner=None, ident=0))) for time in (0, 5)]
    assert len(resolve(*shared)["candidates"]) == 2
    assert "rrset-changed" not in codes(capture=pcap(shared))
    flush = (10, mdns(response(uri("ftp://new/", rr_class=0x8001), owner=None, ident=0)))
    assert [c["target"] for c in resolve(*shared, flush)["candidates"]] == ["ftp://new/"]


def test_mdns_known_answers_and_nsec():
    known = mdns(response(uri("ftp://a/"), flags=0, ident=0))
    assert stats(capture=pcap([known]))["uri"]["outcomes"]["known_answer"] == 1
    denial = mdns(response(rr(47, name("_ftp._tcp.example.") + b"\0\1\x40"), owner=None, ident=0))
    assert resolve(mdns(query(ident=0)), denial, status=1)["outcome"] == "negative"


def test_a_truncated_or_cut_answer_has_no_odds():
    truncated = resolve(to_client(response(uri("ftp://a/"), flags=0x8600)), status=1)
    assert (truncated["candidates"], truncated["reason"]) == ([], "truncated")
    whole = to_client(response(uri("ftp://a/"), uri("ftp://b/")))
    cut = document("resolve", "dns:_ftp._tcp.example?TYPE=URI",
                   capture=pcap([whole], snap_length=len(whole) - 5))
    assert [(c.get("rank"), c["probability"]) for c in cut["candidates"]] == [(None, None)]


def test_kerberos_ties_keep_the_order_of_the_answer():
    hosts = random.Random(1).sample("abcdef", 6)
    owner = "_kerberos.example."
    answer = response(*(uri(f"krb5srv::tcp:{host}", owner, weight=ord(host)) for host in hosts),
                      owner=owner)
    found = resolve(to_client(answer), sought=f"dns:{owner}?TYPE=URI")["candidates"]
    assert [(c["target"][-1], c["probability"]) for c in found] == [(host, None) for host in hosts]


def test_copies_and_a_response_stored_first_are_one_lookup():
    reply = to_client(response(uri("ftp://a/")))
    for frames in ([to_server(query()), to_server(query(), server="192.0.2.54"), reply, reply],
                   [reply, to_server(query())]):
        counts = stats(capture=pcap(frames))["uri"]
        assert (counts["lookups"], counts["answered"], counts["unanswered"]) == (1, 1, 0)


def test_an_alias_alone_is_no_failure():
    capture = pcap([to_server(query()), to_client(response(rr(5, name("elsewhere."))))])
    assert "1 lookup, 0 failed" in run("stats", capture=capture).stdout


def test_no_findings_never_stands_alone_when_something_went_unread():
    sound = to_client(response(uri("ftp://a.example/")))
    tls = ipv4(tcp(b"\x17\3\3" + pack("!H", 5) + bytes(5), 1, ACK, 853), 6)
    assert run("audit", capture=pcap([sound])).stdout.startswith("No findings")
    assert "is incomplete" in run("audit", capture=pcap([sound, sound])[:-3], status=3).stdout
    assert "is incomplete" in run("audit", capture=pcap([sound, tls])).stdout


def test_a_target_that_clients_skip_has_no_rank():
    """MIT's client knows no transport "tls", so the two at priority 20 share the first place."""
    owner = "_kerberos.example."
    reply = response(uri("krb5srv:m:tls:a.example.", owner, 10, 1),
                     uri("krb5srv:m:tcp:b.example.", owner, 20, 1),
                     uri("krb5srv:m:tls:c.example.", owner, 20, 4),
                     uri("krb5srv:m:tcp:d.example.", owner, 20, 3), owner=owner)
    found = records(capture=pcap([to_client(reply)] * 2))
    assert [(record.get("rank"), record.get("probability")) for record in found] == [
        (None, None), (1, 0.25), (None, None), (1, 0.75)] * 2


DO = rr(41, b"", ".", ttl=0x8000, rr_class=1232)


def signature_over(kind, owner):
    """Valid from 1970 to 2038. Without a key, nothing looks further into it."""
    return rr(46, pack("!HBBIIIH", kind, 13, 3, 300, 2**31 - 1, 0, 1) + name("example.") + b"x",
              owner)


@pytest.mark.parametrize("alias_is_signed", [False, True])
def test_a_signed_set_behind_an_unsigned_alias_can_be_forged(alias_is_signed):
    asked, owner = "_ftp._tcp.corp.example.", "_ftp._tcp.hoster.example."
    found = codes(capture=answers(
        rr(5, name(owner), asked), *[signature_over(5, asked)] * alias_is_signed,
        uri("ftp://ftp.hoster.example/", owner), signature_over(256, owner), owner=asked,
        additional=[DO]))
    assert ("uri-redirect-unsigned" in found) != alias_is_signed


@pytest.mark.parametrize("host, wanted", [("pbx.other.test", {"uri-redirect-unsigned"}),
                                          ("pbx.example", set())])
def test_a_sips_target_has_a_host(host, wanted):
    owner = "_sip.example."
    assert codes(capture=answers(uri(f"sips:desk@{host}", owner), owner=owner,
                                 additional=[DO])) == wanted


@pytest.mark.parametrize("service, target, wanted", [
    ("_ldap._tcp", "ldap:/dir.example/dc=example", {"uri-target-authority"}),
    ("_ldap._tcp", "ldap:///dc=example", set()),  # the host is optional in RFC 4516
    ("_iax", "iax:[2001:db8::1]:4569/desk?friends", set()),
    ("_iax", "iax:desk@example.com/100", set()),
    ("_iax", "iax:example.com:70000/desk", {"uri-target-authority"})])
def test_where_a_scheme_has_its_host(service, target, wanted):
    assert codes(capture=answers(uri(target, f"{service}.example."))) == wanted
