"""decode as JSON and as a figure."""
from xml.etree import ElementTree

import pytest

from packets import doa, response, uri
from tool import document, run

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("given", ['d.example. DOA 32473 100000 1 "a/b" /wA=',
                                   response(doa(b"\xff\0", b"a/b"), kind=259).hex()])
def test_each_field_has_its_place_in_the_rdata(given):
    """The layout is that of section 3.2 of the DOA draft."""
    record, = document("decode", given)["records"]
    assert [(field["name"], field["offset"], field["length"], field["value"])
            for field in record["fields"] if not field["derived"]] == [
        ("enterprise", 0, 4, 32473), ("doa_type", 4, 4, 100000), ("location", 8, 1, 1),
        ("media_type_length", 9, 1, 3), ("media_type", 10, 3, "a/b"), ("data", 13, 2, "ff00")]
    assert [field["offset"] for field in record["fields"] if field["name"] == "owner"] == [None]


def test_a_fault_has_its_place():
    record, = document("decode", '_ftp._tcp.example. URI 1 1 "ftp://me@a.example/"')["records"]
    assert record["findings"] == ["uri-target-userinfo"]
    assert [(fault["offset"], fault["length"]) for fault in record["faults"]] == [(10, 3)]


def figure(*words, **options):
    return ElementTree.fromstring(run("decode", "--format", "svg", *words, **options).stdout)


def test_the_figure_has_every_byte_and_marks_the_faulty_ones():
    drawn = figure("DOA", "000000000000000101ff6162", status=1)
    texts = [text.text for text in drawn.iter(SVG + "text")]
    assert "".join(text.text for text in drawn.iter(SVG + "text")
                   if text.get("font-size") == "16") == "000000000000000101ff6162"
    assert "Media type length: 255" in texts and "doa-media-overrun" in "".join(texts)
    frame, key = [box for box in drawn.iter(SVG + "rect") if box.get("fill") == "none"]
    assert round(int(frame.get("width")) / 44) == 3


def test_a_records_text_stays_text_in_the_figure():
    target = b"a:</text><script>\0\xef\xbf\xbe&" + b"x" * 60000
    drawn = figure(input=response(uri(target)).hex().encode(), status=1)
    assert {node.tag for node in drawn.iter()} == {SVG + "svg", SVG + "text", SVG + "rect"}
    assert "</text><script>" in "".join(drawn.itertext()) and int(drawn.get("height")) < 1000
