"""Zone files, against named-compilezone."""
import gzip
import re

import pytest

from tool import SAMPLES, call, codes, findings, records, run

HEAD = "$TTL 1h\n@ SOA ns.other. admin.other. 1 1 1 1 1\n  NS ns.other.\n"
ZONE = HEAD + r'''
_ftp._tcp        URI 10 1 "ftp://a.example/;not-a-comment" ; a comment with a " in it
                 IN 3600 URI ( 10 ; the owner goes on
                             2 "ftp://b.example/\065" )
text             TXT "a (" "URI 1 1 b"
$ORIGIN sub
_sip  2d         TYPE256 \# 9 000a0000 7369703a61
dev\.ice IN 1w   DOA 0 2 2 "" ( aHR0cDov
                                L2V4YW1wbGUv )
$INCLUDE parts/more.inc site.example.
@                NAPTR 100 10 "D" "web:http" "" target
$GENERATE 8-12/2 _ssh._tcp.h${0,3,x} URI "1 0 \"ssh://h${-7}.example/\""
'''


def compiled(zone, origin):
    text = call("named-compilezone", "-q", "-i", "none", "-o", "-", origin, zone.name,
                cwd=zone.parent).stdout
    return {(owner.lower(), int(ttl), kind, rdata.replace(" ", "")) for owner, ttl, kind, rdata in
            re.findall(r"(?m)^(\S+)\s+(\d+)\s+IN\s+(URI|DOA|NAPTR)\s+(.*)$", text)
            if kind != "NAPTR" or '"D"' in rdata}


def ours(*words, **options):
    return {(r["owner"], r["ttl"], r["type"], r["rdata"].replace(" ", ""))
            for r in records(*words, **options)}


@pytest.fixture
def zone(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/more.inc").write_text('\n_did URI 1 0 "no scheme"\n$ORIGIN lost\n')
    (tmp_path / "zone").write_text(ZONE)
    return tmp_path / "zone"


def test_records_are_those_that_bind_compiles(zone):
    assert ours("--origin", "example", zone) == compiled(zone, "example")
    assert len(compiled(zone, "example")) == 9
    sample = SAMPLES / "lab/example.com.zone"
    assert ours("--origin", "example.com", sample) == compiled(sample, "example.com")


def test_a_finding_names_its_file_and_line(zone):
    entry, = (f for f in findings("--origin", "example", zone) if f["severity"] == "error")
    assert (entry["file"], entry["line"]) == (str(zone.parent / "parts/more.inc"), 2)


@pytest.mark.parametrize("save", [
    lambda text: gzip.compress(text.encode()), lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"), lambda text: text.rstrip().encode(),
], ids=["gzip", "bom", "powershell", "no-final-newline"])
def test_as_people_save_them(zone, save):
    wanted = compiled(zone, "example")
    zone.write_bytes(save(ZONE))
    assert ours("--origin", "example", zone) == wanted


def test_a_bad_line_is_reported_and_the_rest_judged():
    text = "$ORIGIN example.\n" + HEAD + '_a URI 70000 1 "a:b"\n_did URI 1 0 "no scheme"\n'
    done = run("audit", capture=text.encode(), status=3)
    assert "line 5" in done.stderr and "uri-target-syntax" in done.stdout


@pytest.mark.parametrize("included", ["../outside", "link", "{}/outside", "zone"])
def test_include_stays_beneath_the_zone_and_ends(tmp_path, included):
    (tmp_path / "outside").write_text('_did URI 1 0 "did:secret"\n')
    (tmp_path / "zones").mkdir()
    (tmp_path / "zones/link").symlink_to(tmp_path / "outside")
    (tmp_path / "zones/zone").write_text(f"$INCLUDE {included.format(tmp_path)}\n"
                                         '_did.example. 1 URI 1 0 "did:ours"\n')
    done = run("records", "--origin", "example", tmp_path / "zones/zone", status=3)
    assert "did:ours" in done.stdout and "secret" not in done.stdout and "INCLUDE" in done.stderr


def test_only_a_whole_zone_shows_that_a_record_is_alone():
    line = '_web._http.example. 1 URI 1 5 "https://example/"\n'
    assert codes(capture=line.encode()) == set()
    assert codes("--origin", "example", capture=(HEAD + line).encode()) == {"uri-web-weight"}
    pair = HEAD + line + "a A 192.0.2.1\n" + line.replace("example/", "example/2")
    assert codes("--origin", "example", capture=pair.encode()) == set()


@pytest.mark.parametrize("option, value", [("-c", 1), ("-f", "udp"), ("--since", "2026-01-01"),
                                           ("--until", "2026-01-01")])
def test_an_option_for_packets_is_refused_for_text(zone, option, value):
    done = run("audit", option, value, "--origin", "example", zone, status=2)
    assert option in done.stderr and "No findings" not in done.stdout
