# SPDX-License-Identifier: GPL-2.0-only
"""A connector and its monitor."""

import os
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING

from . import frames
from .machine.errors import Refused
from .picture import Picture
from .state import MonitorState, Plane, PropertyValue, crtc_of
from .status import MAX_BACKLIGHT, Connector, Crtc, Signal

if TYPE_CHECKING:
    from .card import Card

# The last flips of a measurement are reported this soon after their vblank.
REPORT_SECONDS = 0.2
# A backlight's level is linear in light, and a pixel's value is not.
PANEL_GAMMA = 2.2


class Monitor:
    """A connector, and whatever monitor is plugged into it. Each attribute is read afresh.

    Methods raise Refused, with the reason, if the device cannot do what is asked.

    Attributes:
        card: the Card that it is on.
        index: its number there, as mgfxctl counts.
    """

    def __init__(self, card: "Card", index: int) -> None:
        self.card, self.index = card, index

    def __repr__(self) -> str:
        return f"<Monitor {self.index} of {self.card.id}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Monitor) and (self.card, self.index) == (other.card, other.index)

    def __hash__(self) -> int:
        return hash((self.card, self.index))

    def _from_device(self) -> tuple[Connector, Crtc | None]:
        status = self.card.status
        for connector in status.connectors:
            if connector.index == self.index:
                return connector, crtc_of(status, connector)
        raise Refused(f"connector {self.index} does not exist")

    @property
    def state(self) -> MonitorState:
        """All that the device and the driver know of it, at one moment"""
        for state in self.card.state.monitors:
            if state.index == self.index:
                return state
        raise Refused(f"connector {self.index} does not exist")

    @property
    def name(self) -> str:
        """The kernel's name for the connector, such as HDMI-A-1"""
        return self.state.name

    @property
    def connected(self) -> bool:
        """Whether a monitor is plugged in"""
        return self._from_device()[0].connected

    @property
    def signal(self) -> Signal | None:
        """The depth and colours of what it receives, or None if it gets no picture"""
        return self._from_device()[0].signal

    @property
    def crtc(self) -> Crtc | None:
        """The size and timing of what it receives, or None if it gets no picture"""
        return self._from_device()[1]

    @property
    def backlight(self) -> int | None:
        """The level of its backlight, from 0 for off to 255, or None if it has none"""
        return self._from_device()[0].backlight

    @property
    def planes(self) -> list[Plane]:
        """The planes that it shows, from the bottom"""
        crtc = self.crtc
        if not crtc:
            return []
        objects = self.card.kms.planes if crtc.mode == "native" else []
        properties = {plane.id: plane.properties for plane in objects}
        return [Plane(**vars(layer), properties=properties.get(layer.plane, {}),
                      type=str(properties.get(layer.plane, {}).get("type", "unknown")).lower())
                for layer in crtc.layers]

    @property
    def properties(self) -> dict[str, PropertyValue]:
        """The KMS properties of the connector, and of the CRTC that drives it, by name"""
        state, kms = self.state, self.card.kms
        crtc = state.device.crtc
        values = dict(kms.crtcs[crtc].properties) if crtc is not None else {}
        for connector in kms.connectors:
            if connector.id == state.driver.id:
                values |= connector.properties
        return values

    def screenshot(self, dimmed: bool = False) -> Picture:
        """Returns what it shows, with 8 bits a channel. It is black without a signal.

        The backlight leaves the pixels as they are. With "dimmed", it darkens them as the eye
        would see it.
        """
        qemu = self.card.connection.qemu
        with tempfile.NamedTemporaryFile(dir=qemu.directory) as file:
            qemu.qmp.call("screendump", filename=file.name, device=self.card.id, head=self.index)
            picture = Picture.from_ppm(Path(file.name).read_bytes())
        level = self.backlight if dimmed else None
        if level is None:
            return picture
        factor = (level / MAX_BACKLIGHT) ** (1 / PANEL_GAMMA)
        table = bytes(round(value * factor) for value in range(256))
        return Picture(picture.width, picture.height, picture.rgb.translate(table))

    def save_signal(self, path: str | os.PathLike[str], tiles: bool = False) -> None:
        """Saves the signal itself as a 16-bit PNG; with tiles, that of all the monitor's tiles."""
        self.set("screenshot-tiles" if tiles else "screenshot", os.path.abspath(path))

    def frame_rate(self, seconds: float = 2) -> float:
        """Watches for so long, and returns how many new frames it got in a second.

        A frame is new if a plane other than the cursor got another buffer, or damage. If none
        did, the program may draw to the front as Xorg does. It then watches as long again, and
        counts the changes of the picture.
        """
        return self._flip_rate(seconds) or self._change_rate(seconds)

    def _change_rate(self, seconds: float) -> float:
        crtc, last, changes = self.crtc, self.screenshot(), 0
        began = next_look = time.monotonic()
        while crtc and next_look < began + seconds:
            # A monitor shows no more than one frame in each period.
            next_look = max(next_look + crtc.period_ns / 1e9, time.monotonic())
            time.sleep(max(next_look - time.monotonic(), 0))
            picture = self.screenshot()
            changes, last = changes + (picture != last), picture
        return changes / (next_look - began) if changes else 0

    def _flip_rate(self, seconds: float) -> float:
        connection = self.card.connection
        if not connection.qemu.machine.trace:
            raise Refused("the frame rate comes from the trace, which trace=False has turned off")
        cursors = {f"plane {i}" for i, plane in enumerate(self.card.kms.planes)
                   if plane.properties.get("type") == "Cursor"}
        first, began = self.crtc, time.monotonic()
        connection.poll(bool, seconds)
        last, elapsed = self.crtc, time.monotonic() - began
        connection.poll(bool, REPORT_SECONDS)
        if not first or not last or first.index != last.index or last.frame <= first.frame:
            return 0
        if not last.vrr:
            elapsed = (last.frame - first.frame) * last.period_ns / 1e9
        new = frames.new_frames(connection.events, self.card.index, last.index, cursors)
        return sum(first.frame < frame <= last.frame for frame in new) / elapsed

    def get(self, name: str) -> str | bool:
        """Returns one of the device's properties of the connector, such as "size" or "hdr"."""
        value: str | bool = self.card.get(f"connector{self.index}.{name}")
        return value

    def set(self, name: str, value: str | int | bool) -> None:
        """Sets one of the device's properties of the connector, as in set("flap-ms", 200)."""
        if not isinstance(value, bool):
            value = {"on": True, "off": False}.get(str(value), str(value))
        self.card.set(f"connector{self.index}.{name}", value)

    def plug(self) -> None:
        """Connects the monitor. The guest notices a moment later."""
        self.set("connected", True)

    def unplug(self) -> None:
        """Disconnects the monitor. The guest notices a moment later."""
        self.set("connected", False)

    def resize(self, width: int, height: int) -> None:
        """Swaps in a generated monitor of this size."""
        self.set("size", f"{width}x{height}")

    def set_edid(self, edid: bytes | str | os.PathLike[str]) -> None:
        """Swaps in a real monitor. The EDID is bytes, or a file that is binary or pasted text."""
        if isinstance(edid, bytes):
            self.card.mgfxctl("edid", self.index, "-", input=edid)
        else:
            self.card.mgfxctl("edid", self.index, os.path.abspath(edid))

    def break_link(self) -> None:
        """Loses the picture until the next modeset, and makes link-status Bad."""
        self.set("link", "bad")

    def mend_link(self) -> None:
        """Undoes break_link()."""
        self.set("link", "good")

    def destroy(self) -> None:
        """Removes a connector that Card.create_connector() has made."""
        self.set("present", False)
