# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mgfx-test."""

import argparse
import concurrent.futures
import contextlib
import dataclasses
import json
import os
import shlex
import signal
import tempfile
from pathlib import Path

from .. import Error, shipped_profiles
from ..launcher.arguments import command_of, machine_of
from ..machine.host import open_standard_streams, say
from ..machine.options import Machine
from ..machine.paths import PROFILES, SCENARIOS
from . import known, report
from .arguments import DEFAULT_SCENARIOS, NO_PROFILE, parser
from .case import KERNEL_LOG, Case, play_case
from .cause import aftermath
from .cause.hold import Hold
from .cause.repeat import needed_variables, with_environment
from .folder import RESULT, OutputFolder
from .inputs import are_unchanged
from .plan import plan
from .results import ERROR, FAILED, KNOWN, NOT_RUN, PASSED, Result, parse_result
from .scenario import load_scenario, shipped_names
from .schedule import Schedule, can_run_twice
from .shrinking import SHRUNK, shrink_walk
from .steps.actions import ACTIONS
from .steps.outcomes import CannotTest

EXIT_FAILED, EXIT_CANNOT_TEST = 1, 2
STDOUT = 1
JUNIT, PAGE = "junit.xml", "index.html"
INTERRUPTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def listing() -> str:
    lines = ["Profiles:", f"  {NO_PROFILE:18} The card that --device makes"]
    for name in shipped_profiles():
        profile = json.loads((PROFILES / f"{name}.json").read_bytes())
        lines.append(f"  {name:18} {profile['description']}")
    lines.append(f"\nScenarios (* by default), in {SCENARIOS}")
    for name in shipped_names():
        star = "*" if name in DEFAULT_SCENARIOS else " "
        lines.append(f"{star} {name:18} {load_scenario(name, 0).description}")
    return "\n".join([*lines, "\nActions of a scenario:", *(f"  {a.usage}" for a in ACTIONS)])


def earlier_result(case: Case, folder: OutputFolder) -> Result | None:
    """One that running the case again could not be expected to change"""
    result = parse_result(folder.read(f"{case.directory}/{RESULT}") or b"")
    if not result or result.key != case.key or result.verdict == ERROR:
        return None
    if result.verdict == FAILED and case.debugging.hold:
        return None
    files = result.program_files
    return result if files is not None and are_unchanged(files) else None


def run_case(case: Case, folder: OutputFolder, schedule: Schedule, resume: bool) -> Result:
    try:
        if resume and (earlier := earlier_result(case, folder)):
            return earlier
        folder.empty(case.directory)
        result, walk = play_case(case, folder, schedule)
        if result.verdict == FAILED and case.scenario.is_random and walk:
            result = shrink_walk(case, result, walk, folder, schedule)
        if result.verdict == FAILED:
            result.repeat = with_environment(result.repeat, needed_variables(
                os.environ, bool(case.machine.root), case.command, result.program_files or ()))
        folder.write(f"{case.directory}/{RESULT}", result.to_json())
        return result
    finally:
        schedule.finish(case.number)


def known_patterns(args: argparse.Namespace) -> list[str]:
    if args.write_known_failures:
        # Also if nothing fails, a later --known-failures needs the file.
        args.write_known_failures.open("a").close()
    return [pattern for path in (args.known_failures, args.write_known_failures) if path
            for pattern in known.read_patterns(path)]


def apply_known(result: Result, patterns: list[str], new_ones: Path | None) -> list[str]:
    """Changes the verdict of a known failure. Returns any remark for the terminal."""
    is_listed = known.is_listed(result, patterns)
    if result.verdict == FAILED and (is_listed or new_ones):
        result.verdict = KNOWN
        if new_ones and not is_listed:
            known.add_failure(new_ones, result)
            return [f"it has been added to {new_ones}"]
    return ["it is listed as a known failure"] if is_listed and result.verdict == PASSED else []


