# SPDX-License-Identifier: GPL-2.0-only
"""Plays the sweeps of a scenario, and cuts a scenario down to one race of one sweep."""

import dataclasses
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from .. import Call
from ..races.sweep import SweepPlan
from .results import Result
from .scenario import Block, Scenario, Step, is_race, load_scenario
from .steps import racing
from .steps.context import ScenarioContext
from .steps.outcomes import CannotTest, Failure, Skip

# As in "races@2:GetConnector:connector1:3": the scenario, the sweep, and the call
SELECTION = re.compile(r"(.+)@([0-9]{1,7})(?::([\w:]+))?", re.ASCII | re.DOTALL)
# How often a sweep that is cut down to one call holds the program there
TRIES = 3


def split_selection(word: str) -> tuple[str, int | None, str | None]:
    """A word of --scenario, as the scenario's name or file, the sweep's number and the call"""
    found = SELECTION.fullmatch(word)
    if not found or Path(word).exists():
        return word, None, None
    return found[1], int(found[2]), found[3]


def race_words(block: Block) -> tuple[str, str, str | None]:
    """The two actions of a sweep's race, and any call that it names"""
    (action,) = (action for step in block.steps for action in step.actions if is_race(action))
    found = re.fullmatch(racing.PATTERN, action)
    assert found
    return found[1], found[2], found[3]


def steps_at(block: Block, at: object) -> list[Step]:
    """The sweep's steps, with its race at that call, or at none"""
    first, second, _ = race_words(block)
    action = f"race {first} with {second}" + f" at {at}" * bool(at)
    steps = []
    for step in block.steps:
        actions = [action if is_race(old) else old for old in step.actions]
        text = "; ".join(actions) + " -> alive" * step.only_alive
        steps.append(dataclasses.replace(step, text=text, actions=actions)
                     if action in actions else step)
    return steps


def load_selection(word: str, seed: int, max_races: int | None = None) -> Scenario:
    """As load_scenario(). With a sweep's number, it has that sweep and the steps before it."""
    name, number, at = split_selection(word)
    scenario = load_scenario(name, seed)
    scenario.blocks = [dataclasses.replace(block, rounds=max_races)
                       if block.sweep_number and max_races else block for block in scenario.blocks]
    if number is None:
        return scenario
    places = [i for i, block in enumerate(scenario.blocks) if block.sweep_number == number > 0]
    if not places:
        raise CannotTest(f"{name} has no sweep {number}")
    sweep = scenario.blocks[places[0]]
    if at:
        try:
            racing.parse_place(at)
        except ValueError as error:
            raise CannotTest(f"{word}: {error}") from None
        sweep = dataclasses.replace(sweep, steps=steps_at(sweep, at), rounds=TRIES)
    before = [block for block in scenario.blocks[:places[0]] if not block.sweep_number]
    return dataclasses.replace(scenario, blocks=[*before, sweep])


class Sweeps:
    """Those of one boot"""

    def __init__(self, context: ScenarioContext, result: Result,
                 play_step: Callable[[Step, str], object],
                 repeat_with: Callable[[str], str], scenario_word: str) -> None:
        self._context, self._result, self._play_step = context, result, play_step
        self._repeat_with, self._name = repeat_with, split_selection(scenario_word)[0]
        self._summaries: list[str] = []
        self._skips: list[Skip] = []

    def _play_round(self, block: Block, at: Call | str | None) -> None:
        context, result = self._context, self._result
        context.last_race = None
        try:
            for step in steps_at(block, at):
                has_race = any(map(is_race, step.actions))
                has_raced = context.last_race is not None
                self._play_step(step, step.text + f" (after the race at {at})" * (
                    has_raced and at is not None))
                # That a call did not come is for the sweep to judge.
                if has_race:
                    result.steps[-1].not_exercised.clear()
            # A crash must be blamed on this race, and not on the next.
            racing.come_to_rest(context)
        except Failure:
            was_missed = at and context.last_race and not context.last_race.call
            result.step += " (that call did not come)" * bool(was_missed)
            result.repeat = self._repeat_with(
                f"{self._name}@{block.sweep_number}" + f":{at}" * bool(at))
            raise

    def play(self, block: Block) -> None:
        """One that the machine cannot do is left out."""
        first, second, fixed = race_words(block)
        plan, steps_before = SweepPlan(block.rounds), len(self._result.steps)
        places: Iterable[Call | str | None] = plan
        if fixed:
            places = [None, *[fixed] * block.rounds]
        title = f"sweep {block.sweep_number}"
        for at in places:
            try:
                self._play_round(block, at)
            except Skip as skip:
                if at:
                    raise
                del self._result.steps[steps_before:]
                self._skips.append(skip)
                self._summaries.append(f"{title} is left out, since {skip}")
                return
            assert self._context.last_race
            plan.take(self._context.last_race)

        beyond = 0 if fixed else len(plan.left_out)
        self._summaries.append(f"{title}: {len(plan.held)} race{'s' * (len(plan.held) != 1)}"
                               + f" (the limit left out {beyond})" * bool(beyond))
        if not plan.held:
            self._result.steps[-1].not_exercised.append(
                f"the program did not make the call {fixed}" if fixed else
                f"after '{first}' the program made no call that can notice '{second}'")

    def finish(self) -> None:
        """Says in the result how far the sweeps went."""
        if self._skips and len(self._skips) == len(self._summaries):
            raise self._skips[0]
        self._result.seen = "; ".join(self._summaries)
