"""Pairing, outcomes, selection, and what the statistics say of traffic that was missed."""
import json
import subprocess

import pytest

from packets import (A, DOA, SYN, answers, doa, ipv4, pcap, query, response, rr, tcp, to_client,
                     to_server, udp, uri)
from tool import (BUILD, KERBEROS, MISTAKES, SAMPLES, TOUR, differences, document, records, run,
                  stats, targets)


def nonzero(counts):
    return {key: count for key, count in counts.items() if count}


def test_every_outcome():
    replies = [response(uri("a:b"), ident=0), response(ident=1), response(ident=2, flags=0x8403),
               response(ident=3, flags=0x8402), response(ident=4, flags=0x8405),
               response(ident=5, flags=0x8001, owner=None), response(ident=6, flags=0x8600)]
    capture = pcap([(0, to_server(query(ident=ident))) for ident in range(8)]
                   + [(index / 1000, to_client(reply)) for index, reply in enumerate(replies, 1)])
    summary = stats(capture=capture)["uri"]
    assert nonzero(summary["outcomes"]) == dict.fromkeys(
        ["answer", "empty", "nxdomain", "servfail", "refused", "other_error", "truncated",
         "unknown"], 1)
    assert (summary["queries"], summary["answered"], summary["unanswered"]) == (8, 7, 1)
    assert [summary["latency_us"][key] for key in ("min", "p50", "max")] == [1000, 4000, 7000]
    assert summary["failing_names"][0]["count"] == 5


@pytest.mark.parametrize("reply, answered", [
    ((30, to_client(response())), 1),
    ((31, to_client(response())), 0),
    (to_client(response(ident=2)), 0),
    (to_client(response(), port=40001), 0),
    (to_client(response(), server="192.0.2.54"), 0),
    (to_client(response(owner="other.")), 0),
    (to_client(response(kind=DOA)), 0),
    (to_client(response(owner="_FTP._tcp.EXAMPLE.")), 1),
], ids=range(8))
def test_a_response_pairs_only_with_its_own_query(reply, answered):
    assert stats(capture=pcap([to_server(query()), reply]))["uri"]["answered"] == answered


def test_facets():
    summary = stats(capture=answers(uri("FTP://Host.example./"), uri("ftp://host.example/a"),
                                    uri("sip:x", "_sip.example.", 20),
                                    doa(b"12345", b"Text/Plain")))

    def listed(kind, key):
        return [(item["name"], item["count"]) for item in summary[kind][key]]

    assert listed("uri", "services") == [("_ftp._tcp", 2), ("_sip", 1)]
    assert listed("uri", "schemes") == [("ftp", 2), ("sip", 1)]
    assert listed("uri", "hosts") == [("host.example", 2), ("(none)", 1)]
    assert listed("uri", "priorities") == [("10", 2), ("20", 1)]
    assert listed("doa", "media_types") == [("text/plain", 1)]
    assert summary["doa"]["data_size"]["max"] == 5


def test_top_cuts_the_lists_and_says_how_long_they_were():
    summary = stats("--top", "2", TOUR)["uri"]
    assert (len(summary["names"]), summary["totals"]["names"]) == (2, 12)
    assert len(stats("--top", "0", TOUR)["uri"]["names"]) == 12


def test_rrset_changed_needs_one_server_and_complete_sets():
    def codes(second, server="192.0.2.53"):
        capture = pcap([to_client(response(uri("a:1"), uri("a:2"))), to_client(second, 1, server)])
        return {finding["code"] for finding in document("audit", capture=capture)["findings"]}

    assert codes(response(uri("a:1"))) == {"rrset-changed"}
    assert codes(response(uri("a:2", ttl=5), uri("a:1", ttl=5))) == set()
    assert codes(response(uri("a:1")), "192.0.2.54") == set()
    assert codes(response(uri("a:1"), flags=0x8600)) == set()


def test_thresholds_of_doa_large_ttl():
    def found(size, ttl, *words):
        return records(*words, capture=answers(doa(bytes(size - 10), ttl=ttl)))[0]["findings"]

    assert found(1233, 301) == found(11, 2, "--doa-large-size", 10, "--doa-large-ttl", 1) == [
        "doa-large-ttl"]
    assert found(1232, 301) == found(1233, 300) == []


