# SPDX-License-Identifier: GPL-2.0-only
"""Reads scenario files. Documentation/scenarios.rst has their grammar."""

import random
import re
from dataclasses import dataclass, field
from pathlib import Path

from mgfx_vm.machine import TOP

from .actions import parse_action
from .results import CannotTest

SHIPPED = TOP / "scenarios"
SUFFIX = ".scenario"
ONLY_ALIVE = " -> alive"


@dataclass
class Step:
    text: str
    actions: list[str]
    # The client need not have a picture after it.
    only_alive: bool


@dataclass
class Block:
    steps: list[Step]
    rounds: int = 1


@dataclass
class Scenario:
    name: str
    path: Path
    description: str = ""
    before: list[str] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    # Its steps were drawn by lot, so it can do without those that a machine cannot do.
    is_random: bool = False


def split_actions(text: str) -> list[str]:
    """A "run" takes the rest of the line, with any semicolons."""
    head, *command = re.split(r"(?:^|;)\s*(?=run\s)", text, maxsplit=1)
    actions = [" ".join(part.split()) for part in head.split(";") if part.strip()]
    actions += [re.sub(r"^run\s+", "run ", rest) for rest in command]
    for action in actions:
        parse_action(action)
    if not actions:
        raise ValueError("a step needs an action")
    return actions


def parse_step(text: str) -> Step:
    return Step(text, split_actions(text.removesuffix(ONLY_ALIVE)), text.endswith(ONLY_ALIVE))


def _take_line(scenario: Scenario, line: str, opened: list[tuple[str, int, list[Step]]],
               seed: int) -> None:
    if found := re.fullmatch(r"(repeat|random)\s+([1-9]\d{0,3})", line):
        if opened:
            raise ValueError(f"{found[1]} cannot be inside {opened[0][0]}")
        opened.append((found[1], int(found[2]), []))
    elif line == "end":
        if not opened or not opened[0][2]:
            raise ValueError("end needs a repeat or a random, and steps, before it")
        kind, count, steps = opened.pop()
        if kind == "repeat":
            scenario.blocks.append(Block(steps, count))
        else:
            scenario.is_random = True
            drawn = random.Random(seed).choices(steps, k=count)
            scenario.blocks += [Block([step]) for step in drawn]
    elif found := re.fullmatch(r"before\s+(.*)", line):
        scenario.before += split_actions(found[1])
    elif opened:
        opened[0][2].append(parse_step(line))
    else:
        scenario.blocks.append(Block([parse_step(line)]))


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob(f"*{SUFFIX}"))


def load_scenario(name: str, seed: int) -> Scenario:
    """A shipped one's name, or a file's"""
    path = SHIPPED / f"{name}{SUFFIX}" if name in shipped_names() else Path(name)
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, ValueError) as error:
        raise CannotTest(f"{name} is neither a scenario of --list nor a file that can be read: "
                         f"{error}") from None
    scenario = Scenario(path.stem, path)
    opened: list[tuple[str, int, list[Step]]] = []
    for number, line in enumerate(map(str.strip, lines), 1):
        try:
            if line.startswith("#") and "SPDX-" not in line:
                scenario.description = scenario.description or line.lstrip("# ")
            elif line and not line.startswith("#"):
                _take_line(scenario, line, opened, seed)
        except ValueError as error:
            raise CannotTest(f"{path}:{number}: {error}") from None
    if opened:
        raise CannotTest(f"{path}: {opened[0][0]} has no end")
    return scenario


def scenario_text(scenario: Scenario) -> str:
    lines = [f"# {scenario.description}", *(f"before {action}" for action in scenario.before)]
    for block in scenario.blocks:
        steps = [step.text for step in block.steps]
        lines += steps if block.rounds == 1 else [f"repeat {block.rounds}", *steps, "end"]
    return "\n".join(lines) + "\n"
