# SPDX-License-Identifier: GPL-2.0-only
"""Runs one case: a scenario on a profile, in a guest of its own."""

import contextlib
import dataclasses
import functools
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from mgfx_vm.machine import LaunchError, Machine
from mgfx_vm.qmp import QmpError

from . import actions
from .bench import Bench, describe
from .results import ERROR, FAILED, SKIPPED, CannotTest, Failure, Result, Skip, StepRecord
from .scenario import Block, Scenario, Step, scenario_text
from .verdict import Judge

T = TypeVar("T")


@dataclass
class Case:
    profile: str
    scenario: Scenario
    machine: Machine
    directory: Path
    deadline: float
    # The user's own commands, for after each step
    checks: list[str]
    key: str
    # Makes the command that repeats the case, from the scenario's name or file.
    repeat_with: Callable[[str], str]
    scenario_word: str


class Run:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.result = Result(case.profile, case.scenario.name, case.repeat_with(case.scenario_word),
                             case.key)
        # Those that the machine could do, up to the one that failed
        self.blocks_done: list[Block] = []

    def record(self, bench: Bench, text: str, work: Callable[[], None]) -> None:
        began, self.result.step = time.monotonic(), text
        try:
            work()
        finally:
            with contextlib.suppress(QmpError, OSError):
                seconds = time.monotonic() - began
                self.result.steps.append(StepRecord(text, seconds, bench.screens()))

    def judge_step(self, stage: actions.Stage, step: Step) -> None:
        before = stage.bench.lit_monitors()
        for action in step.actions:
            actions.parse_action(action)(stage)
        stage.await_driver()
        if step.only_alive or not stage.bench.has_card:
            stage.judge.check_alive()
            return
        stage.judge.check_all()
        # A desktop goes on drawing on a new screen. Whether the next step cut that short would
        # depend on the host's speed, so such races are left to "storm".
        if stage.bench.lit_monitors() - before:
            stage.bench.settle(stage.bench.deadline / 2)
        for command in self.case.checks:
            actions.run(stage, command)

    def play_block(self, stage: actions.Stage, block: Block) -> None:
        counts = []
        for number in range(1, block.rounds + 1):
            for step in block.steps:
                text = f"{step.text} (round {number})" if block.rounds > 1 else step.text
                self.record(stage.bench, text, functools.partial(self.judge_step, stage, step))
            counts.append(stage.bench.look().counts)
        stage.judge.check_growth(counts)

    def start_client(self, stage: actions.Stage) -> None:
        stage.bench.shell("touch /run/start")
        stage.judge.check_start()
        for command in self.case.checks:
            actions.run(stage, command)

    def play(self, bench: Bench) -> None:
        scenario = self.case.scenario
        stage = actions.Stage(bench, Judge(bench), scenario.path.parent)
        for action in scenario.before:
            actions.parse_action(action)(stage)
        stage.await_driver()
        self.record(bench, "start", lambda: self.start_client(stage))
        for block in scenario.blocks:
            self.blocks_done.append(block)
            try:
                self.play_block(stage, block)
            except Skip:
                if not scenario.is_random:
                    raise
                self.blocks_done.pop()
                self.result.steps.pop()

    def play_and_collect(self, bench: Bench) -> None:
        try:
            self.play(bench)
        except (QmpError, OSError):
            # QEMU ends when the kernel panics.
            if bench.wait(lambda: bench.crash, 2):
                Judge(bench).check_alive()
            raise
        finally:
            self.result.refusals = dict(bench.refusals.most_common(20))
            self.result.commits = [describe(request) for request in bench.commits]
            self.result.output = bench.output.decode(errors="replace")

    def run(self) -> Result:
        case, result, began = self.case, self.result, time.monotonic()
        machine = dataclasses.replace(case.machine, kernel_log=case.directory / "kernel.log")
        try:
            with Bench(machine, case.directory, case.deadline) as bench:
                self.play_and_collect(bench)
        except Failure as failure:
            result.verdict, result.expected, result.seen = FAILED, failure.expected, failure.seen
        except Skip as skip:
            result.verdict, result.seen = SKIPPED, str(skip)
        except (CannotTest, LaunchError, QmpError, OSError) as error:
            result.verdict = ERROR
            result.seen = f"{result.step}: {error}" if result.step else str(error)
        result.seconds = time.monotonic() - began
        return result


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


def shrink_walk(case: Case, failed: Run) -> Result:
    """The result is that of the shortest walk which fails in the same way."""
    best, tried = failed.result, {}

    def still_fails(blocks: list[Block]) -> bool:
        nonlocal best
        scenario = dataclasses.replace(case.scenario, blocks=blocks)
        text = scenario_text(scenario)
        # The client has started well, so a walk of no steps passes.
        if blocks and text not in tried:
            result = Run(dataclasses.replace(case, scenario=scenario)).run()
            tried[text] = result.expected == failed.result.expected
            best = result if tried[text] else best
        return tried.get(text, False)

    shortest = dataclasses.replace(
        case.scenario, blocks=shrink(failed.blocks_done, still_fails),
        description="The fewest steps of a random walk that fail as it did")
    path = case.directory / "shrunk.scenario"
    path.write_text(scenario_text(shortest))
    best.repeat = case.repeat_with(str(path))
    best.step += f" (shrunk from {len(failed.blocks_done)} steps to {len(shortest.blocks)})"
    return best


def run_case(case: Case) -> Result:
    shutil.rmtree(case.directory, ignore_errors=True)
    case.directory.mkdir(parents=True)
    began, run = time.monotonic(), Run(case)
    result = run.run()
    if result.verdict == FAILED and case.scenario.is_random and run.blocks_done:
        result = shrink_walk(case, run)
        result.seconds = time.monotonic() - began
    result.save(case.directory)
    return result
