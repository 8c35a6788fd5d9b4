"""The recorded captures, against dig, dnspython, tshark and named-checkzone."""
import base64
import csv
import hashlib
import io
import json
import re
from collections import Counter

import dns.message
import dns.rdatatype
import pytest

from packets import DOA, URI, answers, naptr, pcap, rr, to_client, uri
from tool import (KERBEROS, MISTAKES, SAMPLES, TOUR, call, dig_records, document, records, run,
                  stats)

each_sample = pytest.mark.parametrize("sample", [TOUR, MISTAKES, KERBEROS], ids=lambda s: s.stem)


def tshark_rows(sample, shown, *fields):
    words = [word for field in fields for word in ("-e", field)]
    lines = call("tshark", "-n", "-r", sample, "-Y", shown, "-T", "fields", *words).stdout
    return [line.split("\t") for line in lines.splitlines()]


@each_sample
def test_records_are_those_that_dig_printed(sample):
    assert {(r["owner"], r["type"], r["rdata"]) for r in records(sample)} == dig_records(sample)


@each_sample
def test_uri_records_agree_with_dnspython(sample):
    ours = records(sample)
    compared = 0
    for frame, payload in tshark_rows(sample, "udp && dns.resp.type == 256 && dns.flags.response"
                                      " == 1 && dns.count.answers > 0", "frame.number",
                                      "udp.payload"):
        mine = [r for r in ours if r["frame"] == int(frame)]
        if mine[0]["target"] == "":  # which dnspython refuses
            continue
        theirs = {(str(rrset.name).lower(), rrset.ttl, r.priority, r.weight, r.target)
                  for rrset in dns.message.from_wire(bytes.fromhex(payload)).answer
                  if rrset.rdtype == URI for r in rrset}
        assert {(r["owner"], r["ttl"], r["priority"], r["weight"], unescaped(r["target"]))
                for r in mine} == theirs
        compared += 1
    assert compared >= 3


def unescaped(text):
    return re.sub(rb"\\(\d{3})", lambda digits: bytes([int(digits[1])]), text.encode())


def test_type_mnemonics_agree_with_dnspython():
    for kind in dns.rdatatype.RdataType:
        # dnspython 2.0 gives AMTRELAY the number of DOA.
        if kind != 0 and (kind.name, kind) != ("AMTRELAY", 259):
            shown = run("decode", f"dns:a?TYPE={dns.rdatatype.to_text(kind)}").stdout
            assert f"({int(kind)})" in shown


@each_sample
def test_counts_agree_with_tshark(sample):
    rows = tshark_rows(sample, "dns && !icmp", "dns.flags.response", "dns.qry.type")
    counted = Counter((response in ("1", "True"), int(kind)) for response, kind in rows)
    ours = stats(sample)
    assert ours["dns"]["queries"] == sum(n for (response, _), n in counted.items() if not response)
    assert ours["dns"]["responses"] == sum(n for (response, _), n in counted.items() if response)
    for key, kind in ("uri", URI), ("doa", DOA):
        assert (ours[key]["queries"], ours[key]["responses"]) == (counted[False, kind],
                                                                  counted[True, kind])


@each_sample
def test_every_prefix_of_every_message_has_a_clean_status(sample):
    messages = [bytes.fromhex(payload) for payload, in
                tshark_rows(sample, "udp && dns && !icmp", "udp.payload")]
    cuts = [(message, size) for message in messages for size in range(12, len(message))]
    broken = pcap(to_client(message[:size]) for message, size in cuts)
    snapped = b"".join(pcap([to_client(message)], snap_length=28 + size) for message, size in cuts)
    for capture, status in (broken, "malformed"), (snapped, "cut_short"):
        counts = stats(capture=capture)["dns"]
        assert counts[status] == sum(counts.values()) == len(cuts) > 1000


def test_latency_agrees_with_tshark():
    times = sorted(round(float(time) * 1e6) for time, in
                   tshark_rows(KERBEROS, "dns.time && dns.qry.type == 256", "dns.time"))
    latency = stats(KERBEROS)["uri"]["latency_us"]
    assert [latency[key] for key in ("min", "p50", "max")] == times


def test_the_tour_is_clean_and_has_every_feature():
    assert document("audit", "--fail-on", "note", TOUR)["findings"] == []
    assert stats(TOUR)["doa"]["outcomes"]["truncated"] == 1
    large = [r for r in records(TOUR) if r["owner"] == "log.sensor.example.com."]
    # In IPv4 and IPv6 fragments, after truncation, and in the transfer.
    assert [(r["src"], r["transport"]) for r in large] == [
        ("192.0.2.53", "udp"), ("2001:db8::53", "udp"), ("192.0.2.53", "tcp"),
        ("192.0.2.53", "tcp")]
    assert {r["security"] for r in records(TOUR)} == {"unknown", "signed", "validated"}


