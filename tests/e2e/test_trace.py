"""uridoa trace, on built logins: each cause in several forms, and what must not be claimed."""
import ipaddress
import itertools
import json
import re
import subprocess
from struct import pack

import pytest

from packets import (A, AAAA, ACK, CLIENT, CNAME, OWNER, RST, SERVER, SRV, SYN, URI, ipv4, ipv6,
                     name, pcap, query, response, rr, soa, tcp, udp, uri)
from tool import SAMPLES, URIDOA, call, codes, document, run, stats

REALM, KDC = "_kerberos.example.", "192.0.2.88"
TICKET = bytes.fromhex("6b0c 300a a003020105 a10302010b")  # the start of an AS-REP


class Login:
    """What one client sends and gets, at the seconds that `wait` has added up."""

    def __init__(self, client=CLIENT, server=SERVER):
        self.client, self.server, self.frames, self.time, self.port = client, server, [], 0, 40000

    def add(self, payload, protocol, source, destination):
        self.time += 0.001
        self.frames.append((self.time, (ipv6 if ":" in source else ipv4)(payload, protocol, source,
                                                                         destination)))

    def wait(self, seconds):
        self.time += seconds
        return self

    def ask(self, owner, kind, *records, rcode=0, tries=1, answered=True, **more):
        self.port += 1
        for attempt in range(tries):
            self.wait(5 * bool(attempt))
            self.add(udp(query(owner=owner, kind=kind), self.port, 53), 17, self.client,
                     self.server)
        if answered:
            reply = response(*records, owner=owner, kind=kind, flags=0x8180 | rcode, **more)
            self.add(udp(reply, 53, self.port), 17, self.server, self.client)
        return self

    def find(self, *targets, owner=REALM):
        return self.ask(owner, URI, *(uri(target, owner, priority)
                                      for priority, target in enumerate(targets)))

    def look_up(self, host, address, aliased=False):
        kind, owner = AAAA if ":" in address else A, "real." + host if aliased else host
        return self.ask(host, kind, *[rr(CNAME, name(owner), host)] * aliased,
                        rr(kind, ipaddress.ip_address(address).packed, owner))

    def contact(self, address, transport, outcome, port=88):
        self.port += 1
        out, back = (self.client, address), (address, self.client)
        if transport == "udp":
            self.add(udp(b"request", self.port, port), 17, *out)
            if outcome == "replies":
                self.add(udp(TICKET, port, self.port), 17, *back)
            elif outcome == "refuses":
                kind, protocol = (b"\1\4", 58) if ":" in address else (b"\3\3", 1)
                self.add(kind + bytes(6) + self.frames[-1][1], protocol, *back)
        else:
            self.add(tcp(b"", 0, SYN, self.port, port), 6, *out)
            if outcome == "refuses":
                self.add(tcp(b"", 0, RST | ACK, port, self.port, 1), 6, *back)
            elif outcome != "drops":
                self.add(tcp(b"", 0, SYN | ACK, port, self.port, 1), 6, *back)
                self.add(tcp(b"request", 1, ACK, self.port, port, 1), 6, *out)
            if outcome == "replies":
                reply = pack("!I", len(TICKET)) + TICKET
                self.add(tcp(reply, 1, ACK, port, self.port, 8), 6, *back)
        if outcome == "drops":  # as a real client does, it tries again
            self.frames.append((self.frames[-1][0] + 1, self.frames[-1][1]))
        return self.wait(2 * (outcome in ("drops", "hangs")))


def capture_of(*logins):
    """They are mixed by time, and the capture goes on for a while."""
    frames = sorted(frame for login in logins for frame in login.frames)
    return pcap([*frames, (frames[-1][0] + 20, ipv4(udp(b"", 123, 123)))])


def trace(*logins):
    done = subprocess.run([URIDOA, "trace", "--json", "-"], input=capture_of(*logins),
                          capture_output=True, timeout=600)
    stories = json.loads(done.stdout)["discoveries"]
    assert done.returncode == any(story["verdict"] == "failed" for story in stories)
    return stories


def outcome(story):
    return story["verdict"], {finding["code"] for finding in story["findings"]}


@pytest.mark.parametrize("aliased", [False, True], ids=["plain", "aliased"])
@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("transport, first, code", [
    ("tcp", "refuses", "target-refused"), ("udp", "refuses", "target-refused"),
    ("tcp", "drops", "target-silent"), ("udp", "drops", "target-silent"),
    ("tcp", "hangs", "target-silent")])
