"""Answers that come again, the same or nearly so."""
import itertools

import pytest

from packets import connection, pcap, response, to_client, uri
from tool import records, stats


def answer(*targets, **more):
    """As a server writes it: each owner is a pointer to the question."""
    return response(*(b"\xc0\x0c" + uri(target, ".", **more)[1:] for target in targets))


def test_records_that_differ_in_a_few_bits_stay_apart():
    """With a weak hash, the bits of the class cancel those in both halves of the RDATA."""
    masks = [1, 3, 7, 15, 31]
    sent = [(1, 0, "a:bc@efghijk")] + [
        (rr_class, first << 8, f"a:bc{chr(ord('@') ^ second)}efghijk")
        for rr_class, first, second in itertools.product([2, 3], masks, masks)]
    capture = pcap([to_client(answer(target, rr_class=rr_class, priority=priority), port)
                    for port, (rr_class, priority, target) in enumerate(sent, 40000)])
    for _ in range(12):  # each run has another seed
        assert [(record["priority"], record["target"]) for record in records(capture=capture)] == [
            (priority, target) for _, priority, target in sent]
        assert stats(capture=capture)["uri"]["distinct"] == len(sent)


@pytest.mark.parametrize("over_tcp", [False, True])
def test_a_repeated_set_is_changed_once_another_was_seen(over_tcp):
    messages = [answer(target) for target in ("a:1", "a:1", "a:1", "a:2", "a:1", "a:2")]
    capture = pcap([packet for port, message in enumerate(messages, 40000) for packet in (
        connection(message, port=port) if over_tcp else [to_client(message, port)])])
    assert ["rrset-changed" in record["findings"] for record in records(capture=capture)] == [
        False, False, False, True, True, True]
    summary = stats(capture=capture)["uri"]
    assert (summary["records"], summary["distinct"]) == (6, 2)
    assert summary["findings"]["rrset-changed"] == 6
