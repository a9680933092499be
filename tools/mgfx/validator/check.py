# SPDX-License-Identifier: GPL-2.0-only
"""What all checks have in common."""

from collections.abc import Iterable

from ..events import Event
from ..status import Rect
from .display import Author, Commit, Display
from .facts import Sample
from .findings import Finding


class Check:
    """Follows one card, and touches no guest. Each method returns what it has found for certain."""

    def __init__(self, card: int) -> None:
        self.card = card

    def take_commit(self, commit: Commit) -> Iterable[Finding]:
        return ()

    def take_event(self, event: Event) -> Iterable[Finding]:
        """For each event of this card, or of none, in order with the commits"""
        return ()

    def take_sample(self, sample: Sample, display: Display) -> Iterable[Finding]:
        return ()

    def suspicions(self, display: Display) -> Iterable[Finding]:
        """What is wrong now. It is a finding only if the program has had time to mend it."""
        return ()

    def open_questions(self) -> Iterable[str]:
        """The ids of the findings that further samples would settle"""
        return ()

    def finding(self, name: str, author: Author, text: str, objects: Iterable[str] = (),
                commit: int | None = None, crtc: int | None = None,
                area: Rect | None = None) -> Finding:
        """The text follows the author's name. With a CRTC, the finding gets a picture."""
        return Finding(name, f"{author.name} {text}", 0, self.card, list(objects), commit,
                       process=author.name, crtc=crtc, area=area)
