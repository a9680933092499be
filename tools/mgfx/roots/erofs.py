# SPDX-License-Identifier: GPL-2.0-only
"""Writes an uncompressed EROFS image, in one pass over an archive.

The superblock is first. Then come the files' bytes in the order of their arrival, each from the
start of a block, then the directories and links, and last the inodes. mkfs.erofs could do this
only from version 1.7 on, and a host with just the bundle has none.
"""

import collections
import stat
import struct
from typing import BinaryIO

from .root import RootError, quoted
from .streams import Extent, Readable, copy_sparsely
from .tree import Node

MAGIC = 0xE0F5E1E2
BLOCK_BITS = 12
BLOCK = 1 << BLOCK_BITS
SUPERBLOCK_OFFSET = 1024
# Magic, block size, the top's inode, the numbers of inodes and blocks, and the inodes' block
SUPERBLOCK = struct.Struct("<I8xBxHQ12xII84x")
# Format, attributes' size, mode, size, block or device, number, owner, group, time and links
INODE = struct.Struct("<HHH2xQIIIIq4xI16x")
EXTENDED_AND_PLAIN = 1
# An inode is addressed by its offset in these units. No inode may have the number 0.
SLOT, FIRST_SLOT = 32, 2
# The inode, the name's offset in the block, and the file's type
DIRECTORY_ENTRY = struct.Struct("<QHBx")
FILE_TYPES = {stat.S_IFREG: 1, stat.S_IFDIR: 2, stat.S_IFCHR: 3, stat.S_IFBLK: 4,
              stat.S_IFIFO: 5, stat.S_IFLNK: 7}
ATTRIBUTES_HEADER = 12
# The length of the name without its prefix, the prefix, and the value's length
ATTRIBUTE = struct.Struct("<BBH")
# "trusted." is left out, since the guest's overlay would obey such attributes.
ATTRIBUTE_PREFIXES = {b"user.": 1, b"security.": 6}
MAX_ATTRIBUTES = 0xFFFF


def _padded(data: bytes, unit: int) -> bytes:
    return data + bytes(-len(data) % unit)


def _attributes(node: Node) -> bytes:
    entries = []
    for name, value in node.attributes.items():
        prefix, dot, rest = name.partition(b".")
        if index := ATTRIBUTE_PREFIXES.get(prefix + dot):
            if len(name) > 0xFF or len(value) > MAX_ATTRIBUTES:
                raise RootError(f"the extended attribute {quoted(name)} is too large")
            entries.append(_padded(ATTRIBUTE.pack(len(rest), index, len(value)) + rest + value, 4))
    if sum(map(len, entries)) > 2 * MAX_ATTRIBUTES:
        raise RootError("a file has too many extended attributes")
    return bytes(ATTRIBUTES_HEADER) + b"".join(entries) if entries else b""


def _directory(entries: dict[bytes, Node], slots: dict[Node, int]) -> bytes:
    """Each block has its entries and then their names. Linux searches them by bisection."""
    blocks: list[list[bytes]] = []
    room = 0
    for name in sorted(entries):
        if DIRECTORY_ENTRY.size + len(name) > room:
            blocks.append([])
            room = BLOCK
        blocks[-1].append(name)
        room -= DIRECTORY_ENTRY.size + len(name)

    data = bytearray()
    for names in blocks:
        data += bytes(-len(data) % BLOCK)
        offset = DIRECTORY_ENTRY.size * len(names)
        for name in names:
            node = entries[name]
            data += DIRECTORY_ENTRY.pack(slots[node], offset, FILE_TYPES[stat.S_IFMT(node.mode)])
            offset += len(name)
        data += b"".join(names)
    return bytes(data)


def _device_number(major: int, minor: int) -> int:
    return minor & 0xFF | major << 8 | minor >> 8 << 20


class ImageWriter:
    def __init__(self, file: BinaryIO) -> None:
        """The file has to be empty, and open for reading too."""
        self._file, self._end = file, BLOCK

    def _claim(self, size: int) -> Extent:
        extent = Extent(self._file, self._end, size)
        self._end += size + -size % BLOCK
        self._file.seek(extent.start)
        return extent

    def add_data(self, source: Readable, size: int) -> Extent:
        """The extent can be read after flush()."""
        extent = self._claim(size)
        copy_sparsely(source, self._file)
        return extent

    def _add_bytes(self, data: bytes) -> Extent:
        extent = self._claim(len(data))
        self._file.write(data)
        return extent

    def flush(self) -> None:
        self._file.truncate(self._end)
        self._file.flush()

    def finish(self, top: Node) -> None:
        parents, links, nodes = {top: top}, collections.Counter([top, top]), [top]
        for directory in nodes:
            for node in directory.children.values():
                if node not in parents:
                    parents[node] = directory
                    nodes.append(node)
                # A directory's "." and ".." are links too.
                links.update([node, node, directory] if stat.S_ISDIR(node.mode) else [node])

        slots, slot = {}, FIRST_SLOT
        for node in nodes:
            slots[node] = slot
            slot += len(_padded(bytes(INODE.size) + _attributes(node), INODE.size)) // SLOT

        inodes = bytearray(FIRST_SLOT * SLOT)
        for number, node in enumerate(nodes, 1):
            data, attributes = node.data, _attributes(node)
            if stat.S_ISDIR(node.mode):
                entries = {b".": node, b"..": parents[node], **node.children}
                data = self._add_bytes(_directory(entries, slots))
            elif stat.S_ISLNK(node.mode):
                data = self._add_bytes(node.target)
            attribute_words = (len(attributes) - ATTRIBUTES_HEADER) // 4 + 1 if attributes else 0
            inodes += _padded(INODE.pack(
                EXTENDED_AND_PLAIN, attribute_words, node.mode, data.size if data else 0,
                data.start // BLOCK if data else _device_number(*node.device), number,
                node.uid, node.gid, node.mtime, links[node]) + attributes, INODE.size)

        # fsck.erofs 1.5 looks for attributes behind the last inode, even if that has none.
        table = self._add_bytes(bytes(inodes) + bytes(SLOT))
        self._file.seek(SUPERBLOCK_OFFSET)
        self._file.write(SUPERBLOCK.pack(MAGIC, BLOCK_BITS, FIRST_SLOT, len(nodes),
                                         self._end // BLOCK, table.start // BLOCK))
        self.flush()
