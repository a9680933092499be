# SPDX-License-Identifier: GPL-2.0-only
"""Talks to the programs of tools/guest/desktop, which every guest has, whatever its root."""

from collections.abc import Mapping

from ..guest import Guest
from ..machine.errors import Refused, Unsupported
from ..process import Process

DIRECTORY = "/run/mgfx/bin"
# What the user has set for their own program must not be loaded into ours.
OWN_LIBRARIES = {"LD_PRELOAD": "", "LD_LIBRARY_PATH": ""}
EXIT_UNSUPPORTED = 3


def start_helper(guest: Guest, name: str, *arguments: str, env: Mapping[str, str] | None = None,
                 as_root: bool = False) -> Process:
    helper = guest.spawn([f"{DIRECTORY}/{name}", *arguments], as_root=as_root,
                         env={**OWN_LIBRARIES, **(env or {})})
    guest.processes.remove(helper)
    return helper


def reason_of(program: str, returncode: int | None, stderr: str) -> str:
    """Its last line, without the program's name"""
    name, last_line = program.rpartition("/")[2], stderr.strip().rpartition("\n")[2]
    return last_line.removeprefix(f"{name}: ") or f"{name} ended with {returncode}"


def failure_of(helper: Process) -> Refused:
    kind = Unsupported if helper.returncode == EXIT_UNSUPPORTED else Refused
    return kind(reason_of(helper.args[0], helper.returncode, helper.stderr))


def read_answer(helper: Process, timeout: float = 60) -> str:
    """Returns its next line. Raises Refused with its reason if it has ended instead."""
    if line := helper.read_line(timeout):
        return line.strip()
    raise failure_of(helper)
