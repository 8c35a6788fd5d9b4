"""What tools and specifications print, pasted as it stands; and refusals that name their cause."""
import base64
import json
import subprocess

import pytest

from packets import pcap
from tool import document, records, run

OWNER, TARGET = "_ftp._tcp.example.", "ftp://a.example/it's"
RDATA = f'1 2 "{TARGET}"'
HEX = "00010002" + TARGET.encode().hex()
MESSAGE = {"QR": 1, "RCODE": 0,
           "answerRRs": [{"NAME": OWNER, "TYPE": 256, "TTL": 9, "RDATAHEX": HEX}]}


@pytest.mark.parametrize("text, count", [
    (f"  - '{OWNER} 9 IN URI {RDATA.replace(chr(39), chr(39) * 2)}'", 1),
    (f"{RDATA}\nURI 15 3 9 20360101000000 20260101000000 7 example. AAAA AAAA\n", 1),
    (json.dumps([MESSAGE] * 3, indent=2), 3), (json.dumps([MESSAGE] * 3), 3),
    ("zone example/IN: loaded serial 1\nexample. 9 IN SOA a. b. 1 1 1 1 1\nexample. 9 IN NS a.\n"
     f"{OWNER} 9 IN URI {RDATA}\nOK\n", 1),
    (f"   $ORIGIN example.\n   _ftp._tcp IN URI {RDATA}\n\n             IN URI ( 1 2\n"
     f'       "{TARGET}" )\n', 2),
    (f'  Record name: _ftp._tcp\n  URI record: {RDATA}, 1\n              2 "{TARGET}", 1 2\n'
     f'              "{TARGET}"\n  TXT record: x\n', 3),
], ids=["yaml", "short-dnssec", "kdig", "kdig-on-one-line", "checkzone", "indented", "ipa"])
def test_a_paste_gives_all_its_records(text, count):
    rows = records("--origin", "example", capture=text.encode())
    assert [row["rdata"] for row in rows] == [RDATA] * count
    assert {row["owner"] for row in rows} <= {OWNER, "."}
    assert run("decode", input=text.encode()).stdout.count("Priority") >= count


@pytest.mark.parametrize("pattern", ["URI", "_ftp", "IN", "9", " 2", ".*"])
def test_the_colours_of_grep_change_nothing(pattern):
    plain = f"{OWNER} 9 IN URI {RDATA}\n".encode()
    coloured = subprocess.check_output(["grep", "--color=always", pattern], input=plain)
    assert b"\033" in coloured
    assert records(capture=coloured) == records(capture=plain) != []


def test_a_colour_code_within_quotes_is_data():
    row, = records(capture=f'{OWNER} 9 IN URI 1 2 "ftp://\033[1ma"'.encode())
    assert row["rdata"] == r'1 2 "ftp://\027[1ma"'


@pytest.mark.parametrize("text", [
    f"dns-rr={OWNER},256,{HEX}\n",
    json.dumps({"name": OWNER, "type": "URI", "data": {"weight": 2, "target": TARGET}}, indent=1),
    f"21-Sep-2026 14:13:20.001 CQ 192.0.2.1:4000 -> 192.0.2.53:53 UDP 50b {OWNER[:-1]}/IN/URI\n"])
def test_another_notation_gets_one_refusal_with_a_way_out(text):
    said = run("audit", capture=text.encode(), status=3).stderr
    assert "Ask the server with dig" in said and "expected" not in said
    assert document("audit", capture=f"{OWNER} 9 IN URI {RDATA}\n{text}".encode())["caveat"]


def test_binds_anchors_in_a_paste_hide_no_record():
    text = f'{OWNER} 9 IN URI {RDATA}\ntrust-anchors {{ example. static-ds 1 8 2 "00"; }};\n'
    assert [row["rdata"] for row in records(capture=text.encode())] == [RDATA]


def test_a_missing_owner_is_mentioned():
    assert "owner" in str(document("audit", capture=RDATA.encode())["hints"])
    assert document("audit", capture=f"{OWNER} URI {RDATA}".encode())["hints"] == []


def test_a_trace_without_records_says_so():
    trace = b"[7] 1.000002: Sending DNS URI query for _kerberos.A.\n[7] 1.1: No URI records found\n"
    assert "no URI records" in run("audit", capture=trace).stderr


def test_a_banner_before_a_capture_is_blamed_on_the_terminal():
    banner = b"tcpdump: listening on eth0, link-type EN10MB (Ethernet)\r\n"
    assert "terminal" in run("stats", capture=banner + pcap([]), status=3).stderr


@pytest.mark.parametrize("head", ['d.example. 9 IN DOA 32473 100001 1 "a/b;c=d" ', '0 2 1 "" '])
@pytest.mark.parametrize("size", [57, 60, 114, 171, 200])
@pytest.mark.parametrize("after", ["", "\n\nThanks", f"\n{OWNER} 9 IN URI {RDATA}"])
def test_wrapped_base64_is_read_whole(head, size, after):
    data = bytes(range(size))
    text = head + base64.encodebytes(data).decode().strip() + after
    assert records(capture=text.encode())[0]["rdata"].endswith(base64.b64encode(data).decode())


def test_a_word_after_a_short_record_is_no_base64():
    found = records(capture=b'd.example. 9 IN DOA 0 2 1 "" YWJj\ndone\n')
    assert [record["rdata"] for record in found] == ['0 2 1 "" YWJj']
