# SPDX-License-Identifier: GPL-2.0-only
"""Looks at a running guest for the validator."""

import contextlib
from typing import TYPE_CHECKING

from ..machine.errors import Refused
from ..monitor import Monitor
from ..state import CardState
from .display import Display
from .facts import Sample, Usage
from .hdr import needs_edid

if TYPE_CHECKING:
    from ..guest import Guest

# Of /proc/PID/stat, counted from the field after the name
MINOR_FAULTS, USER_TICKS, SYSTEM_TICKS = 7, 11, 12
TICKS_A_SECOND = 100


def read_usage(guest: "Guest", pid: int) -> Usage | None:
    """None for a process that has ended"""
    try:
        stat = guest.read_file(f"/proc/{pid}/stat").rpartition(b")")[2].split()
        memory = guest.read_file(f"/proc/{pid}/status").partition(b"\nRssAnon:")[2].split()[0]
        return Usage((int(stat[USER_TICKS]) + int(stat[SYSTEM_TICKS])) / TICKS_A_SECOND,
                     int(stat[MINOR_FAULTS]), 1024 * int(memory),
                     len(guest.list_directory(f"/proc/{pid}/fd")))
    except (FileNotFoundError, ProcessLookupError, IndexError, ValueError):
        return None


def card_states(guest: "Guest") -> dict[int, CardState]:
    states = {}
    for card in guest.cards:
        with contextlib.suppress(Refused):
            states[card.index] = card.state
    return states


def take_sample(guest: "Guest", displays: list[Display], idle_seconds: float,
                with_pictures: bool = True) -> Sample:
    """The displays are the validator's, for each card."""
    cards, pictures, edids = card_states(guest), {}, {}
    for card, state in cards.items():
        for monitor in filter(lambda monitor: monitor.shows_program, state.monitors):
            handle = Monitor(guest.cards[card], monitor.index)
            facts = displays[card].connectors.get(monitor.index)
            with contextlib.suppress(Refused):
                if with_pictures:
                    pictures[card, monitor.index] = handle.screenshot()
                if facts and needs_edid(facts) and isinstance(
                        edid := handle.properties.get("EDID"), bytes):
                    edids[card, monitor.index] = edid
    pids = {owner.pid for display in displays for _, owner in display.shown_by_programs()}
    usage = {pid: used for pid in pids if (used := read_usage(guest, pid))}
    processes = sum(name.isdecimal() for name in guest.list_directory("/proc")) if usage else 0
    return Sample(guest.events.now(), idle_seconds, cards, pictures, edids, usage, processes)
