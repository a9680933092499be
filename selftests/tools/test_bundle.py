# SPDX-License-Identifier: GPL-2.0-only
"""make bundle and make wheel, used by an ordinary user away from the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from installed import as_user
from mgfx.machine.paths import TOP
from qtest import load_png


def python_alone():
    """Arguments for bwrap: the interpreter, its library, and what those are linked with"""
    library = sysconfig.get_path("stdlib")
    linked = subprocess.check_output(
        f"ldd {sys.executable} {library}/lib-dynload/*.so /usr/bin/env", shell=True, text=True)
    files = {*re.findall(r"(/\S+) \(0x", linked), library, "/usr/bin/env", "/usr/bin/python3"}
    return [word for path in sorted(files) for word in ("--ro-bind", path, path)]


@pytest.fixture(scope="module")
def wheel():
    """It is made of the bundle."""
    subprocess.run(["make", "-C", TOP, "wheel"], check=True, capture_output=True, timeout=900)
    (path,) = (TOP / "build/wheel").glob("mgfx-*.whl")
    return path


@pytest.mark.broad
def test_the_bundle_needs_only_python(tmp_path, wheel):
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


def use_from_a_venv(place):
    """Nothing but the venv is installed. It sees the system's pytest."""
    (place / "test_mine.py").write_text("""
import os, mgfx
def test_it(mgfx_vm):
    assert mgfx.__file__.startswith(os.getcwd()) and mgfx_vm.monitors[0].name == "eDP-1"
    assert mgfx_vm.run(["ls", "test_mine.py"]).stdout == "test_mine.py\\n"
""")
    assert "1 passed" in as_user(place, "venv/bin/python", "-m", "pytest", "test_mine.py",
                                 "--mgfx-profile", "laptop")
    assert as_user(place, "venv/bin/mgfx-vm", "--", "pwd") == f"{place}\n"
    assert "hotplug" in as_user(place, "venv/bin/mgfx-test", "--list")
    assert "Usage" in as_user(place, "venv/bin/mgfxctl", "--help")
    assert "Usage" in as_user(place, "venv/bin/mgfx-probe", "--help")
    assert "mgfx" in as_user(place, "venv/bin/mgfx-qemu", "-device", "help")


@pytest.mark.broad
def test_the_wheel_installs_with_pip(place, wheel):
    shutil.copy(wheel, place)
    as_user(place, sys.executable, "-m", "venv", "--system-site-packages", "venv")
    as_user(place, "venv/bin/pip", "install", "--no-index", wheel.name)
    use_from_a_venv(place)


@pytest.mark.long
def test_pip_builds_it_from_a_git_url(place):
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", place / "venv"],
                   check=True)
    subprocess.run([place / "venv/bin/pip", "install", "--no-index", f"git+file://{TOP}"],
                   check=True, timeout=1800)
    use_from_a_venv(place)
