"""Runs the built tool, and knows where things are."""
import json
import os
import select
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("URIDOA_BUILD", ROOT / "build")).resolve()
URIDOA = BUILD / "uridoa"
SAMPLES = ROOT / "captures"
TOUR, MISTAKES, KERBEROS = (SAMPLES / f"{name}.pcap" for name in ("tour", "mistakes", "kerberos"))
OUTSIDE = Path(os.environ.get("URIDOA_OUTSIDE_CAPTURES") or os.devnull)
COMMANDS = ("stats records lookups audit trace dump resolve extract decode encode explain merge"
            .split())

os.environ["PATH"] += ":/usr/sbin:/sbin"
os.environ["LC_ALL"] = "C.UTF-8"
os.environ.pop("COLUMNS", None)
os.unsetenv("COLUMNS")  # which readline sets behind Python's back
# A sanitizer's report must not pass for one of the tool's own statuses.
os.environ["ASAN_OPTIONS"] = os.environ["UBSAN_OPTIONS"] = "exitcode=99"

unsanitized = pytest.mark.skipif(bool(os.environ.get("URIDOA_SANITIZE")),
                                 reason="a sanitized build does not fit this test")
needs_outside = pytest.mark.skipif(not (OUTSIDE / "cases").is_dir(), reason="no outside captures")


def call(*words, status=0, **options):
    """Runs any command, and checks its status; None is for 0 or 1. Its output is text."""
    done = subprocess.run([str(word) for word in words], capture_output=True, timeout=600,
                          **options)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode(errors="replace")
    assert done.returncode in ((0, 1) if status is None else (status,)), \
        done.stdout[-2000:] + done.stderr[-4000:]
    return done


def run(*words, capture=None, **options):
    """Runs the tool. A `capture` is bytes, given on standard input."""
    if capture is not None:
        return call(URIDOA, *words, "-", input=capture, **options)
    return call(URIDOA, *words, **options)


def document(command, *words, **options):
    return json.loads(run(command, "--format", "json", *words, **options).stdout)


def stats(*words, **options):
    return document("stats", *words, **options)


def records(*words, **options):
    lines = run("records", "--format", "ndjson", *words, **options).stdout.split("\n")
    return [json.loads(line) for line in lines[:-1]]


def lookups(*words, **options):
    return [json.loads(line)
            for line in run("lookups", "--json", *words, **options).stdout.split("\n")[:-1]]


def unplaced(*words, **options):
    """The records, without the files that they are in."""
    return [{key: value for key, value in record.items() if key not in ("file", "file_frame")}
            for record in records(*words, **options)]


def findings(*words, **options):
    """The entries of an audit, whatever its status."""
    done = subprocess.run([URIDOA, "audit", "--format", "json", *map(str, words),
                           *["-"] * ("capture" in options)],
                          input=options.get("capture"), capture_output=True, timeout=600)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)["findings"]


def codes(*words, **options):
    return {finding["code"] for finding in findings(*words, **options)}


def targets(*words, **options):
    return [record["target"] for record in records(*words, **options)]


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], 60)[0], seen
        seen += os.read(descriptor, 65536)
    return seen


def differences(found, wanted):
    """The members of a JSON object that another lacks, or has otherwise."""
    return [key for key, value in wanted.items()
            if (differences(found[key], value) if isinstance(value, dict) else found[key] != value)]


def dig_records(sample):
    """The (owner, type, RDATA) of our records, as dig printed them when the sample was recorded."""
    lines = sample.with_suffix(".dig").read_text().splitlines()
    return {(owner.lower(), kind, rdata)
            for owner, _, _, kind, rdata in (line.split(None, 4) for line in lines)
            if kind != "NAPTR" or '"D"' in rdata}


def in_lab(script, *arguments):
    """Runs Bash as root, with the functions of captures/lab/lab.sh and its network."""
    root = [] if os.geteuid() == 0 else ["sudo", "-n", "-E"]
    if root and subprocess.run([*root, "true"], capture_output=True).returncode != 0:
        pytest.skip("network namespaces need root")
    prelude = f'set -euo pipefail; source "{SAMPLES}/lab/lab.sh"; lab_network; cd "$lab_work"\n'
    return call(*root, "bash", "-c", prelude + script, "lab", *arguments)
