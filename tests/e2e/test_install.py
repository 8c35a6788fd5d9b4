"""Installing from a clone and from the packages, with the clone and its build gone."""
import os
import re
import shutil
import subprocess

import pytest

from tool import ROOT, call, unsanitized
from wireshark import as_user, open_folder, series

pytestmark = [unsanitized, pytest.mark.skipif(not (ROOT / ".git").exists(), reason="no clone")]


@pytest.fixture(scope="module")
def made():
    """A folder with prefix/, staged/ and the packages."""
    folder = open_folder()
    clone = folder / "clone"
    build = clone / "build"
    call("git", "clone", "--quiet", ROOT.as_uri(), clone)
    call(clone / "scripts/build", build, "-DBUILD_TESTING=OFF")
    call("cmake", "--install", build, "--prefix", folder / "prefix")
    call("env", f"DESTDIR={folder}/staged", "cmake", "--install", build, "--prefix", "/opt/dns")
    call("cpack", cwd=build)
    for package in build.glob("*.deb"):
        shutil.move(package, folder / (package.name.split("_")[0] + ".deb"))
    shutil.rmtree(clone)
    return folder


def assert_it_works(prefix, home, *environment):
    sample = prefix / "share/uridoa/captures/kerberos.pcap"
    assert "error uri-krb5srv" in call(prefix / "bin/uridoa", "audit", sample, status=1).stdout
    assert "kdc1.example.com." in as_user(home, *environment, "tshark", "-n", "-r", sample, "-T",
                                          "fields", "-e", "uridoa.uri.host").stdout


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def test_under_a_prefix(made):
    home = open_folder()
    as_user(home, made / "prefix/bin/uridoa-install-plugin", "--user")
    assert_it_works(made / "prefix", home)
    assert files_in(made / "prefix") >= {
        "share/man/man1/uridoa.1", "share/bash-completion/completions/uridoa",
        "share/zsh/site-functions/_uridoa", "share/wireshark/profiles/uridoa/preferences",
        "share/uridoa/uridoa-profile.zip", "share/doc/uridoa/docs/findings.md"}


def test_destdir(made):
    assert files_in(made / "staged") == {f"opt/dns/{name}" for name in files_in(made / "prefix")}
    assert "prefix=/opt/dns\n" in next(made.glob("staged/**/uridoa.pc")).read_text()


@pytest.mark.parametrize("compiler", ["cc", "c++"])
def test_the_manuals_program_builds_with_pkg_config_alone(made, tmp_path, compiler):
    program, wanted = re.search(r"(?s)```c\n(.*?)```.*?prints `(.*?)`",
                                (ROOT / "docs/install.md").read_text()).groups()
    (tmp_path / "example.c").write_text(program)
    environment = {**os.environ, "PKG_CONFIG_PATH": str(next(made.glob("prefix/**/pkgconfig")))}
    build = f"{compiler} -Wall -Werror example.c $(pkg-config --cflags --libs uridoa) && ./a.out"
    assert call("sh", "-c", build, cwd=tmp_path, env=environment).stdout == wanted + "\n"


def test_the_library_exports_just_what_its_headers_declare(made):
    library = next(made.glob("prefix/**/liburidoa.so.1"))
    exported = set(re.findall(r" [A-Z] (\w+)@", call("nm", "-D", "--defined-only", library).stdout))
    headers = "".join(path.read_text() for path in made.glob("prefix/include/uridoa/*.h"))
    declared = set(re.findall(r"(?m)^(?!static|typedef)\w[\w *]*?\b(uridoa_\w+)\(", headers))
    assert exported == declared and len(declared) > 50
    assert "liburidoa.so.1" in call("objdump", "-p", library).stdout


def test_the_packages(made):
    def depends(package):
        return call("dpkg-deb", "--field", made / f"{package}.deb", "Depends").stdout

    assert "libpcap" in depends("uridoa") and "shark" not in depends("uridoa")
    assert f"wireshark-common (>= {series()}), wireshark-common (<< {series()}." in depends(
        "wireshark-plugin-uridoa")
    assert "liburiparser" in depends("liburidoa1") and "liburidoa1 (=" in depends("liburidoa-dev")

    assert call("dpkg-deb", "--info", made / "liburidoa1.deb", "shlibs").stdout.startswith(
        "liburidoa 1 liburidoa1 (>= ")

    root = made / "unpacked"
    for package in made.glob("*.deb"):
        call("dpkg-deb", "--extract", package, root)
    plugins = re.search(r"Global Plugins:\s+/(.*/plugins)", subprocess.run(
        ["tshark", "-G", "folders"], capture_output=True, text=True).stdout)[1]
    assert_it_works(root / "usr", open_folder(), f"WIRESHARK_PLUGIN_DIR={root / plugins}")
    assert (root / "usr/share/zsh/vendor-completions/_uridoa").exists()
    assert "rpath" not in next(root.glob("**/uridoa.pc")).read_text()
