"""The plugin follows clients: its links, findings and counts, against those of uridoa trace."""
import json
import re
import subprocess
import zipfile
from collections import Counter

import pytest

from packets import ipv4, pcap, response, to_client, udp, uri
from test_trace import KDC, Login, capture_of
from tool import BUILD, SAMPLES, OUTSIDE, URIDOA, call, needs_outside, unsanitized
from wireshark import TSHARK, home_with, series, sharkd, totals, tshark, values

pytestmark = unsanitized
HEALTHY, SLOW, STALE = (SAMPLES / f"login-{name}.pcap" for name in ("healthy", "slow", "stale"))
OF_DISCOVERY = ("discovery-", "lookup-", "target-", "kerberos-")


def rows(capture, *fields, words=("-2",)):
    """Those packets that have the first field, by frame number."""
    shown = tshark(capture, *words, "-Y", fields[0], "-T", "fields", "-e", "frame.number",
                   *(word for field in fields for word in ("-e", field)))
    return {int(line.split("\t")[0]): line.split("\t")[1:] for line in shown.splitlines()}


def assert_agrees_with_trace(capture):
    stories = json.loads(subprocess.run([URIDOA, "trace", "--json", capture],
                                        capture_output=True).stdout)["discoveries"]
    shown = {code for code in values(capture, "uridoa.finding", "-2")
             if code.startswith(OF_DISCOVERY)}
    assert shown == {f["code"] for story in stories for f in story["findings"]}, capture
    return stories


@pytest.mark.parametrize("capture", [HEALTHY, SLOW, STALE, SAMPLES / "kerberos.pcap"],
                         ids=lambda path: path.stem)
def test_findings_and_counts_are_those_of_trace(capture):
    verdicts = Counter(story["verdict"] for story in assert_agrees_with_trace(capture))
    counted = totals(capture, "-2")
    assert {verdict: counted[verdict] for verdict in verdicts} == verdicts
    assert counted["Discoveries"] == sum(verdicts.values())


@needs_outside
def test_findings_are_those_of_trace_on_the_outside_logins():
    captures = sorted(OUTSIDE.glob("trials/kdc-replies/*.pcap"))
    assert sum(len(assert_agrees_with_trace(capture)) for capture in captures) > len(captures) > 0


def test_every_scene_has_the_findings_of_trace(tmp_path):
    """The scenes are an hour apart in one capture."""
    call(BUILD / "tests/discovery_test", "--write", tmp_path)
    scenes = [path.read_bytes()[24:] for path in sorted(tmp_path.glob("*.pcap"))]
    frames = []
    for number, scene in enumerate(scenes):
        while scene:
            seconds, fraction, size = (int.from_bytes(scene[at:at + 4], "little")
                                       for at in (0, 4, 8))
            frames.append((number * 7200 + seconds % 3600 + fraction / 1e6, scene[16:16 + size]))
            scene = scene[16 + size:]
    (tmp_path / "all").write_bytes(pcap(frames))
    stories = assert_agrees_with_trace(tmp_path / "all")
    shown = rows(tmp_path / "all", "uridoa.finding")
    wanted = [(f["frame"], f["code"]) for story in stories for f in story["findings"]]
    assert len({code for _, code in wanted}) > 15
    assert [pair for pair in wanted if pair[1] not in shown.get(pair[0], [""])[0]] == []


def test_an_attempt_and_its_record_link_to_each_other():
    connections = values(STALE, "frame.number", "-Y", "tcp.port == 88 || udp.port == 88")
    linked = rows(STALE, "uridoa.chosen_in", "uridoa.chosen.target", "uridoa.chosen.priority",
                  "uridoa.verdict")
    assert list(linked) == [int(number) for number in connections]
    assert linked[11] == ["2", "krb5srv:m:tcp:retired.corp.example.", "0", "failed"]
    (used, targets, outcomes), = rows(STALE, "uridoa.used_in", "uridoa.uri.target",
                                      "uridoa.outcome").values()
    assert [linked[int(frame)][1] for frame in used.split(",")] == targets.split(",")
    assert "8 attempts, no reply" in outcomes
    assert values(HEALTHY, "uridoa.outcome", "-2", "-Y", "frame.number == 2").count(
        "never tried") == 3


def test_findings_stand_on_the_answer_and_on_the_attempt_with_a_remedy():
    shown = rows(STALE, "uridoa.expert.target_silent", "uridoa.remedy")
    assert list(shown) == [2, *range(11, 22)]
    assert all("retired" in remedy for _, remedy in shown.values())
    assert "reached none" in tshark(STALE, "-2", "-q", "-z", "expert")


def test_one_pass_shows_what_is_known_and_says_what_is_not():
    assert rows(STALE, "uridoa.chosen_in", words=[]) == rows(STALE, "uridoa.chosen_in")
    assert "use tshark -2" in tshark(STALE, "-q", "-z", "uridoa,tree")
    assert "use tshark -2" not in tshark(STALE, "-2", "-q", "-z", "uridoa,tree")


def test_a_read_filter_renumbers_the_links():
    words = ["-2", "-R", "dns.qry.type == 256 || udp.port == 88"]
    assert rows(STALE, "uridoa.chosen_in", words=words) == {3: ["2"], 4: ["2"], 5: ["2"]}
    assert rows(STALE, "uridoa.used_in", words=words) == {2: ["3"]}


