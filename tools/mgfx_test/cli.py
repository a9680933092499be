# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mgfx-test."""

import argparse
import concurrent.futures
import dataclasses
import fnmatch
import functools
import hashlib
import json
import re
import shlex
import signal
import sys
from pathlib import Path

from mgfx_vm.cli import add_machine_options, machine_of
from mgfx_vm.images import find_images
from mgfx_vm.machine import TOP, LaunchError, Machine, escape
from mgfx_vm.profiles import with_profile

from . import bench
from .actions import ACTIONS
from .report import plain, tally, write_html, write_junit
from .results import ERROR, FAILED, KNOWN, PASSED, CannotTest, Result, load_result
from .runner import Case, run_case
from .scenario import load_scenario, scenario_text, shipped_names

EXIT_FAILED, EXIT_CANNOT_TEST = 1, 2
PROFILES = TOP / "profiles"
DEFAULT_PROFILE = "two-heads"
# The card as --device alone makes it
NO_PROFILE = "default"
DEFAULT_DEADLINE = 20
DEFAULT_SCENARIOS = ["start", "hotplug", "unplug-all", "swap", "vt-switch", "suspend"]
# These say which cases to run and where to report, so a case is repeated without them.
SELECTING = ("profile", "scenario", "out", "jobs", "shard", "resume", "known_failures", "list")


def positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text} is not a number from 1")
    return int(text)


