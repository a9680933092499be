# SPDX-License-Identifier: GPL-2.0-only
"""Reads enough of an ext2, ext3 or ext4 file system to tell what system is on it.

The guest's kernel does the real reading. So what makes no sense here only counts as absent.
"""

import functools
import stat
import struct
from collections.abc import Iterable

from .root import RootError
from .streams import Extent

SUPERBLOCK = 1024
TOP_INODE = 2
INCOMPAT_META_BG, INCOMPAT_64BIT = 0x10, 0x80
USES_EXTENTS, HAS_INLINE_DATA = 0x80000, 0x10000000
EXTENT_MAGIC = 0xF30A
MAX_EXTENT_DEPTH = 5
MAX_WRITTEN_EXTENT = 32768
DIRECT_BLOCKS = 12
MAX_DIRECTORY = 256 << 10


def _numbers(layout: str, data: bytes, offset: int) -> tuple[int, ...]:
    """What lies past the end reads as zeros."""
    size = struct.calcsize(layout)
    return struct.unpack(layout, data[offset:offset + size].ljust(size, b"\0"))


class Ext4:
    def __init__(self, extent: Extent) -> None:
        self._extent = extent
        header = extent.read_at(SUPERBLOCK, 1024)
        blocks, self._first_block, shift, self._group_blocks, self._group_inodes = _numbers(
            "<4xI12xII4xI4xI", header, 0)
        inode_size, self._features = _numbers("<H6xI", header, 88)
        self._inode_size, self._descriptor_size = inode_size or 128, 32
        (self._first_meta_group,) = _numbers("<I", header, 260)
        if self._features & INCOMPAT_64BIT:
            (self._descriptor_size,) = _numbers("<H", header, 254)
            blocks |= _numbers("<I", header, 336)[0] << 32
        if shift > 6 or not self._group_inodes or not 32 <= self._descriptor_size <= 1024:
            raise RootError("it is damaged: its ext4 superblock makes no sense")
        self.block_size = 1024 << shift
        if blocks * self.block_size > extent.size:
            raise RootError(f"it is cut short: its file system has {blocks * self.block_size} "
                            f"bytes, of which {extent.size} are there")

    @property
    def top(self) -> "Inode":
        return self.inode(TOP_INODE)

    def block(self, number: int) -> bytes:
        """Block 0 stands for a hole."""
        data = self._extent.read_at(number * self.block_size, self.block_size) if number else b""
        return data.ljust(self.block_size, b"\0")

    def _descriptor(self, group: int) -> bytes:
        in_a_block = self.block_size // self._descriptor_size
        index, place = divmod(group, in_a_block)
        block = self._first_block + 1 + index
        if self._features & INCOMPAT_META_BG and index >= max(self._first_meta_group, 1):
            block = self._first_block + index * in_a_block * self._group_blocks
        return self.block(block)[place * self._descriptor_size:][:self._descriptor_size]

    def inode(self, number: int) -> "Inode":
        group, index = divmod(number - 1, self._group_inodes)
        low, high = _numbers("<8xI28xI", self._descriptor(group), 0)
        offset = (high << 32 | low) * self.block_size + index * self._inode_size
        return Inode(self, self._extent.read_at(offset, 128))


class Inode:
    def __init__(self, system: Ext4, data: bytes) -> None:
        self._system = system
        self.mode, self._size, self._flags = _numbers("<H2xI24xI", data, 0)
        # The map of its blocks; or else a short link's target, or a small file
        self._map = data[40:100]

    def _find_in_extents(self, index: int) -> int:
        node = self._map
        for _ in range(MAX_EXTENT_DEPTH + 1):
            magic, count, depth = _numbers("<HH2xH", node, 0)
            earlier = [at for at in range(12, min(12 + 12 * count, len(node)), 12)
                       if _numbers("<I", node, at)[0] <= index]
            if magic != EXTENT_MAGIC or not earlier:
                break
            if not depth:
                first, length, high, low = _numbers("<IHHI", node, earlier[-1])
                is_inside = index - first < length <= MAX_WRITTEN_EXTENT
                return (high << 32 | low) + index - first if is_inside else 0
            low, high = _numbers("<4xIH", node, earlier[-1])
            node = self._system.block(high << 32 | low)
        return 0

    def _find_block(self, index: int) -> int:
        if self._flags & USES_EXTENTS:
            return self._find_in_extents(index)
        if index < DIRECT_BLOCKS:
            return _numbers("<I", self._map, 4 * index)[0]
        # One indirect block maps more than is ever read here.
        indirect = self._system.block(_numbers("<I", self._map, 4 * DIRECT_BLOCKS)[0])
        return _numbers("<I", indirect, 4 * (index - DIRECT_BLOCKS))[0]

    def read(self, size: int) -> bytes:
        size = min(size, self._size)
        is_short_link = stat.S_ISLNK(self.mode) and self._size < len(self._map)
        if is_short_link or self._flags & HAS_INLINE_DATA:
            return self._map[:size]
        count = -(-size // self._system.block_size)
        return b"".join(self._system.block(self._find_block(i)) for i in range(count))[:size]

    @functools.cached_property
    def _entries(self) -> dict[bytes, int]:
        """A hashed directory can be read as a plain one: its index looks like unused entries."""
        data = self.read(MAX_DIRECTORY) if stat.S_ISDIR(self.mode) else b""
        entries, at = {}, 4 if self._flags & HAS_INLINE_DATA else 0
        while at < len(data):
            number, size, length = _numbers("<IHB", data, at)
            if size < 8:
                break
            if number and (name := data[at + 8:at + 8 + length]) not in (b".", b".."):
                entries[name] = number
            at += size
        return entries

    def names(self) -> Iterable[bytes]:
        return self._entries

    def child(self, name: bytes) -> "Inode | None":
        return self._system.inode(self._entries[name]) if name in self._entries else None
