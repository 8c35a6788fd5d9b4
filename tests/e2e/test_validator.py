"""Parents and children in random states of signing and rollover, judged by Unbound and by us.

URIDOA_CASES sets how many."""
import os
import random
import re

import pytest

from signed_zones import RandomZone, ds_of, rrset
from tool import in_lab, records

CASES = int(os.environ.get("URIDOA_CASES", 40))
SERVERS = {"parent": "192.0.2.53", "child": "192.0.2.54"}


def write_case(folder, number):
    """Returns the trust anchor, and whether the URI set is signed and its zone has a DS record."""
    draw = random.Random(number)
    parent = RandomZone(draw, f"p{number}.example.", SERVERS["parent"])
    child = RandomZone(draw, f"c.{parent.name}", SERVERS["child"])
    is_signed, has_ds = draw.random() > 0.05, draw.random() > 0.05
    child.add(rrset(f"_kerberos.{child.name}", "URI", '0 0 "krb5srv::tcp:kdc.example."'),
              child.some(child.zsks) * is_signed)
    parent.sets.append(rrset(child.name, "NS", f"ns.{child.name}"))
    if has_ds:
        parent.add(ds_of(child.name, *child.some(child.ksks)), parent.some(parent.zsks))
    glue = rrset(f"ns.{child.name}", "A", SERVERS["child"])
    (folder / f"{parent.name}zone").write_text(parent.text([glue]))
    (folder / f"{child.name}zone").write_text(child.text())
    return ds_of(parent.name, *parent.some(parent.ksks)).to_text(), is_signed, has_ds


def configure(folder):
    zones = {"parent": [f"p{number}.example." for number in range(CASES)]}
    zones["child"] = [f"c.{name}" for name in zones["parent"]]
    (folder / "named.conf").write_text(
        "options { pid-file none; session-keyfile none; recursion no; notify no;"
        " dnssec-validation no; }; controls { };" + "".join(
            f"view {view} {{ match-destinations {{ {address}; }};" + "".join(
                f'zone "{name}" {{ type primary; file "{name}zone"; }};' for name in zones[view])
            + "};" for view, address in SERVERS.items()))
    (folder / "unbound.conf").write_text(
        'server:\n username: ""\n chroot: ""\n directory: "."\n pidfile: ""\n use-syslog: no\n'
        " do-ip6: no\n trust-anchor-file: anchors\n trust-anchor-signaling: no\n" + "".join(
            f"stub-zone:\n name: {name}\n stub-addr: {SERVERS['parent']}\n"
            for name in [".", *zones["parent"]]))
    (folder / "questions").write_text("".join(f"_kerberos.{name} URI\n" for name in zones["child"]))


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The folder, and for each case what it is and what Unbound said."""
    folder = tmp_path_factory.mktemp("chains")
    cases = [write_case(folder, number) for number in range(CASES)]
    (folder / "anchors").write_text("".join(anchor + "\n" for anchor, _, _ in cases))
    configure(folder)
    said = in_lab('''cp "$1"/* .
        lab_start "$lab_server" named.err named -f -n 1 -L named.log -c named.conf
        lab_start "$lab_client" unbound.log unbound -d -c unbound.conf
        lab_await "running$" named.log; lab_await "start of service" unbound.log
        lab_record "$1/resolver.pcap" "port 53"
        on_client dig @127.0.0.1 +noall +comments +time=20 -f questions
        lab_stop_recording''', folder).stdout
    verdicts = ["bogus" if status == "SERVFAIL" else "secure" if " ad" in flags else "insecure"
                for status, flags in re.findall(r"status: (\w+).*\n;; flags:(.*?);", said)]
    assert len(verdicts) == CASES and {"bogus", "secure"} <= set(verdicts)
    return folder, [(*case[1:], verdict) for case, verdict in zip(cases, verdicts)]


@pytest.mark.parametrize("pattern", ["resolver.pcap", "*.zone"])
def test_we_agree_with_a_validating_resolver(lab, pattern):
    folder, cases = lab
    ours = {row["owner"]: row for row in records("--unique", "--keys", folder / "anchors",
                                                 *folder.glob(pattern))}
    for number, (is_signed, has_ds, verdict) in enumerate(cases):
        row = ours[f"_kerberos.c.p{number}.example."]
        faults = [code for code in row["findings"] if code.startswith("dnssec-")]
        assert row["anchored"] == (verdict == "secure"), (number, verdict, row)
        # A capture need not show that the child is signed, if the resolver gave up early.
        if verdict != "insecure" and (is_signed or pattern == "*.zone"):
            assert bool(faults) == (verdict == "bogus"), (number, verdict, has_ds, row)