def test_a_capture_without_our_types_says_what_it_held():
    capture = pcap([to_server(query(kind=A)), to_client(response(rr(A, bytes(4)), kind=A)),
                    ipv4(tcp(b"", 0, SYN, 40000, 80), 6)])
    text = run(capture=capture).stdout
    assert "No URI or DOA" in text and "A ×2" in text and "1  not on a DNS port" in text
    for command in "records", "audit", "dump":
        said = run(command, capture=capture).stderr
        assert "in 3 packets: 1 DNS query and 1 response, mostly for A" in said


def test_dns_on_another_port_is_pointed_out():
    capture = pcap([ipv4(udp(response(uri("a:b")), 5300))])
    assert "--port 5300" in run(capture=capture).stdout
    assert targets("--port", 5300, capture=capture) == ["a:b"]


def test_encrypted_dns_is_pointed_out():
    summary = stats(SAMPLES / "encrypted.pcap")
    assert summary["skipped"]["encrypted"] > 0 and "key log" in summary["hints"][0]


def test_count_filter_and_match():
    assert [record["frame"] for record in records("-c", 15, KERBEROS)] == [2, 2]
    assert {record["src"] for record in records("-f", "host 192.0.2.54", TOUR)} == {"192.0.2.54"}
    assert "syntax error" in run("-f", "port and", TOUR, status=2).stderr
    wanted = [r for r in records(TOUR) if r["owner"] == "_kerberos.example.com."]
    assert records("--match", "dns:_KERBEROS.example.com?TYPE=URI", TOUR) == wanted
    assert records("--match", "dns://192.0.2.54/_kerberos.example.com", TOUR) == wanted[:2]
    assert records("--match", "dns:_kerberos.example.com?TYPE=DOA", TOUR) == []
    matched = stats("--match", "dns:_kerberos.example.com?TYPE=URI", TOUR)  # over UDP and TCP
    assert (matched["uri"]["records"], matched["dns"]["responses"]) == (len(wanted), 2)


@pytest.mark.parametrize("traffic", ["resolver", "dense"])
def test_known_counts_and_the_same_bytes_for_any_threads(traffic, tmp_path):
    made = subprocess.run([BUILD / "tests/generate", traffic, "20000", "1"], capture_output=True)
    capture = tmp_path / "made.pcap"
    capture.write_bytes(made.stdout)
    assert differences(stats(capture), json.loads(made.stderr)) == []
    for words in (["stats", "--format", "json"], ["stats", "--format", "partial"], ["dump"],
                  ["records", "--format", "ndjson"], ["audit", "--format", "json"],
                  ["trace", "--format", "json"]):
        status = int(words[0] in ("audit", "trace"))
        with capture.open("rb") as file:
            outputs = {run(*words, KERBEROS, "-", TOUR, stdin=file, status=status).stdout}
        outputs |= {run(*words, "-j", threads, KERBEROS, "-", TOUR, input=made.stdout,
                        status=status).stdout for threads in (1, 2, 7)}
        assert len(outputs) == 1
        assert len({run(*words, "-j", threads, MISTAKES, capture, KERBEROS, status=status).stdout
                    for threads in (1, 2, 7)}) == 1


def test_queries_that_share_a_port_and_an_id_keep_their_responses():
    """The first leaves the table between the second's query and its response."""
    frames = []
    for time, owner in (0, "a.example."), (29.9995, "b.example."):
        frames += [(time, to_server(query(owner=owner))),
                   (time + 0.001, to_client(response(uri("x:y", owner), owner=owner)))]
    found = stats(capture=pcap(frames))["uri"]
    assert (found["lookups"], found["outcomes"]["answer"]) == (2, 2)


def test_a_long_filter_works_up_to_its_limit():
    hosts = [f"host 10.0.{number // 250}.{number % 250}" for number in range(1000)]
    capture = pcap([to_client(response())])
    assert stats("-f", " or ".join([*hosts[:150], "udp"]), capture=capture)["dns"]["responses"] == 1
    assert "limit is 1000" in run("-f", " || ".join([*hosts, "udp"]), capture=capture,
                                  status=2).stderr
