# SPDX-License-Identifier: GPL-2.0-only
"""The engine, natively under sanitizers and for arm64, against the reference."""

import itertools
import subprocess

import numpy as np
import pytest

from mgfx.machine.paths import TOP
from reference import FORMATS, Color, Image, Layer, Scene, assert_same, render


def test_the_core_of_libmgfx_needs_no_library(tmp_path):
    subprocess.run(["gcc", "-O2", "-ffreestanding", "-nostdlib", "-shared", "-Wl,--no-undefined",
                    "-Iinclude", "tools/libmgfx/mgfx.c", "-o", tmp_path / "core.so"],
                   cwd=TOP, check=True)
    assert subprocess.check_output(["nm", "-u", tmp_path / "core.so"]) == b""


@pytest.mark.parametrize("name", ["engine_test", "libmgfx_test"])
def test_kselftest(program, tap, name):
    result = subprocess.run(program(name), capture_output=True, text=True, timeout=300)
    tap(result.returncode, result.stdout + result.stderr)


@pytest.mark.parametrize("name", FORMATS)
def test_format(engine, rng, name):
    backdrop = Layer(Image.random(rng, "XRGB8888", 90, 70), (0, 0, 90, 70))
    for _ in range(12):
        scene = Scene(90, 70, [backdrop, Layer.random(rng, 90, 70, name)])
        assert_same(engine(scene, rng.choice([0, 1 << 32])), render(scene))
    # Wider than the engine unpacks at a time, from an odd column
    wide = Layer(Image.random(rng, name, 1202, 3), (-1, 0, 1202, 3), palette=list(range(256)))
    scene = Scene(1300, 3, [wide])
    assert_same(engine(scene), render(scene))


