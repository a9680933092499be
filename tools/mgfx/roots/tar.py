# SPDX-License-Identifier: GPL-2.0-only
"""Reads a tar archive into a tree and an image. Nothing else is written."""

import re
import stat
import tarfile
from typing import IO, cast

from .erofs import ImageWriter
from .files import PATH_MAX
from .limits import Budget
from .root import RootError, quoted
from .streams import CHUNK, ZEROS, Stream
from .tree import Node, Tree

# Of one entry, with its long names, attributes and map of holes
MAX_HEADERS = 1 << 20
MAX_PAX_FIELDS = 1000
# Before 3.10.15, 3.11.10 and 3.12.6, tarfile takes quadratic time over a run of digits.
LONG_NUMBER = re.compile(rb"(?<![0-9])[0-9]{500}")
ATTRIBUTE = "SCHILY.xattr."
FILE_TYPES = {
    **dict.fromkeys(tarfile.REGULAR_TYPES, stat.S_IFREG),
    tarfile.DIRTYPE: stat.S_IFDIR, tarfile.SYMTYPE: stat.S_IFLNK, tarfile.CHRTYPE: stat.S_IFCHR,
    tarfile.BLKTYPE: stat.S_IFBLK, tarfile.FIFOTYPE: stat.S_IFIFO,
    # A directory, as GNU tar's incremental archives have it
    b"D": stat.S_IFDIR,
}
VOLUME_LABEL = b"V"


def is_tar(head: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(head[:tarfile.BLOCKSIZE], "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


class _GuardedFile:
    """What tarfile reads from. tarfile itself believes any size that a header states."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        # None while a file's bytes are being read
        self.room_for_headers: int | None = MAX_HEADERS
        self.last_read = b""

    def read(self, size: int) -> bytes:
        if self.room_for_headers is None:
            return self._stream.read(size)
        if not 0 <= size <= self.room_for_headers:
            raise RootError(f"it is damaged: an entry's headers exceed {MAX_HEADERS >> 20}M")
        self.room_for_headers -= size
        self.last_read = self._stream.read(size)
        if size > tarfile.BLOCKSIZE and LONG_NUMBER.search(self.last_read):
            raise RootError("it is damaged: a header has a number of 500 digits")
        return self.last_read

    def tell(self) -> int:
        return self._stream.position

    def seekable(self) -> bool:
        return True

    def seek(self, position: int) -> None:
        if position < self.tell():
            raise RootError("it is damaged: its entries overlap")
        while self.tell() < position and self._stream.read(min(position - self.tell(), CHUNK)):
            pass


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _node(member: tarfile.TarInfo) -> Node:
    """Without a regular file's bytes"""
    def refusal(what: str) -> RootError:
        return RootError(f"the entry {quoted(_encoded(member.name))} has {what}")

    if member.type not in FILE_TYPES:
        raise refusal(f"the unknown type {quoted(member.type)}")
    if not (0 <= member.uid < 1 << 32 and 0 <= member.gid < 1 << 32):
        raise refusal("an owner that Linux does not allow")
    node = Node(FILE_TYPES[member.type] | member.mode & 0o7777, member.uid, member.gid,
                max(-1 << 33, min(int(member.mtime), 1 << 33)))
    node.attributes = {_encoded(name.removeprefix(ATTRIBUTE)): _encoded(value)
                       for name, value in member.pax_headers.items() if name.startswith(ATTRIBUTE)}
    if member.issym():
        node.target = _encoded(member.linkname)
        if not 0 < len(node.target) < PATH_MAX or b"\0" in node.target:
            raise refusal("a link's target that Linux does not allow")
    elif member.ischr() or member.isblk():
        node.device = (member.devmajor, member.devminor)
        if not (0 <= member.devmajor < 1 << 12 and 0 <= member.devminor < 1 << 20):
            raise refusal("a device number that Linux does not allow")
    return node


class TarReader:
    """Reads one archive, or the layers of one image from the lowest upwards."""

    def __init__(self, image: ImageWriter, budget: Budget) -> None:
        self.tree = Tree(budget)
        self._image, self._budget = image, budget

    def _add(self, archive: tarfile.TarFile, member: tarfile.TarInfo, is_layer: bool) -> None:
        path = _encoded(member.name)
        if member.size < 0 or len(member.pax_headers) > MAX_PAX_FIELDS:
            raise RootError(f"it is damaged: the header of {quoted(path)} makes no sense")
        self._budget.take_entry(len(path) + len(member.linkname) + sum(
            len(name) + len(value) for name, value in member.pax_headers.items()))
        self._budget.check_room(member.size)
        if member.issparse():
            self._budget.take_bytes(member.size)

        if member.type == VOLUME_LABEL or (is_layer and self.tree.apply_whiteout(path)):
            return
        if member.islnk():
            self.tree.add_hard_link(path, _encoded(member.linkname))
            return
        node = _node(member)
        self.tree.add(path, node)
        if member.isreg() and member.size:
            source = archive.extractfile(member)
            assert source
            node.data = self._image.add_data(source, member.size)

    def _add_all(self, file: _GuardedFile, is_layer: bool) -> None:
        with tarfile.TarFile(fileobj=cast(IO[bytes], file), encoding="utf-8") as archive:
            while member := archive.next():
                file.room_for_headers = None
                self._add(archive, member, is_layer)
                file.room_for_headers = MAX_HEADERS
                # tarfile would keep every header.
                vars(archive)["members"].clear()

    def read(self, stream: Stream, is_layer: bool = False) -> None:
        """Reads the stream to its end, where a compressor has its checksum."""
        file = _GuardedFile(stream)
        self.tree.begin_layer()
        try:
            if stream.peek(1):
                self._add_all(file, is_layer)
        except (tarfile.TarError, ValueError, OverflowError, IndexError, RecursionError) as error:
            raise RootError(f"it is damaged or cut short at byte {stream.position}: "
                            f"{quoted(str(error))}") from None

        # tarfile takes a bad or missing header for the end. Some builders leave the end marker
        # out of a layer, but a layer has a digest.
        end = stream.position - len(file.last_read)
        if len(file.last_read) < tarfile.BLOCKSIZE and not is_layer:
            raise RootError(f"it is cut short: the archive has no end after byte {end}")
        data = file.last_read
        while data:
            if not ZEROS.startswith(data):
                raise RootError(f"it is damaged: there is no valid header at byte {end}")
            data = stream.read(CHUNK)
        self._image.flush()
