"""The manual's recipe for GNU parallel, against sshd on two hosts."""
import json
import re

import pytest

from tool import BUILD, KERBEROS, MISTAKES, ROOT, TOUR, call, in_lab, stats

SSH_HOSTS = r'''
    ssh-keygen -q -t ed25519 -N "" -f key
    mkdir -p /run/sshd
    for host in "$lab_client 192.0.2.10" "$lab_server 192.0.2.53"; do
        read -r namespace address <<<"$host"
        lab_start "$namespace" "$address.log" "$(command -v sshd)" -D -e -f /dev/null \
            -h "$PWD/key" -o "ListenAddress $address" -o "AuthorizedKeysFile $PWD/key.pub" \
            -o "PidFile none" -o "StrictModes no" -o "UsePAM yes" -o "PermitRootLogin yes" \
            -o "SetEnv PATH=$1:/usr/bin:/bin HOME=$PWD"
        lab_await listening "$address.log"
    done
    export HOME=$PWD PATH=$1:$PATH
    export PARALLEL_SSH="ssh -F none -i $PWD/key -o BatchMode=yes -o LogLevel=error \
        -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null"
'''


def test_a_failed_job_is_resumed_and_nothing_is_counted_twice(tmp_path):
    if "parallel 2016" in call("parallel", "--version").stdout:
        pytest.skip("this GNU parallel takes any --results for a folder")
    recipe = re.search(r"(?s)```sh\n(parallel .*?)```",
                       (ROOT / "docs/many-machines.md").read_text())[1]
    for ours, theirs in ("worker1", "192.0.2.10"), ("worker2", "192.0.2.53"), ("/data", tmp_path):
        assert ours in recipe
        recipe = recipe.replace(ours, str(theirs))
    captures = [tmp_path / f"{number}.pcap" for number in range(6)]
    for day, sample in enumerate([TOUR, MISTAKES, KERBEROS] * 2):
        call("editcap", "-F", "pcap", "-t", 2 * day * 86400, sample, captures[day])
    whole = captures[4].rename(tmp_path / "whole")
    captures[4].write_bytes(whole.read_bytes()[:5000])  # as if it were still being copied

    done = in_lab(SSH_HOSTS + '''
        on_client bash -ec "$2" && exit 1
        cp "$3" "$4"
        on_client bash -ec "$2"
        uridoa merge --format json parts/*.part
        cat jobs.log >&2''', BUILD, recipe, whole, captures[4])
    assert json.loads(done.stdout) == stats(*captures)
    jobs = re.findall(r"(?m)^(\d+)\t(\S+)(?:\t[^\t]*){4}\t(\d+)\t", done.stderr)
    assert sorted((int(number), int(status)) for number, _, status in jobs) == [
        (1, 0), (2, 0), (3, 0), (4, 0), (5, 0), (5, 3), (6, 0)]
    assert {host for _, host, _ in jobs} == {"192.0.2.10", "192.0.2.53"}
