"""Every command that reads records takes a zone file."""
import json

import pytest

from tool import document, run, stats, unplaced

ZONE = r"""$ORIGIN example.
$TTL 300
@ SOA ns admin 1 1 1 1 1
@ NS ns
ns A 192.0.2.53
_ftp._tcp URI 10 3 "ftp://ns.example/a"
device DOA 32473 100001 1 "text/plain" aGVsbG8=
_ftp._tcp URI 10 1 "ftp://ns.example/b"
_ftp._tcp.old CNAME _ftp._tcp
_ftp._tcp.short TYPE256 \# 3 000a00
"""


@pytest.fixture
def zone(tmp_path):
    (tmp_path / "zone").write_text(ZONE)
    return tmp_path / "zone"


def test_the_statistics_have_records_and_nothing_of_packets(zone):
    summary = stats(zone)
    assert (summary["uri"]["records"], summary["doa"]["records"]) == (3, 1)
    assert (summary["uri"]["lookups"], summary["uri"]["responses"]) == (0, 0)
    assert (summary["packets"], summary["dns"]["responses"], summary["first_time"]) == (0, 0, None)
    assert "1970" not in run("stats", "--format", "html", zone).stdout


@pytest.mark.parametrize("domain", ["example", "old.example"])
def test_resolve_follows_a_zones_aliases(zone, domain):
    found = document("resolve", "--service", "ftp/tcp", domain, zone)
    assert [each["probability"] for each in found["candidates"]] == [0.75, 0.25]


def test_extract(zone, tmp_path):
    run("extract", "--dir", tmp_path / "out", zone)
    saved, = json.loads((tmp_path / "out/manifest.json").read_text())["objects"]
    assert (tmp_path / "out" / saved["file"]).read_text() == "hello"


def test_dump_writes_one_exchange_for_each_set(zone, tmp_path):
    run("dump", "-w", tmp_path / "out", zone)
    summary = stats(tmp_path / "out")
    assert (summary["uri"]["answered"], summary["doa"]["answered"], summary["packets"]) == (2, 1, 6)
    assert sorted(each["rdata"] for each in unplaced(tmp_path / "out")) == sorted(
        each["rdata"] for each in unplaced(zone))


def test_dump_reports_a_bad_line_once_and_writes_the_rest(zone, tmp_path):
    zone.write_text(ZONE + "bad URI x\n")
    said = run("dump", "-w", tmp_path / "out", zone, status=3).stderr
    assert said.count("expected the priority") == 1 and stats(tmp_path / "out")["packets"] == 6


def test_a_response_that_is_paired_with_its_query_in_json():
    """RFC 8427, section 3."""
    text = (b'{"queryMessage": {"QR": 0}, "responseMessage": {"QR": 1, "answerRRs": ['
            b'{"NAME": "_a.example.", "TYPE": 256, "TTL": 5, "RDATAHEX": "00010002613A62"}]}}')
    assert '1 2 "a:b"' in run("records", capture=text).stdout


def test_a_providers_yaml_is_refused_with_advice():
    said = run("audit", capture=b"_ftp._tcp:\n  type: URI\n  target: a:b\n", status=3).stderr
    assert "export the zone" in said and "priority" not in said


def test_a_stray_zero_byte_does_not_hide_a_text():
    assert '"a:b"' in run("records", capture=b'; x\0y\n_a.example. 5 IN URI 1 2 "a:b"\n').stdout
