# SPDX-License-Identifier: GPL-2.0-only
"""What became of a case, in a form that can be saved and resumed from."""

import dataclasses
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PASSED, FAILED, KNOWN, SKIPPED, ERROR = "passed", "failed", "known failure", "skipped", "error"


class Failure(Exception):
    """The client has not met an expectation."""

    def __init__(self, expected: str, seen: str) -> None:
        super().__init__(expected, seen)
        self.expected, self.seen = expected, seen


class Skip(Exception):
    """This machine cannot do the scenario."""


class CannotTest(Exception):
    """The fault is not the client's."""


@dataclass
class Screen:
    name: str
    # A file in the case's directory
    picture: str
    width: int
    height: int
    # As in mgfxctl status
    layers: list[dict[str, Any]]


@dataclass
class StepRecord:
    text: str
    seconds: float
    screens: list[Screen]


@dataclass
class Result:
    profile: str
    scenario: str
    # One command that repeats the case
    repeat: str
    # Changes with anything that the verdict depends on, apart from the client's own files
    key: str
    verdict: str = PASSED
    seconds: float = 0
    # Of a failure. A skip or an error has only "seen".
    step: str = ""
    expected: str = ""
    seen: str = ""
    steps: list[StepRecord] = field(default_factory=list)
    refusals: dict[str, int] = field(default_factory=dict)
    commits: list[str] = field(default_factory=list)
    output: str = ""

    @property
    def name(self) -> str:
        return f"{self.profile}/{self.scenario}"

    def details(self) -> list[str]:
        if not self.expected:
            return [self.seen] if self.seen else []
        return [f"step:     {self.step}", f"expected: {self.expected}", f"seen:     {self.seen}",
                f"repeat:   {self.repeat}"]

    def save(self, directory: Path) -> None:
        (directory / "result.part").write_text(json.dumps(dataclasses.asdict(self)))
        (directory / "result.part").replace(directory / "result.json")


def load_result(directory: Path) -> Result | None:
    try:
        fields = json.loads((directory / "result.json").read_text())
        fields["steps"] = [
            StepRecord(step["text"], step["seconds"], [Screen(**s) for s in step["screens"]])
            for step in fields["steps"]]
        return Result(**fields)
    except (OSError, ValueError, TypeError, KeyError):
        return None
