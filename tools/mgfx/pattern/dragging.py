# SPDX-License-Identifier: GPL-2.0-only
"""The geometry of dragging a window with the tablet, as pure functions.

Places are in the compositor's layout, where the pattern is upright and has its window's size.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..status import Rect
from . import layout
from .finder import Sighting
from .layout import Point

# For each edge, its axis and its direction
EDGES = {"left": (0, -1), "right": (0, 1), "top": (1, -1), "bottom": (1, 1)}
# The pointer keeps so many pixels from the borders of the window and of the screen.
MARGIN = 4

Span = tuple[float, float]


def spans(rect: Rect) -> tuple[Span, Span]:
    return (rect.x, rect.x + rect.width), (rect.y, rect.y + rect.height)


def center(rect: Rect) -> Point:
    return rect.x + rect.width / 2, rect.y + rect.height / 2


def overlap(first: Rect, second: Rect) -> Rect | None:
    x, y = max(first.x, second.x), max(first.y, second.y)
    width = min(first.x + first.width, second.x + second.width) - x
    height = min(first.y + first.height, second.y + second.height) - y
    return Rect(x, y, width, height) if width > 0 and height > 0 else None


def bounds(rects: Sequence[Rect]) -> Rect:
    x, y = min(rect.x for rect in rects), min(rect.y for rect in rects)
    return Rect(x, y, max(rect.x + rect.width for rect in rects) - x,
                max(rect.y + rect.height for rect in rects) - y)


def screen_and_window(sighting: Sighting, screen_size: tuple[int, int],
                      window_size: tuple[int, int], output: Rect | None) -> tuple[Rect, Rect]:
    """Without the output's place, the screen is taken to be at 0,0."""
    scales = window_size[0] / layout.WIDTH, window_size[1] / layout.HEIGHT
    corners = map(sighting.placement.to_pattern, ((0, 0), screen_size))
    (left, right), (top, bottom) = (sorted(value * scale for value in values)
                                    for *values, scale in zip(*corners, scales, strict=True))
    screen = output if output and output.width > 0 else Rect(0, 0, right - left, bottom - top)
    return screen, Rect(round(screen.x - left), round(screen.y - top), *window_size)


@dataclass(frozen=True)
class TabletMap:
    """A way in which a compositor may spread the tablet over its layout"""

    area: Rect
    # As the picture is on a monitor to which the tablet is attached
    turn: int = 0
    is_mirrored: bool = False

    def position(self, point: Point) -> tuple[str, str]:
        """For Guest.pointer()"""
        x = (point[0] - self.area.x) / self.area.width
        y = (point[1] - self.area.y) / self.area.height
        if self.is_mirrored:
            x = 1 - x
        for _ in range(self.turn // 90):
            x, y = y, 1 - x
        return f"{100 * min(max(x, 0), 1):.4f}%", f"{100 * min(max(y, 0), 1):.4f}%"


def tablet_maps(screens: Sequence[Rect], sighting: Sighting) -> Iterator[TabletMap]:
    """Most compositors spread the tablet over all screens, and Weston over one."""
    for area in dict.fromkeys([bounds(screens), *screens]):
        yield TabletMap(area)
        if sighting.turn or sighting.is_mirrored:
            yield TabletMap(area, sighting.turn, sighting.is_mirrored)


def shift_to_center(window: Rect, screen: Rect) -> Point:
    return center(screen)[0] - center(window)[0], center(screen)[1] - center(window)[1]


def shift_over_edge(window: Rect, screen: Rect, edge: str) -> Point:
    """Puts a quarter of the window beyond the edge; an odd part, which subsampled formats mind."""
    axis, direction = EDGES[edge]
    shift, (start, end) = list(shift_to_center(window, screen)), spans(window)[axis]
    beyond = int(end - start) // 4 | 1
    if direction < 0:
        shift[axis] = spans(screen)[axis][0] - beyond - start
    else:
        shift[axis] = spans(screen)[axis][1] + beyond - end
    return shift[0], shift[1]


def crosses(window: Rect, screen: Rect, edge: str) -> bool:
    axis, direction = EDGES[edge]
    side = direction > 0
    return direction * (spans(window)[axis][side] - spans(screen)[axis][side]) > 1


def plan_drag(grip: Rect, goal: Rect, shift: Point) -> tuple[Point, Point]:
    """Returns a start in the first area and an end in the second, as near to that shift as fits."""
    def plan(axis: int) -> Span:
        low, high = spans(grip)[axis][0] + MARGIN, spans(grip)[axis][1] - MARGIN
        first, last = spans(goal)[axis][0] + MARGIN, spans(goal)[axis][1] - MARGIN
        middle = (max(low, first - shift[axis]) + min(high, last - shift[axis])) / 2
        start = min(max(middle, low), high)
        return start, min(max(start + shift[axis], first), last)

    (start_x, end_x), (start_y, end_y) = plan(0), plan(1)
    return (start_x, start_y), (end_x, end_y)
