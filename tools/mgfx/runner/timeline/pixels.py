# SPDX-License-Identifier: GPL-2.0-only
"""Thumbnails and differences of pictures.

A loop over the pixels would take Python a second for one screen. So these functions work on
slices, and on a whole picture as one large integer with a byte or two for each channel.
"""

import functools
import operator

from ... import Picture

THUMBNAIL_SIDE = 192
# A pixel of a thumbnail is the mean of at most so many samples across and down.
MAX_SAMPLES = 4
# A difference shows the brightness of the seen picture: in pale grey, or in red where it differs.
PALE = bytes(200 + value // 5 for value in range(256))
MARKED = [bytes(dark + (light - dark) * value // 255 for value in range(256))
          for dark, light in ((200, 255), (0, 96), (48, 128))]


def _number(data: bytes | bytearray) -> int:
    return int.from_bytes(data, "little")


def _widened(data: bytes | bytearray) -> int:
    """With 16 bits for each byte, so that sums do not carry into their neighbours"""
    wide = bytearray(2 * len(data))
    wide[::2] = data
    return _number(wide)


def _rows(picture: Picture, size: tuple[int, int]) -> list[bytes]:
    """Those of the top left part of this size"""
    pitch = 3 * picture.width
    return [picture.rgb[y * pitch:y * pitch + 3 * size[0]] for y in range(size[1])]


def thumbnail(picture: Picture, side: int = THUMBNAIL_SIDE) -> Picture:
    """Reduces by a whole factor, until neither side is longer than that."""
    factor = -(-max(picture.size) // side)
    width, height = picture.width // factor, picture.height // factor
    if factor == 1 or not width or not height:
        return picture
    count = MAX_SAMPLES if factor >= MAX_SAMPLES else 2
    offsets = [(2 * i + 1) * factor // (2 * count) for i in range(count)]
    pitch, length = 3 * picture.width, 3 * width * factor
    bands = [b"".join(picture.rgb[y * pitch:y * pitch + length]
                      for y in range(first, height * factor, factor)) for first in offsets]
    rgb = bytearray(3 * width * height)
    for channel in range(3):
        total = sum(_widened(band[3 * x + channel::3 * factor]) for band in bands for x in offsets)
        # The count of samples is a power of two. The bits that a shift brings in land in the
        # high bytes, which are dropped.
        rgb[channel::3] = (total // count ** 2).to_bytes(2 * width * height, "little")[::2]
    return Picture(width, height, bytes(rgb))


def changed_box(old: Picture, new: Picture) -> list[int]:
    """Returns x, y, width and height around the pixels that differ, or nothing."""
    if old.size != new.size:
        return []
    pairs = [(y, a, b) for y, (a, b) in enumerate(zip(_rows(old, old.size), _rows(new, new.size),
                                                      strict=True)) if a != b]
    if not pairs:
        return []
    # In bytes. Most rows differ only within the bounds so far, which is quick to see.
    left, right = 3 * old.width, 0
    for _, a, b in pairs:
        if a[:left] != b[:left] or a[right:] != b[right:]:
            bits = _number(a) ^ _number(b)
            left = min(left, ((bits & -bits).bit_length() - 1) // 8)
            right = max(right, (bits.bit_length() + 7) // 8)
    top, bottom = pairs[0][0], pairs[-1][0] + 1
    return [left // 3, top, (right + 2) // 3 - left // 3, bottom - top]


def _exceeds(first: bytes, second: bytes, tolerance: int) -> int:
    """Has a byte for each pair of bytes: 1 if they differ by more than the tolerance, else 0."""
    bias = _number((255 - min(tolerance, 255)).to_bytes(2, "little") * len(first))
    ones = _number(b"\0\1" * len(first))
    a, b = _widened(first), _widened(second)
    # Each sum is 511 + difference - tolerance, and so has bit 9 if the difference is too large.
    beyond = ((a + bias + ones - b) | (b + bias + ones - a)) >> 1 & ones
    return _number(beyond.to_bytes(2 * len(first), "little")[1::2])


def difference(expected: Picture, seen: Picture, tolerance: int) -> tuple[Picture, int]:
    """Returns a picture that marks the pixels which differ, and their number.

    Of pictures of different sizes, it compares the top left part that both have.
    """
    size = min(expected.width, seen.width), min(expected.height, seen.height)
    first, second = b"".join(_rows(expected, size)), b"".join(_rows(seen, size))
    pixels = size[0] * size[1]
    wrong = functools.reduce(operator.or_, (
        _exceeds(first[channel::3], second[channel::3], tolerance) for channel in range(3)))
    brightness, mask = second[1::3], wrong * 255
    pale = _number(brightness.translate(PALE)) & ~mask
    rgb = bytearray(3 * pixels)
    for channel, table in enumerate(MARKED):
        marked = _number(brightness.translate(table)) & mask
        rgb[channel::3] = (pale | marked).to_bytes(pixels, "little")
    return Picture(*size, bytes(rgb)), wrong.bit_count()
