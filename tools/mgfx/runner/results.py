# SPDX-License-Identifier: GPL-2.0-only
"""What became of a case, in a form that can be saved and resumed from."""

import dataclasses
import json
from dataclasses import dataclass, field

from .. import Layer
from ..decode import decode

PASSED, FAILED, KNOWN = "passed", "failed", "known failure"
# The profile cannot do the scenario; or it can, but a step did not bring about its mishap.
SKIPPED, NOT_EXERCISED = "skipped", "not exercised"
# The fault is not the program's; or the run was interrupted first.
ERROR, NOT_RUN = "error", "not run"


def case_directory(profile: str, scenario: str) -> str:
    """Within the output folder"""
    return f"cases/{profile}/{scenario}"


@dataclass
class Screen:
    name: str
    # A file in the case's directory
    picture: str
    width: int
    height: int
    layers: list[Layer]


@dataclass
class StepRecord:
    text: str
    seconds: float
    screens: list[Screen]
    # Why the step did not bring about its mishap
    not_exercised: list[str] = field(default_factory=list)
    # On the events' clock
    began: float = 0


@dataclass
class ComparisonRecord:
    # The expected picture, the seen one and their difference: a title, and a file in the case's
    # directory
    pictures: list[tuple[str, str]]


@dataclass
class FindingRecord:
    id: str
    severity: str
    # The whole line for people
    text: str
    # On the events' clock
    time: float
    card: int
    objects: list[str]
    commit: int | None
    # A file in the case's directory, or empty
    picture: str
    # Whether it has failed the case
    fails: bool


@dataclass
class Result:
    profile: str
    scenario: str
    # One command that repeats the case
    repeat: str
    # Changes with the options, the scenario and the files that they name
    key: str
    verdict: str = PASSED
    seconds: float = 0
    # Of a failure. Any other verdict has at most "seen".
    step: str = ""
    expected: str = ""
    seen: str = ""
    # Lines for people: a backtrace, a sanitizer's report, each thread's stack or the last output
    cause: list[str] = field(default_factory=list)
    # What is worth knowing whatever the verdict, such as whether a plane was really used
    notes: list[str] = field(default_factory=list)
    steps: list[StepRecord] = field(default_factory=list)
    findings: list[FindingRecord] = field(default_factory=list)
    refusals: dict[str, int] = field(default_factory=dict)
    comparison: ComparisonRecord | None = None
    # A file in the case's directory, or empty
    timeline: str = ""
    output: str = ""
    # The digests of the host's files that the program used, or None if those are not known
    program_files: dict[str, str] | None = None

    @property
    def name(self) -> str:
        return f"{self.profile}/{self.scenario}"

    @property
    def directory(self) -> str:
        return case_directory(self.profile, self.scenario)

    @property
    def went_wrong(self) -> bool:
        return self.verdict in (FAILED, KNOWN, ERROR)

    def facts(self) -> list[tuple[str, str]]:
        """Of a failure, each with its label"""
        facts = [("step", self.step), ("expected", self.expected), ("seen", self.seen),
                 ("cause", "\n".join(self.cause)), ("repeat", self.repeat)]
        return [(label, text) for label, text in facts if text]

    def details(self) -> list[str]:
        findings = [f"finding:  {found.text}" for found in self.findings if found.text != self.seen]
        notes = [f"note:     {note}" for note in self.notes]
        if not self.expected:
            return [self.seen] * bool(self.seen) + findings + notes
        lines = [f"{'' if i else label + ':':10}{line}" for label, text in self.facts()
                 for i, line in enumerate(text.split("\n"))]
        # The command that repeats the case stays last.
        return [*lines[:-1], *findings, *notes, *lines[-1:]]

    def to_json(self) -> bytes:
        return json.dumps(dataclasses.asdict(self, dict_factory=lambda fields: {
            name.replace("_", "-"): value for name, value in fields})).encode()


def parse_result(data: bytes) -> Result | None:
    try:
        return decode(Result, json.loads(data))
    except ValueError:
        return None