@pytest.mark.parametrize("name", ["XRGB8888", "ARGB8888"])
def test_layers_that_are_read_in_place(engine, rng, name):
    for _ in range(150):
        layer = Layer.random(rng, 100, 90, name)
        x, y, w, h = (value >> 16 for value in layer.src)
        layer.src = (x << 16, y << 16, max(w, 1) << 16, max(h, 1) << 16)
        size = (max(w, 1), max(h, 1))[::-1 if layer.rotation % 180 else 1]
        layer.dst = (rng.randint(-size[0] // 2, 30), rng.randint(-size[1] // 2, 30), *size)
        backdrop = Image("XRGB8888", 100, 90, rng.randbytes(36000), [0], [400])
        scene = Scene(100, 90, [Layer(backdrop, (0, 0, 100, 90)), layer])
        assert_same(engine(scene), render(scene))


def test_windows_with_runs_of_opaque_and_clear_pixels(engine, rng):
    def window():
        width, height = rng.randint(1, 200), rng.randint(1, 60)
        data = bytearray(rng.randbytes(4 * width * height))
        for start in range(0, len(data), 160):
            alphas = slice(start + 3, start + 160, 4)
            data[alphas] = rng.choice([b"\0", b"\xff", b"\xff", b"\xfe"]) * len(data[alphas])
        image = Image(rng.choice(["ARGB8888"] * 4 + ["XRGB8888"]), width, height, bytes(data), [0],
                      [4 * width])
        return Layer(image, (rng.randint(-30, 100), rng.randint(-10, 50), width, height))

    for _ in range(60):
        scene = Scene(180, 70, [window() for _ in range(rng.choice([1, 2, 3, 5, 16, 20]))])
        assert_same(engine(scene), render(scene))


@pytest.mark.parametrize("name", ["ARGB8888", "NV12", "NV21", "NV16"])
def test_halving(engine, rng, name):
    """Wider than the engine unpacks at a time, and from even and odd texels."""
    image = Image.random(rng, name, 2204, 10)
    for number, (x, y, left) in enumerate(itertools.product((0, 1, 2), (0, 1, 2), (0, -3))):
        layer = Layer(image, (left, 0, 1101, 4), (x << 16, y << 16, 2202 << 16, 8 << 16),
                      reflect=rng.choice(["", "y"]), encoding=number % 3,
                      full_range=rng.random() < 0.5)
        scene = Scene(1100, 4, [layer])
        assert_same(engine(scene, rng.choice([0, 1 << 32])), render(scene))


@pytest.mark.parametrize("seed", range(10))
def test_random_scenes(engine, rng, seed):
    for _ in range(60):
        scene = Scene.random(rng, rng.randint(1, 150), rng.randint(1, 110))
        assert_same(engine(scene), render(scene))


@pytest.mark.parametrize("seed", range(8))
def test_display_lists_as_layers(engine, rng, seed):
    layers = [Layer.random(rng, 300, 200), Layer.random_list(rng, 300, 200)]
    layers[1].dst = (-9, 5, *rng.choice([(320, 170), (13, 180)]))
    scene = Scene(300, 200, layers)
    assert_same(engine(scene, rng.choice([0, 1 << 32])), render(scene))


def one_pixel(engine, name, data, color=None, below=b"\0\0\0\0", **properties):
    sizes = {"YUV444": [0, 1, 2], "P010": [0, 2]}.get(name, [0])
    layers = [Layer(Image("XRGB8888", 1, 1, below, [0], [4]), (0, 0, 1, 1)),
              Layer(Image(name, 1, 1, data, sizes, [8] * len(sizes)), (0, 0, 1, 1), **properties)]
    return tuple(engine(Scene(1, 1, layers, color or Color()))[0, 0])


# Full-amplitude colour bars, as the three standards tabulate them
@pytest.mark.parametrize("encoding, ycbcr, rgb", [
    (0, (81, 90, 240), (255, 0, 0)), (0, (145, 54, 34), (0, 255, 0)),
    (1, (63, 102, 240), (255, 0, 0)), (1, (32, 240, 118), (0, 0, 255)),
    (2, (74, 97, 240), (255, 0, 0)), (2, (164, 47, 25), (0, 255, 0)),
    (1, (235, 128, 128), (255, 255, 255)), (1, (16, 128, 128), (0, 0, 0)),
])
def test_colour_bars(engine, encoding, ycbcr, rgb):
    assert one_pixel(engine, "YUV444", bytes(ycbcr), encoding=encoding) == pytest.approx(rgb, abs=1)
    ten_bits = np.array(ycbcr, "<u2") << 8
    assert one_pixel(engine, "P010", ten_bits.tobytes(),
                     encoding=encoding) == pytest.approx(rgb, abs=1)


@pytest.mark.parametrize("blend, red", [("premultiplied", 200), ("coverage", 175), ("none", 150)])
def test_blend_equations_of_drm(engine, blend, red):
    """Red 100 with an alpha of a half, on a plane of the same alpha, over red 200."""
    result = one_pixel(engine, "ARGB8888", bytes([0, 0, 100, 128]), below=bytes([0, 0, 200, 0]),
                       blend=blend, alpha=128)
    assert result == pytest.approx((red, 0, 0), abs=1)


def test_matrix_rows_make_outputs(engine):
    color = Color(matrix=[0, 0, 0x10000, 0x8000, 0, 0, -0x10000, 0, 0])
    assert one_pixel(engine, "BGR888", bytes([200, 7, 30]), color) == (30, 100, 0)


@pytest.mark.parametrize("opaque_rows", [(), (0,), (2,), range(6)], ids=str)
@pytest.mark.parametrize("width", [1023, 1024, 4096])
def test_long_rows_under_several_windows(engine, rng, width, opaque_rows):
    """The engine guesses from a few pixels whether a window is opaque, and may guess wrong.

    If it seems to be, a row of 1024 pixels or more is put together in a buffer.
    """
    pixels = np.frombuffer(bytearray(rng.randbytes(24 * (width + 7))), np.uint8).reshape(6, -1, 4)
    pixels[list(opaque_rows), 40:-40, 3] = 255
    window = Image("ARGB8888", width + 7, 6, pixels.tobytes(), [0], [4 * (width + 7)])
    layers = [Layer(image, (x, y, image.width, image.height)) for image, x, y in (
        (Image.random(rng, "XRGB8888", width - 5, 6), 5, 0), (window, -7, 2),
        (Image.random(rng, "ARGB8888", 333, 8), 301, 1),
        (Image.random(rng, "XRGB8888", 20, 2), width - 9, 3))]
    scene = Scene(width, 10, layers)
    assert_same(engine(scene), render(scene))
