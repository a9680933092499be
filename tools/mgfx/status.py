# SPDX-License-Identifier: GPL-2.0-only
"""What the device reports, as "mgfxctl status --json" has it."""

from dataclasses import dataclass, field

MAX_BACKLIGHT = 255


@dataclass(frozen=True)
class Rect:
    """A rectangle in pixels. Only a plane's source can have fractions."""

    x: int | float
    y: int | float
    width: int | float
    height: int | float


@dataclass(frozen=True)
class Layer:
    """A buffer that a CRTC shows."""

    z: int  # from the bottom
    plane: int  # DRM's id of the plane
    format: str  # as "XRGB8888"
    source: Rect
    destination: Rect
    rotation: str  # as "0", "90" or "reflect-x"
    alpha: int  # 0 to 255
    blend: str
    filter: str
    memory: str  # "vram" or "ram"
    modifier: str
    hatched: bool  # mgfx cannot decode this modifier, and shows a pattern
    color_ops: list[str]


@dataclass(frozen=True)
class Crtc:
    """A CRTC's timing, and its layers from the bottom."""

    index: int
    mode: str  # "native" under the driver, "classic" without one, or "off"
    engine: str
    width: int
    height: int
    period_ns: int
    vrr: bool
    deep: bool
    frame: int  # the count of vblanks
    error: str
    layers: list[Layer]


@dataclass(frozen=True)
class HdrMetadata:
    """Chromaticities are (x, y), and luminances are in cd/m2."""

    primaries: list[tuple[float, float]]
    white_point: tuple[float, float]
    max_luminance: int
    min_luminance: float
    max_cll: int
    max_fall: int


@dataclass(frozen=True)
class Signal:
    """What a monitor receives."""

    depth: int  # bits a channel
    colorspace: str
    range: str  # "full" or "limited"
    transfer: str  # "SDR", "HDR gamma", "PQ" or "HLG"
    content_type: str
    metadata: HdrMetadata | None = None


@dataclass(frozen=True)
class Connector:
    """A connector and its monitor."""

    index: int
    type: str  # as "HDMI-A"
    encoder: str
    dynamic: bool  # it can be destroyed, as those of MST can
    connected: bool
    status: str  # "connected", "disconnected" or "unknown"
    non_desktop: bool
    link: str  # "bad" from a failure until the next modeset
    link_status: str  # "bad" until the program has also set the property to Good
    monitor: str  # "WxH", "edid" or "no modes"
    crtc: int | None
    orientation: str | None = None
    link_rate: int | None = None
    signal: Signal | None = None
    backlight: int | None = None  # from 0, which is off, to 255; None if it has none


@dataclass(frozen=True)
class PendingFault:
    """A request that will fail."""

    next: int  # counted in requests from now
    every: int  # 0 if it fails only once
    errno: int


@dataclass(frozen=True)
class Faults:
    """The faults that are in force. A limit of -1 has been lifted."""

    commit: PendingFault | None = None
    test: PendingFault | None = None
    alloc: PendingFault | None = None
    delay: int = 0
    bandwidth: int | None = None
    scalers: int | None = None
    refuse: str = "none"  # or "overlays", "cursor" or "both"


@dataclass(frozen=True)
class ProfileProperty:
    """A KMS property that the profile describes."""

    object: str
    index: int
    name: str
    kind: str  # "honoured", or "inert" if it has no effect on the picture
    changed: bool = False
    value: int | None = None
    choice: str | None = None
    bytes: int | None = None


@dataclass(frozen=True)
class Status:
    """A card at one moment."""

    connectors: list[Connector]
    crtcs: list[Crtc]
    faults: Faults
    refusals: list[str]  # the reasons for the latest ones
    boot_display: bool = False
    properties: list[ProfileProperty] = field(default_factory=list)
    behavior: dict[str, str | int | bool] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
