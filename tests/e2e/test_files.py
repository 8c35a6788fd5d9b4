"""Capture files: formats, compression, damage, and what is no capture."""
import gzip
import os
import subprocess
import time
from struct import pack

import pytest

from packets import (START, block, enhanced, ethernet, interface, pcap, response, section,
                     to_client, uri)
from tool import BUILD, OUTSIDE, SAMPLES, TOUR, call, records, run, stats, targets, unplaced

COMPRESSORS = ["gzip", "xz", "zstd", "bzip2", "lz4"]


def packet(number):
    return to_client(response(uri(f"n:{number}")))


def numbers(count):
    return [f"n:{number}" for number in range(count)]


def compress(program, data, *flags):
    return subprocess.run([program, "-c", *flags], input=data, capture_output=True,
                          check=True).stdout


def closed_lz4(cut):
    """The whole blocks of a cut frame, with an end mark. lz4 1.10 gives nothing without one."""
    end = 7
    while (after := end + 4 + int.from_bytes(cut[end:end + 4], "little") % 2**31) <= len(cut):
        end = after
    return cut[:end] + bytes(4)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("nano", [False, True])
def test_pcap_times_past_2038(order, nano):
    capture = pcap([(0.123456789, packet(0))], order=order, nano=nano, start=2**32 - 1)
    assert records(capture=capture)[0]["time"] == (
        "2106-02-07T06:28:15." + ("123456789Z" if nano else "123457000Z"))


def test_pcapng_with_everything():
    binary_ticks = pack("<HHB3x", 9, 1, 0x80 | 10) + pack("<HHq", 14, 8, START) + bytes(4)
    capture = (section() + interface(101) + interface(147) + interface(1, binary_ticks, "<", 999)
               + block(0xbad, b"unknown") + enhanced(packet(0)) + enhanced(packet(9), 1)
               + enhanced(ethernet(packet(1)), 2, 1536)
               + section(">") + interface(101, order=">")
               + block(3, pack(">I", len(packet(2))) + packet(2), ">")
               + block(2, pack(">HH4I", 0, 0, 0, 7, len(packet(3)), len(packet(3))) + packet(3),
                       ">"))
    found = records(capture=capture)
    assert [record["target"] for record in found] == numbers(4)
    assert found[1]["time"] == "2026-09-21T14:13:21.500000000Z"
    summary = stats(capture=capture)
    assert (summary["skipped"], summary["complete"]) == ({"unknown_link": 1}, True)


def test_our_reader_agrees_with_libpcap(tmp_path):
    call("editcap", "-F", "pcapng", TOUR, tmp_path / "tour.pcapng")
    call("editcap", "-F", "nsecpcap", "-s", "90", TOUR, tmp_path / "cut.pcap")
    (tmp_path / "big.pcap").write_bytes(pcap(map(packet, range(9000)), order=">"))
    files = [*tmp_path.iterdir(), *SAMPLES.glob("*.pcap"), *OUTSIDE.glob("*/*.pcap*")]
    assert int(call(BUILD / "tests/reader_test", *files).stdout) > 9000


def test_an_old_dialect_is_read_through_libpcap(tmp_path):
    call("editcap", "-F", "modpcap", TOUR, tmp_path / "patched")
    assert unplaced(tmp_path / "patched") == unplaced(TOUR)


@pytest.mark.parametrize("program", COMPRESSORS)
def test_compressed_in_two_members(program):
    whole = pcap(map(packet, range(5000)))
    members = compress(program, whole[:1001]) + compress(program, whole[1001:])
    assert targets(capture=members) == numbers(5000)


@pytest.mark.parametrize("resolution, per_second", [(12, 10**12), (19, 10**19), (0x8a, 2**10),
                                                    (0xbf, 2**63)])
