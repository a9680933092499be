# SPDX-License-Identifier: GPL-2.0-only
"""The driver as it is built with CONFIG_DRM_MGFX_INSTRUMENT=n."""

import errno
import subprocess

import numpy as np
import pytest

import reference
from mgfx.machine.paths import TOP
from vm import KERNELS, TEST_ONLY, Kms, Vm

WIDTH, HEIGHT = 320, 200


def random_picture(kms, rng):
    """Returns a framebuffer, and what the screen has to show of it."""
    data = rng.randbytes(4 * WIDTH * HEIGHT)
    _, fb = kms.framebuffer(reference.Image("XRGB8888", WIDTH, HEIGHT, data, [0], [4 * WIDTH]))
    return fb, np.frombuffer(data, np.uint8).reshape(HEIGHT, WIDTH, 4)[:, :, 2::-1]


@pytest.mark.broad
def test_it_shows_a_picture_and_flips(tmp_path, rng):
    subprocess.check_call([TOP / "tools/build/module", "--no-instrument", KERNELS[0]])
    module = TOP / f"build/no-instrument-{KERNELS[0]}/drivers/gpu/drm/mgfx/mgfx.ko"
    with Vm(tmp_path, ["xres=640,yres=480"]) as vm:
        instrument_files = {"refusals", "summary"}
        assert instrument_files <= set(vm.run("ls /sys/kernel/debug/dri/0/").split())
        vm.run(f"rmmod mgfx && insmod {vm.file(module.read_bytes())}")
        assert not instrument_files & set(vm.run("ls /sys/kernel/debug/dri/0/").split())
        vm.check_console(640, 480)

        kms = Kms(vm)
        primary = kms.primaries[0]
        fb, picture = random_picture(kms, rng)
        kms.light(WIDTH, HEIGHT, planes=kms.place(primary, fb, WIDTH, HEIGHT))
        reference.assert_same(vm.screen(), picture)

        fb, picture = random_picture(kms, rng)
        kms.call("flip", kms.crtcs[0], fb, 0, 0)
        vm.await_screen(picture)

        # A refusal still refuses, and its reason goes to the debug log.
        vm.run("echo 0x10 >/sys/module/drm/parameters/debug")
        empty_source = kms.request({primary: {"SRC_W": 0}})
        assert kms.attempt("commit", TEST_ONLY, *empty_source) == -errno.EINVAL
        assert f"refused: plane 0: source 0x{HEIGHT} is empty" in vm.run("dmesg")
