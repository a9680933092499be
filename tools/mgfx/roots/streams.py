# SPDX-License-Identifier: GPL-2.0-only
"""Reads parts of files and compressed files, and writes sparse ones."""

import bz2
import contextlib
import gzip
import hashlib
import io
import lzma
import os
import re
import shutil
import subprocess
import threading
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, Protocol

from .limits import Budget
from .root import RootError

CHUNK = 1 << 20
ZEROS = bytes(CHUNK)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@dataclass(frozen=True)
class Extent:
    """A range of an open file"""

    file: BinaryIO
    start: int
    size: int

    @classmethod
    def whole(cls, file: BinaryIO) -> "Extent":
        return cls(file, 0, os.fstat(file.fileno()).st_size)

    def read_at(self, offset: int, size: int) -> bytes:
        """Gives fewer bytes at the end of the range."""
        size = min(size, self.size - offset)
        return os.pread(self.file.fileno(), size, self.start + offset) if size > 0 else b""


class _ExtentReader:
    def __init__(self, extent: Extent) -> None:
        self._extent, self._position = extent, 0

    def read(self, size: int) -> bytes:
        data = self._extent.read_at(self._position, size)
        self._position += len(data)
        return data


class _Program:
    """A decompressor that Python lacks"""

    def __init__(self, command: list[str], source: Readable) -> None:
        if not shutil.which(command[0]):
            raise RootError(f"it is compressed with {command[0]}, which is not installed")
        self._name = command[0]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                         stderr=subprocess.DEVNULL)
        self._feeder = threading.Thread(target=self._feed, args=[source], daemon=True)
        self._feeder.start()

    def _feed(self, source: Readable) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while data := source.read(CHUNK):
                pipe.write(data)

    def read(self, size: int) -> bytes:
        assert self._process.stdout
        data = self._process.stdout.read(size)
        if len(data) < size and self._process.wait():
            raise RootError(f"it is damaged or cut short: {self._name} cannot decompress it")
        return data

    def close(self) -> None:
        assert self._process.stdout
        self._process.kill()
        self._process.wait()
        self._feeder.join()
        self._process.stdout.close()


# By a pattern for the first bytes
DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b\x08": lambda source: gzip.GzipFile(fileobj=source),
    rb"BZh[1-9]1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ\0|\x5d\0\0.\0|\x5d\0\0\0[\x01-\x04]": lzma.LZMAFile,
    # pzstd begins with a frame that is to be skipped.
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18":
        lambda source: _Program(["zstd", "-dc", "--long=31"], source),
    rb"\x04\x22\x4d\x18|\x02\x21\x4c\x18": lambda source: _Program(["lz4", "-dc"], source),
    rb"\x89LZO\0": lambda source: _Program(["lzop", "-dc"], source),
    rb"LZIP\x01": lambda source: _Program(["lzip", "-dc"], source),
}


def decompressor(extent: Extent) -> Callable[[Any], Any] | None:
    head = extent.read_at(0, 16)
    return next((opener for magic, opener in DECOMPRESSORS.items()
                 if re.match(magic, head, re.DOTALL)), None)


class Stream:
    """Decompressed bytes, which count against a budget. A short read means the end."""

    def __init__(self, source: Readable, budget: Budget, is_hashed: bool) -> None:
        self.position = 0
        self._source, self._budget = source, budget
        self._hash = hashlib.sha256() if is_hashed else None
        self._ahead = io.BytesIO()

    def _fetch(self, size: int) -> bytes:
        try:
            data = self._source.read(size)
        except EOFError:
            raise RootError("it is cut short: the compressed data ends too early") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise RootError(f"it is damaged: {error}") from None
        self._budget.take_bytes(len(data))
        if self._hash:
            self._hash.update(data)
        return data

    def peek(self, size: int) -> bytes:
        """Only before the first read"""
        data = self._ahead.getvalue()
        self._ahead = io.BytesIO(data + self._fetch(max(size - len(data), 0)))
        return self._ahead.getvalue()[:size]

    def read(self, size: int) -> bytes:
        data = self._ahead.read(size)
        if len(data) < size:
            data += self._fetch(size - len(data))
        self.position += len(data)
        return data

    @property
    def digest(self) -> str:
        return f"sha256:{self._hash.hexdigest()}" if self._hash else ""


@contextlib.contextmanager
def open_stream(extent: Extent, budget: Budget, is_hashed: bool = False) -> Iterator[Stream]:
    with contextlib.ExitStack() as stack:
        source: Readable = _ExtentReader(extent)
        if opener := decompressor(extent):
            source = stack.enter_context(contextlib.closing(opener(source)))
        yield Stream(source, budget, is_hashed)


def copy_sparsely(source: Readable, file: BinaryIO) -> None:
    """Zeros become holes. Those at the end are there only once the caller has set the size."""
    while data := source.read(CHUNK):
        if ZEROS.startswith(data):
            file.seek(len(data), os.SEEK_CUR)
        else:
            file.write(data)
