"""A zone signed by BIND's tools and broken in each way, against dnspython's validator."""
import time

import dns.dnssec
import dns.flags
import dns.message
import dns.name
import dns.rrset
import dns.zone
import pytest

from packets import pcap, to_client
from tool import call, codes, document, records, run

ORIGIN = dns.name.from_text("example.")
OWNER = "_ftp._tcp.example."
ZONE = '''$TTL 300
@ SOA ns.other. admin.other. 1 1 1 1 1
@ NS ns.other.
_ftp._tcp URI 10 1 "ftp://a.example/"
_ftp._tcp URI 10 2 "ftp://B.example/"
*.any URI 10 0 "ftp://a.example/"
'''
DAY = 86400


@pytest.fixture(scope="module", params=["RSASHA256", "ECDSAP256SHA256", "ED25519"])
def signed(request, tmp_path_factory):
    """The same zone twice, under different keys."""
    paths = []
    for _ in range(2):
        folder = tmp_path_factory.mktemp("zone")
        (folder / "zone").write_text(ZONE)
        call("dnssec-keygen", "-q", "-a", request.param, "-f", "KSK", "example", cwd=folder)
        call("dnssec-signzone", "-q", "-S", "-z", "-o", "example", "zone", cwd=folder)
        paths.append(folder / "zone.signed")
    return paths


def signed_set(path, owner, kind):
    zone = dns.zone.from_file(str(path), ORIGIN, relativize=False)
    return [zone.find_rrset(owner, kind), zone.find_rrset(owner, "RRSIG", kind)]


def answer(rrsets):
    asked = dns.message.make_query(rrsets[0].name, rrsets[0].rdtype, want_dnssec=True)
    reply = dns.message.make_response(asked)
    reply.want_dnssec()
    reply.flags |= dns.flags.AA
    reply.answer = rrsets
    return to_client(reply.to_wire(max_size=65535))


def remade(rrset, owner=None, ttl=300, change=lambda rdatas: rdatas):
    return dns.rrset.from_rdata_list(owner or rrset.name, ttl, change(list(rrset)))


def flipped(signatures):
    return [s.replace(signature=s.signature[:-9] + bytes([s.signature[-9] ^ 1]) + s.signature[-8:])
            for s in signatures]


def cases(good, other):
    """Each is the answer, the days from now at which it is seen, and its finding."""
    rrset, rrsig = signed_set(good, OWNER, "URI")
    foreign = signed_set(other, OWNER, "URI")[1]
    wildcard = signed_set(good, "*.any.example.", "URI")
    return {
        "sound": ([rrset, rrsig], 0, None),
        "aged-and-in-capitals": ([remade(each, OWNER.upper(), 7) for each in (rrset, rrsig)], 0,
                                 None),
        "wildcard": ([remade(each, "_ftp._tcp.x.any.example.") for each in wildcard], 0, None),
        "one-of-two": ([rrset, remade(rrsig, change=lambda own: [*foreign, *own])], 0, None),
        "expired": ([rrset, rrsig], 31, "dnssec-expired"),
        "early": ([rrset, rrsig], -1, "dnssec-not-yet-valid"),
        "forged": ([remade(rrset, change=lambda r: [r[0].replace(priority=0), r[1]]), rrsig], 0,
                   "dnssec-bad-signature"),
        "one-taken-out": ([remade(rrset, change=lambda r: r[:1]), rrsig], 0,
                          "dnssec-bad-signature"),
        "flipped": ([rrset, remade(rrsig, change=flipped)], 0, "dnssec-bad-signature"),
        "other-key": ([rrset, foreign], 0, "dnssec-key-missing"),
    }


def test_verdicts_agree_with_dnspython(signed):
    keys = signed_set(signed[0], ORIGIN, "DNSKEY")
    for case, (rrsets, days, code) in cases(*signed).items():
        now = int(time.time()) + days * DAY
        try:
            dns.dnssec.validate(*rrsets, {ORIGIN: keys[0]}, now=now)
            assert code is None, case
        except dns.dnssec.ValidationFailure:
            assert code is not None, case
        for words, frames in (([], [keys, rrsets]), ([], [rrsets, keys]),
                              (["--keys", signed[0]], [rrsets])):
            capture = pcap(map(answer, frames), start=now)
            assert codes(*words, capture=capture) == {code} - {None}, case
            verdict = records("--unique", *words, capture=capture)[0]["signature"]
            assert (verdict == "valid") == (code is None), case
        part = run("stats", "--format", "partial", "--keys", signed[0], capture=capture).stdout
        assert set(document("merge", capture=part.encode())["uri"]["findings"]) == {code} - {None}


def test_a_missing_key_is_no_fault(signed):
    for case, (rrsets, days, code) in cases(*signed).items():
        capture = pcap([answer(rrsets)], start=int(time.time()) + days * DAY)
        assert codes(capture=capture) == ({code} if days else set()), case
        assert days or records("--unique", capture=capture)[0]["signature"] == "unchecked"


def test_a_signed_zone_file_is_verified(signed, tmp_path):
    assert {r["signature"] for r in records("--unique", signed[0])} == {"valid"}
    (tmp_path / "edited").write_text(signed[0].read_text().replace("B.example", "C.example"))
    assert "dnssec-bad-signature" in codes(tmp_path / "edited")


def test_a_pile_of_signatures_is_left_unchecked(signed):
    rrset, rrsig = signed_set(signed[0], OWNER, "URI")
    pile = [rrsig[0].replace(inception=rrsig[0].inception - age) for age in range(1, 100)]
    capture = pcap([answer([rrset, remade(rrsig, change=lambda _: pile)])], start=int(time.time()))
    assert records("--unique", "--keys", signed[0], capture=capture)[0]["signature"] == "unchecked"
