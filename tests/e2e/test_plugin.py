"""The Wireshark plugin, through the real tshark."""
import json
import random
import re
import shutil
import subprocess
import zipfile
from collections import Counter
from xml.etree import ElementTree

import pytest

import hostile
from packets import (A, DOA, answers, doa, framed, ipv4, pcap, query, response, rr, tcp, to_client,
                     to_server, udp, uri)
from tool import (BUILD, KERBEROS, MISTAKES, SAMPLES, OUTSIDE, TOUR, dig_records, document,
                  needs_outside, records, run, stats, unsanitized)
from wireshark import (TSHARK, as_user, home_with, named, open_folder, series, sharkd, totals,
                       tree, tshark, values)

pytestmark = unsanitized
NOT_FOLLOWING = ["-o", "uridoa.follow_clients:FALSE"]
each_sample = pytest.mark.parametrize("sample", [TOUR, MISTAKES, KERBEROS], ids=lambda s: s.stem)


def assert_agrees_with_the_tool(capture):
    ours = records(capture)
    codes = [code for r in ours for code in r["findings"] if code != "rrset-changed"]
    assert values(capture, "uridoa.owner") == [r["owner"] for r in ours]
    assert values(capture, "uridoa.rdata") == [r["rdata"] for r in ours]
    assert values(capture, "uridoa.finding", *NOT_FOLLOWING) == codes
    summary, counted = stats(capture), totals(capture)
    for kind in "uri", "doa":
        for key in "queries", "responses", "records":
            assert counted[f"{kind.upper()} {key}"] == summary[kind][key]
    assert Counter(codes) == {code: counted[code] for code in codes}


@each_sample
def test_agrees_with_dig_and_the_tool(sample):
    assert set(values(sample, "uridoa.rdata")) == {rdata for _, _, rdata in dig_records(sample)}
    assert_agrees_with_the_tool(sample)


@needs_outside
def test_agrees_with_the_tool_on_the_outside_audit_cases(tmp_path):
    cases = sorted(OUTSIDE.glob("cases/audit-*"))
    subprocess.run(["mergecap", "-a", "-w", tmp_path / "all", *cases], check=True)
    assert len(records(tmp_path / "all")) > 50
    assert_agrees_with_the_tool(tmp_path / "all")


@needs_outside
def test_findings_are_the_tools_on_the_outside_trials():
    spanning = {"rrset-changed", "dnssec-bad-signature", "dnssec-key-missing"}
    captures = [*OUTSIDE.glob("trials/judgement/*.pcap"), *OUTSIDE.glob("trials/dnssec/*.pcap")]
    assert captures
    for capture in captures:
        assert values(capture, "uridoa.finding", *NOT_FOLLOWING) == [
            code for record in records(capture) for code in record["findings"]
            if code not in spanning], capture


def test_hostile_text_is_escaped_as_the_tool_escapes_it(tmp_path):
    (tmp_path / "hostile").write_bytes(hostile.CAPTURE)
    assert_agrees_with_the_tool(tmp_path / "hostile")


@pytest.mark.parametrize("words", [["-2"], ["-Y", "uridoa"], ["-2", "-Y", "uridoa.rdata"],
                                   ["-2", "-R", "dns || tcp || ip.flags.mf == 1 || ipv6"]])
def test_every_pass_finds_every_record(words):
    assert values(TOUR, "uridoa.rdata", *words) == [record["rdata"] for record in records(TOUR)]


def test_the_filter_shows_whole_exchanges():
    assert tshark(KERBEROS, "-Y", "uridoa") == tshark(KERBEROS, "-Y", "dns.qry.type == 256") != ""
    assert len(tshark(TOUR, "-2", "-Y", "uridoa.uri.port == 8443 && uridoa.uri.probability == 0.25")
               .splitlines()) == 3


