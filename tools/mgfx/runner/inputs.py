# SPDX-License-Identifier: GPL-2.0-only
"""The host's files on which a verdict depends, so that --resume notices when one changes."""

import functools
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from .. import Guest
from ..machine.options import Machine
from .folder import file_digest

# A larger file, such as a video, is known by its size and time.
MAX_HASHED = 256 << 20
MAPPED_FILES = r"cat /proc/[0-9]*/maps 2>/dev/null | grep ' ..x. ' | cut -d / -s -f 2- | uniq"


@functools.cache
def _digest(path: Path, size: int, *times: int) -> str:
    return file_digest(path) if size <= MAX_HASHED else f"{size} {times[0]}"


def digest_of(path: Path) -> str:
    """Returns an empty string for what is not a file that can be read."""
    try:
        status = path.stat()
        if path.is_file():
            return _digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except (OSError, ValueError):
        pass
    return ""


def are_unchanged(digests: dict[str, str]) -> bool:
    return all(digest_of(Path(name)) == digest for name, digest in digests.items())


def _stamp(path: Path) -> int | None:
    return path.stat().st_mtime_ns if os.path.exists(path) else None


class ProgramFiles:
    """The files that the commands name, and the programs and libraries that run"""

    def __init__(self, machine: Machine, guest: Guest, commands: Iterable[str]) -> None:
        self._root, self._shares, self._guest = machine.root_directory, machine.all_shares, guest
        self._named = {path: (digest_of(path), _stamp(path)) for path in self._paths_in(commands)}
        self._mapped: dict[Path, str] | None = None if self._root or self._shares else {}

    def _on_host(self, name: str) -> Path | None:
        path = Path(os.path.normpath(os.path.join(self._guest.directory, name)))
        if any(path.is_relative_to(share) for share in self._shares):
            return path
        is_guests_own = path.parts[1:2] in [("dev",), ("proc",), ("run",), ("sys",)]
        return self._root / str(path).lstrip("/") if self._root and not is_guests_own else None

    def _paths_in(self, commands: Iterable[str]) -> Iterator[Path]:
        """Any word may be a file or a program, also within a shell command or an option."""
        search = os.pathsep.join(str(path) for name in self._guest.environment["PATH"].split(":")
                                 if (path := self._on_host(name)))
        for command in commands:
            for word in {command, *re.split(r"""[\s=;:,'"`<>|&()]+""", command)}:
                if (path := self._on_host(word)) and os.path.isfile(path):
                    yield path
                if "/" not in word and (program := shutil.which(word, path=search)):
                    yield Path(program)

    def note_running_programs(self) -> None:
        if self._root or self._shares:
            names = self._guest.run_builtin(MAPPED_FILES).stdout.splitlines()
            paths = filter(None, (self._on_host(f"/{name}") for name in set(names)))
            self._mapped = {path: digest_of(path) for path in paths} | (self._mapped or {})

    def digests(self) -> dict[str, str] | None:
        """Returns None if the program never ran long enough to show its libraries."""
        if self._mapped is None:
            return None
        # A file that the case has written, such as a log, is no input.
        named = {path: digest for path, (digest, stamp) in self._named.items()
                 if stamp == _stamp(path) or os.access(path, os.X_OK)}
        return {str(path): digest for path, digest in (self._mapped | named).items()}
