# SPDX-License-Identifier: GPL-2.0-only
"""Copies a core to the host, and makes the gdb command that opens it against the guest's files."""

import os
import struct
import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..connection import Connection
from ..events import Crash
from ..machine.agent import RequestType
from ..machine.errors import Error
from ..machine.images import package_layer
from ..machine.options import Machine
from ..machine.paths import TOP
from .stacks import Module
from .symbols import symbol_directory

# As in tools/guest/agent
EXTENT = struct.Struct("<QQ")
MAX_CORE_SIZE = 4 << 30
# A linker puts the build id right behind the program headers.
BUILD_ID_WITHIN = 1 << 16


def core_in_guest(crash: Crash) -> str:
    return f"/run/mgfx-cores/{'card' if crash.has_card else 'other'}-{crash.pid:07}"


def download(connection: Connection, name: str, path: Path) -> None:
    """The copy has the same holes. Raises OSError if the guest lacks the file."""
    request, end = os.fsencode(name), 0

    def next_batch() -> bytes:
        return connection.ask(RequestType.READ_SPARSE, struct.pack("<Q", end) + request)

    data = next_batch()
    with path.open("wb") as file:
        while True:
            at = 0
            while at == 0 or at < len(data):
                offset, size = EXTENT.unpack(data[at:at + EXTENT.size].ljust(EXTENT.size, b"\xff"))
                at += EXTENT.size + size
                if not end <= offset <= MAX_CORE_SIZE - size or at > len(data):
                    raise Error(f"the guest has sent a damaged or too large {name}")
                if not size:
                    file.truncate(offset)
                    return
                file.seek(offset)
                file.write(data[at - size:at])
                end = offset + size
            data = next_batch()


def root_on_host(machine: Machine) -> Path:
    """A directory with the files of the guest's root. That of the Debian guest is made once.

    A user's image is never unpacked. gdb then gets a place with no files, so that it does not
    take the host's libraries for the guest's.
    """
    if machine.root:
        return machine.root_directory or Path(os.devnull)
    layers = [package_layer(machine)] if machine.packages else []
    result = subprocess.run(
        [TOP / "tools/build/guest-tree", machine.architecture.root_image, *layers], text=True,
        env=os.environ | {"GUEST_ARCH": machine.architecture.name},
        stdin=subprocess.DEVNULL, capture_output=True)
    if result.returncode:
        raise Error(f"the guest's image could not be unpacked: {result.stderr.strip()}")
    return Path(result.stdout.removesuffix("\n"))


def _is_build(path: Path, build_id: str) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return bytes.fromhex(build_id) in file.read(BUILD_ID_WITHIN)
    except (OSError, ValueError):
        return False


def file_on_host(module: Module, machine: Machine, root: Path) -> Path | None:
    """Returns None if only the guest has that file, or that build of it."""
    path = Path(os.path.normpath(f"/{module.path.lstrip('/')}"))
    places = [path] if any(path.is_relative_to(share) for share in machine.all_shares) else [
        root / path.relative_to("/")]
    if not machine.root and path.is_relative_to("/usr/local"):
        places.append(machine.architecture.guests / "local" / path.relative_to("/usr/local"))
    return next((place for place in places if _is_build(place, module.build_id)), None)


def gdb_settings(root: Path | None, libraries: Sequence[Path], has_symbols: bool) -> list[str]:
    """Without a root, gdb reads each file through gdbserver.

    Args:
        libraries: the host's files. gdb has to search for those that are not under the root.
    """
    settings = [f"sysroot {root}"] if root else []
    if outside := sorted({str(path.parent) for path in libraries
                          if root and not path.is_relative_to(root)}):
        settings.append(f"solib-search-path {':'.join(outside)}")
    if has_symbols:
        settings.append(f"debug-file-directory /usr/lib/debug:{symbol_directory()}")
    return [word for setting in settings for word in ("-iex", f"set {setting}")]