def test_a_dead_target_in_every_form(transport, first, code, version, aliased):
    prefix = "192.0.2." if version == 4 else "2001:db8::"

    def begin(client, *hosts):
        return (Login(prefix + client, prefix + "53")
                .find(*(f"krb5srv:m:{transport}:{host}.example." for host in hosts))
                .look_up("old.example.", prefix + "99", aliased)
                .contact(prefix + "99", transport, first))
    saved = (begin("2", "old", "new").look_up("new.example.", prefix + "88", aliased)
             .contact(prefix + "88", transport, "replies"))
    stories = {story["client"]: story for story in trace(begin("1", "old"), saved)}
    assert outcome(stories[prefix + "1"]) == ("failed", {"discovery-failed", code})
    assert outcome(stories[prefix + "2"]) == ("reached", {code})
    assert stories[prefix + "2"]["reached"] == {"address": prefix + "88", "port": 88,
                                                "transport": transport, "reply": "ticket"}


def fall_back(login):
    return (login.ask("_kerberos._udp.example.", SRV,
                      rr(SRV, pack("!3H", 0, 0, 88) + name("kdc.example."),
                         "_kerberos._udp.example."))
            .look_up("kdc.example.", KDC).contact(KDC, "udp", "replies"))


@pytest.mark.parametrize("rcode, said", [(1, "FORMERR"), (2, "SERVFAIL"), (4, "NOTIMP"),
                                         (5, "REFUSED"), (9, "NOTAUTH")])
def test_an_error_is_named(rcode, said):
    login = fall_back(Login().ask(REALM, URI, rcode=rcode))
    story, = trace(login)
    assert outcome(story) == ("reached", {"lookup-error", "lookup-srv-fallback"})
    assert said in story["findings"][0]["message"]
    assert said in run("stats", capture=capture_of(login)).stdout


def test_a_domain_with_srv_alone_has_not_failed():
    login = fall_back(Login().ask(REALM, URI, authority=[soa(1)]))
    assert outcome(*trace(login)) == ("reached", {"lookup-srv-fallback"})
    assert "1 lookup, 0 failed" in run("stats", capture=capture_of(login)).stdout


def test_a_dropped_uri_query_points_to_a_firewall():
    story, = trace(fall_back(Login().ask(REALM, URI, tries=2, answered=False).wait(5)))
    assert outcome(story) == ("reached", {"lookup-unanswered", "lookup-srv-fallback"})
    assert "firewall" in story["findings"][0]["message"] and 10 < story["seconds"] < 10.1


def test_a_retry_costs_its_wait():
    login = Login().ask(REALM, URI, uri(f"krb5srv::udp:{KDC}", REALM), tries=2)
    assert outcome(*trace(login.contact(KDC, "udp", "replies"))) == ("reached", {"lookup-retried"})
    counts = stats(capture=capture_of(login))["uri"]
    assert [counts[key] for key in ("lookups", "queries", "repeats", "unanswered")] == [1, 2, 1, 0]
    assert counts["latency_us"]["max"] == pytest.approx(5002000, rel=0.02)


def test_nothing_at_all_is_an_empty_discovery():
    login = Login().ask(REALM, URI, rcode=3)
    assert outcome(*trace(login)) == ("unknown", set())
    for transport in "udp", "tcp":
        login.ask(f"_kerberos._{transport}.example.", SRV, rcode=3)
    assert outcome(*trace(login)) == ("failed", {"discovery-empty"})


def test_a_better_target_that_was_skipped():
    login = Login().find("https://192.0.2.1/", "https://192.0.2.2/", owner="_web._http.example.")
    assert outcome(*trace(login.contact("192.0.2.2", "tcp", "replies", 443))) == (
        "reached", {"target-order"})


def test_no_connection_and_another_hosts_are_evidence_of_nothing():
    asker = Login().find("krb5srv::tcp:kdc.example.").look_up("kdc.example.", KDC)
    for result in "replies", "refuses":
        other = Login("192.0.2.7").wait(0.1).contact(KDC, "tcp", result)
        assert outcome(*trace(asker, other)) == ("unknown", set())
    assert "without a port filter" in run("trace", capture=pcap(asker.frames)).stdout
    assert "without a port filter" not in run("trace", capture=capture_of(asker)).stdout


