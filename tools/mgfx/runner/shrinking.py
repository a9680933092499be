# SPDX-License-Identifier: GPL-2.0-only
"""Cuts a random walk that fails down to the steps that matter."""

import dataclasses
import time
from collections.abc import Callable
from typing import TypeVar

from .case import Case, play_case
from .folder import OutputFolder
from .results import Result
from .scenario import Block, scenario_text
from .schedule import Schedule

T = TypeVar("T")
SHRUNK = "shrunk.scenario"


def shrink(items: list[T], still_fails: Callable[[list[T]], bool]) -> list[T]:
    """Leaves out ever smaller runs, until no single item can go. The last one may go too."""
    if len(items) > 1 and still_fails(items[-1:]):
        items = items[-1:]
    size = max(len(items) // 2, 1)
    while True:
        at, length = 0, len(items)
        while at < len(items):
            fewer = items[:at] + items[at + size:]
            if still_fails(fewer):
                items = fewer
            else:
                at += size
        if size == 1 and len(items) == length:
            return items
        size = max(size // 2, 1)


def shrink_walk(case: Case, failed: Result, walk: list[Block], folder: OutputFolder,
                schedule: Schedule) -> Result:
    """The result is that of the shortest walk which fails in the same way."""
    best, tried, began = failed, {}, time.monotonic()

    def still_fails(blocks: list[Block]) -> bool:
        nonlocal best
        scenario = dataclasses.replace(case.scenario, blocks=blocks)
        text = scenario_text(scenario)
        # The program has started well, so a walk of no steps passes.
        if blocks and text not in tried:
            trial = dataclasses.replace(case, scenario=scenario,
                                        debugging=case.debugging.for_trial(failed.expected))
            result, _ = play_case(trial, folder, schedule)
            tried[text] = result.expected == failed.expected
            best = result if tried[text] else best
        return tried.get(text, False)

    shortest = dataclasses.replace(
        case.scenario, blocks=shrink(walk, still_fails),
        description="The fewest steps of a random walk that fail as it did")
    name = f"{case.directory}/{SHRUNK}"
    folder.write(name, scenario_text(shortest).encode())
    best.seconds = failed.seconds + time.monotonic() - began
    best.repeat = case.repeat_with(str(folder.path / name))
    best.step += f" (shrunk from {len(walk)} steps to {len(shortest.blocks)})"
    return best
