# SPDX-License-Identifier: GPL-2.0-only
"""Judges how a program ended. Any exit status is fine, and so is dying of SIGTERM."""

import signal
from collections.abc import Collection, Iterable

from ..events import Crash, signal_name
from .findings import Finding
from .sanitizers import SanitizerReport

# A shell, or a wrapper such as dbus-run-session, exits with 128 and its child's signal.
CRASH_SIGNALS = (signal.SIGILL, signal.SIGTRAP, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE,
                 signal.SIGSEGV, signal.SIGSYS)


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


def status_findings(returncode: int, time: float) -> list[Finding]:
    """For a program that has left no core. The status is as Process has it."""
    number = -returncode if returncode < 0 else returncode - 128
    if number not in CRASH_SIGNALS:
        return []
    return [Finding("crash-at-exit", f"the program was killed by {signal_name(number)}", time)]
