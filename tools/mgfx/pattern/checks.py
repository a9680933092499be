# SPDX-License-Identifier: GPL-2.0-only
"""What can be wrong with the pattern on screen, as pure functions of what the finder has read."""

import itertools
import math
from collections.abc import Collection

from ..picture import Picture
from . import layout
from .colors import Problem
from .finder import Placement, Sighting, sample
from .layout import Color, Point, frames_between

# A turn in degrees, counter-clockwise, and whether the picture was mirrored before it
Orientation = tuple[int, bool]

PANEL_TURNS = {"left-up": 90, "upside-down": 180, "right-up": 270}
ORIENTATION_NAMES = {(0, False): "upright", (180, False): "upside down",
                     (0, True): "flipped left to right", (180, True): "flipped top to bottom"}
# The share of the screen's side by which a full screen may be off
FULL_SCREEN_SLACK = 0.02
# Planes and composition agree if at most so many samples differ by more than the tolerance.
PLANE_TOLERANCE = 8
SPARE_SAMPLES = 4


def right_orientations(transforms: Collection[int], panel: str | None) -> set[Orientation]:
    """By wl_output's transforms. Some compositors include the panel's in them, and others not."""
    return {((90 * transform + turn) % 360, transform >= 4) for transform in transforms or [0]
            for turn in (0, PANEL_TURNS.get(panel or "", 0))}


def _name(orientation: Orientation) -> str:
    turn, is_mirrored = orientation
    return ORIENTATION_NAMES.get(
        orientation, "mirrored and " * is_mirrored + f"turned {turn} degrees counter-clockwise")


def shape_problem(sighting: Sighting, right: Collection[Orientation]) -> Problem | None:
    if sighting.is_sheared:
        return "pattern-sheared", "each row of the pattern is shifted against the one before"
    seen = sighting.turn, sighting.is_mirrored
    if seen not in right:
        wanted = " or ".join(map(_name, sorted(right)))
        return "pattern-flipped", f"the pattern is {_name(seen)}, not {wanted}"
    return None


def full_screen_problem(sighting: Sighting, size: tuple[int, int]) -> Problem | None:
    place, (width, height) = sighting.place, size
    gaps = (place.x / width, place.y / height, (place.x + place.width) / width - 1,
            (place.y + place.height) / height - 1)
    if max(abs(gap) for gap in gaps) > FULL_SCREEN_SLACK:
        return "pattern-misplaced", (f"the full-screen pattern is {place.width}x{place.height} at "
                                     f"{place.x},{place.y} on a screen of {width}x{height}")
    return None


def tearing_problem(sighting: Sighting) -> Problem | None:
    if len(sighting.frames) > 1:
        frames = " and ".join(map(str, sighting.frames))
        return "pattern-torn", f"one picture has parts of the pattern's frames {frames}"
    return None


def order_problem(earlier: Sighting, later: Sighting) -> Problem | None:
    """For two sightings on one monitor"""
    if len(earlier.frames) != 1 or len(later.frames) != 1:
        return None
    if frames_between(earlier.frames[0], later.frames[0]) < 0:
        return "pattern-out-of-order", (f"the pattern's frame {later.frames[0]} was shown after "
                                        f"frame {earlier.frames[0]}")
    return None


def age_problem(sighting: Sighting, latest: int) -> Problem | None:
    """For when the compositor has had time to show the latest frame"""
    if sighting.frames and latest not in sighting.frames:
        return "pattern-old-frame", (f"the pattern stays at frame {sighting.frames[-1]}, although "
                                     f"frame {latest} has been committed")
    return None


def _is_near(color: Color, picture: Picture, point: Point, reach: int) -> bool:
    """Whether it is a mix of the pixels around the point, as another filter or rounding gives"""
    around = [found for dx, dy in itertools.product((-reach, 0, reach), repeat=2)
              if (found := sample(picture, (point[0] + dx, point[1] + dy)))]
    return all(min(values) - PLANE_TOLERANCE <= value <= max(values) + PLANE_TOLERANCE
               for value, values in zip(color, zip(*around, strict=True), strict=True))


def plane_problem(on_planes: Picture, composed: Picture, placement: Placement) -> Problem | None:
    """Compares one pixel in each unit of the pattern, and so leaves out a clock beside it."""
    unit = max(abs(step) for step in placement.right + placement.down)
    reach = math.ceil(unit / 4 - 0.01)
    count, wrong = 0, []
    for y, x in itertools.product(range(layout.HEIGHT), range(layout.WIDTH)):
        point = placement.to_screen((x + 0.5, y + 0.5))
        first, second = sample(on_planes, point), sample(composed, point)
        if not first or not second:
            continue
        count += 1
        difference = max(abs(a - b) for a, b in zip(first, second, strict=True))
        if difference > PLANE_TOLERANCE and not (_is_near(first, composed, point, reach)
                                                 and _is_near(second, on_planes, point, reach)):
            wrong.append((difference, int(point[0]), int(point[1]), first, second))
    if len(wrong) <= SPARE_SAMPLES:
        return None
    _, x, y, first, second = max(wrong)
    return "planes-differ-from-composition", (
        f"{len(wrong)} of {count} samples differ by more than {PLANE_TOLERANCE}; at {x},{y} the "
        f"planes give {first} and composition gives {second}")
