# SPDX-License-Identifier: GPL-2.0-only
"""Expected pixels, calculated pixel by pixel from the manual and DRM's format names.

Nothing here is taken from the engine.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from reference.display_list import DisplayList

ORDERS = {"XRGB": "XR", "ARGB": "AR", "XBGR": "XB", "ABGR": "AB",
          "RGBX": "RX", "RGBA": "RA", "BGRX": "BX", "BGRA": "BA"}


def _rgb_formats():
    """Maps each name to its code, and its channels from the high bits down."""
    formats = {}
    for color, alpha, suffix in ((4, 4, "12"), (5, 1, "15"), (8, 8, "24"), (10, 2, "30"),
                                 (16, 16, "48")):
        for order, prefix in list(ORDERS.items())[:4 if color == 16 else 8]:
            channels = [(c, alpha if c in "XA" else color) for c in order]
            formats[order + "".join(str(n) for _, n in channels)] = (prefix + suffix, channels)
    for name, code in (("RGB332", "RGB8"), ("BGR233", "BGR8"), ("RGB565", "RG16"),
                       ("BGR565", "BG16"), ("RGB888", "RG24"), ("BGR888", "BG24")):
        formats[name] = (code, list(zip(name[:3], map(int, name[3:]), strict=True)))
    for name in [n for n in formats if n.endswith("16161616")]:
        formats[name + "F"] = (formats[name][0][:3] + "H", formats[name][1])
    for name in ("RGB565", "XRGB8888"):
        formats[name + "_BE"] = formats[name]
    return formats | {"R8": ("R8  ", [("R", 8)])}


RGB = _rgb_formats()
INDEXED = {f"C{bits}": (f"C{bits}  ", bits) for bits in (1, 2, 4, 8)}
# Code, subsampling, and the samples that repeat along a row of each plane
YCBCR = {
    **{name: (name, 2, 1, [name]) for name in ("YUYV", "UYVY", "YVYU", "VYUY")},
    **{name: (name, 2, 1, ["YUYV"]) for name in ("Y210", "Y212", "Y216")},
    "XYUV8888": ("XYUV", 1, 1, ["VUYX"]), "AYUV": ("AYUV", 1, 1, ["VUYA"]),
    "XVYU2101010": ("XV30", 1, 1, ["UYV"]), "XVYU12_16161616": ("XV36", 1, 1, ["UYVX"]),
    "XVYU16161616": ("XV48", 1, 1, ["UYVX"]),
    **{name: (name, 2, 2, ["Y", "UV"])
       for name in ("NV12", "NV15", "P010", "P012", "P016", "P030")},
    **{name: (name, 2, 1, ["Y", "UV"]) for name in ("NV16", "NV20", "P210")},
    **{name: (name, 1, 1, ["Y", "UV"]) for name in ("NV24", "NV30")},
    "NV21": ("NV21", 2, 2, ["Y", "VU"]), "NV61": ("NV61", 2, 1, ["Y", "VU"]),
    "NV42": ("NV42", 1, 1, ["Y", "VU"]),
    **{f"Y{order}{kind}": (f"Y{order[0]}{number}", hsub, vsub, ["Y", *order])
       for order in ("UV", "VU")
       for kind, number, hsub, vsub in (("420", 12, 2, 2), ("422", 16, 2, 1), ("444", 24, 1, 1),
                                        ("411", 11, 4, 1))},
}
# For samples that are not bytes: their bits, the bits of a word, and the samples in a word
PACKING = {
    **dict.fromkeys(("P010", "P210", "Y210"), (10, 16, 1)),
    **dict.fromkeys(("P012", "Y212", "XVYU12_16161616"), (12, 16, 1)),
    **dict.fromkeys(("P016", "Y216", "XVYU16161616"), (16, 16, 1)),
    **dict.fromkeys(("NV15", "NV20", "NV30"), (10, 10, 1)),
    **dict.fromkeys(("P030", "XVYU2101010"), (10, 32, 3)),
}
ALL_FORMATS = RGB | INDEXED | YCBCR
# These make a scene deep, and deep.py calculates them.
DEEP = [name for name in ALL_FORMATS if name.endswith("F") or name in PACKING and name != "P010"]
FORMATS = [name for name in ALL_FORMATS if name not in DEEP]
# Only a profile offers these.
RARE = ["YVYU", "VYUY", "NV61", "NV42", "NV15", "NV20", "NV30", "P030", "P210", "Y210", "Y212",
        "Y216", "AYUV", "XVYU2101010", "XVYU12_16161616", "XVYU16161616", "YVU422", "YVU444",
        "YUV411", "YVU411", "R8", "RGB565_BE", "XRGB8888_BE"]
ON_PLANES = [name for name in ALL_FORMATS if name not in RARE]
WRITABLE = [name for name in RGB if name not in RARE]
COMMON = [name for name in FORMATS if name not in RARE]
KR_KB = [("0.299", "0.114"), ("0.2126", "0.0722"), ("0.2627", "0.0593")]


def fourcc(name):
    return int.from_bytes(ALL_FORMATS[name][0].encode(), "little") | name.endswith("_BE") << 31


def plane_shapes(name, width, height):
    """Rows, and bytes in a row, of each plane."""
    if name in RGB:
        return [(height, width * sum(n for _, n in RGB[name][1]) // 8)]
    if name in INDEXED:
        return [(height, -(-width * INDEXED[name][1] // 8))]
    _, hsub, vsub, planes = YCBCR[name]
    _, word, count = PACKING.get(name, (8, 8, 1))
    samples = [(width if p == "Y" else -(-width // hsub)) * len(p) for p in planes]
    return [(height if "Y" in p else -(-height // vsub), (-(-n // count) * word + 7) // 8)
            for p, n in zip(planes, samples, strict=True)]


@dataclass
class Image:
    format: str
    width: int
    height: int
    data: bytes
    offsets: list
    pitches: list
    # With a modifier, the data is as tiles.py has laid it out.
    modifier: int = None

    @classmethod
    def random(cls, rng, name, width, height):
        """Noise, with any pitch and offset."""
        offsets, pitches, end = [], [], 0
        for rows, size in plane_shapes(name, width, height):
            offsets.append(end + rng.randrange(9))
            pitches.append(size + rng.randrange(7))
            end = offsets[-1] + rows * pitches[-1]
        return cls(name, width, height, rng.randbytes(end), offsets, pitches)

    def planes(self):
        data = np.frombuffer(self.data, np.uint8).astype(np.int64)
        shapes = plane_shapes(self.format, self.width, self.height)
        for (rows, size), offset, pitch in zip(shapes, self.offsets, self.pitches, strict=True):
            yield data[offset + np.arange(rows)[:, None] * pitch + np.arange(size)]


@dataclass
class Layer:
    image: Image
    dst: tuple
    # In 16.16; the whole image by default
    src: tuple = None
    alpha: int = 255
    blend: str = "premultiplied"
    filter: str = "bilinear"
    # Degrees counter-clockwise, after the reflections
    rotation: int = 0
    reflect: str = ""
    encoding: int = 0
    full_range: bool = False
    palette: list = None
    # Makes the image the window of this display list
    display_list: DisplayList = None
    # Colour operations, as pairs of a kind and its data; see deep.py
    ops: list = ()

    def __post_init__(self):
        self.src = self.src or (0, 0, self.image.width << 16, self.image.height << 16)

    @classmethod
    def random(cls, rng, width, height, name=None):
        image = Image.random(rng, name or rng.choice(COMMON),
                             2 * rng.randint(1, rng.choice([4, 40, 400])), rng.randint(1, 70))
        unit = rng.choice([1, 1 << 16])
        x, y = (rng.randrange(0, n << 16, unit) for n in (image.width, image.height))
        w, h = (rng.randrange(unit, (n << 16) - at + 1, unit)
                for n, at in ((image.width, x), (image.height, y)))
        rotation = rng.choice([0, 0, 90, 180, 270])
        size = [rng.randint(1, rng.choice([5, n, 2 * n])) for n in (width, height)]
        if rng.random() < 0.3:
            size = [max(w >> 16, 1), max(h >> 16, 1)][::-1 if rotation % 180 else 1]
        return cls(
            image, (rng.randint(-size[0], width), rng.randint(-size[1], height), *size),
            (x, y, w, h), rng.choice([255, rng.randrange(256)]),
            rng.choice(["premultiplied", "coverage", "none"]), rng.choice(["bilinear", "nearest"]),
            rotation, rng.choice(["", "", "x", "y", "xy"]), rng.randrange(3), rng.random() < 0.5,
            [rng.getrandbits(24) for _ in range(rng.choice([2, 200, 256]))],
        )

    @classmethod
    def random_list(cls, rng, width, height):
        layer = cls.random(rng, width, height)
        x, y = rng.randrange(600 << 16), rng.randrange(380 << 16)
        layer.src = (x, y, rng.randint(1, (640 << 16) - x), rng.randint(1, (400 << 16) - y))
        layer.image = Image("C8", 1024, 1024, rng.randbytes(1 << 20), [0], [1024])
        layer.display_list, layer.palette = DisplayList.random(rng), None
        return layer


@dataclass
class Color:
    """Tables of n x 3 values of 16 bits, and nine 16.16 numbers."""

    degamma: np.ndarray = None
    matrix: list = None
    gamma: np.ndarray = None

    @classmethod
    def random(cls, rng, chance):
        matrix = [rng.randint(-0x8000, 0x14000) for _ in range(9)]
        stages = (random_lut(rng), matrix, random_lut(rng))
        return cls(*(stage if rng.random() < chance else None for stage in stages))


@dataclass
class Signal:
    depth: int = 8
    limited: bool = False
    # "SDR", "PQ" or "HLG"
    transfer: str = "SDR"
    # "Default", "BT2020_RGB" or "DCI-P3_RGB_D65"
    colorspace: str = "Default"


@dataclass
class Scene:
    width: int
    height: int
    layers: list
    color: Color = field(default_factory=Color)
    signal: Signal = field(default_factory=Signal)

    @classmethod
    def random(cls, rng, width, height, most=6):
        layers = [Layer.random(rng, width, height) for _ in range(rng.randint(1, most))]
        return cls(width, height, layers, Color.random(rng, 0.2))


def random_lut(rng, size=256):
    return np.frombuffer(rng.randbytes(size * 6), "<u2").reshape(size, 3).astype(np.int64)


def split_rgb(words):
    return np.stack([np.asarray(words, np.int64) >> shift & 255 for shift in (16, 8, 0)], -1)


def to_8_bits(values, bits):
    table = [int((format(v, f"0{bits}b") * 8)[:8], 2) for v in range(1 << bits)]
    return np.array(table)[values]


def mul(a, b):
    return (2 * a * b + 255) // 510


def rgb_samples(image):
    """Maps each channel to its values and its bits."""
    (plane,) = image.planes()
    pixels = plane.astype(np.uint8).reshape(image.height, image.width, -1)
    bits = np.unpackbits(pixels[..., ::-1 if image.format.endswith("_BE") else 1], axis=2,
                         bitorder="little").astype(np.int64)
    found = {}
    for channel, size in reversed(RGB[image.format][1]):
        found[channel] = bits[..., :size] @ (1 << np.arange(size)), size
        bits = bits[..., size:]
    # R8 is grey.
    return {"G": found["R"], "B": found["R"]} | found


def _decode_rgb(image):
    found = {c: to_8_bits(*samples) for c, samples in rgb_samples(image).items()}
    return np.stack([found.get(c, np.full_like(found["R"], 255)) for c in "RGBA"], -1)


def _decode_indexed(layer):
    (plane,) = layer.image.planes()
    size = INDEXED[layer.image.format][1]
    bits = np.unpackbits(plane.astype(np.uint8), axis=1).reshape(len(plane), -1, size)
    indices = bits @ (1 << np.arange(size))[::-1]
    return split_rgb(layer.palette + [0] * 256)[indices[:, :layer.image.width]]


def ycbcr_samples(image):
    """The bits of a sample, and a map from each channel to its value at every pixel."""
    _, hsub, vsub, layouts = YCBCR[image.format]
    depth, word, count = PACKING.get(image.format, (8, 8, 1))
    rows, columns = np.ogrid[:image.height, :image.width]
    found = {}
    for layout, plane in zip(layouts, image.planes(), strict=True):
        bits = np.unpackbits(plane.astype(np.uint8), axis=1, bitorder="little").astype(np.int64)
        words = bits[:, :bits.shape[1] // word * word].reshape(len(plane), -1, word)
        # A sample that has a word to itself is at the top of it.
        used = words[..., -depth:] if count == 1 else words[..., :count * depth]
        samples = used.reshape(len(plane), -1, depth) @ (1 << np.arange(depth))
        for name in set(layout):
            at = [m.start() for m in re.finditer(name, layout)]
            mine = samples[:, np.isin(np.arange(samples.shape[1]) % len(layout), at)]
            chroma = name in "UV"
            found[name] = mine[rows // vsub, columns // hsub] if chroma else mine[rows, columns]
    return depth, found


def _decode_ycbcr(layer):
    depth, found = ycbcr_samples(layer.image)
    scale = 1 << depth - 8
    y = found["Y"] - (0 if layer.full_range else 16 * scale)
    cb, cr = (found[c] - 128 * scale for c in "UV")

    kr, kb = map(Fraction, KR_KB[layer.encoding])
    one = 1 << depth + 5

    def term(samples, factor, span):
        span = (1 << depth) - 1 if layer.full_range else span * scale
        return samples * int(Fraction(factor) * 255 * one / span + Fraction(1, 2))

    luma = term(y, 1, 219) + one // 2
    red = luma + term(cr, 2 * (1 - kr), 224)
    blue = luma + term(cb, 2 * (1 - kb), 224)
    green = (luma - term(cb, 2 * (1 - kb) * kb / (1 - kr - kb), 224)
             - term(cr, 2 * (1 - kr) * kr / (1 - kr - kb), 224))
    return np.dstack([np.clip(np.stack([red, green, blue], -1) // one, 0, 255),
                      found.get("A", np.full_like(y, 255))])


def classic_texels(mode, data, palette, rgb332):
    bits = mode & 0xFFFF
    stream = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").astype(np.int64)
    values = stream[:len(stream) // bits * bits].reshape(-1, bits) @ (1 << np.arange(bits))
    if mode >> 16:
        return split_rgb(palette + [0] * (1 << bits))[values]
    fields = {8: [(5, 3), (2, 3), (0, 2)] if rgb332 else [(6, 2), (3, 3), (0, 3)],
              16: [(11, 5), (5, 6), (0, 5)], 24: [(0, 8), (8, 8), (16, 8)],
              32: [(16, 8), (8, 8), (0, 8)]}[bits]
    return np.stack([to_8_bits(values >> at & (1 << n) - 1, n) for at, n in fields], -1)


def texels(layer):
    """Premultiplied red, green, blue and alpha."""
    if layer.display_list:
        return np.dstack([layer.display_list.picture(layer.image.data), np.full((400, 640), 255)])
    if layer.image.format in INDEXED:
        rgb = _decode_indexed(layer)
        return np.dstack([rgb, np.full(rgb.shape[:2], 255)])
    rgba = _decode_rgb(layer.image) if layer.image.format in RGB else _decode_ycbcr(layer)
    if layer.blend == "none":
        rgba[..., 3] = 255
    if layer.blend == "coverage":
        rgba[..., :3] = mul(rgba[..., :3], rgba[..., 3:])
    return rgba


def _taps(start, size, pixels, kind):
    d = np.arange(pixels)
    at = start + (d * size // pixels if kind == "corner" else (2 * d + 1) * size // (2 * pixels))
    if kind != "bilinear":
        return at >> 16, at >> 16, 0 * d
    last = (start + size - 1) >> 16
    at = np.clip(at - 0x8000, start >> 16 << 16, last << 16)
    return at >> 16, np.minimum((at >> 16) + 1, last), at >> 8 & 255


def _mix(a, b, weight):
    return (a * (256 - weight) + b * weight + 128) >> 8


def placed(layer, pixels, mix):
    """The layer's texels at its size on the screen."""
    width, height = layer.dst[2:][::-1 if layer.rotation % 180 else 1]
    left, right, weight = _taps(layer.src[0], layer.src[2], width, layer.filter)
    pixels = mix(pixels[:, left], pixels[:, right], weight[None, :, None])
    upper, lower, weight = _taps(layer.src[1], layer.src[3], height, layer.filter)
    pixels = mix(pixels[upper], pixels[lower], weight[:, None, None])
    pixels = pixels[::-1 if "y" in layer.reflect else 1, ::-1 if "x" in layer.reflect else 1]
    return np.rot90(pixels, layer.rotation // 90)


def overlap(screen, layer, pixels):
    """The parts of the screen and of a placed layer that lie on each other."""
    x, y, width, height = layer.dst
    below = screen[max(y, 0):max(y + height, 0), max(x, 0):max(x + width, 0)]
    return below, pixels[max(-y, 0):, max(-x, 0):][:below.shape[0], :below.shape[1]]


def _correct(color, rgb):
    channel = np.arange(3)
    values = rgb * 257 if color.degamma is None else color.degamma[rgb, channel]
    if color.matrix is not None:
        values = np.clip((values @ np.reshape(color.matrix, (3, 3)).T + 0x8000) >> 16, 0, 0xffff)
    if color.gamma is not None:
        entry, share = np.divmod(values, 257)
        values = (color.gamma[entry, channel] * (257 - share)
                  + color.gamma[np.minimum(entry + 1, 255), channel] * share + 128) // 257
    return values >> 8


def render(scene):
    screen = np.zeros((scene.height, scene.width, 3), np.int64)
    for layer in scene.layers:
        below, above = overlap(screen, layer, mul(placed(layer, texels(layer), _mix), layer.alpha))
        below[:] = np.minimum(above[..., :3] + mul(below, 255 - above[..., 3:]), 255)
    return _correct(scene.color, screen).astype(np.uint8)


def to_bgra(picture):
    """The bytes that the CRC covers, and that ARGB8888 writeback gives."""
    return np.dstack([picture[..., ::-1], np.full(picture.shape[:2], 255, np.uint8)]).tobytes()


def assert_same(actual, expected):
    assert actual.shape == expected.shape
    wrong = np.argwhere((actual != expected).any(-1))
    if len(wrong):
        y, x = wrong[0]
        raise AssertionError(f"{len(wrong)} pixels differ, first at x={x} y={y}: "
                             f"{actual[y, x]} in place of {expected[y, x]}")