@pytest.mark.parametrize("offset", [0, START])
def test_times_of_any_resolution_are_exact(resolution, per_second, offset):
    ticks = per_second * 3 // 2 + 1
    options = pack("<HHB3xHHq", 9, 1, resolution, 14, 8, offset)
    data = packet(0)
    capture = (section() + block(1, pack("<HHI", 101, 0, 0) + options)
               + block(6, pack("<5I", 0, ticks >> 32, ticks & 0xffffffff, len(data), len(data))
                       + data + bytes(-len(data) % 4)))
    seconds, rest = divmod(ticks * 10**9 // per_second, 10**9)
    assert records(capture=capture)[0]["time"] == time.strftime(
        f"%Y-%m-%dT%H:%M:%S.{rest:09}Z", time.gmtime(offset + seconds))


@pytest.mark.parametrize("program", COMPRESSORS)
def test_cut_compressed_file_gives_what_its_decompressor_gives(program):
    flags = {"bzip2": ["-1"], "lz4": ["-B4", "--no-frame-crc"]}.get(program, [])
    cut = compress(program, pcap(map(packet, range(20000))), *flags)
    cut = cut[:len(cut) // 2]
    saved = subprocess.run([program, "-dc"], input=closed_lz4(cut) if program == "lz4" else cut,
                           capture_output=True).stdout
    wanted = subprocess.run(["tcpdump", "-nq", "-r", "-"], input=saved,
                            capture_output=True).stdout.count(b"\n")
    found = targets(capture=cut, status=3)
    assert found == numbers(len(found)) and len(found) >= wanted > 1000


def test_a_window_above_the_limit_is_refused():
    hungry = compress("zstd", pcap([packet(0)]), "--long=28")
    assert "limit of 128 MiB" in run(capture=hungry, status=3).stderr
    assert targets(capture=compress("zstd", pcap([packet(0)]), "--long=27")) == numbers(1)


@pytest.mark.parametrize("head, parts", [
    (pcap([]), [pcap([packet(number)])[24:] for number in range(2)]),
    (section() + interface(101), [enhanced(packet(number)) for number in range(2)]),
], ids=["pcap", "pcapng"])
def test_every_cut_keeps_the_packets_before_it(head, parts):
    for size in range(1, len(parts[1])):
        summary = stats(capture=head + parts[0] + parts[1][:size], status=3)
        assert (summary["uri"]["records"], summary["complete"]) == (1, False)


@pytest.mark.parametrize("capture", [
    pcap([packet(0)]) + pack("<4I", 0, 0, 2**31, 2**31),
    section() + interface(101) + enhanced(packet(0)) + pack("<3I", 6, 2**31, 0),
], ids=["pcap", "pcapng"])
def test_a_huge_length_is_refused(capture):
    done = run("records", capture=capture, status=3)
    assert "n:0" in done.stdout and "limit of 16 MiB" in done.stderr


def test_rotated_files_are_one_capture(tmp_path):
    call("editcap", "-c", "1", TOUR, tmp_path / "part.pcapng")
    parts = sorted(tmp_path.iterdir())
    assert unplaced(*parts) == unplaced(TOUR)
    assert {(r["file"] == str(parts[r["frame"] - 1]), r["file_frame"])
            for r in records(*parts)} == {(True, 1)}


@pytest.mark.parametrize("contents, said", [
    (b"", "empty"),
    (b"14:13:20.001000 IP 192.0.2.1.4000 > 192.0.2.53.53: 1+ A? a. (19)\n", "output of tcpdump"),
    (b"snoop\0\0\0\0\0\0\2\0\0\0\4", "snoop capture; convert it with: editcap"),
    (gzip.compress(b"GMBU\1\2" + bytes(99)), "Network Monitor"),
    (bytes(range(200)), "not a pcap"),
    ("folder", "folder"),
    ("missing", "No such file"),
], ids=range(7))
def test_what_is_no_capture_is_named_and_the_rest_is_read(tmp_path, contents, said):
    path = tmp_path / "input"
    if contents == "folder":
        os.mkdir(path)
    elif contents != "missing":
        path.write_bytes(contents)
    done = run("records", "--format", "ndjson", path, TOUR, status=3)
    assert f"{path}: " in done.stderr and said in done.stderr.split(f"{path}: ")[1]
    assert done.stdout == run("records", "--format", "ndjson", TOUR).stdout


@pytest.mark.parametrize("program", ["zstd", "lz4"])
def test_every_skippable_frame(program):
    packed = subprocess.run([program, "-c"], input=TOUR.read_bytes(), capture_output=True).stdout
    for magic in range(0x184d2a50, 0x184d2a60):
        assert stats(capture=pack("<II", magic, 3) + b"abc" + packed) == stats(TOUR)


@pytest.mark.parametrize("program", ["gzip -c", "xz -0 -T2 --block-size=100000"])
@pytest.mark.parametrize("threads", [1, 4])
def test_damage_in_a_large_file_loses_nothing_before_it(program, threads, tmp_path):
    whole = pcap(map(packet, range(40000)))
    packed = subprocess.run(program.split(), input=whole, capture_output=True).stdout
    middle = len(packed) // 2
    for damaged in packed[:middle], packed[:middle] + b"\xff" * 999 + packed[middle:]:
        (tmp_path / "damaged").write_bytes(damaged)
        before = subprocess.run([program.split()[0], "-dc"], input=packed[:middle],
                                capture_output=True).stdout
        wanted = targets(capture=before + b"\0", status=3)[:-1]
        found = records("-j", threads, tmp_path / "damaged", status=3)
        assert [record["target"] for record in found[:len(wanted)]] == wanted != []
