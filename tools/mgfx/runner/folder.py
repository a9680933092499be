# SPDX-License-Identifier: GPL-2.0-only
"""The folder of --out, which may also hold the user's own files.

A journal has the digest of each file that a run has written. Only a file that still has such
a digest is ever replaced or deleted.
"""

import contextlib
import fcntl
import hashlib
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path

from .steps.outcomes import CannotTest

# Holds the lock, the journal, and each file until it is whole.
PRIVATE = ".mgfx-test"
RESULT = "result.json"
# Before there was a journal, these were all that a run wrote. They are known by their beginnings.
OLDER_BEGINNINGS = {
    "index.html": rb'<!DOCTYPE html><html lang="en"><head>.{0,200}<title>mgfx-test: ',
    "junit.xml": rb"<\?xml [^>]*>\n<testsuites name=\"mgfx-test\"",
    RESULT: rb'\{"profile": "[^"]*", "scenario": "[^"]*", "repeat": "',
    "shrunk.scenario": rb"# The fewest steps of a random walk that fail as it did\n",
}
OLDER_BESIDE_RESULT = re.compile(r"kernel\.log|[0-9a-f]{16}\.png")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        state = hashlib.sha256()
        while block := file.read(1 << 20):
            state.update(block)
    return state.hexdigest()


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def is_from_older_run(path: Path) -> bool:
    if OLDER_BESIDE_RESULT.fullmatch(path.name):
        path = path.with_name(RESULT)
    if path.name not in OLDER_BEGINNINGS or not is_plain_file(path):
        return False
    with path.open("rb") as file:
        return bool(re.match(OLDER_BEGINNINGS[path.name], file.read(1000)))


class OutputFolder:
    """Locked from its construction until close(). Names are relative to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / PRIVATE
        self._journal = self._private / "written"
        self._writing = threading.Lock()
        self._private.mkdir(parents=True, exist_ok=True)
        self._lock = (self._private / "lock").open("a")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise CannotTest(f"another mgfx-test is using {path}; give this one its own --out"
                             ) from None
        self._written = self._read_journal()
        for left_over in self._private.glob("scratch-*"):
            shutil.rmtree(left_over, ignore_errors=True)

    def close(self) -> None:
        self._lock.close()

    def _read_journal(self) -> set[tuple[str, str]]:
        """Also rewrites it, without the files that have gone."""
        if self._journal.exists():
            lines = (line.partition(" ") for line in self._journal.read_text(
                encoding="utf-8", errors="replace").splitlines())
            entries = {(name, sha) for sha, _, name in lines
                       if name and os.path.exists(self.path / name)}
        else:
            older = [*self.path.glob("*.*ml"), *self.path.glob("cases/*/*/*")]
            entries = {(str(path.relative_to(self.path)), file_digest(path)) for path in older
                       if is_plain_file(path) and is_from_older_run(path)}
        text = "".join(f"{sha} {name}\n" for name, sha in sorted(entries))
        self._put(self._journal, text.encode())
        return entries

    def _put(self, path: Path, data: bytes) -> None:
        """Whole or not at all, as on a full disk"""
        part = self._private / "part"
        try:
            with part.open("wb") as file:
                file.write(data)
            part.replace(path)
        except OSError as error:
            part.unlink(missing_ok=True)
            raise CannotTest(f"cannot write {path}: {error.strerror}") from None

    def _is_ours(self, name: str) -> bool:
        path = self.path / name
        return is_plain_file(path) and (name, file_digest(path)) in self._written

    def reserve(self, names: Iterable[str]) -> None:
        """Raises CannotTest if a file of the user's is in the way of one of these."""
        for name in names:
            path = self.path / name
            in_the_way = [parent for parent in path.parents if parent.is_relative_to(self.path)
                          and os.path.lexists(parent) and not parent.is_dir()]
            if in_the_way or (os.path.lexists(path) and not self._is_ours(name)):
                raise CannotTest(f"{[*in_the_way, path][0]} is not as mgfx-test wrote it, and "
                                 "would be replaced; move it away, or give another --out")

    def _enter(self, name: str, sha: str) -> None:
        """First, so that a run which is killed leaves no file that the next cannot replace"""
        path = self.path / name
        self.reserve([name])
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with self._journal.open("a", encoding="utf-8") as journal:
                journal.write(f"{sha} {name}\n")
        except OSError as error:
            raise CannotTest(f"cannot write {path}: {error.strerror}") from None
        self._written.add((name, sha))

    def write(self, name: str, data: bytes) -> None:
        path, sha = self.path / name, digest(data)
        with self._writing:
            if not (is_plain_file(path) and file_digest(path) == sha):
                self._enter(name, sha)
                self._put(path, data)

    def scratch(self) -> tempfile.TemporaryDirectory[str]:
        """For files that are too large for write(), until move_in()"""
        return tempfile.TemporaryDirectory(prefix="scratch-", dir=self._private)

    def move_in(self, name: str, source: Path) -> Path:
        sha = file_digest(source)
        with self._writing:
            self._enter(name, sha)
            return source.replace(self.path / name)

    def read(self, name: str) -> bytes | None:
        """Returns None unless the file is as a run wrote it."""
        return (self.path / name).read_bytes() if self._is_ours(name) else None

    def remove(self, names: Iterable[str]) -> None:
        """Leaves any that is not ours."""
        for name in names:
            if self._is_ours(name):
                (self.path / name).unlink()

    def empty(self, directory: str) -> None:
        """Removes our files from a directory."""
        with contextlib.suppress(FileNotFoundError):
            self.remove(f"{directory}/{name}" for name in os.listdir(self.path / directory))
