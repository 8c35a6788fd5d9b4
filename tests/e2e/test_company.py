"""A login's story is the same alone, and among any other clients' traffic, at any thread count."""
import random
import struct

import pytest

from packets import ethernet, ipv4, pcap, query, response, udp, uri
from tool import SAMPLES, document

OWNER, SERVER = "_kerberos.corp.example.", "192.0.2.53"


def read_sample(name):
    """Its link type, the second in which it begins, and each frame with its time since then."""
    data = (SAMPLES / f"{name}.pcap").read_bytes()
    frames, at = [], 24
    while at < len(data):
        seconds, micro, size, _ = struct.unpack_from("<IIII", data, at)
        frames.append((seconds, micro, data[at + 16:at + 16 + size]))
        at += 16 + size
    start = frames[0][0]
    return data[20], start, [(second - start + micro / 1e6, frame)
                             for second, micro, frame in frames]


def other_clients(draw, length):
    """They ask the same server for the same name, and are told other things or nothing."""
    for _ in range(3000):
        client = f"10.0.{draw.randrange(4)}.{draw.randrange(250)}"
        port, time = draw.randrange(32768, 32800), draw.uniform(0, length)
        yield time, ipv4(udp(query(owner=OWNER), port, 53), 17, client, SERVER)
        if draw.random() < 0.9:
            reply = response(uri(f"krb5srv::udp:10.9.9.{draw.randrange(3)}", OWNER), owner=OWNER)
            yield min(time + 0.01, length), ipv4(udp(reply, 53, port), 17, SERVER, client)


def stories(capture, threads):
    """Those of the sample's client, without the numbers of their frames."""
    def plain(value):
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items() if "frame" not in key}
        return list(map(plain, value)) if isinstance(value, list) else value
    found = document("trace", "-j", threads, capture=capture, status=None)
    return [plain(story) for story in found["discoveries"] + found["without_uri"]
            if not story["client"].startswith("10.")]


@pytest.mark.parametrize("seed, name", enumerate(["login-healthy", "login-slow", "login-stale",
                                                  "login-heimdal"]))
def test_other_traffic_changes_no_story(seed, name):
    link, start, frames = read_sample(name)
    assert link == 1
    alone = stories(pcap(frames, link, start=start), 1)
    assert alone
    others = [(time, ethernet(packet))
              for time, packet in other_clients(random.Random(seed), frames[-1][0])]
    mixed = pcap(sorted(frames + others, key=lambda frame: frame[0]), link, start=start)
    for threads in 1, 2, 5:
        assert stories(mixed, threads) == alone
