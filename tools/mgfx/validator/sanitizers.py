# SPDX-License-Identifier: GPL-2.0-only
"""Finds the reports of sanitizers, and failed assertions, in what a program prints."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

KEPT_REPORTS = 20
# Of each report. That of a leak can have thousands of stacks.
KEPT_STACKS = 3
KEPT_FRAMES = 12
MAX_LINE_BYTES = 2000
COLOUR = re.compile(r"\x1b\[[0-9;]*m")
BEGINNING = re.compile(r"==\d+== ?(?:ERROR|WARNING): (\w+Sanitizer: .*)"
                       r"|^WARNING: (ThreadSanitizer: .*)")
# UBSan's is one line. A stack and a summary follow only on request.
UNDEFINED = re.compile(r"(\S+:\d+(?::\d+)?|<unknown>|\(\S+\+0x[0-9a-f]+\)): runtime error: (.*)")
SUMMARY = re.compile(r"SUMMARY: (\w+Sanitizer: .*)")
FRAME = re.compile(r"\s+#(\d+) (?:0x[0-9a-f]+ +(?:in )?)?(.*?)(?: \(BuildId: \w+\))?$")
# So many lines, such as a dump of memory, may come between UBSan's line and its stack.
UBSAN_NOTE_LINES = 6
OWN_FRAME = re.compile(r"sanitizer|compiler-rt|lib[altm]san|__interceptor_")
# glibc, musl, GLib, Qt, Rust, C++, and glibc's own checks of the heap and the stack
ASSERTION = re.compile(
    r"Assertion [`'\"].*['\"] failed|Assertion failed: |assertion failed|code should not be reached"
    r"|^ASSERT(: | failure)|' (\(\d+\) )?panicked at |^terminate called|^\*\*\* .* \*\*\*: termin"
    r"|^(free|malloc|realloc|munmap_chunk|malloc_consolidate)\(\): |^double free or corruption"
    r"|^corrupted (size|double-linked)")
# Its message is on the next line.
CONTINUED = re.compile(r"panicked at .*:$|^terminate called after")


@dataclass
class Stack:
    # As "freed by thread T0 here:"
    heading: str
    frames: list[str] = field(default_factory=list)


@dataclass
class SanitizerReport:
    # On the events' clock
    time: float
    summary: str
    stacks: list[Stack] = field(default_factory=list)
    stacks_left_out: int = 0

    @property
    def text(self) -> str:
        """One line. Where the summary names no place, or the sanitizer's own, it gets one."""
        frames = [frame for stack in self.stacks[:1] for frame in stack.frames
                  if not OWN_FRAME.search(frame)]
        if frames and ("leaked in" in self.summary or OWN_FRAME.search(self.summary)):
            return f"{self.summary.removesuffix('.')}, from {frames[0]}"
        return self.summary

    def lines(self) -> list[str]:
        lines = [self.text]
        for stack in self.stacks:
            lines += [f"  {stack.heading}"] * bool(stack.heading)
            lines += [f"    #{i} {frame}" for i, frame in enumerate(stack.frames)]
        return lines + [f"  and {self.stacks_left_out} more stacks"] * bool(self.stacks_left_out)


class ReportFinder:
    """Takes one stream of any length, in any pieces. The lines of other programs may intrude.

    Attributes:
        reports: the first ones, and the last. The last may still be growing.
    """

    def __init__(self) -> None:
        self.reports: list[SanitizerReport] = []
        self._partial = b""
        self._open: SanitizerReport | None = None
        self._stack: Stack | None = None
        self._heading = ""
        # Of a report of UBSan's: it is over after so many more lines that are no frames.
        self._lines_left: int | None = None

    def take(self, data: bytes, time: float = 0) -> None:
        text, _, partial = (self._partial + data).rpartition(b"\n")
        self._partial = partial[-MAX_LINE_BYTES:]
        if self._open or b"Sanitizer: " in text or b"runtime error: " in text:
            for line in text.split(b"\n") if b"\n" in data else []:
                self._take_line(
                    COLOUR.sub("", line[-MAX_LINE_BYTES:].decode(errors="replace")).rstrip(), time)

    def _begin(self, summary: str, time: float, lines_left: int | None) -> None:
        self._open, self._stack = SanitizerReport(time, summary), None
        self._heading, self._lines_left = "", lines_left
        self.reports[KEPT_REPORTS - 1:] = [self._open]

    def _take_line(self, line: str, time: float) -> None:
        if found := BEGINNING.search(line):
            self._begin(found[1] or found[2], time, None)
        elif ": runtime error: " in line and (found := UNDEFINED.search(line)):
            self._begin(f"UndefinedBehaviorSanitizer: {found[1]}: {found[2]}", time,
                        UBSAN_NOTE_LINES)
        elif self._open:
            self._continue(self._open, line)

    def _continue(self, report: SanitizerReport, line: str) -> None:
        if found := FRAME.match(line):
            self._take_frame(report, found[1] == "0", found[2])
        elif self._lines_left is not None:
            self._lines_left -= 1
            if not self._lines_left or report.stacks:
                self._open = None
        elif found := SUMMARY.search(line):
            report.summary, self._open = found[1], None
        elif line:
            self._heading = re.sub(r"^==\d+==", "", line.strip())

    def _take_frame(self, report: SanitizerReport, is_first: bool, frame: str) -> None:
        if is_first:
            self._stack = Stack(self._heading)
            if len(report.stacks) < KEPT_STACKS:
                report.stacks.append(self._stack)
            else:
                report.stacks_left_out += 1
        if self._stack and len(self._stack.frames) < KEPT_FRAMES:
            self._stack.frames.append(frame)


def failed_assertion(lines: Sequence[str]) -> list[str]:
    """The last one's message, in one line or two; otherwise none"""
    for at in reversed(range(len(lines))):
        if ASSERTION.search(lines[at]):
            return list(lines[at:at + 1 + bool(CONTINUED.search(lines[at]))])
    return []
