"""uridoa decode, with whatever people paste."""
import base64
import re

import dns.message
import dns.rdata
import dns.rrset
import pytest

from packets import URI, ethernet, framed, ipv6, response, rr, to_client, udp
from tool import KERBEROS, MISTAKES, TOUR, call, dig_records, in_lab, run, targets

RDATA = '10 1 "ftp://ftp1.example.com/public"'
WIRE = dns.rdata.from_text("IN", "URI", RDATA).to_wire()
LINE = f"_ftp._tcp.example.com. 300 IN URI {RDATA}"


TOOLS = [command.format("_kerberos.corp.example", "192.0.2.53") for command in (
    "dig -r {} URI @{}", "dig -r +short {} URI @{}", "dig -r +multiline +unknownformat {} URI @{}",
    "kdig {} URI @{}", "drill {} TYPE256 @{}", "host -t URI {} {}", "nslookup -type=URI {} {}")]


def dumped(text):
    """The bytes in the hex column."""
    return bytes.fromhex("".join(re.findall(r"(?m)^ *\d+  [\[ ]((?:[0-9a-f]{2}[ \]])+)", text))
                         .replace("]", " "))


@pytest.mark.parametrize("text", [
    WIRE.hex(), WIRE.hex(" ").upper(), WIRE.hex(":"), "0x" + WIRE.hex(), WIRE.hex("\n", 8),
    ", ".join(map(hex, WIRE)), "".join(f"\\x{byte:02x}" for byte in WIRE),
    f"\\# {len(WIRE)} {WIRE.hex(' ', 4)}", RDATA, LINE, LINE.replace(" ", "\u00a0"),
    '; comment\n_ftp._tcp URI ( 10 ; priority\n 1 "ftp://ftp1.example.com/public" )\n',
], ids=range(12))
def test_every_form_gives_the_same_bytes(text):
    shown = run("decode", text).stdout
    assert dumped(shown) == WIRE and "Host: ftp1.example.com" in shown
    assert run("decode", "URI", input=text.encode()).stdout == shown


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_text_as_windows_saves_it(encoding):
    assert dumped(run("decode", input=(LINE + "\r\n").encode(encoding)).stdout) == WIRE


@pytest.mark.parametrize("program", [
    "od -Ax -tx1z", "od -tx1", "od -Ad -tx1", "od -x", "od -An -v -tx1", "od -An -v -x", "xxd",
    "xxd -g1", "xxd -p", "xxd -i", "hexdump", "hexdump -C", "base64"])
def test_dumps_with_repeats_and_swapped_words(program):
    wire = WIRE + b"a" * 80
    data = response(rr(URI, wire)) if program == "base64" else wire
    text = call(*program.split(), input=data).stdout
    for pasted in text, text.replace(" ", "\u00a0"):
        assert dumped(run("decode", input=pasted.encode()).stdout) == data


MESSAGE = response(rr(URI, WIRE))


@pytest.mark.parametrize("width", [16, 2048, 65536])
def test_a_dump_of_any_width_after_another(width):
    large = response(*(rr(URI, WIRE + b"a" * 30000 + bytes([last])) for last in b"bc"))
    text = "".join(call("od", "-Ax", "-tx1", "-v", f"-w{columns}", input=data).stdout
                   for columns, data in ((16, MESSAGE), (width, large)))
    without_last_offset = text.rsplit("\n", 2)[0]
    for pasted in text, without_last_offset:
        assert dumped(run("decode", input=pasted.encode()).stdout) == MESSAGE + large


@pytest.mark.parametrize("text", [
    repr(MESSAGE), "static const unsigned char pkt[] = {" + ", ".join(map(hex, MESSAGE)) + "};",
    "https://dns.example/dns-query?dns=" + base64.urlsafe_b64encode(MESSAGE).decode().rstrip("="),
    to_client(MESSAGE).hex(), ethernet(ipv6(udp(MESSAGE))).hex(" "),
], ids=["python", "c", "doh", "ip", "frame"])
def test_a_message_in_any_wrapping(text):
    assert dumped(run("decode", input=text.encode()).stdout) == MESSAGE


@pytest.mark.parametrize("program", ["tcpdump -n -x", "tcpdump -n -XX", "tshark -n -x"])
def test_packets_as_capture_tools_dump_them(program):
    text = call(*program.split(), "-r", "-", input=KERBEROS.read_bytes()).stdout
    shown = run("decode", input=text.encode()).stdout
    assert set(re.findall(r"Zone-file form  (.*)", shown)) == {r[2] for r in dig_records(KERBEROS)}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    in_lab("lab_bind\n" + "".join(f'on_client {command} >"$1/{number}"\n'
                                  for number, command in enumerate(TOOLS)), folder)
    return folder


