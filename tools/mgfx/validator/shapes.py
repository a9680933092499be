# SPDX-License-Identifier: GPL-2.0-only
"""Finds the cursor in screenshots, and tells which way it is turned."""

from collections import Counter
from dataclasses import dataclass

from ..picture import Picture
from ..status import Rect

Point = tuple[int, int]
Shape = frozenset[Point]
# A cursor's shadow differs from the background by less.
CONTRAST = 48
# More rows than three cursors have; then something else has changed too.
MOST_ROWS = 400
LEAST_HEIGHT = 12


@dataclass(frozen=True)
class Turn:
    """Where a picture's right and its down point on the screen"""

    right: Point
    down: Point

    def __str__(self) -> str:
        return NAMES.get(self, "mirrored")

    def undo(self, point: Point) -> Point:
        return (point[0] * self.right[0] + point[1] * self.right[1],
                point[0] * self.down[0] + point[1] * self.down[1])


UPRIGHT, UPSIDE_DOWN = Turn((1, 0), (0, 1)), Turn((-1, 0), (0, -1))
COUNTERCLOCKWISE, CLOCKWISE = Turn((0, -1), (1, 0)), Turn((0, 1), (-1, 0))
NAMES = {UPRIGHT: "not turned", UPSIDE_DOWN: "turned by 180 degrees",
         COUNTERCLOCKWISE: "turned counterclockwise", CLOCKWISE: "turned clockwise"}
# By the value of a plane's rotation, and by a connector's orientation in the status
ROTATIONS = {1: UPRIGHT, 2: COUNTERCLOCKWISE, 4: UPSIDE_DOWN, 8: CLOCKWISE}
PANELS = {"normal": UPRIGHT, "upside-down": UPSIDE_DOWN, "left-up": COUNTERCLOCKWISE,
          "right-up": CLOCKWISE}


def differs(a: tuple[int, int, int], b: tuple[int, int, int]) -> bool:
    return a != b and max(abs(x - y) for x, y in zip(a, b, strict=True)) > CONTRAST


def changed_pixels(a: Picture, b: Picture) -> Shape | None:
    """None if more has changed than moving a cursor would"""
    pitch = 3 * a.width
    rows = [y for y in range(a.height)
            if a.rgb[y * pitch:(y + 1) * pitch] != b.rgb[y * pitch:(y + 1) * pitch]]
    if a.size != b.size or len(rows) > MOST_ROWS:
        return None
    return frozenset((x, y) for y in rows for x in range(a.width)
                     if differs(a.pixel(x, y), b.pixel(x, y)))


def cursors_in(first: Picture, second: Picture, third: Picture) -> list[Shape] | None:
    """The cursor of each picture, if it alone has moved, and each time clear of its last place"""
    a, b, c = (changed_pixels(*pair) for pair in ((first, second), (second, third), (third, first)))
    if not (a and b and c):
        return None
    shapes = [a & c, a & b, b & c]
    if not all(shapes):
        return None
    areas = [bounds(shape) for shape in shapes]
    is_rigid = all(abs(area.width - areas[0].width) + abs(area.height - areas[0].height) <= 6
                   for area in areas)
    return shapes if is_rigid and not a & b & c else None


def shape_in(picture: Picture, area: Rect) -> Shape:
    """What stands out from the most common colour of an area"""
    pixels = {(x, y): picture.pixel(x, y)
              for y in range(max(int(area.y), 0), min(int(area.y + area.height), picture.height))
              for x in range(max(int(area.x), 0), min(int(area.x + area.width), picture.width))}
    common = Counter(pixels.values()).most_common(1)
    return frozenset(point for point, color in pixels.items() if differs(color, common[0][0]))


def bounds(shape: Shape) -> Rect:
    xs, ys = [x for x, _ in shape], [y for _, y in shape]
    return Rect(min(xs), min(ys), max(xs) - min(xs) + 1, max(ys) - min(ys) + 1)


def direction(start: Shape, end: Shape) -> Point | None:
    """None unless the shape has moved along one axis"""
    a, b = bounds(start), bounds(end)
    x, y = b.x - a.x, b.y - a.y
    if abs(x) > 4 * abs(y):
        return (1 if x > 0 else -1), 0
    return (0, 1 if y > 0 else -1) if abs(y) > 4 * abs(x) else None


def is_upright_arrow(shape: Shape) -> bool:
    """The usual pointer: a tip at the top left, a straight left side, and a diagonal right one"""
    area = bounds(shape)
    if area.height < LEAST_HEIGHT or not 0.45 <= area.width / area.height <= 0.85:
        return False
    slack = 1 + area.height / 10
    for down in range(int(0.55 * area.height)):
        row = [x - area.x for x, y in shape if y == area.y + down]
        if not row or min(row) > slack or abs(max(row) - down) > slack + down / 4:
            return False
    return True


def arrow_turn(shape: Shape) -> Turn | None:
    """None for any cursor but the usual arrow"""
    turns = [turn for turn in NAMES if shape and is_upright_arrow(frozenset(map(turn.undo, shape)))]
    return turns[0] if len(turns) == 1 else None


def arrow_tip(shape: Shape, turn: Turn) -> Point:
    return min(shape, key=lambda point: sum(turn.undo(point)))
