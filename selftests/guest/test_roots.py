# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-vm on the user's own root: what the command finds there, and what it leaves behind."""

import os
import shutil
import signal
import socket
import subprocess
import threading
from pathlib import Path

import pytest

from ctl import ctl
from launcher import LAUNCHER, launch, output_of
from mgfx.machine.paths import GUESTS
from vm import EACH_KERNEL, Vm, finish
from waiting import eventually


def test_the_hosts_root_with_its_environment_and_directory(tmp_path):
    work, programs = tmp_path / "work dir", tmp_path / "bin"
    work.mkdir()
    programs.mkdir()
    (programs / "mine").write_text(f"""#!/bin/sh
        echo "$ODD" "[$DISPLAY$WAYLAND_DISPLAY]" "$PWD" >result
        cat /etc/os-release >release
        echo changed >>"$0"; rm -r {tmp_path}/kept; touch {tmp_path}/new
        # Nor can the guest's root get past the overlay.
        cd /tmp; mkdir raw; mount -t 9p -o rw,trans=virtio root raw; touch raw{tmp_path}/raw
        grep -l ID_INPUT_KEYBOARD=1 /run/udev/data/c13:*; mgfxctl status; exit 0\n""")
    (programs / "mine").chmod(0o755)
    (tmp_path / "kept").mkdir()
    before = (programs / "mine").read_text()
    output = output_of("--root", "/", "--guest-control", "--", "mine", cwd=work, env={
        "PATH": f"{programs}:/usr/bin:/bin", "ODD": "it's \"$x\"\n\\", "DISPLAY": ":0",
        "WAYLAND_DISPLAY": "wayland-0", "HOME": "/nonexistent"})
    assert "/run/udev/data/c13:" in output and "1280x800" in output
    assert (work / "result").read_text().startswith("it's \"$x\"\n\\ [] " + str(work))
    assert (work / "release").read_text() == Path("/etc/os-release").read_text()
    assert sorted(os.listdir(tmp_path)) == ["bin", "kept", "work dir"]
    assert (programs / "mine").read_text() == before


@pytest.mark.broad
def test_a_root_with_one_program_has_a_seat_and_hotplug(tmp_path):
    root = tmp_path / "root"
    root.mkdir()
    shutil.copy((GUESTS / "root.img").resolve().with_suffix("") / "usr/bin/busybox", root / "sh")
    script = """set -e; test -S /run/seatd.sock; id -u; test -w /dev/dri/card0
        test ! -r /dev/input/event0; pwd; n=$(mgfxctl create)
        mgfx-pattern 2>&1 | grep -q 'cannot connect to a Wayland compositor'
        until [ -e /run/udev/data/+drm:card0-DP-1 ]; do sleep 0.1; done"""
    output = output_of("--root", root, "--user", "--guest-control", "--", "/sh", "-c", script,
                       cwd="/")
    assert output.split() == [str(os.getuid() or 1000), "/"] and os.listdir(root) == ["sh"]


