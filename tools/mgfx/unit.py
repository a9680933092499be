# SPDX-License-Identifier: GPL-2.0-only
"""A systemd service as the program under test. tools/guest/unit is the guest's side."""

import os
import re
import signal

from .guest import Guest
from .machine.agent import MessageType, first_word, words
from .machine.errors import CannotStart, Refused
from .process import Invocation, Process, Sink

SCRIPT = "/run/mgfx/bin/unit"
MAIN_PROCESS = re.compile(rb"^pid ([0-9]{1,9})\n", re.MULTILINE)
ENDING = re.compile(rb"^ended ([0-9]) ([0-9]{1,3})\n", re.MULTILINE)
KEPT_REPORT = 4096


class Unit(Process):
    """Starts the service that boot() was given as "unit", and follows it as a Process.

    "pid" and "returncode" are those of its main process, and "stdout" is its journal. It has no
    standard input. systemd does not restart it; a new Unit does.

    Args:
        guest: one that was booted with unit=.
        stdout: takes each piece of the journal, as with Guest.spawn().
        timeout: how long its main process may take to appear.

    Raises:
        Refused: the guest has no such unit.
        CannotStart: the service is missing, or its conditions or dependencies have failed.
    """

    def __init__(self, guest: Guest, stdout: Sink | None = None,
                 timeout: float | None = 120) -> None:
        name = guest.connection.qemu.machine.unit
        if not name:
            raise Refused("a Unit needs a guest that was booted with unit=")
        for earlier in guest.processes:
            if isinstance(earlier, Unit) and earlier.returncode is None and not earlier._is_lost:
                earlier.stop()
        super().__init__(guest.connection, [name], stdout)
        self._guest = guest
        # What the script has written to its standard error
        self._report = b""
        self._main_pid: int | None = None
        # The script's own exit status, if it has ended without the service having run
        self._failure: int | None = None

        guest.debugger._watch(self)
        self._start(Invocation([SCRIPT, "run"], {}, "/", 0, 0, merge_stderr=False, terminal=None))
        guest.connection.poll(lambda: self._main_pid is not None or self._has_ended(), timeout)
        if self._failure is not None:
            raise CannotStart(self._report.decode(errors="replace").strip(), self._failure or 125)
        if self._main_pid is None and self.returncode is None:
            super().send_signal(signal.SIGKILL, group=True)
            raise CannotStart(f"{name} still has no main process after {timeout:g} s")
        self.pid = self._main_pid or self.pid
        guest.processes.append(self)

    def _take(self, kind: MessageType, data: bytes) -> None:
        if kind == MessageType.STDERR:
            self._report = (self._report + data)[-KEPT_REPORT:]
            for pid in MAIN_PROCESS.findall(self._report)[-1:]:
                self._main_pid = int(pid)
                self.pid = self._main_pid or self.pid
            self._connection.events.wake()
            return
        if kind == MessageType.EXITED:
            if ending := ENDING.search(self._report):
                code, value = map(int, ending.groups())
                data = words(value if code in (os.CLD_KILLED, os.CLD_DUMPED) else value << 8)
            else:
                self._failure = first_word(data) >> 8 & 0xFF
        super()._take(kind, data)

    def send_signal(self, number: int, group: bool = False) -> None:
        """Signals the main process, or all processes of the service. It may have ended already."""
        if group:
            # PAM moves the main process out of the service's cgroup.
            self._guest.run_builtin(f"kill -{number:d} -{self.pid}; {SCRIPT} kill {number:d}")
        elif self.returncode is None:
            self._guest.run_builtin(f"kill -{number:d} {self.pid}")
