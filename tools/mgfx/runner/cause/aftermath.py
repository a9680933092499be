# SPDX-License-Identifier: GPL-2.0-only
"""Ends the program under test, and finds the cause of a failure while its guest is still there."""

import contextlib
import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ... import Error, Process
from ...events import Crash
from ...validator.exit import report_findings
from ...validator.findings import Finding
from ..folder import OutputFolder
from ..results import FAILED, Result
from ..steps import log
from ..steps.context import ScenarioContext
from ..steps.outcomes import Failure, Skip
from .hold import Hold

CORE = "core"
FILES = (log.FILE, CORE, f"{CORE}.program")
# The findings that the stacks explain
STUCK = ("hang-at-exit", "busy-while-idle")
PLACE_WITHOUT_LINE = re.compile(r"^\S.* in .* \(\S+\+0x[0-9a-f]+\)$")
SYMBOLS_HINT = "for lines, build with -g; --symbols fetches those of a distribution's programs"


@dataclass(frozen=True)
class Debugging:
    """What the command line asks for"""

    symbols: bool = False
    hold: Hold | None = None
    # For a trial of a shorter walk, which leaves files only if it fails with this expectation
    sought: str | None = None

    def for_trial(self, expected: str) -> "Debugging":
        return dataclasses.replace(self, hold=None, sought=expected)


class Aftermath:
    def __init__(self, context: ScenarioContext, options: Debugging, folder: OutputFolder,
                 result: Result) -> None:
        self._context, self._options, self._folder, self._result = context, options, folder, result
        self._debugger = context.guest.debugger
        self._debugger.symbols = options.symbols
        self._reported: set[tuple[str, str]] = set()
        # The program under test, once it has been told to end
        self._ended: Process | None = None
        self._core_command: list[str] = []
        if options.hold:
            options.hold.prepare(context.guest)

    def _report(self, findings: list[Finding]) -> None:
        for finding in findings:
            if (finding.id, finding.text) not in self._reported:
                self._reported.add((finding.id, finding.text))
                self._context.report(finding)

    def _sanitizer_findings(self) -> list[Finding]:
        program = self._context.program
        return report_findings(self._debugger.reports(program) if program else [])

    def check_sanitizers(self) -> None:
        """After each step, for the reports that do not end the program"""
        if any((finding.id, finding.text) not in self._reported
               for finding in self._sanitizer_findings()):
            # The report may still be coming, and the program's end with it.
            self._context.settle(self._context.deadline / 4)
            self.note_sanitizers()

    def note_sanitizers(self) -> None:
        self._report(self._sanitizer_findings())

    def end_program(self) -> None:
        context = self._context
        context.check_alive()
        # Its clients are free to fail once it has gone.
        self._ended, context.program, context.spawned = context.program, None, []
        if self._ended:
            self._report(self._debugger.end(self._ended, context.deadline))
        context.check_kernel_and_program()

    def _save_core(self, crash: Crash) -> list[str]:
        def keep(path: Path) -> Path:
            return self._folder.move_in(f"{self._result.directory}/{path.name}", path)

        with self._folder.scratch() as scratch:
            self._core_command = self._debugger.save_core(crash, Path(scratch, CORE), keep)
        return self._core_command

    def _suspect(self, failure: Failure) -> Process | None:
        """The program under test, unless the failure names a client that has ended"""
        clients = [process for process in self._context.guest.processes
                   if process.returncode and f"'{process.args[0]}'" in failure.expected]
        return clients[-1] if clients else self._context.program or self._ended

    def _explain(self, failure: Failure, suspect: Process) -> list[str]:
        # A finding or a kernel's warning is no missed deadline, so the program's place is no help.
        is_late = not self._context.guest.kernel_trouble and all(
            found.id in STUCK for found in self._result.findings if found.text == failure.seen)
        lines = self._debugger.explain(suspect, self._save_core, stacks=is_late)
        if not self._options.symbols and any(map(PLACE_WITHOUT_LINE.match, lines)):
            lines.append(SYMBOLS_HINT)
        return lines

    def _after_failure(self, failure: Failure) -> None:
        result, suspect = self._result, self._suspect(failure)
        if self._options.sought is not None:
            self._folder.remove(f"{result.directory}/{name}" for name in FILES)
        if suspect:
            result.cause = self._explain(failure, suspect)
        if self._options.hold:
            self._keep_log()
            failed = dataclasses.replace(result, verdict=FAILED, expected=failure.expected,
                                         seen=failure.seen)
            self._options.hold.hold(self._context.guest, failed, suspect, self._core_command)

    def _keep_log(self) -> None:
        self._result.output = self._context.output.excerpt()
        self._folder.write(f"{self._result.directory}/{log.FILE}", self._context.output.whole())

    def _end_unjudged(self) -> None:
        """For its coverage files. A program that has failed may well hang, so the wait is short."""
        if program := self._context.program:
            with contextlib.suppress(Error):
                self._debugger.end(program, self._context.deadline / 10)

    @contextlib.contextmanager
    def around_case(self) -> Iterator[None]:
        is_wanted = self._options.sought is None
        try:
            yield
        except Failure as failure:
            is_wanted |= failure.expected == self._options.sought
            if is_wanted:
                self._after_failure(failure)
                self._end_unjudged()
            raise
        except Skip:
            self._end_unjudged()
            raise
        finally:
            if is_wanted:
                self._keep_log()
