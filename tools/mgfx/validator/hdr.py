# SPDX-License-Identifier: GPL-2.0-only
"""HDR metadata and colour spaces that contradict themselves or the monitor."""

import dataclasses
from collections.abc import Iterator

from .check import Check
from .display import Commit, Display
from .facts import ConnectorFacts, HdrFacts, Sample
from .findings import Finding

EOTFS = ("SDR", "HDR gamma", "PQ", "HLG")
PQ_PEAK = 10000
# The least luminance counts in these parts of a cd/m2.
FINE_STEPS = 10000
# No mastering display is dimmer, but a value that was divided by mistake is.
LEAST_PEAK = 5
# Values of the property Colorspace, and their bits in the monitor's colorimetry block
BT2020_COLORSPACES, BT2020_BITS = (8, 9, 10), 0xE0
EDID_BLOCK = 128
CTA_EXTENSION, DISPLAYID_EXTENSION = 0x02, 0x70
EXTENDED_TAG, COLORIMETRY, HDR_STATIC_METADATA = 7, 5, 6


def is_inside(point: tuple[int, int], corners: list[tuple[int, int]]) -> bool:
    sides = [(b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
             for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
    return all(side > 0 for side in sides) or all(side < 0 for side in sides)


def contradictions(hdr: HdrFacts) -> Iterator[str]:
    """Each is impossible, whatever the content. A field that is 0 claims nothing."""
    peak, least = hdr.max_luminance, hdr.min_luminance / FINE_STEPS
    if peak and (least >= peak or peak < LEAST_PEAK):
        yield f"the mastering display goes from {least:g} to {peak} cd/m2"
    if hdr.max_cll and hdr.max_fall > hdr.max_cll:
        yield f"MaxFALL, {hdr.max_fall} cd/m2, is above MaxCLL, {hdr.max_cll}"
    if (brightest := max(peak, hdr.max_cll, hdr.max_fall)) > PQ_PEAK:
        yield f"{brightest} cd/m2 is more than PQ can carry"
    if any(map(any, hdr.primaries)) and any(hdr.white_point) \
            and not is_inside(hdr.white_point, hdr.primaries):
        yield "the white point is outside the primaries"


def cta_blocks(edid: bytes) -> dict[int, bytes] | None:
    """The data blocks with an extended tag, or None if a DisplayID section may have others"""
    blocks = {}
    for start in range(EDID_BLOCK, len(edid) - EDID_BLOCK + 1, EDID_BLOCK):
        extension, at = edid[start:start + EDID_BLOCK], 4
        if extension[0] == DISPLAYID_EXTENSION:
            return None
        while extension[0] == CTA_EXTENSION and at < min(extension[2], EDID_BLOCK):
            data = extension[at + 1:at + 1 + (extension[at] & 0x1F)]
            if extension[at] >> 5 == EXTENDED_TAG and len(data) > 1:
                blocks[data[0]] = data[1:]
            at += 1 + len(data)
    return blocks


def unsupported(connector: ConnectorFacts, edid: bytes) -> Iterator[str]:
    blocks = cta_blocks(edid)
    if blocks is None:
        return
    eotf = connector.hdr.eotf if connector.hdr else 0
    if 0 < eotf < len(EOTFS) and not blocks.get(HDR_STATIC_METADATA, b"\0")[0] >> eotf & 1:
        yield EOTFS[eotf]
    if (connector.colorspace in BT2020_COLORSPACES
            and not blocks.get(COLORIMETRY, b"\0")[0] & BT2020_BITS):
        yield "BT.2020"


def needs_edid(connector: ConnectorFacts) -> bool:
    return bool(connector.hdr or connector.colorspace)


class Hdr(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        self._edids: dict[tuple[int, int], bytes] = {}
        # By connector, the commit that last changed its signal
        self._commits: dict[int, int] = {}

    def take_commit(self, commit: Commit) -> Iterator[Finding]:
        for new in commit.applied.connectors:
            old = commit.before.connectors.get(new.index)
            if not commit.request or old and (old.hdr, old.colorspace) == (new.hdr, new.colorspace):
                continue
            self._commits[new.index] = commit.applied.request
            if new.hdr and (reasons := "; ".join(contradictions(new.hdr))):
                yield self.finding("hdr-metadata-impossible", commit.author,
                                   f"sends HDR metadata in which {reasons}", [new.name],
                                   commit.applied.request)

    def take_sample(self, sample: Sample, display: Display) -> Iterator[Finding]:
        self._edids = sample.edids
        yield from ()

    def suspicions(self, display: Display) -> Iterator[Finding]:
        """A monitor may just have been swapped. What another master has set is judged as such."""
        for crtc, owner in display.shown_by_programs():
            for connector in display.connectors_on(crtc.index):
                edid = self._edids.get((self.card, connector.index))
                own = dataclasses.replace(connector, **{
                    name: None for name in ("hdr", "colorspace")
                    if display.write_of(connector, name).author != owner})
                if edid and (lacking := " or ".join(unsupported(own, edid))):
                    yield self.finding("hdr-not-supported", owner,
                                       f"sends what the monitor's EDID does not list: {lacking}",
                                       [connector.name], self._commits.get(connector.index))
