# SPDX-License-Identifier: GPL-2.0-only
"""Reads scenario files. Documentation/scenarios.rst has their grammar."""

import random
import re
from dataclasses import dataclass, field
from pathlib import Path

from ..machine.host import read_bounded
from ..machine.paths import SCENARIOS
from .needs import parse_needs
from .steps.actions import parse_action
from .steps.outcomes import CannotTest

SUFFIX = ".scenario"
MAX_FILE_MIB = 16
MAX_COUNT = 1_000_000
# The actions that need only the device
DONE_IN_SLEEP = ("plug", "unplug", "storm", "resize", "set", "link", "create")
ONLY_ALIVE = re.compile(r"\s+->\s*alive$")
# Double quotes keep semicolons and spaces.
QUOTED = r'"(?:[^"\\]|\\.)*"'
# A shell command takes the rest of the line, with any semicolons.
ACTION = re.compile(rf"\s*(?:(run|spawn)\s+(.*)|((?:{QUOTED}|[^;])*);?)")
WORD = re.compile(rf"(?:{QUOTED}|\S)+")


@dataclass
class Step:
    text: str
    actions: list[str]
    # The program need not have a picture after it.
    only_alive: bool


@dataclass
class Block:
    steps: list[Step]
    rounds: int = 1
    # It was drawn by lot, as a step of a random walk.
    is_drawn: bool = field(default=False, compare=False)
    # Its place among the sweeps, from 1, if it is one. "rounds" is then the most races.
    sweep_number: int = 0


@dataclass
class Scenario:
    name: str
    path: Path
    description: str = ""
    before: list[str] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    # It has a random walk, and so can do without the steps that a machine cannot do.
    is_random: bool = False
    # The hardware that it asks for, and whether it is skipped without that
    needs: dict[str, bool] = field(default_factory=dict)

    def actions(self) -> set[str]:
        return {*self.before, *(action for block in self.blocks for step in block.steps
                                for action in step.actions)}


def split_actions(text: str) -> list[str]:
    actions = [f"{verb} {command}" if verb else " ".join(WORD.findall(words))
               for verb, command, words in ACTION.findall(text) if verb or words.strip()]
    for action in actions:
        parse_action(action)
    if not actions:
        raise ValueError("a step needs an action")
    check_sleep(actions)
    return actions


def check_sleep(actions: list[str]) -> None:
    """Raises ValueError if the machine would be asked for something in its sleep."""
    is_asleep = False
    for verb in (action.split()[0] for action in actions):
        if is_asleep and verb not in (*DONE_IN_SLEEP, "wake"):
            raise ValueError(f"between sleep and wake there can only be {', '.join(DONE_IN_SLEEP)}")
        if verb == "wake" and not is_asleep:
            raise ValueError("wake needs a sleep before it, in the same step")
        is_asleep = verb == "sleep" or (is_asleep and verb != "wake")
    if is_asleep:
        raise ValueError("sleep needs a wake after it, in the same step")


def is_race(action: str) -> bool:
    return action.startswith("race ")


def parse_step(text: str) -> Step:
    actions, only_alive = ONLY_ALIVE.subn("", text)
    return Step(text, split_actions(actions), bool(only_alive))


def _take_line(scenario: Scenario, line: str, opened: list[tuple[str, int, list[Step]]],
               seed: int) -> None:
    word, *rest = line.split(maxsplit=1)
    if word in ("repeat", "random", "sweep"):
        count = "".join(rest)
        if not re.fullmatch(r"[0-9]{1,7}", count) or not 1 <= int(count) <= MAX_COUNT:
            raise ValueError(f"{word} needs a count from 1 to {MAX_COUNT}")
        if opened:
            raise ValueError(f"{word} cannot be inside {opened[0][0]}")
        opened.append((word, int(count), []))
    elif line == "end":
        if not opened or not opened[0][2]:
            raise ValueError("end needs a repeat, a random or a sweep, and steps, before it")
        kind, number, steps = opened.pop()
        if kind == "repeat":
            scenario.blocks.append(Block(steps, number))
        elif kind == "sweep":
            if sum(is_race(action) for step in steps for action in step.actions) != 1:
                raise ValueError("a sweep needs exactly one race")
            earlier = sum(bool(block.sweep_number) for block in scenario.blocks)
            scenario.blocks.append(Block(steps, number, sweep_number=earlier + 1))
        elif len(scenario.blocks) + number > 2 * MAX_COUNT:
            raise ValueError("the random walks have too many steps")
        else:
            scenario.is_random = True
            drawn = random.Random(seed).choices(steps, k=number)
            scenario.blocks += [Block([step], is_drawn=True) for step in drawn]
    elif word in ("needs", "wants"):
        for name in parse_needs("".join(rest)):
            scenario.needs[name] = word == "needs" or scenario.needs.get(name, False)
    elif word == "before":
        actions = split_actions("".join(rest))
        if "sleep" in actions:
            raise ValueError("sleep cannot come before the program starts")
        scenario.before += actions
    elif opened:
        opened[0][2].append(parse_step(line))
    else:
        scenario.blocks.append(Block([parse_step(line)]))


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SCENARIOS.glob(f"*{SUFFIX}"))


def read_text(path: Path) -> str:
    """Also as Windows' editors save it. Raises OSError or ValueError."""
    data = read_bounded(path, MAX_FILE_MIB)
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def load_scenario(name: str, seed: int) -> Scenario:
    """A shipped one's name, or a file's"""
    path = SCENARIOS / f"{name}{SUFFIX}" if name in shipped_names() else Path(name)
    try:
        lines = read_text(path).splitlines()
    except (OSError, ValueError) as error:
        raise CannotTest(f"{name} is neither a scenario of --list nor a file that can be read: "
                         f"{error}") from None
    scenario = Scenario(path.stem, path)
    opened: list[tuple[str, int, list[Step]]] = []
    for number, line in enumerate(map(str.strip, lines), 1):
        try:
            if "\0" in line:
                raise ValueError("it is not text")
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
    lines = [f"# {scenario.description}"]
    lines += [f"{'needs' if is_needed else 'wants'} {name}"
              for name, is_needed in scenario.needs.items()]
    lines += [f"before {action}" for action in scenario.before]
    for block in scenario.blocks:
        steps = [step.text for step in block.steps]
        head = f"{'sweep' if block.sweep_number else 'repeat'} {block.rounds}"
        lines += steps if head == "repeat 1" else [head, *steps, "end"]
    return "\n".join(lines) + "\n"
