"""dnstap, as BIND and Unbound write it."""
import gzip
import re
from struct import pack

import pytest

from dnstap import START, entry, field, log_of
from packets import query, response, uri
from tool import call, in_lab, records, run, stats

UNBOUND = '''
server:
  interface: 192.0.2.89
  access-control: 192.0.2.0/24 allow
  username: ""
  chroot: ""
  directory: ""
  pidfile: ""
  use-syslog: no
  module-config: "iterator"
forward-zone:
  name: "."
  forward-addr: 192.0.2.53
dnstap:
  dnstap-enable: yes
  dnstap-ip: "127.0.0.1@6000"
  dnstap-tls: no
  dnstap-bidirectional: no
  dnstap-log-client-query-messages: yes
  dnstap-log-client-response-messages: yes
'''
RECEIVER = '''
import shutil, socket, sys
listener = socket.create_server(("127.0.0.1", 6000))
print("listening", file=sys.stderr, flush=True)
peer = listener.accept()[0]
print("accepted", file=sys.stderr, flush=True)
shutil.copyfileobj(peer.makefile("rb"), open(sys.argv[1], "wb"))
'''


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dnstap")
    in_lab('''
        lab_bind 'dnstap { all; }; dnstap-output file "bind.dnstap";'
        named=$!
        echo "$2" >unbound.conf
        lab_start "$lab_server" receiver.log python3 -c "$3" unbound.dnstap
        receiver=$!
        lab_await listening receiver.log
        cp "$(command -v unbound)" . # AppArmor confines the one at the usual path
        lab_start "$lab_server" unbound.log ./unbound -d -c "$lab_work/unbound.conf"
        unbound=$!
        lab_await accepted receiver.log
        for asked in "_kerberos.corp.example URI" "+tcp sensor.example.com DOA" "no.example.com URI"
        do
            on_client dig -r @192.0.2.89 +noall +answer $asked
        done >"$1/answers"
        sleep 1.5
        kill $unbound $named
        wait $unbound $named $receiver
        install -m 644 *.dnstap "$1"''', folder, UNBOUND, RECEIVER)
    return folder


@pytest.mark.parametrize("server", ["bind", "unbound"])
def test_counts_agree_with_dnstap_read_and_records_with_dig(logs, server):
    log = logs / f"{server}.dnstap"
    listed, summary = call("dnstap-read", log).stdout, stats(log)
    for kind in "URI", "DOA":
        for key, letter in ("queries", "Q"), ("responses", "R"):
            count = len(re.findall(rf"(?m) [A-Z]{letter} .*/IN/{kind}$", listed))
            assert summary[kind.lower()][key] == count > 0
    assert (summary["uri"]["outcomes"]["nxdomain"], summary["uri"]["unanswered"]) == (1, 0)
    assert {record["rdata"].replace(" ", "") for record in records(log)} == {
        "".join(line.split()[4:]) for line in (logs / "answers").read_text().splitlines()}


def test_joined_compressed_and_piped(logs):
    both = (logs / "bind.dnstap").read_bytes() + (logs / "unbound.dnstap").read_bytes()
    assert stats(capture=gzip.compress(both))["uri"] == stats(logs / "bind.dnstap",
                                                              logs / "unbound.dnstap")["uri"]


def test_a_cut_file_gives_all_before_the_cut(logs):
    whole = (logs / "unbound.dnstap").read_bytes()
    cut = stats(capture=whole[:-20], status=3)
    assert (cut["packets"], cut["complete"]) == (stats(capture=whole)["packets"] - 1, False)
    assert "cut off" in run("records", capture=whole[:-20], status=3).stderr


@pytest.mark.parametrize("family", [1, 2])
def test_a_log_without_addresses_is_no_text(family):
    log = log_of(field(2, family) + field(8, 1790000000) + field(10, query()),
                 field(2, family) + field(12, 1790000000) + field(14, response(uri("ftp://a/"))))
    assert stats(capture=log)["discovery"]["followed"] == 1


def test_an_entry_that_repeats_a_field_without_end_is_damage():
    repeats = field(14, b"") * 100_000
    log = START + entry(field(14, response(uri("a:b")))) + pack("!I", len(repeats)) + repeats
    assert stats(capture=log, status=3)["uri"]["records"] == 1


def logged(is_response, ident=7, port=40000, server=b"\xc0\0\2\x35", asked=100):
    """An entry of a forwarder. A response comes two seconds after its query."""
    fields = (field(1, 7 + is_response) + field(4, b"\xc0\0\2\1") + field(5, server)
              + field(6, port) + field(7, 53) + field(8, asked))
    if is_response:
        return fields + field(12, asked + 2) + field(14, response(uri("a:b"), ident=ident))
    return fields + field(10, query(ident=ident))


@pytest.mark.parametrize("wrong, is_paired", [
    ({"port": 40001}, True), ({"ident": 8}, True), ({"port": 0, "server": b""}, True),
    ({"port": 40001, "ident": 8, "asked": 101}, False)],
    ids=["port", "id", "no-address", "another"])
def test_an_upstream_response_that_is_logged_wrongly_is_paired(wrong, is_paired):
    counted = stats(capture=log_of(logged(False), logged(True, **wrong)))["uri"]
    assert (counted["answered"], counted["unanswered"]) == (is_paired, not is_paired)


def test_a_response_with_both_times_gives_the_latency():
    counted = stats(capture=log_of(logged(True)))["uri"]
    assert (counted["queries"], counted["latency_us"]["max"]) == (0, 2000000)