def test_a_port_that_is_used_again_links_to_the_later_answer():
    login = Login()
    for _ in range(2):
        login.port = 40000
        login.find(f"krb5srv::udp:{KDC}").contact(KDC, "udp", "replies").wait(40)
    assert rows(capture_of(login), "uridoa.chosen_in") == {3: ["2"], 4: ["2"], 7: ["6"], 8: ["6"]}


@pytest.mark.parametrize("words", [[], ["-d", "udp.port==5300,dns"]], ids=["heuristic", "chosen"])
def test_dns_on_another_port_is_followed(words):
    login = Login().find(f"krb5srv::udp:{KDC}").contact(KDC, "udp", "refuses")
    moved = capture_of(login).replace(udp(b"", 40001, 53)[:4], udp(b"", 40001, 5300)[:4]).replace(
        udp(b"", 53, 40001)[:4], udp(b"", 5300, 40001)[:4])
    if words or values(moved, "dns.id"):  # Wireshark 3.4 has no heuristic for DNS
        assert "target-refused" in values(moved, "uridoa.finding", "-2", *words)


def test_a_udp_port_that_is_used_again_does_not_inherit_the_outcome():
    login = Login().find(f"krb5srv::udp:{KDC}").contact(KDC, "udp", "drops").wait(7200)
    login.port -= 1
    answered = capture_of(login.contact(KDC, "udp", "replies"))
    assert list(rows(answered, "uridoa.outcome")) == [2, 3, 4]


@pytest.mark.parametrize("words", [["-o", "uridoa.follow_clients:FALSE"],
                                   ["--disable-protocol", "uridoa.discovery"]])
def test_following_can_be_turned_off(words):
    assert values(STALE, "uridoa.finding", "-2", *words) == []
    assert totals(STALE, "-2", *words)["Discoveries"] == 0


def test_one_pass_marks_the_packet_that_shows_a_thing():
    """tcpdump shows the first SYN in frame 11, and the client's turn to UDP a second later."""
    marks = rows(STALE, "uridoa.expert.target_silent", "_ws.expert.message", words=[])
    assert list(marks) == list(range(12, 22))
    assert all("no reply so far" in message for _, message in marks.values())
    assert values(STALE, "uridoa.verdict") == values(HEALTHY, "uridoa.finding") == []
    assert len(values(STALE, "frame.number", "-2", "-R", "uridoa.expert.target_silent")) == 10


def test_an_early_mark_goes_if_the_target_replies_after_all():
    login = Login().find(f"krb5srv::udp:{KDC}").contact(KDC, "udp", "drops")
    login.port -= 1
    capture = capture_of(login.contact(KDC, "udp", "replies"))
    assert set(values(capture, "uridoa.finding")) == {"target-silent", "target-slow"}
    assert set(values(capture, "uridoa.finding", "-2")) == {"target-slow"}


@pytest.mark.parametrize("words", [[], ["-2"]])
def test_a_login_has_one_number_on_all_its_packets(tmp_path, words):
    call("mergecap", "-w", tmp_path / "both", HEALTHY, SLOW)
    counts = sorted(len(values(sample, "frame.number")) for sample in (HEALTHY, SLOW))
    numbers = Counter(values(tmp_path / "both", "uridoa.login", *words))
    assert (sorted(numbers), sorted(numbers.values())) == (["1", "2"], counts)


def test_the_statistics_count_the_discoveries_whose_lookups_pass():
    if series() == "3.4":
        pytest.skip("tshark 3.4 refuses a filter for any tree of statistics, also for its own")
    assert "target-silent" not in tshark(STALE, "-2", "-q", "-z", "uridoa,tree,udp.port == 88")
    shown = tshark(STALE, "-2", "-q", "-z", "uridoa,tree,dns")
    assert re.search(r"(?m)^ *discovery-failed +1 ", shown)


def test_tshark_lists_more_hosts_than_the_window():
    capture = pcap([to_client(response(uri(f"ftp://host{number}.example/")), 1024 + number)
                    for number in range(600)])
    counted = totals(capture)
    assert counted["Host"] == sum(name.startswith("host") for name in counted) == 600


def test_other_traffic_is_left_alone():
    capture = pcap([ipv4(udp(b"time", 123, 123))])
    assert tshark(capture, "-2", "-V") == tshark(capture, "-2", "-V", plugin=False)


@pytest.mark.skipif(TSHARK != "tshark", reason="only the system's Wireshark has sharkd")
def test_sharkd_shows_it_and_another_file_starts_clean():
    assert "reached none" in sharkd(STALE, "tap", tap0="expert")
    assert "uridoa.used_in == 11" in sharkd(STALE, "frame", frame=2, proto=True)
    assert sharkd(HEALTHY, "frame", [STALE], frame=2, proto=True) == sharkd(
        HEALTHY, "frame", frame=2, proto=True)


def test_the_profile_colours_a_failure_and_keeps_wiresharks_rules():
    zipfile.ZipFile(BUILD / "uridoa-profile.zip").extractall(
        home_with(True) / ".config/wireshark/profiles")
    words = ["-2", "-C", "uridoa", "--color"]
    stale = values(STALE, "frame.coloring_rule.name", *words)
    assert stale[1] == stale[10] == stale[-1] == "URI discovery: failed"
    assert "TCP SYN/FIN" in values(HEALTHY, "frame.coloring_rule.name", *words)
