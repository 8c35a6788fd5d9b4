"""Nothing that was released goes, and the folders keep their order."""
import graphlib
import re

import pytest

import promises
from tool import BUILD, ROOT, call, unsanitized

pytestmark = unsanitized
RELEASED = ROOT / "tests/fixtures/released"


def test_every_released_name_is_still_there():
    assert set((RELEASED / "names.txt").read_text().splitlines()) - promises.names() == set()


def test_the_soname_rises_if_a_public_struct_changes(tmp_path):
    if call("abidiff", "--version").stdout.split()[-1].startswith("1."):
        pytest.skip("libabigail 1 names the structs otherwise than the one that recorded them")
    decoder = ROOT / "dissector/decoder"
    soname = re.search(r"SONAME +(\S+)", call(
        "objdump", "-p", BUILD / "dissector/decoder/liburidoa.so").stdout)[1]
    released = RELEASED / f"{soname}.abi"
    assert released.exists(), "record the new library with abidw; see docs/architecture.md"
    flags = call("pkg-config", "--cflags", "glib-2.0").stdout.split()
    call("cc", "-g", "-shared", "-fPIC", f"-I{decoder}/include", f"-I{decoder}/inline", *flags,
         f"-Wl,-soname,{soname},--version-script={decoder}/uridoa.map", *decoder.glob("*.c"),
         "-o", tmp_path / soname)
    call("abidiff", "--no-added-syms", "--no-architecture", "--suppressions",
         RELEASED / "growth.abignore", released, tmp_path / soname)


def test_a_folder_includes_only_from_those_beneath_it():
    """The manual's table has them from the bottom up, the dissector's before the tool's."""
    order = re.findall(r"(?m)^\| `((?:dissector|pcaptool)/[\w/]+)`",
                       (ROOT / "docs/architecture.md").read_text())
    assert order == sorted(order, key=lambda folder: folder.startswith("pcaptool"))
    rank = {folder.split("/", 1)[1]: place for place, folder in enumerate(order)}
    sources = [path for tree in ("dissector", "pcaptool")
               for path in ROOT.glob(f"{tree}/*/**/*.[ch]")]
    assert len(sources) > 250
    for source in sources:
        folder = "/".join(source.relative_to(ROOT).parts[1:-1])
        own = rank["decoder" if folder.startswith("decoder") else folder]
        included = set(re.findall(r'#include "([\w/]+)/\w+\.h"', source.read_text())) - {"uridoa"}
        assert [other for other in included if rank[other] > own] == [], source


def test_no_two_files_need_each_other():
    """A source and its header count as one."""
    needs = {}
    for tree in "dissector", "pcaptool":
        for source in ROOT.glob(f"{tree}/*/**/*.[ch]"):
            own = str(source.relative_to(ROOT / tree).with_suffix(""))
            included = re.findall(r'#include "([\w/]+)\.h"', source.read_text())
            needs.setdefault(own, set()).update(set(included) - {own})
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) > 100


def test_the_folders_of_discovery_and_text_stay_small():
    folders = [*ROOT.glob("dissector/discovery/**"), *ROOT.glob("pcaptool/text/**")]
    assert 0 < max(len(list(folder.glob("*.[ch]"))) for folder in folders) <= 15


def test_the_shared_code_has_no_files_and_no_threads():
    used = call("nm", "-u", BUILD / "dissector/libcore.a").stdout
    assert "uridoa_message_next" in used
    assert re.findall(r"\b(?:f?open\w*|read|write|f?printf|pthread_\w+|g_thread_\w+)\b", used) == []


def test_every_public_function_describes_its_parameters():
    headers = "".join(path.read_text() for path in ROOT.glob("dissector/decoder/include/uridoa/*"))
    functions = re.findall(r"(?m)^(/\*(?:(?!\*/).|\n)*\*/\n)?(?!typedef)\w[\w *]*?\b(uridoa_\w+)"
                           r"\(([^)]*)\)", headers)
    assert len(functions) > 80
    assert [(name, parameter) for comment, name, parameters in functions
            for parameter in re.findall(r"(\w+)(?:\[\w+\])?(?:,|$)", parameters)
            if f"`{parameter}`" not in comment] == []
