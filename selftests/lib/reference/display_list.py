# SPDX-License-Identifier: GPL-2.0-only
"""RRPGE's display generator, a whole line buffer at a time, from the manual."""

import struct
from dataclasses import dataclass

import numpy as np

FIXED = [0x00, 0xFF, 0x0F, 0x3F, 0x03, 0x0C, 0x30, 0xC0, 0x01, 0x02, 0x04, 0x08]


@dataclass
class DisplayList:
    depth: int
    # 0xE04 to 0xE0F
    registers: list
    palette: list

    @classmethod
    def random(cls, rng):
        return cls(rng.choice([4, 8]), [rng.getrandbits(16) for _ in range(12)],
                   [rng.getrandbits(12) for _ in range(256)])

    def blob(self):
        return struct.pack("=I16H256H", self.depth, 0, 0, 0, 0, *self.registers, *self.palette)

    def colors(self):
        return np.array([[(c >> shift & 15) * 17 for shift in (8, 4, 0)] for c in self.palette])

    def _pixels(self, cells):
        shifts = np.arange(32 - self.depth, -1, -self.depth)
        return (cells[:, None] >> shifts & (1 << self.depth) - 1).ravel()

    def _line(self, cells, entries, cycles):
        region, _, keys_a, keys_b, *sources = self.registers
        values = [*FIXED, keys_a >> 8, keys_a, keys_b >> 8, keys_b]
        per_cell = 32 // self.depth
        ring = self._pixels(np.full(128, entries[0]))
        for command in map(int, entries[1:]):
            if not cycles:
                break
            cycles -= 1
            if not command & 0xBC00:
                continue
            source = sources[command >> 28 & 7]
            bank, z = cells[(source >> 11 & 3) << 16:], source >> 8 & 7
            offset = source & 0xE000 | (command >> 16 & 0xFFF) << z & 0xFFFF
            amount = (command & 0x3FF) // (self.depth // 4)
            if source & 0x80:
                cycles = max(cycles - 1, 0)
                width, at = min(region >> 8 & 0x7F, cycles), (region & 0x7F) * per_cell
                row = self._pixels(bank[offset:offset + (1 << z)])
                pixels = row[(amount + np.arange(width * per_cell)) % len(row)]
            else:
                width, at = min(source & 0x7F, cycles), amount
                pixels = self._pixels(bank[(offset + np.arange(width)) % 0x10000])
            cycles -= width

            places = (at + np.arange(len(pixels))) % len(ring)
            value = values[command >> 10 & 15] & (1 << self.depth) - 1
            mask = np.full(len(pixels), 0xFF if command & 0x8000 else value)
            if not command & 0x4000:
                mask[pixels == value] = 0
            if command >> 31:
                mask[ring[places] & {4: 0x08, 8: 0x20}[self.depth] != 0] = 0
            ring[places] = pixels & mask | ring[places] & ~mask
        return ring[:80 * per_cell].repeat(self.depth // 4)

    def indices(self, window):
        cells = np.frombuffer(window, "<u4").astype(np.int64)
        double, size = self.registers[0] >> 15, self.registers[1] & 3
        base = (self.registers[1] >> 2 & 0x7F) >> size << size << 11
        rows = cells[base:base + (1600 << size)].reshape(400 >> double, -1)
        lines = [self._line(cells, row, 392 if double else 192) for row in rows]
        return np.array(lines).repeat(1 + double, 0)

    def picture(self, window):
        return self.colors()[self.indices(window)]
