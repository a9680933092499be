# SPDX-License-Identifier: GPL-2.0-only
"""Judges how a program ended. Any exit status is fine, and so is dying of SIGTERM."""

import signal
from collections.abc import Collection, Iterable

from ..events import Crash, signal_name
from .findings import Finding
from .sanitizers import SanitizerReport, sanitizer_reports

# A shell, or a wrapper such as dbus-run-session, exits with 128 and its child's signal.
CRASH_SIGNALS = (signal.SIGILL, signal.SIGTRAP, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE,
                 signal.SIGSEGV, signal.SIGSYS)


def crash_signal(returncode: int) -> int | None:
    number = -returncode if returncode < 0 else returncode - 128
    return number if number in CRASH_SIGNALS else None


def report_findings(reports: Iterable[SanitizerReport]) -> list[Finding]:
    """One for each different report"""
    first: dict[str, float] = {}
    for report in reports:
        first.setdefault(report.text, report.time)
    return [Finding("sanitizer-report", text, time) for text, time in first.items()]


def crash_findings(crashes: Iterable[Crash], own: Collection[int]) -> list[Finding]:
    """A child may be another project's program, which gives up when its compositor has gone.

    Args:
        crashes: those of the program and its descendants.
        own: the ids of the processes that are the program itself.
    """
    findings: dict[str, Finding] = {}
    for crash in crashes:
        text = f"{crash.process} was killed by {signal_name(crash.signal)}"
        findings.setdefault(text, Finding("crash-at-exit" if crash.pid in own else "child-crash",
                                          text, crash.time))
    return list(findings.values())


def exit_findings(returncode: int | None, output: str, time: float) -> list[Finding]:
    """For those who know no more than a program's output and its end.

    Args:
        returncode: as Process has it; None if it has outlived SIGTERM for too long.
        output: all that it and its children have printed.
        time: of the findings.
    """
    findings = [Finding(finding.id, finding.text, time)
                for finding in report_findings(sanitizer_reports(output))]
    if returncode is None:
        findings.append(Finding("hang-at-exit", "the program did not end after SIGTERM", time))
    elif number := crash_signal(returncode):
        findings.append(Finding("crash-at-exit",
                                f"the program was killed by {signal_name(number)}", time))
    return findings
