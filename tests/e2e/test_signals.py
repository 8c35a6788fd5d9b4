"""A signal loses no results, and leaves no file behind."""
import json
import signal
import subprocess
import time

import pytest

from packets import pcap, query, response, to_client, to_server, uri
from tool import URIDOA, read_until

EXCHANGE = [to_server(query()), to_client(response(uri("a:b")))]
HEADER_SIZE = 24


def start_on_pipe(*words):
    """Returns once the tool has printed a first record, and so has set its handlers."""
    tool = subprocess.Popen([URIDOA, "records", "--json", *words, "-"], stdin=subprocess.PIPE,
                            stdout=subprocess.PIPE, bufsize=0)
    tool.stdin.write(pcap(EXCHANGE))
    read_until(tool.stdout.fileno(), b"\n")
    return tool


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_two_signals_are_one_and_the_pipe_is_drained(number):
    with start_on_pipe() as tool:
        tool.send_signal(number)
        time.sleep(0.01)
        tool.send_signal(number)
        time.sleep(0.15)
        tool.stdin.write(pcap(EXCHANGE)[HEADER_SIZE:])
        tool.stdin.close()
        assert json.loads(tool.stdout.read())["frame"] == 4
        assert tool.wait() == 0


def test_a_pipe_that_stays_open_is_given_up():
    with start_on_pipe() as tool:
        tool.send_signal(signal.SIGINT)
        assert tool.wait(60) == 0


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1])
def test_no_temporary_file_stays(tmp_path, number):
    (tmp_path / "in").write_bytes(pcap(EXCHANGE))
    with subprocess.Popen([URIDOA, "dump", "-w", "out", *["in"] * 20000], cwd=tmp_path,
                          stdout=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as tool:
        while not list(tmp_path.glob("out.*")):
            assert tool.poll() is None
        tool.send_signal(number)
    assert not list(tmp_path.glob("out.*"))