def run_all(cases: list[Case], args: argparse.Namespace, folder: OutputFolder,
            results: list[Result]) -> None:
    """Replaces each case's result as that comes."""
    patterns, schedule = known_patterns(args), Schedule(len(cases), args.jobs)
    # With a core to spare, one more guest boots while the others are tested.
    boots_ahead = (len(os.sched_getaffinity(0)) > args.jobs
                   and all(can_run_twice(case.machine) for case in cases))
    with concurrent.futures.ThreadPoolExecutor(args.jobs + boots_ahead) as pool:
        try:
            numbers = {pool.submit(run_case, dataclasses.replace(case, number=i), folder, schedule,
                                   args.resume): i for i, case in enumerate(cases)}
            for count, future in enumerate(concurrent.futures.as_completed(numbers), 1):
                results[numbers[future]] = result = future.result()
                remarks = apply_known(result, patterns, args.write_known_failures)
                head = f"[{count}/{len(cases)}] {result.name}: {result.verdict}"
                say(report.plain("\n    ".join([f"{head} ({result.seconds:.0f} s)",
                                                *result.details(), *remarks])), STDOUT)
        finally:
            # A second Ctrl-C must not cost the reports.
            for number in INTERRUPTS:
                signal.signal(number, signal.SIG_IGN)
            pool.shutdown(wait=False, cancel_futures=True)
            schedule.stop()


def exit_status(results: list[Result]) -> int:
    verdicts = {result.verdict for result in results}
    if not results:
        say("mgfx-test: warning: this shard has no cases")
    elif ERROR in verdicts:
        return EXIT_CANNOT_TEST
    elif not verdicts & {PASSED, FAILED, KNOWN}:
        say("mgfx-test: nothing was tested, since every case was skipped or not exercised")
        return EXIT_CANNOT_TEST
    return EXIT_FAILED if FAILED in verdicts else 0


def debugging_of(args: argparse.Namespace, scratch: Path) -> aftermath.Debugging:
    if not args.on_failure:
        return aftermath.Debugging(args.symbols)
    if args.jobs > 1:
        raise CannotTest("--on-failure takes the terminal, so it cannot go with --jobs")
    hold = Hold(args.on_failure, scratch)
    signal.signal(signal.SIGINT, lambda *details: hold.is_in_gdb
                  or signal.default_int_handler(*details))
    return aftermath.Debugging(args.symbols, hold)


def test(args: argparse.Namespace, machine: Machine, command: list[str], folder: OutputFolder,
         scratch: Path) -> int:
    # An earlier run's reports must not pass for those of a run that is refused.
    folder.remove([JUNIT, PAGE])
    folder.reserve([JUNIT, PAGE])
    if args.jobs > 1 and (machine.qmp or machine.vnc is not None):
        raise CannotTest("--qmp and --vnc serve one guest, so they cannot go with --jobs")
    debugging = debugging_of(args, scratch)
    machine = debugging.hold.machine(machine) if debugging.hold else machine
    cases = [dataclasses.replace(case, debugging=debugging)
             for case in plan(args, machine, command, scratch)[args.shard]]
    folder.reserve(f"{case.directory}/{name}" for case in cases
                   for name in (RESULT, KERNEL_LOG, *aftermath.FILES,
                                *[SHRUNK] * case.scenario.is_random))

    results = [case.new_result() for case in cases]
    for result in results:
        result.verdict, result.seen = NOT_RUN, "the run ended before this case did"
    try:
        run_all(cases, args, folder, results)
    finally:
        folder.write(JUNIT, report.junit(results))
        folder.write(PAGE, report.page(machine.unit or shlex.join(command), results, folder.read))
        say(f"{report.tally(results)}; the report is {folder.path / PAGE}", STDOUT)
    return exit_status(results)


def main() -> int:
    open_standard_streams()
    args = parser().parse_args()
    if args.list:
        say(listing(), STDOUT)
        return 0
    command = command_of(args)
    if not command and args.unit is None:
        parser().error("give the client's command after --, or a --unit")
    machine = machine_of(parser(), args)
    for number in INTERRUPTS:
        signal.signal(number, signal.default_int_handler)
    try:
        with contextlib.closing(OutputFolder(args.out)) as folder, \
                tempfile.TemporaryDirectory(prefix="mgfx-") as scratch:
            return test(args, machine, command, folder, Path(scratch))
    except (CannotTest, Error, OSError) as error:
        say(f"mgfx-test: {error}")
        return EXIT_CANNOT_TEST
    except KeyboardInterrupt:
        say("mgfx-test: interrupted; --resume goes on from here")
        return 128 + signal.SIGINT
