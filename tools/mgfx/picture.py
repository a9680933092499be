# SPDX-License-Identifier: GPL-2.0-only
"""Pictures, with nothing but Python's own library."""

import os
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from .machine.host import read_bounded

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
# By PNG's colour type
CHANNELS = {2: 3, 6: 4}
# No screen is larger.
MAX_SIDE = 16384
MAX_FILE_MIB = 256


def _chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def _predict(kind: int, left: int, up: int, corner: int) -> int:
    if kind < 4:
        return (0, left, up, (left + up) // 2)[kind]
    return min((left, up, corner), key=lambda value: abs(left + up - corner - value))


def _unfilter(raw: bytes, step: int, pitch: int) -> bytearray:
    pixels = bytearray()
    # Each row starts with a pixel of zeros, as the left neighbour of its first.
    above = bytearray(step + pitch - 1)
    for at in range(0, len(raw), pitch):
        method, row = raw[at], bytearray(step) + raw[at + 1:at + pitch]
        for x in range(step, len(row)) if method else ():
            row[x] = (row[x] + _predict(method, row[x - step], above[x], above[x - step])) & 0xFF
        pixels += row[step:]
        above = row
    return pixels


@dataclass(frozen=True)
class Picture:
    """Pixels with 8 bits each of red, green and blue. Two are equal if all their pixels are.

    For Pillow: Image.frombytes("RGB", picture.size, picture.rgb)
    """

    width: int
    height: int
    rgb: bytes = field(repr=False)  # row by row from the top, without padding

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def pixel(self, x: int, y: int) -> tuple[int, int, int]:
        """Returns red, green and blue. Raises IndexError outside the picture."""
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise IndexError(f"{x},{y} is outside a picture of {self.width}x{self.height}")
        at = 3 * (y * self.width + x)
        return self.rgb[at], self.rgb[at + 1], self.rgb[at + 2]

    def _rows(self) -> list[bytes]:
        pitch = 3 * self.width
        return [self.rgb[at:at + pitch] for at in range(0, len(self.rgb), pitch)]

    def difference(self, reference: "Picture", tolerance: int = 0, percent: float = 0) -> str:
        """Says how it differs from another picture. An empty string means that they match.

        That per cent of the pixels may be off by more than the tolerance in a channel.
        """
        if self.size != reference.size:
            return (f"it has {self.width}x{self.height} pixels, "
                    f"not {reference.width}x{reference.height}")
        count, first = 0, (0, 0)
        for y, (seen, wanted) in enumerate(zip(self._rows(), reference._rows(), strict=True)):
            if seen != wanted:
                wrong = {i // 3 for i, (a, b) in enumerate(zip(seen, wanted, strict=True))
                         if abs(a - b) > tolerance}
                first = (min(wrong), y) if wrong and not count else first
                count += len(wrong)
        share = 100 * count / (self.width * self.height)
        if share <= percent:
            return ""
        x, y = first
        return (f"{share:.2f}% of its pixels differ by more than {tolerance}, the first at "
                f"{x},{y}: {self.pixel(x, y)} in place of {reference.pixel(x, y)}")

    def to_png(self) -> bytes:
        """Returns the bytes of a PNG file."""
        header = struct.pack(">IIBBBBB", self.width, self.height, 8, 2, 0, 0, 0)
        # Each row has filter 0, which is none.
        packed = zlib.compress(b"\0" + b"\0".join(self._rows()), 3)
        return (PNG_SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", packed)
                + _chunk(b"IEND", b""))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a PNG file."""
        Path(path).write_bytes(self.to_png())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Picture":
        """Reads a PNG file, as from_png() does."""
        return cls.from_png(read_bounded(Path(path), MAX_FILE_MIB))

    @classmethod
    def from_png(cls, data: bytes) -> "Picture":
        """Raises ValueError for any but a plain picture of 8-bit RGB or RGBA."""
        try:
            width, height, depth, kind, _, _, interlaced = struct.unpack_from(">IIBBBBB", data, 16)
            if (not data.startswith(PNG_SIGNATURE) or depth != 8 or kind not in CHANNELS
                    or interlaced):
                raise ValueError("it is not a PNG of 8-bit RGB or RGBA without interlace")
            if max(width, height) > MAX_SIDE:
                raise ValueError(f"it has {width}x{height} pixels, which no screen has")
            at, packed, name = len(PNG_SIGNATURE), bytearray(), b""
            while at < len(data) and name != b"IEND":
                length, name = struct.unpack_from(">I4s", data, at)
                packed += data[at + 8:at + 8 + length] if name == b"IDAT" else b""
                at += 12 + length
            pitch, unpacker = 1 + CHANNELS[kind] * width, zlib.decompressobj()
            raw = unpacker.decompress(packed, pitch * height + 1)
        except (struct.error, zlib.error) as error:
            raise ValueError(f"it is not a whole PNG: {error}") from None
        if not width or not height or len(raw) != pitch * height or not unpacker.eof:
            raise ValueError("it is not a whole PNG")

        pixels = _unfilter(raw, CHANNELS[kind], pitch)
        if CHANNELS[kind] == 4:
            del pixels[3::4]
        return cls(width, height, bytes(pixels))

    @classmethod
    def from_ppm(cls, data: bytes) -> "Picture":
        """Reads QEMU's screendump, which may pad its rows."""
        _, size, _, pixels = data.split(b"\n", 3)
        width, height = map(int, size.split())
        pitch = len(pixels) // height
        if pitch != 3 * width:
            pixels = b"".join(pixels[y * pitch:y * pitch + 3 * width] for y in range(height))
        return cls(width, height, pixels)
