# SPDX-License-Identifier: GPL-2.0-only
"""Tells from the pattern's patches which mistake has changed its colours.

A night light, a gamma table or dimming changes each channel by itself. The greys show how, and the
colours are judged after that change. A mistake is named only if it predicts every patch.
"""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..status import Signal
from .layout import COLORS, GREYS, Color

Values = Sequence[float]
# The id of a finding, and its text
Problem = tuple[str, str]

# The weights of red and blue in luma
MATRICES = {"BT.601": (0.299, 0.114), "BT.709": (0.2126, 0.0722), "BT.2020": (0.2627, 0.0593)}
# What mgfx-pattern uses if it cannot tell the compositor, as is usual for video of its size
UNDECLARED_MATRIX = "BT.601"
# In steps of 8 bits: what rounding explains, how well a mistake has to predict the patches, and
# what no colour management explains
ROUNDING = 5
RANGE_FIT, MATRIX_FIT, SWAP_FIT = 3, 4, 64
FAR_OFF = 72


@dataclass(frozen=True)
class Content:
    """What the compositor was given"""

    is_nv12: bool = False
    declared_matrix: str = ""

    @property
    def matrix(self) -> str:
        return self.declared_matrix or UNDECLARED_MATRIX


def _clip(value: float) -> float:
    return min(max(value, 0), 255)


def _recoded(color: Color, encoding: str, decoding: str, swap: bool = False) -> Values:
    (kr, kb), (red, green, blue) = MATRICES[encoding], color
    luma = kr * red + (1 - kr - kb) * green + kb * blue
    cb, cr = (blue - luma) / (2 - 2 * kb), (red - luma) / (2 - 2 * kr)
    if swap:
        cb, cr = cr, cb
    kr, kb = MATRICES[decoding]
    new_red, new_blue = luma + (2 - 2 * kr) * cr, luma + (2 - 2 * kb) * cb
    return new_red, (luma - kr * new_red - kb * new_blue) / (1 - kr - kb), new_blue


def _like_greys(value: float, channel: int, greys: list[Color]) -> float:
    """What a value becomes on screen, by interpolation between the greys"""
    value = _clip(value)
    above = min(bisect.bisect_right(GREYS, value), len(GREYS) - 1)
    share = (value - GREYS[above - 1]) / (GREYS[above] - GREYS[above - 1])
    return greys[above - 1][channel] * (1 - share) + greys[above][channel] * share


def _misfit(predicted: Sequence[Values], greys: list[Color], colors: list[Color]) -> float:
    return max(abs(_like_greys(wanted[channel], channel, greys) - seen[channel])
               for wanted, seen in zip(predicted, colors, strict=True) for channel in range(3))


def _mistakes(content: Content, is_sdr: bool) -> Iterator[tuple[Problem, list[Values], float]]:
    """Each with the colours that it would give, and how well they have to fit"""
    for order in list(itertools.permutations(range(3)))[1:]:
        names = ", ".join(("red", "green", "blue")[channel] for channel in order)
        yield (("pattern-swapped-channels", f"the pattern's {names} show as red, green, blue"),
               [[color[channel] for channel in order] for color in COLORS.values()], SWAP_FIT)
    for matrix in MATRICES if content.is_nv12 else ():
        yield (("pattern-swapped-channels", "the pattern's Cb and Cr are swapped"),
               [_recoded(color, content.matrix, matrix, True) for color in COLORS.values()],
               SWAP_FIT)
    wrong_matrix = "pattern-wrong-matrix" if content.declared_matrix else "pattern-other-matrix"
    # Any pair, since a compositor may also convert the pattern to another matrix on its way.
    for pair in itertools.permutations(MATRICES, 2) if content.is_nv12 and is_sdr else ():
        text = f"NV12 in {content.matrix} looks as if {pair[0]} were converted as {pair[1]}"
        yield ((wrong_matrix, text),
               [_recoded(color, pair[0], pair[1]) for color in COLORS.values()], MATRIX_FIT)


def _range_problem(greys: list[Color]) -> Problem | None:
    def fits(predicted: list[float]) -> bool:
        return all(abs(value - wanted) <= RANGE_FIT
                   for seen, wanted in zip(greys, predicted, strict=True) for value in seen)

    if fits([16 + grey * 219 / 255 for grey in GREYS]):
        return "pattern-wrong-range", ("the pattern's black shows as 16 and its white as 235: "
                                       "limited range is taken for full range")
    if fits([_clip((grey - 16) * 255 / 219) for grey in GREYS]):
        return "pattern-wrong-range", ("the pattern's grey 16 shows as black and 235 as white: "
                                       "full range is taken for limited range")
    return None


def color_problem(greys: list[Color], colors: list[Color], content: Content,
                  signal: Signal | None = None) -> Problem | None:
    """Without a signal, the patches are taken for sRGB. A screenshot always has full range."""
    if not greys:
        return None
    is_sdr = not signal or (signal.transfer == "SDR" and signal.colorspace == "Default")
    if is_sdr and (problem := _range_problem(greys)):
        return problem
    misfit = _misfit(list(COLORS.values()), greys, colors)
    if misfit <= ROUNDING:
        return None
    fits = [(error, problem) for problem, predicted, bound in _mistakes(content, is_sdr)
            if (error := _misfit(predicted, greys, colors)) <= min(bound, misfit / 2)]
    if fits:
        return min(fits)[1]
    if is_sdr and misfit > FAR_OFF:
        shown = ", ".join(f"{name} as {color}"
                          for name, color in list(zip(COLORS, colors, strict=True))[:3])
        return "pattern-wrong-colors", f"the pattern shows {shown}"
    return None
