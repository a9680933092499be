# SPDX-License-Identifier: GPL-2.0-only
"""Deep colour in double precision, from the standards and the manual.

Nothing here is taken from the engine. 1 is white.
"""

import struct
import zlib

import numpy as np

import reference
from reference import ALL_FORMATS, Layer, Scene
from reference.arrays import CURVES

HALF_MAX = 65504


# IEC 61966-2-1
def srgb_to_linear(v):
    return np.where(v <= 0.04045, v / 12.92, ((v + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(v):
    return np.where(v <= 0.0031308, 12.92 * v, 1.055 * v ** (1 / 2.4) - 0.055)


# SMPTE ST 2084
M1, M2, C2, C3 = 0.1593017578125, 78.84375, 18.8515625, 18.6875
C1 = C3 - C2 + 1


def pq_to_nits(v):
    return 10000 * (np.maximum(v ** (1 / M2) - C1, 0) / (C2 - C3 * v ** (1 / M2))) ** (1 / M1)


def nits_to_pq(nits):
    y = (nits / 10000) ** M1
    return ((C1 + C2 * y) / (1 + C3 * y)) ** M2


# BT.2020, table 4
ALPHA, BETA = 1.09929682680944, 0.018053968510807


def hlg_to_nits(rgb):
    """BT.2100, table 5, for a display of 1,000 cd/m2."""
    a = 0.17883277
    b, c = 1 - 4 * a, 0.5 - a * np.log(4 * a)
    scene = np.where(rgb <= 0.5, rgb ** 2 / 3, (np.exp((rgb - c) / a) + b) / 12)
    return 1000 * scene * (scene @ [0.2627, 0.6780, 0.0593])[..., None] ** 0.2


FUNCTIONS = dict(zip(CURVES, [
    srgb_to_linear, linear_to_srgb, lambda v: pq_to_nits(v) / 80, lambda v: nits_to_pq(80 * v),
    lambda v: np.where(v < 4.5 * BETA, v / 4.5, ((v + ALPHA - 1) / ALPHA) ** (1 / 0.45)),
    lambda v: np.where(v < BETA, 4.5 * v, ALPHA * v ** 0.45 - ALPHA + 1),
    lambda v: v ** 2.2, lambda v: v ** (1 / 2.2),
], strict=True))


def curve(name, rgb):
    return FUNCTIONS[name](np.clip(rgb, 0, 125 if name == "PQ 125 Inverse EOTF" else 1))


def table(entries, rgb):
    grid = np.linspace(0, 1, len(entries))
    return np.stack([np.interp(rgb[..., c], grid, entries[:, c]) for c in range(3)], -1)


def cube(entries, rgb):
    """Weighs the four corners of the tetrahedron that holds the colour."""
    at = np.clip(rgb, 0, 1) * (len(entries) - 1)
    low = np.minimum(at.astype(int), len(entries) - 2)
    shares = at - low
    rank = np.argsort(np.argsort(-shares, -1), -1)
    weights = -np.diff(-np.sort(-shares, -1), prepend=1, append=0)
    corners = (low + (rank < n) for n in range(4))
    return sum(weights[..., n, None] * entries[c[..., 2], c[..., 1], c[..., 0]]
               for n, c in enumerate(corners))


def matrix(numbers, rgb):
    rows = np.reshape(numbers, (3, 4))
    return np.clip(rgb @ rows[:, :3].T + rows[:, 3], -HALF_MAX, HALF_MAX)


OPERATIONS = {
    "curve": curve, "matrix": matrix,
    "multiplier": lambda factor, rgb: np.clip(factor * rgb, -HALF_MAX, HALF_MAX),
    "short table": lambda entries, rgb: table(entries / 65535, rgb),
    "table": lambda entries, rgb: table(entries / (2**32 - 1), rgb),
    "cube": lambda entries, rgb: cube(entries / (2**32 - 1), rgb),
}


def _channel(name, values, bits):
    if not name.endswith("F"):
        return values / ((1 << bits) - 1)
    halves = values.astype(np.uint16).view(np.float16)
    return np.nan_to_num(halves, posinf=HALF_MAX, neginf=-HALF_MAX).astype(float)


def _from_ycbcr(layer):
    """BT.2100, tables 6 and 9, with the coefficients of the layer's standard."""
    bits, found = reference.ycbcr_samples(layer.image)
    step, top = 2 ** (bits - 8), 2 ** bits - 1
    y = found["Y"] / top if layer.full_range else (found["Y"] / step - 16) / 219
    cb, cr = ((found[c] - 128 * step) / (top if layer.full_range else 224 * step) for c in "UV")
    kr, kb = map(float, reference.KR_KB[layer.encoding])
    red, blue = y + 2 * (1 - kr) * cr, y + 2 * (1 - kb) * cb
    green = (y - kr * red - kb * blue) / (1 - kr - kb)
    return np.clip(np.stack([red, green, blue], -1), 0, 1), found.get("A", 255 + 0 * y) / 255


def _decode(layer):
    name = layer.image.format
    if name in reference.YCBCR:
        return _from_ycbcr(layer)
    if name in reference.INDEXED:
        rgba = reference.texels(layer) / 255
        return rgba[..., :3], rgba[..., 3]
    found = {c: _channel(name, *s) for c, s in reference.rgb_samples(layer.image).items()}
    return np.stack([found[c] for c in "RGB"], -1), found.get("A", np.ones_like(found["R"]))


def texels(layer):
    rgb, alpha = _decode(layer)
    alpha = np.clip(np.ones_like(alpha) if layer.blend == "none" else alpha, 0, 1)[..., None]
    premultiplied = layer.blend == "premultiplied"
    if layer.ops and premultiplied:
        rgb, premultiplied = rgb / np.where(alpha > 0, alpha, np.inf), False
    for kind, data in layer.ops:
        rgb = OPERATIONS[kind](data, rgb)
    return np.dstack([rgb if premultiplied else rgb * alpha, alpha])


def render(scene):
    """Before the output clamps and rounds it."""
    screen, color = np.zeros((scene.height, scene.width, 3)), scene.color
    for layer in scene.layers:
        pixels = reference.placed(layer, texels(layer), lambda a, b, w: a + (b - a) * w / 256)
        below, above = reference.overlap(screen, layer, pixels * layer.alpha / 255)
        below[:] = above[..., :3] + below * (1 - above[..., 3:])
    if color.degamma is not None:
        screen = table(color.degamma / 65535, screen)
    if color.matrix is not None:
        screen = screen @ np.reshape(color.matrix, (3, 3)).T / 65536
    return screen if color.gamma is None else table(color.gamma / 65535, screen)


def codes(signal, rgb):
    """What the monitor receives, as numbers of the signal's depth."""
    values = np.rint(np.clip(rgb, 0, 1) * 65535).astype(np.int64)
    if signal.limited:
        return np.rint((219 * values / 65535 + 16) * 2.0 ** (signal.depth - 8)).astype(np.int64)
    return values >> 16 - signal.depth


def widen(values, bits):
    return np.array([int((format(v, f"0{bits}b") * 3)[:16], 2) for v in range(1 << bits)])[values]


def crc(samples):
    """Of a signal of more than 8 bits, from its widened samples."""
    return zlib.crc32(np.dstack([samples[..., ::-1], np.full(samples.shape[:2], 0xFFFF)])
                      .astype("<u2").tobytes())


PRIMARIES = {"Default": [(.64, .33), (.3, .6), (.15, .06)],
             "BT2020_RGB": [(.708, .292), (.17, .797), (.131, .046)],
             "DCI-P3_RGB_D65": [(.68, .32), (.265, .69), (.15, .06)]}


def _to_xyz(colorspace):
    """SMPTE RP 177, with a white of D65."""
    *primaries, white = ([x / y, 1, (1 - x - y) / y]
                         for x, y in (*PRIMARIES[colorspace], (.3127, .329)))
    return np.transpose(primaries) * np.linalg.solve(np.transpose(primaries), white)


def tone_map(signal, rgb):
    """From a PQ or HLG signal to sRGB, from 0 to 255."""
    light = (pq_to_nits if signal.transfer == "PQ" else hlg_to_nits)(rgb) / 203
    light = light @ (np.linalg.inv(_to_xyz("Default")) @ _to_xyz(signal.colorspace)).T
    peak = np.maximum(light.max(-1, keepdims=True), 0.75)
    light *= (0.75 + 0.25 * (peak - 0.75) / (peak - 0.5)) / peak
    return 255 * linear_to_srgb(np.clip(light, 0, 1))


def random_layer(rng, width, height, name=None):
    """Half floats are from -0.25 to 1.5, since noise would make most of them huge or tiny."""
    layer = Layer.random(rng, width, height, name or rng.choice(list(ALL_FORMATS)))
    image = layer.image
    if image.format.endswith("F"):
        image.offsets, image.pitches = [2], [8 * image.width + 2]
        values = generator(rng).uniform(-0.25, 1.5, 1 + image.height * (4 * image.width + 1))
        image.data = values.astype("<f2").tobytes()
    return layer


def generator(rng):
    return np.random.default_rng(rng.getrandbits(32))


def smooth_table(rng, size, white):
    """Its slope is at most 3, so that it does not magnify the errors of earlier steps much."""
    phases = [rng.uniform(0, 6) for _ in range(3)]
    return ((np.sin(np.linspace(0, 6, size)[:, None] + phases) + 1) / 2 * white).astype(np.int64)


def random_op(rng, kind):
    return kind, {
        "curve": lambda: rng.choice(CURVES),
        "matrix": lambda: [rng.randint(-0x8000, 0x10000) / 0x10000 for _ in range(12)],
        "multiplier": lambda: rng.randint(-0x100, 0x30000) / 0x10000,
        "table": lambda: smooth_table(rng, rng.choice([2, 3, 1024, 4096]), 2**32 - 1),
        "short table": lambda: smooth_table(rng, rng.choice([2, 256, 4097]), 65535),
        "cube": lambda: generator(rng).integers(2**32, size=[rng.choice([2, 5, 17])] * 3 + [3]),
    }[kind]()


def random_scene(rng, width, height, depth=16):
    """A layer has at most one operation, whose input is then exact."""
    layers = [random_layer(rng, width, height) for _ in range(rng.randint(1, 4))]
    for layer in layers:
        if rng.random() < 0.5:
            layer.ops, layer.blend = [random_op(rng, rng.choice(list(OPERATIONS)))], "coverage"
    color = reference.Color.random(rng, 0.3)
    color.degamma, color.gamma = (
        smooth_table(rng, rng.choice([2, 33, 256, 4096]), 65535) if rng.random() < 0.3 else None
        for _ in range(2))
    return Scene(width, height, layers, color, reference.Signal(depth))


def assert_close(actual, expected, error):
    """The error is absolute up to 1, and relative above."""
    assert actual.shape == expected.shape
    wrong = np.abs(actual - expected) / np.maximum(np.abs(expected), 1)
    at = np.unravel_index(np.argmax(wrong), wrong.shape)
    assert wrong[at] <= error, f"at {at}: {actual[at]} in place of {expected[at]}"


def read_png(path):
    """The 16-bit samples, which Pillow would cut to 8 bits, and the other chunks by name."""
    data, at, chunks = path.read_bytes(), 8, {}
    while at < len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        body, at = data[at + 8:at + 8 + size], at + 12 + size
        assert zlib.crc32(name + body) == int.from_bytes(data[at - 4:at])
        assert name != b"cICP" or "IDAT" not in chunks
        chunks[name.decode()] = chunks.get(name.decode(), b"") + body
    width, height, *kind = struct.unpack(">II5B", chunks["IHDR"])
    assert kind == [16, 2, 0, 0, 0]
    rows = np.frombuffer(zlib.decompress(chunks.pop("IDAT")), np.uint8).reshape(height, -1)
    # Every row has the filter "Sub".
    assert (rows[:, 0] == 1).all()
    pixels = np.cumsum(rows[:, 1:].reshape(height, width, 6), axis=1, dtype=np.uint8)
    return pixels.view(">u2").astype(np.int64), chunks