@pytest.mark.parametrize("number", range(len(TOOLS)), ids=TOOLS)
def test_what_dns_tools_print(outputs, number):
    text = f"$ {TOOLS[number]}\n" + (outputs / str(number)).read_text()
    assert sorted(targets(capture=text.encode())) == [
        f"krb5srv:m:{transport}:ipa{host}.corp.example." for transport in ("tcp", "udp")
        for host in (1, 2)]
    assert run("decode", input=text.encode()).stdout.endswith("No findings in 4 records.\n")


def test_a_foreign_line_costs_no_record_and_is_mentioned():
    done = run("decode", input=f"Here is what I get:\nupdate add {LINE}\n".encode())
    assert dumped(done.stdout) == WIRE and "skipped 1 line" in done.stderr


def test_bytes_that_fit_no_type_are_not_guessed_at():
    done = run("decode", bytes(range(200, 240)).hex(), status=1)
    assert done.stdout == "" and all(kind in done.stderr for kind in ("URI", "DOA", "NAPTR"))


def test_split_base64():
    shown = run("decode", 'a. DOA 0 2 2 "" ( aHR0cDov\n L2V4YW1wbGUv )').stdout
    assert dumped(shown) == b"\0\0\0\0\0\0\0\2\2\0http://example/"


@pytest.mark.parametrize("sample", [TOUR, MISTAKES], ids=lambda sample: sample.stem)
def test_what_dig_printed_comes_back(sample):
    shown = run("decode", input=sample.with_suffix(".dig").read_bytes()).stdout
    assert set(re.findall(r"Zone-file form  (.*)", shown)) >= {r[2] for r in dig_records(sample)}


def test_a_whole_message_shows_every_byte():
    message = dns.message.make_response(dns.message.make_query("_web._http.a", "URI", use_edns=0))
    message.answer.append(dns.rrset.from_text("_web._http.a.", 60, "IN", "URI", '1 2 "http://a/"'))
    wire = message.to_wire()
    shown = run("decode", wire.hex()).stdout
    assert dumped(shown) == wire and "note uri-web-weight" in shown
    assert run("decode", framed(wire).hex()).stdout == shown
    cut = run("decode", wire[:-3].hex()).stdout
    assert dumped(cut) == wire[:-3] and "Malformed" in cut and "Weight: 2" in cut


def test_a_dns_uri():
    shown = run("decode", "dns:a%5c.b?type=DOA").stdout
    assert dumped(shown) == b"\3a.b\0\1\3\0\1" and "IN (1), the default" in shown


def test_a_broken_record_is_explained_with_status_1():
    shown = run("decode", "URI", b"\1\1http://x".hex(), status=1).stdout
    assert "Target meant    http://x" in shown and "error uri-legacy-8bit" in shown


@pytest.mark.parametrize("text, fault", [
    ("00zz", "zz"), ("00 0a 0g", "g"), ("a. URI 10 70000 \"x:y\"", "70000"),
    ("\n10 1 \"open", '"open'), ("dns:a?TYPE=NOPE", "NOPE"), ("\\# 3 0000", "3 0000"),
])
def test_errors_point_at_the_place(text, fault):
    done = run("decode", text, status=1)
    *_, line, caret = done.stderr.splitlines()
    assert line[caret.index("^"):].startswith(fault) and done.stdout == ""


def test_a_no_break_space_is_one_column():
    text = '_a._tcp.example. 9 IN URI ? 1 "a:b"'.replace(" ", "\u00a0")
    assert f"column {text.index('?') + 1}:" in run("decode", text, status=1).stderr


@pytest.mark.parametrize("size", range(1, 13))
def test_a_packet_that_is_cut_within_its_header_shows_only_the_bytes_that_are_there(size):
    message = response(rr(URI, WIRE))
    shown = run("decode", to_client(message)[:28 + size].hex(), status=1).stdout
    assert dumped(shown) == message[:size]
    assert "Cut short" in shown and ("Flags" in shown) == (size == 12)


def test_dumps_cannot_stand_for_any_number_of_bytes():
    """Each star is 128 KiB of zeros."""
    dump = b"00000000  00 00 00 00\n*\n00020000\n"
    assert "more than 16 MiB" not in run("decode", input=dump * 128, status=1).stderr
    assert "more than 16 MiB" in run("decode", input=dump * 129, status=1).stderr
