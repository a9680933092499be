# SPDX-License-Identifier: GPL-2.0-only
"""--session systemd and --unit, on an archive of the Debian guest's systemd with Busybox."""

import os
import re
import signal

import pytest
from archives import tool, write_files

import mgfx
from launcher import launch
from mgfx.machine.options import Machine
from mgfx.machine.paths import GUESTS
from runner import mgfx_test
from vm import PROGRAMS

LONG = pytest.mark.long
UNITS = "etc/systemd/system"
FILES = {
    ".dockerenv": b"",
    "usr/bin/sh": "busybox",
    "etc/fstab": b"/dev/root / auto defaults\n/dev/mmcblk0p1 /boot vfat defaults\n"
                 b"tmpfs /var/volatile tmpfs defaults\n",
    # As some systems have it, this empties /tmp at each boot.
    "etc/tmpfiles.d/tmp.conf": b"D /tmp 1777 root root\n",
    # Their programs are not in the archive, so they would be restarted without end.
    f"{UNITS}/getty.target": "/dev/null", f"{UNITS}/seatd.service": "/dev/null",
    "etc/ui.env": b"",
    "usr/bin/ui": b'#!/bin/sh\necho starting\neval "$FIRST"\nexec /opt/client\n',
    f"{UNITS}/ui.service": b"[Service]\nEnvironmentFile=/etc/ui.env\nExecStart=/usr/bin/ui\n"
                           b"Restart=always\n",
    f"{UNITS}/after.service": b"[Unit]\nAfter=ui.service\n[Service]\nType=oneshot\n"
                              b"ExecStart=/bin/sh -c ': >/run/after'\n",
    f"{UNITS}/multi-user.target.wants/ui.service": "../ui.service",
    f"{UNITS}/multi-user.target.wants/after.service": "../after.service",
}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    place = tmp_path_factory.mktemp("systemd")
    debian = (GUESTS / "root.img").resolve().with_suffix("")
    own = write_files(place / "own",
                      FILES | {"opt/client": (PROGRAMS / "reference-client").read_bytes()})
    patterns = ("bin", "etc", "lib*", "sbin", "usr/bin/*ctl", "usr/bin/systemd*", "usr/lib64",
                "usr/bin/busybox", "usr/bin/*mount", "usr/bin/kmod", "usr/bin/udevadm",
                "usr/lib/systemd", "usr/lib/udev", "usr/lib/*-linux-*/systemd",
                "usr/lib/os-release")
    names = [str(path.relative_to(debian)) for pattern in patterns for path in debian.glob(pattern)]
    names += [str(path.relative_to(debian)) for path in debian.glob("usr/lib/*-linux-*/*.so*")
              if path.lstat().st_size < 7 << 20]
    tool("tar", "-cf", place / "root.tar", "--owner=0", "--group=0", "-C", debian, *names,
         "-C", own, ".")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MGFX_CACHE", str(place / "cache"))
        yield place / "root.tar"


@pytest.mark.parametrize("options, reason", [
    ({"unit": "a b"}, "not the name of a systemd service"), ({"unit": ""}, "not the name"),
    ({"unit": "../a"}, "not the name"), ({"unit": "graphical.target"}, "not the name"),
    ({"unit": "ui", "session": "logind"}, "needs the session systemd"), ({"root": ""}, "empty")])
def test_wrong_options_are_refused(options, reason):
    with pytest.raises(mgfx.LaunchError, match=reason):
        Machine(**options)


def test_a_unit_implies_the_session_and_excludes_a_command():
    machine = Machine(unit="weston@1")
    assert (machine.session, machine.unit) == ("systemd", "weston@1.service")
    assert b"either a command or a --unit" in launch("--unit", "ui", "--", "true").stderr


@LONG
def test_the_roots_own_services_start_and_spare_the_shares(archive, tmp_path):
    (tmp_path / "kept").write_text("kept\n")
    os.utime(tmp_path / "kept", (0, 0))
    with mgfx.boot(root=archive, session="systemd", share=tmp_path, timeout=500) as vm:
        result = vm.run(f"""cat /proc/1/comm {tmp_path}/kept; ls /run/after; systemd-detect-virt -c
            systemctl is-active ui multi-user.target systemd-udevd var-volatile.mount
            yes | head -1; kill -TERM $PPID; cat /proc/sys/kernel/core_pattern""")
        assert result.stdout.split()[:10] == [
            "systemd", "kept", "/run/after", "none", *["active"] * 4, "y",
            "|/run/mgfx/bin/mgfx-core"]
        assert not result.stderr
        vm.wait_for(lambda: vm.monitors[0].state.shows_program)
        with pytest.raises(mgfx.Refused, match="booted with unit="):
            mgfx.Unit(vm)
        assert not vm.kernel_trouble
    assert os.listdir(tmp_path) == ["kept"]


@LONG
def test_a_unit_is_held_back_and_each_of_its_endings_is_told(archive):
    def start(setting):
        vm.write_file("/etc/ui.env", setting)
        return mgfx.Unit(vm)

    with mgfx.boot(root=archive, unit="ui", timeout=900) as vm:
        assert not vm.card.has_master and "after" not in vm.list_directory("/run")
        with start("") as unit:
            vm.wait_for(lambda: vm.monitors[0].state.shows_program)
            assert vm.read_file(f"/proc/{unit.pid}/comm") == b"client\n"
            assert unit.read_line() == "starting\n"
            vm.wait_for(lambda: "after" in vm.list_directory("/run"))
            unit.send_signal(signal.SIGSEGV)
            assert unit.wait() == -signal.SIGSEGV
            assert [crash.pid for crash in vm.debugger.crashes_of(unit)] == [unit.pid]
            assert vm.run(["systemctl", "is-active", "ui"]).stdout == "failed\n"

        unit = start("FIRST='echo last words; exit 7'")
        assert (unit.wait(), unit.stdout) == (7, "starting\nlast words\n")
        assert start("FIRST=exit").wait() == 0

        vm.run("rm /usr/bin/ui", check=True)
        unit = start("")
        assert unit.wait() == 203 and "No such file" in unit.stdout

        vm.write_file(f"/{UNITS}/ui.service", "[Unit]\nConditionPathExists=/absent\n"
                      "[Service]\nExecStart=/opt/client\n")
        vm.run(["systemctl", "daemon-reload"], check=True)
        with pytest.raises(mgfx.CannotStart, match="(?s)has not started ui.service.*/absent"):
            mgfx.Unit(vm)


@LONG
def test_the_runner_judges_a_unit(archive, tmp_path):
    """The first case restarts the unit. In the second it crashes, which Restart= would hide."""
    (tmp_path / "good.scenario").write_text("unplug second\nplug second\nterminate\nstart\n"
                                            "kill\nstart\n")
    (tmp_path / "crash.scenario").write_text("run systemctl kill --signal=SEGV ui\n")
    result, messages = mgfx_test(tmp_path, "--root", archive, "--unit", "ui", "--timeout", "60",
                                 "--scenario", "good.scenario", "--scenario", "crash.scenario")
    assert result.returncode == 1 and messages["good"] is None
    assert "killed by SIGSEGV" in messages["crash"]
    assert re.search(r"in main .*reference-client\.c", result.stdout)
    assert re.search(r"repeat: .* --unit=ui( |$)", result.stdout, re.MULTILINE)


@LONG
def test_the_launcher_tells_of_a_missing_unit():
    result = launch("--unit", "absent", text=True)
    assert result.returncode == 127 and "cannot load absent.service: not-found" in result.stderr
