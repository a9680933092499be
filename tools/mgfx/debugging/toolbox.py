# SPDX-License-Identifier: GPL-2.0-only
"""Runs elfutils and gdbserver in the guest, where they see the files that the program saw.

No root needs to have them. They are sent at their first use, and so cost a boot nothing.
"""

import os
import re
import shlex
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Protocol

from ..machine.errors import Error
from . import symbols
from .stacks import Frame

RUNTIME = "/run/mgfx"
# The archive is laid out as a part of the initramfs is, where that directory is /runtime.
UNPACK = f"cd $(mktemp -d -p /run) && ln -s {RUNTIME} runtime && cpio -id"
SYMBOLS = f"{RUNTIME}-symbols"
# The first three are elfutils' default.
DEBUG_PATH = f"--debuginfo-path=:.debug:/usr/lib/debug:{SYMBOLS}"
TOOL_SECONDS = 120
# In hex: the sizes of the name and of the id, NT_GNU_BUILD_ID, "GNU", and then the id
BUILD_ID_NOTE = re.compile(r"04000000([0-9a-f]{2})00000003000000474e5500([0-9a-f]*)")


class RunScript(Protocol):
    def __call__(self, script: str, *, input: str | bytes = b"",
                 timeout: float | None = 120) -> subprocess.CompletedProcess[str]: ...


def tool_command(name: str, *arguments: object) -> list[str]:
    """With our own libraries, and without the user's environment"""
    return [f"{RUNTIME}/bin/busybox", "env", "-i", f"{RUNTIME}/loader", "--library-path",
            f"{RUNTIME}/libraries", f"{RUNTIME}/usr/bin/{name}", *map(str, arguments)]


class Toolbox:
    def __init__(self, run_script: RunScript, wants_symbols: Callable[[], bool],
                 guests: Path) -> None:
        self._archive = guests / "debuggers.cpio"
        self.run_script = run_script
        self.servers = symbols.SymbolServers()
        self._wants_symbols = wants_symbols
        self._is_installed = False
        self._asked_ids: set[str] = set()

    def forget(self) -> None:
        """After the guest has booted again"""
        self._is_installed, self._asked_ids = False, set()

    def install(self) -> None:
        if not self._is_installed:
            if not self._archive.exists():
                raise Error(f"{self._archive} is missing; run make")
            result = self.run_script(UNPACK, input=self._archive.read_bytes())
            if result.returncode:
                raise Error(f"the debuggers could not be sent to the guest: {result.stderr:.200}")
            self._is_installed = True

    def run(self, name: str, *arguments: object, directory: str = ".",
            timeout: float = TOOL_SECONDS) -> subprocess.CompletedProcess[str]:
        """The directory is the one from which the program has loaded relative paths."""
        self.install()
        command = shlex.join(tool_command(name, DEBUG_PATH, *arguments))
        return self.run_script(f"cd {shlex.quote(directory)} 2>/dev/null; exec {command}",
                               timeout=timeout)

    def _send_symbols(self, build_id: str) -> bool:
        if not build_id or build_id in self._asked_ids:
            return False
        self._asked_ids.add(build_id)
        if not (data := self.servers.fetch(build_id)):
            return False
        self._send_symbols(symbols.shared_part(data))
        path = f"{SYMBOLS}/{symbols.file_name(build_id)}"
        script = f"mkdir -p {os.path.dirname(path)} && cat >{path} || ! rm -f {path}"
        return not self.run_script(script, input=data).returncode

    def add_symbols(self, frames: Iterable[Frame]) -> bool:
        """For those that have no line, if symbols are wanted. Returns whether any are new."""
        ids = {frame.build_id for frame in frames if not frame.source and self._wants_symbols()}
        return bool([build_id for build_id in sorted(ids) if self._send_symbols(build_id)])

    def build_id(self, module: str) -> str:
        """The note that has it is at the file's beginning."""
        script = f"head -c 4096 {shlex.quote(module)} | xxd -p | tr -d '\\n'"
        found = BUILD_ID_NOTE.search(self.run_script(script).stdout)
        return found[2][:2 * int(found[1], 16)] if found else ""

    def look_up(self, module: str, offsets: list[int]) -> list[Frame]:
        """Gives a Frame for each address within a file, or none at all."""
        lines = self.run("eu-addr2line", "--functions", "--demangle", f"--executable={module}",
                         *map(hex, offsets)).stdout.splitlines()
        if len(lines) != 2 * len(offsets):
            return []
        return [Frame(offset, function.partition(" inlined at ")[0].strip("?"),
                      "" if source.startswith("??") else ":".join(source.split(":")[:2]),
                      module, offset=offset)
                for offset, function, source in zip(offsets, lines[::2], lines[1::2], strict=True)]
