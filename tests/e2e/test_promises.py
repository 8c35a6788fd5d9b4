"""Nothing that was released goes, and the folders keep their order."""
import re

import promises
from tool import BUILD, ROOT, call, unsanitized

pytestmark = unsanitized
RELEASED = ROOT / "tests/fixtures/released"


def test_every_released_name_is_still_there():
    assert set((RELEASED / "names.txt").read_text().splitlines()) - promises.names() == set()


def test_the_soname_rises_if_a_public_struct_changes(tmp_path):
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
    """The manual's table has them from the bottom up."""
    order = re.findall(r"(?m)^\| `pcaptool/([\w/]+)`", (ROOT / "docs/architecture.md").read_text())
    sources = [path for path in ROOT.glob("pcaptool/*/**/*.[ch]")]
    assert len(sources) > 100
    for source in sources:
        own = order.index(str(source.parent.relative_to(ROOT / "pcaptool")))
        included = re.findall(r'#include "([\w/]+)/\w+\.h"', source.read_text())
        assert [folder for folder in included if order.index(folder) > own] == [], source
