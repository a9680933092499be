# SPDX-License-Identifier: GPL-2.0-only
"""A case's timeline, as its file has it and as the page's script reads it.

These are plain dictionaries, since a timeline can have 100,000 rows.
"""

import gzip
import json
import zlib
from typing import Literal, TypedDict, cast

# Changes whenever the file's layout does
VERSION = 1

Lane = Literal["step", "hotplug", "input", "call", "finding", "log", "other"]
# The object, the property and its value
Setting = tuple[str, str, str]


class BareRow(TypedDict):
    time: float
    lane: Lane
    text: str


class Row(BareRow, total=False):
    """One event"""

    # A refused call, a program's bad end, or a failure
    is_bad: bool
    is_crash: bool
    # One of a steady flow, such as a flip or a log line. These are the first to be left out.
    is_routine: bool
    # Of a call, or of the call that a finding is about
    card: int
    call: int
    # What a call asked for, as far as that differs from the state
    settings: list[Setting]
    # Whether those settings took effect
    acts: bool
    # Whether they only repeat the call's arguments, which its text has
    is_legacy: bool
    # More lines about it
    notes: list[str]
    # Of a step
    end: float
    # Of a finding: its place in the case's list
    finding: int
    # How many events this row stands for, if it replaces them
    left_out: int


class PlaneBox(TypedDict):
    plane: int
    format: str
    source: str
    # x, y, width and height
    box: list[float]
    # What is unusual about it, as "rotation 90"
    traits: list[str]


class Frame(TypedDict):
    """What a monitor showed, from one capture up to the last that found it unchanged"""

    time: float
    until: float
    # The card and the connector, as "0:1"
    monitor: str
    name: str
    # Why there is no picture, as "unplugged"; or empty
    absence: str
    width: int
    height: int
    hertz: float
    planes: list[PlaneBox]
    # The box around the pixels that differ from the frame before; empty if it is a new size
    changed: list[int]
    # A key of the timeline's thumbnails, and a file in the case's directory. Each may be empty.
    thumbnail: str
    picture: str


class Timeline(TypedDict):
    version: int
    rows: list[Row]
    frames: list[Frame]
    # PNG files in base64
    thumbnails: dict[str, str]
    # The names of planes and CRTCs, by card and DRM's id, as in "0:41"
    objects: dict[str, str]
    # How many of the oldest events the library had already forgotten
    forgotten: int


def empty_timeline() -> Timeline:
    return {"version": VERSION, "rows": [], "frames": [], "thumbnails": {}, "objects": {},
            "forgotten": 0}


def pack(value: object) -> bytes:
    return gzip.compress(json.dumps(value, separators=(",", ":")).encode(), 6, mtime=0)


def unpack_timeline(data: bytes) -> Timeline | None:
    """The output folder vouches that a run wrote the data, but perhaps a run of another version."""
    try:
        timeline = json.loads(gzip.decompress(data))
    except (OSError, EOFError, ValueError, zlib.error):
        return None
    return cast(Timeline, timeline) if timeline.get("version") == VERSION else None
