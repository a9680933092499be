# SPDX-License-Identifier: GPL-2.0-only
"""Finds the files that a machine boots from, and makes those that are missing."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import kernel_tree
from .architecture import Architecture
from .errors import LaunchError
from .host import STDERR
from .options import KERNELS, Machine
from .paths import INSTALLED, TOP

NO_GUEST = ("it is in the package mgfx-guest, and comes with 'make install'. "
            "Without it, use --root /")
NO_FOREIGN_GUEST = ("it comes with 'make install GUEST_ARCH={0}'. Without it, give --root a root "
                    "for {0}")


@dataclass
class Images:
    kernel: Path
    # The parts of the initramfs
    archives: list[Path]
    # By the name of init's setting, in the order of their drives
    disks: dict[str, Path]


def ensure_built(architecture: Architecture, kernel: str) -> None:
    guests = architecture.guests
    needed = [architecture.qemu, guests / "runtime.cpio", guests / kernel / "modules.cpio",
              guests / kernel / "modules.img", *([] if INSTALLED else [architecture.root_image])]
    if all(path.exists() for path in needed):
        return
    if INSTALLED:
        raise LaunchError(f"the {kernel} kernel is not in {guests}. The package mgfx-guest has "
                          "the latest, a checkout builds any, and --kernel DIR takes your own")
    make = ["make", "--no-print-directory", "-C", str(TOP), f"KERNEL={kernel}",
            f"GUEST_ARCH={architecture.name}"]
    if subprocess.call(make, stdin=subprocess.DEVNULL, stdout=STDERR):
        raise LaunchError("the build failed")


def package_layer(machine: Machine) -> Path:
    architecture = machine.architecture
    result = subprocess.run(
        [TOP / "tools/build/guest-layer", architecture.root_image, *sorted(set(machine.packages))],
        env=os.environ | {"GUEST_ARCH": architecture.name}, stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, text=True)
    if result.returncode:
        raise LaunchError("the packages could not be installed")
    return Path(result.stdout.removesuffix("\n"))


def find_images(machine: Machine) -> Images:
    if machine.root and machine.packages:
        raise LaunchError("--packages is for the Debian guest; with --root, install them there")
    architecture, guests = machine.architecture, machine.architecture.guests
    if INSTALLED and not guests.exists():
        raise LaunchError(f"this copy of mgfx has no guest for {architecture.name}. A checkout "
                          f"adds it with 'make install', 'bundle' or 'wheel' and "
                          f"GUEST_ARCH={architecture.name}")
    if not machine.root and not architecture.has_debian_guest:
        advice = NO_GUEST if architecture.is_native else NO_FOREIGN_GUEST.format(architecture.name)
        raise LaunchError(f"the Debian guest is not installed: {advice}")
    shipped = machine.kernel in KERNELS
    ensure_built(architecture, machine.kernel if shipped else "stable")

    archives, disks = [guests / "runtime.cpio"], {}
    if machine.session == "logind":
        archives.append(guests / "logind.cpio")
    if not machine.root:
        archives.append(guests / "local.cpio")
        disks["root_disk"] = architecture.root_image
    elif machine.root_image:
        disks["root_disk"] = machine.root_image.path
    if shipped:
        directory = guests / machine.kernel
        kernel, modules = directory / "vmlinux", directory / "modules.cpio"
        kernel = kernel if kernel.exists() else directory / "vmlinuz"
        disks["module_disk"] = directory / "modules.img"
    else:
        kernel, modules = kernel_tree.prepare(Path(machine.kernel), machine)
    if machine.packages:
        disks["layer_disk"] = package_layer(machine)
    return Images(kernel, [*archives, modules], disks)
