# SPDX-License-Identifier: GPL-2.0-only
"""The driver as stock programs and the console see it."""

import errno

import numpy as np

from reference import assert_same
from vm import Vm
from waiting import eventually

GUEST = {"devices": ["xres=1366,yres=768"]}


def test_console(vm):
    vm.check_console(1366, 768)


def test_fb0(vm, rng):
    stride = int(vm.run("cat /sys/class/graphics/fb0/stride"))
    data = rng.randbytes(stride * 768)
    vm.run(rf"printf '\033[?25l' >/dev/tty1; cat {vm.file(data)} >/dev/fb0")
    expected = np.frombuffer(data, np.uint8).reshape(768, -1, 4)[:, :1366, 2::-1]
    eventually(lambda: vm.screen()[-1].any(), "the write to arrive")
    assert_same(vm.screen(), expected)
    vm.run(f"dd if=/dev/zero of=/dev/fb0 bs={len(data)} count=1")


def test_modetest_shows_an_overlay_and_a_cursor(vm):
    info = vm.drm_info()
    crtc, overlay = info["crtcs"][0]["id"], info["planes"][1]["id"]
    with vm.background(f"modetest -M mgfx -s Virtual-1:1920x1080 -F plain,plain -C "
                       f"-P {overlay}@{crtc}:200x100+1600+900@RG16"):
        eventually(lambda: len(vm.status()["crtcs"][0]["layers"]) == 3, "three layers")
        screen = vm.screen()
    # modetest fills each byte with 0x77, which as RGB565 is 14, 59, 23.
    assert screen.shape == (1080, 1920, 3)
    assert tuple(screen[899, 1600]) == (0x77, 0x77, 0x77)
    assert (screen[900:1000, 1600:1800] == (115, 239, 189)).all()
    vm.check_console(1366, 768)


def test_modetest_flips_at_60_hz(vm):
    with vm.background("modetest -M mgfx -s Virtual-1:1920x1080 -v"):
        assert vm.await_output(r"freq: (59|60)\.\d+Hz")


def test_reload_by_pci_id(vm):
    for _ in range(3):
        vm.run("rmmod mgfx")
        assert vm.status()["crtcs"][0]["mode"] == "classic"
        vm.run("udevadm trigger --action=add --subsystem-match=pci --attr-match=device=0x10f7 "
               "--settle")
        vm.check_console(1366, 768)


def test_an_importer_that_needs_pages_is_refused(vm, kms):
    """vgem imports with the same helper as vkms, which Debian's kernels lack."""
    vm.run("modprobe vgem")
    buffer = kms.call("buffer", "dumb", 4 << 20)
    assert kms.attempt("import", buffer, "/dev/dri/card1") == -errno.EOPNOTSUPP


def test_the_most_objects_in_the_least_vram(tmp_path):
    with Vm(tmp_path, ["vram-size=1M,xres=640,yres=480,heads=8,overlays=16"]) as vm:
        assert [crtc["layers"][0]["memory"] for crtc in vm.status()["crtcs"]] == ["ram"] * 8
        vm.assert_no_warning()
