# SPDX-License-Identifier: GPL-2.0-only
"""The lists of subtests, and the device that each subtest needs."""

import fnmatch
import re
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Setup:
    options: str = ""
    # Arguments for mgfxctl
    command: str = ""


@dataclass
class Subtest:
    # PROGRAM@SUBTEST, or only PROGRAM if it has no subtests
    name: str
    results: list[str]
    setup: Setup

    @property
    def suspends(self) -> bool:
        return "suspend" in self.name


def read_rows(path: Path) -> list[list[str]]:
    lines = path.read_text().splitlines()
    return [line.split("\t") for line in lines if line and not line.startswith("#")]


def matches(name: str, patterns: str) -> bool:
    return any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns.split())


def results_on(kernel: str, column: str) -> list[str]:
    """The column is as "fail|pass", or as "stable:skip|latest:pass" if the kernels differ."""
    # The debug kernel is built from the stable kernel's source.
    wanted = "stable" if kernel == "debug" else kernel
    choices = (choice.rpartition(":") for choice in column.split("|"))
    return [result for only_on, _, result in choices if only_on in ("", wanted)]


def setup_for(name: str, devices: list[list[str]]) -> Setup:
    for patterns, options, *command in devices:
        if matches(name, patterns):
            with_paths = re.sub(r"[\w-]+\.json", lambda file: str(HERE / file[0]), options)
            return Setup(with_paths, *command)
    return Setup()


def read_subtests(path: Path, kernel: str) -> list[Subtest]:
    devices = read_rows(HERE / "devices.tsv")
    return [Subtest(name, results_on(kernel, results), setup_for(name, devices))
            for name, results, *_ in read_rows(path)]
