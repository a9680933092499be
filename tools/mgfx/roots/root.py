# SPDX-License-Identifier: GPL-2.0-only
"""What is known of a root once it has been opened."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class RootError(Exception):
    """The root cannot be used. The message says why, and does not repeat the root's name."""


class Mount(NamedTuple):
    """Another partition of the root's disk, and where the root's fstab wants it"""

    partition: int
    file_system: str
    directory: str


@dataclass
class Root:
    # A directory, or a raw disk image
    path: Path
    # By Debian's name. It is empty if no program was found.
    architecture: str = ""
    # As mount(8) calls it. It is empty for a directory.
    file_system: str = ""
    # Counted from 1; or 0 if the image has no partition table
    partition: int = 0
    mounts: list[Mount] = field(default_factory=list)
    # A container image's ENV and WORKDIR
    environment: dict[str, str] = field(default_factory=dict)
    working_directory: str = ""
    # All architectures of a multi-platform container image
    platforms: list[str] = field(default_factory=list)
    # Changes whenever an image does
    version: str = ""

    @property
    def is_image(self) -> bool:
        return bool(self.file_system)


def quoted(name: bytes | str) -> str:
    """A stranger's text, cut short and without control characters, for a message"""
    text = name if isinstance(name, str) else name.decode(errors="replace")
    return repr(text if len(text) <= 100 else f"{text[:100]}...")
