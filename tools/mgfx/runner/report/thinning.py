# SPDX-License-Identifier: GPL-2.0-only
"""Leaves events and pictures out of a timeline, so that a case fits its share of the page."""

import itertools
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import TypeVar

from ..timeline.model import Frame, Row
from .text import counted

T = TypeVar("T")
ALL = 1 << 30


@dataclass(frozen=True)
class Detail:
    """How much of a case the page has"""

    whole_pictures: int
    thumbnails: int
    # So many routine events are kept on each side of any other event.
    routine_context: int
    events: int
    # Of the events around a failure. These do not count among the others.
    around_failure: int = ALL


# A case gets the first that fits. A few hundred events take less room than one thumbnail.
DETAILS = [
    Detail(ALL, ALL, ALL, ALL),
    Detail(4, 200, ALL, 20_000),
    Detail(0, 48, ALL, 20_000),
    Detail(0, 16, ALL, 5000),
    Detail(0, 16, 10, 2000),
    Detail(0, 8, ALL, 2000),
    Detail(0, 8, 3, 1000),
    Detail(0, 4, ALL, 1000),
    Detail(0, 4, 1, 300),
    Detail(0, 2, 0, 100, 4000),
    Detail(0, 0, 0, 20, 4000),
]


def both_ends(items: list[T], count: int) -> list[T]:
    if len(items) <= count:
        return items
    return items[:count // 2] + items[len(items) - (count - count // 2):]


def spread(items: list[T], count: int) -> list[T]:
    if len(items) <= count:
        return items
    return [items[i * len(items) // count] for i in range(count)]


def gaps(rows: list[Row]) -> Iterator[Row]:
    """Rows to stand for these. They carry what the calls have set, so the state stays right."""
    for card in sorted({row.get("card", 0) for row in rows}):
        own = [row for row in rows if row.get("card", 0) == card]
        state = {(target, name): value for row in own if row.get("acts")
                 for target, name, value in row["settings"]}
        yield {"time": rows[-1]["time"], "lane": "other", "left_out": len(own), "card": card,
               "text": f"{counted(len(own), 'event')} left out", "acts": True,
               "settings": [(*key, value) for key, value in state.items()]}


def thin_rows(rows: list[Row], detail: Detail, around_failure: list[int]) -> list[Row]:
    """The list has the places of rows. Steps and findings always stay."""
    kept = set(both_ends(around_failure, detail.around_failure))
    kept |= {i for i, row in enumerate(rows) if row["lane"] in ("step", "finding")}
    others: set[int] = set()
    reached = 0
    for i, row in enumerate(rows):
        if not row.get("is_routine"):
            end = min(i + detail.routine_context + 1, len(rows))
            others.update(range(max(i - detail.routine_context, reached), end))
            reached = end
    kept.update(both_ends(sorted(others - kept), detail.events))

    thinned: list[Row] = []
    for is_kept, places in itertools.groupby(range(len(rows)), kept.__contains__):
        run = [rows[i] for i in places]
        # A single event is no larger than the row that would replace it.
        thinned += run if is_kept or len(run) == 1 else gaps(run)
    return thinned


def choose_thumbnails(frames: list[Frame], first: list[Frame], count: int,
                      free: Container[str]) -> set[str]:
    """After the first ones come those at the ends of steps. The free ones do not count."""
    chosen: set[str] = set()
    for group in (first, [frame for frame in frames if frame["picture"]], frames):
        keys = [key for key in dict.fromkeys(frame["thumbnail"] for frame in group)
                if key and key not in chosen and key not in free]
        chosen.update(spread(keys, count - len(chosen)))
    return chosen | {frame["thumbnail"] for frame in frames if frame["thumbnail"] in free}


def choose_pictures(frames: list[Frame], count: int) -> set[str]:
    """The latest ones, which are the nearest to any failure"""
    names = dict.fromkeys(frame["picture"] for frame in reversed(frames) if frame["picture"])
    return set(list(names)[:count])


def thin_frames(frames: list[Frame], count: int) -> list[Frame]:
    """Of too many, those stay that have a picture, or with which a monitor comes or goes."""
    if len(frames) <= count:
        return frames
    kept: list[Frame] = []
    absences: dict[str, str] = {}
    for frame in frames:
        monitor, absence = frame["monitor"], frame["absence"]
        if frame["thumbnail"] or frame["picture"] or absences.get(monitor) != absence:
            kept.append(frame)
        absences[monitor] = absence
    return kept
