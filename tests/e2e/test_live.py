"""Live capture, between network namespaces, against BIND."""
import json
import shutil

from packets import query
from tool import SAMPLES, URIDOA, codes, dig_records, in_lab, records, run
from wireshark import as_user, open_folder

ASK = "on_client dig -r @192.0.2.53 +noall +answer"


def test_ctrl_c_prints_the_results_and_the_drops():
    done = in_lab(f'''
        lab_bind
        lab_start "$lab_client" tool.log "$1" stats --format json -i lab0 -f "port 53"
        tool=$!
        lab_await listening tool.log
        {ASK} _kerberos.example.com URI >/dev/null
        {ASK} log.sensor.example.com DOA +tcp >/dev/null
        kill -INT $tool
        wait $tool
        cat tool.log >&2''', URIDOA)
    summary = json.loads(done.stdout)
    assert [summary[kind][key] for kind in ("uri", "doa") for key in ("answered", "records")] == [
        1, 2, 1, 1]
    assert "0 packets dropped by the kernel" in done.stderr


def test_dump_prints_at_once_and_a_count_ends_it():
    done = in_lab(f'''
        lab_bind
        lab_start "$lab_client" tool.log "$1" dump -i any -c 4 -f "port 53" >dump.txt
        tool=$!
        lab_await listening tool.log
        {ASK} _ftp._tcp.example.com URI >/dev/null
        lab_await ftp1.example.com dump.txt
        {ASK} _did.example.com URI >/dev/null
        wait $tool
        cat dump.txt''', URIDOA)
    assert len(done.stdout.splitlines()) == 4 and "did:web:example.com" in done.stdout


def test_ctrl_c_counts_what_the_kernel_has_buffered():
    flood = ("import socket; out = socket.socket(type=socket.SOCK_DGRAM)\n"
             f"for _ in range(20000): out.sendto({query()!r}, ('192.0.2.98', 53))")
    summary = json.loads(in_lab('''
        lab_start "$lab_client" tool.log "$1" stats --format json -i lab0 -f "port 53"
        tool=$!
        lab_await listening tool.log
        kill -STOP $tool
        on_client python3 -c "$2"
        kill -INT $tool
        kill -CONT $tool
        wait $tool''', URIDOA, flood).stdout)
    assert (summary["uri"]["queries"], summary["complete"]) == (20000, True)


def test_an_interface_that_goes_away_ends_the_run():
    done = in_lab('''
        lab_start "$lab_client" tool.log timeout 60 "$1" -i lab0
        tool=$!
        lab_await listening tool.log
        on_client ip link set lab0 down
        sleep 0.5
        on_client ip link delete lab0
        wait $tool || echo "status $?"
        cat tool.log''', URIDOA)
    assert "status 3" in done.stdout and "disappeared" in done.stdout


def test_trace_tells_a_story_as_soon_as_it_ends():
    done = in_lab('''
        lab_bind
        lab_kdc
        lab_start "$lab_client" tool.log "$1" trace -i any >stories.txt
        tool=$!
        lab_await listening tool.log
        lab_kinit CORP.EXAMPLE
        lab_await "and got a ticket from udp" stories.txt
        kill -INT $tool
        wait $tool
        cat stories.txt''', URIDOA)
    assert "2 discoveries: 0 failed, 2 reached" in done.stdout


def test_a_capture_ends_by_itself_and_shows_its_progress():
    shown = in_lab(f'''
        lab_bind
        lab_start "$lab_client" tool.log script -qfec "$1 --duration 4 -B 4096 -i lab0" screen
        tool=$!
        lab_await listening screen
        {ASK} _ftp._tcp.example.com URI _ftp._tcp.example.invalid URI >/dev/null
        wait $tool
        cat screen''', URIDOA).stdout
    assert "2 lookups so far, 1 failed" in shown and "URI" in shown


def test_lookups_prints_a_failure_while_the_capture_runs():
    shown = in_lab(f'''
        lab_bind
        lab_start "$lab_client" tool.log "$1" lookups -i lab0 >rows
        lab_await listening tool.log
        {ASK} _ftp._tcp.example.invalid URI >/dev/null
        lab_await invalid rows
        cat rows''', URIDOA).stdout
    assert "_ftp._tcp.example.invalid. REFUSED" in shown


def test_lack_of_permission_says_what_to_do():
    home = open_folder()
    said = as_user(home, shutil.copy(URIDOA, home), "-i", "lo", "-c", 1, status=3).stderr
    assert "sudo" in said and "setcap" in said


def test_an_unknown_interface_is_named():
    assert "nosuch0: " in run("-i", "nosuch0", status=3).stderr


def test_samples_recorded_anew_agree_with_dig(tmp_path):
    in_lab('"$@"', SAMPLES / "record", tmp_path, "kerberos", "tour", "mistakes", "login-slow")
    assert codes(tmp_path / "login-slow.pcap") == {"target-silent"}
    for name in "tour", "mistakes", "kerberos":
        sample = tmp_path / f"{name}.pcap"
        found = {(record["owner"], record["type"], record["rdata"]) for record in records(sample)}
        assert found == dig_records(sample)
        assert {rdata for *_, rdata in found ^ dig_records(SAMPLES / sample.name)} <= {'10 0 ""'}
