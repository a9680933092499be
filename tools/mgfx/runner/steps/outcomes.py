# SPDX-License-Identifier: GPL-2.0-only
"""The ways in which a step can end a case."""


class Failure(Exception):
    """The program under test has not met an expectation."""

    def __init__(self, expected: str, seen: str) -> None:
        super().__init__(expected, seen)
        self.expected, self.seen = expected, seen


class Skip(Exception):
    """This machine cannot do the scenario."""


class CannotTest(Exception):
    """The fault is not that of the program under test."""