def test_json():
    packet, = json.loads(tshark(TOUR, "-T", "json", "-Y", "frame.number == 2"))
    answer, = packet["_source"]["layers"]["dns"]["Answers"].values()
    assert answer["uridoa"]["uridoa.uri.target_tree"]["uridoa.uri.host"] == "ftp1.example.com"
    assert answer["uridoa"]["uridoa.dns_uri"] == "dns:_ftp._tcp.example.com?TYPE=URI"


def test_fields_stand_under_their_record_and_on_their_bytes():
    capture = answers(uri("https://host:81/path", weight=7), doa(b"a/b", b"c/d", location=3))
    frame = capture[40:]
    page = tree(capture)
    for name, wanted in {
        "uri.priority": b"\0\12", "uri.weight": b"\0\7", "uri.target": b"https://host:81/path",
        "uri.scheme": b"https", "uri.host": b"host", "uri.port": b"81", "uri.path": b"/path",
        "doa.enterprise": b"\0\0\x7e\xd9", "doa.type": b"\0\1\x86\xa0", "doa.location": b"\3",
        "doa.media_type": b"c/d", "doa.data": b"a/b", "doa.handle": b"a/b",
    }.items():
        field, = named(page, f"uridoa.{name}")
        assert frame[int(field.get("pos")):][:int(field.get("size"))] == wanted
    assert [[child.get("name") for child in node].count("uridoa") for node in page.iter()
            if any(child.get("name") == "dns.resp.type" for child in node)] == [1, 1]


def test_reassembled_fields_stand_in_the_reassembled_bytes():
    page = tree(TOUR, "-Y", 'uridoa.owner == "log.sensor.example.com."')
    large = [field for field in named(page, "uridoa.doa.data") if field.get("size") == "1820"]
    assert [bytes.fromhex(field.get("value"))[:12] for field in large] == [b"00:00 18.0 C"] * 4


def test_each_finding_is_an_expert_item_at_its_severity():
    severities = {finding["code"]: finding["severity"]
                  for finding in document("explain")["findings"]}
    findings = named(tree(MISTAKES), "uridoa.finding")
    assert len(findings) > 30
    for finding in findings:
        code = finding.get("show")
        assert named(finding, "uridoa.expert." + code.replace("-", "_"))
        level, = named(finding, "_ws.expert.severity")
        assert level.get("showname").lower().endswith(severities[code])
    userinfo, = (finding for finding in findings if finding.get("show") == "uri-target-userinfo")
    assert bytes.fromhex(userinfo.get("value")) == b"guest:secret@"
    assert values(MISTAKES, "uridoa.doa.type", "-Y", "uridoa.expert.doa_type_reserved") == ["0"]
    assert "The target is empty" in tshark(MISTAKES, "-q", "-z", "expert")


def test_thresholds_are_preferences():
    capture = answers(doa(b"12345"), owner="device.example.", kind=DOA)
    assert values(capture, "uridoa.finding") == []
    assert values(capture, "uridoa.finding", "-o", "uridoa.doa_large_size:14", "-o",
                  "uridoa.doa_large_ttl:299") == ["doa-large-ttl"]


def test_the_info_column_and_the_records_row():
    capture = answers(uri("ftp://a/", weight=2), doa(b"{}", b"application/json"),
                      doa(b"http://" + b"b" * 99, location=2), owner=[b"a URI b"])
    for words in [], ["-2"]:
        assert tshark(capture, *words).endswith(
            " URI a URI b URI 10 2 ftp://a/ DOA application/json DOA http://" + "b" * 53 + "...\n")
    shown = tshark(capture, "-V")
    assert "device.example: type DOA, class IN" in shown and "Unknown (259)" not in shown
    assert len(re.findall(r"(?m)^ *(Priority|Weight|Target): ", shown)) == 3
    foreign = pcap([to_server(query(owner=[b"Unknown (259)"], kind=A))])
    assert tshark(foreign) == tshark(foreign, plugin=False)


