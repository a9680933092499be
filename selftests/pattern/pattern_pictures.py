# SPDX-License-Identifier: GPL-2.0-only
"""Pictures of the test pattern, computed with numpy and Pillow from the manual's description."""

import itertools

import numpy as np
import PIL.Image

import mgfx

GREYS = [0, 16, 48, 96, 160, 208, 235, 255]
COLORS = [(208, 48, 48), (48, 208, 48), (48, 48, 208), (48, 208, 208), (208, 48, 208),
          (208, 208, 48)]
# The wide ones among the middle seven stripes, in the order of their binary numbers
WIDE_STRIPES = sorted(itertools.combinations(range(7), 3), key=lambda wide: wide[::-1])
# The rows for Y, Cb and Cr, as the standards print them
MATRICES = {
    "BT.601": [[0.299, 0.587, 0.114], [-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]],
    "BT.709": [[0.2126, 0.7152, 0.0722], [-0.1146, -0.3854, 0.5], [0.5, -0.4542, -0.0458]],
    "BT.2020": [[0.2627, 0.678, 0.0593], [-0.1396, -0.3604, 0.5], [0.5, -0.4598, -0.0402]],
}
RANGES = {"limited": ([219 / 255, 224 / 255, 224 / 255], [16, 128, 128]),
          "full": ([1, 1, 1], [0, 128, 128])}


def tile(index, frame):
    units = np.zeros((15, 24, 3))
    widths = [3, 1, *(3 if i in WIDE_STRIPES[index] else 1 for i in range(7)), 1, 1]
    units[:4, 2:21] = np.repeat([255, 0] * 5 + [255], widths)[:, None]
    bits = np.repeat([255 * int(bit) for bit in f"{frame:012b}"], 2)[:, None]
    units[5:7], units[7:9] = bits, 255 - bits
    units[9:12], units[12:] = np.repeat(GREYS, 3)[:, None], np.repeat(COLORS, 4, 0)
    return units


def pattern(frame=1234):
    """384x288, without the digits, which are only for people"""
    units = np.zeros((72, 96, 3))
    units[7:67] = np.vstack([np.hstack([tile(4 * row + column, frame) for column in range(4)])
                             for row in range(4)])
    units[:4, :4] = units[:4, -4:] = units[-4:, :4] = units[-4:, -4:] = 255
    return units.repeat(4, 0).repeat(4, 1)


def to_bytes(pixels):
    return np.clip(np.rint(pixels), 0, 255).astype(np.uint8)


def scaled(pixels, size, method=PIL.Image.BILINEAR):
    return np.array(PIL.Image.fromarray(to_bytes(pixels)).resize(size, method))


def through_ycbcr(pixels, encoding="BT.601", decoding="BT.601", ranges=("limited", "limited"),
                  swap=False):
    (gain, offset), (gain_back, offset_back) = RANGES[ranges[0]], RANGES[ranges[1]]
    coded = np.rint(pixels @ np.transpose(MATRICES[encoding]) * gain + offset)
    if swap:
        coded = coded[..., [0, 2, 1]]
    return (coded - offset_back) / gain_back @ np.linalg.inv(MATRICES[decoding]).T


def wallpaper(size=(720, 512), seed=1):
    """Blots of all colours, with grain"""
    rng = np.random.default_rng(seed)
    blots = scaled(rng.integers(0, 256, (24, 32, 3)), size, PIL.Image.BICUBIC)
    return to_bytes(blots + rng.normal(0, 6, blots.shape))


def on_desktop(pixels, x=101, y=77, size=(720, 512)):
    screen = PIL.Image.fromarray(wallpaper(size))
    # A white frame with a title bar
    screen.paste((255, 255, 255), (x - 3, y - 30, x + pixels.shape[1] + 3, y + pixels.shape[0] + 3))
    screen.paste(PIL.Image.fromarray(to_bytes(pixels)), (x, y))
    return np.array(screen)


def picture(pixels):
    return mgfx.Picture(pixels.shape[1], pixels.shape[0], to_bytes(pixels).tobytes())
