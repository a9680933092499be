# SPDX-License-Identifier: GPL-2.0-only
"""Makes the cases that the command line asks for."""

import argparse
import dataclasses
import functools
import re
import shlex
import sys
from pathlib import Path

from .. import shipped_profiles
from ..machine.images import find_images
from ..machine.options import Machine, split_options, with_profile
from ..machine.paths import PROFILES
from ..machine.profiles import with_imported_profile
from .arguments import (
    DEFAULT_DEADLINE,
    DEFAULT_PROFILE,
    DEFAULT_SCENARIOS,
    NO_PROFILE,
    other_options,
)
from .case import Case
from .folder import digest
from .inputs import digest_of
from .needs import with_needs
from .scenario import Scenario, scenario_text, shipped_names
from .steps.outcomes import CannotTest
from .steps.validating import Policy
from .sweeping import load_selection, split_selection

# Well within what a file system allows
MAX_NAME_BYTES = 200


def expand(words: list[str], everything: list[str]) -> list[str]:
    return list(dict.fromkeys(name for word in words
                              for name in (everything if word == "all" else [word])))


def short_names(words: list[str]) -> list[str]:
    """For reports and directories. Files of one name are told apart by a number."""
    stems = [re.sub(r"[^\w+-]", "_", Path(word).stem).encode()[:MAX_NAME_BYTES]
             .decode(errors="ignore") or "_" for word in words]
    names: list[str] = []
    for position, stem in enumerate(stems, 1):
        name, number = stem, position
        # Some file systems ignore case. A number must not take the name of a later file either.
        while name.casefold() in map(str.casefold, names if name == stem else names + stems):
            name, number = f"{stem}-{number}", number + 1
        names.append(name)
    return names


def with_case_options(machine: Machine, profile: str) -> Machine:
    options = machine.devices[0]
    if profile != NO_PROFILE:
        if profile not in shipped_profiles() and not Path(profile).is_file():
            raise CannotTest(f"{profile} is neither a profile of --list nor a file")
        options = with_profile(options, profile)
    return dataclasses.replace(machine, pcie_slots=True, guest_control=True, validate=True,
                               kernel_log=None, devices=[options, *machine.devices[1:]])


def machine_files(machine: Machine) -> list[Path]:
    """Any value of a card's options may be a file, or the name of a shipped one."""
    values = [value for options in machine.devices for _, value in split_options(options)]
    named = [path for value in values for path in (Path(value), PROFILES / f"{value}.json")]
    # A profile may name any set of rules, and a set any family.
    return named + sorted((PROFILES / "rules").rglob("*.json"))


def scenario_files(scenario: Scenario) -> list[Path]:
    return sorted(scenario.path.parent / action.split()[2] for action in scenario.actions()
                  if action.startswith("compare "))


def mgfx_version(machine: Machine) -> list[str]:
    """Tells one build of mgfx and its guest from another. What is missing gets built."""
    images = find_images(machine)
    programs = (machine.architecture.qemu, machine.architecture.bundled_qemu)
    return [*(digest_of(path) for path in (*programs, *images.archives)),
            *(str(path.stat().st_size) for path in (images.kernel, *images.disks.values()))]


def plan(args: argparse.Namespace, machine: Machine, command: list[str],
         scratch: Path) -> list[Case]:
    """Dumps are imported once, into the scratch directory."""
    # Such options cannot go with a profile.
    own_card = re.search(r"(^|,)(heads|crtcs|overlays|profile)=", machine.devices[0])
    profiles = expand(args.profile or [NO_PROFILE if own_card else DEFAULT_PROFILE],
                      shipped_profiles())
    words = expand(args.scenario or DEFAULT_SCENARIOS, shipped_names())
    names = short_names([split_selection(word)[0] for word in words])
    scenarios = [dataclasses.replace(load_selection(word, args.seed, args.max_races), name=name)
                 for word, name in zip(words, names, strict=True)]

    def repeat(profile: str, scenario: str) -> str:
        return shlex.join([sys.argv[0], "--profile", profile, "--scenario", scenario,
                           "--out", str(args.out / "again"), *other_options(args),
                           *["--"] * bool(command), *command])

    machines = [with_case_options(machine, profile) for profile in profiles]
    version, cases = mgfx_version(machine), []
    for profile, name, asked in zip(profiles, short_names(profiles), machines, strict=True):
        imported = dataclasses.replace(asked, devices=[
            with_imported_profile(options, scratch / f"{name}.{i}.json")
            for i, options in enumerate(asked.devices)])
        for word, scenario in zip(words, scenarios, strict=True):
            files = [digest_of(path) for path in machine_files(asked) + scenario_files(scenario)]
            key = repr((version, profile, files, scenario_text(scenario), other_options(args),
                        command, asked.opened_root, asked.all_shares))
            fitted = with_needs(imported, scenario.needs, scratch / f"{name}.{scenario.name}.card")
            cases.append(Case(name, scenario, fitted, command, args.timeout or DEFAULT_DEADLINE,
                              args.check, digest(key.encode()), functools.partial(repeat, profile),
                              word, policy=Policy(args.strict, args.allow)))
    return cases