def test_the_mistakes_are_all_that_bind_will_serve():
    elsewhere = ("discovery-", "lookup-", "target-", "kerberos-",  # in logins
                 "zone-", "dnssec-unsigned", "dnssec-chain-broken")  # in zone files and chains
    known = {finding["code"] for finding in document("explain")["findings"]
             if not finding["code"].startswith(elsewhere)}
    found = document("audit", MISTAKES, status=1)["findings"]
    assert known - {f["code"] for f in found} == {"uri-rdata-short", "doa-rdata-short",
                                                  "doa-media-overrun"}
    entry, = (f for f in found if f["code"] == "uri-target-empty")
    frame, = tshark_rows(MISTAKES, 'dns.resp.name == "_ftp._tcp.empty.example.net"', "frame.number")
    assert (entry["severity"], entry["owner"], entry["rdata"], entry["count"], entry["first_frame"]
            ) == ("error", "_ftp._tcp.empty.example.net.", '10 0 ""', 1, int(frame[0]))


def test_audit_fails_on_what_it_is_told_to():
    run("audit", KERBEROS, status=1)
    run("audit", "--ignore", "uri-krb5srv", KERBEROS, status=1)
    run("audit", "--ignore", "uri-krb5srv,discovery-failed", KERBEROS)
    warning = answers(uri("ftp://me@example/"))
    for level, status in ("error", 0), ("warning", 1), ("note", 1):
        run("audit", "--fail-on", level, capture=warning, status=status)
    run("audit", KERBEROS, "missing.pcap", status=3)


def test_unique_and_csv_agree_with_the_occurrences():
    seen = {}
    for record in records(TOUR):
        seen.setdefault((record["owner"], record["rdata"]), []).append(record["time"])
    assert {(r["owner"], r["rdata"]): (r["count"], r["first_seen"], r["last_seen"])
            for r in records("--unique", TOUR)} == {
        key: (len(times), times[0], times[-1]) for key, times in seen.items()}
    rows = list(csv.DictReader(io.StringIO(run("records", "--format", "csv", TOUR).stdout)))
    assert Counter((row["owner"], row["rdata"]) for row in rows) == {
        key: len(times) for key, times in seen.items()}


def test_bind_loads_the_zone_output(tmp_path):
    odd = answers(rr(URI, b"\0"), rr(DOA, bytes(9) + b"\5"), uri("a:b", rr_class=3),
                  naptr("example.", b"D", b"", "example.", b"no regexp"),
                  uri(bytes(range(256)), [b'$;"( @', b"example"]))
    text = run("records", "--format", "zone", TOUR, MISTAKES, capture=odd).stdout
    zone = tmp_path / "zone"
    zone.write_text(". 1 SOA a. b. 1 1 1 1 1\n. 1 NS a.\na. 1 A 192.0.2.1\n" + text)
    loaded = call("named-checkzone", "-D", "-o", "-", ".", zone).stdout
    kept = [line for line in text.splitlines() if not line.startswith(";")]
    assert len(re.findall(r"(?m)^\S+\s+\d+ IN (URI|DOA|NAPTR)\s", loaded)) == len(kept) > 50
    assert text.count("; left out:") == 6  # the four above, a regexp and an empty target


def test_extracted_bytes_are_those_of_the_zone(tmp_path):
    zone = call("named-checkzone", "-D", "-o", "-", "example.com",
                SAMPLES / "lab/example.com.zone").stdout
    published = {(owner, base64.b64decode(data)) for owner, data in
                 re.findall(r'(?m)^(\S+)\s+\d+ IN DOA\s+\d+ \d+ 1 ".*" ([^-]+?)$', zone)}
    run("extract", "--dir", tmp_path, TOUR)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    files = [item for item in manifest["objects"] if item["file"]]
    assert {(item["owner"], (tmp_path / item["file"]).read_bytes()) for item in files} == published
    for item in files:
        assert hashlib.sha256((tmp_path / item["file"]).read_bytes()).hexdigest() == item["sha256"]
    assert sorted(item["file"].split(".")[-1] for item in files) == [
        "bin", "gif", "jpg", "json", "png", "txt", "xml"]
    assert {item.get("uri") or item["handle"] for item in manifest["references"]} == {
        "https://www.example.com/sensors", "20.500.12345/manual"}


def test_dump_begins_its_lines_as_tcpdump_does():
    theirs = call("env", "TZ=UTC", "tcpdump", "-n", "-r", "-", input=KERBEROS.read_bytes()).stdout
    ours = run("dump", KERBEROS).stdout.splitlines()
    assert len(ours) == 6
    for line in ours:
        assert " ".join(line.split()[:6]) in theirs
    assert '"krb5srv:m:tls:kdc.example.net." [uri-krb5srv]' in ours[3]
