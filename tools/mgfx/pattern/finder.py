# SPDX-License-Identifier: GPL-2.0-only
"""Finds the pattern in a picture, and reads it. It judges nothing."""

import itertools
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ..picture import Picture
from ..status import Rect
from . import layout
from .barcodes import BarCode, alike_groups, find_codes
from .layout import Color, Point

# A channel, and the value above which it counts as white. The first suits all but dimmed, washed
# out or miscoloured pictures.
THRESHOLDS = [(1, 128), (1, 56), (1, 184), (0, 128), (1, 20)]
# Bounds the work on a picture that is full of codes.
MAX_CODES = 48
# The pattern is sheared if the codes of so many tiles are slanted.
LEAST_SLANTED_TILES = 6
LEAST_SLANTED_LINES = 5
# A bit and its inverse differ by at least this share of the largest difference in their tile.
LEAST_BIT_CONTRAST = 0.7
LEAST_CONTRAST = 48
# Two tiles have the same colours if no channel differs by more.
SAME_COLOR = 4


@dataclass(frozen=True)
class Placement:
    """Takes the pattern's units to the picture's pixels."""

    origin: Point
    # The step on screen for one unit to the right, and for one down
    right: Point
    down: Point

    def to_screen(self, point: Point) -> Point:
        x, y = point
        return (self.origin[0] + x * self.right[0] + y * self.down[0],
                self.origin[1] + x * self.right[1] + y * self.down[1])

    def to_pattern(self, point: Point) -> Point:
        def along(step: Point) -> float:
            axis = 0 if step[0] else 1
            return (point[axis] - self.origin[axis]) / step[axis]

        return along(self.right), along(self.down)


@dataclass(frozen=True)
class Sighting:
    """The test pattern, as one picture shows it. Of a sheared one, nothing else can be read."""

    is_sheared: bool = False
    place: Rect = Rect(0, 0, 0, 0)  # of the whole pattern, so it may reach beyond the picture
    turn: int = 0  # counter-clockwise, in degrees
    is_mirrored: bool = False  # left to right, before it was turned
    corners: int = 0  # how many of the four corner marks can be seen
    frames: list[int] = field(default_factory=list)  # from the oldest; several if it is torn
    greys: list[Color] = field(default_factory=list)  # from black to white; empty if covered
    colors: list[Color] = field(default_factory=list)  # red, green, blue, cyan, magenta, yellow
    placement: Placement = field(default=Placement((0, 0), (1, 0), (0, 1)), repr=False)


def sample(picture: Picture, point: Point) -> Color | None:
    x, y = point
    is_inside = 0 <= x < picture.width and 0 <= y < picture.height
    return picture.pixel(int(x), int(y)) if is_inside else None


def _center_of(code: BarCode) -> Point:
    return layout.in_tile(code.reading.tile, layout.CODE_CENTER)


def _agreeing(first: BarCode, second: BarCode, codes: list[BarCode]) -> list[BarCode]:
    """The whole codes that are where these two, from different rows of tiles, say they should be"""
    x, y = _center_of(first)
    along = first.reading.unit * first.reading.direction
    across = (second.middle - first.middle) / (_center_of(second)[1] - y)

    def agrees(code: BarCode) -> bool:
        dx, dy = _center_of(code)[0] - x, _center_of(code)[1] - y
        # The unit is known to a pixel in the width of a code.
        slack = abs(along) / 2 + 1 + abs(dx) / layout.CODE_WIDTH
        return (abs(code.lines - layout.CODE_HEIGHT * abs(across)) <= abs(across) / 2 + 1.5
                and abs(code.reading.center - first.reading.center - along * dx) <= slack
                and abs(code.middle - first.middle - across * dy) <= abs(across) / 2 + 1)

    return list(filter(agrees, codes)) if across and agrees(first) and agrees(second) else []


def _largest_grid(codes: list[BarCode]) -> list[BarCode]:
    codes = sorted(codes, key=lambda code: -code.lines)[:MAX_CODES]
    best: list[BarCode] = []
    for first, second in itertools.combinations(codes, 2):
        if _center_of(first)[1] != _center_of(second)[1] and len(best) < len(codes):
            best = max(best, _agreeing(first, second, codes), key=len)
    return best


def _fit(grid: list[BarCode], along_columns: bool) -> Placement:
    xs, ys = zip(*map(_center_of, grid), strict=True)
    centers = [code.reading.center for code in grid]
    down, top = statistics.linear_regression(ys, [code.middle for code in grid])
    if len(set(xs)) > 1:
        right, left = statistics.linear_regression(xs, centers)
    else:
        right = statistics.fmean(code.reading.unit * code.reading.direction for code in grid)
        left = statistics.fmean(centers) - right * xs[0]
    if along_columns:
        return Placement((top, left), (0, right), (down, 0))
    return Placement((left, top), (right, 0), (0, down))


