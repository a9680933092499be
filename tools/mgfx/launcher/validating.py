# SPDX-License-Identifier: GPL-2.0-only
"""Prints the validator's findings while a command runs, for mgfx-vm --validate."""

import argparse
import contextlib
import os
import threading
from collections.abc import Iterator, Sequence

from .. import Finding, Guest
from ..machine.host import STDERR, say
from ..validator.facts import Applied
from ..validator.findings import SEVERITIES, is_allowed


def finding_pattern(text: str) -> str:
    if not any(is_allowed(name, [text]) for name in SEVERITIES):
        raise argparse.ArgumentTypeError(f"{text} is none of {', '.join(sorted(SEVERITIES))}")
    return text


def add_allow_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--allow", metavar="ID", type=finding_pattern, action="append", default=[],
                        help="accept the validator's finding of this id, which may have wildcards")


class FindingPrinter:
    def __init__(self, strict: bool, allowed: Sequence[str]) -> None:
        self._strict, self._allowed = strict, allowed
        self._printed: list[Finding] = []
        self._lock = threading.Lock()

    def _print(self, findings: list[Finding]) -> None:
        with self._lock:
            for finding in findings:
                if finding not in self._printed and not is_allowed(finding.id, self._allowed):
                    self._printed.append(finding)
                    # The command may have put the terminal into raw mode.
                    say(f"mgfx-vm: {finding}" + "\r" * os.isatty(STDERR))

    @contextlib.contextmanager
    def printing(self, guest: Guest) -> Iterator[None]:
        """Also after a time-out, the last findings are printed."""
        guest.validation.watch_in_background(lambda: self._print(guest.validation.findings))
        try:
            yield
        finally:
            self._print(guest.validation.with_programs_ends())
            count = len(self._printed)
            if count or any(applied.request for applied in guest.events.since(0, Applied)):
                say(f"mgfx-vm: the validator has {count or 'no'} finding{'s' * (count != 1)}")
            else:
                say("mgfx-vm: the validator saw no commit of any program")

    def exit_status(self, status: int) -> int:
        return status or int(self._strict and bool(self._printed))