def test_silence_ends_a_discovery_and_age_does_not():
    login = Login().find(*(f"krb5srv::tcp:192.0.2.{host}" for host in range(100, 110)))
    for host in range(100, 109):
        login.wait(70).contact(f"192.0.2.{host}", "tcp", "drops")
    story, = trace(login.contact("192.0.2.109", "tcp", "replies"))
    assert story["verdict"] == "reached" and story["seconds"] > 9 * 72


def test_equal_logins_are_shown_once_and_the_failed_first():
    logins = [Login(f"198.51.100.{host}").find(f"krb5srv::tcp:{KDC}")
              .contact(KDC, "tcp", "replies" if host else "refuses") for host in range(50)]
    told = run("trace", capture=capture_of(*logins), status=1).stdout
    assert told.count("looked for") == 2 and "reached nobody" in told.splitlines()[0]
    assert "49 logins had the same result" in told


def test_the_requests_of_a_login_are_told_as_one():
    healthy = SAMPLES / "login-healthy.pcap"
    assert len(document("trace", healthy)["discoveries"]) == 2
    for words in ["trace"], ["stats"], ["stats", "--format", "html"]:
        told = run(*words, healthy).stdout
        assert told.count("looked for") == told.count("got a ticket") == 1


def test_lookups_that_nothing_follows_are_one_line():
    logins = [Login().wait(n).find("https://a.example/", owner=f"_web._http.{n}.example.")
              for n in range(40)]
    told = run("trace", capture=capture_of(*logins)).stdout
    assert "For 40 lookups, the capture shows no connection" in told and "looked for" not in told


def test_no_report_gives_an_all_clear_for_a_failed_login():
    stale = SAMPLES / "login-stale.pcap"
    assert codes(stale) == {"discovery-failed", "target-silent"}
    part = run("stats", "--format", "partial", stale).stdout.encode()
    assert document("merge", capture=part + part)["discovery"]["failed"] == 2
    for form in "text", "html":
        shown = run("merge", "--format", form, capture=part).stdout
        assert "reached nobody" in shown and "No findings" not in shown
    assert codes(SAMPLES / "login-healthy.pcap") == set()


def test_files_in_any_order_tell_the_same_stories():
    logins = [SAMPLES / f"login-{kind}.pcap" for kind in ("healthy", "slow", "stale")]
    for paths in itertools.permutations([*logins, SAMPLES / "kerberos.pcap"]):
        counts = stats(*paths)["discovery"]
        assert [counts[key] for key in ("failed", "reached", "unknown")] == [3, 4, 0], paths


def test_a_pipe_out_of_order_gets_a_hint(tmp_path):
    frames = Login().find(f"krb5srv::tcp:{KDC}").frames
    for number, frame in enumerate(frames):
        (tmp_path / f"ring{number}").write_bytes(pcap([frame]))
    assert stats(tmp_path / "ring0", tmp_path / "ring1")["hints"] == []
    assert "order" in stats(tmp_path / "ring1",
                            capture=(tmp_path / "ring0").read_bytes())["hints"][0]


@pytest.mark.parametrize("place", ["before", "after"])
def test_a_failed_login_is_found_among_20000_lookups(place):
    """The crowd gets the same answer as the client, and comes before it or while it waits."""
    target = f"krb5srv::tcp:{KDC}"
    crowd = [Login(f"10.0.{number // 250}.{number % 250}").wait(1 + number / 10000).find(target)
             for number in range(20000)]
    failed = Login().wait(4 * (place == "before")).find(target).wait(4)
    capture = capture_of(*crowd, failed.contact(KDC, "tcp", "refuses"))
    counted = stats(capture=capture)["discovery"]
    assert (counted["followed"], counted["unknown"], counted["failed"]) == (20001, 20000, 1)
    assert not counted["stopped"]
    assert {"discovery-failed", "target-refused"} <= codes(capture=capture)


