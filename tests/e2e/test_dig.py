"""dig against BIND with faults drawn from a seed: we count what the clients had.

URIDOA_CASES sets how many."""
import os
import random
import re
from collections import Counter

from tool import call, in_lab, lookups, stats

CASES = int(os.environ.get("URIDOA_CASES", 40))
CAN_SET_ID = "+qid" in call("dig", "-h").stdout  # from BIND 9.18 on
ZONE = "$TTL 300\n@ SOA ns admin 1 1 1 1 1\n@ NS ns\nns A 192.0.2.53\n" + "".join(
    f'_{label}._tcp URI {number} 1 "ftp://ns.good/{"a" * 200}"\n'
    for label, count in (("ftp", 1), ("big", 9)) for number in range(count))
CONFIGURATION = """options { pid-file none; session-keyfile none; recursion no; notify no;
    dnssec-validation no; require-server-cookie yes; blackhole { 192.0.2.99; }; }; controls { };
    zone good { type primary; file "zone"; }; zone broken { type primary; file "none"; };"""


def draw_question(draw):
    asked = draw.choices(["_ftp._tcp.good", "_big._tcp.good", "_ftp._tcp.broken", "_ftp._tcp.other",
                          "_none._tcp.good"], [4, 1, 1, 1, 1])[0]
    source = "-b 192.0.2.99" if draw.random() < 0.08 else ""
    cookie = draw.choice(["+cookie", "+nocookie"])
    # dig 9.20 cannot ask a second time from a port that it was given.
    if not source and "big" not in asked and cookie == "+nocookie":
        source = "-b 0.0.0.0#40000" + " +qid=7" * CAN_SET_ID
    return f"{asked} URI {source} {cookie}"


def test_lookups_and_failures_are_those_of_the_clients(tmp_path):
    questions = [draw_question(random.Random(seed)) for seed in range(CASES)]
    (tmp_path / "questions").write_text("\n".join(questions) + "\n")
    (tmp_path / "zone").write_text(ZONE)
    (tmp_path / "named.conf").write_text(CONFIGURATION)
    said = in_lab('''cp "$1"/* .
        on_client ip address add 192.0.2.99/32 dev lo
        lab_start "$lab_server" named.err named -f -n 1 -L named.log -c named.conf
        lab_await "running$" named.log
        lab_record "$1/dig.pcap" "port 53"
        while read -r -a words; do
            on_client dig -r @192.0.2.53 +tries=1 +time=1 "${words[@]}" || true
        done < questions
        sleep 5; on_client dig @192.0.2.53 good SOA > /dev/null
        lab_stop_recording''', tmp_path).stdout
    had = Counter(re.findall(r"status: (\w+)", said))
    wanted = {"answer": had["NOERROR"], "nxdomain": had["NXDOMAIN"], "servfail": had["SERVFAIL"],
              "refused": had["REFUSED"], "unanswered": said.count("no servers could be reached"),
              "truncated": said.count("Truncated, retrying"),
              "bad_cookie": said.count("BADCOOKIE, retrying")}
    summary = stats(tmp_path / "dig.pcap")["uri"]
    assert +Counter(summary["outcomes"]) == +Counter(wanted)
    assert summary["lookups"] - wanted["truncated"] - wanted["bad_cookie"] == CASES
    assert summary["failed"] == CASES - had["NOERROR"]
    for threads in 1, 2, 7:
        rows = lookups("-j", threads, tmp_path / "dig.pcap")
        assert Counter(row["outcome"] for row in rows) == +Counter(wanted)
        assert [row["name"] for row in rows if row["outcome"] not in ("truncated", "bad_cookie")
                ] == [question.split()[0] + "." for question in questions]
