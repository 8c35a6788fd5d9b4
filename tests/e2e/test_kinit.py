"""Real logins: our story of each against the KRB5_TRACE of MIT's client."""
import re

import pytest

from tool import codes, document, in_lab

TCP = "udp_preference_limit = 0"
# The published targets, kinit's setting, and the findings that the cause calls for.
LOGINS = {
    "healthy": (["tcp:ipa1.corp.example.", "udp:ipa2.corp.example."], TCP, set()),
    "udp": (["udp:ipa1.corp.example."], "", set()),
    "ipv6": (["tcp:[2001:db8::88]"], TCP, set()),
    "refused": (["tcp:stopped.corp.example.", "tcp:ipa1.corp.example."], TCP, {"target-refused"}),
    "silent": (["udp:retired.corp.example.", "udp:ipa1.corp.example."], "", {"target-silent"}),
    "wrong-port": (["udp:ipa1.corp.example.:8888"], "", {"discovery-failed", "target-refused"}),
    "no-host": (["tcp:gone.corp.example."], TCP, {"discovery-failed", "target-no-address"}),
    "stale": (["tcp:retired.corp.example.", "udp:retired.corp.example."], TCP,
              {"discovery-failed", "target-silent"}),
    "srv": ([], TCP, {"lookup-srv-fallback"}),
    "wrong-service": (["tcp:192.0.2.54"], TCP, {"discovery-failed", "target-wrong-service"}),
    "wrong-service-first": (["tcp:192.0.2.54", "tcp:192.0.2.88"], TCP, {"target-wrong-service"}),
    "wrong-clock": (["tcp:ipa1.corp.example."], "kdc_timesync = 0", {"kerberos-error"}),
    "narrow-link": (["tcp:ipa1.corp.example."], TCP, {"discovery-failed", "target-reply-lost"}),
}
# What changes in the lab before a login. It stays so for those after it.
CHANGES = {"wrong-service": "lab_wrong_service", "wrong-clock": "lab_clock=+1h",
           "narrow-link": "lab_clock=; lab_narrow_link"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("logins")
    script = "lab_bind; lab_kdc\n"
    for name, (targets, setting, _) in LOGINS.items():
        published = " ".join(f"""'{rank} 100 "krb5srv:m:{target}"'"""
                             for rank, target in enumerate(targets))
        script += f'''
            lab_publish {published}
            {CHANGES.get(name, "")}
            lab_record "$1/{name}.pcap"
            KRB5_TRACE=/dev/stderr lab_kinit CORP.EXAMPLE "{setting}" 2>>"$1/{name}.trace" || true
            lab_stop_recording'''
    in_lab(script, path)
    return path


def endpoints(pattern, log):
    found = re.findall(pattern + r" (stream|dgram) \[?([\da-f.:]+)\]?:(\d+)", log)
    return [({"stream": "tcp", "dgram": "udp"}[kind], host, int(port))
            for kind, host, port in found]


@pytest.mark.parametrize("name", LOGINS)
def test_the_story_is_the_one_that_kinit_tells(folder, name):
    capture, log = folder / f"{name}.pcap", (folder / f"{name}.trace").read_text()
    failed = "Cannot contact any KDC" in log or "Cannot resolve" in log
    stories = document("trace", capture, status=int(failed))["discoveries"]
    assert len(stories) == log.count("Sending request")
    assert [(s["reached"]["transport"], s["reached"]["address"], s["reached"]["port"])
            for s in stories if s["reached"]] == endpoints("Received answer .* from", log)
    assert any(story["verdict"] == "failed" for story in stories) == failed
    told = " ".join(step["text"] for story in stories for step in story["steps"])
    for transport, host, port in endpoints("(?:Initiating TCP connection|UDP request) to", log):
        assert re.search(rf"{transport} \[?{host}\]?:{port}\b", told)
    assert {f["code"] for story in stories for f in story["findings"]} == LOGINS[name][2]
    assert codes(capture) == LOGINS[name][2]
    replies = [story["reached"]["reply"] for story in stories if story["reached"]]
    assert ("ticket" in replies) == ("Storing user@CORP.EXAMPLE -> krbtgt" in log)
    assert replies.count("KRB_AP_ERR_SKEW") == log.count("from KDC: -1765328347/Clock skew")
