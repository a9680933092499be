# SPDX-License-Identifier: GPL-2.0-only
"""The action "race": a second action comes just before one call of the program's reaction."""

from collections.abc import Callable

from ... import Call, Race, Status, race
from . import checks, mishaps
from .context import ScenarioContext

PATTERN = r"race (.+?) with (.+?)(?: at (\S+))?"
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
    for action in (first, second):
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


def start_switching(context: ScenarioContext, where: str) -> None:
    """A program that manages its own VT lets go of it only after the hold."""
    if where == "away":
        context.own_vt = context.own_vt or context.guest.vt
    if wanted := mishaps.SPARE_VT if where == "away" else context.own_vt:
        context.guest.switch_vt(wanted, wait=False)


def perform(parse: Parser, context: ScenarioContext, first: str, second: str,
            at: str | None) -> None:
    notices: Callable[[Call], bool] = bool

    def begin(action: str) -> None:
        if action.startswith("vt "):
            start_switching(context, action.split()[1])
        else:
            parse(action)(context)

    def begin_second() -> None:
        nonlocal notices
        before = context.card.status
        begin(second)
        notices = noticing(second, before, context.card.status if context.has_card else before)

    def has_reacted() -> bool:
        context.check_alive()
        return not any(checks.bad_link(state) or checks.dark_monitor(state, context.excused)
                       for state in context.states())

    # A fault that came after the reaction would hit whatever the program does next.
    is_fault = second.startswith("fault ")
    if is_fault:
        notices = noticing(second, context.card.status, context.card.status)
    context.settle(context.deadline / 10)
    seen = race(context.guest, lambda: begin(first), begin_second, parse_place(at) if at else None,
                program=context.program, done=has_reacted, always=not is_fault,
                timeout=context.deadline)
    context.last_race = Race(seen.call, list(filter(notices, seen.calls)))
    if at and not seen.call:
        context.not_exercised.append(f"the program did not make the call {at}")
    for action in [action for action in (first, second) if action.startswith("vt ")][-1:]:
        parse(action)(context)
    context.settle(context.deadline / 10)
