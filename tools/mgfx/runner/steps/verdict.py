# SPDX-License-Identifier: GPL-2.0-only
"""Applies the checks after the start and after each step, and waits until they hold."""

import itertools

from ... import Picture
from ...events import Request
from . import checks
from .context import ScenarioContext
from .outcomes import Failure

POINTER_PLACES = (("20%", "60%"), ("40%", "40%"), ("30%", "80%"), ("10%", "30%"))
# A program that is still resuming drops input, so the pointer moves again after this time.
POINTER_SECONDS = 0.2
# A program ignores the pointer if the guest stays idle through so many moves.
IGNORED_MOVES = 5


class Verdict:
    def __init__(self, context: ScenarioContext) -> None:
        self.context = context
        # Unless the user has configured a mode of their own
        self._uses_listed_modes = False
        self._places = itertools.cycle(POINTER_PLACES)
        self._refusals_mark = 0

    def _wrong_picture(self) -> Failure | None:
        for state in self.context.states():
            if failure := (checks.bad_link(state)
                           or checks.dark_monitor(state, self.context.excused)
                           or (checks.unlisted_mode(state) if self._uses_listed_modes else None)):
                return failure
        return None

    def _pictures(self) -> list[Picture]:
        return [self.context.handle(state).screenshot() for state in self.context.monitor_states()
                if state.shows_program]

    def _pointer_moves(self, seconds: float, idle_moves: int | None = None) -> bool:
        """With a number of idle moves, it gives up early on a program that does not react."""
        guest, before = self.context.guest, self._pictures()
        end, ignored = guest.events.now() + seconds, 0
        while before and guest.events.now() < end and ignored != idle_moves:
            guest.pointer(*next(self._places))
            if self.context.holds_within(lambda: self._pictures() != before, POINTER_SECONDS):
                return True
            if idle_moves:
                ignored = ignored + 1 if guest.wait_until_idle(0.05, quiet=0.05) else 0
        return not before

    def _check_refusals(self) -> None:
        events = self.context.guest.events

        def ongoing() -> dict[str, int]:
            return checks.ongoing_refusals(events.since(self._refusals_mark, Request), events.now())

        has_ended = self.context.holds_within(lambda: not ongoing(), self.context.deadline)
        if not has_ended and (failure := checks.endless_refusal(ongoing())):
            raise failure
        self._refusals_mark = events.mark()

    def check_start(self) -> None:
        context = self.context

        def has_no_master() -> Failure | None:
            if any(card.has_master for card in context.cards):
                return None
            return Failure("the client opens the card", "it has no DRM master")

        # A compositor takes longer to start than to follow a change.
        context.expect(lambda: self._wrong_picture() or has_no_master(), 3 * context.deadline)
        context.settle(context.deadline / 2)
        shown = [state for state in context.monitor_states() if state.shows_program]
        self._uses_listed_modes = all(state.driver.mode_listed for state in shown)
        with context.borrowing_pointer():
            # Twice, so that a clock's tick does not pass for the pointer
            context.follows_pointer = bool(shown) and all(
                self._pointer_moves(context.deadline / 4, IGNORED_MOVES) for _ in range(2))
        self._check_refusals()

    def check_step(self) -> None:
        context = self.context
        context.expect(self._wrong_picture)
        with context.borrowing_pointer():
            if context.follows_pointer and not self._pointer_moves(context.deadline):
                raise Failure("a moved pointer changes the picture", "the picture stands still")
        self._check_refusals()
        # The program may have seen the step only now, and then have dropped a picture.
        context.expect(self._wrong_picture)

    def check_end(self, was_judged: bool) -> None:
        """The program must survive its reaction to the last step.

        After a step that was not judged, nothing has shown that it has reacted at all.
        """
        context = self.context
        if not was_judged:
            context.give_time(bool)
        context.settle(context.deadline / 10)