def test_info_has_the_right_target_where_messages_share_an_id():
    first, second, last = (response(uri(f"https://{host}.example/")) for host in "abc")
    other = response(rr(A, bytes(4)), kind=A)
    stream = framed(first, second, other, last)
    capture = pcap([ipv4(tcp(stream[:20], 1), 6), ipv4(tcp(stream[20:], 21), 6),
                    ipv4(tcp(framed(second, first, other), 1 + len(stream)), 6)])
    for words in [], ["-Y", "uridoa"]:
        lines = tshark(capture, *words).splitlines()[-2:]
        assert [re.findall(r"://(\w)", line) for line in lines][0] == ["a", "c"]
        assert "://b" not in lines[1] and lines[1].endswith("A 0.0.0.0")


def test_generated_rows_are_folded_and_keep_their_fields():
    entry, = (node for node in named(tree(answers(uri("ftp://a/"))), "uridoa")
              if named(node, "uridoa.rdata"))
    fold, = named(entry, "uridoa.derived")
    hidden = [row.get("show") for row in entry if row.get("hide")]
    assert len(fold) == 7 and all(row.get("show") in hidden for row in fold)


@pytest.mark.parametrize("twin, field", [
    ("service", "uri.service"), ("base_domain", "uri.base_domain"), ("dns_uri", "dns_uri"),
    ("owner", "owner"), ("rdata", "rdata"), ("rank", "uri.rank"),
    ("probability", "uri.probability")])
def test_twins_agree(twin, field):
    assert values(TOUR, f"uridoa.derived.{twin}") == values(TOUR, f"uridoa.{field}") != []


def test_a_finding_is_the_first_row_and_says_what_is_wrong_while_folded():
    faulty = tree(answers(uri("krb5srv:tcp:a.", "_kerberos.example.")))
    entry, = (node for node in named(faulty, "uridoa")
              if named(node, "uridoa.rdata"))
    shown = [row for row in entry if not row.get("hide")]
    assert "three colons" in shown[0].get("showname") and len(shown) <= 5


def test_no_text_breaks_pdml_or_json():
    draw = random.Random(14)

    def text(size):
        return "".join(draw.choices("a/%é€𝄞\ufffe\x85 \\", [5, 1, 1, 9, 9, 9, 1, 1, 1, 1], k=size)
                       ).encode()[:size]
    capture = pcap(to_client(response(uri(draw.choice([b"ftp://", b"ftp://h/", b""]) + text(size)),
                                      doa(text(size), text(size % 256), location=1 + size % 3)))
                   for size in [*range(400), 3000, 5000])
    assert len(named(tree(capture), "uridoa.doa.data")) == 402
    assert len(json.loads(tshark(capture, "-T", "json"))) == 402
    # tshark() refuses output that is not UTF-8.
    assert "uri-target" in tshark(capture, "-P", "-V", "-z", "expert", "-z", "uridoa,tree")


def test_filters_as_people_type_them():
    assert values(TOUR, "frame.number", "-Y", 'uridoa.doa.location == "URI"') == values(
        TOUR, "frame.number", "-Y", "uridoa.doa.location == 2") != []
    for owner in "_ProtA._tcp.Example.", ".", [b"a b\\.\xff"]:
        capture = pcap([to_client(response(uri("a:b", owner), owner=None))])
        assert values(capture, "uridoa.name", "-Y", "uridoa.name == dns.resp.name") != []
    fields = as_user(home_with(True), TSHARK, "-G", "fields").stdout
    assert "uridoa.uri.priority\tFT_UINT16" in fields and "uridoa.doa.location\tFT_UINT8" in fields
    report = tshark(MISTAKES, "-q", "-z", "expert")
    assert re.search(r"Security .* holds a user name", report)
    assert re.search(r"Malformed .* length-prefixed", report)


def test_a_cut_set_has_no_ranks():
    whole = to_client(response(uri("a:1", priority=2), uri("a:2", priority=1)))
    for capture in (pcap([whole], snap_length=len(whole) - 2),
                    pcap([ipv4(b"\3\3" + bytes(6) + whole[:-2], 1)])):
        assert values(capture, "uridoa.uri.target") == ["a:1"]
        assert values(capture, "uridoa.uri.rank") == []


