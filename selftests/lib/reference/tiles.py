# SPDX-License-Identifier: GPL-2.0-only
"""Lays images out in tiles, from the words of drm_fourcc.h. Nothing is taken from the engine.

The engine asks where a byte lies. This cuts a plane into blocks, and writes them out in order.
"""

import numpy as np

from reference import Image, plane_shapes

MODIFIERS = {
    "INTEL_X_TILED": 1 << 56 | 1, "INTEL_Y_TILED": 1 << 56 | 2, "INTEL_4_TILED": 1 << 56 | 9,
    "SAMSUNG_64_32_TILE": 4 << 56 | 1, "SAMSUNG_16_16_TILE": 4 << 56 | 2,
    "VIVANTE_TILED": 6 << 56 | 1, "VIVANTE_SUPER_TILED": 6 << 56 | 2,
    "BROADCOM_VC4_T_TILED": 7 << 56 | 1, "BROADCOM_SAND32": 7 << 56 | 2,
    "BROADCOM_SAND64": 7 << 56 | 3, "BROADCOM_SAND128": 7 << 56 | 4,
    "BROADCOM_SAND256": 7 << 56 | 5, "ALLWINNER_TILED": 9 << 56 | 1,
}
# Bytes of a texel in each plane, and the subsampling of the second
TEXELS = {"XRGB8888": ([4], 1), "ARGB8888": ([4], 1), "RGB565": ([2], 1), "RGB332": ([1], 1),
          "XBGR16161616F": ([8], 1), "YUYV": ([2], 1), "NV12": ([1, 2], 2), "P010": ([2, 4], 2),
          "YUV420": ([1, 1, 1], 2), "P030": ([None, None], 2), "RGB888": ([None], 1)}


def grid(block, width, height):
    """Rows of smaller blocks"""
    return [[block[y:y + height, x:x + width] for x in range(0, block.shape[1], width)]
            for y in range(0, block.shape[0], height)]


def nested(block, *sizes):
    """In row-major order at each of these sizes in turn"""
    if not sizes:
        return block.tobytes()
    return b"".join(nested(part, *sizes[1:]) for row in grid(block, *sizes[0]) for part in row)


def broadcom_t(plane, utile):
    data = b""
    for number, row in enumerate(grid(plane, 8 * utile[0], 8 * utile[1])):
        for tile in reversed(row) if number % 2 else row:
            # Memory begins at the bottom left.
            (bl, br), (tl, tr) = grid(tile, 4 * utile[0], 4 * utile[1])
            order = (tr, br, bl, tl) if number % 2 else (bl, tl, tr, br)
            data += b"".join(nested(subtile, utile) for subtile in order)
    return data


def samsung_z(plane):
    rows, blocks = grid(plane, 64, 32), []
    for top, bottom in zip(rows[::2], rows[1::2], strict=False):
        for x in range(0, len(top), 2):
            first, second = (bottom, top) if x % 4 else (top, bottom)
            blocks += first[x:x + 2] + second[x:x + 2]
    return b"".join(block.tobytes() for block in blocks + rows[-1] * (len(rows) % 2))


def layout(name, texel, sub, column_rows):
    """The bytes and rows to which a plane is padded, and what writes it out"""
    if "SAND" in name:
        width = int(name.partition("SAND")[2])
        return (width, column_rows), lambda p: nested(p, (width, column_rows))
    if name == "BROADCOM_VC4_T_TILED":
        utile = {1: (8, 8), 2: (16, 4), 4: (16, 4), 8: (16, 4)}[texel]
        return (8 * utile[0], 8 * utile[1]), lambda p: broadcom_t(p, utile)
    if name == "SAMSUNG_64_32_TILE":
        return (128, 32), samsung_z
    texel = texel or 1
    sizes = {
        "INTEL_X_TILED": [(512, 8)], "INTEL_Y_TILED": [(128, 32), (16, 32)],
        "INTEL_4_TILED": [(128, 32), (64, 8), (16, 4)], "ALLWINNER_TILED": [(32, 32)],
        "SAMSUNG_16_16_TILE": [(16 // sub * texel, 16 // sub)], "VIVANTE_TILED": [(4 * texel, 4)],
        "VIVANTE_SUPER_TILED": [(64 * texel, 64), (8 * texel, 16), (4 * texel, 4)],
    }[name]
    return sizes[0], lambda p: nested(p, *sizes)


def tiled(image, name, column_rows=0):
    """The same picture with a modifier. SAND's columns may have more rows than their planes."""
    texels, sub = TEXELS[image.format]
    data, offsets, pitches = b"", [], []
    for i, plane in enumerate(image.planes()):
        rows, size = plane_shapes(image.format, image.width, image.height)[i]
        (width, height), write = layout(name, texels[i], sub if i else 1, column_rows or rows)
        padded = np.pad(plane.astype(np.uint8), ((0, -rows % height), (0, -size % width)))
        offsets.append(len(data))
        pitches.append(padded.shape[1])
        data += write(padded)
    return Image(image.format, image.width, image.height, data, offsets, pitches,
                 MODIFIERS[name] | column_rows << 8)


def hatch(width, height):
    stripes = np.add.outer(np.arange(height), np.arange(width)) // 8 % 2
    return np.where(stripes[..., None], (255, 0, 255), (64, 64, 64)).astype(np.uint8)
