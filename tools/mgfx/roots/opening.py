# SPDX-License-Identifier: GPL-2.0-only
"""Tells the kinds of root apart."""

import dataclasses
import os
from collections.abc import Callable
from pathlib import Path

from . import container, conversion, disks, names
from .cache import cached
from .files import HostFile
from .programs import architecture_of
from .root import Root, RootError
from .streams import Extent, decompressor
from .tar import is_tar

# Takes the path of the image that is to be made, and the architecture that is wanted.
Converter = Callable[[Path, str], Root]


def _file_version(path: Path) -> str:
    """Reading a large file for its digest would make each start slow."""
    status = path.stat()
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


@dataclasses.dataclass
class _Opener:
    word: str
    cache: Path
    wanted: str
    say: Callable[[str], None]

    def _converted(self, source: object, version: str, convert: Converter) -> Root:
        def for_platform(platform: str) -> Root:
            def announce_and_convert(image: Path) -> Root:
                self.say(f"preparing {self.word}; later starts will find it in the cache")
                return convert(image, platform)

            return cached(self.cache, (source, platform), version, announce_and_convert)

        # Most images have one platform, and need no second copy for an explicit architecture.
        root = for_platform("")
        if root.platforms:
            platform = container.choose_platform(root.platforms, self.wanted)
            if platform != container.choose_platform(root.platforms, ""):
                return for_platform(platform)
        return root

    def directory(self, path: Path) -> Root:
        top = HostFile(path)
        if not container.is_container_image(top):
            return Root(path, architecture_of(top))
        indexes = [path / name for name in ("index.json", "manifest.json")]
        version = " ".join(_file_version(index) for index in indexes if index.exists())
        return self._converted(os.path.abspath(self.word), version, lambda image, wanted:
                               conversion.convert_layout(path, image, wanted))

    def file(self, path: Path) -> Root:
        with path.open("rb") as file:
            extent = Extent.whole(file)
            head = extent.read_at(0, disks.HEAD)
            if disks.is_disk(head) and not is_tar(head) and not decompressor(extent):
                return dataclasses.replace(disks.open_disk(path, extent),
                                           version=_file_version(path))
        # By the link's own path: each build of Yocto points the same link at a new file.
        return self._converted(os.path.abspath(self.word), _file_version(path), lambda image,
                               wanted: conversion.convert_file(path, image, wanted))

    def name(self) -> Root:
        found = names.find_image(self.word, self.wanted, self.say)
        return self._converted((self.word, self.wanted), found.version, lambda image, wanted:
                               conversion.convert_export(found.export, image, wanted))

    def any_kind(self) -> Root:
        if os.path.isdir(self.word):
            return self.directory(Path(self.word).resolve())
        if os.path.isfile(self.word):
            return self.file(Path(self.word).resolve())
        if os.path.exists(self.word):
            raise RootError("it is neither a directory nor a regular file")
        if os.path.lexists(self.word) or not names.is_name(self.word):
            raise RootError("there is no such file or directory")
        return self.name()


def open_root(word: str, cache: Path, wanted: str = "",
              say: Callable[[str], None] = lambda _: None) -> Root:
    """Raises RootError. Nothing is written outside the cache.

    Args:
        word: a path, or an image's name.
        wanted: the architecture to take from an image that has several, by Debian's name.
        say: is told of each step that takes long.
    """
    try:
        return _Opener(word, cache.absolute(), wanted, say).any_kind()
    except OSError as error:
        raise RootError(f"{error.filename or cache}: {error.strerror}") from None
