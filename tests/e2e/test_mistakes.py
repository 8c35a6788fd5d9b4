"""Sound records, mutated as an admin would, and judged by MIT's kinit and curl's URL parser."""
import ctypes
import re

import pytest

from packets import answers, uri
from tool import findings, in_lab

KDC = "ipa1.corp.example."


def slips(text, end):
    """One key left out, doubled, or swapped with the next, in the first `end` characters."""
    return {slip for at in range(end) for slip in (
        text[:at] + text[at + 1:], text[:at + 1] + text[at:],
        text[:at] + text[at + 1] + text[at] + text[at + 2:])} - {text}


KERBEROS = sorted(slips(f"krb5srv:m:tcp:{KDC}", 14) | slips(f"krb5srv::udp:{KDC}", 13) | {
    KDC, f"{KDC}:88", f"88 {KDC}", f"0 100 88 {KDC}", f"tcp://{KDC}", f"kerberos://{KDC}",
    f"https://{KDC}/KdcProxy", f"krb5://{KDC}", f"krb5srv://{KDC}", f"krb5srv:{KDC}",
    f"krb5kdc:m:tcp:{KDC}", f'"krb5srv:m:tcp:{KDC}"', f" krb5srv:m:tcp:{KDC}",
    f"KRB5SRV:M:TCP:{KDC}", f"krb5srv;m;tcp;{KDC}", f"krb5srv:tcp:m:{KDC}",
    *(f"krb5srv:m:{rest}" for rest in (
        "tcp", "tcp:", "tcp::88", f"_tcp:{KDC}", f"tls:{KDC}", f"https:{KDC}", f"tcp,udp:{KDC}",
        f"tcp://{KDC}", f"tcp: {KDC}", f"tcp:{KDC} ", f"tcp:{KDC} 88", f"tcp:88 {KDC}",
        f"tcp:{KDC}:", f"tcp:{KDC}:88", f"tcp:{KDC}:88 ", f"tcp:{KDC}:0", f"tcp:{KDC}:88888",
        f"tcp:{KDC}:kerberos", f"tcp:{KDC}:88/", f"tcp:{KDC}/", f"tcp:{KDC}:88:88",
        f"tcp:{KDC},ipa2.corp.example.", f"tcp:{KDC[:-1]}", "tcp:192.0.2.88", "tcp:[192.0.2.88]",
        "tcp:2001:db8::88", "tcp:[2001:db8::88]", "tcp:[2001:db8::88", "tcp:[2001:db8::88]:88",
        f"kkdcp:{KDC}", f"kkdcp:http://{KDC}/KdcProxy", "kkdcp:https://", f"tcp:https://{KDC}"))})

WEB = sorted(slips("https://www.example.com/", 8) | {
    "www.example.com", "www.example.com/", "www.example.com:443", "443 www.example.com.",
    "//www.example.com/", "/index.html", "https://", "https:", "https:///", "https://:443/",
    "https//www.example.com/", "https;//www.example.com/", "https:\\\\www.example.com\\",
    " https://www.example.com/", "<https://www.example.com/>", '"https://www.example.com/"',
    "HTTPS://WWW.EXAMPLE.COM/", "https://https://www.example.com/",
    *(f"https://{rest}" for rest in (
        "www.example.com", "www.example.com./", "www.example.com:8443/", "www.example.com:/",
        "www.example.com:https/", "www.example.com:84430/", "www.example.com:-1/",
        "www.example.com 443", "www.example.com/ ", "www.example.com/a b", "www example.com/",
        "www.example.com/a%20b", "www.example.com?a=b#c", "www.example.com:443:443/",
        "[2001:db8::1]/", "2001:db8::1/", "[2001:db8::1/", "[www.example.com]/", "192.0.2.1/",
        "user@www.example.com/", "@/", "bücher.example.com/", "www.example.com/ü",
        "*.example.com/", "www,example.com/"))})
