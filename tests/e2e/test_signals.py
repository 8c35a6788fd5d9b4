"""A signal loses no results, and leaves no file behind."""
import fcntl
import json
import os
import resource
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


# No program can catch the first two, the next three only stop it, and the sanitizers take the rest.
LEFT_OUT = {signal.SIGKILL, signal.SIGSTOP, signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU,
            signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE}
# These mean nothing to a program by default, or the tool ignores them to report a failed write.
HARMLESS = {signal.SIGCHLD, signal.SIGCONT, signal.SIGURG, signal.SIGWINCH, signal.SIGPIPE,
            signal.SIGXFSZ}


@pytest.mark.skipif(not hasattr(fcntl, "F_NOTIFY"), reason="needs Linux's directory notification")
@pytest.mark.parametrize("moment", ["DN_CREATE", "DN_MODIFY"])
def test_no_temporary_file_stays(tmp_path, moment):
    """The kernel sends the signal during the system call that creates the file, or writes to it."""
    def ask_for_signal():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
        watched = os.open(folder, os.O_RDONLY)
        os.set_inheritable(watched, True)
        fcntl.fcntl(watched, fcntl.F_SETSIG, number)
        fcntl.fcntl(watched, fcntl.F_NOTIFY, getattr(fcntl, moment))

    (tmp_path / "in").write_bytes(pcap(EXCHANGE * 200))  # more than the writer's buffer holds
    for number in sorted(signal.valid_signals() - LEFT_OUT):
        folder = tmp_path / str(int(number))
        folder.mkdir()
        done = subprocess.run([URIDOA, "dump", "-w", folder / "out", tmp_path / "in"],
                              capture_output=True, preexec_fn=ask_for_signal, close_fds=False)
        expected = (True, ["out"]) if number in HARMLESS else (False, [])
        assert (done.returncode == 0, os.listdir(folder)) == expected, number