def test_logind_and_the_network(tmp_path):
    """QEMU's user-mode network stands for the host's loopback by the gateway's address."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        def greet():
            with server.accept()[0] as connection:
                connection.sendall(b"hello\n")

        threading.Thread(target=greet, daemon=True).start()
        script = f"""set -e; cat /run/systemd/sessions/$XDG_SESSION_ID; test -S /run/dbus/user/bus
            test ! -e /run/seatd.sock; head -1 </dev/tcp/10.0.2.2/{server.getsockname()[1]}"""
        lines = output_of("--session", "logind", "--user", "--network", "--", "bash", "-c",
                          script).split()
    assert {"ACTIVE=1", "SEAT=seat0", "VTNR=1", f"UID={os.getuid() or 1000}", "hello"} <= {*lines}


@pytest.mark.broad
def test_a_package_is_added_without_root_and_there_is_no_network():
    output = output_of("--packages", "hello", "--", "sh", "-c",
                       "hello; ls /sys/class/net; dpkg-query -Wf '${Status}' hello")
    assert output == "Hello, world!\nlo\ninstall ok installed"


@pytest.mark.parametrize("kernel", EACH_KERNEL)
def test_sleep_input_and_ejection(tmp_path, monkeypatch, kernel):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("shared")
    with Vm(tmp_path, root=Path("/"), kernel=kernel, qmp=tmp_path / "qmp",
            guest_control=True) as vm:
        vm.socket = tmp_path / "qmp"
        vm.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; echo mem >/sys/power/state")
        vm.send("echo freeze >/sys/power/state; touch awake")
        eventually(lambda: ctl(vm, "key", "shift") or (tmp_path / "awake").exists(), "waking")
        assert vm.run("echo 3 >/proc/sys/vm/drop_caches; cat file /sys/power/suspend_stats/success"
                      ) == "shared2\n"

        text = "".join(map(chr, range(32, 127)))
        reader = vm.spawn("exec 5</dev/tty1; echo; head -1 <&5")
        reader.read_line()
        ctl(vm, "type", "--", text + " xy")
        vm.run("mgfxctl key ctrl-w backspace shift-z Enter")
        assert reader.read_line() == text + "Z\n"

        tablet = vm.run("grep -l Tablet /sys/class/input/event*/device/name").split("/")[4]
        reader = vm.spawn(f"exec 6</dev/input/{tablet}; mgfxctl pointer 320 100%; echo; "
                          "od -An -td2 -w24 -N 168 <&6")
        reader.read_line()
        ctl(vm, "click", "right")
        events = finish(reader).splitlines()
        assert [list(map(int, event.split()[8:11])) for event in events if event.split()[8] != "0"
                ] == [[3, 0, 641 * 32768 // 2560], [3, 1, 32767], [1, 0x111, 1], [1, 0x111, 0]]
        for words in (["key", "nokey"], ["click", "sixth"], ["pointer", "1280", "0"]):
            ctl(vm, *words, status=1)
        for words in (["type", "é"], ["pointer", "101%", "0"], ["key"]):
            ctl(vm, *words, status=2)

        # Linux 7.3 warns if the console's worker is waiting for a vblank as the card goes.
        vm.run("echo 0 | tee /sys/class/vtconsole/*/bind; sleep 1")
        vm.run("mgfxctl eject; while [ -e /dev/dri/card0 ]; do sleep 0.1; done")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_qemu_ends_with_the_launcher(tmp_path, number):
    with subprocess.Popen([LAUNCHER, "--root", "/", "--qmp", tmp_path / "qmp", "--", "sleep", "99"],
                          stdin=subprocess.DEVNULL, env=os.environ | {"TMPDIR": tmp_path}) as vm:
        eventually((tmp_path / "qmp").exists, "QEMU")
        (qemu,) = "".join(path.read_text()
                          for path in Path(f"/proc/{vm.pid}/task").glob("*/children")).split()
        vm.send_signal(number)

    def has_ended():
        try:
            return Path(f"/proc/{qemu}/stat").read_text().rpartition(") ")[2][0] == "Z"
        except OSError:
            return True

    eventually(has_ended, "QEMU's end", 10)


def test_errors_say_what_is_missing(tmp_path):
    def error(*args):
        result = launch(*args, "--", "true", text=True)
        assert result.returncode in (2, 125)
        return result.stderr

    assert "install them there" in error("--root", "/", "--packages", "hello")
    assert "neither a directory nor one of stable" in error("--kernel", "newest")
    assert ".config is missing" in error("--kernel", tmp_path)
    for name in ("include/config/kernel.release", "arch/x86/boot/bzImage", "Module.symvers",
                 "modules.order", ".config"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("CONFIG_MODULES=y\nCONFIG_DEVTMPFS=y\n")
    message = error("--kernel", tmp_path, "--root", "/")
    assert "CONFIG_9P_FS" in message and "CONFIG_DEVTMPFS" not in message
