# SPDX-License-Identifier: GPL-2.0-only
"""Judges a start of the program under test that has met a fault.

A program may give up, if it says so. It may also leave a monitor dark, until that is plugged in
again. It must not crash, nor stay without any picture.
"""

from ... import Process
from ...events import Output
from . import checks, mishaps
from .context import ScenarioContext
from .outcomes import Failure

# A compositor takes longer to start than to follow a change.
DEADLINES_TO_START = 3


def bad_way_to_give_up(returncode: int, has_spoken: bool) -> Failure | None:
    if checks.fatal_signal(returncode):
        return Failure("a start that fails ends without a crash", checks.ending(returncode))
    if not returncode and not has_spoken:
        return Failure("a start that fails says so", "it exited with status 0 and no message")
    return None


def _await_outcome(context: ScenarioContext, program: Process) -> None:
    def has_ended() -> bool:
        return program.returncode is not None

    def is_undecided() -> Failure | None:
        if has_ended() or (any(card.has_master for card in context.cards) and any(
                state.shows_program for state in context.monitor_states())):
            return None
        return Failure("after a failure at its start, the program shows a picture or exits",
                       "it does neither")

    # A program that is giving up may have lit one monitor already.
    context.guest.wait_until_idle(context.deadline / 2, unless=has_ended)
    context.expect(is_undecided, DEADLINES_TO_START * context.deadline)
    context.guest.wait_until_idle(context.deadline / 2, unless=has_ended)


def _replug_dark_monitors(context: ScenarioContext) -> None:
    dark = [state for state in context.monitor_states()
            if state.wants_picture and not state.shows_program and not state.is_built_in]
    for state in dark:
        context.handle(state).unplug()
        mishaps.await_dark(context)
        context.settle(context.deadline / 10)
        context.handle(state).plug()
        context.await_driver()


def judge_failed_start(context: ScenarioContext, program: Process, mark: int) -> None:
    """The program counts as stopped until now, and stays so if it has given up as it may.

    Args:
        mark: the end of the events when the fault was injected.
    """
    _await_outcome(context, program)
    if program.returncode is None:
        context.is_stopped = False
        _replug_dark_monitors(context)
    elif failure := bad_way_to_give_up(program.returncode,
                                       bool(context.guest.events.since(mark, Output))):
        raise failure
