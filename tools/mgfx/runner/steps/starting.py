# SPDX-License-Identifier: GPL-2.0-only
"""Starts the program under test anew for a race, and judges a start that met a fault.

A program may give up, if it says so. It may also leave a monitor dark, until that is plugged in
again. It must not crash, nor stay without any picture.
"""

import signal

from ... import Process
from ...events import Output
from . import checks, mishaps
from .context import ScenarioContext
from .outcomes import Failure

# A compositor takes longer to start than to follow a change.
DEADLINES_TO_START = 3


def clear_the_way(context: ScenarioContext) -> None:
    """Ends the program, if it runs. Its way of ending is not judged here."""
    context.check_alive()
    program, context.program, context.spawned = context.program, None, []
    if program:
        context.guest.debugger.end(program, context.deadline)
        program.send_signal(signal.SIGKILL, group=True)
        program.wait()
    context.holds_within(lambda: not any(card.has_master for card in context.cards),
                         context.deadline)


def bad_way_to_give_up(returncode: int, has_spoken: bool) -> Failure | None:
    if checks.fatal_signal(returncode):
        return Failure("a start that fails ends without a crash", checks.ending(returncode))
    if not returncode and not has_spoken:
        return Failure("a start that fails says so", "it exited with status 0 and no message")
    return None


def _judge_exit(context: ScenarioContext, program: Process, mark: int) -> None:
    assert program.returncode is not None
    guest = context.guest
    guest.debugger.await_cores()
    # A sanitizer ends a program with an ordinary status. What an error path leaks is harmless.
    for report in guest.debugger.reports(program):
        if "leaked in" not in report.summary:
            raise Failure("a start that fails ends without a crash", report.text)
    if failure := bad_way_to_give_up(program.returncode, bool(guest.events.since(mark, Output))):
        raise failure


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
    """Makes it the program under test, unless it has given up as it may.

    Args:
        mark: the end of the events when the fault was injected.
    """
    try:
        _await_outcome(context, program)
        if program.returncode is not None:
            _judge_exit(context, program, mark)
            return
    except Failure:
        # The cause of the failure is looked for there.
        context.program = program
        raise
    context.program = program
    _replug_dark_monitors(context)