def _samples(picture: Picture, placement: Placement, tile: int, points: list[Point]) -> list[Color]:
    """Empty unless all of them are on screen"""
    found = [sample(picture, placement.to_screen(layout.in_tile(tile, point))) for point in points]
    return [color for color in found if color] if all(found) else []


def _frame_of(picture: Picture, placement: Placement, tile: int) -> int | None:
    bits = _samples(picture, placement, tile, [*layout.BIT_CENTERS, *layout.INVERSE_CENTERS])
    contrasts = [sum(bit) - sum(inverse)
                 for bit, inverse in zip(bits, bits[layout.NUMBER_BITS:], strict=False)]
    sizes = [abs(contrast) for contrast in contrasts]
    if not bits or min(sizes) < max(LEAST_BIT_CONTRAST * max(sizes), LEAST_CONTRAST):
        return None
    return sum(1 << i for i, contrast in enumerate(reversed(contrasts)) if contrast > 0)


def _believable(numbers: list[int]) -> list[int]:
    """A cursor can spoil the number of one tile, but not of two in the same way."""
    counts = Counter(numbers).most_common()
    frames = [frame for frame, count in counts if count > 1] or [counts[0][0]]
    return sorted(frames, key=lambda frame: layout.frames_between(frames[0], frame))


def _typical_patches(tiles: list[list[Color]]) -> list[Color]:
    """Those of the tile that most others agree with, since any may be partly covered"""
    values = {tuple(patches): [value for color in patches for value in color] for patches in tiles}
    counts = Counter(tuple(patches) for patches in tiles)

    def support(patches: tuple[Color, ...]) -> tuple[int, int]:
        alike = [count for other, count in counts.items()
                 if all(abs(a - b) <= SAME_COLOR
                        for a, b in zip(values[patches], values[other], strict=True))]
        # What covers a whole row of tiles most often has fewer colours than they have.
        return len(set(patches)) * sum(alike), counts[patches]

    best = max(counts, key=support, default=None)
    return list(best or ())


def _orientation(placement: Placement) -> tuple[int, bool]:
    (right_x, right_y), (down_x, down_y) = placement.right, placement.down
    # A mirror leaves "down" as it is.
    turn = [down_y > 0, down_x > 0, down_y < 0, down_x < 0].index(True)
    return 90 * turn, right_x * down_y < right_y * down_x


def _read(picture: Picture, placement: Placement, tiles: list[int]) -> Sighting | None:
    numbers = {tile: frame for tile in tiles
               if (frame := _frame_of(picture, placement, tile)) is not None}
    if not numbers:
        return None
    points = [*layout.GREY_CENTERS, *layout.COLOR_CENTERS]
    patches = _typical_patches([found for tile in numbers
                                if (found := _samples(picture, placement, tile, points))])
    greys, colors = patches[:len(layout.GREYS)], patches[len(layout.GREYS):]
    marks = [sample(picture, placement.to_screen(point)) for point in layout.CORNER_MARKS]
    corners = sum(sum(mark) >= 0.8 * sum(greys[-1]) for mark in marks if mark and greys)
    (left, right), (top, bottom) = (sorted([round(a), round(b)]) for a, b in zip(
        placement.origin, placement.to_screen((layout.WIDTH, layout.HEIGHT)), strict=True))
    return Sighting(False, Rect(left, top, right - left, bottom - top), *_orientation(placement),
                    corners, _believable(list(numbers.values())), greys, colors, placement)


def _is_slanted(codes: list[BarCode]) -> bool:
    """An upright code has all its lines at one place, and a slanted one has few at each."""
    heights = defaultdict(list)
    for code in codes:
        heights[code.reading.tile].append(code.lines)
    return sum(sum(lines) >= LEAST_SLANTED_LINES and 3 * max(lines) <= sum(lines)
               and max(lines) <= 2 * codes[0].reading.unit
               for lines in heights.values()) >= LEAST_SLANTED_TILES


def _codes_in(bright: bytes, width: int, along_columns: bool) -> list[BarCode]:
    if along_columns:
        return find_codes(lambda x: bright[x::width], width)
    return find_codes(lambda y: bright[y * width:(y + 1) * width], len(bright) // width)


def find_pattern(picture: Picture) -> Sighting | None:
    """Returns what the picture shows of the test pattern, or None.

    The pattern may be scaled, down to half its size; turned by quarters; mirrored; dimmed or
    tinted; and off screen or covered, but for two of its tiles in different rows.
    """
    for channel, threshold in THRESHOLDS if picture.rgb else ():
        bright = picture.rgb[channel::3].translate(bytes(v > threshold for v in range(256)))
        for along_columns in (False, True):
            for codes in alike_groups(_codes_in(bright, picture.width, along_columns)):
                if _is_slanted(codes):
                    return Sighting(is_sheared=True)
                grid = _largest_grid(codes)
                if grid and (sighting := _read(picture, _fit(grid, along_columns),
                                               [code.reading.tile for code in grid])):
                    return sighting
    return None
