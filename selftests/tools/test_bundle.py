# SPDX-License-Identifier: GPL-2.0-only
"""make bundle, used by an ordinary user on a system that has only Python."""

import re
import subprocess
import sys
import sysconfig

import pytest

from mgfx_vm.machine import TOP
from qtest import load_png


def python_alone():
    """Arguments for bwrap: the interpreter, its library, and what those are linked with"""
    library = sysconfig.get_path("stdlib")
    linked = subprocess.check_output(
        f"ldd {sys.executable} {library}/lib-dynload/*.so /usr/bin/env", shell=True, text=True)
    files = {*re.findall(r"(/\S+) \(0x", linked), library, "/usr/bin/env", "/usr/bin/python3"}
    return [word for path in sorted(files) for word in ("--ro-bind", path, path)]


@pytest.mark.broad
def test_the_bundle_needs_only_python(tmp_path):
    subprocess.run(["make", "-C", TOP, "bundle"], check=True, capture_output=True, timeout=900)
    (archive,) = (TOP / "build/bundle").iterdir()
    assert archive.stat().st_size < 80_000_000
    place = tmp_path / "a b"
    place.mkdir()
    subprocess.run(["tar", "-xf", archive, "-C", place], check=True)
    (top,) = place.iterdir()
    assert archive.name.startswith(top.name)
    sources = (top / "SOURCES").read_text()
    for package in ("qemu", "linux", "glibc", "systemd", "busybox", "seatd", "seabios", "elogind"):
        assert re.search(f"^{package}[^=]*=\\d", sources, re.MULTILINE), package
    assert all(path.stat().st_size for path in (top / "share/doc/mgfx/licences").iterdir())

    script = "import os; os.execlp('mgfxctl', 'mgfxctl', 'screenshot', '0', 'out.png')"
    result = subprocess.run([
        "bwrap", "--unshare-user", "--uid", "1000", "--gid", "1000", *python_alone(),
        "--dev", "/dev", "--bind", "/proc", "/proc", "--tmpfs", "/tmp",
        "--ro-bind", top, "/opt/a b", "--bind", tmp_path, "/work", "--chdir", "/work",
        "--clearenv", "--setenv", "PATH", "/usr/bin",
        "/opt/a b/bin/mgfx-vm", "--device", "profile=laptop", "--guest-control", "--timeout", "200",
        "--", "python3", "-c", script], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert load_png(tmp_path / "out.png").shape == (1080, 1920, 3)
