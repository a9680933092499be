# SPDX-License-Identifier: GPL-2.0-only
"""The ways in which a step can end a case."""

from dataclasses import dataclass

from ...picture import Picture


@dataclass(frozen=True)
class Comparison:
    """Two pictures that should have matched. The report shows both, and their difference."""

    expected: Picture
    seen: Picture
    # By how much a channel may differ
    tolerance: int = 0
    expected_title: str = "Expected"
    seen_title: str = "Seen"


class Failure(Exception):
    """The program under test has not met an expectation."""

    def __init__(self, expected: str, seen: str, comparison: Comparison | None = None) -> None:
        super().__init__(expected, seen)
        self.expected, self.seen, self.comparison = expected, seen, comparison


class Skip(Exception):
    """This machine cannot do the scenario."""


class CannotTest(Exception):
    """The fault is not that of the program under test."""
