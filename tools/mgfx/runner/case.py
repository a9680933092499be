# SPDX-License-Identifier: GPL-2.0-only
"""Runs one case: a scenario on a profile, in a guest of its own."""

import contextlib
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from .. import CannotStart, Error, Finding, Guest, GuestStopped, Timeout
from ..events import Request
from ..machine.options import Machine
from . import needs
from .cause.aftermath import Aftermath, Debugging
from .folder import OutputFolder
from .inputs import ProgramFiles
from .results import (
    ERROR,
    FAILED,
    NOT_EXERCISED,
    SKIPPED,
    FindingRecord,
    Result,
    StepRecord,
    case_directory,
)
from .scenario import Block, Scenario, Step
from .schedule import Interrupted, Schedule
from .steps import checks, faults, interaction, validating
from .steps.actions import parse_action
from .steps.context import ScenarioContext
from .steps.outcomes import CannotTest, Failure, Skip
from .steps.verdict import Verdict
from .sweeping import Sweeps
from .timeline.recorder import Recorder

KERNEL_LOG = "kernel.log"
KEPT_REFUSALS = 20


@dataclass
class Case:
    profile: str
    scenario: Scenario
    machine: Machine
    command: list[str]
    deadline: float
    # The user's own commands, for after each step
    checks: list[str]
    key: str
    # Makes the command that repeats the case, from the scenario's name or file.
    repeat_with: Callable[[str], str]
    scenario_word: str
    # Its place among the cases of this run
    number: int = 0
    debugging: Debugging = Debugging()
    policy: validating.Policy = field(default_factory=validating.Policy)

    @property
    def directory(self) -> str:
        return case_directory(self.profile, self.scenario.name)

    def new_result(self) -> Result:
        return Result(self.profile, self.scenario.name, self.repeat_with(self.scenario_word),
                      self.key)


