"""From many files to one screen: -w, --since and --until, and the habits of tcpdump."""
import itertools
import os
import subprocess
from struct import pack

import pytest

from packets import (answers, block, enhanced, framed, interface, ipv6, pcap, response, section,
                     tcp, to_client, uri)
from tool import (KERBEROS, MISTAKES, SAMPLES, OUTSIDE, TOUR, URIDOA, call, findings,
                  needs_outside, records, run, stats, targets)
from wireshark import series

STALE = SAMPLES / "login-stale.pcap"


def essence(*words, statuses=(0,)):
    """The records, without where they stand."""
    done = subprocess.run([URIDOA, "records", "--format", "csv", *words], capture_output=True)
    assert done.returncode in statuses and done.stdout.startswith(b"frame,"), done.stderr
    return [line.split(b",")[1:-5] for line in done.stdout.splitlines()[1:]]


def tshark(path, *fields):
    words = [word for field in fields for word in ("-e", field)]
    return call("tshark", "-n", "-r", path, "-T", "fields", *words).stdout.splitlines()


def test_fragments_and_segments_come_along_and_findings_are_comments(tmp_path):
    written = tmp_path / "ours.pcapng"
    run("dump", "-w", written, TOUR, KERBEROS, MISTAKES)
    assert essence(written) == essence(TOUR, KERBEROS, MISTAKES) != []
    rows = tshark(written, "dns.qry.name", "frame.comment")
    assert any(row.startswith("_ftp._tcp.empty.") and "uri-target-empty" in row for row in rows)
    assert not any(row.startswith("kdc1.") for row in rows)


def test_connections_that_differ_in_a_few_bits_stay_out(tmp_path):
    """With a weak hash, the bits of the port cancel those in both halves of the address."""
    def segment(payload, port=40000, first=0, second=0):
        client = f"{0x2001 ^ first << 8:x}:db8:0:0:{second << 8:x}::1"
        return ipv6(tcp(payload, 1, destination=port), 6, destination=client)

    masks = [1, 3, 7, 15, 31, 63, 127]
    others = [segment(b"", *case) for case in itertools.product(range(40001, 40004), masks, masks)]
    capture, written = tmp_path / "all.pcap", tmp_path / "ours.pcapng"
    capture.write_bytes(pcap([segment(framed(response(uri("a:1")))), *others]))
    run("dump", "-w", written, capture)
    assert tshark(written, "tcp.dstport") == ["40000"]


@needs_outside
def test_every_outside_case_gives_the_same_records(tmp_path):
    cases = sorted(OUTSIDE.glob("cases/*.pcap*"))
    for number, case in enumerate(cases):
        written = tmp_path / f"{number}.pcapng"
        done = subprocess.run([URIDOA, "dump", "-w", written, case], capture_output=True)
        assert done.returncode == (3 if case.stem in ("file-cut-off", "file-is-text") else 0), case
        wanted = essence(case, statuses=[done.returncode])
        assert (essence(written) if written.exists() else []) == wanted, case
    call("mergecap", "-a", "-I", "none", "-w", tmp_path / "all", *tmp_path.glob("*.pcapng"))
    assert len(tshark(tmp_path / "all", "frame.number")) > len(cases) > 50


def test_trace_adds_what_follows_the_answer(tmp_path):
    written = tmp_path / "login.pcapng"
    told = run("trace", "-w", written, STALE, status=1).stdout
    assert run("trace", written, status=1).stdout.splitlines()[:4] == told.splitlines()[:4]
    assert any(row.startswith("88\t") and "target-silent" in row
               for row in tshark(written, "tcp.dstport", "frame.comment"))


def test_no_input_is_written_over_and_no_half_file_is_left(tmp_path):
    capture = tmp_path / "input"
    capture.write_bytes(TOUR.read_bytes())
    os.link(capture, tmp_path / "same")
    run("dump", "-w", tmp_path / "same", capture, status=2)
    assert "pipe" in run("dump", "-w", tmp_path / "new", capture=b"", status=2).stderr
    call("bash", "-c", 'trap "" XFSZ; ulimit -f 4; exec "$@"', "-", URIDOA, "dump", "-w",
         tmp_path / "new", capture, status=3)
    assert capture.read_bytes() == TOUR.read_bytes()
    assert sorted(os.listdir(tmp_path)) == ["input", "same"]


def test_a_finding_names_its_own_file_and_frame():
    entry = next(f for f in findings(TOUR, KERBEROS) if f["code"] == "uri-krb5srv")
    assert (entry["file"], entry["file_frame"]) == (str(KERBEROS), 16)
    assert f"{KERBEROS}, frame 16" in run("audit", TOUR, KERBEROS, status=1).stdout


def test_custom_blocks_count_as_wireshark_counts_them(tmp_path):
    if series() == "3.4":
        pytest.skip("Wireshark 3.4 does not number custom blocks")
    path = tmp_path / "custom.pcapng"
    path.write_bytes(section() + interface(101) + block(0xbad, b"\xd9\x7e\0\0text")
                     + enhanced(to_client(response(uri("a:b")))))
    assert records(path)[0]["frame"] == len(tshark(path, "frame.number")) == 2


@pytest.mark.parametrize("order", "<>")
def test_nflog_is_written_in_the_byte_order_of_its_new_file(tmp_path, order):
    packet = to_client(response(uri("a:b")))
    frame = b"\2\0\0\0" + pack(order + "HHIHH", 8, 1, 0, len(packet) + 4, 9) + packet
    (tmp_path / "in").write_bytes(pcap([frame], link=239, order=order))
    run("dump", "-w", tmp_path / "out", tmp_path / "in")
    assert [int(ident, 16) for name in ("in", "out")
            for ident in tshark(tmp_path / name, "dns.id")] == [1, 1]


def test_since_and_until():
    capture = pcap((hour * 3600, to_client(response(uri(f"h:{hour}")))) for hour in range(4))
    assert targets("--since", "2026-09-21T15:13:20Z", "--until", "2026-09-21 17:00",
                   capture=capture) == ["h:1", "h:2"]
    assert targets("--since", "2026-09-21T18:13:21+02:00", capture=capture) == ["h:3"]
    run("--since", "soon", TOUR, status=2)


def test_the_habits_of_tcpdump(tmp_path):
    assert stats("-n", "-r", TOUR, "tcp", "port", "53") == stats("-f", "tcp port 53", TOUR)
    assert run("audit", "--json", TOUR).stdout == run("audit", "--format", "json", TOUR).stdout
    assert targets("--match", "_did.example.com", TOUR) == ["did:web:example.com"] * 2
    (tmp_path / "paste").write_text('1 0 "sip:a@b.example"')
    assert "sip:a@b.example" in run("decode", tmp_path / "paste").stdout


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_a_direction_that_a_file_does_not_record_is_refused(direction):
    done = subprocess.run([URIDOA, "-f", direction, "-"], input=answers(uri("a:b")),
                          capture_output=True)
    assert done.returncode in (2, 3) and direction.encode() in done.stderr
