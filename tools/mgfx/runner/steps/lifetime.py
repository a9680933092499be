# SPDX-License-Identifier: GPL-2.0-only
"""The actions that end the program under test, and start it again."""

import signal

from ...events import Request
from . import desktop
from .context import ScenarioContext
from .mishaps import UNCHANGED
from .outcomes import CannotTest, Failure

# Those with which a program may put its first picture on screen
SHOWING_CALLS = ("commit", "SetCrtc", "SetPlane", "PageFlip")


def stop(context: ScenarioContext, how: str) -> bool:
    program = context.program
    if not program or context.is_stopped:
        return UNCHANGED
    context.check_alive()
    # Its clients are free to fail once it has gone.
    context.is_stopped, context.spawned, context.pattern = True, [], None
    if how == "terminate":
        for finding in context.guest.debugger.end(program, context.deadline):
            context.report(finding)
    else:
        program.send_signal(signal.SIGKILL, group=True)
        program.wait(4 * context.deadline)
    desktop.end_lease(context, "kill")
    context.is_powered, context.turned_off = True, set()
    return not UNCHANGED


def await_free_cards(context: ScenarioContext) -> None:
    """After stop(), and before the program is started again"""
    # It may have hung at its exit.
    if context.program:
        context.program.send_signal(signal.SIGKILL, group=True)
    if not context.holds_within(lambda: not any(card.has_master for card in context.cards),
                                context.deadline):
        raise CannotTest("a process that has outlived the program is still DRM master")


def start(context: ScenarioContext) -> bool:
    def has_no_picture() -> Failure | None:
        if not any(state.wants_picture for state in context.monitor_states()) or any(
                request.call in SHOWING_CALLS and not request.result
                for request in guest.events.since(mark, Request)):
            return None
        return Failure("the program starts again", "it has put nothing on screen")

    guest = context.guest
    if not context.program or not context.is_stopped:
        return UNCHANGED
    await_free_cards(context)
    mark = guest.events.mark()
    context.start_program()
    context.expect(has_no_picture, 3 * context.deadline)
    context.settle(context.deadline / 2)
    return not UNCHANGED
