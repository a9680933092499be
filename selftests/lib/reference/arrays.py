# SPDX-License-Identifier: GPL-2.0-only
"""Command arrays, written from the manual."""

import struct

import numpy as np

import reference

# Transpose, flip y and flip x, by rotation
TURNS = {0: 0b000, 90: 0b101, 180: 0b011, 270: 0b110}
CURVES = ["sRGB EOTF", "sRGB Inverse EOTF", "PQ 125 EOTF", "PQ 125 Inverse EOTF",
          "BT.2020 Inverse OETF", "BT.2020 OETF", "Gamma 2.2", "Gamma 2.2 Inverse"]
OPS = {"curve": 1, "table": 2, "matrix": 3, "multiplier": 4, "cube": 5, "short table": 6}
EOTFS = {"SDR": 0, "PQ": 2, "HLG": 3}
COLORSPACES = {"Default": 0, "BT2020_RGB": 9, "DCI-P3_RGB_D65": 11}


def words(*values):
    return struct.pack(f"<{len(values)}I", *(v & 0xffffffff for v in values))


def pair(high, low):
    return (high & 0xffff) << 16 | low & 0xffff


def frame(mode, start, scan, texture, position, size):
    return [0x206, mode, start, scan, pair(*texture), pair(*position), pair(*size)]


def lut_bytes(lut):
    return np.pad(lut, ((0, 0), (0, 1))).astype("<u2").tobytes()


def sign_and_magnitude(value):
    return round(abs(value) * 2**32) | (value < 0) << 63


def op_bytes(kind, data):
    """A cube is indexed by blue, green and red, in that order."""
    if kind == "matrix":
        return struct.pack("<12Q", *map(sign_and_magnitude, data))
    if kind == "short table":
        return lut_bytes(data)
    return np.pad(data.reshape(-1, 3), ((0, 0), (0, 1))).astype("<u4").tobytes()


def op_command(memory, kind, data, aperture=0):
    if kind == "curve":
        size, value = CURVES.index(data), 0
    elif kind == "multiplier":
        size, value = 0, sign_and_magnitude(data)
    else:
        size = 0 if kind == "matrix" else len(data)
        value = aperture + 4 * memory.add(op_bytes(kind, data))
    return [0xB04, OPS[kind], size, value, value >> 32]


def signal_command(signal):
    flags = signal.limited | EOTFS[signal.transfer] << 2 | COLORSPACES[signal.colorspace] << 4
    return [0xE08, signal.depth, flags | (signal.transfer != "SDR") << 1, *[0] * 6]


class Memory:
    """Data for a range of VRAM."""

    def __init__(self, base=0):
        self.base = base
        self.data = bytearray()

    def add(self, data):
        """Returns where it went, in words."""
        self.data += bytes(-len(self.data) % 4)
        self.data += data
        return (self.base + len(self.data) - len(data)) // 4


def layer_command(layer, address):
    turn = TURNS[layer.rotation] ^ ("x" in layer.reflect) ^ ("y" in layer.reflect) << 1
    flags = (layer.alpha | ["premultiplied", "coverage", "none"].index(layer.blend) << 8
             | ["bilinear", "nearest", "corner"].index(layer.filter) << 10
             | layer.encoding << 12 | layer.full_range << 14 | turn << 16)
    code = 0x5453494C if layer.display_list else reference.fourcc(layer.image.format)
    args = [code, flags, 0, *layer.src, *layer.dst]
    for offset, pitch in zip(layer.image.offsets, layer.image.pitches, strict=True):
        args += [address + offset, (address + offset) >> 32, pitch]
    modifier = layer.image.modifier
    layout = [] if modifier is None else [0xF03, modifier, modifier >> 32, layer.image.height]
    return [*layout, 0x400 | len(args), *args]


def add_scene(memory, scene, extra=(), aperture=0):
    """Returns the array's start. Images get the aperture added to their addresses."""
    array = []
    for layer in scene.layers:
        if shown := layer.display_list:
            colors = shown.colors() @ [1 << 16, 1 << 8, 1]
            array += [0x90D, shown.depth, *shown.registers,
                      0x102, 256, memory.add(words(*map(int, colors)))]
        elif layer.image.format in reference.INDEXED:
            array += [0x102, len(layer.palette), memory.add(words(*layer.palette))]
        for kind, data in layer.ops:
            array += op_command(memory, kind, data, aperture)
        array += layer_command(layer, aperture + 4 * memory.add(layer.image.data))
    for code, any_size, lut in ((0x501, 0xC03, scene.color.degamma),
                                (0x701, 0xD03, scene.color.gamma)):
        if lut is not None and len(lut) == 256:
            array += [code, memory.add(lut_bytes(lut))]
        elif lut is not None:
            array += [any_size, *op_command(memory, "short table", lut, aperture)[2:]]
    if scene.signal != reference.Signal():
        array += signal_command(scene.signal)
    if scene.color.matrix is not None:
        array += [0x609, *scene.color.matrix]
    return memory.add(words(*array, *extra, 0))
