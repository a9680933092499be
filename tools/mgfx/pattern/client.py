# SPDX-License-Identifier: GPL-2.0-only
"""Drives mgfx-pattern in the guest. tools/guest/pattern/main.c describes the lines exchanged."""

import contextlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..guest import Guest
from ..machine.environment import TOOLS
from ..machine.errors import ClientFailed, Refused
from ..status import Rect
from .layout import Point

PROGRAM = f"{TOOLS}/mgfx-pattern"
EXIT_UNSUPPORTED = 3
# A busy guest gets so many more time-outs.
BUSY_TIMEOUTS = 2
MAX_LINE = 256
MAX_OUTPUTS = 256


@dataclass(frozen=True)
class Output:
    """A wl_output"""

    name: str
    # In the compositor's layout. The size is 0 if the compositor does not say.
    place: Rect
    transform: int


def _plain_name(name: str) -> str:
    """Mutter calls HDMI-A-1 "HDMI-1"."""
    return re.sub(r"^HDMI-A-", "HDMI-", name)


class Client:
    """The attributes follow what the compositor has told the client."""

    def __init__(self, guest: Guest, arguments: Sequence[str], timeout: float) -> None:
        self._guest, self._timeout = guest, timeout
        self._partial_line = b""
        self._answers = 0
        self.outputs: dict[int, Output] = {}
        self.frame = 0
        self.size = (1, 1)
        self.is_fullscreen = False
        # Whether the compositor has said that the window is on screen
        self.is_shown = False
        self.has_dmabufs = "--dmabuf" in arguments
        self.declared_matrix = ""
        # In the window's coordinates, while the pointer is over it
        self.pointer: Point | None = None
        # How often it has asked to be moved
        self.moves = 0

        displays = guest.displays(0)
        if "WAYLAND_DISPLAY" not in displays:
            raise Refused("there is no Wayland socket")
        # What the user preloads is made for the root's libraries, not for the runtime's.
        environment = displays | {"LD_PRELOAD": ""}
        # Unlike spawn(), this keeps its many lines out of the events.
        self.process = guest._spawn([PROGRAM, "--commands", "--paused", *arguments], environment,
                                    cwd=None, as_root=False, merge_stderr=False, stdout=self._take)
        try:
            self._await_answer(0, "a new window")
        except ClientFailed:
            self.process.stop()
            raise

    def _take(self, data: bytes) -> None:
        *lines, rest = (self._partial_line + data).split(b"\n")
        self._partial_line = rest[:MAX_LINE]
        for line in lines:
            with contextlib.suppress(ValueError):
                self._take_line(line[:MAX_LINE].decode(errors="replace"))

    def _take_line(self, line: str) -> None:
        match line.split(" ", 7):
            case ["done", frame]:
                self.frame = int(frame)
                self._answers += 1
            case ["window", width, height, fullscreen]:
                self.size = max(int(width), 1), max(int(height), 1)
                self.is_fullscreen = fullscreen == "1"
            case ["pointer", x, y]:
                self.pointer = float(x), float(y)
            case ["pointer"]:
                self.pointer = None
            case ["shown"]:
                self.is_shown = True
            case ["move", _]:
                self.moves += 1
            case ["declared", "BT.709" as matrix]:
                self.declared_matrix = matrix
            # Another thread may be reading the dictionary, so it is replaced and not changed.
            case ["output", number]:
                self.outputs = {n: output for n, output in self.outputs.items() if n != int(number)}
            case ["output", number, x, y, width, height, transform, name] if (
                    len(self.outputs) < MAX_OUTPUTS):
                place = Rect(int(x), int(y), int(width), int(height))
                self.outputs = self.outputs | {int(number): Output(name, place, int(transform))}

    def check_alive(self) -> None:
        status = self.process.returncode
        if status is not None:
            said = " ".join(self.process.stderr.replace("mgfx-pattern: ", "").split())[-300:]
            if status == EXIT_UNSUPPORTED:
                raise Refused(said)
            raise ClientFailed(f"mgfx-pattern ended with status {status}: {said}")

    def wait_for(self, condition: Callable[[], object]) -> bool:
        """Waits beyond the time-out while the guest is busy, as in compiling a shader."""
        if self._guest.connection.poll(condition, self._timeout):
            return True
        self._guest.wait_until_idle(BUSY_TIMEOUTS * self._timeout, unless=condition)
        return bool(condition())

    def _await_answer(self, answers: int, what: str) -> None:
        self.wait_for(lambda: self._answers > answers or self.process.returncode is not None)
        if self._answers == answers:
            self.check_alive()
            raise ClientFailed(f"mgfx-pattern has waited in vain after {what}, for the "
                               "compositor to answer or to release a buffer")

    def command(self, line: str) -> None:
        """Returns once the compositor has read the requests that it led to."""
        answers = self._answers
        with contextlib.suppress(BrokenPipeError):
            self.process.write(f"{line}\n", self._timeout)
        self._await_answer(answers, f"'{line}'")

    def output_named(self, name: str) -> Output | None:
        """By the kernel's name for the connector. A single output needs no name."""
        outputs = list(self.outputs.values())
        for output in outputs:
            if _plain_name(output.name) == _plain_name(name):
                return output
        return outputs[0] if len(outputs) == 1 else None
