# SPDX-License-Identifier: GPL-2.0-only
"""Opens what --root names: a directory, an archive, a disk image or a container image.

An archive may come from a stranger, so it is never unpacked into the host's file system. Its
entries go straight into one EROFS image in the cache, where owners, modes and device nodes need
no privileges either.
"""

from .opening import open_root
from .root import Mount, Root, RootError

__all__ = ["Mount", "Root", "RootError", "open_root"]
