# SPDX-License-Identifier: GPL-2.0-only
"""The guest's processes, and which of them are the program rather than its wrappers or children."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

from ..events import Crash

# As in tools/guest/agent/agent.h
TASK = struct.Struct("<5I16s")
CRASH = struct.Struct(f"<{TASK.size}s3I16I4096s4096s")
CORE_COMING, CORE_KEPT, CORE_LOST = range(3)
# The kernel cuts a name to 15 characters.
WRAPPERS = {"bash", "busybox", "dash", "dbus-daemon", "dbus-run-sessio", "seatd-launch", "sh",
            "strace", "sudo", "tee", "timeout", "zsh"}


@dataclass(frozen=True)
class Task:
    pid: int
    parent: int
    session: int
    # The letter of ps
    state: str
    has_card: bool
    name: str


def _text(data: bytes) -> str:
    return data.partition(b"\0")[0].decode(errors="replace")


def parse_tasks(data: bytes) -> list[Task]:
    whole = data[:len(data) - len(data) % TASK.size]
    return [Task(pid, parent, session, chr(state & 0x7F), bool(has_card), _text(name))
            for pid, parent, session, state, has_card, name in TASK.iter_unpack(whole)]


def parse_crash(data: bytes, now: float) -> tuple[Crash, int] | None:
    """Also returns what has become of the core."""
    if len(data) != CRASH.size:
        return None
    record, thread, signal, core, *ancestors, executable, directory = CRASH.unpack(data)
    (task,) = parse_tasks(record)
    return Crash(now, task.name, task.pid, thread, signal, _text(executable), _text(directory),
                 task.has_card, task.session, [pid for pid in ancestors if pid]), core


def descends_from(crash: Crash, pid: int) -> bool:
    """Each spawned process leads a session, in which its orphans stay."""
    return pid in (crash.pid, crash.session, *crash.ancestors)


def ancestors(task: Task, tasks: Sequence[Task]) -> list[Task]:
    """Those among the tasks, from the parent upwards"""
    others, found = {other.pid: other for other in tasks}, []
    while parent := others.pop(task.parent, None):
        found.append(task := parent)
    return found


def family(pid: int, tasks: Sequence[Task]) -> list[Task]:
    """A spawned process and its descendants, as far as they are alive"""
    return [task for task in tasks if task.state not in "ZX" and any(
        pid in (member.pid, member.session) for member in [task, *ancestors(task, tasks)])]


def card_holders(members: Sequence[Task]) -> list[Task]:
    """The program itself: its wrappers have no card open, and its clients are below it."""
    return [task for task in members if task.has_card
            and not any(above.has_card for above in ancestors(task, members))]


def _programs(members: Sequence[Task]) -> list[Task]:
    return [task for task in members if task.name not in WRAPPERS] or list(members)


def main_tasks(members: Sequence[Task]) -> list[Task]:
    """If none has a card open, wrappers can only be known by their names."""
    programs = _programs(members)
    return card_holders(members) or [
        task for task in programs if not set(ancestors(task, members)).intersection(programs)]


def worth_a_stack(members: Sequence[Task]) -> list[Task]:
    """The program itself, and whatever is busy: it may be waiting for that."""
    holders = card_holders(members)
    return holders + [task for task in _programs(members)
                      if task not in holders and (not holders or task.state in "RD")]
