# SPDX-License-Identifier: GPL-2.0-only
"""The options of mgfx-test."""

import argparse
import re
from pathlib import Path

from ..launcher.arguments import add_machine_options
from ..launcher.validating import add_allow_option

DEFAULT_PROFILE = "two-heads"
# The card as --device alone makes it
NO_PROFILE = "default"
DEFAULT_DEADLINE = 20
DEFAULT_SCENARIOS = ["start", "hotplug", "unplug-all", "swap", "vt-switch", "suspend"]
# These say which cases to run and where to report, so a case is repeated without them.
SELECTING = ("profile", "scenario", "out", "jobs", "shard", "resume", "known_failures",
             "write_known_failures", "list", "on_failure")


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
        prog="mgfx-test", usage="%(prog)s [OPTION]... {-- COMMAND... | --unit NAME}",
        description="Runs COMMAND, any KMS client, through each scenario on each profile, and "
        "says what broke. The options from --device on are mgfx-vm's; --timeout is that of a step.",
        epilog="The exit status is 0, 1 if a case failed, or 2 and more if it could not test or "
        "tested nothing.")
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
    add("--write-known-failures", metavar="FILE", type=Path,
        help="add this run's failures to FILE, and count them and those of FILE as known")
    add("--check", metavar="COMMAND", action="append", default=[],
        help="a shell command that must succeed in the guest after each step")
    add("--strict", action="store_true", help="let the validator's warnings fail a case too")
    add_allow_option(p)
    add("--seed", metavar="N", type=int, default=1, help="of random walks (default: 1)")
    add("--max-races", metavar="N", type=positive,
        help="the most races of each sweep, in place of its scenario's bound")
    add("--symbols", action="store_true", help="for backtraces, fetch the symbols of a "
        "distribution's programs from DEBUGINFOD_URLS, or else from Debian")
    add("--on-failure", choices=("shell", "gdb"),
        help="hold the guest of a failed case as it is, with a shell in it or gdb on the program")
    add_machine_options(p)
    return p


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
