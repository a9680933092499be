# SPDX-License-Identifier: GPL-2.0-only
"""What the validator can find. Documentation/findings.rst has an entry for each id."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from ..picture import Picture
from ..status import Rect

# An error is certainly wrong. A warning is most likely wrong, or wasteful.
ERROR, WARNING = "error", "warning"

# The ids are released, so none may be renamed or reused.
SEVERITIES = {
    # Buffers
    "buffer-written-while-shown": ERROR,
    "change-outside-damage": ERROR,
    "specks-outside-damage": WARNING,

    # Another master's state
    "inherited-state-plane": ERROR,
    "inherited-state-plane-property": ERROR,
    "inherited-state-color": ERROR,
    "inherited-state-signal": ERROR,
    "inherited-state-range": WARNING,

    # HDR
    "hdr-metadata-impossible": ERROR,
    "hdr-not-supported": ERROR,

    # Orientation
    "cursor-orientation": ERROR,
    "cursor-position": ERROR,
    "panel-orientation-ignored": WARNING,

    # Modesets and screens
    "needless-modeset": WARNING,
    "needless-blink": WARNING,
    "blink-on-hotplug": WARNING,
    "crtc-without-monitor": WARNING,
    "black-picture": WARNING,

    # Resources
    "buffer-leak": ERROR,
    "blob-leak": ERROR,
    "descriptor-leak": ERROR,
    "memory-leak": WARNING,
    "busy-while-idle": WARNING,

    # The end of the program
    "crash-at-exit": ERROR,
    "hang-at-exit": ERROR,
    "sanitizer-report": ERROR,
    "child-crash": WARNING,

    # Each monitor by itself
    "frozen-monitor": ERROR,
    "still-monitor": WARNING,
    "panel-on-under-lid": WARNING,

    # The test pattern
    "pattern-missing": ERROR,
    "pattern-swapped-channels": ERROR,
    "pattern-wrong-range": ERROR,
    "pattern-wrong-matrix": ERROR,
    "pattern-other-matrix": WARNING,
    "pattern-wrong-colors": WARNING,
    "pattern-sheared": ERROR,
    "pattern-flipped": ERROR,
    "pattern-misplaced": WARNING,
    "pattern-torn": ERROR,
    "pattern-old-frame": ERROR,
    "pattern-out-of-order": ERROR,
    "planes-differ-from-composition": ERROR,
}


def is_allowed(name: str, patterns: Iterable[str]) -> bool:
    """A pattern is an id, or has the shell's wildcards."""
    return any(fnmatchcase(name, pattern) for pattern in patterns)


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
    process: str = ""  # the name of the program that made the mistake, if the text begins with it
    crtc: int | None = None  # whose picture shows it
    area: Rect | None = None  # where on that picture

    @property
    def severity(self) -> str:
        """Either "error" or "warning" """
        return SEVERITIES[self.id]

    def fails(self, strict: bool = False, allowed: Iterable[str] = ()) -> bool:
        """Whether it would fail a case of mgfx-test, with --strict and these ids of --allow"""
        return (strict or self.severity == ERROR) and not is_allowed(self.id, allowed)

    def __str__(self) -> str:
        places = [*self.objects, *[f"commit {self.commit}"] * (self.commit is not None)]
        places = [f"card {self.card}"] * bool(self.card) + places
        return f"{self.severity} {self.id}: {self.text}" + f" ({', '.join(places)})" * bool(places)