def test_a_rejected_object_gets_a_note():
    capture = pcap(to_client(response(doa(data, media))) for data, media in [
        (b"{}", b"application/json"), (b"{", b"application/json"), (b"no picture", b"image/png")])
    assert values(capture, "frame.number", "-Y", "uridoa.doa.unreadable") == ["2", "3"]


def test_statistics_fold_case_and_the_final_dot():
    counted = totals(answers(uri("FTP://A.example./"), uri("ftp://a.example/")))
    assert (counted["ftp"], counted["a.example"]) == (2, 2)


@pytest.mark.skipif(TSHARK != "tshark", reason="only the system's Wireshark has sharkd")
def test_sharkd_gets_what_tshark_gets():
    assert "The target is empty" in sharkd(MISTAKES, "tap", tap0="expert")
    assert "status.sensor.example.com" in sharkd(TOUR, "tap", tap0="eo:uridoa")
    assert "URI 10 1 ftp://ftp1.example.com/public" in sharkd(TOUR, "frames", limit=2)
    assert '"Note"' not in sharkd(TOUR, "frame", frame=2, proto=True)


def test_a_disabled_protocol_changes_nothing():
    assert tshark(TOUR, "--disable-protocol", "uridoa") == tshark(TOUR, plugin=False)


def test_objects_go_to_wiresharks_own_dissectors():
    wanted = {"json", "xml", "png", "image-gif", "image-jfif"}

    def protocols(*words):
        return {node.get("name") for data in named(tree(TOUR, *words), "uridoa.doa.data")
                for node in data.iter()}

    assert wanted <= protocols()
    assert not wanted & protocols("-o", "uridoa.dissect_objects:FALSE")


def test_a_bad_object_costs_nothing_else():
    nested = response(uri("in:side"))
    capture = answers(doa(b"\x89PNG\r\n\x1a\n\0\0\0\rIH", b"image/png"),
                      doa(nested, b"application/dns-message"),
                      doa(b"[" * 2000, b"application/json"),
                      *[doa(b"{}", b"application/json")] * 600, uri("a:last"))
    assert values(capture, "uridoa.uri.target") == ["a:last"]
    assert values(capture, "_ws.col.Protocol") == ["DNS"]


def test_exported_objects_are_those_that_the_tool_extracts(tmp_path):
    exported = open_folder()
    tshark(TOUR, "-q", "--export-objects", f"uridoa,{exported}")
    run("extract", "--dir", tmp_path, TOUR)
    (tmp_path / "manifest.json").unlink()
    for path in tmp_path.iterdir():
        assert (exported / path.name).read_bytes() == path.read_bytes()
    assert len({path.read_bytes() for path in exported.iterdir()}) == 7


def test_wherever_wireshark_finds_dns():
    message = response(uri("a:b"))
    two = framed(message, message)
    capture = pcap([ipv4(udp(response(uri("a:mdns", rr_class=0x8001)), 5353, 5353)),
                    ipv4(udp(response(uri("a:llmnr")), 5355)), ipv4(udp(message, 5300)),
                    ipv4(tcp(two[:9], 1), 6), ipv4(tcp(two[9:], 10), 6)])
    assert values(capture, "uridoa.uri.target", "-d", "udp.port==5300,dns") == [
        "a:mdns", "a:llmnr", "a:b", "a:b", "a:b"]
    assert set(values(capture, "uridoa.dns_uri")) == {"dns:_ftp._tcp.example?TYPE=URI"}


def test_dot_and_doh_with_a_key_log():
    sample = SAMPLES / "encrypted.pcap"
    keys = shutil.copy(sample.with_suffix(".keys"), open_folder())
    assert values(sample, "uridoa.rdata") == []
    for passes in [], ["-2"]:
        assert set(values(sample, "uridoa.rdata", *passes, "-o", f"tls.keylog_file:{keys}")) == {
            rdata for _, _, rdata in dig_records(sample)}


