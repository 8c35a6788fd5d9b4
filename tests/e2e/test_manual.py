"""The manual, the man page and the completions say what the programs do."""
import os
import pty
import re
import shutil
import subprocess

import pytest

from tool import (BUILD, COMMANDS, ROOT, SAMPLES, TOUR, URIDOA, call, read_until, run, stats,
                  unsanitized)
from wireshark import home_with, tshark, user_command

pytestmark = unsanitized
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SHELL = ROOT / "pcaptool/shell"
EXAMPLES = [example for page in PAGES
            for block in re.findall(r"(?s)```console\n(.*?)```", page.read_text())
            for example in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block)]


@pytest.fixture(scope="module")
def home():
    folder = home_with(True)
    shutil.copytree(SAMPLES, folder / "captures")
    shutil.copy(URIDOA, folder)
    return folder


@pytest.mark.parametrize("command, shown", EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_example(home, command, shown):
    """A line of three dots stands for any lines."""
    printed = subprocess.run(user_command(home, f"PATH={home}:/usr/bin:/bin", "sh", "-c", command),
                             cwd=home, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                             text=True).stdout
    pattern = "".join(r"(?:.*\n)+?" if line == "..." else re.escape(line) + r"[ \t]*\n"
                      for line in shown.splitlines())
    assert re.fullmatch(pattern, printed), printed


def test_links_lead_somewhere():
    links = [page.parent / link for page in PAGES
             for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert [link for link in links if not link.exists()] == []
    assert set(PAGES[1:]) <= set(links)


def test_the_page_of_findings_is_current():
    assert call(ROOT / "scripts/list-findings", URIDOA).stdout == (
        ROOT / "docs/findings.md").read_text()


def test_every_field_is_in_the_manual():
    page = (ROOT / "docs/plugin.md").read_text()
    registered = call(*user_command(home_with(True), "tshark", "-G", "fields")).stdout
    listed = {prefix + name for prefix, names in re.findall(r"(?m)^\| `(uridoa\S*\.)` \|(.*)", page)
              for name in re.findall(r"`([\w.]+)`", names.split("|")[0])}
    assert listed == set(re.findall(r"\t(uridoa\.(?!expert)\S+)\s", registered))
    assert tshark(TOUR, "-Y", " || ".join(listed))


def test_every_key_of_the_statistics_is_in_the_manual():
    page = (ROOT / "docs/commands.md").read_text()
    summary = stats(TOUR)
    assert [key for key in {**summary, **summary["dns"], **summary["uri"], **summary["doa"]}
            if f"`{key}`" not in page] == []


def test_every_option_is_in_the_man_page_and_the_manual():
    man = call("man", "--warnings", "--no-hyphenation", "--local-file", SHELL / "uridoa.1")
    assert man.stderr == ""
    options = {option for command in COMMANDS
               for option in re.findall(r"--[a-z-]+", run(command, "--help").stdout)}
    for text in man.stdout, (ROOT / "docs/commands.md").read_text():
        assert [word for word in [*options, *COMMANDS] if word not in text] == []


@pytest.mark.parametrize("typed, completed", [
    ("uridoa reso", "uridoa resolve "), ("uridoa records --uniq", "--unique "),
    ("uridoa records --format nd", "--format ndjson "),
    ("uridoa explain uri-krb5s", "uri-krb5srv "),
    ("uridoa audit --ignore doa-pi", "doa-pii-cleartext "), ("uridoa dump tour.p", "tour.pcap "),
    ("uridoa tour.p", "tour.pcap "),
])
@pytest.mark.parametrize("shell, setup", [
    (["bash", "--norc"], f"source {SHELL}/uridoa.bash"),
    (["zsh", "-f"], "bindkey -e; fpath=($HOME $fpath); autoload compinit; compinit -D -u"),
], ids=["bash", "zsh"])
def test_completion(tmp_path, shell, setup, typed, completed):
    """Types a tab, and then puts echo before the line."""
    shutil.copy(SHELL / "uridoa.zsh", tmp_path / "_uridoa")
    ours, theirs = pty.openpty()
    with subprocess.Popen(["setsid", "-c", *shell, "-i"], stdin=theirs, stdout=theirs,
                          stderr=theirs, cwd=SAMPLES,
                          env={"PATH": f"{BUILD}:/usr/bin:/bin", "HOME": tmp_path,
                               "TERM": "vt100"}) as process:
        try:
            os.write(ours, f"{setup}; echo $((6*6))th\n".encode())
            read_until(ours, b"36th")
            os.write(ours, f"{typed}\t:$((6*7))\x01echo \n".encode())
            assert f"{completed}:42".encode() in read_until(ours, b":42")
        finally:
            process.kill()
