# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-vm, the guest's side of mgfxctl, and make run."""

import functools
import os
import pty
import select
import socket
import subprocess
import time

import pytest

from launcher import LAUNCHER, launch
from mgfx.machine import control
from mgfx.machine.paths import TOP
from mgfx.machine.qmp import Qmp
from qtest import load_png
from reference.deep import read_png


def test_streams_status_and_shares(tmp_path, rng):
    share = tmp_path / "a b,c"
    share.mkdir()
    data = rng.randbytes(1 << 20)
    script = 'sleep 999 & cat; echo "$0" >/dev/stderr; id -u >here; exit 42'
    result = launch("--share", share, "--", "sh", "-c", script, "it's $x", input=data, cwd=share)
    assert (result.returncode, result.stdout, result.stderr) == (42, data, b"it's $x\n")
    assert (share / "here").read_text() == "0\n"


@pytest.mark.broad
def test_a_shell_on_a_terminal_and_the_callers_own_qmp(tmp_path):
    ours, theirs = pty.openpty()
    process = subprocess.Popen([LAUNCHER, "--timeout", "100", "--qmp", tmp_path / "qmp"],
                               stdin=theirs, stdout=theirs)

    def read_until(text):
        output, deadline = b"", time.monotonic() + 90
        while text not in output:
            assert select.select([ours], [], [], max(deadline - time.monotonic(), 0))[0], output
            output += os.read(ours, 4096)

    try:
        read_until(b"# ")
        sock = socket.socket(socket.AF_UNIX)
        sock.settimeout(30)
        sock.connect(str(tmp_path / "qmp"))
        assert Qmp(sock).call("query-status")["running"]
        os.write(ours, b"tty\n")
        read_until(b"/dev/pts/0")
        os.write(ours, b"exit 3\n")
        assert process.wait(30) == 3
    finally:
        process.kill()


@pytest.mark.parametrize("args, status, message", [
    (["--device", "heads=9", "--", "true"], 125, b"heads must be from 1 to 8"),
    (["--share", "/nonexistent"], 2, b"not a directory"),
    (["--timeout", "1", "--", "sleep", "999"], 124, b"stopped after 1 s"),
    (["--", "no-such-program"], 127, b"no-such-program"),
    (["--", "sh", "-c", "echo c >/proc/sysrq-trigger"], 125, b"Kernel panic"),
    (["--", "mgfxctl", "status"], 2, b"--guest-control"),
])
def test_failures(args, status, message):
    result = launch(*args, stdin=subprocess.DEVNULL)
    assert result.returncode == status and message in result.stderr


def test_mgfxctl_in_the_guest(tmp_path):
    script = """set -e
        mgfxctl unplug 1; mgfxctl resize 0 800x600; mgfxctl create; mgfxctl destroy 2
        until grep -q ^dis /sys/class/drm/card0-Virtual-2/status; do sleep 0.1; done
        mgfxctl edid 1 /sys/class/drm/card0-Virtual-1/edid
        mgfxctl screenshot 0 signal.png --depth 16
        mgfxctl screenshot 0 shot.png & mgfxctl status; wait $!"""
    result = launch("--guest-control", "--device", "heads=2", "--share", tmp_path, "--",
                    "sh", "-c", script, stdin=subprocess.DEVNULL, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert b"800x600" in result.stdout and b"disconnected  good  edid" in result.stdout
    assert load_png(tmp_path / "shot.png").shape[2] == 3
    assert read_png(tmp_path / "signal.png")[1]["cICP"] == bytes([1, 13, 0, 1])


@pytest.mark.parametrize("line", [
    b'{"execute": "quit"}', b"[1]", b"\xff{", b"[" * 100000,
    b'{"execute": "human-monitor-command", "arguments": {"command-line": "info pci"}}',
    b'{"execute": "qom-get", "arguments": {"path": "/machine", "property": "status"}}',
    b'{"execute": "qom-get", "arguments": {"path": "/machine/peripheral/mgfx0", '
    b'"property": "dump-dir"}}',
    b'{"execute": "qom-set", "arguments": {"path": "/machine/peripheral/mgfx0", '
    b'"property": "connector0.edid-file", "value": "file"}}',
], ids=lambda line: repr(line[:30]))
def test_the_guest_gets_no_more_of_qmp(dev, tmp_path, line):
    reply = control.answer(line, functools.partial(control.execute_for_guest, dev.qmp, ["mgfx0"],
                                                   tmp_path))
    assert "return" not in reply and "cannot read" not in reply["error"]["desc"]
    assert dev.qmp.call("query-status")["running"]


@pytest.mark.broad
def test_make_run_without_a_desktop():
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and "MAKE" not in k}
    result = subprocess.run(["make", "run"], cwd=TOP, env=environment, capture_output=True,
                            text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    modetest, weston = (load_png(path) for path in result.stdout.splitlines()[-2:])
    # The first of SMPTE's bars, and the black of a terminal on Weston's pale desktop
    # The moving cursor may cover some of the bar.
    assert (abs(modetest[:500, :150].astype(int) - 192) <= 1).all(-1).mean() > 0.1
    assert 0.1 < (weston.max(-1) < 30).mean() < 0.8
