# SPDX-License-Identifier: GPL-2.0-only
"""Reads pictures with nothing but Python's own library, which is all that the bundle has."""

import struct
import zlib
from typing import NamedTuple

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
# By PNG's colour type
CHANNELS = {2: 3, 6: 4}


class Picture(NamedTuple):
    width: int
    height: int
    rgb: bytes


def from_ppm(data: bytes) -> Picture:
    """QEMU's, which may pad its rows"""
    _, size, _, pixels = data.split(b"\n", 3)
    width, height = map(int, size.split())
    pitch = len(pixels) // height
    return Picture(width, height, b"".join(pixels[y * pitch:y * pitch + 3 * width]
                                           for y in range(height)))


def _predict(kind: int, left: int, up: int, corner: int) -> int:
    if kind < 4:
        return (0, left, up, (left + up) // 2)[kind]
    return min((left, up, corner), key=lambda value: abs(left + up - corner - value))


def from_png(data: bytes) -> Picture:
    """Raises ValueError for any but a plain picture of 8-bit RGB or RGBA."""
    try:
        width, height, depth, kind, _, _, interlaced = struct.unpack_from(">IIBBBBB", data, 16)
        if not data.startswith(PNG_SIGNATURE) or depth != 8 or kind not in CHANNELS or interlaced:
            raise ValueError("it is not a PNG of 8-bit RGB or RGBA without interlace")
        at, packed = len(PNG_SIGNATURE), b""
        while at < len(data):
            length, name = struct.unpack_from(">I4s", data, at)
            packed += data[at + 8:at + 8 + length] if name == b"IDAT" else b""
            at += 12 + length
        raw = zlib.decompress(packed)
    except (struct.error, zlib.error) as error:
        raise ValueError(f"it is not a whole PNG: {error}") from None

    step, pixels = CHANNELS[kind], bytearray()
    pitch = 1 + step * width
    if not width or not height or len(raw) != pitch * height:
        raise ValueError("it is not a whole PNG")
    # Each row starts with a pixel of zeros, as the left neighbour of its first.
    above = bytearray(step + step * width)
    for y in range(height):
        method, row = raw[y * pitch], bytearray(step) + raw[y * pitch + 1:(y + 1) * pitch]
        for x in range(step, len(row)) if method else ():
            row[x] = (row[x] + _predict(method, row[x - step], above[x], above[x - step])) & 0xFF
        pixels += row[step:]
        above = row
    if step == 4:
        del pixels[3::4]
    return Picture(width, height, bytes(pixels))


def difference(seen: Picture, reference: Picture, tolerance: int, percent: float) -> str:
    """Empty if no more than that per cent of the pixels are off by more than the tolerance."""
    if seen[:2] != reference[:2]:
        return f"it has {seen.width}x{seen.height} pixels, not {reference.width}x{reference.height}"
    if seen.rgb == reference.rgb:
        return ""
    wrong = {i // 3 for i, (a, b) in enumerate(zip(seen.rgb, reference.rgb, strict=True))
             if abs(a - b) > tolerance}
    share = 100 * len(wrong) / (seen.width * seen.height)
    if share <= percent:
        return ""
    y, x = divmod(min(wrong), seen.width)
    return f"{share:.2f}% of its pixels differ by more than {tolerance}, the first at {x},{y}"
