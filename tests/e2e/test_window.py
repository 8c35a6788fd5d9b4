"""The real Wireshark window, under Xvfb, and a live tshark."""
import contextlib
import os
import shutil
import subprocess
import time
import zipfile

from tool import BUILD, SAMPLES, call, in_lab, unsanitized
from wireshark import home_with, user_command

pytestmark = unsanitized
FAILED = bytes([20, 20, 187])  # the profile's red, as the screen's memory has it


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


class Window:
    def __init__(self, display, screen):
        self.environment, self.screen = {**os.environ, "DISPLAY": display}, screen

    def title(self, pattern):
        return subprocess.run(["xdotool", "search", "--onlyvisible", "--name", pattern],
                              env=self.environment, capture_output=True).stdout.decode().split()

    def press(self, pattern, *keys):
        window = wait_for(lambda: self.title(pattern))[-1]
        call("xdotool", "windowfocus", "--sync", window, "key", "--delay", 400, *keys,
             env=self.environment)

    def red_lines(self):
        """The lines of the screen on which the colour of a failure goes on for a while."""
        pixels = self.screen.read_bytes()
        run = (FAILED + pixels[pixels.find(FAILED) + 3:][:1]) * 8
        return sum(run in pixels[at:at + 4 * 1280] for at in range(0, len(pixels), 4 * 1280))


@contextlib.contextmanager
def wireshark(tmp_path, capture, *words):
    home = home_with(True)
    zipfile.ZipFile(BUILD / "uridoa-profile.zip").extractall(home / ".config/wireshark/profiles")
    call("chmod", "-R", "a+rwX", home / ".config")
    shutil.copy(capture, home / "opened.pcap")
    with contextlib.ExitStack() as stack:
        # Without -noreset, Xvfb restarts each time xdotool leaves, and may turn Wireshark away.
        server = stack.enter_context(subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x1400x24", "-ac", "-nolisten", "tcp",
             "-noreset", "-fbdir", tmp_path], stdout=subprocess.PIPE, text=True))
        stack.callback(server.terminate)
        display = f":{server.stdout.readline().strip()}"
        program = stack.enter_context(subprocess.Popen(user_command(
            home, f"DISPLAY={display}", f"XDG_RUNTIME_DIR={home}", "QT_QPA_PLATFORM=xcb",
            "wireshark", "-n", "-o", "capture.no_interface_load:TRUE", "-o",
            "capture.no_extcap:TRUE", *words, "-r", "opened.pcap"), cwd=home))
        stack.callback(program.kill)
        yield Window(display, tmp_path / "Xvfb_screen0")


def test_a_failed_login_is_red_after_a_change_of_profile(tmp_path):
    with wireshark(tmp_path, SAMPLES / "login-stale.pcap") as window:
        wait_for(lambda: window.title("opened.pcap"))
        assert window.red_lines() == 0

        def opens_profiles():
            window.press("opened.pcap", "ctrl+shift+a")
            time.sleep(1)
            return window.title("Configuration Profiles")
        wait_for(opens_profiles)
        window.press("Configuration Profiles", "u", "Return")
        wait_for(lambda: window.red_lines() > 15)


def test_a_silent_target_is_marked_while_the_capture_runs():
    home = home_with(True)
    shown = in_lab("""
        lab_bind
        lab_publish '0 100 "krb5srv:m:tcp:retired.corp.example."'
        mkfifo packets
        "$@" -n -l -i - -Y uridoa.finding -T fields -e _ws.expert.message \
            <packets >marks 2>tshark.log &
        lab_processes+=($!)
        lab_record packets
        lab_kinit CORP.EXAMPLE 2>/dev/null &
        lab_await "so far" marks
        kill -0 "$lab_recorder" $!
        cat marks
        ip netns pids "$lab_client" | xargs kill""", *user_command(home, "tshark")).stdout
    assert "retired.corp.example. (192.0.2.98), tcp port 88: no reply so far" in shown
