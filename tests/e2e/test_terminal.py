"""The command as a citizen of the shell: usage, colour, pipes, signals and full disks."""
import os
import pty
import re
import select
import signal
import subprocess
import time

import pytest

from packets import answers, pcap, response, to_client, uri
from tool import COMMANDS, KERBEROS, TOUR, URIDOA, read_until, run


def start(*words, **streams):
    return subprocess.Popen([URIDOA, *words], **{"stdin": subprocess.PIPE,
                            "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams})


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(command):
    assert re.search(rf"\n  {command} ", run("--help").stdout)
    assert f"uridoa {command} " in run(command, "--help").stdout.split("Examples:")[1]


@pytest.mark.parametrize("words, said", [
    ([], "name a capture"),
    (["recrods", TOUR], "did you mean records?"),
    (["explain", "uri-krb5serv"], "did you mean uri-krb5srv?"),
    (["audit", "--format", "xml", TOUR], "text|json"),
    (["--port", "65536", TOUR], "1 to 65535"),
    (["--nonsense", TOUR], "--nonsense"),
    (["-i", "lo", TOUR], "not both"),
    (["--match", "http://example.com", TOUR], "dns:"),
    (["extract", TOUR], "--dir"),
    (["resolve", "example.com", TOUR], "--service"),
    (["merge"], "partial"),
], ids=range(11))
def test_wrong_usage(words, said):
    done = run(*words, status=2)
    assert said in done.stderr and done.stdout == ""


def test_version_names_the_libraries():
    assert re.match(r"uridoa \d+\.\d+\.\d+\nlibpcap version .*\nGLib \d", run("--version").stdout)


@pytest.mark.parametrize("command, status", [("stats", 0), ("audit", 1), ("trace", 1)])
def test_text_fits_a_narrow_window(command, status):
    shown = run(command, KERBEROS, TOUR, status=status, env={**os.environ, "COLUMNS": "60"}).stdout
    assert 50 < max(map(len, shown.splitlines())) <= 60


def test_explain():
    assert re.fullmatch(r"error uri-target-empty: .*\n  Remedy: .*\n  See: +RFC 7553.*\n",
                        run("explain", "uri-target-empty").stdout)
    assert len(run("explain").stdout.splitlines()) == 72


@pytest.mark.parametrize("no_colour, coloured", [("", True), ("1", False)])
def test_colour_only_on_a_terminal(no_colour, coloured):
    ours, theirs = pty.openpty()
    with start("audit", KERBEROS, stdout=theirs,
               env={**os.environ, "NO_COLOR": no_colour, "TERM": "xterm"}):
        assert (b"\033[" in read_until(ours, b"distinct records")) == coloured
    assert "\033" not in run("audit", KERBEROS, status=1).stdout


def test_progress_on_a_terminal():
    ours, theirs = pty.openpty()
    with start("-", stderr=theirs) as tool:
        tool.stdin.write(pcap([]))
        for _ in range(600):
            if select.select([ours], [], [], 0.1)[0]:
                break
            tool.stdin.write(answers(uri("a:b"))[24:])
            tool.stdin.flush()
        assert b"uridoa: read" in read_until(ours, b"packets")
        tool.communicate()


@pytest.mark.parametrize("command", ["dump", "records"])
def test_output_comes_at_once_from_a_pipe(command):
    with start(command, "-") as tool:
        for data, target in (answers(uri("a:1")), b"a:1"), (answers(uri("a:2"))[24:], b"a:2"):
            tool.stdin.write(data)
            tool.stdin.flush()
            assert target in read_until(tool.stdout.fileno(), b"\n")


def test_interrupt_on_a_pipe_prints_the_results():
    with start("-") as tool:
        # More than any pipe holds, so the tool is reading by the time that this is written.
        tool.stdin.write(pcap([to_client(response(uri("a:b")))] * 30000))
        tool.stdin.flush()
        time.sleep(0.2)
        tool.send_signal(signal.SIGINT)
        assert b"1 distinct" in tool.stdout.read()
        assert tool.wait() == 0


def test_a_closed_pipe_ends_it_quietly():
    with start("dump", "-") as tool:
        tool.stdout.close()
        tool.stdin.write(TOUR.read_bytes())
        tool.stdin.flush()
        assert (tool.wait(60), tool.stderr.read()) == (0, b"")


@pytest.mark.parametrize("command", ["stats", "records", "audit", "dump"])
def test_a_full_disk_is_status_3(command):
    with open("/dev/full", "w") as full, start(command, KERBEROS, stdout=full) as tool:
        assert b"standard output: No space left" in tool.stderr.read()
        assert tool.wait() == 3
