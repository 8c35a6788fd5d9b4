"""Zone files, against named-compilezone."""
import base64
import gzip
import json
import os
import random
import re
import subprocess
from collections import Counter

import pytest

from random_zones import ORIGIN, RandomZone
from tool import SAMPLES, URIDOA, codes, document, findings, records, run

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
    """None if BIND refuses the zone."""
    done = subprocess.run(["named-compilezone", "-q", "-i", "none", "-k", "ignore", "-n", "ignore",
                           "-o", "-", origin, zone.name], cwd=zone.parent, capture_output=True,
                          text=True)
    found = re.findall(r"(?m)^(\S+)\s+(\d+)\s+IN\s+(URI|DOA|NAPTR)\s+(.*)$", done.stdout)
    return None if done.returncode else {
        (owner.lower(), int(ttl), kind, rdata.replace(" ", "")) for owner, ttl, kind, rdata in found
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


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r\r\n", "\r"])
def test_empty_lines_count_with_every_line_end(tmp_path, line_end):
    lines = ["; a comment", "", "", '_did.example. 1 URI 1 0 "no scheme"', ""]
    (tmp_path / "zone").write_bytes(line_end.join(lines).encode())
    assert {entry["line"] for entry in findings(tmp_path / "zone")} == {4}


def test_a_colour_code_in_a_zone_file_is_reported(tmp_path):
    zone = tmp_path / "zone"
    zone.write_text(HEAD + '_did \033[1mURI\033[m 1 0 "did:a:b"\n')
    assert compiled(zone, "example") is None
    assert "zone-record-refused" in codes("--origin", "example", zone)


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
    line = '_web._http.example. 1 URI 1 5 "https://example/"\nexample. 1 A 192.0.2.1\n'
    assert codes(capture=line.encode()) == set()
    assert codes("--origin", "example", capture=(HEAD + line).encode()) == {"uri-web-weight"}
    pair = HEAD + line + "a A 192.0.2.1\n" + line.replace("example/", "example/2")
    assert codes("--origin", "example", capture=pair.encode()) == set()


@pytest.mark.parametrize("option, value", [("-c", 1), ("-f", "udp"), ("--since", "2026-01-01"),
                                           ("--until", "2026-01-01")])
def test_an_option_for_packets_is_refused_for_text(zone, option, value):
    done = run("audit", option, value, "--origin", "example", zone, status=2)
    assert option in done.stderr and "No findings" not in done.stdout


def judge_random_zone(seed, folder):
    zone = RandomZone(random.Random(seed))
    is_mistyped = seed % 3 > 0
    if is_mistyped and re.search(r"\s(TYPE(?!256\s)\d+|SOA)\s", zone.mistype()):
        return "no longer", "ours"
    zone.write(folder)
    served = compiled(folder / "zone", ORIGIN)
    done = subprocess.run([URIDOA, "records", "--unique", "--format", "ndjson", "--origin", ORIGIN,
                           "zone"], cwd=folder, capture_output=True, text=True)
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    read = {(r["owner"], r["ttl"], r["type"], r["rdata"].replace(" ", "")) for r in rows}
    objects = done.returncode == 3 or any(code.startswith("zone-record") for row in rows
                                          for code in row["findings"])
    assert read == served or objects, (seed, zone.files, served, read)
    assert is_mistyped or not objects, (seed, zone.files, done.stderr)
    return ("refused" if served is None else "loaded", "objected" if objects else "passed")


def test_random_zones_are_read_as_bind_reads_them(tmp_path):
    """URIDOA_CASES sets how many."""
    count = int(os.environ.get("URIDOA_CASES", 200))
    outcomes = Counter(judge_random_zone(seed, tmp_path) for seed in range(count))
    print(outcomes)
    assert min(outcomes["refused", "objected"], outcomes["loaded", "passed"]) > count / 5


@pytest.mark.parametrize("lines, code, words", [
    ('_ftp._tcp. URI 1 1 "ftp://a/"', "zone-record-refused", "outside the zone"),
    ('_ftp._tcp URI 1 1 "ftp://a/"\n CNAME other.', "zone-record-refused", "CNAME"),
    ('$GENERATE 1-3 h$ CNAME other.\nh2 DOA 0 1 1 "" -', "zone-record-refused", "CNAME"),
    ('_ftp._tcp CH URI 1 1 "ftp://a/"', "zone-record-refused", "class"),
    ('_ftp._tcp.a URI 1 1 "ftp://a/"\na NS ns.other.', "zone-record-refused", "delegation"),
    ("_ftp._tcp URI 1 1 ftp://a/", "zone-record-unportable", "BIND refuses"),
])
def test_a_zone_finding_says_what_is_wrong(lines, code, words):
    found = findings("--origin", "example", capture=(HEAD + lines).encode())
    assert [words in f["message"] for f in found if f["code"] == code] == [True]


def test_the_types_of_other_servers_are_passed_over():
    text = HEAD + """@ ALIAS a.other.\n_ftp._tcp LUA A "'192.0.2.1'"
        [AGE:3700001] 600 URI 1 1 "ftp://a/"\n"""
    assert ours("--origin", "example", capture=text.encode()) == {
        ("_ftp._tcp.example.", 600, "URI", '11"ftp://a/"')}


def test_answers_and_several_zones_are_not_taken_for_one_zone():
    zones = [f"$ORIGIN {name}.\n{HEAD}" + '_ftp._tcp URI 1 1 "ftp://c/"\n' for name in "ab"]
    assert codes(capture="".join(zones).encode()) == set()
    answers = (";; AUTHORITY SECTION:\na. 1 SOA a. a. 1 1 1 1 1\na. 1 NS a.\n"
               ';; ANSWER SECTION:\n_ftp._tcp.b. 1 URI 1 1 "ftp://a/"\n')
    assert codes(capture=answers.encode()) == set()


def test_an_include_from_another_folder_needs_the_option(tmp_path):
    for name, text in [("zones/zone", HEAD + "$INCLUDE keys/more"),
                       ("keys/more", 'a DOA 0 1 1 "" -')]:
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    words = ["records", "--origin", "example", "zones/zone"]
    assert "--include-dir" in run(*words, cwd=tmp_path, status=3).stderr
    assert "a.example." in run(*words, "--include-dir", "keys", cwd=tmp_path).stdout


def test_what_an_incremental_transfer_deletes_has_no_findings():
    old, new = (f"example. 1 SOA a. a. {serial} 1 1 1 1\n" for serial in (3, 4))
    bad, good = (f'_ftp._tcp.example. 1 URI 1 1 "{target}"\n' for target in ("no uri", "ftp://a/"))
    assert codes(capture=(new + old + bad + new + good + new).encode()) == set()
    assert codes(capture=(new + old + good + new + bad + new).encode()) == {"uri-target-syntax"}


def test_generate_stops_after_128_mib():
    line = b'$GENERATE 1-1000000 _ftp._tcp.example. 300 URI "1 1 \\"a:b\\"' + b" " * 500000 + b'"\n'
    assert "128 MiB" in run("audit", capture=line, status=3).stderr


APEX = "$ORIGIN example.\n$TTL 300\n@ SOA ns admin 1 1 1 1 1\n@ NS ns\nns A 192.0.2.1\n"


@pytest.mark.parametrize("more, target, is_missing", [
    ("", "ftp://a7.b.example/", True), ("a7.b TXT x", "ftp://a7.b.example/", True),
    ("*.a7.b A 192.0.2.1", "ftp://a7.b.example/", True), ("", "ftp://example/", True),
    ("$GENERATE 1-6 a$.b A 192.0.2.$", "ftp://a7.b.example/", True),
    ("$GENERATE 1-7 a$.b A 192.0.2.$", "ftp://a7.b.example/", False),
    ("A7.b AAAA ::2", "ftp://a7.B.example./", False), ("b NS ns", "ftp://a7.b.example/", False),
    ("a7.b CNAME ns", "ftp://a7.b.example/", False), ("b DNAME x.", "ftp://a7.b.example/", False),
    ("* A 192.0.2.1", "ftp://a7.b.example/", False), ("*.b CNAME ns", "ftp://a7.b.example/", False),
    ("", "ftp://a.other/", False), ("", "sip:desk@example", False)])
def test_a_target_needs_an_address_in_its_zone(more, target, is_missing):
    text = f'{APEX}{more}\n_ftp._tcp URI 1 1 "{target}"\n'
    assert ("zone-target-missing" in codes(capture=text.encode())) == is_missing


def test_no_check_of_a_zone_is_skipped_in_silence():
    record = '_ftp._tcp.example. 300 URI 1 1 "ftp://a.example/"\n'
    export = "example 300 SOA ns.example. a.example. 1 1 1 1 1\nexample. 300 NS ns.example.\n"
    assert "SOA" in document("audit", "--origin", "example",
                             capture=(export + record).encode())["caveat"]
    fragment = document("audit", capture=("$TTL 300\n" + record).encode())
    assert not fragment["findings"] and "not whole" in str(fragment["hints"])


def test_uri_is_also_a_kind_of_certificate():
    assert document("audit", capture=(APEX + "key CERT URI 0 0 AAAA\n").encode())["caveat"] is None


@pytest.mark.parametrize("sizes, refused", [
    ([65000], False), ([65520], True), ([33000] * 2, False), ([33000, 33003], True)])
def test_a_set_that_no_message_can_hold_is_refused_as_bind_does(tmp_path, sizes, refused):
    """Two of the same size are one record, written twice."""
    path = tmp_path / "zone"
    objects = (base64.b64encode(bytes(size)).decode() for size in sizes)
    path.write_text(HEAD + "".join(f'd 0 DOA 32473 100001 1 "" {data}\n' for data in objects))
    loaded = subprocess.run(["named-checkzone", "-q", "example.", path]).returncode == 0
    assert codes("--origin", "example.", path) == ({"zone-record-refused"} if refused else set())
    # BIND 9.16 still loads a set whose records fit in a message only one by one.
    is_old = subprocess.check_output(["named-checkzone", "-v"], text=True).startswith("9.16.")
    assert loaded != refused or (is_old and len(sizes) > 1)
