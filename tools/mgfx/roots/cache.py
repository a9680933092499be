# SPDX-License-Identifier: GPL-2.0-only
"""Keeps one converted image for each source, until the source changes or goes unused."""

import contextlib
import dataclasses
import fcntl
import hashlib
import json
import os
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from .root import Mount, Root

# Raise it when the same source would give another image or other settings.
FORMAT = 1
UNUSED_DAYS = 14
SETTINGS = "root.json"


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


@contextlib.contextmanager
def _locked(directory: Path) -> Iterator[None]:
    descriptor = os.open(directory, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _load(entry: Path, image: Path) -> Root | None:
    try:
        fields = json.loads((entry / SETTINGS).read_bytes())
        if fields.pop("size") != image.stat().st_size:
            return None
        root = Root(**fields | {"path": image})
        root.mounts = [Mount(*mount) for mount in root.mounts]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    # A cache that is shared may be read-only.
    with contextlib.suppress(OSError):
        os.utime(entry)
    return root


def _store(entry: Path, root: Root) -> None:
    """The settings come last, and so tell that the image is whole."""
    with root.path.open("rb") as image:
        os.fsync(image.fileno())
    fields = dataclasses.asdict(root) | {"path": None, "size": root.path.stat().st_size}
    (entry / SETTINGS).write_text(json.dumps(fields))


def _remove_unused(roots: Path) -> None:
    for entry in roots.iterdir():
        if entry.stat().st_mtime < time.time() - UNUSED_DAYS * 24 * 3600:
            shutil.rmtree(entry, ignore_errors=True)


def cached(cache: Path, source: object, version: object, convert: Callable[[Path], Root]) -> Root:
    """Calls "convert" with the image's path, unless this version of the source is there."""
    roots = cache / "roots"
    entry, stamp = roots / _digest(source), _digest(FORMAT, version)
    image = entry / f"{stamp}.img"
    if (root := _load(entry, image)) and root.version == stamp:
        return root

    cache.mkdir(parents=True, exist_ok=True)
    # An image has the files that only its root user may read.
    roots.mkdir(mode=0o700, exist_ok=True)
    with _locked(roots):
        if (root := _load(entry, image)) and root.version == stamp:
            return root
        _remove_unused(roots)
        shutil.rmtree(entry, ignore_errors=True)
        entry.mkdir()
        try:
            root = dataclasses.replace(convert(image), version=stamp)
            _store(entry, root)
        except BaseException:
            shutil.rmtree(entry, ignore_errors=True)
            raise
        return root
