# SPDX-License-Identifier: GPL-2.0-only
"""Tells a root's architecture from its programs."""

import collections
import itertools
import stat
from collections.abc import Iterator

from .files import File, read_file

# These belong to the system itself, whereas firmware or a cross-compiler's files may be foreign.
USUAL_PROGRAMS = ("/sbin/init", "/bin/sh", "/usr/bin/sh", "/bin/busybox", "/usr/bin/env",
                  "/lib/systemd/systemd", "/usr/lib/systemd/systemd")
ELF_HEADER = 20
# Debian's names, by e_machine
MACHINES = {3: "i386", 8: "mips", 20: "powerpc", 21: "ppc64el", 22: "s390x", 40: "armhf",
            62: "amd64", 183: "arm64", 243: "riscv64", 258: "loong64"}
MAX_SEARCHED = 2000
NOT_SEARCHED = (b"dev", b"proc", b"sys", b"firmware")


def elf_architecture(header: bytes) -> str:
    if len(header) < ELF_HEADER or not header.startswith(b"\x7fELF"):
        return ""
    is_big_endian = header[5] == 2
    machine = int.from_bytes(header[18:20], "big" if is_big_endian else "little")
    return "big-endian " * is_big_endian + MACHINES.get(machine, f"ELF machine {machine}")


def system_architecture(top: File) -> str:
    """Returns an empty string if the root has neither an init nor a shell."""
    return next(filter(None, (elf_architecture(read_file(top, path, ELF_HEADER))
                              for path in USUAL_PROGRAMS)), "")


def _breadth_first(top: File) -> Iterator[File]:
    directories = collections.deque([top])
    while directories:
        directory = directories.popleft()
        for name in itertools.islice(directory.names(), MAX_SEARCHED):
            if name not in NOT_SEARCHED and (file := directory.child(name)):
                yield file
                if stat.S_ISDIR(file.mode):
                    directories.append(file)


def architecture_of(top: File) -> str:
    """Also of a root that holds nothing but the user's program"""
    programs = (file for file in itertools.islice(_breadth_first(top), MAX_SEARCHED)
                if stat.S_ISREG(file.mode) and file.mode & 0o111)
    return system_architecture(top) or next(
        filter(None, (elf_architecture(file.read(ELF_HEADER)) for file in programs)), "")
