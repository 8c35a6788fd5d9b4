"""uridoa resolve. The expected values follow from the zones in captures/lab."""
import pytest

from packets import CNAME, NAPTR, answers, name, naptr, pcap, query, rr, to_server, uri
from tool import KERBEROS, MISTAKES, TOUR, document, run


def resolve(*words, **options):
    return document("resolve", *words, **options)


def candidates(result):
    return [candidate["target"] for candidate in result["candidates"]]


@pytest.mark.parametrize("url", ["http://example.com/", "HTTPS://Example.com/a",
                                 "http://shop.example.com/"])
def test_a_url_is_rewritten(url):
    result = resolve(url, TOUR)
    assert [(c["priority"], c["weight"], c["probability"], c["tls_name"])
            for c in result["candidates"]] == [
        (10, 3, 0.75, "www.example.com"), (10, 1, 0.25, "www2.example.com"),
        (20, 0, 1, "backup.example.org")]
    assert (result["outcome"], result["security"], result["url"]) == (
        "found", "signed", "https://www.example.com/")
    assert f"{url} is rewritten to https://www.example.com/" in run("resolve", url, TOUR).stdout


def test_a_url_stays_and_misplaced_records_are_pointed_out():
    text = run("resolve", "http://example.net/", MISTAKES, status=1).stdout
    assert "http://example.net/ stays as it is." in text
    assert "at _http._web.example.net." in text and "at _http._tcp.example.net." in text


@pytest.mark.parametrize("service, domain, target", [
    ("ftp/tcp", "example.com", "ftp://ftp1.example.com/public"),
    ("web:http", "example.com", "http://www.example.com/"),
    ("web:http", "old.example.com", "http://www.example.com/"),  # by flag D
    ("EM:ProtA", "example.com", "schemeA:service.example.com/example"),  # by flag S
])
def test_the_examples_of_the_specifications(service, domain, target):
    assert candidates(resolve("--service", service, domain, TOUR)) == [target]


def test_flag_d_never_adds_labels_twice():
    capture = answers(naptr("example.net.", b"D", b"EM:ProtA", "_http._tcp.example.com."),
                      uri("http://x/", "_http._tcp.example.com."), owner="example.net.", kind=NAPTR)
    assert candidates(resolve("dns:example.net?TYPE=NAPTR", capture=capture)) == ["http://x/"]


def test_kerberos():
    result = resolve("--service", "kerberos", "EXAMPLE.COM", TOUR)
    assert result["query"] == "dns:_kerberos.example.com?TYPE=URI"
    assert (result["security"], result["steps"][0]["frame"]) == ("validated", 16)
    broken = resolve("--service", "kerberos", "EXAMPLE.NET", KERBEROS, status=1)
    assert (broken["outcome"], broken["candidates"], len(broken["rejected"])) == ("found", [], 2)


def test_an_authority_narrows_to_that_server():
    assert "20.500.12345/manual" in candidates(
        resolve("dns://192.0.2.53/sensor.example.com?TYPE=DOA", TOUR))
    assert resolve("dns://192.0.2.54/sensor.example.com?TYPE=DOA", TOUR,
                   status=1)["outcome"] == "not-seen"


def test_negative_is_not_the_same_as_not_seen():
    def outcome(what, *inputs, **options):
        return resolve(f"dns:{what}?TYPE=URI", *inputs, status=1, **options)["outcome"]

    assert outcome("_ftp._tcp.nosuch.example.com", TOUR) == "negative"
    assert outcome("_ftp._tcp.never.example.com", TOUR) == "not-seen"
    assert outcome("_ftp._tcp.example", capture=pcap([to_server(query())])) == "not-seen"


def test_loops_end_with_a_message():
    assert "a loop" in run("resolve", "http://loop.example.net/", MISTAKES, status=1).stdout
    capture = answers(naptr("a.", b"", b"", "b."), rr(CNAME, name("a."), "b."), owner="a.",
                      kind=NAPTR)
    assert resolve("dns:a?TYPE=NAPTR", capture=capture, status=1)["loop"]


def test_the_last_of_a_changed_set_is_used():
    result = resolve("--service", "ftp/tcp", "example.net", MISTAKES)
    assert (candidates(result), result["changed"]) == (["ftp://ftp.example.net/"], True)
