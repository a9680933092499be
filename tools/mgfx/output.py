# SPDX-License-Identifier: GPL-2.0-only
"""The ways in which a program's output is kept. Each has a bound, since any program may flood."""

from .events import Events, Output
from .machine.errors import Error

MAX_OUTPUT = 256 << 20
# Of the lines that become events: the longest, how many may come at once, and the lasting rate
MAX_LINE_BYTES = 1000
BURST_LINES = 5000
LINES_A_SECOND = 1000


class KeptOutput:
    """A stream that no function of the caller's takes"""

    def __init__(self) -> None:
        self._data = bytearray()
        self._is_cut = False

    def take(self, data: bytes) -> None:
        self._is_cut |= len(self._data) + len(data) > MAX_OUTPUT
        if not self._is_cut:
            self._data += data

    def whole(self) -> bytearray:
        if self._is_cut:
            raise Error(f"a program wrote more than {MAX_OUTPUT >> 20} MiB; give spawn() a "
                        "function for its output")
        return self._data


class OutputEvents:
    """Makes an Output event of each line of one stream, and says how many lines it left out."""

    def __init__(self, events: Events, process: str) -> None:
        self._events, self._process = events, process
        # A line whose end has not yet come
        self._partial = b""
        # How many lines may still become events, as of that time
        self._allowance, self._time = float(BURST_LINES), events.now()

    def _add(self, line: bytes) -> None:
        text = line[:MAX_LINE_BYTES].decode(errors="replace").rstrip("\r")
        self._events.add(Output(self._events.now(), self._process,
                                text + "..." * (len(line) > MAX_LINE_BYTES)))

    def take(self, data: bytes) -> None:
        now = self._events.now()
        self._allowance = min(self._allowance + (now - self._time) * LINES_A_SECOND, BURST_LINES)
        self._time = now
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[:MAX_LINE_BYTES + 1]
        # The last lines are the ones that say why a program ended.
        left_out = max(len(lines) - max(int(self._allowance), 1), 0)
        if left_out:
            self._add(b"[%d lines left out]" % left_out)
        for line in lines[left_out:]:
            self._add(line)
        self._allowance = max(self._allowance - len(lines), 0)

    def flush(self) -> None:
        """For a last line without a newline"""
        if self._partial:
            self.take(b"\n")
