# SPDX-License-Identifier: GPL-2.0-only
"""A card's KMS state as its commits have left it, and who set each part of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..events import Request
from .facts import Applied, ConnectorFacts, CrtcFacts, PlaneFacts

Facts = PlaneFacts | CrtcFacts | ConnectorFacts
# The fields whose authors are kept, by the name of the property that sets them
FIELDS = {
    "FB_ID": "framebuffer", "rotation": "rotation", "alpha": "alpha", "pixel blend mode": "blend",
    "GAMMA_LUT": "gamma", "DEGAMMA_LUT": "degamma", "CTM": "ctm", "Colorspace": "colorspace",
    "Broadcast RGB": "range", "HDR_OUTPUT_METADATA": "hdr",
}
# The calls that set their plane's framebuffer, also if that stays the same
LEGACY_FLIPS = ("SetCrtc", "PageFlip", "SetPlane")


@dataclass(frozen=True)
class Author:
    """Whoever has made a commit"""

    pid: int
    name: str

    def __str__(self) -> str:
        return f"{self.name} (process {self.pid})" if self.pid else self.name


KERNEL = Author(0, "the kernel")


@dataclass(frozen=True)
class Write:
    """Who last set a field, and in which of the card's commits, counted from 1"""

    author: Author = KERNEL
    number: int = 0


@dataclass(frozen=True)
class Display:
    """All of a card's objects at one moment, by their indices"""

    planes: dict[int, PlaneFacts] = field(default_factory=dict)
    crtcs: dict[int, CrtcFacts] = field(default_factory=dict)
    connectors: dict[int, ConnectorFacts] = field(default_factory=dict)
    # By the object's name and the field's
    writes: dict[tuple[str, str], Write] = field(default_factory=dict)
    # What each plane without a buffer showed last, since the kernel puts that back after sleep
    turned_off: dict[int, tuple[PlaneFacts, Write]] = field(default_factory=dict)

    def write_of(self, target: Facts, name: str) -> Write:
        return self.writes.get((target.name, name), Write())

    def planes_on(self, crtc: int) -> list[PlaneFacts]:
        """Those that can be seen, from the bottom"""
        is_on = crtc in self.crtcs and self.crtcs[crtc].active
        return sorted((p for p in self.planes.values() if is_on and p.visible and p.crtc == crtc),
                      key=lambda p: (p.type == "cursor", p.zpos, p.type != "primary", p.index))

    def connectors_on(self, crtc: int) -> list[ConnectorFacts]:
        return [connector for connector in self.connectors.values() if connector.crtc == crtc]

    def latest_flip(self, crtc: int) -> Write:
        """The last commit that gave the CRTC a buffer, other than a cursor's"""
        return max((self.write_of(plane, "framebuffer") for plane in self.planes_on(crtc)
                    if plane.type != "cursor"),
                   key=lambda write: write.number, default=Write())

    def owner(self, crtc: int) -> Author:
        """Whose picture the CRTC shows. The console's is the kernel's, as is none at all."""
        return self.latest_flip(crtc).author

    def shown_by_programs(self) -> Iterator[tuple[CrtcFacts, Author]]:
        for crtc in self.crtcs.values():
            if (owner := self.owner(crtc.index)).pid:
                yield crtc, owner


@dataclass(frozen=True)
class Commit:
    """A commit, with the whole state around it"""

    applied: Applied
    request: Request | None  # None for the kernel's own
    before: Display
    after: Display

    @property
    def author(self) -> Author:
        return author_of(self.request)


def author_of(request: Request | None) -> Author:
    return Author(request.pid, request.process) if request else KERNEL


def fields_set(request: Request, applied: Applied) -> set[tuple[str, str]]:
    """A program that sets a property to the value which it already has makes that value its own."""
    targets: list[Facts] = [*applied.planes, *applied.crtcs, *applied.connectors]
    if request.truncated:
        return {(target.name, name) for target in targets for name in FIELDS.values()}
    names = {(target, FIELDS[name]) for target, name, _ in request.properties if name in FIELDS}
    if request.call == "SetGamma":
        names |= {(crtc.name, "gamma") for crtc in applied.crtcs}
    elif request.call in LEGACY_FLIPS:
        names |= {(plane.name, "framebuffer") for plane in applied.planes
                  if plane.framebuffer == request.arguments.get("fb_id")}
    return names


def apply(before: Display, applied: Applied, request: Request | None, number: int) -> Display:
    """Returns the state after the card's commit of this number."""
    after = Display(dict(before.planes), dict(before.crtcs), dict(before.connectors),
                    dict(before.writes), dict(before.turned_off))
    after.planes.update((plane.index, plane) for plane in applied.planes)
    after.crtcs.update((crtc.index, crtc) for crtc in applied.crtcs)
    after.connectors.update((connector.index, connector) for connector in applied.connectors)

    write = Write(author_of(request), number)
    named = fields_set(request, applied) if request else set()
    pairs: list[tuple[Facts | None, Facts]] = [
        *((before.planes.get(new.index), new) for new in applied.planes),
        *((before.crtcs.get(new.index), new) for new in applied.crtcs),
        *((before.connectors.get(new.index), new) for new in applied.connectors)]
    for old, new in pairs:
        for name in FIELDS.values():
            if (new.name, name) in named or getattr(old, name, None) != getattr(new, name, None):
                after.writes[new.name, name] = write

    for plane in applied.planes:
        old_plane = before.planes.get(plane.index)
        last, last_write = before.turned_off.get(plane.index, (None, write))
        if not request and last and (last.framebuffer, last.address) == (plane.framebuffer,
                                                                         plane.address):
            after.writes[plane.name, "framebuffer"] = last_write
        if plane.framebuffer:
            after.turned_off.pop(plane.index, None)
        elif old_plane and old_plane.framebuffer:
            after.turned_off[plane.index] = old_plane, before.write_of(old_plane, "framebuffer")
    return after
