# SPDX-License-Identifier: GPL-2.0-only
"""What "make install" and "make deb" give, used away from the checkout and without root."""

import os
import shutil
import subprocess

import pytest

from installed import as_user, cache
from mgfx.machine.paths import TOP
from qtest import load_png

EXAMPLE = TOP / "tools/examples/two-heads"


def make(*args, **options):
    return subprocess.run(["make", "-C", TOP, *args], capture_output=True, text=True, timeout=600,
                          **options)


@pytest.mark.broad
def test_install_and_uninstall(place):
    prefix = f"PREFIX={place}/usr"
    for _ in range(2):
        assert make("install", prefix).returncode == 0
    assert sorted(os.listdir(place / "usr/bin")) == [
        "mgfx-probe", "mgfx-qemu", "mgfx-test", "mgfx-vm", "mgfxctl"]
    for program in os.listdir(place / "usr/bin"):
        assert (place / f"usr/share/man/man1/{program}.1").exists()

    (place / "a.c").write_text("""
        #include <dev/wscons/wsconsio.h>
        #include <mgfx.h>
        int main(void)
        {
            struct mgfx gfx;
            return !mgfx_open(&gfx, 99) || wsdisplay_open("/nonexistent", 0) >= 0;
        }""")
    as_user(place, "sh", "-c", "cc a.c $(pkgconf --cflags --libs libmgfx libwsdisplay) && ./a.out")
    output = as_user(place, "mgfx-vm", "--device", "profile=laptop", "--kernel", "latest", "--",
                     "ls", "/sys/class/drm")
    assert "card0-eDP-1" in output

    assert make("uninstall", prefix).returncode == 0
    assert [path for path in (place / "usr").rglob("*") if not path.is_dir()] == []
    assert "nothing is installed" in make("uninstall", prefix).stderr


def test_the_manual_page_has_every_option():
    usage = subprocess.check_output([TOP / "tools/mgfx-vm", "--help"], text=True)
    page = (TOP / "tools/install/mgfx-vm.1").read_text().replace("\\-", "-")
    options = {line.split()[0] for line in usage.splitlines() if line.startswith("  --")}
    assert len(options) > 10 and not [option for option in options if option not in page]


@pytest.mark.long
def test_the_packages_run_the_example_job(place):
    result = make("deb")
    assert result.returncode == 0, result.stderr
    for package in (TOP / "build/deb").glob("*.deb"):
        subprocess.run(["dpkg-deb", "-x", package, place], check=True)
        package.unlink()
    os.chmod(place, 0o777)
    for path in EXAMPLE.iterdir():
        shutil.copy(path, place)
    assert "ok" in as_user(place, "./job")
    assert tuple(load_png(place / "head1.png")[-1, -1]) == (0x33, 0x66, 0x99)

    (source,) = (place / "usr/src").iterdir()
    listed = subprocess.check_output(["git", "ls-files", "Kbuild", "drivers", "include"], cwd=TOP)
    assert all((source / name).exists() for name in listed.decode().split())
    assert f'PACKAGE_VERSION="{source.name[5:]}"' in (source / "dkms.conf").read_text()


@pytest.mark.long
def test_a_fresh_clone_builds_and_runs_without_root(place):
    """It may write only to the cache and its own files, and cannot become root."""
    subprocess.run(["git", "clone", "-q", TOP, place / "clone"], check=True)
    (place / "project").mkdir()
    jail = ["bwrap", "--unshare-user", "--uid", "1000", "--gid", "1000", "--ro-bind", "/", "/",
            "--dev", "/dev", "--bind", "/proc", "/proc", "--tmpfs", "/tmp", "--tmpfs", TOP]
    for path in (cache(), place):
        jail += ["--bind", path, path]
    result = subprocess.run(
        [*jail, "../clone/tools/mgfx-vm", "--share", ".", "--guest-control", "--device",
         "xres=800,yres=600", "--timeout", "120", "--", "mgfxctl", "screenshot", "0", "out.png"],
        cwd=place / "project", env={"PATH": "/usr/bin:/bin", "MGFX_CACHE": cache()},
        stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stderr
    assert load_png(place / "project/out.png").shape == (600, 800, 3)


@pytest.mark.parametrize("version, message", [
    ("9.2.4", "QEMU 9.2 is not supported; mgfx needs one of 10.0 10.2 11.1"),
    ("10.0.50", "QEMU 10.0.50 is not supported"), ("10.1.0", "QEMU 10.1 is not supported"),
    (None, "is not a QEMU source tree")])
def test_an_unsupported_qemu_is_named(tmp_path, version, message):
    (tmp_path / "hw/display").mkdir(parents=True)
    (tmp_path / "hw/display/meson.build").touch()
    if version:
        (tmp_path / "VERSION").write_text(f"{version}\n")
    result = make("host", f"QEMU_SRC={tmp_path}")
    assert result.returncode and message in result.stderr
