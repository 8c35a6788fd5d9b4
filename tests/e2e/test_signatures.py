"""A zone signed by BIND's tools and broken in each way, against dnspython's validator."""
import hashlib
import ssl
import time

import dns.dnssec
import dns.flags
import dns.message
import dns.name
import dns.rrset
import dns.zone
import pytest

from packets import pcap, to_client, to_server
from signed_zones import ds_of, key, keys_of, rrset as set_of, signed as with_signatures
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


KSK, ZSK, NEXT, FORGER = map(key, ["ksk", "zsk", "next zsk", "forger's ksk"])
RECORD = set_of(OWNER, "URI", '10 1 "ftp://a.example/"')
KEYS = with_signatures(keys_of("example.", KSK, ZSK), "example.", KSK)


def judged(tmp_path, anchor, *timed_answers):
    """The record's signature, whether that is anchored, and its findings."""
    (tmp_path / "anchor").write_text(anchor.to_text() if anchor else "")
    capture = pcap([(seconds, answer(sets)) for seconds, sets in timed_answers],
                   start=int(time.time()) - 10 * DAY)
    row, = records("--unique", *["--keys", tmp_path / "anchor"] * bool(anchor), capture=capture)
    return row["signature"], row["anchored"], *row["findings"]


@pytest.mark.parametrize("anchor", [keys_of("example.", KSK), ds_of("example.", KSK),
                                    keys_of("example.", ZSK)], ids=["ksk", "ds", "zsk"])
def test_a_forgers_key_counts_for_nothing_under_an_anchor(tmp_path, anchor):
    true, forged = (with_signatures(RECORD, "example.", signer) for signer in (ZSK, FORGER))
    forged_keys = with_signatures(keys_of("example.", FORGER), "example.", FORGER)
    assert judged(tmp_path, anchor, (0, true), (1, KEYS), (2, forged_keys)) == ("valid", True)
    assert judged(tmp_path, anchor, (0, forged), (1, forged_keys))[0] != "valid"
    assert judged(tmp_path, None, (0, forged), (1, forged_keys)) == ("valid", False)


def test_the_keys_of_that_time_decide(tmp_path):
    record = with_signatures(RECORD, "example.", ZSK)
    rolled = with_signatures(keys_of("example.", KSK, NEXT), "example.", KSK)
    missing = ("invalid", False, "dnssec-key-missing")
    assert judged(tmp_path, None, (0, KEYS), (100, rolled), (101, record)) == ("valid", False)
    assert judged(tmp_path, None, (0, KEYS), (900, rolled), (901, record)) == missing
    assert judged(tmp_path, None, (0, KEYS), (1, record), (900, rolled), (901, record)) == missing
    for keys in KEYS, rolled:
        assert judged(tmp_path, None, (0, keys), (4 * DAY, record), (8 * DAY, keys)) == (
            "unchecked", False)


def test_a_signer_that_is_no_ancestor_counts_for_nothing(tmp_path):
    stranger = with_signatures(RECORD, "other.", FORGER)[1]
    for fault, code in ("flipped", "dnssec-bad-signature"), ("expired", "dnssec-expired"):
        record, signatures = with_signatures(RECORD, "example.", ZSK, fault=fault)
        signatures.update(stranger)
        assert judged(tmp_path, None, (9 * DAY, KEYS), (9 * DAY, [record, signatures])) == (
            "invalid", False, code)


@pytest.mark.skipif(ssl.OPENSSL_VERSION_INFO < (3,), reason="OpenSSL has such a policy from 3.0 on")
def test_what_openssl_refuses_to_check_is_unchecked(signed, tmp_path, monkeypatch):
    (tmp_path / "policy").write_text(
        "openssl_conf = a\n[a]\nalg_section = b\n[b]\ndefault_properties = fips=yes\n")
    monkeypatch.setenv("OPENSSL_CONF", str(tmp_path / "policy"))
    assert {row["signature"] for row in records("--unique", signed[0])} == {"unchecked"}


@pytest.mark.parametrize("algorithm", ["RSASHA1", "NSEC3RSASHA1", "RSASHA512", "ECDSAP384SHA384",
                                       "ED448"])