def shard(text: str) -> slice:
    found = re.fullmatch(r"(\d+)/(\d+)", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise argparse.ArgumentTypeError(f"{text} is not I/N, with I from 1 to N")
    return slice(int(found[1]) - 1, None, int(found[2]))


def parser() -> argparse.ArgumentParser:
    p = argparse.ArgumentParser(
        prog="mgfx-test", usage="%(prog)s [OPTION]... -- COMMAND...",
        description="Runs COMMAND, any KMS client, through each scenario on each profile, and "
        "says what broke. The options from --device on are mgfx-vm's; --timeout is that of a step.",
        epilog="The exit status is 0, 1 if a case failed, or 2 and more if it could not test.")
    add = p.add_argument
    add("--profile", metavar="X", action="append", help="a name, a file or a dump; all for every "
        f"shipped one, and {NO_PROFILE} for the card of --device (default: {DEFAULT_PROFILE})")
    add("--scenario", metavar="S", action="append",
        help=f"a name, a file, or all (default: {' '.join(DEFAULT_SCENARIOS)})")
    add("--out", metavar="DIR", type=Path, default=Path("mgfx-results"),
        help="for junit.xml and index.html (default: %(default)s)")
    add("--list", action="store_true", help="show the profiles, scenarios and actions")
    add("--jobs", metavar="N", type=positive, default=1, help="run so many guests at a time")
    add("--shard", metavar="I/N", type=shard, default=slice(None),
        help="run only every Nth case, from the Ith")
    add("--resume", action="store_true", help="keep the cases that DIR already has")
    add("--known-failures", metavar="FILE", type=Path,
        help="lines of PROFILE/SCENARIO, with wildcards, whose failure does not fail the run")
    add("--check", metavar="COMMAND", action="append", default=[],
        help="a shell command that must succeed in the guest after each step")
    add("--seed", metavar="N", type=int, default=1, help="of random walks (default: 1)")
    add_machine_options(p)
    return p


def shipped_profiles() -> list[str]:
    return sorted(path.stem for path in PROFILES.glob("*.json"))


def print_list() -> None:
    print(f"Profiles:\n  {NO_PROFILE:18} The card that --device makes")
    for name in shipped_profiles():
        print(f"  {name:18} {json.loads((PROFILES / f'{name}.json').read_text())['description']}")
    print("\nScenarios (* by default), in", TOP / "scenarios")
    for name in shipped_names():
        print(f"{' *'[name in DEFAULT_SCENARIOS]} {name:18} {load_scenario(name, 0).description}")
    print("\nActions of a scenario:", *(action.usage for action in ACTIONS), sep="\n  ")


def other_options(args: argparse.Namespace) -> list[str]:
    """The options that were given, but for those of SELECTING"""
    words = []
    for name, default in vars(parser().parse_args([])).items():
        value = getattr(args, name)
        if name in (*SELECTING, "command") or value == default:
            continue
        option = f"--{name.replace('_', '-')}"
        words += [option] if value is True else [
            f"{option}={item}" for item in (value if isinstance(value, list) else [value])]
    return words


def expand(words: list[str], everything: list[str]) -> list[str]:
    return list(dict.fromkeys(name for word in words
                              for name in (everything if word == "all" else [word])))


def short_names(words: list[str]) -> list[str]:
    """For reports and directories. Files of one name are told apart by a number."""
    names: list[str] = []
    for word in words:
        name = re.sub(r"[^\w+-]", "_", Path(word).stem) or "_"
        names.append(f"{name}-{len(names) + 1}" if name in names else name)
    return names


def machine_for(machine: Machine, profile: str, imported: Path) -> Machine:
    """A dump is imported once, into that file."""
    options = machine.devices[0]
    if profile != NO_PROFILE:
        if profile not in shipped_profiles() and not Path(profile).is_file():
            raise CannotTest(f"{profile} is neither a profile of --list nor a file")
        options = f"profile={escape(profile)},{options}"
    return dataclasses.replace(machine, supervised=True, pcie_slots=True,
                               devices=[with_profile(options, imported), *machine.devices[1:]])


def plan(args: argparse.Namespace, machine: Machine) -> list[Case]:
    # Such options cannot go with a profile.
    own_card = re.search(r"(^|,)(heads|crtcs|overlays|profile)=", machine.devices[0])
    profiles = expand(args.profile or [NO_PROFILE if own_card else DEFAULT_PROFILE],
                      shipped_profiles())
    words = expand(args.scenario or DEFAULT_SCENARIOS, shipped_names())
    scenarios = [dataclasses.replace(load_scenario(word, args.seed), name=name)
                 for word, name in zip(words, short_names(words), strict=True)]

    def repeat(profile: str, scenario: str) -> str:
        return shlex.join([sys.argv[0], "--profile", profile, "--scenario", scenario,
                           "--out", str(args.out / "again"), *other_options(args), "--",
                           *machine.command])

    cases = []
    for profile, name in zip(profiles, short_names(profiles), strict=True):
        directory = args.out / "cases" / name
        directory.mkdir(parents=True, exist_ok=True)
        its_machine = machine_for(machine, profile, directory / "profile.json")
        contents = Path(profile).read_bytes() if Path(profile).is_file() else b""
        for word, scenario in zip(words, scenarios, strict=True):
            key = repr((profile, contents, scenario_text(scenario), other_options(args),
                        machine.command))
            cases.append(Case(
                name, scenario, its_machine, directory / scenario.name,
                args.timeout or DEFAULT_DEADLINE, args.check,
                hashlib.sha256(key.encode()).hexdigest(), functools.partial(repeat, profile), word))
    return list(cases[args.shard])


def read_patterns(path: Path | None) -> list[str]:
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines() if path else []
    return [pattern for line in lines if (pattern := line.partition("#")[0].strip())]


def run_or_resume(case: Case, resume: bool) -> Result:
    earlier = load_result(case.directory) if resume else None
    if earlier and earlier.key == case.key and earlier.verdict != ERROR:
        return earlier
    return run_case(case)


def run_all(cases: list[Case], args: argparse.Namespace, results: dict[int, Result]) -> None:
    known = read_patterns(args.known_failures)
    with concurrent.futures.ThreadPoolExecutor(args.jobs) as pool:
        numbers = {pool.submit(run_or_resume, case, args.resume): i for i, case in enumerate(cases)}
        try:
            for future in concurrent.futures.as_completed(numbers):
                results[numbers[future]] = result = future.result()
                lines = result.details()
                if any(fnmatch.fnmatchcase(result.name, pattern) for pattern in known):
                    result.verdict = KNOWN if result.verdict == FAILED else result.verdict
                    lines += ["it is listed as a known failure"] if result.verdict == PASSED else []
                print(plain("\n    ".join([f"[{len(results)}/{len(cases)}] {result.name}: "
                                           f"{result.verdict} ({result.seconds:.0f} s)", *lines])),
                      flush=True)
        finally:
            bench.stopping.set()
            pool.shutdown(cancel_futures=True)


def test(args: argparse.Namespace, machine: Machine) -> int:
    if args.jobs > 1 and (machine.qmp or machine.vnc is not None):
        raise CannotTest("--qmp and --vnc serve one guest, so they cannot go with --jobs")
    for name in ("junit.xml", "index.html"):
        (args.out / name).unlink(missing_ok=True)
    cases = plan(args, machine)
    find_images(machine)
    by_number: dict[int, Result] = {}
    try:
        run_all(cases, args, by_number)
    finally:
        results = [by_number[i] for i in sorted(by_number)]
        write_junit(args.out / "junit.xml", results)
        write_html(args.out / "index.html", shlex.join(machine.command), results,
                   [cases[i].directory for i in sorted(by_number)])
    print(f"{tally(results)}; the report is {args.out / 'index.html'}")
    verdicts = {result.verdict for result in results}
    if ERROR in verdicts:
        return EXIT_CANNOT_TEST
    return EXIT_FAILED if FAILED in verdicts else 0


def main() -> int:
    args = parser().parse_args()
    if args.list:
        print_list()
        return 0
    machine = machine_of(args)
    if not machine.command:
        parser().error("give the client's command after --")
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        return test(args, machine)
    except (CannotTest, LaunchError, OSError) as error:
        print(f"mgfx-test: {error}", file=sys.stderr)
        return EXIT_CANNOT_TEST
    except KeyboardInterrupt:
        print("mgfx-test: interrupted; --resume goes on from here", file=sys.stderr)
        return 128 + signal.SIGINT
