# SPDX-License-Identifier: GPL-2.0-only
"""What is noted of a program while it runs, to explain its end afterwards."""

from ..events import Events
from ..machine.agent import MessageType
from ..validator.sanitizers import COLOUR, ReportFinder, SanitizerReport

KEPT_BYTES = 32 << 10
MAX_LINE = 300


class Watch:
    """Follows the output of one Process, wherever else that goes."""

    def __init__(self, events: Events) -> None:
        self._events = events
        self.began = events.now()
        streams = (MessageType.STDERR, MessageType.STDOUT)
        self._finders = {stream: ReportFinder() for stream in streams}
        self._ends = dict.fromkeys(streams, b"")

    def take(self, kind: MessageType, data: bytes) -> None:
        if kind in self._finders:
            self._finders[kind].take(data, self._events.now())
            self._ends[kind] = (self._ends[kind] + data)[-KEPT_BYTES:]

    @property
    def reports(self) -> list[SanitizerReport]:
        return sorted((report for finder in self._finders.values() for report in finder.reports),
                      key=lambda report: report.time)

    def last_lines(self, stream: MessageType) -> list[str]:
        text = COLOUR.sub("", self._ends[stream].decode(errors="replace"))
        return [line[:MAX_LINE].rstrip() for line in text.splitlines() if line.strip()]
