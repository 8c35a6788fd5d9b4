"""Zones that BIND signed, broken at random afterwards, and judged by Unbound and by us.

URIDOA_CASES sets how many."""
import os
import random
import re

import dns.rdataset
import dns.zone
import pytest

from tool import call, document, in_lab, records

CASES = int(os.environ.get("URIDOA_CASES", 36))
ZONE = """$TTL 300
@ SOA ns admin 1 300 300 300 300
@ NS ns
ns A 192.0.2.53
_ftp._tcp URI 10 1 "ftp://ns.{0}/"
_ftp._tcp.other URI 10 1 "ftp://ns.{0}/other"
_ftp._tcp.alias CNAME _ftp._tcp
_ftp._tcp.far CNAME _ftp._tcp.old
old DNAME @
"""
# For each name that is asked, the sets on the way to its answer.
URI, DNAME = ("_ftp._tcp", "URI"), ("old", "DNAME")
WAYS = {"_ftp._tcp": [URI], "_ftp._tcp.alias": [("_ftp._tcp.alias", "CNAME"), URI],
        "_ftp._tcp.old": [DNAME, URI], "_ftp._tcp.far": [("_ftp._tcp.far", "CNAME"), DNAME, URI]}
FORGED = {"URI": '10 1 "ftp://ns.{0}/forged"', "CNAME": "_ftp._tcp.other.{0}", "DNAME": "other.{0}"}


def run(folder, *command):
    return call(*command, cwd=folder).stdout


def write_case(folder, number):
    """Returns the trust anchor, the name to ask for, and what was broken."""
    draw, name = random.Random(number), f"z{number}.example."
    (folder / "plain").write_text(ZONE.format(name))
    key = run(folder, "dnssec-keygen", "-q", "-f", "KSK", "-a",
              draw.choice(["ED25519", "ECDSAP256SHA256"]), name).strip()
    run(folder, "dnssec-signzone", "-q", "-n", "1", "-S", "-z", "-o", name, "-f", "signed", "plain")
    zone = dns.zone.from_file(str(folder / "signed"), name, relativize=False)
    asked = draw.choice(list(WAYS))
    owner, kind = draw.choice(WAYS[asked])
    node = zone.find_node(f"{owner}.{name}")
    signatures = node.find_rdataset(1, dns.rdatatype.RRSIG, dns.rdatatype.from_text(kind))
    faults = draw.choice([[], [], ["strip"], ["edit"], ["edit", "strip"], ["flip"]])
    if "edit" in faults:
        node.replace_rdataset(dns.rdataset.from_text("IN", kind, 300, FORGED[kind].format(name)))
    if "flip" in faults:
        flipped = signatures[0].replace(signature=signatures[0].signature[::-1])
        node.replace_rdataset(dns.rdataset.from_rdata(300, flipped))
    if "strip" in faults:
        node.rdatasets.remove(signatures)
    zone.to_file(str(folder / f"{name}zone"), relativize=False)
    return run(folder, "dnssec-dsfromkey", "-2", key), f"{asked}.{name}", (kind, faults)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The folder, and for each case its question, its fault and whether Unbound found it secure."""
    folder = tmp_path_factory.mktemp("broken")
    anchors, questions, faults = zip(*(write_case(folder, number) for number in range(CASES)))
    zones = [f"z{number}.example." for number in range(CASES)]
    (folder / "anchors").write_text("".join(anchors))
    (folder / "named.conf").write_text(
        "options { pid-file none; session-keyfile none; recursion no; notify no;"
        " dnssec-validation no; }; controls { };"
        + "".join(f'zone "{name}" {{ type primary; file "{name}zone"; }};' for name in zones))
    (folder / "unbound.conf").write_text(
        'server:\n username: ""\n chroot: ""\n directory: "."\n pidfile: ""\n use-syslog: no\n'
        " do-ip6: no\n trust-anchor-file: anchors\n trust-anchor-signaling: no\n"
        + "".join(f"stub-zone:\n name: {name}\n stub-addr: 192.0.2.53\n" for name in [".", *zones]))
    (folder / "questions").write_text("".join(f"{name} URI\n" for name in questions))
    (folder / "keys").write_text("".join(f"{name} DNSKEY\n" for name in zones))
    said = in_lab('''cp "$1"/*zone "$1"/*.conf "$1"/{anchors,questions,keys} .
        lab_start "$lab_server" named.err named -f -n 1 -L named.log -c named.conf
        lab_start "$lab_client" unbound.log unbound -d -c unbound.conf
        lab_await "running$" named.log; lab_await "start of service" unbound.log
        lab_record "$1/answers.pcap" "port 53"
        cat questions keys | on_client dig @192.0.2.53 +dnssec +norecurse -f - > /dev/null
        lab_stop_recording
        on_client dig @127.0.0.1 +noall +comments +time=20 -f questions''', folder).stdout
    secure = [status == "NOERROR" and " ad" in flags
              for status, flags in re.findall(r"status: (\w+).*\n;; flags:(.*?);", said)]
    assert len(secure) == CASES and {True, False} == set(secure)
    return folder, list(zip(zones, questions, faults, secure))


def test_no_all_clear_for_a_bogus_answer_and_no_error_for_a_secure_one(lab):
    folder, cases = lab
    arguments = ["--keys", folder / "anchors", folder / "answers.pcap"]
    rows = records("--unique", *arguments)
    for zone, asked, fault, secure in cases:
        [row] = [row for row in rows if row["owner"].endswith("." + zone)]
        errors = [code for code in row["findings"] if code.startswith("dnssec-")]
        assert row["anchored"] == secure, (asked, fault, row)
        assert secure == (not errors and row["signature"] != "unchecked"), (asked, fault, row)
        resolved = document("resolve", f"dns:{asked}?type=URI", *arguments)
        assert (resolved["signature"], resolved["anchored"]) == (row["signature"], secure), asked
