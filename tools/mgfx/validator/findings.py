# SPDX-License-Identifier: GPL-2.0-only
"""What the validator can find. Documentation/findings.rst has an entry for each id."""

from dataclasses import dataclass, field

from ..picture import Picture

# An error is certainly wrong. A warning is most likely wrong, or wasteful.
ERROR, WARNING = "error", "warning"

# The ids are released, so none may be renamed or reused.
SEVERITIES = {
    # Buffers
    "buffer-written-while-shown": ERROR,
    "change-outside-damage": ERROR,

    # The end of the program
    "crash-at-exit": ERROR,
    "hang-at-exit": ERROR,
    "sanitizer-report": ERROR,
    "child-crash": WARNING,

    # The test pattern
    "pattern-missing": ERROR,
}


@dataclass(frozen=True)
class Finding:
    """A mistake of a program. str() gives a line for people."""

    id: str  # stable, as "change-outside-damage"
    text: str  # what was seen
    time: float  # on the events' clock
    card: int = 0
    objects: list[str] = field(default_factory=list)  # as the trace names them: "plane 2", "DP-1"
    commit: int | None = None  # the id of the Request concerned
    picture: Picture | None = None

    @property
    def severity(self) -> str:
        """Either "error" or "warning" """
        return SEVERITIES[self.id]

    def __str__(self) -> str:
        places = [*self.objects, *[f"commit {self.commit}"] * (self.commit is not None)]
        places = [f"card {self.card}"] * bool(self.card) + places
        return f"{self.severity} {self.id}: {self.text}" + f" ({', '.join(places)})" * bool(places)
