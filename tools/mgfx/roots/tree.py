# SPDX-License-Identifier: GPL-2.0-only
"""The files of an archive as a tree in memory, to which layers can be applied."""

import stat
from collections.abc import Iterable
from dataclasses import dataclass, field

from .files import resolve
from .limits import Budget
from .root import RootError, quoted
from .streams import Extent

NAME_MAX = 255
WHITEOUT, OPAQUE = b".wh.", b".wh..wh..opq"


@dataclass(eq=False, slots=True)
class Node:
    """An inode. A hard link is the same Node under a second name."""

    mode: int = stat.S_IFDIR | 0o755
    uid: int = 0
    gid: int = 0
    mtime: int = 0
    # The major and the minor number
    device: tuple[int, int] = (0, 0)
    attributes: dict[bytes, bytes] = field(default_factory=dict)
    # A regular file's bytes, which are already in the image
    data: Extent | None = None
    # A symbolic link's
    target: bytes = b""
    children: dict[bytes, "Node"] = field(default_factory=dict)

    def names(self) -> Iterable[bytes]:
        return self.children

    def child(self, name: bytes) -> "Node | None":
        return self.children.get(name)

    def read(self, size: int) -> bytes:
        return self.data.read_at(0, size) if self.data else self.target


def split(path: bytes) -> tuple[bytes, bytes]:
    """Returns an entry's directory and its name. The top has no name."""
    names = [name for name in path.split(b"/") if name not in (b"", b".")]
    if b".." in names:
        raise RootError(f"the entry {quoted(path)} could lead out of the root")
    if b"\0" in path:
        raise RootError(f"the entry {quoted(path)} has a zero byte in its name")
    return b"/".join(names[:-1]), b"".join(names[-1:])


class Tree:
    def __init__(self, budget: Budget) -> None:
        self.top = Node()
        self._budget = budget
        # A whiteout hides only what lower layers have, wherever it stands in its own.
        self._in_this_layer: set[tuple[Node, bytes]] = set()
        self._without_lower: set[Node] = set()

    def begin_layer(self) -> None:
        self._in_this_layer, self._without_lower = set(), set()

    def _link(self, directory: Node, name: bytes, node: Node) -> None:
        if len(name) > NAME_MAX:
            raise RootError(f"the name {quoted(name)} is longer than {NAME_MAX} bytes")
        directory.children[name] = node
        self._in_this_layer.add((directory, name))

    def _enter(self, directory: Node, name: bytes) -> Node:
        """An archive need not list the directories of its files."""
        if name not in directory.children:
            self._budget.take_entry(len(name))
        self._link(directory, name, directory.children.get(name) or Node())
        return directory.children[name]

    def make_directory(self, path: bytes) -> Node:
        directory = resolve(self.top, path, self._enter)
        if not directory or not stat.S_ISDIR(directory.mode):
            raise RootError(f"it has entries in {quoted(path)}, which is not a directory")
        return directory

    def add(self, path: bytes, node: Node) -> None:
        """A directory keeps the files of an earlier one. Anything else is replaced."""
        parent, name = split(path)
        directory = self.make_directory(parent)
        old = directory.children.get(name) if name else self.top
        if old and stat.S_ISDIR(old.mode) and stat.S_ISDIR(node.mode):
            old.mode, old.uid, old.gid = node.mode, node.uid, node.gid
            old.mtime, old.attributes = node.mtime, node.attributes
            node = old
        elif not name:
            raise RootError("its top is not a directory")
        if name:
            self._link(directory, name, node)

    def add_hard_link(self, path: bytes, target: bytes) -> None:
        parent, name = split(target)
        directory = resolve(self.top, parent, Node.child)
        node = directory.child(name) if directory else None
        if not node or stat.S_ISDIR(node.mode):
            raise RootError(f"{quoted(path)} is a hard link to {quoted(target)}, which is no "
                            "file of the archive")
        self.add(path, node)

    def _hide_lower(self, directory: Node, names: Iterable[bytes]) -> None:
        pending = [(directory, name) for name in names]
        while pending:
            directory, name = entry = pending.pop()
            if entry not in self._in_this_layer:
                directory.children.pop(name, None)
            elif (node := directory.children[name]) not in self._without_lower:
                self._without_lower.add(node)
                pending += [(node, inner) for inner in node.children]

    def apply_whiteout(self, path: bytes) -> bool:
        """Returns False if the entry is no whiteout."""
        parent, name = split(path)
        if not name.startswith(WHITEOUT):
            return False
        if name != OPAQUE:
            # Nothing is left to hide if the layer has replaced the directory by a file.
            if directory := resolve(self.top, parent, Node.child):
                self._hide_lower(directory, [name.removeprefix(WHITEOUT)])
        elif (directory := self.make_directory(parent)) not in self._without_lower:
            self._without_lower.add(directory)
            self._hide_lower(directory, directory.children)
        return True
