# SPDX-License-Identifier: GPL-2.0-only
"""What the programs of a case have printed."""

import threading

FILE = "output.log"
# A longer log keeps half of this from its beginning, and half from its end.
MAX_MIB = 32
# The end of the log, for junit.xml and the page
EXCERPT_BYTES = 64 << 10


class Log:
    def __init__(self, limit: int = MAX_MIB << 20) -> None:
        self._half = limit // 2
        self._head, self._tail = bytearray(), bytearray()
        self._size = 0
        self._lock = threading.Lock()

    def take(self, data: bytes) -> None:
        with self._lock:
            room = self._half - len(self._head)
            self._size += len(data)
            self._head += data[:room]
            self._tail += data[room:]
            del self._tail[:-self._half]

    def _cut_note(self) -> str:
        cut = self._size - len(self._head) - len(self._tail)
        return f"{cut:,} bytes were cut from the middle of {FILE}" if cut else ""

    def whole(self) -> bytes:
        with self._lock:
            note = self._cut_note()
            return bytes(self._head + f"\n[{note}]\n".encode() * bool(note) + self._tail)

    def excerpt(self) -> str:
        """Its first line says what it lacks."""
        with self._lock:
            end = (self._head[-EXCERPT_BYTES:] + self._tail[-EXCERPT_BYTES:])[-EXCERPT_BYTES:]
            notes = [f"this is the end of {self._size:,} bytes of output; see {FILE} in the "
                     "case's folder", *filter(None, [self._cut_note()])]
            return f"[{'; '.join(notes)}]\n" * (self._size > len(end)) + end.decode(
                errors="replace")
