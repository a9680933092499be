# SPDX-License-Identifier: GPL-2.0-only
"""A program for NetBSD, built with the flags of wsdisplay-compat and not changed."""

import contextlib
import shutil
from pathlib import Path

import numpy as np
import pytest

from vm import PROGRAMS
from waiting import eventually

WIDTH, HEIGHT = 1000, 600
GUEST = {"devices": [f"xres={WIDTH},yres={HEIGHT}"], "guest_control": True}
PLAIN, HARDENED = PROGRAMS / "wsdisplay-plain", PROGRAMS / "wsdisplay-hardened"


def ramp(depth=8):
    index = np.add.outer(np.arange(HEIGHT), np.arange(WIDTH)) % 256
    channels = [index, 255 - index, np.full_like(index, 7)]
    if depth == 16:
        channels = [c >> 8 - n << 8 - n | c >> n for c, n in zip(channels, (5, 6, 5), strict=True)]
    return np.dstack(channels)


@contextlib.contextmanager
def running(vm, steps, program=PLAIN, depth=""):
    """On the first terminal, until SIGKILL ends it. The console must then work again."""
    vm.run(f": >/tmp/output; WSDISPLAY_DEPTH={depth} setsid -fc {program} {steps} "
           "<>/dev/tty1 >>/tmp/output 2>&1")
    try:
        eventually(lambda: vm.run("cat /tmp/output"), "the program")
        assert vm.run("cat /tmp/output").strip() == "ready"
        yield
    finally:
        vm.attempt(f"pkill -KILL -x {Path(program).name[:15]}")
    eventually(lambda: vm.attempt("pgrep wsdisplay")[0], "the end of all its processes")
    vm.check_console(WIDTH, HEIGHT)
    assert "Unicode" in vm.run("kbd_mode -C /dev/tty1")


@pytest.mark.parametrize("program", [PLAIN, HARDENED], ids=["plain", "hardened"])
@pytest.mark.parametrize("depth", [8, 16, 32])
def test_depths(vm, program, depth):
    with running(vm, "open draw others child stay", program, depth):
        vm.await_screen(ramp(depth))
        assert vm.run("wsdisplayctl depth mode").split() == [f"depth={depth}", "mode=mapped"]


def test_another_depth_is_refused(vm):
    status, output = vm.attempt(f"WSDISPLAY_DEPTH=24 {PLAIN} open")
    assert status == 1 and "must be 8, 16 or 32" in output


def test_the_guest_has_the_flags(vm):
    source = shutil.copy(Path(__file__).with_name("wsdisplay-program.c"), vm.directory)
    vm.run(f"cc {source} $(pkg-config --cflags --libs wsdisplay-compat) -o /tmp/wsdisplay-own", 120)
    with running(vm, "open draw stay", "/tmp/wsdisplay-own"):
        vm.await_screen(ramp())


@pytest.mark.parametrize("steps", ["stdin draw", "tty draw", "dup draw", "draw dup"])
def test_any_descriptor_of_the_terminal_will_do(vm, steps):
    with running(vm, f"open {steps} stay"):
        vm.await_screen(ramp())


def test_closing_the_screen_brings_the_console_back(vm):
    with running(vm, "open draw close stay"):
        vm.check_console(WIDTH, HEIGHT)


@pytest.mark.parametrize("steps", [
    "draw follow graphics raw", "follow graphics draw", "unseen draw follow graphics raw",
    "unseen follow draw", "unseen graphics follow draw"])
def test_a_program_may_manage_its_terminal(vm, steps):
    with running(vm, f"open {steps} stay"):
        for _ in range(2):
            vm.run("chvt 2")
            vm.check_console(WIDTH, HEIGHT, tty=2)
            vm.run("chvt 1")
            vm.await_screen(ramp())
        assert vm.run("cat /tmp/output").split() == ["ready", "away", "back", "away", "back"]


def test_keys_and_mouse(vm):
    expected = ["ready"]

    def check(command, *events):
        vm.run(command)
        expected.extend(events)
        eventually(lambda: vm.run("cat /tmp/output").count("\n") >= len(expected), command)
        assert vm.run("cat /tmp/output").splitlines() == expected

    with running(vm, "open draw events"):
        check("mgfxctl key shift-a", "2 42 f101 f101", "2 30 61 41", "1 30 61 41", "1 42 f101 f101")
        check("mgfxctl key up", "2 200 f384 f384", "1 200 f384 f384")
        check("mgfxctl pointer 520 290", "6 20", "7 10")
        check("mgfxctl click right", "5 2", "4 2")
        check("mgfxctl click wheel-up", "10 -1")
        # Keys for another terminal are not the program's.
        vm.run("chvt 2")
        vm.check_console(WIDTH, HEIGHT, tty=2)
        vm.run("mgfxctl key b; chvt 1")
        vm.await_screen(ramp())
        check("mgfxctl key 1", "2 2 31 21", "1 2 31 21")
