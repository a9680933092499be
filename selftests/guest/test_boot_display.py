# SPDX-License-Identifier: GPL-2.0-only
"""boot-display=on: from the firmware's picture to the driver's."""

import subprocess

import pytest

import snapshots
from mgfx.machine.paths import GUESTS, QEMU
from vm import KERNELS, Vm

FIRMWARE = {
    # VESA's 1024x768 with 32 bits
    "seabios": ([], "vga=0x344"),
    "ovmf": (["-bios", "/usr/share/ovmf/OVMF.fd"], ""),
}


@pytest.mark.parametrize("firmware, kernel", [
    ("seabios", KERNELS[0]), pytest.param("ovmf", KERNELS[-1], marks=pytest.mark.broad),
])
def test_the_driver_takes_over_from_the_firmware(tmp_path, firmware, kernel):
    """Only a kernel's boot header asks firmware for its screen, so it is not booted by PVH."""
    arguments, append = FIRMWARE[firmware]
    with Vm(tmp_path, ["boot-display=on"], [*arguments, "-kernel", GUESTS / kernel / "vmlinuz"],
            kernel, append=f"{append} modprobe.blacklist=mgfx") as vm:
        assert vm.status()["boot-display"] and "mgfx" not in vm.run("cat /proc/fb")
        height, width, _ = vm.screen().shape
        vm.check_console(width, height)

        vm.unshare()
        snapshots.save(vm)
        for _ in range(2):
            vm.run("modprobe mgfx")
            assert vm.run("cat /proc/fb; cd /dev/dri; echo card*") == "0 mgfxdrmfb\ncard0\n"
            assert not vm.status()["boot-display"]
            vm.check_console(1280, 800)
            snapshots.load(vm)
            vm.check_console(width, height)


def test_only_one_card_can_have_it():
    result = subprocess.run([QEMU, "-display", "none", *["-device", "mgfx,boot-display=on"] * 2],
                            capture_output=True, text=True, timeout=30)
    assert result.returncode == 1 and "boot-display is for one card" in result.stderr
