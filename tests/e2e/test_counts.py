"""The rules of counting, at their edges and on seeded traffic."""
import math
import random
from collections import Counter

import pytest

from packets import doa, name, pcap, query, response, rr, to_client, to_server, uri
from tool import document, run, stats

SRV = 33


@pytest.mark.parametrize("count", [1, 2, 10, 99, 100, 101, 250])
def test_percentiles_are_by_nearest_rank(count):
    ttls = random.Random(count).sample(range(1, 999), count)
    found = stats(capture=pcap([to_client(response(uri("a:b", ttl=ttl), ident=ttl))
                                for ttl in ttls]))["uri"]["ttl"]
    ttls.sort()
    assert (found["min"], found["max"]) == (ttls[0], ttls[-1])
    for percent in 50, 90, 99:
        assert found[f"p{percent}"] == ttls[math.ceil(count * percent / 100) - 1]


@pytest.mark.parametrize("seed", range(4))
def test_seeded_traffic_is_counted_as_it_was_made(seed):
    draw = random.Random(seed)
    frames, hosts, outcomes, sizes = [], Counter(), Counter(), []
    for ident in range(300):
        owner, time = f"_ftp._tcp.n{draw.randrange(9)}.example.", ident * 10 ** (seed - 2)
        outcome, flags = draw.choice([("answer", 0x8400)] * 3 + [("servfail", 0x8402),
                                                                 ("nxdomain", 0x8403)])
        names = draw.sample("abcd", draw.randint(1, 3)) * (outcome == "answer")
        data = [doa(bytes(draw.randrange(1, 900)))] * (outcome == "answer")
        frames += [(time, to_server(query(owner=owner, ident=ident))), (time, to_client(response(
            *(uri(f"ftp://{host}/", owner) for host in names), owner=owner, ident=ident,
            flags=flags, additional=data)))]
        hosts.update(names)
        outcomes[outcome] += 1
        sizes += [len(each) - len(doa(b"")) for each in data]
    whole = stats("--top", 0, capture=pcap(frames))
    parts = b"".join(run("stats", "--format", "partial", capture=pcap(part)).stdout.encode()
                     for part in (frames[200:], frames[:200]))
    for summary in whole, document("merge", "--top", 0, capture=parts):
        assert {item["name"]: item["count"] for item in summary["uri"]["hosts"]} == hosts
        assert +Counter(summary["uri"]["outcomes"]) == outcomes
        assert summary["uri"]["failed"] == 300 - outcomes["answer"] and summary["complete"]
        assert [(item["name"], item["count"]) for item in summary["uri"]["failing_servers"]] == [
            ("192.0.2.53", 300 - outcomes["answer"])]
        found = summary["doa"]["data_size"]
        assert (found["min"], found["max"]) == (min(sizes), max(sizes))


@pytest.mark.parametrize("owner, delay, outcome", [
    ("_ftp._tcp.example.", 0, "srv"), ("_ftp._tcp.other.", 0, "empty"),
    ("_ftp._tcp.example.", 3600, "empty")])
def test_srv_records_excuse_only_their_own_name_and_time(owner, delay, outcome):
    asked = "_ftp._tcp.example."
    served = response(rr(SRV, bytes(6) + name("a.example."), owner), owner=owner, kind=SRV, ident=2)
    capture = pcap([(0, to_server(query(owner=asked))), (0, to_client(response(owner=asked))),
                    (delay, to_client(served))])
    assert stats(capture=capture)["uri"]["outcomes"][outcome] == 1
