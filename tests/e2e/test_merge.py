"""Partial results and uridoa merge."""
import gzip
import hashlib
import itertools
import json

import pytest

from packets import answers, pcap, query, response, to_client, to_server, uri
from tool import KERBEROS, MISTAKES, ROOT, TOUR, document, run, stats

SAMPLES = [KERBEROS, TOUR, MISTAKES]


def partial(*words, command="stats", **options):
    return run(command, "--format", "partial", *words, **options).stdout.encode()


@pytest.fixture
def parts(tmp_path):
    paths = [tmp_path / f"{sample.stem}.part" for sample in SAMPLES]
    for path, sample in zip(paths, SAMPLES):
        path.write_bytes(partial(sample))
    return paths


@pytest.mark.parametrize("form", ["text", "json", "html", "partial"])
def test_any_order_or_grouping_equals_one_run(parts, form):
    whole = run("stats", "--format", form, *SAMPLES).stdout
    for first, *rest in itertools.permutations(parts):
        assert run("merge", "--format", form, first, *rest).stdout == whole
        assert run("merge", "--format", form, first,
                   capture=partial(*rest, command="merge")).stdout == whole


def test_a_set_that_changed_between_files_is_found():
    both = partial(capture=answers(uri("a:1"))) + partial(capture=answers(uri("a:2")))
    assert document("merge", capture=both)["uri"]["findings"] == {"rrset-changed": 2}


def test_an_exchange_across_a_boundary_is_two_lookups():
    both = (partial(capture=pcap([to_server(query())]))
            + partial(capture=pcap([to_client(response(uri("a:1")))])))
    summary = document("merge", capture=both)["uri"]
    assert [summary[key] for key in ("queries", "responses", "records", "unanswered", "lookups")
            ] == [1, 1, 1, 1, 2]


def test_format_1_opens_whole():
    """The fixture is of the samples as they were when it was made. It must never be made anew."""
    fixture = ROOT / "tests/fixtures/format-1.partial"
    summary = document("merge", "--top", 0, fixture)
    lines = [line.split() for line in fixture.read_text().splitlines()]
    for tag, *words in lines:
        if tag in ("count", "sum"):
            value = summary
            for key in ".".join(words[:-1]).split("."):
                value = value.get(key) if isinstance(value, dict) else None
            assert value == int(words[-1]) or words[0] == "naptr", words
    assert sum(summary[kind]["distinct"] for kind in ("uri", "doa", "naptr")) == sum(
        line[0] == "record" for line in lines)
    assert (summary["packets"], len(summary["findings"])) == (205, 33)


def test_format_2_opens_whole():
    """The same goes for this one, which has discoveries and the verdicts on signatures."""
    fixture = ROOT / "tests/fixtures/format-2.partial"
    lines = partial(fixture, command="merge").splitlines()[1:-1]
    assert [line for line in lines if not line.startswith((b"login ", b"count earlier"))] == (
        fixture.read_bytes().splitlines()[1:-1])
    assert "reached nobody" in run("merge", fixture).stdout
    summary = document("merge", fixture)
    assert (summary["discovery"]["failed"], summary["discovery"]["reached"]) == (3, 4)
    assert summary["uri"]["findings"]["dnssec-bad-signature"] == 1
    both = document("merge", fixture, fixture.with_name("format-1.partial"))
    assert both["packets"] == summary["packets"] + 205


@pytest.mark.parametrize("name, packets, failed", [("format-3", 298, 1),
                                                   ("format-3-released", 358, 3)])
def test_format_3_opens_whole(name, packets, failed):
    """These have whole logins. Release 1.2.0 wrote the second. capinfos counted the packets."""
    fixture = ROOT / f"tests/fixtures/{name}.partial"
    lines = partial(fixture, command="merge").splitlines()[1:-1]
    assert [line for line in lines if line != b"count earlier_results 1"] == (
        fixture.read_bytes().splitlines()[1:-1])
    assert "got a ticket" in run("merge", fixture).stdout
    summary = document("merge", fixture)
    assert (summary["packets"], summary["discovery"]["failed"]) == (packets, failed)


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_an_earlier_format_says_what_it_cannot_give(number):
    merged = partial(ROOT / f"tests/fixtures/format-{number}.partial", command="merge")
    assert ("cannot give" in str(document("merge", capture=merged)["hints"])) == (number < 4)


def test_format_4_opens_whole():
    """It has the outcomes and the counts that format 3 lacks."""
    fixture = ROOT / "tests/fixtures/format-4.partial"
    assert partial(fixture, command="merge").splitlines()[1:-1] == (
        fixture.read_bytes().splitlines()[1:-1])
    summary = document("merge", fixture)
    assert [summary["uri"]["outcomes"][key] for key in ("unknown", "bad_cookie", "upward_referral")
            ] == [1, 1, 1]


def test_format_5_opens_whole():
    """It is of a run with --no-discovery."""
    fixture = ROOT / "tests/fixtures/format-5.partial"
    assert partial(fixture, command="merge").splitlines()[1:-1] == (
        fixture.read_bytes().splitlines()[1:-1])
    assert "--no-discovery" in str(document("merge", fixture)["hints"])


def resealed(text):
    body = text[:text.rindex(b"end ")]
    return body + b"end " + hashlib.sha256(body).hexdigest().encode() + b"\n"


@pytest.mark.parametrize("damage, said", [
    (lambda text: text[:len(text) // 2], "cut off"),
    (lambda text: text.replace(b"packets 85", b"packets 86"), "checksum"),
    (lambda text: resealed(text.replace(b"partial 5", b"partial 6")), "newer"),
    (lambda text: resealed(text.replace(b"\nset ", b"\nset 192.0.2.1 1 9999\nset ")), "damaged"),
    (lambda text: b"", "empty"),
    (lambda text: json.dumps(stats(TOUR)).encode(), "not a partial"),
], ids=range(6))
def test_a_bad_partial_is_refused_by_name_and_adds_nothing(parts, damage, said):
    good, bad, _ = parts
    bad.write_bytes(damage(bad.read_bytes()))
    done = run("merge", "--format", "json", bad, good, status=3)
    assert said in done.stderr.split(f"{bad}: ")[1]
    assert json.loads(done.stdout) == {**stats(KERBEROS), "complete": False, "failed_inputs": 1}


@pytest.mark.parametrize("save", [
    gzip.compress, lambda text: text.decode().replace("\n", "\r\n").encode("utf-16"),
], ids=["gzip", "powershell"])
def test_as_people_save_them(save):
    assert document("merge", capture=save(partial(TOUR))) == stats(TOUR)


def test_a_repeat_and_a_failed_run_are_pointed_out(parts):
    assert "counted again" in run("merge", parts[0], parts[0]).stderr
    cut = partial(capture=TOUR.read_bytes()[:-9], status=3)
    assert document("merge", capture=cut)["complete"] is False
