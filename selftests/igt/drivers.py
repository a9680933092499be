# SPDX-License-Identifier: GPL-2.0-only
"""The drivers that are compared, each as it comes: with one head and no options."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from mgfx.machine.paths import TOP


@dataclass(frozen=True)
class Driver:
    name: str
    # QEMU's device, for a driver other than mgfx
    qemu_device: str = ""
    # Parameters, for a driver that has no device and is loaded with insmod
    parameters: str = ""


DRIVERS = {driver.name: driver for driver in (
    Driver("mgfx"),
    # Its overlays are off by default. They are turned on, since mgfx has its own by default.
    Driver("vkms", parameters="enable_cursor=1 enable_overlay=1 enable_writeback=1"),
    Driver("virtio-gpu", qemu_device="virtio-gpu-pci"),
    Driver("bochs", qemu_device="bochs-display"),
)}


def build_vkms(kernel: str) -> Path:
    if subprocess.call([TOP / "tools/build/vkms", kernel], stdout=sys.stderr):
        sys.exit("igt: vkms could not be built; give your own with --vkms MODULE")
    return TOP / f"build/vkms-{kernel}/vkms.ko"
