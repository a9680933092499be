# SPDX-License-Identifier: GPL-2.0-only
"""Reads what elfutils' eu-stack prints, and words it for people. Nothing here needs a guest."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

# Frames, inlined ones, lines, and the files that are mapped
EU_STACK_OPTIONS = ["--source", "--inlines", "--activation", "--module", "--build-id",
                    "--list-modules", "-n", "64"]
SHOWN_FRAMES = 24
THREAD = re.compile(r"TID (\d{1,9}):")
FRAME = re.compile(r"#\d+ +0x([0-9a-f]+)(?: - 1|    )?(?: (.*?))??(?: - (/.*|\S+))?")
OFFSET = re.compile(r"    \[([0-9a-f]+)\]@0x[0-9a-f]+\+0x([0-9a-f]+)")
SOURCE = re.compile(r"    (.+?:\d+)(?::\d+)?")
MODULE = re.compile(r"0x([0-9a-f]+)-0x([0-9a-f]+) (.*)")
MODULE_ID = re.compile(r"  \[([0-9a-f]+)\]")
# A failed assertion or a wait ends in these, but the mistake is in their caller.
SYSTEM_LIBRARY = re.compile(r"(libc|libpthread|libstdc\+\+|libgcc_s|lib[altm]san|libubsan|ld-.*"
                            r"|linux-vdso)\.so|\[vdso")


@dataclass
class Frame:
    """One call of a stack. What is not known is empty. str() gives a line for people."""

    address: int
    function: str = ""
    source: str = ""  # the file and the line, as "../output.c:120"
    module: str = ""  # the program or the library
    build_id: str = ""  # the module's
    offset: int = 0  # within the module

    def __str__(self) -> str:
        if self.source:
            return f"{self.function or '??'} at {self.source}"
        place = f"{os.path.basename(self.module)}+{self.offset:#x}" if self.offset else (
            f"{os.path.basename(self.module)} {self.address:#x}".strip())
        return f"{self.function or '??'} ({place})"


@dataclass
class Thread:
    """A thread's stack, with the innermost call first"""

    id: int
    frames: list[Frame] = field(default_factory=list)

    @property
    def own_frame(self) -> Frame | None:
        """The innermost one that is not the C library's"""
        return next((frame for frame in self.frames if frame.module
                     and not SYSTEM_LIBRARY.match(os.path.basename(frame.module))), None)

    def lines(self) -> list[str]:
        lines = [f"    #{i} {frame}" for i, frame in enumerate(self.frames[:SHOWN_FRAMES])]
        return lines + ["    ..."] * (len(self.frames) > SHOWN_FRAMES)


@dataclass
class Module:
    start: int
    end: int
    # In the guest; empty if the file has gone
    path: str = ""
    build_id: str = ""


def parse_modules(text: str, directory: str) -> list[Module]:
    """A module's first path is its file, and any second has its symbols."""
    modules: list[Module] = []
    for line in text.partition("\nTID ")[0].splitlines():
        if found := MODULE.fullmatch(line):
            modules.append(Module(int(found[1], 16), int(found[2], 16)))
        elif modules and (found := MODULE_ID.fullmatch(line)):
            modules[-1].build_id = found[1]
        elif modules and line.startswith("  ") and "/" in line and not modules[-1].path:
            modules[-1].path = os.path.join(directory, line[2:])
    return modules


def parse_threads(text: str) -> list[Thread]:
    threads: list[Thread] = []
    for line in text.splitlines():
        frames = threads[-1].frames if threads else []
        if found := THREAD.fullmatch(line):
            threads.append(Thread(int(found[1])))
        elif found := FRAME.fullmatch(line):
            frames.append(Frame(int(found[1], 16), (found[2] or "").strip().partition("@")[0],
                                module=found[3] or ""))
        elif frames and (found := OFFSET.fullmatch(line)):
            frames[-1].build_id, frames[-1].offset = found[1], int(found[2], 16)
        elif frames and (found := SOURCE.fullmatch(line)):
            frames[-1].source = found[1]
    return threads


def thread_lines(threads: list[Thread], notes: Mapping[int, str]) -> list[str]:
    """Threads with the same stack, such as those of a pool, share one entry."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for thread in threads:
        note = f" ({notes[thread.id]})" if thread.id in notes else ""
        groups.setdefault(tuple(thread.lines()), []).append(f"{thread.id}{note}")
    return [line for frames, names in groups.items() for line in (
        f"  thread{'s' * (len(names) > 1)} {', '.join(names)}:", *frames)]