def test_a_kept_answer_outlasts_20000_lookups_that_no_longer_matter():
    """Each client connects after 1,000 s. It has its latest answer for the TTL, and no other."""
    def find(login, address, ttl):
        return login.ask(REALM, URI, uri(f"krb5srv::tcp:{address}.example", REALM, ttl=ttl))

    crowd = [Login(f"10.0.0.{number}").wait(number / 100) for number in range(200)]
    for login in crowd * 100:
        find(login, "other", 3600).wait(10)
    kept = find(Login("10.1.0.1"), "first", 3600).wait(300)
    kept.ask(OWNER, URI, uri("ftp://files.example/", ttl=3600)).wait(700)
    renewed = find(find(Login("10.1.0.2"), "first", 3600).wait(300), "second", 3600).wait(700)
    expired = find(Login("10.1.0.3"), "first", 600).wait(1000)
    for login, host in (kept, "first"), (renewed, "second"), (expired, "first"):
        login.look_up(f"{host}.example.", KDC).contact(KDC, "tcp", "refuses")
    counted = stats(capture=capture_of(*crowd, kept, renewed, expired))["discovery"]
    assert (counted["unknown"], counted["failed"]) == (20005, 2)


def test_a_login_shows_a_repeated_lookup_once_and_every_request():
    """tshark counts the requests in the sample."""
    sample = SAMPLES / "login-healthy.pcap"
    requests = call("tshark", "-n", "-r", sample, "-Y", "kerberos.as_req_element").stdout
    shown = run("trace", sample).stdout
    assert shown.count("for URI") == 1
    assert len(re.findall(r"frame \d+ +(?:tcp|udp) ", shown)) == len(requests.splitlines()) > 1


def test_a_client_that_reads_srv_alone_fails_beside_a_sound_login():
    """Heimdal's kinit said "unable to reach any KDC in realm CORP.EXAMPLE"."""
    sample = SAMPLES / "login-heimdal.pcap"
    report = document("trace", sample, status=1)
    assert {story["verdict"] for story in report["discoveries"]} == {"reached"}
    assert [(story["name"], *outcome(story)) for story in report["without_uri"]] == [
        ("_kerberos._udp.corp.example.", "failed", {"discovery-failed", "target-silent"})]
    assert document("audit", sample)["discovery"]["left_to_trace"] == 1
    assert "1 Kerberos request that no URI lookup led to" in run("audit", sample).stdout


@pytest.mark.parametrize("sample", ["login-stale.pcap", "login-heimdal.pcap"])
@pytest.mark.parametrize("option, name", [
    ("--domain", "other.example"), ("--match", "_kerberos.other.example"),
    ("--match", "dns://192.0.2.54/_kerberos.corp.example"),
    ("--match", "dns:_kerberos.corp.example?TYPE=DOA")])
def test_a_login_that_is_not_selected_is_not_shown_as_one_without_a_lookup(sample, option, name):
    report = document("trace", option, name, SAMPLES / sample)
    assert report["discoveries"] == report["without_uri"] == []
    assert any("left out" in hint for hint in report["hints"])
    assert "no URI lookup led to" not in run("audit", option, name, SAMPLES / sample).stdout


@pytest.mark.parametrize("option, name", [
    ("--domain", "example"), ("--domain", "CORP.example"), ("--match", "_kerberos.corp.example")])
def test_a_realm_selects_its_logins_however_they_found_their_kdc(option, name):
    sample = SAMPLES / "login-heimdal.pcap"
    assert document("trace", option, name, sample, status=1) == document("trace", sample, status=1)

    def verdicts(*words):  # without DNS, the client seems to have its KDC from krb5.conf
        report = document("trace", *words, "-f", "port 88", SAMPLES / "login-stale.pcap", status=1)
        return [story["verdict"] for story in report["without_uri"]]
    assert verdicts(option, name) == verdicts() == ["failed"]


def test_an_srv_name_selects_the_logins_that_asked_for_it():
    report = document("trace", "--match", "_kerberos._udp.corp.example",
                      SAMPLES / "login-heimdal.pcap", status=1)
    assert [story["name"] for story in report["without_uri"]] == ["_kerberos._udp.corp.example."]


@pytest.mark.parametrize("login, is_named", [
    (Login().ask("kdc.example.", A, rcode=3), True),
    (Login().ask("kdc.example.", AAAA, answered=False), True),
    (Login().ask("kdc.example.", CNAME), False),
    (Login().look_up("kdc.example.", KDC).find("krb5srv:m:udp:kdc.example."), False)])
def test_an_empty_trace_does_not_pass_for_a_sound_login(tmp_path, login, is_named):
    """SSSD, Samba and kvno send only such lookups if their configured KDC has no address."""
    (tmp_path / "in").write_bytes(capture_of(login))
    assert ("A login may still have failed" in run("trace", tmp_path / "in").stderr) == is_named
