# SPDX-License-Identifier: GPL-2.0-only
"""Applies the checks after the start and after each step, and waits until they hold."""

from ...events import Request
from . import checks
from .context import ScenarioContext
from .liveness import Liveness
from .outcomes import Failure


class Verdict:
    def __init__(self, context: ScenarioContext) -> None:
        self.context = context
        # Unless the user has configured a mode of their own
        self._uses_listed_modes = False
        self._liveness = Liveness(context)
        self._refusals_mark = 0

    def _wrong_picture(self) -> Failure | None:
        for state in self.context.states() if self.context.should_show else []:
            if failure := (checks.bad_link(state)
                           or checks.dark_backlight(state, self.context.excused)
                           or checks.dark_monitor(state, self.context.excused)
                           or (checks.unlisted_mode(state) if self._uses_listed_modes else None)):
                return failure
        return None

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
            # A program may drop master once it shows its buffer.
            if (any(card.has_master for card in context.cards)
                    or any(state.shows_program for state in context.monitor_states())):
                return None
            return Failure("the client opens the card", "it has no DRM master")

        # A compositor takes longer to start than to follow a change.
        context.expect(lambda: self._wrong_picture() or has_no_master(), 3 * context.deadline)
        context.settle(context.deadline / 2)
        shown = [state for state in context.monitor_states() if state.shows_program]
        self._uses_listed_modes = all(state.driver.mode_listed for state in shown)
        context.follows_pointer = self._liveness.learn()
        self._check_refusals()

    def check_step(self) -> None:
        context = self.context
        context.expect(self._wrong_picture)
        if context.follows_pointer and context.should_show:
            self._liveness.check()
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
