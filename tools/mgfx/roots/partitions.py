# SPDX-License-Identifier: GPL-2.0-only
"""Reads MBR and GPT partition tables, and numbers the partitions as Linux does."""

import itertools
import struct
import uuid
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from .root import RootError
from .streams import Extent

SECTOR = 512
BOOT_SIGNATURE = b"\x55\xaa"
# The type, the first sector and the number of sectors
MBR_ENTRY = struct.Struct("<4xB3xII")
MBR_TABLE, MBR_DISK_ID = 446, 440
EXTENDED_TYPES, PROTECTIVE_TYPE = (0x05, 0x0F, 0x85), 0xEE
# The signature, and of the entries: their sector, number, size and checksum
GPT_HEADER = struct.Struct("<8s64xQIII")
# The type, the partition's own GUID, its first and last sector, and its name
GPT_ENTRY = struct.Struct("<16s16sQQ8x72s")
MAX_GPT_TABLE = 1 << 20
MAX_PARTITIONS = 255


@dataclass
class Partition:
    # 0 for a disk without a table
    number: int
    extent: Extent
    # The words by which an fstab can name it, such as "PARTLABEL=data"
    tags: list[str]


def has_table(head: bytes) -> bool:
    return head[SECTOR - 2:SECTOR] == BOOT_SIGNATURE


def _partition(disk: Extent, number: int, first: int, count: int, tags: list[str]) -> Partition:
    if count <= 0 or (first + count) * SECTOR > disk.size:
        raise RootError(f"it is damaged or cut short: partition {number} is not within the file")
    return Partition(number, Extent(disk.file, disk.start + first * SECTOR, count * SECTOR), tags)


def _gpt_partitions(disk: Extent) -> Iterator[Partition]:
    header = disk.read_at(SECTOR, SECTOR).ljust(SECTOR, b"\0")
    signature, sector, count, size, checksum = GPT_HEADER.unpack_from(header)
    table = disk.read_at(sector * SECTOR, min(count * size, MAX_GPT_TABLE))
    if (signature != b"EFI PART" or size < GPT_ENTRY.size or len(table) != count * size
            or zlib.crc32(table) != checksum):
        raise RootError("its GPT is damaged, or is not for sectors of 512 bytes")
    for index in range(min(count, MAX_PARTITIONS)):
        kind, guid, first, last, name = GPT_ENTRY.unpack_from(table, index * size)
        if any(kind):
            label = name.decode("utf-16-le", errors="replace").partition("\0")[0]
            yield _partition(disk, index + 1, first, last - first + 1,
                             [f"PARTUUID={uuid.UUID(bytes_le=guid)}", f"PARTLABEL={label}"])


def _mbr_entries(disk: Extent, sector: int) -> list[tuple[int, ...]]:
    size = 4 * MBR_ENTRY.size
    return list(MBR_ENTRY.iter_unpack(
        disk.read_at(sector * SECTOR + MBR_TABLE, size).ljust(size, b"\0")))


def _logical_ranges(disk: Extent, extended: int) -> Iterator[tuple[int, int]]:
    """Each table of the chain has one partition, and a link to the next table."""
    sector = extended
    for _ in range(MAX_PARTITIONS):
        (_, first, count), (kind, link, _) = _mbr_entries(disk, sector)[:2]
        if count:
            yield sector + first, count
        if kind not in EXTENDED_TYPES:
            return
        sector = extended + link
    raise RootError("it is damaged: its logical partitions form a loop")


def read_partitions(disk: Extent) -> list[Partition]:
    entries = _mbr_entries(disk, 0)
    if any(kind == PROTECTIVE_TYPE for kind, _, _ in entries):
        return list(_gpt_partitions(disk))
    ranges: dict[int, tuple[int, int]] = {}
    logical_numbers = itertools.count(len(entries) + 1)
    for number, (kind, first, count) in enumerate(entries, 1):
        if count and kind in EXTENDED_TYPES:
            ranges |= {next(logical_numbers): found for found in _logical_ranges(disk, first)}
        elif count:
            ranges[number] = (first, count)
    disk_id = int.from_bytes(disk.read_at(MBR_DISK_ID, 4), "little")
    return [_partition(disk, number, *ranges[number], [f"PARTUUID={disk_id:08x}-{number:02x}"])
            for number in sorted(ranges)]
