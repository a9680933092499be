# SPDX-License-Identifier: GPL-2.0-only
"""Input devices that the guest gets on request."""

import re

from ..guest import Guest
from ..machine.errors import Refused
from .helper import read_answer, start_helper

# A program may have got the descriptor from a daemon with another root directory.
FIND_READERS = """
    node=$(basename "$(readlink "/sys/dev/char/$number")")
    for pid in $(find /proc/[0-9]*/fd -type l | xargs stat -c %N | grep "/input/$node'*$" |
                cut -d / -f 3); do
        grep -v logind "/proc/$pid/comm"
    done"""


class _InputDevice:
    def __init__(self, guest: Guest, kind: str) -> None:
        guest.run_builtin("[ -e /sys/class/misc/uinput ] || /run/mgfx/bin/modprobe uinput")
        self._guest = guest
        self._helper = start_helper(guest, "mgfx-input", kind, as_root=True)
        self._number = number = read_answer(self._helper)
        if not re.fullmatch(r"\d+:\d+", number):
            raise Refused(f"the {kind} has no device number")

        def udev_knows_it() -> bool:
            try:
                return b"ID_INPUT" in guest.read_file(f"/run/udev/data/c{number}")
            except FileNotFoundError:
                return False

        guest.wait_for(udev_knows_it, what=f"udev to announce the {kind}")

    def _send(self, first: int, second: int) -> None:
        self._helper.write(f"{first:d} {second:d}\n")
        read_answer(self._helper)


class Mouse(_InputDevice):
    """Plugs in a mouse. Some compositors keep Guest.pointer() on one monitor, but not a mouse.

    Raises Refused if the guest's kernel has no uinput.
    """

    def __init__(self, guest: Guest) -> None:
        super().__init__(guest, "mouse")

    def move(self, right: int, down: int) -> None:
        """Moves it by so many units, which the compositor accelerates."""
        self._send(right, down)


class Lid(_InputDevice):
    """Gives the guest a laptop's lid switch, with the lid open. The guest's logind ignores it.

    Raises Refused if the guest's kernel has no uinput.
    """

    def __init__(self, guest: Guest) -> None:
        super().__init__(guest, "lid")

    @property
    def is_read(self) -> bool:
        """Whether any program but logind has the switch open"""
        return bool(self._guest.run_builtin(f"number={self._number}\n{FIND_READERS}").stdout)

    def close(self) -> None:
        """Closes the lid. As on a real laptop, the panel stays connected."""
        self._send(1, 0)

    def open(self) -> None:
        """Opens the lid."""
        self._send(0, 0)
