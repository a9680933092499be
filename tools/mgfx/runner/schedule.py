# SPDX-License-Identifier: GPL-2.0-only
"""Decides when each case may run, and ends them all after Ctrl-C."""

import contextlib
import threading
from collections.abc import Iterator

from .. import Guest
from ..machine.options import Machine
from ..machine.qemu import Qemu


class Interrupted(Exception):
    pass


def can_run_twice(machine: Machine) -> bool:
    """Whether two guests of it can exist at once. An argument for QEMU may name a port."""
    return not (machine.qmp or machine.vnc is not None or machine.window or machine.qemu_args)


class Schedule:
    """So many cases run at a time, in their order. The next one's guest may boot meanwhile."""

    def __init__(self, cases: int, jobs: int) -> None:
        self.is_stopping = False
        self._jobs = jobs
        self._unfinished = set(range(cases))
        self._guests: set[Guest] = set()
        self._changed = threading.Condition()

    def await_turn(self, case: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.is_stopping or self._jobs > sum(
                other < case for other in self._unfinished))

    def finish(self, case: int) -> None:
        with self._changed:
            self._unfinished.remove(case)
            self._changed.notify_all()

    @contextlib.contextmanager
    def guest(self, machine: Machine) -> Iterator[Guest]:
        """Starts a guest, but does not wait for its boot."""
        with Guest(Qemu(machine)) as guest:
            with self._changed:
                if self.is_stopping:
                    raise Interrupted
                self._guests.add(guest)
            try:
                yield guest
            finally:
                with self._changed:
                    self._guests.remove(guest)

    def stop(self) -> None:
        with self._changed:
            self.is_stopping = True
            for guest in self._guests:
                guest.abort()
            self._changed.notify_all()
