"""Lists the names that programs may rely on: python3 promises.py > fixtures/released/names.txt"""
import json
import re
import tempfile
from pathlib import Path

from packets import pcap, query, response, to_client, to_server, uri
from tool import BUILD, SAMPLES, URIDOA, call, document, run
from wireshark import home_with, user_command

CAPTURES = sorted(SAMPLES.glob("*.pcap"))
# The members of these objects are named after what a capture holds.
DATA = {"rcodes", "findings", "unlisted"}


def keys(value, path):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path + "[]")}
    if not isinstance(value, dict) or path.split(".")[-1] in DATA:
        return set()
    return {found for key, item in value.items()
            for found in {f"{path}.{key}", *keys(item, f"{path}.{key}")}}


def command_line():
    for command in re.findall(r"(?m)^  ([a-z]+)  +[A-Z]", run("--help").stdout):
        yield f"command {command}"
        usage = run(command, "--help").stdout.split("Examples:")[0]
        for flag in re.findall(r"(?m)(?:^  |^      |, )(--?[a-z][a-z-]*)", usage):
            yield f"flag {command} {flag}"
        for formats in re.findall(r"--format (\S+)", usage):
            yield from (f"format {command} {name}" for name in formats.split("|"))


def outputs():
    documents = {"explain": [document("explain")], "stats": [document("stats", *CAPTURES)],
                 "audit": [document("audit", *CAPTURES, status=1)],
                 "trace": [document("trace", *CAPTURES, status=1)]}
    # A name lists only the outcomes that it had, and no sample goes on after an unanswered query.
    documents["stats"].append(document("stats", capture=pcap([
        (0, to_server(query(ident=2))), (9, to_client(response(uri("a:b")))),
        (9, to_server(query(ident=3)))])))
    # Only inputs that cannot be sorted, such as a pipe, can be out of order.
    documents["stats"].append(document("stats", SAMPLES / "tour.pcap",
                                       capture=(SAMPLES / "kerberos.pcap").read_bytes()))
    documents["resolve"] = [
        document("resolve", "http://example.com/", SAMPLES / "tour.pcap"),
        document("resolve", "_kerberos.example.net", SAMPLES / "mistakes.pcap", status=1)]
    for name, flags in ("records", []), ("unique", ["--unique"]):
        lines = run("records", "--format", "ndjson", *flags, *CAPTURES).stdout.splitlines()
        documents[name] = [json.loads(line) for line in lines]
        heading = run("records", "--format", "csv", *flags, *CAPTURES).stdout.splitlines()[0]
        yield from (f"column {name} {place} {column}"
                    for place, column in enumerate(heading.split(","), 1))
    with tempfile.TemporaryDirectory() as folder:
        call(URIDOA, "extract", "--dir", folder, *CAPTURES)
        documents["manifest"] = [json.loads(Path(folder, "manifest.json").read_text())]
    yield from (f"key {key}" for name, found in documents.items()
                for item in found for key in keys(item, name))
    yield from (f"code {f['code']} {f['severity']}" for f in documents["explain"][0]["findings"])


def library_and_plugin():
    symbols = call("nm", "-D", "--defined-only", BUILD / "dissector/decoder/liburidoa.so").stdout
    yield from (f"symbol {name}" for name in re.findall(r" T (uridoa_\w+)", symbols))
    fields = call(*user_command(home_with(True), "tshark", "-G", "fields")).stdout
    yield from (f"field {name}" for name in re.findall(r"\t(uridoa\.\S+)\t", fields))


def names():
    return {*command_line(), *outputs(), *library_and_plugin()}


if __name__ == "__main__":
    print(*sorted(names()), sep="\n")
