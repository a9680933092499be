# SPDX-License-Identifier: GPL-2.0-only
"""Writes the "newc" archives that Linux unpacks as an initramfs."""

import stat
from pathlib import PurePosixPath


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def _entry(name: str, mode: int, data: bytes = b"") -> bytes:
    encoded = name.encode() + b"\0"
    fields = (0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(encoded), 0)
    return _padded(b"070701" + b"".join(b"%08x" % field for field in fields) + encoded) \
        + _padded(data)


def archive(files: dict[str, bytes]) -> bytes:
    directories = {str(parent) for name in files for parent in PurePosixPath(name).parents}
    return b"".join([*(_entry(name, stat.S_IFDIR | 0o755) for name in sorted(directories - {"."})),
                     *(_entry(name, stat.S_IFREG | 0o644, data) for name, data in files.items()),
                     _entry("TRAILER!!!", 0)])
