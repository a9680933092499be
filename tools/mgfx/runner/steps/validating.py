# SPDX-License-Identifier: GPL-2.0-only
"""The validator's part in a case: when it looks, and which of its findings fail the case."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

from ... import Finding, Refused, check_orientation
from ...validator import usage
from ...validator.findings import is_allowed
from .context import ScenarioContext
from .mishaps import UNCHANGED
from .outcomes import Failure

# By card, after each round of a block
Rounds = list[dict[int, usage.Counts]]


@dataclass(frozen=True)
class Policy:
    """The options --strict and --allow"""

    strict: bool = False
    allowed: Sequence[str] = ()

    def fails(self, finding: Finding) -> bool:
        return finding.fails(self.strict, self.allowed)

    def describe(self, finding: Finding) -> str:
        return f"{finding}{' [allowed]' * is_allowed(finding.id, self.allowed)}"


def all_findings(context: ScenarioContext) -> list[Finding]:
    context.guest.validation.catch_up()
    return sorted([*context.guest.validation.findings, *context.findings],
                  key=lambda finding: finding.time)


def raise_for_findings(context: ScenarioContext, policy: Policy) -> None:
    for finding in all_findings(context):
        if policy.fails(finding):
            raise Failure(f"the validator finds no {finding.severity}", str(finding))


def validate(context: ScenarioContext, policy: Policy) -> None:
    """For after a step, once the program has had its time to react"""
    raise_for_findings(context, policy)
    context.guest.validation.settle(policy.allowed, unless=context.check_alive)


def orientation(context: ScenarioContext) -> bool:
    with context.borrowing_pointer():
        try:
            check_orientation(context.guest)
        except Refused as error:
            context.not_exercised.append(str(error))
    return UNCHANGED


def check_turned_panels(context: ScenarioContext) -> None:
    """At the start of a case"""
    shown = [state.device for state in context.monitor_states() if state.shows_program]
    if context.follows_pointer and any(m.orientation not in (None, "normal") for m in shown):
        with contextlib.suppress(Refused):
            check_orientation(context.guest)


def for_each_card(rounds: Rounds) -> dict[int, list[usage.Counts]]:
    return {card: [counts[card] for counts in rounds] for card in rounds[-1]
            if all(card in counts for counts in rounds)}


def count_round(context: ScenarioContext, rounds: Rounds) -> None:
    """What is freed late gets its time."""
    rounds.append(context.guest.validation.counts())
    if len(rounds) > 1 and any(map(usage.grown, for_each_card(rounds[-2:]).values())):
        context.settle(context.deadline / 10)
        rounds[-1] = context.guest.validation.counts()


def may_leak(rounds: Rounds) -> bool:
    """Whether it takes another round to tell"""
    return bool(rounds) and any(map(usage.needs_another_round, for_each_card(rounds).values()))


def check_rounds(context: ScenarioContext, rounds: Rounds) -> None:
    def leaks() -> list[Finding]:
        latest = [*rounds[:-1], context.guest.validation.counts()]
        return [finding for card, counts in for_each_card(latest).items()
                for finding in usage.leaks_in_rounds(counts, card, context.guest.events.now())]

    if not context.holds_within(lambda: not leaks(), context.deadline / 4):
        for finding in leaks():
            context.report(finding)
