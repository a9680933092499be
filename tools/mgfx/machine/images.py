# SPDX-License-Identifier: GPL-2.0-only
"""Finds the files that a machine boots from, and makes those that are missing."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import kernel_tree
from .errors import LaunchError
from .host import STDERR
from .options import KERNELS, Machine
from .paths import GUESTS, INSTALLED, QEMU, ROOT_IMAGE, TOP, has_debian_guest

NO_GUEST = ("it is in the package mgfx-guest, and comes with 'make install'. "
            "Without it, use --root /")


@dataclass
class Images:
    kernel: Path
    # The parts of the initramfs
    archives: list[Path]
    # By the name of init's setting, in the order of their drives
    disks: dict[str, Path]


def ensure_built(kernel: str) -> None:
    needed = [QEMU, GUESTS / "runtime.cpio", GUESTS / kernel / "modules.cpio",
              GUESTS / kernel / "modules.img", *([] if INSTALLED else [ROOT_IMAGE])]
    if all(path.exists() for path in needed):
        return
    if INSTALLED:
        raise LaunchError(f"the {kernel} kernel is not in {GUESTS}. The package mgfx-guest has "
                          "the latest, a checkout builds any, and --kernel DIR takes your own")
    make = ["make", "--no-print-directory", "-C", str(TOP), f"KERNEL={kernel}"]
    if subprocess.call(make, stdin=subprocess.DEVNULL, stdout=STDERR):
        raise LaunchError("the build failed")


def package_layer(packages: list[str]) -> Path:
    result = subprocess.run([TOP / "tools/build/guest-layer", ROOT_IMAGE, *sorted(set(packages))],
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    if result.returncode:
        raise LaunchError("the packages could not be installed")
    return Path(result.stdout.removesuffix("\n"))


def find_images(machine: Machine) -> Images:
    if machine.root and machine.packages:
        raise LaunchError("--packages is for the Debian guest; with --root, install them there")
    if not machine.root and not has_debian_guest():
        raise LaunchError(f"the Debian guest is not installed: {NO_GUEST}")
    shipped = machine.kernel in KERNELS
    ensure_built(machine.kernel if shipped else "stable")

    archives, disks = [GUESTS / "runtime.cpio"], {}
    if machine.session == "logind":
        archives.append(GUESTS / "logind.cpio")
    if not machine.root:
        archives.append(GUESTS / "local.cpio")
        disks["root_disk"] = ROOT_IMAGE
    if shipped:
        directory = GUESTS / machine.kernel
        kernel, modules = directory / "vmlinux", directory / "modules.cpio"
        kernel = kernel if kernel.exists() else directory / "vmlinuz"
        disks["module_disk"] = directory / "modules.img"
    else:
        kernel, modules = kernel_tree.prepare(Path(machine.kernel), machine)
    if machine.packages:
        disks["layer_disk"] = package_layer(machine.packages)
    return Images(kernel, [*archives, modules], disks)
