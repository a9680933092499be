# SPDX-License-Identifier: GPL-2.0-only
"""Talks to the programs of tools/guest/desktop, which every guest has, whatever its root."""

from collections.abc import Mapping

from ..guest import Guest
from ..machine.errors import Refused
from ..process import Process

DIRECTORY = "/run/mgfx/bin"


def start_helper(guest: Guest, name: str, *arguments: str, env: Mapping[str, str] | None = None,
                 as_root: bool = False) -> Process:
    """What the user has set for their own program must not be loaded into ours."""
    return guest.spawn([f"{DIRECTORY}/{name}", *arguments], as_root=as_root,
                       env={"LD_PRELOAD": "", "LD_LIBRARY_PATH": "", **(env or {})})


def read_answer(helper: Process, timeout: float = 60) -> str:
    """Returns its next line. Raises Refused with its reason if it has ended instead."""
    if line := helper.read_line(timeout):
        return line.strip()
    last_line = helper.stderr.strip().rpartition("\n")[2]
    raise Refused(last_line.partition(": ")[2] or f"{helper.args[0]} ended with {helper.returncode}")