def test_a_bad_signature_is_found_in_the_other_algorithms_too(tmp_path, algorithm):
    (tmp_path / "zone").write_text(ZONE)
    call("dnssec-keygen", "-q", "-a", algorithm, "-f", "KSK", "example", cwd=tmp_path)
    text = call("dnssec-signzone", "-q", "-S", "-z", "-f", "-", "-o", "example", "zone",
                cwd=tmp_path).stdout
    assert "dnssec-bad-signature" in codes(capture=text.replace("B.example", "C.example").encode())


@pytest.mark.parametrize("exponent_size, verdict", [(3, "invalid"), (384, "unchecked")])
def test_an_rsa_key_that_is_slow_to_use_is_left_unchecked(tmp_path, exponent_size, verdict):
    public = ZSK[1].replace(algorithm=8, key=b"\0" + exponent_size.to_bytes(2, "big")
                            + b"\1" * exponent_size + b"\xff" * 384)
    record, signatures = with_signatures(RECORD, "example.", ZSK)
    signatures = remade(signatures, change=lambda own: [own[0].replace(
        algorithm=8, key_tag=dns.dnssec.key_id(public), signature=b"\1" * 384)])
    assert judged(tmp_path, keys_of("example.", (None, public)),
                  (9 * DAY, [record, signatures]))[0] == verdict


def test_a_set_of_65536_records_is_left_unchecked():
    """ldns counts the records of a set in 16 bits, and would never return."""
    lines = [f'$GENERATE 0-65535 {OWNER} 300 URI "$ 1 \\"a:b\\""',
             *(each.to_text() for each in (with_signatures(RECORD, "example.", ZSK)[1], *KEYS))]
    rows = records("--unique", capture="\n".join(lines).encode())
    assert (len(rows), {row["signature"] for row in rows}) == (65536, {"unchecked"})


def test_a_written_capture_keeps_the_keys_that_its_records_need(tmp_path):
    others = with_signatures(keys_of("other.", FORGER), "other.", FORGER)
    bad = with_signatures(RECORD, "example.", ZSK, fault="flipped")
    (tmp_path / "all").write_bytes(pcap(map(answer, [KEYS, others, bad]), start=int(time.time())))
    run("dump", "-w", tmp_path / "ours", tmp_path / "all")
    assert codes(tmp_path / "ours") == {"dnssec-bad-signature"}
    assert document("stats", tmp_path / "ours")["packets"] == 2


def test_an_audit_says_what_it_could_not_check(tmp_path):
    (tmp_path / "root").write_text(ds_of(".", FORGER).to_text())
    record = with_signatures(RECORD, "example.", ZSK)
    alone, with_keys = (pcap(map(answer, sets), start=int(time.time()))
                        for sets in ([record], [record, KEYS]))
    for words, capture, ground, missing in [
            ([], alone, "no_key", "DNSKEY"),
            (["--keys", tmp_path / "root"], with_keys, "gap_in_chain", "DS")]:
        report = document("audit", *words, capture=capture)
        assert "unchecked" in report["caveat"] and report["checked"]["unchecked"] == {ground: 1}
        assert report["checked"]["missing"] == [f"the signed {missing} records of example."]
        assert "is incomplete" in run("audit", *words, capture=capture).stdout
    assert "1 valid" in run("audit", capture=with_keys).stdout
    assert document("audit", capture=with_keys)["caveat"] is None


def test_a_stripped_signature_is_a_finding_only_where_the_zone_is_shown(tmp_path):
    anchor, deep = ds_of("example.", KSK), set_of("_ftp._tcp.sub.example.", "URI", '1 1 "ftp://a"')
    assert judged(tmp_path, anchor, (0, [RECORD])) == ("none", False, "dnssec-unsigned")
    assert judged(tmp_path, None, (0, [RECORD]), (1, KEYS)) == ("none", False, "dnssec-unsigned")
    assert judged(tmp_path, None, (0, [RECORD])) == ("none", False)
    assert judged(tmp_path, None, (0, [RECORD]), (1, KEYS[:1])) == ("none", False)
    assert judged(tmp_path, anchor, (0, [deep]), (1, KEYS))[:2] == ("unchecked", False)


@pytest.mark.parametrize("owner, zone, verdict", [
    ("_ftp._tcp.sub.example.", "example.", "none"), (OWNER, "_tcp.example.", "unchecked"),
    ("_ftp._tcp.sub.example.", "sub.example.", "unchecked")])
