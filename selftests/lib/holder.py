# SPDX-License-Identifier: GPL-2.0-only
"""selftests/kms/holder.c, as seen from the host."""

import itertools

import numpy as np

from vm import PROGRAMS
from vm import finish as finish_process
from waiting import eventually

# With room for the console and the holder's screen, but not for its largest buffer
CARD = "vram-size=4M,xres=640,yres=480"


def picture():
    expected = np.zeros((480, 640, 3), np.uint8)
    y, x = np.mgrid[:64, :64]
    for i in range(3):
        expected[:64, 64 * i:64 * i + 64] = np.dstack([np.full_like(x, 60 * i + 60), 4 * x, 4 * y])
    return expected


def start(vm, *arguments):
    vm.holder = vm.guest.spawn([PROGRAMS / "holder", *filter(None, arguments)], merge_stderr=True)
    assert said(vm) == "ready"


def follow(vm, earlier):
    """After a migration, or a snapshot, has brought the holder of that guest into this one"""
    vm.holder = vm.guest.attach(earlier.holder)


def said(vm):
    return vm.holder.read_line().strip()


def finish(vm):
    """Returns the rest of its output."""
    return finish_process(vm.holder)


def check(vm):
    """The picture is right, comes from both kinds of memory, and flips go on."""
    vm.await_screen(picture())
    crtc = vm.status()["crtcs"][0]
    assert [layer["memory"] for layer in crtc["layers"]] == ["vram", "vram", "ram", "ram"]

    def interrupts():
        words = vm.run("grep mgfx /proc/interrupts").split()
        return sum(map(int, itertools.takewhile(str.isdigit, words[1:])))

    before = interrupts()
    eventually(lambda: interrupts() > before + 5, "more flips")
