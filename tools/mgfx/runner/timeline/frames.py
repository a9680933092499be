# SPDX-License-Identifier: GPL-2.0-only
"""Keeps the captures of each monitor that differ from the one before."""

import base64
import dataclasses
from collections import deque
from collections.abc import Callable

from ... import Crtc, Layer, Picture
from ..folder import digest
from . import pixels
from .model import Frame, PlaneBox

# The latest frames are held whole, in case a failure follows.
HELD_FRAMES = 24
HELD_BYTES = 128 << 20
# With more frames than this, every other one of the older half is dropped.
MAX_FRAMES = 2000


def plane_box(layer: Layer) -> PlaneBox:
    source = layer.source
    traits = [f"{name} {value}" for name, value, usual in (
        ("modifier", layer.modifier, "LINEAR"), ("rotation", layer.rotation, "0"),
        ("alpha", layer.alpha, 255), ("blend", layer.blend, "premultiplied"),
        ("memory", layer.memory, "vram"), ("colour", ", ".join(layer.color_ops), ""),
    ) if value != usual]
    return {"plane": layer.plane, "format": layer.format, "traits": traits,
            "source": f"{source.width:g}x{source.height:g} at {source.x:g},{source.y:g}",
            "box": list(dataclasses.astuple(layer.destination))}


class Frames:
    """Monitors are named by card and connector, as "0:1"."""

    def __init__(self) -> None:
        self.frames: list[Frame] = []
        self.thumbnails: dict[str, str] = {}
        self.latest: dict[str, tuple[Frame, Picture | None]] = {}
        self._held: deque[tuple[Frame, Picture]] = deque(maxlen=HELD_FRAMES)

    def _append(self, frame: Frame, picture: Picture | None) -> Frame:
        self.frames.append(frame)
        self.latest[frame["monitor"]] = frame, picture
        if len(self.frames) > MAX_FRAMES:
            del self.frames[1:MAX_FRAMES // 2:2]
            used = {frame["thumbnail"] for frame in self.frames}
            self.thumbnails = {key: png for key, png in self.thumbnails.items() if key in used}
        return frame

    def _new_frame(self, time: float, monitor: str, absence: str) -> Frame:
        return {"time": time, "until": time, "monitor": monitor, "name": "", "absence": absence,
                "width": 0, "height": 0, "hertz": 0, "planes": [], "changed": [], "thumbnail": "",
                "picture": ""}

    def is_absent(self, monitor: str) -> bool:
        """Whether it had no picture at the last capture"""
        return monitor not in self.latest or not self.latest[monitor][1]

    def add_absence(self, time: float, monitor: str, absence: str) -> Frame:
        last, _ = self.latest.get(monitor, (None, None))
        if last and last["absence"] == absence:
            last["until"] = time
            return last
        return self._append(self._new_frame(time, monitor, absence), None)

    def add_picture(self, time: float, monitor: str, crtc: Crtc, picture: Picture) -> Frame:
        last, last_picture = self.latest.get(monitor, (None, None))
        planes, hertz = list(map(plane_box, crtc.layers)), round(1e9 / max(crtc.period_ns, 1), 2)
        if last and (last_picture, last["planes"], last["hertz"]) == (picture, planes, hertz):
            last["until"] = time
            return last

        png = pixels.thumbnail(picture).to_png()
        frame = self._new_frame(time, monitor, "")
        frame["width"], frame["height"] = picture.size
        frame["planes"], frame["hertz"], frame["thumbnail"] = planes, hertz, digest(png)[:16]
        frame["changed"] = pixels.changed_box(last_picture, picture) if last_picture else []
        self.thumbnails[frame["thumbnail"]] = base64.b64encode(png).decode()
        self._held.append((frame, picture))
        while sum(len(held.rgb) for _, held in self._held) > HELD_BYTES:
            self._held.popleft()
        return self._append(frame, picture)

    def name(self, monitor: str, name: str) -> None:
        """Only the guest knows names, and it is asked only at the end of a step."""
        for frame in self.frames:
            if frame["monitor"] == monitor and not frame["name"]:
                frame["name"] = name

    def save_held(self, save: Callable[[Picture], str]) -> None:
        current = [(frame, picture) for frame, picture in self.latest.values() if picture]
        for frame, picture in (*self._held, *current):
            frame["picture"] = frame["picture"] or save(picture)