def test_the_authority_section_names_the_zone_of_an_unsigned_set(tmp_path, owner, zone, verdict):
    reply = dns.message.make_response(dns.message.make_query(owner, "URI", want_dnssec=True))
    reply.want_dnssec()
    reply.answer = [set_of(owner, "URI", f'1 1 "ftp://{owner[10:-1]}"')]
    reply.authority = [set_of(zone, "NS", "ns.example.")]
    (tmp_path / "anchor").write_text(ds_of("example.", KSK).to_text())
    row, = records("--unique", "--keys", tmp_path / "anchor",
                   capture=pcap([to_client(reply.to_wire())]))
    assert (row["signature"], row["findings"]) == (verdict,
                                                   ["dnssec-unsigned"] * (verdict == "none"))


def test_an_anchored_zone_file_must_be_signed(tmp_path):
    (tmp_path / "anchor").write_text(ds_of("example.", KSK).to_text())
    (tmp_path / "zone").write_text("$ORIGIN example.\n" + ZONE)
    rows = records("--unique", "--keys", tmp_path / "anchor", tmp_path / "zone")
    assert ["dnssec-unsigned" in row["findings"] for row in rows] == [True] * 3


def test_sha1_counts_only_without_a_stronger_digest(tmp_path):
    digest = hashlib.sha1(ORIGIN.to_wire() + KSK[1].to_wire()).hexdigest()
    weak = set_of("example.", "DS", f"{dns.dnssec.key_id(KSK[1])} 15 1 {digest}")
    both = remade(weak, change=lambda own: [*own, *ds_of("example.", FORGER)])
    answers = (0, with_signatures(RECORD, "example.", ZSK)), (1, KEYS)
    assert judged(tmp_path, weak, *answers) == ("valid", True)
    assert judged(tmp_path, both, *answers) == ("invalid", False, "dnssec-chain-broken")


@pytest.mark.parametrize("form, anchored", [
    ('// keys\ntrust-anchors {{\n "example" initial-key {0} {1} {2}\n "{3}"; }};', True),
    ('trusted-keys {{ example. {0} {1} {2} "{3}"; }};', True),
    ('trust-anchors {{ # example. static-key {0} {1} {2} "{3}";\n a static-ds 1 8 2 "00"; }};',
     False),
    ("example. DNSKEY {0} {1} {2} {3} ;;state=3 [ MISSING ]", True),
    ("example. DNSKEY {0} {1} {2} {3} ;;state=1 [ ADDPEND ]\na. DS 1 8 2 00", False)])
def test_anchor_files_of_resolvers(tmp_path, form, anchored):
    (tmp_path / "anchor").write_text(form.format(*KSK[1].to_text().split(maxsplit=3)))
    capture = pcap(map(answer, [with_signatures(RECORD, "example.", ZSK), KEYS]),
                   start=int(time.time()))
    row, = records("--unique", "--keys", tmp_path / "anchor", capture=capture)
    assert (row["signature"], row["anchored"]) == ("valid", anchored)


def test_a_large_sound_set_is_never_bad():
    large = set_of(f"_ftp._tcp.{'a' * 60}.example.", "URI",
                   *(f'{number} 1 "ftp://a.example/"' for number in range(900)))
    capture = pcap(map(answer, [with_signatures(large, "example.", ZSK), KEYS]),
                   start=int(time.time()))
    checked = document("audit", capture=capture)["checked"]
    assert checked["unchecked"] == {"large_set": 900} or checked["signatures"]["valid"] == 900


OTHER_KEYS = with_signatures(keys_of("example.", KSK, NEXT), "example.", KSK)
SIGNED = with_signatures(RECORD, "example.", ZSK)
HOUR, TTL = 3600, 300