def exported(capture, tap, *words):
    path = open_folder() / "exported"
    tshark(capture, "-U", tap, "-w", path, *words)
    return path


def essentials(capture):
    return [(r["time"], r["src"], r["dst"], r["owner"], r["rdata"]) for r in records(capture)]


def test_decrypted_dns_is_handed_to_the_tool():
    sample = SAMPLES / "encrypted.pcap"
    keys = ["-o", f"tls.keylog_file:{shutil.copy(sample.with_suffix('.keys'), open_folder())}"]
    whole = exported(sample, "dns-messages", *keys)
    assert sorted(r["rdata"] for r in records(whole)) == sorted(r[2] for r in dig_records(sample))
    assert values(whole, "uridoa.rdata") == values(sample, "uridoa.rdata", *keys)
    assert stats(whole)["uri"]["latency_us"]["count"] == 1
    assert "-U dns-messages" in stats(sample)["hints"][0]
    native = exported(sample, "OSI layer 7", *keys)
    assert "went unread" in run("audit", native).stdout
    assert "-U dns-messages" in stats(native)["hints"][0]


@pytest.mark.parametrize("tap", ["dns-messages", "OSI layer 4"])
def test_an_export_has_the_records_of_its_capture(tap):
    stream = framed(*(response(uri(f"https://{host}.example/"), ident=7) for host in "abc"))
    batched = pcap([ipv4(tcp(stream, 1), 6)])
    assert essentials(exported(TOUR, tap)) == essentials(TOUR)
    assert len(records(exported(batched, tap))) == 3


def test_dns_quoted_in_icmp_is_not_counted():
    quoted = pcap([ipv4(b"\3\3" + bytes(6) + to_client(response(uri("a:b"))), 1)])
    assert totals(quoted)["URI records"] == 0


@pytest.mark.parametrize("words", [[], ["-V"], ["-2", "-V"], ["-Y", "dns.a"], ["-T", "json"],
                                   ["-T", "pdml"], ["-q", "-z", "expert", "-z", "io,phs"]])
def test_other_dns_is_byte_identical(words):
    others = subprocess.run(["tshark", "-n", "-r", "-", "-Y", "!(dns.qry.type >= 256)", "-w", "-"],
                            input=subprocess.run([BUILD / "tests/generate", "resolver", "300", "1"],
                                                 capture_output=True).stdout,
                            capture_output=True, check=True).stdout
    with_plugin, without = (re.sub(r"<pdml .*", "", tshark(others, *words, plugin=plugin))
                            for plugin in (True, False))
    assert with_plugin == without and len(without) > 500


def damaged():
    """Every cut of a message on the wire, every cut by the capture, and every byte spoilt."""
    message = response(uri("a:first"), doa(b'{"a":1}', b"application/json"), rr(DOA, b"short"),
                       uri("krb5srv::tcp:x"), rr(A, bytes(4)))
    safe = message.index(b"a:first") + len(b"a:first")
    sizes = range(safe, len(message))
    whole = to_client(message)
    return (pcap([to_client(message[:size]) for size in sizes]
                 + [to_client(message[:at] + b"\xc0" + message[at + 1:]) for at in sizes])
            + b"".join(pcap([whole], snap_length=28 + size)[24:] for size in sizes)), 3 * len(sizes)


def test_damage_gives_no_dissector_bug_and_loses_no_earlier_record():
    capture, count = damaged()
    assert values(capture, "uridoa.uri.target").count("a:first") == count
    heads = b"".join(pcap([to_client(query())], snap_length=size)[24:] for size in range(1, 64))
    assert "issector bug" not in tshark(capture + heads, "-V")


def test_thousands_of_records_in_one_message():
    many = response(*(b"\xc0\x0c" + uri("a:", ".", priority=n)[1:] for n in range(3500)))
    assert totals(pcap([to_client(many)]))["URI records"] == 3500