# What curl's parser fixes or lets by, though other clients refuse it or no host has such a name.
CURL_FORGIVES = {"https:/www.example.com/", "https:///www.example.com/",
                 "https:/w/ww.example.com/", "https://https://www.example.com/"}

SIP = ["sip:", "sip:@", "sip:desk@", "sip:desk@example.com:506000", "sip:desk@example.com:0",
       "sip//desk@example.com", "desk@example.com", "spi:desk@example.com", "sip: desk@example.com",
       "<sip:desk@example.com>", "sip.example.com:5060", "5060 sip.example.com.",
       "sip:desk:secret@example.com", "sip:desk@localhost", "mailto:desk@example.com",
       "sip:desk@example.com:sip", "sip://desk@example.com", "sip:desk@[2001:db8::1"]
SOUND_SIP = ["sip:desk@example.com", "sips:desk@example.com:5061", "sip:desk@example.com:50600",
             "sip:example.com;transport=tcp", "sip:+15555550100@example.com;user=phone",
             "sip:desk@[2001:db8::1]:5060"]


def severities(target, owner):
    return {f["severity"] for f in findings(capture=answers(uri(target, owner), owner=owner))}


@pytest.fixture(scope="module")
def logins(tmp_path_factory):
    """Each target is the only one of a realm. The KDC refuses the realm, which is a reply."""
    path = tmp_path_factory.mktemp("realms")
    (path / "updates").write_text("".join(
        f"update add _kerberos.r{number}.corp.example 60 URI \\# {4 + len(target)} "
        f"00000000{target.encode().hex()}\n" for number, target in enumerate(KERBEROS)))
    in_lab('''
        lab_bind
        lab_kdc
        lab_update corp.example "$(cat "$1/updates")"
        lab_record "$1/all.pcap"
        for number in $(seq 0 "$2"); do
            KRB5_TRACE=/dev/stderr lab_kinit "R$number.CORP.EXAMPLE" 2>>"$1/$number" || true
        done
        lab_stop_recording''', path, len(KERBEROS) - 1)
    return path, findings(path / "all.pcap")


@pytest.mark.parametrize("number", range(len(KERBEROS)), ids=KERBEROS)
def test_kinit_judges(logins, number):
    path, found = logins
    log = (path / str(number)).read_text()
    ours = [f for f in found if f["owner"] == f"_kerberos.r{number}.corp.example."]
    errors = {f["code"] for f in ours if f["severity"] == "error"}
    assert "URI answer" in log
    if "Received answer" in log:
        assert errors == set()
    elif re.search("Resolving hostname", log):
        assert errors
    else:  # it never took the record, so a zone file must show that too
        assert any(code.startswith("uri-") for code in errors)


def curl_is_lenient():
    return curl_can_fetch("https://www.example.com/a b")


def curl_can_fetch(target):
    curl = ctypes.CDLL("libcurl.so.4")
    curl.curl_url.restype = ctypes.c_void_p
    handle, scheme = ctypes.c_void_p(curl.curl_url()), ctypes.c_char_p()
    taken = curl.curl_url_set(handle, 0, target.encode(), 0) == 0
    return taken and curl.curl_url_get(handle, 1, ctypes.byref(scheme), 0) == 0 and (
        scheme.value in (b"http", b"https"))


@pytest.mark.parametrize("target", WEB)
def test_curl_judges(target):
    if curl_is_lenient() and re.search("[ *,]", target):
        pytest.skip("this libcurl lets a blank, a comma or a star pass")
    found = severities(target, "_web._http.example.com.")
    if target in CURL_FORGIVES or not curl_can_fetch(target):
        assert found & {"error", "warning"}
    else:
        assert "error" not in found


@pytest.mark.parametrize("target", sorted({*SIP, *SOUND_SIP}))
def test_sip_targets_by_rfc_3261(target):
    assert bool(severities(target, "_sip.example.com.")) == (target not in SOUND_SIP)
