# SPDX-License-Identifier: GPL-2.0-only
"""Expected pixels, calculated pixel by pixel from the manual and DRM's format names.

Nothing here is taken from the engine.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from display_list import DisplayList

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
    return formats


RGB = _rgb_formats()
INDEXED = {f"C{bits}": (f"C{bits}  ", bits) for bits in (1, 2, 4, 8)}
# Code, subsampling, and the samples that repeat along a row of each plane
YCBCR = {
    "YUYV": ("YUYV", 2, 1, ["YUYV"]), "UYVY": ("UYVY", 2, 1, ["UYVY"]),
    "NV12": ("NV12", 2, 2, ["Y", "UV"]), "NV21": ("NV21", 2, 2, ["Y", "VU"]),
    "NV16": ("NV16", 2, 1, ["Y", "UV"]), "NV24": ("NV24", 1, 1, ["Y", "UV"]),
    "P010": ("P010", 2, 2, ["Y", "UV"]),
    "YUV420": ("YU12", 2, 2, ["Y", "U", "V"]), "YVU420": ("YV12", 2, 2, ["Y", "V", "U"]),
    "YUV422": ("YU16", 2, 1, ["Y", "U", "V"]), "YUV444": ("YU24", 1, 1, ["Y", "U", "V"]),
}
FORMATS = RGB | INDEXED | YCBCR
KR_KB = [("0.299", "0.114"), ("0.2126", "0.0722"), ("0.2627", "0.0593")]


def fourcc(name):
    return int.from_bytes(FORMATS[name][0].encode(), "little")


def plane_shapes(name, width, height):
    """Rows, and bytes in a row, of each plane."""
    if name in RGB:
        return [(height, width * sum(n for _, n in RGB[name][1]) // 8)]
    if name in INDEXED:
        return [(height, -(-width * INDEXED[name][1] // 8))]
    _, hsub, vsub, planes = YCBCR[name]
    size = 2 if name == "P010" else 1
    return [(height if "Y" in p else -(-height // vsub),
             (width if p == "Y" else -(-width // hsub)) * len(p) * size) for p in planes]


@dataclass
class Image:
    format: str
    width: int
    height: int
    data: bytes
    offsets: list
    pitches: list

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

    def __post_init__(self):
        self.src = self.src or (0, 0, self.image.width << 16, self.image.height << 16)

    @classmethod
    def random(cls, rng, width, height, name=None):
        image = Image.random(rng, name or rng.choice(list(FORMATS)),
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
    """Tables of 256 x 3 values of 16 bits, and nine 16.16 numbers."""

    degamma: np.ndarray = None
    matrix: list = None
    gamma: np.ndarray = None

    @classmethod
    def random(cls, rng, chance):
        matrix = [rng.randint(-0x8000, 0x14000) for _ in range(9)]
        stages = (random_lut(rng), matrix, random_lut(rng))
        return cls(*(stage if rng.random() < chance else None for stage in stages))


@dataclass
class Scene:
    width: int
    height: int
    layers: list
    color: Color = field(default_factory=Color)

    @classmethod
    def random(cls, rng, width, height, most=6):
        layers = [Layer.random(rng, width, height) for _ in range(rng.randint(1, most))]
        return cls(width, height, layers, Color.random(rng, 0.2))


def random_lut(rng):
    return np.frombuffer(rng.randbytes(256 * 6), "<u2").reshape(256, 3).astype(np.int64)


def split_rgb(words):
    return np.stack([np.asarray(words, np.int64) >> shift & 255 for shift in (16, 8, 0)], -1)


def to_8_bits(values, bits):
    table = [int((format(v, f"0{bits}b") * 8)[:8], 2) for v in range(1 << bits)]
    return np.array(table)[values]


def mul(a, b):
    return (2 * a * b + 255) // 510


def _decode_rgb(image):
    (plane,) = image.planes()
    bits = np.unpackbits(plane.astype(np.uint8).reshape(image.height, image.width, -1), axis=2,
                         bitorder="little").astype(np.int64)
    found = {"A": np.full(bits.shape[:2], 255)}
    for channel, size in reversed(RGB[image.format][1]):
        found[channel] = to_8_bits(bits[..., :size] @ (1 << np.arange(size)), size)
        bits = bits[..., size:]
    return np.stack([found[c] for c in "RGBA"], -1)


def _decode_indexed(layer):
    (plane,) = layer.image.planes()
    size = INDEXED[layer.image.format][1]
    bits = np.unpackbits(plane.astype(np.uint8), axis=1).reshape(len(plane), -1, size)
    indices = bits @ (1 << np.arange(size))[::-1]
    return split_rgb(layer.palette + [0] * 256)[indices[:, :layer.image.width]]


def _decode_ycbcr(layer):
    image = layer.image
    _, hsub, vsub, layouts = YCBCR[image.format]
    depth = 10 if image.format == "P010" else 8
    found = {}
    for layout, plane in zip(layouts, image.planes(), strict=True):
        if depth == 10:
            plane = (plane[:, 0::2] | plane[:, 1::2] << 8) >> 6
        for name in set(layout):
            at = [m.start() for m in re.finditer(name, layout)]
            groups = plane.reshape(len(plane), -1, len(layout))
            found[name] = groups[..., at].reshape(len(plane), -1)
    rows, columns = np.ogrid[:image.height, :image.width]
    scale = 1 << depth - 8
    y = found["Y"][rows, columns] - (0 if layer.full_range else 16 * scale)
    cb, cr = (found[c][rows // vsub, columns // hsub] - 128 * scale for c in "UV")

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
    return np.clip(np.stack([red, green, blue], -1) // one, 0, 255)


def classic_texels(mode, data, palette, rgb332):
    bits = mode & 0xFFFF
    stream = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").astype(np.int64)
    values = stream[:len(stream) // bits * bits].reshape(-1, bits) @ (1 << np.arange(bits))
    if mode >> 16:
        return split_rgb(palette + [0] * 256)[values]
    fields = {8: [(5, 3), (2, 3), (0, 2)] if rgb332 else [(6, 2), (3, 3), (0, 3)],
              16: [(11, 5), (5, 6), (0, 5)], 24: [(0, 8), (8, 8), (16, 8)],
              32: [(16, 8), (8, 8), (0, 8)]}[bits]
    return np.stack([to_8_bits(values >> at & (1 << n) - 1, n) for at, n in fields], -1)


def texels(layer):
    """Premultiplied red, green, blue and alpha."""
    if layer.display_list:
        return np.dstack([layer.display_list.picture(layer.image.data), np.full((400, 640), 255)])
    if layer.image.format not in RGB:
        rgb = _decode_indexed(layer) if layer.image.format in INDEXED else _decode_ycbcr(layer)
        return np.dstack([rgb, np.full(rgb.shape[:2], 255)])
    rgba = _decode_rgb(layer.image)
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


def placed(layer):
    """The layer at its size on the screen."""
    width, height = layer.dst[2:][::-1 if layer.rotation % 180 else 1]
    pixels = texels(layer)
    left, right, weight = _taps(layer.src[0], layer.src[2], width, layer.filter)
    pixels = _mix(pixels[:, left], pixels[:, right], weight[None, :, None])
    upper, lower, weight = _taps(layer.src[1], layer.src[3], height, layer.filter)
    pixels = _mix(pixels[upper], pixels[lower], weight[:, None, None])
    pixels = pixels[::-1 if "y" in layer.reflect else 1, ::-1 if "x" in layer.reflect else 1]
    return mul(np.rot90(pixels, layer.rotation // 90), layer.alpha)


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
        x, y, width, height = layer.dst
        below = screen[max(y, 0):max(y + height, 0), max(x, 0):max(x + width, 0)]
        above = placed(layer)[max(-y, 0):, max(-x, 0):][:below.shape[0], :below.shape[1]]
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
