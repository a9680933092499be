# SPDX-License-Identifier: GPL-2.0-only
"""Fetches a distribution's debugging symbols from its debuginfod server, into the cache."""

import http.client
import os
import re
import struct
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

from ..machine.paths import cache_directory

DEBIAN_SERVER = "https://debuginfod.debian.net"
MAX_FILE_MIB = 512
# A server may have to unpack a large package first.
SERVER_SECONDS = 90
ELF_64 = b"\x7fELF\2\1"


def symbol_directory() -> Path:
    """It is laid out as /usr/lib/debug is, so gdb can use it too."""
    return cache_directory() / "symbols"


def file_name(build_id: str) -> str:
    return f".build-id/{build_id[:2]}/{build_id[2:]}.debug"


def section(elf: bytes, wanted: bytes) -> bytes:
    """Returns no bytes if the file lacks it, or is damaged."""
    try:
        table, size, count, names = struct.unpack_from("<40xQ10x3H", elf)
        headers = [struct.unpack_from("<I20xQQ", elf, table + i * size) for i in range(count)]
        return next(elf[offset:offset + length] for name, offset, length in headers
                    if elf.startswith(wanted + b"\0", headers[names][1] + name))
    except (struct.error, IndexError, OverflowError, StopIteration):
        return b""


def shared_part(elf: bytes) -> str:
    """The build id of the file into which dwz has moved what a package's files have in common"""
    return section(elf, b".gnu_debugaltlink").partition(b"\0")[2].hex()


class SymbolServers:
    """Those of DEBUGINFOD_URLS, or else Debian's.

    Attributes:
        problems: for each server that has failed, why. It is not asked again.
    """

    def __init__(self) -> None:
        self.problems: dict[str, str] = {}
        self._urls = os.environ.get("DEBUGINFOD_URLS", "").split() or [DEBIAN_SERVER]

    def _download(self, server: str, build_id: str) -> bytes | None:
        url = f"{server.rstrip('/')}/buildid/{build_id}/debuginfo"
        try:
            with urllib.request.urlopen(url, timeout=SERVER_SECONDS) as answer:
                data: bytes = answer.read((MAX_FILE_MIB << 20) + 1)
                if len(data) <= MAX_FILE_MIB << 20 and getattr(answer, "length", None):
                    raise ValueError("its answer was cut short")
        except (OSError, ValueError, http.client.HTTPException) as error:
            if not (isinstance(error, urllib.error.HTTPError) and error.code == 404):
                self.problems[server] = str(getattr(error, "reason", error))
            return None
        if not data.startswith(ELF_64):
            self.problems[server] = "its answer is no ELF file"
        return data if data.startswith(ELF_64) and len(data) <= MAX_FILE_MIB << 20 else None

    def fetch(self, build_id: str) -> bytes | None:
        """Returns None if no server has it. The id comes from the guest, so it is checked."""
        if not re.fullmatch(r"[0-9a-f]{8,128}", build_id):
            return None
        path = symbol_directory() / file_name(build_id)
        if path.exists():
            return path.read_bytes()
        for server in self._urls:
            if server not in self.problems and (data := self._download(server, build_id)):
                path.parent.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                    Path(scratch, "part").write_bytes(data)
                    Path(scratch, "part").replace(path)
                return data
        return None
