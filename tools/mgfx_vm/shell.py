# SPDX-License-Identifier: GPL-2.0-only
"""A guest that runs shell commands one after another, for scripts on the host."""

import json
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .guest import Guest
from .machine import LaunchError, Machine

T = TypeVar("T")
DONE = re.compile(rb"\0done (\d+)\n\Z")
MAPPING = re.compile(r"^\S+ rw-. [^\n]*\nSize: +(\d+).*?^Anonymous: +(\d+)",
                     re.MULTILINE | re.DOTALL)


def eventually(condition: Callable[[], T], what: str, timeout: float = 40, pause: float = 0.1) -> T:
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout:g} s for {what}")
        time.sleep(pause)
    return result


class Shell(Guest):
    def __init__(self, machine: Machine) -> None:
        self._output = bytearray()
        machine.command = ["bash", "-c", "exec bash 2>&1"]
        super().__init__(machine, self._output.extend, self._output.extend)

    def _start(self) -> None:
        super()._start()
        self.await_boot()

    def await_boot(self) -> None:
        self.run("true", 300)

    def attempt(self, command: str, timeout: float = 120) -> tuple[int, str]:
        """Returns the exit status, and both output streams as one."""
        self.input.sendall(f"{{ {command}\n}} </dev/null; printf '\\0done %d\\n' $?\n".encode())
        if self.pump(timeout, lambda: DONE.search(self._output[-16:])) is not None:
            raise LaunchError(f"the guest's shell ended: {self._output.decode()}")
        text, _, status = self._output.decode(errors="replace").rpartition("\0done ")
        self._output.clear()
        return int(status), text

    def run(self, command: str, timeout: float = 120) -> str:
        status, text = self.attempt(command, timeout)
        if status:
            raise LaunchError(f"'{command}' gave status {status}:\n{text}")
        return text

    def host_kib(self) -> int:
        """QEMU's anonymous memory, without the large mappings, which grow as any guest runs.

        Those are the guest's RAM, the default VRAM and the translated code.
        """
        mappings = MAPPING.findall(Path(f"/proc/{self.pid}/smaps").read_text())
        return sum(int(used) for size, used in mappings if int(size) < 256 << 10)

    def drm_info(self, card: int = 0) -> Any:
        node = f"/dev/dri/card{card}"
        return json.loads(self.run(f"drm_info -j {node} 2>/dev/null"))[node]

    def status(self, card: str = "mgfx0") -> Any:
        return self.qmp.call("qom-get", path=f"/machine/peripheral/{card}", property="status")

    def screenshot(self, path: Path, head: int = 0, card: str = "mgfx0") -> None:
        self.qmp.call("screendump", filename=str(path), device=card, head=head, format="png")
