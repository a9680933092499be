# SPDX-License-Identifier: GPL-2.0-only
"""Finds the root file system in a disk image, and the other partitions that it wants mounted."""

import re
import uuid
from collections.abc import Iterator
from pathlib import Path

from .ext4 import Ext4
from .files import File, read_file
from .partitions import Partition, has_table, read_partitions
from .programs import architecture_of, system_architecture
from .root import Mount, Root, RootError
from .streams import Extent

HEAD = 4096
# The name for mount(8), and the offset and the bytes of its signature
SIGNATURES = (("squashfs", 0, b"hsqs"), ("erofs", 1024, b"\xe2\xe1\xf5\xe0"),
              ("ext4", 1080, b"\x53\xef"), ("vfat", 54, b"FAT1"), ("vfat", 82, b"FAT32"))
EXT4_UUID, EXT4_LABEL = slice(1128, 1144), slice(1144, 1160)
# A root on these can be booted, but not looked into beforehand.
UNREAD = ("squashfs", "erofs")
MAX_FSTAB = 64 << 10
NUMBERED_DEVICE = re.compile(r"/dev/(?:[hsv]d[a-z]|(?:mmcblk[0-9]|nvme[0-9]n[0-9])p)([0-9]{1,3})")


def _file_system(head: bytes) -> str:
    return next((name for name, offset, magic in SIGNATURES if head.startswith(magic, offset)), "")


def is_disk(head: bytes) -> bool:
    return bool(_file_system(head)) or has_table(head)


def _tags(head: bytes) -> list[str]:
    """The words by which an fstab can name a file system"""
    if _file_system(head) == "ext4":
        number, label = str(uuid.UUID(bytes=head[EXT4_UUID].ljust(16))), head[EXT4_LABEL]
    elif _file_system(head) == "vfat":
        # The serial number and the label stand just before the signature.
        end = 82 if head.startswith(b"FAT32", 82) else 54
        number, label = head[end - 15:end - 11][::-1].hex("-", 2), head[end - 11:end]
    else:
        return []
    name = label.rstrip(b"\0 ").decode(errors="replace")
    return [f"UUID={number}", f"LABEL={name}"]


def _is_named(partition: Partition, source: str) -> bool:
    if numbered := NUMBERED_DEVICE.fullmatch(source):
        return int(numbered[1]) == partition.number
    tag = re.sub(r"^/dev/disk/by-(\w+)/", r"\1=", source).replace('"', "")
    tags = partition.tags + _tags(partition.extent.read_at(0, HEAD))
    return tag.casefold() in map(str.casefold, tags)


def _mounts(top: File, others: list[Partition]) -> Iterator[Mount]:
    """The fstab names the board's devices, such as /dev/mmcblk0p1, which the guest lacks."""
    kinds = {other.number: _file_system(other.extent.read_at(0, HEAD)) for other in others}
    unused = [other for other in others if kinds[other.number]]
    for line in read_file(top, "/etc/fstab", MAX_FSTAB).decode(errors="replace").splitlines():
        source, directory, _, options = [*line.split(), "", "", "", ""][:4]
        if re.fullmatch(r"/[\w.+@-][\w.+@/-]*", directory) and "noauto" not in options.split(","):
            for other in [other for other in unused if _is_named(other, source)][:1]:
                unused.remove(other)
                yield Mount(other.number, kinds[other.number], directory)


def open_disk(path: Path, disk: Extent) -> Root:
    """Of several systems, such as the two of an A/B update scheme, the first is taken."""
    is_bare = bool(_file_system(disk.read_at(0, HEAD)))
    partitions = [Partition(0, disk, [])] if is_bare else read_partitions(disk)
    kinds = [(part, _file_system(part.extent.read_at(0, HEAD))) for part in partitions]
    readable = [(part, Ext4(part.extent).top) for part, kind in kinds if kind == "ext4"]
    systems = [(part, top) for part, top in readable if system_architecture(top)]
    unread = [(part, kind) for part, kind in kinds if kind in UNREAD]

    if unread and not systems:
        return Root(path, file_system=unread[0][1], partition=unread[0][0].number)
    if not systems and len(readable) != 1:
        raise RootError("none of its partitions has an init or a shell" if readable else
                        "it has no ext2, ext3, ext4, SquashFS or EROFS file system")
    partition, top = (systems or readable)[0]
    if not top.names():
        raise RootError("it is damaged: the top directory of its file system cannot be read")
    others = [other for other in partitions if other is not partition]
    return Root(path, architecture_of(top), "ext4", partition.number, list(_mounts(top, others)))
