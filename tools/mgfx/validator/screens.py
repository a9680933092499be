# SPDX-License-Identifier: GPL-2.0-only
"""CRTCs that drive no monitor, and pictures that are all black."""

from collections.abc import Iterator

from ..picture import Picture
from ..status import Rect
from .check import Check
from .display import Display
from .facts import Sample
from .findings import Finding


def is_black(picture: Picture, but_for: list[Rect]) -> bool:
    rgb = bytearray(picture.rgb)
    for area in but_for:
        left, right = (max(0, min(int(x), picture.width)) for x in (area.x, area.x + area.width))
        for y in range(max(int(area.y), 0), min(int(area.y + area.height), picture.height)):
            start = 3 * y * picture.width
            rgb[start + 3 * left:start + 3 * right] = bytes(3 * max(right - left, 0))
    return rgb == bytes(len(rgb))


class Screens(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        # Both by connector, as of the last sample
        self._connected: set[int] | None = None
        self._black: set[int] = set()

    def take_sample(self, sample: Sample, display: Display) -> Iterator[Finding]:
        monitors = sample.cards[self.card].monitors
        self._connected = {m.index for m in monitors
                           if m.driver.connected or m.device.status != "disconnected"}
        self._black = set()
        for monitor in monitors:
            picture = sample.pictures.get((self.card, monitor.index))
            planes = display.planes_on(monitor.crtc.index) if monitor.crtc else []
            if picture and is_black(picture, [p.destination for p in planes if p.type == "cursor"]):
                self._black.add(monitor.index)
        yield from ()

    def suspicions(self, display: Display) -> Iterator[Finding]:
        for crtc, owner in display.shown_by_programs():
            connectors = display.connectors_on(crtc.index)
            names, indices = [c.name for c in connectors], {c.index for c in connectors}
            if indices and self._connected is not None and not indices & self._connected:
                yield self.finding("crtc-without-monitor", owner,
                                   "keeps a CRTC on for a monitor that has gone",
                                   [crtc.name, *names])
            elif indices & self._black:
                yield self.finding("black-picture", owner, "shows a picture that is all black",
                                   names)
