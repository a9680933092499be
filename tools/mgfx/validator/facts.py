# SPDX-License-Identifier: GPL-2.0-only
"""What the device and the driver report for the validator, and what the host samples."""

import json
from dataclasses import dataclass, field

from ..decode import decode
from ..events import Event
from ..picture import Picture
from ..state import CardState
from ..status import Rect

# How each line of facts begins in the trace
FACT = b'{"fact":'
NOWHERE = Rect(0, 0, 0, 0)
NO_CRTC = -1


@dataclass(frozen=True)
class CrtcFacts:
    index: int
    id: int
    active: bool
    modeset: bool  # the commit has stopped or started it
    mode: tuple[int, int, int, int, int]  # the size, the totals, and the clock in kHz
    # Digests, which are 0 for a table or matrix that is absent or changes nothing
    gamma: int = 0
    degamma: int = 0
    ctm: int = 0

    @property
    def name(self) -> str:
        return f"CRTC {self.index}"


@dataclass(frozen=True)
class PlaneFacts:
    index: int
    id: int
    type: str  # "primary", "overlay" or "cursor"
    crtc: int
    # As DRM's properties have them
    rotation: int = 1
    alpha: int = 0xFFFF
    blend: int = 0
    zpos: int = 0
    visible: bool = False
    framebuffer: int = 0
    address: int = 0  # the same for all framebuffers of one buffer
    source: Rect = NOWHERE
    destination: Rect = NOWHERE

    @property
    def name(self) -> str:
        return f"plane {self.index}"


@dataclass(frozen=True)
class HdrFacts:
    """In the units of struct hdr_metadata_infoframe, where 0 stands for unknown"""

    eotf: int
    primaries: list[tuple[int, int]]
    white_point: tuple[int, int]
    max_luminance: int
    min_luminance: int
    max_cll: int
    max_fall: int


@dataclass(frozen=True)
class ConnectorFacts:
    index: int
    name: str
    crtc: int
    # As DRM's properties have them
    colorspace: int = 0
    range: int = 0
    max_bpc: int = 8
    hdr: HdrFacts | None = None


@dataclass(frozen=True)
class Fact(Event):
    """The base of the events that only a guest with validate=True has."""

    card: int


@dataclass(frozen=True)
class Applied(Fact):
    """The new state of the objects that a commit has touched. It precedes its Request."""

    request: int  # 0 for the kernel's own commits
    planes: list[PlaneFacts]
    crtcs: list[CrtcFacts]
    connectors: list[ConnectorFacts]

    @property
    def has_modeset(self) -> bool:
        return any(crtc.modeset for crtc in self.crtcs)

    def describe(self) -> str:
        changes = [f"{crtc.name} {'shows {}x{}'.format(*crtc.mode) if crtc.active else 'is off'}"
                   for crtc in self.crtcs if crtc.modeset]
        author = f"commit {self.request}" if self.request else "the kernel"
        what = f"a modeset: {', '.join(changes)}" if changes else "a change"
        return f"{author} has made {what}"


@dataclass(frozen=True)
class PixelChange(Fact):
    """Pixels of a buffer differ from what the device was told.

    With "release" they changed between the buffer's flip and its release. With "flip" they differ
    from the last buffer's, outside the damage. With "update" no damage of the buffer on screen
    has yet covered them; a count of 0 says that it now has.
    """

    kind: str
    request: int
    plane: int
    framebuffer: int
    count: int
    bounds: Rect

    def describe(self) -> str:
        return f"{self.count} pixels of framebuffer {self.framebuffer} differ at its {self.kind}"


@dataclass(frozen=True)
class MonitorChanged(Fact):
    """The driver has learned of a change to a connector's monitor or link."""

    connector: int

    def describe(self) -> str:
        return f"the driver follows a change of connector {self.connector}"


KINDS: dict[str, type[Fact]] = {"commit": Applied, "pixels": PixelChange, "monitor": MonitorChanged}


def parse_fact(line: bytes, card: int, now: float) -> Fact | None:
    """Returns None for a line that is damaged."""
    try:
        members = json.loads(line) | {"time": now, "card": card}
        return decode(KINDS[members["fact"]], members)
    except (ValueError, TypeError, KeyError, RecursionError):
        return None


@dataclass(frozen=True)
class Usage:
    """What a process has used so far"""

    cpu_seconds: float
    page_faults: int
    memory: int  # bytes that are its own, and not a file's
    descriptors: int


@dataclass(frozen=True)
class Sample:
    """A look at the guest, for what no event tells."""

    time: float
    # For how long the guest had just been idle
    idle_seconds: float = 0
    cards: dict[int, CardState] = field(default_factory=dict)
    # By card and connector: the pictures that programs show, and the EDIDs behind HDR signals
    pictures: dict[tuple[int, int], Picture] = field(default_factory=dict)
    edids: dict[tuple[int, int], bytes] = field(default_factory=dict)
    # By process id, for the programs that have a picture on screen
    usage: dict[int, Usage] = field(default_factory=dict)
    processes: int = 0