@pytest.mark.parametrize("answers, verdict", [
    ([(0, SIGNED), (DAY, KEYS)], "valid"), ([(0, SIGNED), (DAY + 1, KEYS)], "unchecked"),
    ([(0, KEYS), (TTL + DAY, SIGNED)], "valid"),
    ([(0, KEYS), (TTL + DAY + 1, SIGNED)], "unchecked"),
    ([(0, SIGNED), (HOUR, OTHER_KEYS)], "invalid"),
    ([(0, SIGNED), (HOUR + 1, OTHER_KEYS)], "unchecked"),
    ([(0, SIGNED), (30, OTHER_KEYS), (31, KEYS)], "invalid"),
    ([(0, SIGNED), (29, OTHER_KEYS), (30, KEYS)], "valid"),
    ([(0, SIGNED), (31, OTHER_KEYS), (HOUR, KEYS)], "valid"),
    ([(0, KEYS), (2000, SIGNED), (2000, OTHER_KEYS), (TTL + HOUR, KEYS)], "valid"),
    ([(0, KEYS), (2000, SIGNED), (2000, OTHER_KEYS), (TTL + HOUR + 1, KEYS)], "invalid")])
def test_each_edge_of_the_time_that_keys_speak_for(tmp_path, answers, verdict):
    assert judged(tmp_path, None, *answers)[0] == verdict


@pytest.mark.parametrize("count, verdict", [(64, "valid"), (65, "unchecked")])
def test_the_edge_of_a_zones_keys(tmp_path, count, verdict):
    many = keys_of("example.", KSK, ZSK, *(key(f"spare {at}") for at in range(count - 2)))
    assert judged(tmp_path, None, (0, SIGNED),
                  (1, with_signatures(many, "example.", KSK)))[0] == verdict


@pytest.mark.parametrize("count, verdict", [(8, "invalid"), (9, "unchecked")])
def test_the_edge_of_a_sets_signatures(tmp_path, count, verdict):
    pile = [SIGNED[1][0].replace(inception=SIGNED[1][0].inception - 1 - at) for at in range(count)]
    assert judged(tmp_path, None, (0, [RECORD, remade(SIGNED[1], change=lambda _: pile)]),
                  (1, KEYS))[0] == verdict


@pytest.mark.parametrize("count, verdict", [(31, "valid"), (33, "unchecked")])
def test_the_edge_of_an_answers_aliases(tmp_path, count, verdict):
    names = [*(f"_ftp._tcp.a{at}.example." for at in range(count)), OWNER]
    aliases = [each for owner, target in zip(names, names[1:])
               for each in with_signatures(set_of(owner, "CNAME", target), "example.", ZSK)]
    assert judged(tmp_path, ds_of("example.", KSK), (0, aliases + SIGNED), (1, KEYS))[0] == verdict


@pytest.mark.parametrize("signer, fault, zone, verdict", [
    (ZSK, None, "example.", ("valid", True)),
    (None, None, "other.", ("valid", False, "uri-redirect-unsigned")),
    (ZSK, "flipped", "example.", ("invalid", False, "dnssec-bad-signature")),
    (ZSK, "early", "example.", ("invalid", False, "dnssec-not-yet-valid")),
    (None, None, "example.", ("invalid", False, "dnssec-unsigned"))])
def test_an_answer_is_as_good_as_its_alias(tmp_path, signer, fault, zone, verdict):
    alias = with_signatures(set_of(f"_a._tcp.{zone}", "CNAME", OWNER), zone,
                            *[signer] * bool(signer), fault=fault)
    assert judged(tmp_path, ds_of("example.", KSK), (0, alias + SIGNED), (1, KEYS)) == verdict


@pytest.mark.parametrize("wants_dnssec, wanted", [(True, {"dnssec-unsigned"}), (False, set())])
def test_a_signature_that_is_stripped_with_the_do_bit(tmp_path, wants_dnssec, wanted):
    asked = dns.message.make_query(OWNER, "URI", want_dnssec=wants_dnssec)
    reply = dns.message.make_response(asked)
    reply.use_edns(False)
    reply.answer = [RECORD]
    (tmp_path / "anchor").write_text(ds_of("example.", KSK).to_text())
    capture = pcap([to_server(asked.to_wire()), to_client(reply.to_wire())])
    assert codes("--keys", tmp_path / "anchor", capture=capture) == wanted


@pytest.mark.parametrize("algorithm, verdict", [(1, "unchecked"), (8, "valid")])
def test_a_correct_signature_counts_only_with_a_current_algorithm(tmp_path, algorithm, verdict):
    signer = key("ksk", algorithm)
    records_signed = with_signatures(RECORD, "example.", signer)
    assert judged(tmp_path, keys_of("example.", signer), (0, records_signed))[0] == verdict
