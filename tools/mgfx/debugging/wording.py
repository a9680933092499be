# SPDX-License-Identifier: GPL-2.0-only
"""Chooses what explains a program's state, and words it. A part that fails costs only itself."""

import contextlib
import shlex
import signal
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ..events import Crash
from ..machine.agent import MessageType
from ..machine.errors import Error
from ..process import Process
from ..validator.sanitizers import failed_assertion
from . import tasks
from .stacks import Thread, thread_lines
from .watch import Watch

if TYPE_CHECKING:
    from .debugger import Debugger

SHOWN_CRASHES = 3
SHOWN_REPORTS = 3
SHOWN_PROCESSES = 4
SHOWN_LINES = 10
# An assertion that is further from the end has not ended the program.
ASSERTION_LINES = 100
STATES = {"R": "running", "S": "sleeping", "D": "blocked in the kernel", "T": "stopped"}
STREAMS = {MessageType.STDERR: "standard error", MessageType.STDOUT: "output"}
THREAD_STATES = "cat /proc/{pid:d}/task/*/stat"


def place(thread: Thread) -> str:
    return f" in {thread.own_frame}" if thread.own_frame else ""


class Explanation:
    def __init__(self, debugger: "Debugger", process: Process, watch: Watch) -> None:
        self._debugger, self._process, self._watch = debugger, process, watch
        self._lines: list[str] = []

    @contextlib.contextmanager
    def _part(self, what: str) -> Iterator[None]:
        try:
            yield
        except (Error, OSError) as error:
            self._lines.append(f"  no {what}: {str(error).partition(chr(10))[0]}")

    def _add_crash(self, crash: Crash) -> None:
        self._lines.append(crash.describe())
        with self._part("backtrace"):
            thread = self._debugger.backtrace(crash)
            self._lines[-1] += place(thread)
            self._lines += thread.lines()

    def _add_reports(self) -> None:
        # The last one has ended the program, if any has.
        reports = {report.text: report for report in reversed(self._watch.reports)}
        for report in list(reports.values())[:SHOWN_REPORTS]:
            with contextlib.suppress(Error):
                report = self._debugger._with_symbols(report)
            self._lines += report.lines()
        if len(reports) > SHOWN_REPORTS:
            self._lines.append("there are more reports in the output")

    def _thread_notes(self, pid: int) -> dict[int, str]:
        notes = {}
        result = self._debugger._toolbox.run_script(THREAD_STATES.format(pid=pid))
        for line in result.stdout.splitlines():
            number, _, rest = line.partition(" (")
            name, _, state = rest.rpartition(") ")
            if number.isdecimal() and len(number) < 10:
                notes[int(number)] = f"{name}, {STATES.get(state[:1], state[:1])}"
        return notes

    def _add_stacks(self, members: list[tasks.Task]) -> None:
        shown = tasks.worth_a_stack(members)[:SHOWN_PROCESSES]
        for task in shown:
            self._lines.append(f"{task.name} (process {task.pid}) is "
                               f"{STATES.get(task.state, 'there')}")
            with self._part("stacks"):
                notes = self._thread_notes(task.pid)
                threads = self._debugger.stacks(task.pid)
                self._lines[-1] += place(threads[0])
                self._lines += thread_lines(threads, notes)
        if others := [f"{task.name} ({task.pid})" for task in members if task not in shown]:
            self._lines.append(f"other processes: {', '.join(others):.300}")

    def _add_last_lines(self) -> None:
        for stream, name in STREAMS.items():
            if lines := self._watch.last_lines(stream)[-SHOWN_LINES:]:
                self._lines += [f"the last lines of its {name}:", *(f"    {s}" for s in lines)]
                return
        self._lines.append("it has printed nothing")

    def lines(self, save: Callable[[Crash], list[str]] | None, stacks: bool) -> list[str]:
        process, watch = self._process, self._watch
        members = []
        with contextlib.suppress(Error):
            members = self._debugger._family(process)
        has_card = bool(tasks.card_holders(members))
        # The program's own come first. Of its children's, the first may have caused the rest.
        crashes = sorted(self._debugger.crashes_of(process),
                         key=lambda crash: not crash.has_card and crash.pid != process.pid)
        has_ended = process.returncode is not None and not has_card
        if crashes or has_ended:
            self._lines += failed_assertion(
                (watch.last_lines(MessageType.STDERR) or watch.last_lines(MessageType.STDOUT))
                [-ASSERTION_LINES:])
        self._add_reports()
        for crash in crashes[:SHOWN_CRASHES]:
            self._add_crash(crash)
        if crashes and save:
            with self._part("core"):
                self._lines.append(f"to open the core: {shlex.join(save(crashes[0]))}")

        is_explained = any(crash.has_card or crash.pid == process.pid for crash in crashes)
        if has_ended and process.returncode == -signal.SIGKILL:
            self._lines.append("SIGKILL may come from the kernel, when memory runs out")
        if stacks and not has_ended and (has_card or not is_explained):
            self._add_stacks(members)
        if not has_card and not crashes and not watch.reports:
            self._add_last_lines()
        return self._lines + [f"no symbols from {server}: {problem}" for server, problem
                              in self._debugger._toolbox.servers.problems.items()]
