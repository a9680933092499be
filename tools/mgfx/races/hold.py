# SPDX-License-Identifier: GPL-2.0-only
"""Holds a program just before one of its DRM calls."""

import contextlib
import shlex
from collections.abc import Callable

from ..card import Card
from ..guest import Guest
from ..machine.agent import RequestType
from ..machine.errors import Error, Refused
from ..process import Process
from .calls import Call, number_calls

# The driver's limit
MAX_SECONDS = 600
# A program may wait for a cable to stop bouncing, but one that is idle for so long has finished.
PATIENT_SECONDS = 3


class Hold:
    """Holds a program just before one of its DRM calls. Leaving a "with" block releases it.

    Calls count from now. A card has one hold at a time. The program's other threads wait at
    their next DRM call; it still takes signals, and can be killed.

    Args:
        guest: where the program runs.
        at: a Call or its text; or N for the Nth call of any kind; or None, to only list calls.
        program: whose calls count, with its children's. By default those of any process do.
        card: by default the first.
        limit: the driver ends the hold after so many seconds, up to 600.

    Raises:
        ValueError: "at" or the limit is wrong.
        Refused: the card has a hold already, or the program has ended.

    Attributes:
        call: the Call that is or was held, once wait() has seen it; otherwise None.
        calls: those that the program has made up to that one, or else up to release(); at most
            4096.
    """

    def __init__(self, guest: Guest, at: Call | str | int | None, *,
                 program: Process | None = None, card: Card | None = None,
                 limit: float = 120) -> None:
        if isinstance(at, str):
            at = int(at) if at.isdecimal() else Call.parse(at)
        if isinstance(at, int) and not 0 < at < 1 << 31:
            raise ValueError(f"{at} is no number of a call; they count from 1")
        if not 0.001 <= limit <= MAX_SECONDS:
            raise ValueError(f"a hold can last from a millisecond to {MAX_SECONDS} seconds")
        self.call: Call | None = None
        self.calls: list[Call] = []
        self._guest, self._card, self._at, self._limit = guest, card or guest.card, at, limit
        where = f"{at.occurrence} {at.label}" if isinstance(at, Call) else at or 0
        self._command(f"{program.pid if program else 0} {round(1000 * limit)} {where}")
        self._is_released = False

    def __enter__(self) -> "Hold":
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        # A guest that is too broken to release the program must not hide the first exception.
        with contextlib.suppress(Error) if failure else contextlib.nullcontext():
            self.release()

    def _command(self, words: str) -> None:
        path = shlex.quote(f"{self._card._debugfs}/hold")
        result = self._guest.run_builtin(f"echo {shlex.quote(words)} >{path}")
        if result.returncode:
            reason = result.stderr.strip().rpartition(": ")[2]
            raise Refused(f"the driver of {self._card.id} refuses the hold: {reason}")

    def _read(self, name: str) -> list[str]:
        return self._card._ask_driver(RequestType.READ_FILE, name).decode(errors="replace").split()

    def _read_calls(self) -> None:
        try:
            self.calls = number_calls(self._read("calls"))
        except ValueError as error:
            raise Refused(f"the driver's list of calls cannot be read: {error}") from None

    def _has_arrived(self) -> bool:
        if self._at and not self.call and self._read("hold") in (["held"], ["expired"]):
            self._read_calls()
            if not self.calls:
                raise Refused("the driver holds a call, but lists none")
            self.call = self.calls[-1]
            # The driver's list may have been full.
            if isinstance(self._at, Call) and self.call != self._at:
                self.call = self._at
            self._guest.connection.note(f"the program is held before {self.call}")
        return self.call is not None

    def wait(self, timeout: float = 60, done: Callable[[], object] | None = None) -> Call | None:
        """Waits until the program is held, and returns the call.

        Returns None if the program has finished without that call, or after the time-out. It
        has finished once the guest has been idle for three seconds.

        Args:
            done: says sooner that the program has all but finished, as by a lit monitor. A
                short idle time is then enough. An animation, which is never idle, gets a tenth
                of the time-out.
        """
        guest = self._guest
        if not guest.wait_until_idle(timeout, PATIENT_SECONDS,
                                     unless=lambda: self._has_arrived() or (done and done())):
            guest.wait_until_idle(timeout / 10, unless=self._has_arrived)
        self._has_arrived()
        return self.call

    def release(self) -> None:
        """Lets the program go on. Raises Error if the limit has done that already."""
        if self._is_released:
            return
        self._is_released = True
        # The removal of the card has ended the hold.
        if not self._card.is_present:
            return
        has_expired = self._read("hold") == ["expired"]
        self._command("off")
        if self.call:
            self._guest.connection.note("the program goes on")
        else:
            self._read_calls()
        if has_expired:
            raise Error(f"the hold has ended by itself, after its limit of {self._limit:g} s")
