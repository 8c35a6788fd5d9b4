"""Captured text stays text in every output. The page has its own test."""
import csv
import io
import json
import re
import unicodedata
from urllib.parse import quote

import pytest

from hostile import CAPTURE, TEXTS, exchange
from tool import TOUR, records, run, stats


def assert_inert(text):
    assert not [character for character in text.replace("\r\n", "\n").replace("\n", "")
                if unicodedata.category(character) in ("Cc", "Cf")]


@pytest.mark.parametrize("words", [
    "stats --top 0", "stats --top 0 --format json", "stats --format html", "stats --format partial",
    "records", "records --unique", "records --format ndjson", "records --format csv",
    "records --format zone", "audit", "audit --format json", "dump",
])
def test_no_output_has_a_control_character(words):
    done = run(*words.split(), capture=CAPTURE, status=int(words.startswith("audit")))
    assert "027" in done.stdout
    assert_inert(done.stdout + done.stderr)


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_nor_do_decode_and_resolve(text):
    assert_inert(run("decode", exchange(text)[1][28:].hex()).stdout)
    assert_inert(run("decode", input=b"a. URI " + text, status=1).stderr)
    label = quote(text.replace(b".", b"\\."), safe="")
    shown = run("resolve", f"dns:{label}.example?TYPE=DOA", capture=CAPTURE).stdout
    assert "3 DOA records" in shown
    assert_inert(shown)


def test_a_file_name_stays_text():
    assert_inert(run("\033[2J.pcap", status=3).stderr)


def test_a_record_stays_on_its_line():
    assert len(records(capture=CAPTURE)) == 7 * len(TEXTS)
    assert run("records", capture=CAPTURE).stdout.count("\n") == 1 + 7 * len(TEXTS)
    assert run("dump", capture=CAPTURE).stdout.count("\n") == 3 * len(TEXTS)


@pytest.mark.parametrize("separator", ",;")
def test_no_csv_cell_is_a_formula(separator):
    text = run("records", "--format", "csv", capture=CAPTURE).stdout
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert any("=cmd" in cell for cell in cells)
    assert not [cell for cell in cells if re.match(r"\s*[=+@-]", cell)]


def test_odd_names_survive_a_partial_result():
    partial = run("stats", "--format", "partial", capture=CAPTURE).stdout.encode()
    merged = run("merge", "--format", "json", "--top", 0, capture=partial).stdout
    assert json.loads(merged) == stats("--top", 0, capture=CAPTURE)


def test_no_name_leaves_the_folder(tmp_path):
    folder = tmp_path / "a/b/objects"
    run("extract", "--dir", folder, capture=CAPTURE)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.parent for path in files} == {folder} and len(files) == len(TEXTS) + 1
    assert all(re.fullmatch(r"\w[\w.-]*", path.name, re.ASCII) for path in files)


def test_extract_overwrites_nothing(tmp_path):
    folder = tmp_path / "objects"
    first = run("extract", "--dir", folder, TOUR).stdout
    assert run("extract", "--dir", folder, TOUR).stdout == first
    edited, linked = next(folder.glob("*.png")), next(folder.glob("*.gif"))
    edited.write_text("mine")
    linked.unlink()
    linked.symlink_to(tmp_path / "outside")
    run("extract", "--dir", folder, TOUR)
    assert edited.read_text() == "mine" and not (tmp_path / "outside").exists()
    assert next(folder.glob("*-2.png")).read_bytes().startswith(b"\x89PNG")
    assert "Not a directory" in run("extract", "--dir", edited / "x", TOUR, status=3).stderr