class Play:
    """One boot of a case"""

    def __init__(self, case: Case, folder: OutputFolder, guest: Guest, result: Result) -> None:
        self.case, self.folder, self.result = case, folder, result
        self.context = ScenarioContext(guest, case.deadline, case.scenario.path.parent)
        self.context.command = case.command
        self.verdict = Verdict(self.context)
        self.aftermath = Aftermath(self.context, case.debugging, folder, result)
        self.files = ProgramFiles(case.machine, guest, [
            *case.command, *case.checks,
            *(action for action in case.scenario.actions() if action.startswith(("run", "spawn")))])
        self.sweeps = Sweeps(self.context, result, self._play_recorded, case.repeat_with,
                             case.scenario_word)
        # Those that the machine could do, up to the one that failed
        self.blocks_done: list[Block] = []
        self.recorder = Recorder(guest, folder, case.directory)
        self._was_judged = True

    @contextlib.contextmanager
    def _recording(self, text: str) -> Iterator[None]:
        began, self.result.step = time.monotonic(), text
        record = StepRecord(text, 0, [], self.context.not_exercised,
                            self.context.guest.events.now())
        self.result.steps.append(record)
        try:
            yield
            self.aftermath.check_sanitizers()
            validating.raise_for_findings(self.context, self.case.policy)
        except (Failure, Skip, CannotTest):
            with contextlib.suppress(Error):
                record.screens = self.recorder.screens(self.context.monitor_states())
            raise
        else:
            record.screens = self.recorder.screens(self.context.monitor_states())
        finally:
            record.seconds, self.context.not_exercised = time.monotonic() - began, []

    def _lit_monitors(self) -> set[tuple[tuple[int, int], str]]:
        """Those that show the program, each by its connector and its size"""
        return {(state.address, state.device.monitor) for state in self.context.monitor_states()
                if state.shows_program}

    def _run_users_checks(self) -> None:
        for command in self.case.checks:
            interaction.run(self.context, command)

    def _start(self) -> None:
        context = self.context
        needs.provide(context, self.case.scenario.needs)
        for action in self.case.scenario.before:
            parse_action(action)(context)
        context.await_driver()
        with self._recording("start"):
            context.start_program()
            self.verdict.check_start()
            self.files.note_running_programs()
            if "check-orientation" not in self.case.scenario.actions():
                validating.check_turned_panels(context)
            validating.validate(context, self.case.policy)
            self._run_users_checks()

    def _play_step(self, step: Step) -> bool:
        """Returns whether it brought about a mishap."""
        context, lit_before = self.context, self._lit_monitors()
        unchanged = [parse_action(action)(context) for action in step.actions]
        context.await_driver()
        self._was_judged = context.has_card and not step.only_alive
        if self._was_judged:
            self.verdict.check_step()
            # A desktop goes on drawing on a new screen. Whether the next step cut that short
            # would depend on the host's speed, so such races are left to "storm".
            lit = self._lit_monitors()
            if lit - lit_before:
                context.settle(context.deadline / 2)
            # No moved pointer has shown that the program lives, and a dying one also goes dark.
            elif not lit or not context.follows_pointer:
                context.settle(context.deadline / 10)
            validating.validate(context, self.case.policy)
            self._run_users_checks()
        return not all(unchanged) and not context.not_exercised

    def _play_recorded(self, step: Step, text: str) -> bool:
        with self._recording(text):
            return self._play_step(step)

    def _play_block(self, block: Block) -> bool:
        """Returns whether any step brought about a mishap."""
        if block.sweep_number:
            self.sweeps.play(block)
            return False
        rounds: validating.Rounds = []
        number, was_exercised = 0, False
        while number < block.rounds or self.context.has_card and validating.may_leak(rounds):
            number += 1
            for step in block.steps:
                text = step.text + f" (round {number})" * (block.rounds > 1)
                was_exercised |= self._play_recorded(step, text)
            if self.context.has_card and block.rounds > 1:
                validating.count_round(self.context, rounds)
        if self.context.has_card and rounds:
            validating.check_rounds(self.context, rounds)
            validating.raise_for_findings(self.context, self.case.policy)
        return was_exercised

    def _play_blocks(self) -> bool:
        """Returns whether any step of a random walk brought about a mishap."""
        has_walked = False
        for block in self.case.scenario.blocks:
            self.blocks_done.append(block)
            try:
                has_walked |= self._play_block(block) and block.is_drawn
            except Skip:
                if not self.case.scenario.is_random:
                    raise
                self.blocks_done.pop()
                self.result.steps.pop()
        return has_walked

    def _play(self) -> None:
        context, result = self.context, self.result
        self._start()
        has_walked = self._play_blocks()
        self.sweeps.finish()
        self.verdict.check_end(self._was_judged)
        if context.spawned:
            self.files.note_running_programs()

        context.not_exercised = result.steps[-1].not_exercised
        faults.retire_faults(context, list(context.faults))
        reasons = [f"{step.text}: {why}" for step in result.steps for why in step.not_exercised]
        with self._recording("exit"):
            self.aftermath.end_program()
        if self.case.scenario.is_random and not has_walked:
            raise Skip("no step of the random walk could be done on it")
        if reasons and not self.case.scenario.is_random:
            result.verdict, result.seen = NOT_EXERCISED, reasons[0]

    def run(self) -> None:
        """Raises what ended the case early."""
        try:
            with self.recorder.watching():
                self._play()
        except CannotStart as error:
            raise CannotTest(str(error)) from None
        except (GuestStopped, Timeout) as error:
            # QEMU's last words, such as a panic, come a moment after its sockets have closed.
            with contextlib.suppress(Error):
                self.context.guest.connection.poll(bool, 1)
            reason = self.context.guest.connection.stopped or error
            self.context.guest.abort()
            self.context.check_kernel_and_program()
            raise Failure("the guest keeps running", str(reason)) from None
        finally:
            self._collect()

    def _record(self, finding: Finding) -> FindingRecord:
        policy = self.case.policy
        picture = self.recorder.save_picture(finding.picture) if finding.picture else ""
        return FindingRecord(finding.id, finding.severity, policy.describe(finding), finding.time,
                             finding.card, finding.objects, finding.commit, picture,
                             policy.fails(finding))

    def _collect(self) -> None:
        requests, result = self.context.guest.events.since(0, Request), self.result
        refusals = Counter(checks.refusal_text(request) for request in requests if request.result)
        result.refusals = dict(refusals.most_common(KEPT_REFUSALS))
        self.aftermath.note_sanitizers()
        result.findings = [self._record(found) for found in validating.all_findings(self.context)]
        result.notes = list(dict.fromkeys(self.context.notes))
        result.program_files = self.files.digests()


def play_case(case: Case, folder: OutputFolder, schedule: Schedule) -> tuple[Result, list[Block]]:
    """Returns the result, and the blocks that the machine could do, up to any that failed."""
    result, began, play, guest = case.new_result(), time.monotonic(), None, None
    try:
        with schedule.guest(case.machine) as guest:
            guest.await_boot()
            booted = time.monotonic()
            schedule.await_turn(case.number)
            began += time.monotonic() - booted
            guest.connection.patience = 4 * case.deadline
            play = Play(case, folder, guest, result)
            with play.aftermath.around_case():
                play.run()
    except Failure as failure:
        result.verdict, result.expected, result.seen = FAILED, failure.expected, failure.seen
        if play and failure.comparison:
            result.comparison = play.recorder.save_comparison(failure.comparison)
    except Skip as skip:
        result.verdict, result.seen = SKIPPED, str(skip)
    except (CannotTest, Error, OSError) as error:
        result.verdict = ERROR
        result.seen = f"{result.step}: {error}" if result.step else str(error)
    if schedule.is_stopping:
        raise Interrupted
    if play:
        play.recorder.save(result)
    if guest:
        folder.write(f"{case.directory}/{KERNEL_LOG}", guest.kernel_log.encode())
    result.seconds = time.monotonic() - began
    return result, play.blocks_done if play else []
