# SPDX-License-Identifier: GPL-2.0-only
"""Looks up paths in any kind of root. No link can lead out of it."""

import os
import stat
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Protocol, TypeVar

from .root import RootError, quoted

PATH_MAX = 4096
# For one path, with the components of all its links
MAX_STEPS = 512


class File(Protocol):
    @property
    def mode(self) -> int: ...

    def names(self) -> Iterable[bytes]:
        """Those in a directory"""

    def child(self: "F", name: bytes) -> "F | None": ...

    def read(self, size: int) -> bytes:
        """The first bytes of a regular file, or of a symbolic link's target"""


F = TypeVar("F", bound=File)


class HostFile:
    """A file below a directory of the host. What may not be read is empty."""

    def __init__(self, path: Path) -> None:
        self.path, self.mode = path, path.lstat().st_mode

    def names(self) -> Iterable[bytes]:
        try:
            return sorted(os.listdir(os.fsencode(self.path)))
        except OSError:
            return []

    def child(self, name: bytes) -> "HostFile | None":
        try:
            return HostFile(self.path / os.fsdecode(name))
        except (OSError, ValueError):
            return None

    def read(self, size: int) -> bytes:
        try:
            if stat.S_ISLNK(self.mode):
                return os.readlink(os.fsencode(self.path))
            with self.path.open("rb") as file:
                return file.read(size)
        except OSError:
            return b""


def resolve(top: F, path: bytes, step: Callable[[F, bytes], F | None]) -> F | None:
    """Follows links as after a chroot to the top. "step" finds a name in a directory."""
    trail, pending = [top], path.split(b"/")[::-1]
    for _ in range(MAX_STEPS):
        if not pending:
            return trail[-1]
        name = pending.pop()
        if not stat.S_ISDIR(trail[-1].mode):
            return None
        if name == b"..":
            trail = trail[:-1] or [top]
        elif name not in (b"", b"."):
            file = step(trail[-1], name)
            if file is None:
                return None
            if stat.S_ISLNK(file.mode):
                target = file.read(PATH_MAX)
                pending += target.split(b"/")[::-1]
                trail = [top] if target.startswith(b"/") else trail
            else:
                trail.append(file)
    raise RootError(f"the path {quoted(path)} is too deep, or has a loop of links")


def find_regular(top: F, path: str) -> F | None:
    try:
        file = resolve(top, path.encode(errors="replace"), lambda at, name: at.child(name))
    except RootError:
        return None
    return file if file is not None and stat.S_ISREG(file.mode) else None


def read_file(top: File, path: str, size: int) -> bytes:
    """Gives no bytes if there is no such file."""
    file = find_regular(top, path)
    return file.read(size) if file else b""
