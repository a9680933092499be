# SPDX-License-Identifier: GPL-2.0-only
"""Reads the pattern's bar codes along the rows or the columns of a picture.

Each line is read by itself, so codes are found even where a wrong pitch has shifted each row.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .layout import CODE_WIDTH, CODES, STRIPES, WIDE

# The first pass reads only each so many lines. The smallest readable code is higher than that.
COARSE_STEP = 4
LEAST_UNIT = 1.4
# The dark margin on either side of a code, in units
LEAST_MARGIN = 1.3
# How far a stripe's width may be off, in units
STRIPE_TOLERANCE = 0.7
# Codes whose sizes differ by more than this factor belong to different pictures.
SIZE_STEP = 1.08
BRIGHT_RUN = re.compile(rb"\x01+")
# By a code's wide stripes: its tile, and 1 if it is read forwards or -1 if backwards
MEANINGS = {int(f"{code:0{STRIPES}b}"[::direction], 2): (tile, direction)
            for tile, code in enumerate(CODES) for direction in (1, -1)}


@dataclass(frozen=True)
class Reading:
    """One line through one code"""

    tile: int
    direction: int
    # In pixels along the line
    center: float
    unit: float


@dataclass
class BarCode:
    """Neighbouring lines that have the same code at the same place"""

    reading: Reading
    first_line: int
    lines: int = 1

    @property
    def middle(self) -> float:
        return self.first_line + self.lines / 2


def _wide_stripes(edges: list[int], unit: float) -> int:
    """Returns 0 if a stripe is neither narrow nor wide."""
    bits = 0
    for stripe, (start, end) in enumerate(itertools.pairwise(edges)):
        width = (end - start) / unit
        if abs(width - WIDE) < STRIPE_TOLERANCE:
            bits |= 1 << stripe
        elif abs(width - 1) >= STRIPE_TOLERANCE:
            return 0
    return bits


def read_line(line: bytes) -> list[Reading]:
    """The line has 1 for each bright pixel, and 0 for each dark one."""
    edges = [edge for run in BRIGHT_RUN.finditer(line) for edge in run.span()]
    edges = [-len(line), *edges, 2 * len(line)]
    readings = []
    for at in range(1, len(edges) - STRIPES - 1, 2):
        start, end = edges[at], edges[at + STRIPES]
        unit = (end - start) / CODE_WIDTH
        margin = LEAST_MARGIN * unit
        if (start - edges[at - 1] < margin or edges[at + STRIPES + 1] - end < margin
                or unit < LEAST_UNIT or start == 0 or end == len(line)):
            continue
        if meaning := MEANINGS.get(_wide_stripes(edges[at:at + STRIPES + 1], unit)):
            readings.append(Reading(*meaning, (start + end) / 2, unit))
    return readings


def _read_lines(line_at: Callable[[int], bytes], count: int) -> Iterator[tuple[int, Reading]]:
    known: dict[bytes, list[Reading]] = {}

    def read(number: int) -> list[Reading]:
        line = line_at(number)
        if line not in known:
            known[line] = read_line(line)
        return known[line]

    near_codes = {near for number in range(0, count, COARSE_STEP) if read(number)
                  for near in range(max(number - COARSE_STEP + 1, 0),
                                    min(number + COARSE_STEP, count))}
    return ((number, reading) for number in sorted(near_codes) for reading in read(number))


def find_codes(line_at: Callable[[int], bytes], count: int) -> list[BarCode]:
    by_tile: dict[tuple[int, int], list[BarCode]] = defaultdict(list)
    for number, reading in _read_lines(line_at, count):
        codes = by_tile[reading.tile, reading.direction]
        # A copy of the pattern may lie beside it, so the last code need not be the one.
        for code in codes[-4:]:
            if (code.first_line + code.lines == number
                    and abs(code.reading.center - reading.center) <= max(1, reading.unit / 4)):
                code.lines += 1
                break
        else:
            codes.append(BarCode(reading, number))
    return [code for codes in by_tile.values() for code in codes]


def alike_groups(codes: list[BarCode]) -> list[list[BarCode]]:
    """Those of one size and direction, with the group that has the most tiles first"""
    groups: list[list[BarCode]] = []
    for code in sorted(codes, key=lambda code: (code.reading.direction, code.reading.unit)):
        last = groups[-1][-1].reading if groups else None
        if (not last or last.direction != code.reading.direction
                or code.reading.unit > SIZE_STEP * last.unit):
            groups.append([])
        groups[-1].append(code)
    return sorted(groups, key=lambda group: -len({code.reading.tile for code in group}))
