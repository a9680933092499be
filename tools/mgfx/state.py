# SPDX-License-Identifier: GPL-2.0-only
"""What the driver in the guest knows, and that joined with the device's status."""

from dataclasses import dataclass

from .status import Connector, Crtc, Layer, Status

# An enum is its choice's name, and a bitmask its choices joined by "|". A blob is its bytes,
# or None if it is not set.
PropertyValue = int | str | bytes | None
# The kernel's name for the owner of the console's buffer
CONSOLE = "[fbcon]"
# And for those that hand_over() leaves on screen
OTHER_MASTER = "mgfx-handover"
BUILT_IN_PANELS = ("eDP", "LVDS", "DSI", "DPI", "SPI")


@dataclass(frozen=True)
class KmsObject:
    id: int
    properties: dict[str, PropertyValue]


@dataclass(frozen=True)
class KmsState:
    """A card's KMS objects. Planes and CRTCs are in the order of their indices."""

    planes: list[KmsObject]
    crtcs: list[KmsObject]
    connectors: list[KmsObject]


@dataclass(frozen=True)
class DriverConnector:
    """A connector, as the driver sees it."""

    id: int = 0
    name: str = ""
    connected: bool = False
    modes: int = 0  # how many it lists
    clock: int = 0  # of the mode that is set, in kHz; 0 if the connector is off
    mode_listed: bool = False  # whether it lists a mode of the size that is set
    owner: str = ""  # the name of the process whose buffer it shows


@dataclass(frozen=True)
class DriverSummary:
    """The driver's connectors by the device's index, and the objects that programs hold."""

    buffers: int
    framebuffers: int
    blobs: int
    connectors: dict[int, DriverConnector]


@dataclass(frozen=True)
class MonitorState:
    """A connector at one moment."""

    device: Connector
    driver: DriverConnector  # with id 0 until the driver has made the connector
    crtc: Crtc | None  # while the monitor gets a signal
    card: int = 0

    @property
    def index(self) -> int:
        return self.device.index

    @property
    def address(self) -> tuple[int, int]:
        """The numbers of its card and of its connector, which tell it from any other"""
        return self.card, self.index

    @property
    def name(self) -> str:
        return self.driver.name or self.device.type

    @property
    def label(self) -> str:
        """Its name for a message, with any card but the first"""
        return f"{self.name} of card {self.card}" if self.card else self.name

    @property
    def is_built_in(self) -> bool:
        """Whether it is a panel, which has no cable to pull"""
        return self.device.type in BUILT_IN_PANELS

    @property
    def wants_picture(self) -> bool:
        """Whether a desktop should light it"""
        return (self.device.status == "connected" and not self.device.non_desktop
                and self.device.monitor != "no modes")

    @property
    def is_lit(self) -> bool:
        """Whether it gets a signal, and any backlight is on"""
        return self.crtc is not None and self.device.backlight != 0

    @property
    def gets_program(self) -> bool:
        """Whether its signal is of a buffer that is neither the console's nor hand_over()'s"""
        return self.crtc is not None and self.driver.owner not in ("", CONSOLE, OTHER_MASTER)

    @property
    def shows_program(self) -> bool:
        """Whether it gets a program's buffer, and any backlight is on"""
        return self.gets_program and self.is_lit


@dataclass(frozen=True)
class CardState:
    """A card at one moment."""

    status: Status
    summary: DriverSummary
    card: int = 0

    @property
    def monitors(self) -> list[MonitorState]:
        return [MonitorState(connector,
                             self.summary.connectors.get(connector.index, DriverConnector()),
                             crtc_of(self.status, connector), self.card)
                for connector in self.status.connectors]


@dataclass(frozen=True)
class Plane(Layer):
    """A plane that is on screen."""

    type: str  # "primary", "overlay" or "cursor"; "unknown" if no driver has put it there
    properties: dict[str, PropertyValue]


def crtc_of(status: Status, connector: Connector) -> Crtc | None:
    """The CRTC from which the monitor gets a signal"""
    return status.crtcs[connector.crtc] if connector.signal and connector.crtc is not None else None
