# SPDX-License-Identifier: GPL-2.0-only
"""The limits on what an archive may unpack to. Documentation/images.rst states them."""

import os
import re

from .root import RootError

SIZE_VARIABLE = "MGFX_ROOT_LIMIT"
DEFAULT_SIZE = "16G"
MAX_ENTRIES = 1_000_000
# Names, link targets and extended attributes, all of which are held in memory
MAX_METADATA = 256 << 20


class Budget:
    """What is left for one archive, or for all layers of one image"""

    def __init__(self) -> None:
        self._stated = os.environ.get(SIZE_VARIABLE) or DEFAULT_SIZE
        found = re.fullmatch(r"([0-9]{1,9})([KMG])", self._stated)
        if not found:
            raise RootError(f"{SIZE_VARIABLE} is {self._stated}, and not a size like 500M or 40G")
        self._bytes = int(found[1]) << 10 * ("KMG".index(found[2]) + 1)
        self._entries, self._metadata = MAX_ENTRIES, MAX_METADATA

    def check_room(self, size: int) -> None:
        if size > self._bytes:
            raise RootError(f"it unpacks to more than the limit of {self._stated}; "
                            f"{SIZE_VARIABLE} sets another")

    def take_bytes(self, size: int) -> None:
        self.check_room(size)
        self._bytes -= size

    def take_entry(self, metadata: int) -> None:
        self._entries -= 1
        self._metadata -= metadata
        if self._entries < 0:
            raise RootError(f"it has more than the limit of {MAX_ENTRIES:,} entries")
        if self._metadata < 0:
            raise RootError("its names and attributes take more than the limit of "
                            f"{MAX_METADATA >> 20}M")
