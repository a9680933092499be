# SPDX-License-Identifier: GPL-2.0-only
"""The action "race": a second action comes just before one call of the program's reaction."""

import itertools
from collections.abc import Callable

from ... import Call, Process, Race, Status, race
from ...races.hold import PATIENT_SECONDS
from . import checks, lifetime, mishaps, starting
from .context import ScenarioContext
from .outcomes import Failure

PATTERN = r"race (.+?) with (.+?)(?: at (\S+))?"
# As the first action, it ends the program under test and starts it anew.
START = "start"
Parser = Callable[[str], Callable[[ScenarioContext], object]]
# These change the machine without waiting for the program, which may be held. So does
# start_switching() in place of "vt".
RACING_VERBS = ("plug", "unplug", "resize", "set", "link", "create", "destroy", "fault", "vt",
                "suspend", "eject", "key", "type", "pointer", "click", "run")
# By an action's first words, the calls that can tell whether it has been done
NOTICING: dict[str, Callable[[Call], bool]] = {
    "vt": lambda call: call.notices_vt_switch,
    "fault commit": lambda call: call.is_commit,
    "fault test": lambda call: call.name == "test",
    "fault alloc": lambda call: call.name == "CreateDumb",
}


def parse_place(text: str) -> Call | int:
    """Raises ValueError."""
    if not (text.isascii() and text.isdecimal()):
        return Call.parse(text)
    if len(text) > 9 or not int(text):
        raise ValueError("calls count from 1 to 999999999")
    return int(text)


def check_words(parse: Parser, first: str, second: str, at: str | None) -> None:
    """Raises ValueError."""
    for action in (second,) if first == START else (first, second):
        if action.split()[0] not in RACING_VERBS:
            raise ValueError(f"a race can only have the actions {', '.join(RACING_VERBS)}")
        parse(action)
    if at:
        parse_place(at)


def noticing(second: str, before: Status, after: Status) -> Callable[[Call], bool]:
    """Picks the calls that can tell whether an action has been done, given its effect."""
    for words, notices in NOTICING.items():
        if second.startswith(f"{words} "):
            return notices
    old, new = ({c.index: (c.status, c.monitor, c.link) for c in status.connectors}
                for status in (before, after))
    changed = [index for index in {*old, *new} if old.get(index) != new.get(index)]
    return lambda call: not changed or any(
        call.notices_hotplug(index, (index in old) != (index in new)) for index in changed)


def worth_holding(calls: list[Call], notices: Callable[[Call], bool]) -> list[Call]:
    """Mostly those that can notice the second action"""
    noticed = [i for i, call in enumerate(calls) if notices(call)]
    kept = set(noticed)
    for last, following in itertools.pairwise(noticed):
        call, next_call = calls[last], calls[following]
        # A change between asking for a size and fetching shows all that an earlier one would.
        if (following == last + 1 and call.label == next_call.label and call.asks_size
                and not next_call.asks_size):
            kept.remove(last)
        # Between a reading and a commit, a program often returns to its event loop. It then
        # hears of the change, although none of its calls could.
        elif call.name.startswith("Get") and not next_call.name.startswith("Get"):
            kept.add(last + 1)
    return [calls[i] for i in sorted(kept)]


def come_to_rest(context: ScenarioContext) -> None:
    """Between races. It does not wait twice if nothing has happened."""
    def has_let_go() -> bool:
        context.check_alive()
        return not any(state.device.status == "disconnected" and state.driver.clock
                       for state in context.monitor_states())

    if context.rested_at != context.guest.events.mark():
        # A program that lets a cable stop bouncing would otherwise never see the monitor go.
        context.guest.wait_until_idle(context.deadline / 4, PATIENT_SECONDS, unless=has_let_go)
        context.settle(context.deadline / 10)
        context.rested_at = context.guest.events.mark()


def start_switching(context: ScenarioContext, where: str) -> int | None:
    """Returns the VT. A program that manages its own lets go of it only after the hold."""
    if where == "away":
        context.own_vt = context.own_vt or context.guest.vt
    if wanted := mishaps.SPARE_VT if where == "away" else context.own_vt:
        context.guest.switch_vt(wanted, wait=False)
    return wanted


def finish_switching(context: ScenarioContext, wanted: int) -> None:
    """Asking again would send a second signal, which a program may take for the way back."""
    context.expect(lambda: None if context.guest.vt == wanted else Failure(
        "the client lets the VT be switched", f"tty{wanted} is not active"))
    # The program may not yet have heard of it.
    context.settle(context.deadline / 4)


class Racing:
    """One race"""

    def __init__(self, parse: Parser, context: ScenarioContext, first: str, second: str) -> None:
        self._parse, self._context, self._first, self._second = parse, context, first, second
        self._is_fault = second.startswith("fault ")
        status = context.state().status
        self._notices = noticing(second, status, status)
        # The run of the program that the race has started
        self._started: Process | None = None
        # The end of the events at the second action
        self._mark = 0
        self._had_work = False
        self._wanted_vt: int | None = None

    def _begin(self, action: str) -> None:
        context = self._context
        if action.startswith("vt "):
            self._wanted_vt = start_switching(context, action.split()[1])
        elif action == START:
            self._started = context.start_program()
            # Whether it may end is not known until the race is over.
            context.is_stopped = self._is_fault
        else:
            self._parse(action)(context)

    def _begin_second(self) -> None:
        context = self._context
        before, self._mark = context.card.status, context.guest.events.mark()
        self._begin(self._second)
        if context.has_card:
            self._notices = noticing(self._second, before, context.card.status)

    def _has_reacted(self) -> bool:
        """Lit monitors show that only if one was dark."""
        context = self._context
        context.check_alive()
        if self._started and self._started.returncode is not None:
            return True
        has_work = any(checks.bad_link(state) or checks.dark_monitor(state, context.excused)
                       for state in context.states())
        self._had_work |= has_work
        return self._had_work and not has_work

    def _race(self, at: str | None) -> Race:
        context, timeout = self._context, self._context.deadline
        program = None if self._first == START else context.program
        if self._first == START:
            lifetime.stop(context, "terminate")
            lifetime.await_free_cards(context)
            timeout *= starting.DEADLINES_TO_START
        come_to_rest(context)
        # A fault that came after the reaction would hit whatever the program does next.
        return race(context.guest, lambda: self._begin(self._first), self._begin_second,
                    parse_place(at) if at else None, program=program,
                    done=self._has_reacted, always=not self._is_fault, timeout=timeout)

    def run(self, at: str | None) -> None:
        context = self._context
        seen = self._race(at)
        context.last_race = Race(seen.call, worth_holding(seen.calls, self._notices))
        if at and not seen.call:
            context.not_exercised.append(f"the program did not make the call {at}")
        if self._started and self._is_fault and seen.call:
            starting.judge_failed_start(context, self._started, self._mark)
        elif self._started:
            context.is_stopped = False
        if self._wanted_vt:
            finish_switching(context, self._wanted_vt)


def perform(parse: Parser, context: ScenarioContext, first: str, second: str,
            at: str | None) -> None:
    Racing(parse, context, first, second).run(at)
