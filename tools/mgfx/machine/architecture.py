# SPDX-License-Identifier: GPL-2.0-only
"""The architectures of a guest, from the table that the build also reads."""

import configparser
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import paths
from .errors import LaunchError


@dataclass(frozen=True)
class Architecture:
    """A section of tools/build/architectures.ini"""

    name: str
    aliases: list[str]
    machine: str
    debian: str
    triplet: str
    kernels: list[str]
    kernel_arch: str
    # Within a kernel tree
    kernel_image: Path
    kernel_arguments: str
    board: str
    devices: list[str]
    emulated_cpu: str
    emulated_environment: dict[str, str]
    kvm_cpu_flags: list[str]
    sleep_state: str

    @property
    def is_native(self) -> bool:
        return self.machine == os.uname().machine

    @property
    def guests(self) -> Path:
        """The directory with its kernels and the parts of its initramfs"""
        return paths.GUESTS if self.is_native else paths.GUESTS.with_name(f"guest-{self.name}")

    @property
    def root_image(self) -> Path:
        return self.guests / "root.img"

    @property
    def has_debian_guest(self) -> bool:
        return not paths.INSTALLED or self.root_image.exists()

    @property
    def qemu(self) -> Path:
        if not paths.INSTALLED:
            return paths.QEMU.with_name(f"qemu-system-{self.machine}")
        return paths.QEMU if self.is_native else paths.QEMU.with_name(f"mgfx-qemu-{self.name}")

    @property
    def bundled_qemu(self) -> Path:
        """It exists only in the bundle and the wheel, where "qemu" is a script that starts it."""
        return paths.LIBRARIES / f"qemu-system-{self.machine}"


def _read_table() -> Iterator[Architecture]:
    table = configparser.ConfigParser(interpolation=None)
    table.read_string((paths.TOP / "tools/build/architectures.ini").read_text())
    for name in table.sections():
        row = table[name]
        yield Architecture(
            name=name, aliases=row["aliases"].split(), machine=row["machine"],
            debian=row["debian"], triplet=row["triplet"],
            kernels=row["kernels"].split(), kernel_arch=row["kernel_arch"],
            kernel_image=Path("arch", row["kernel_arch"], "boot", row["kernel_image"]),
            kernel_arguments=row["kernel_arguments"], board=row["board"],
            devices=row["devices"].split(), emulated_cpu=row["emulated_cpu"],
            emulated_environment=dict(word.split("=", 1)
                                      for word in row["emulated_environment"].split()),
            kvm_cpu_flags=row["kvm_cpu_flags"].split(), sleep_state=row["sleep_state"])


ARCHITECTURES = {architecture.name: architecture for architecture in _read_table()}


def architecture_named(name: str) -> Architecture:
    """Takes the names of Debian, OCI and uname too. Raises LaunchError."""
    for architecture in ARCHITECTURES.values():
        if name in (architecture.name, *architecture.aliases):
            return architecture
    raise LaunchError(f"{name} is not one of the architectures {', '.join(ARCHITECTURES)}")


def host_architecture() -> Architecture:
    return architecture_named(os.uname().machine)
