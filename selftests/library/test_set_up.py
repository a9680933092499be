# SPDX-License-Identifier: GPL-2.0-only
"""What the guest's set-up may touch, which seatd it starts, and where its packages come from."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

import mgfx
from launcher import LAUNCHER, output_of
from mgfx.machine.paths import GUESTS, TOP, cache_directory


def contents(directory):
    return {path: (os.readlink(path) if path.is_symlink() else path.is_dir() or path.read_bytes(),
                   path.lstat().st_mode, path.lstat().st_mtime_ns)
            for path in [directory, *directory.rglob("*")]}


@pytest.mark.parametrize("resolver", [None, pytest.param("../run/systemd/resolve/stub-resolv.conf",
                                                         marks=pytest.mark.broad)])
def test_the_set_up_writes_into_no_share(tmp_path, resolver):
    """The launcher gets an /etc, a /home and a /tmp of the test's, and shares them all."""
    for name in ("etc", "home", "tmp/.X11-unix"):
        (tmp_path / "host" / name).mkdir(parents=True)
    host = tmp_path / "host"
    (host / "tmp/.X0-lock").write_text("1")
    (host / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\n")
    if resolver:
        (host / "etc/resolv.conf").symlink_to(resolver)
    else:
        (host / "etc/resolv.conf").write_text("nameserver 127.0.0.53\n")
    before = contents(host)

    # The checkout, the cache and the scratch files may lie in the directories that are replaced.
    binds = {"/var/tmp/checkout": TOP, "/var/tmp/scratch": tmp_path,
             **{f"/{name}": host / name for name in ("etc", "home", "tmp")}}
    jail = ["bwrap", "--dev-bind", "/", "/", "--tmpfs", "/var/tmp", "--chdir", "/etc",
            *(word for place, path in binds.items() for word in ("--bind", path, place))]
    if cache_directory().parts[1] in ("home", "tmp"):
        jail += ["--bind", cache_directory(), cache_directory()]
        (host / cache_directory().relative_to("/")).mkdir(parents=True)
        before = contents(host)
    result = subprocess.run(
        [*jail, "/usr/bin/python3", Path("/var/tmp/checkout", LAUNCHER.relative_to(TOP)),
         "--root", "/", "--share", "/home", "--share", "/tmp", "--network", "--user", "--session",
         "logind", "--timeout", "200", "--",
         "sh", "-c", "cat resolv.conf; touch /tmp/.X11-unix/X0"],
        env={"PATH": "/usr/bin", "TMPDIR": "/var/tmp/scratch"}, stdin=subprocess.DEVNULL,
        capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "nameserver 10.0.2.3\n"), result.stderr
    assert contents(host) == before


@pytest.mark.broad
def test_seatd_follows_the_library_that_the_program_loads(tmp_path):
    """With the wrong seatd, Weston does not come back after a switch of the terminal."""
    subprocess.run(["bash", "-c", '. tools/build/common.sh; suite=bookworm; suite_update; '
                    'suite_unpack "$1" libseat1', "bash", tmp_path], cwd=TOP, check=True,
                   capture_output=True)
    old = {"LD_LIBRARY_PATH": str(tmp_path / "usr/lib/x86_64-linux-gnu")}

    def running_seatds(vm, env):
        with vm.spawn(["weston", "--renderer=pixman"], env=env):
            vm.wait_for(lambda: vm.monitors[0].state.shows_program)
            return vm.run("for p in $(pidof seatd); do basename $(readlink /proc/$p/exe); done"
                          ).stdout.split()

    with mgfx.boot(device="xres=320,yres=200", share=tmp_path) as vm:
        assert running_seatds(vm, old) == ["seatd-0.7"]
        for env in (old, {}):
            with vm.spawn(["weston", "--renderer=pixman"], env=env):
                for terminal in (1, 2, 1, 2, 1):
                    vm.switch_vt(terminal)
                    vm.wait_for(lambda n=terminal: vm.monitors[0].state.shows_program == (n == 1))
                    vm.wait_until_idle()
    with mgfx.boot(device="xres=320,yres=200", session="seatd-0.7") as vm:
        assert running_seatds(vm, {}) == ["seatd-0.7"]


@pytest.mark.long
def test_a_backport_with_the_layers_on_another_file_system():
    assert os.stat("/dev/shm").st_dev != (GUESTS / "root.img").stat().st_dev
    with tempfile.TemporaryDirectory(dir="/dev/shm") as cache:
        shutil.copytree(cache_directory() / "apt", f"{cache}/apt", symlinks=True)
        version = output_of("--packages", "hello,libgbm1/trixie-backports", "--", "dpkg-query",
                            "-Wf", "${Version}", "libegl-mesa0",
                            env=os.environ | {"MGFX_CACHE": cache})
    assert "bpo13" in version
