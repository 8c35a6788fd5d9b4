"""Runs the real tshark with the built plugin, or without it."""
import atexit
import functools
import json
import os
import re
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from tool import BUILD, call

# scripts/test-wireshark sets these for a newer Wireshark.
TSHARK = os.environ.get("URIDOA_TSHARK", "tshark")
PLUGIN = Path(os.environ.get("URIDOA_PLUGIN", BUILD / "uridoa.so"))

# Wireshark ignores root's personal plugins.
AS_USER = (["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
           if os.geteuid() == 0 else [])


def open_folder():
    """A temporary folder that the user of AS_USER can write to."""
    folder = Path(tempfile.mkdtemp(prefix="uridoa-"))
    folder.chmod(0o777)
    atexit.register(shutil.rmtree, folder)
    return folder


def user_command(home, *words):
    """The system's plugins are hidden, since an installed uridoa.so may be among them."""
    return [*AS_USER, "env", "-u", "XDG_CONFIG_HOME", f"HOME={home}",
            f"WIRESHARK_PLUGIN_DIR={home}/system", *words]


def as_user(home, *words, **options):
    return call(*user_command(home, *words), cwd=home, **options)


@functools.cache
def series():
    return re.search(r"\(Wireshark\) (\d+\.\d+)", call(TSHARK, "--version").stdout)[1]


@functools.cache
def home_with(plugin):
    home = open_folder()
    if plugin:
        folder = home / f".local/lib/wireshark/plugins/{series()}/epan"
        folder.mkdir(parents=True)
        shutil.copy(PLUGIN, folder)
    loaded = re.findall(r"(?m)^uridoa\.so.*\t(.*)$", as_user(home, TSHARK, "-G", "plugins").stdout)
    assert [Path(path).is_relative_to(home) for path in loaded] == [True] * plugin
    return home


def tshark(capture, *words, plugin=True, under=()):
    """The capture is a path or bytes."""
    home = home_with(plugin)
    copy = home / "capture"
    copy.write_bytes(capture if isinstance(capture, bytes) else capture.read_bytes())
    done = as_user(home, *under, TSHARK, "-n", "-r", copy, *words)
    complaint = r"(?i)dissector bug|warning \*\*|(?<!ssh )WARNING\]"
    assert not re.search(complaint, done.stderr), done.stderr
    return done.stdout


def values(capture, field, *words):
    """Every value of a field, in order."""
    shown = tshark(capture, "-T", "fields", "-E", "aggregator=\1", "-e", field, *words)
    if series() > "4.0":  # later ones double each backslash
        shown = shown.replace("\\\\", "\\")
    return [value for line in shown.split("\n") if line for value in line.split("\1")]


def tree(capture, *words):
    return ElementTree.fromstring(tshark(capture, "-T", "pdml", *words))


def named(node, name):
    return [field for field in node.iter() if field.get("name") == name]


def totals(capture, *words):
    shown = tshark(capture, *words, "-q", "-z", "uridoa,tree")
    return {name: int(count) for name, count in re.findall(r"(?m)^ *(\S.*?) {2,}(\d+) ", shown)}


def sharkd(capture, method, before=(), **params):
    """`before` are captures that are opened first."""
    home = home_with(True)
    requests = [("load", {"file": str(shutil.copy(path, home / f"capture{number}"))})
                for number, path in enumerate([*before, capture])] + [(method, params)]
    lines = "".join(json.dumps({"req": name, **given} if series() == "3.4" else
                               {"jsonrpc": "2.0", "id": 1, "method": name, "params": given}) + "\n"
                    for name, given in requests)
    return as_user(home, "sharkd", "-", input=lines.encode()).stdout.strip().splitlines()[-1]
