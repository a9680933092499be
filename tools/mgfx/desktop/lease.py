# SPDX-License-Identifier: GPL-2.0-only
"""Leases a monitor from a Wayland compositor, as the runtime of a VR headset does."""

import contextlib

from ..guest import Guest
from ..machine.errors import Refused, Unsupported
from ..monitor import Monitor
from ..process import Process
from .helper import failure_of, read_answer, start_helper

LESSEE = "mgfx-lease"


def _start(guest: Guest, *arguments: str) -> Process:
    displays = guest.displays(0)
    if "WAYLAND_DISPLAY" not in displays:
        raise Unsupported("the program is not a Wayland compositor, so it leases no monitors")
    return start_helper(guest, LESSEE, *arguments, env=displays)


class Lease:
    """Asks the compositor for a lease of the monitor, through wp_drm_lease_v1.

    Raises:
        Unsupported: the compositor does not have that protocol.
        Refused: it does not offer the monitor, or denies the lease.
    """

    def __init__(self, guest: Guest, monitor: Monitor, timeout: float = 60) -> None:
        self.monitor, self._timeout = monitor, timeout
        self._helper = _start(guest, monitor.card.node, str(monitor.state.driver.id))
        read_answer(self._helper, timeout)

    @staticmethod
    def is_offered(guest: Guest, monitor: Monitor, timeout: float = 60) -> bool:
        """Whether the compositor offers the monitor now. Raises Unsupported as above."""
        helper = _start(guest, monitor.card.node)
        if helper.wait(timeout):
            raise failure_of(helper)
        return str(monitor.state.driver.id) in helper.stdout.split()

    def _ask(self, line: str) -> str:
        # If it has ended, the missing answer says why.
        with contextlib.suppress(BrokenPipeError):
            self._helper.write(f"{line}\n")
        return read_answer(self._helper, self._timeout)

    def show(self, red: int, green: int, blue: int) -> None:
        """Has the lessee fill the monitor with a colour. Raises Refused if it cannot."""
        answer = self._ask(f"show {bytes((red, green, blue)).hex()}")
        if answer != "shown":
            raise Refused("the lease has been revoked" if answer == "revoked" else answer)

    @property
    def is_revoked(self) -> bool:
        """Whether the compositor has told the lessee that the lease is finished"""
        return self._ask("state") == "revoked"

    def end(self) -> None:
        """Gives the monitor back, and waits until the lessee has exited."""
        self._helper.close_input()
        self._helper.wait(self._timeout)

    def kill(self) -> None:
        """Ends the lessee without a word to the compositor, as a crash does."""
        self._helper.stop()
