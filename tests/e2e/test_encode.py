"""uridoa encode, judged by BIND; and its records on their way through dump -w to Wireshark."""
import base64
import random
import shutil

import pytest

from tool import call, records, run, unsanitized
from wireshark import PLUGIN, series, tshark, values

HEAD = "example. 1 SOA ns.other. admin.other. 1 1 1 1 1\nexample. 1 NS ns.other.\n"
CHARACTERS = 'az09 "\\;()$@%#\t\x7füλ'


def random_record(draw, number, folder):
    """The arguments for encode, and the fields that the record must have."""
    text = "".join(draw.choices(CHARACTERS, k=draw.randrange(1, 30)))
    wanted = {"owner": f"_ftp._tcp.n{number}.example.", "ttl": draw.randrange(2**31)}
    words = [wanted["owner"], "--ttl", wanted["ttl"], "--format", draw.choice(["text", "generic"])]
    if draw.random() < 0.5:
        wanted.update(priority=draw.randrange(65536), weight=draw.randrange(65536))
        rdata = b"".join(wanted[key].to_bytes(2, "big") for key in ("priority", "weight"))
        return (["uri", *words, f"a:{text}", "--priority", wanted["priority"], "--weight",
                 wanted["weight"]], wanted, rdata + f"a:{text}".encode())
    option, location = draw.choice([("--file", 1), ("--text", 1), ("--uri", 2), ("--handle", 3)])
    data = draw.randbytes(draw.choice([0, 7, 600, 9000])) if option == "--file" else text.encode()
    (folder / "object").write_bytes(data)
    wanted.update(enterprise=draw.randrange(2**32), doa_type=draw.randrange(2**32),
                  location=location, media_type="a/b")
    rdata = b"".join(wanted[key].to_bytes(4, "big") for key in ("enterprise", "doa_type"))
    return (["doa", *words, "--enterprise", wanted["enterprise"], "--type", wanted["doa_type"],
             "--media-type", "a/b", option, folder / "object" if option == "--file" else text],
            wanted, rdata + bytes([location, 3]) + b"a/b" + data)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A zone of 60 records, BIND's copy of it, the fields and the RDATA."""
    folder, draw = tmp_path_factory.mktemp("zone"), random.Random(7553)
    lines, fields, rdatas = [], [], []
    for number in range(10, 70):
        words, wanted, rdata = random_record(draw, number, folder)
        lines.append(run("encode", *words, status=None).stdout)
        fields.append(wanted)
        rdatas.append(rdata)
    (folder / "zone").write_text(HEAD + "".join(lines))
    loaded = call("named-compilezone", "-q", "-s", "full", "-o", "-", "example.", folder / "zone")
    return folder / "zone", loaded.stdout.encode(), fields, rdatas


def test_bind_loads_what_encode_makes_with_the_same_fields(made):
    zone, loaded, fields, _ = made
    found = records(capture=loaded)
    assert [{key: record[key] for key in wanted} for record, wanted in zip(found, fields)] == fields
    assert [record["rdata"] for record in found] == [record["rdata"] for record in records(zone)]


@unsanitized
@pytest.mark.skipif(not (PLUGIN.exists() and shutil.which("tshark")), reason="no plugin")
def test_the_tool_and_the_plugin_find_them_after_dump(made):
    zone, loaded, _, rdatas = made
    capture = zone.with_name("capture")
    run("dump", "-w", capture, zone)
    wanted = [record["rdata"] for record in records(capture=loaded)]
    assert [record["rdata"] for record in records(capture)] == wanted
    assert values(capture, "uridoa.rdata") == wanted
    assert all(rdata[:400] in capture.read_bytes() for rdata in rdatas)
    checked = [f"-o{name}.check_checksum:TRUE" for name in ("ip", "udp", "tcp")]
    faulty = ("ip.checksum.status != 1 || udp.checksum.status != 1 || tcp.checksum.status != 1 || "
              "tcp.analysis.flags || (dns.flags.response == 1 && !dns.response_to)")
    if series() > "4.0":  # these take some very short targets for malformed, though BIND loads them
        faulty = f"({faulty}) && !(dns.resp.type == 256 && dns.resp.len < 12)"
    assert tshark(capture, *checked, "-Y", faulty, plugin=False) == ""


@pytest.mark.parametrize("start, media_type", [(b"\x89PNG\r\n\x1a\n", "image/png"),
                                               (b"%PDF-1.4", "application/pdf"), (b"x", "")])
def test_a_files_media_type_is_recognised(start, media_type):
    done = run("encode", "doa", "a.example", "--type", "public key", "--file", "-", input=start)
    assert done.stdout == (
        f'a.example. 300 IN DOA 0 100 1 "{media_type}" {base64.b64encode(start).decode()}\n')


def test_a_record_with_an_error_is_printed_with_its_finding():
    done = run("encode", "uri", "_kerberos.example", "krb5srv:tcp:kdc.example", status=1)
    assert "krb5srv:tcp:kdc.example" in done.stdout and "error uri-krb5srv" in done.stderr


def test_an_object_that_no_message_can_hold_is_refused():
    words = "encode", "doa", "a.example", "--type", "100", "--file", "-"
    largest = 65535 - 12 - len(b"\1a\7example\0") - 4 - 12 - 10
    assert run(*words, input=bytes(largest)).stdout
    done = run(*words, input=bytes(largest + 1), status=2)
    assert done.stdout == "" and "--uri" in done.stderr


@pytest.mark.parametrize("words", [
    [], ["uri", "a"], ["uri", "a", "b:c", "--text", "d"], ["doa", "a", "--text", "b"],
    ["doa", "a", "--type", "1", "--text", "b", "--uri", "c:d"], ["uri", "a", "b:c", "--weight=-1"],
    ["doa", "a", "--type", "unassigned", "--text", "b"]])
def test_wrong_usage(words):
    assert run("encode", *words, status=2).stdout == ""