@pytest.mark.skipif(TSHARK != "tshark", reason="this tshark is a script")
def test_valgrind_finds_nothing_in_our_code():
    folder = open_folder()
    (folder / "odd").write_bytes(damaged()[0] + hostile.CAPTURE[24:])
    subprocess.run(["mergecap", "-a", "-w", folder / "all", TOUR, MISTAKES, folder / "odd",
                    *SAMPLES.glob("login-*.pcap")], check=True)
    tshark(folder / "all", "-2", "-V", "-z", "uridoa,tree", "--export-objects", f"uridoa,{folder}",
           under=["env", "WIRESHARK_DEBUG_WMEM_OVERRIDE=simple", "G_SLICE=always-malloc",
                  "valgrind", "--leak-check=full", "--show-leak-kinds=definite",
                  "--keep-debuginfo=yes", "--xml=yes", f"--xml-file={folder}/report"])
    report = ElementTree.parse(folder / "report")
    assert report.findall("status")[-1].findtext("state") == "FINISHED"
    errors = [ElementTree.tostring(error).decode() for error in report.iter("error")]
    # tshark never frees a statistics tree, its own dns,tree included.
    assert [error for error in errors if "uridoa.so</obj>" in error
            and not re.search("(?s)<kind>Leak_.*<fn>(stats_tree_|create_nodes)", error)] == []


def test_the_profile():
    profiles = home_with(True) / ".config/wireshark/profiles"
    zipfile.ZipFile(BUILD / "uridoa-profile.zip").extractall(profiles)
    shown = tshark(KERBEROS, "-C", "uridoa", "-Y", "frame.number == 16")
    assert re.search(r"DNS _kerberos krb5srv:\S+,krb5srv:\S+ uri-krb5srv,uri-krb5srv Standard",
                     shown)
    rules = values(MISTAKES, "frame.coloring_rule.name", "-C", "uridoa", "--color", *NOT_FOLLOWING)
    assert len({rule for rule in rules if rule.startswith("URI or DOA")}) == 6
    buttons = re.findall(r'(?m)^"TRUE","[^"]*","([^"]*)"',
                         (profiles / "uridoa/dfilter_buttons").read_text())
    assert [bool(tshark(MISTAKES, "-Y", button.replace(r"\x22", '"'))) for button in buttons] == [
        True] * 5


@pytest.mark.skipif(TSHARK != "tshark", reason="the installer is for the system's Wireshark")
def test_installing_for_the_user():
    home = open_folder()
    for name in "uridoa-install-plugin", "uridoa.so":
        shutil.copy(BUILD / name, home)
    shutil.copytree(BUILD / "profile", home / "profile")
    assert "tshark loads" in as_user(home, home / "uridoa-install-plugin").stdout
    assert "uridoa.uri.target" in as_user(home, "tshark", "-G", "fields").stdout
    assert (home / ".config/wireshark/profiles/uridoa/colorfilters").exists()
    as_user(home, home / "uridoa-install-plugin", "--remove")
    assert "uridoa.uri.target" not in as_user(home, "tshark", "-G", "fields").stdout


def test_the_statistics_count_a_discoverys_finding_as_the_tool_does():
    wanted, = [each["count"] for each in stats(MISTAKES)["findings"]
               if each["code"] == "lookup-error"]
    rows = [line.split() for line in tshark(MISTAKES, "-2", "-q", "-z", "uridoa,tree").splitlines()]
    assert {int(row[1]) for row in rows if row[:1] == ["lookup-error"]} == {wanted}
    assert tshark(MISTAKES, "-q", "-z", "uridoa,tree").count("use tshark -2") == 1


def test_a_plain_lookup_has_no_row_for_its_discovery():
    assert "Discovery by URI" not in tshark(TOUR, "-2", "-V", "-Y", "frame.number <= 2")
    assert values(TOUR, "uridoa.login", "-2", "-Y", "frame.number == 1") == ["1"]


def test_info_shows_bytes_beyond_ascii_as_a_zone_file_does():
    if series() >= "4.4":
        pytest.skip("this Wireshark writes a URI record's target into Info itself")
    assert "b\\195\\188cher" in tshark(MISTAKES)
