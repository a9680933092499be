# SPDX-License-Identifier: GPL-2.0-only
"""The architectures of a guest, from the table that the build also reads, and that of a root."""

import configparser
import contextlib
import itertools
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from . import paths
from .errors import LaunchError

# Nearly every root has one of these.
USUAL_PROGRAMS = ("/bin/sh", "/usr/bin/env", "/sbin/init", "/bin/busybox")
# Where a root that has none of them may keep its only program
PROGRAM_DIRECTORIES = ("/", "/bin", "/usr/bin", "/usr/local/bin", "/app")
MAX_ENTRIES = 100
MAX_LINKS = 40
ELF_HEADER_SIZE = 20


@dataclass(frozen=True)
class Architecture:
    """A section of tools/build/architectures.ini"""

    name: str
    aliases: list[str]
    machine: str
    triplet: str
    elf_machines: list[int]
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
            triplet=row["triplet"],
            elf_machines=[int(number) for number in row["elf_machines"].split()],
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


def elf_architecture(header: bytes) -> str | None:
    """Returns None if it is no ELF file. Raises LaunchError if no guest can run it."""
    if len(header) < ELF_HEADER_SIZE or not header.startswith(b"\x7fELF"):
        return None
    is_little_endian = header[5] == 1
    number = int.from_bytes(header[18:20], "little" if is_little_endian else "big")
    for architecture in ARCHITECTURES.values():
        if is_little_endian and number in architecture.elf_machines:
            return architecture.name
    order = "" if is_little_endian else "big-endian "
    raise LaunchError(f"the root's programs are for {order}ELF machine {number}, but mgfx runs "
                      "only x86-64, i386, arm64 and armhf")


def architecture_of(read: Callable[[str], bytes | None]) -> str | None:
    """The name of a root's architecture, or None if it has none of the usual programs.

    Args:
        read: returns the start of a file of that root, or None if there is no such file.
    """
    return next(filter(None, (elf_architecture(read(path) or b"") for path in USUAL_PROGRAMS)),
                None)


def _resolve_within(root: Path, path: str) -> Path:
    """Follows links as the guest will, for which an absolute one starts at the root."""
    place, parts, links = root, path.split("/"), 0
    while parts:
        part = parts.pop(0)
        if part == "..":
            place = place if place == root else place.parent
        elif part in ("", ".") or not (place / part).is_symlink():
            place /= part
        elif (links := links + 1) > MAX_LINKS:
            raise OSError(f"{path} is a circle of links")
        else:
            target = os.readlink(place / part)
            place = root if target.startswith("/") else place
            parts[:0] = target.split("/")
    return place


def _other_programs(root: Path) -> Iterator[str]:
    for directory in PROGRAM_DIRECTORIES:
        with contextlib.suppress(OSError), os.scandir(_resolve_within(root, directory)) as entries:
            for entry in itertools.islice(entries, MAX_ENTRIES):
                if entry.stat(follow_symlinks=False).st_mode & 0o111:
                    yield f"{directory}/{entry.name}"


def architecture_of_directory(root: Path) -> str | None:
    """As architecture_of(), but a root with a single program also has one."""
    def read(path: str) -> bytes:
        with contextlib.suppress(OSError):
            if (place := _resolve_within(root, path)).is_file():
                with place.open("rb") as file:
                    return file.read(ELF_HEADER_SIZE)
        return b""

    return architecture_of(read) or next(
        filter(None, (elf_architecture(read(path)) for path in _other_programs(root))), None)
