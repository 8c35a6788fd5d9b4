"""What people have besides captures and zone files: each is read, or named."""
import json

import pytest

from dnstap import field, log_of
from tool import call, document, findings, records, run

OWNER, TARGET = "_kerberos.example.", "krb5srv:m:tpc:kdc.example."
RDATA, HEX = f'0 100 "{TARGET}"', "00000064" + TARGET.encode().hex()
GENERIC = rf"\# {len(HEX) // 2} {HEX}"
TEXTS = {
    "resolvectl": f"{OWNER[:-1]} IN URI {GENERIC} -- link: eth0\n\n-- Data from: network\n",
    "doh": "$ curl ...\n" + json.dumps({"Status": 0, "Answer": [
        {"name": OWNER[:-1], "type": 256, "TTL": 9, "data": GENERIC}]}),
    "doh-indented": json.dumps({"Status": 0, "Answer": [
        {"name": OWNER, "type": 256, "TTL": 9, "data": RDATA}]}, indent=2),
    "kdig-json": json.dumps({"QR": 1, "QTYPEname": "URI", "answerRRs": [
        {"NAME": OWNER, "TYPE": 256, "TTL": 9, "RDATAHEX": HEX}]}, indent=2),
    "dig-yaml": f"- type: MESSAGE\n  QUESTION_SECTION:\n    - '{OWNER} IN URI'\n"
                f"  ANSWER_SECTION:\n    - '{OWNER} 9 IN URI {RDATA}'\n",
    "local-data": f"server:\n  local-data: '{OWNER[:-1]} URI {RDATA}' # the KDC\n"
                  '  local-data: "kdc.example. A 192.0.2.1"\n',
    "unbound-cache": f"START_RRSET_CACHE\n;rrset 9 1 0 8 0\n{OWNER} 9 IN URI {RDATA}\n"
                     f"END_RRSET_CACHE\nSTART_MSG_CACHE\nmsg {OWNER} IN URI 33152 1 9 0 1 0 0\n"
                     f"{OWNER} IN URI 0\nEND_MSG_CACHE\nEOF\n",
}


@pytest.mark.parametrize("form", TEXTS)
def test_audit_and_decode_find_the_faulty_record(form):
    text = TEXTS[form].encode()
    assert [(r["owner"], r["rdata"]) for r in records(capture=text)] == [(OWNER, RDATA)]
    assert [f["code"] for f in findings(capture=text)] == ["uri-krb5srv"]
    assert "uri-krb5srv" in run("decode", input=text, status=1).stdout


def test_a_raw_zone_is_named_with_the_command_that_gives_text(tmp_path):
    (tmp_path / "text").write_text(f"@ 9 SOA a. a. 1 1 1 1 1\n NS a.\n_kerberos URI {RDATA}\n")
    call("named-compilezone", "-q", "-F", "raw", "-o", "raw", "example", "text", cwd=tmp_path)
    command = run("audit", tmp_path / "raw", status=3).stderr.split("with: ")[1].splitlines()[0]
    words = command.replace("ZONE", "example").replace("FILE", "raw").split()
    assert records(capture=call(*words, cwd=tmp_path).stdout.encode())[0]["rdata"] == RDATA


@pytest.mark.parametrize("line, is_clear", [
    ("Here is what I got:", True), ("kdc.example has no URI record", True),
    ("$ dig example URI", True), ("see https://example/uri-records", True),
    (f"record {{ type = URI, value = {RDATA} }}", False), (f"dns-rr=a,256,{TARGET}", False),
    ('_ftp._tcp | uri | 10 1 "ftp://a/"', False),
    ("In a URI record we have 10 1", False), ("In a DOA: nothing", False),
    ("my SRV and URI, both", False), ("a.example. 9 IN NSEC b.example. A URI DOA", True),
    ('a.example. 9 IN TXT "see the URI record"', True), ("www 9 IN CNAME URI.example.", True),
    ("www A 192.0.2.1 ; in the URI record", True)])
def test_a_line_about_our_types_that_is_not_understood_rules_out_an_all_clear(line, is_clear):
    text = f'_ftp._tcp.example. 9 IN URI 1 1 "ftp://a/"\n{line}\n'.encode()
    assert (document("audit", capture=text)["caveat"] is None) == is_clear
    assert ("No findings" in run("audit", capture=text).stdout) == is_clear


def test_a_log_without_messages_gets_no_all_clear():
    report = document("audit", capture=log_of(field(1, 5) + field(8, 1800000000)))
    assert "1 dnstap entry" in report["caveat"] and "full" in report["hints"][0]
