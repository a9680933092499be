# SPDX-License-Identifier: GPL-2.0-only
"""Deep scenes against the model in double precision, within the errors that the manual states."""

from dataclasses import replace

import numpy as np
import pytest

import reference
from reference import ALL_FORMATS, Color, Image, Layer, Scene, Signal, deep
from reference.arrays import CURVES
from reference.deep import assert_close

ARITHMETIC_ERROR, CURVE_ERROR = 2.0**-18, 2.0**-14
DEEP = Signal(16)


def row_of(name, samples, dtype, **properties):
    """A scene of one row, from the samples of its pixels."""
    data, width = np.asarray(samples, dtype).tobytes(), len(samples)
    image = Image(name, width, 1, data, [0], [len(data)])
    return Scene(width, 1, [Layer(image, (0, 0, width, 1), **properties)], signal=DEEP)


def all_halves(**properties):
    """Every pattern of bits, in each channel."""
    bits = np.arange(1 << 16).reshape(256, 256)
    pixels = np.dstack([bits, bits[::-1], bits.T, bits]).astype("<u2")
    image = Image("XBGR16161616F", 256, 256, pixels.tobytes(), [0], [2048])
    return Scene(256, 256, [Layer(image, (0, 0, 256, 256), **properties)])


def all_levels(**properties):
    scene = all_halves(**properties)
    scene.layers[0].image.format, scene.signal = "XBGR16161616", DEEP
    return scene


@pytest.mark.parametrize("name", ALL_FORMATS)
def test_format(deep_engine, rng, name):
    backdrop = Layer(Image.random(rng, "XRGB8888", 60, 40), (0, 0, 60, 40))
    scenes = [Scene(60, 40, [backdrop, deep.random_layer(rng, 60, 40, name)], signal=DEEP)
              for _ in range(6)]
    # Wider than the engine unpacks at a time, from an odd column
    wide = Layer(Image.random(rng, name, 1202, 3), (-1, 0, 1202, 3), palette=list(range(256)))
    scenes.append(Scene(1300, 3, [wide], signal=Signal() if name in reference.DEEP else DEEP))
    for scene in scenes:
        _, floats = deep_engine(scene, rng.choice([0, 1 << 32]))
        assert_close(floats, deep.render(scene), ARITHMETIC_ERROR)


def test_every_half_float_arrives_as_it_is(deep_engine):
    assert_close(deep_engine(all_halves())[1], deep.render(all_halves()), 0)


@pytest.mark.parametrize("name", CURVES)
def test_curve(deep_engine, name):
    for scene in (all_halves(ops=[("curve", name)]), all_levels(ops=[("curve", name)])):
        assert_close(deep_engine(scene)[1], deep.render(scene), CURVE_ERROR)


@pytest.mark.parametrize("first", CURVES[::2])
def test_a_curve_and_its_inverse_keep_every_level_of_12_bits(deep_engine, first):
    scene = all_levels(ops=[("curve", first), ("curve", CURVES[CURVES.index(first) + 1])])
    assert_close(deep_engine(scene)[1], deep.render(all_levels()), 2.0**-13)


# From the tables of BT.2408, and the grey of 18 %
@pytest.mark.parametrize("name, value, result", [
    ("PQ 125 Inverse EOTF", 203 / 80, 0.58), ("PQ 125 Inverse EOTF", 1000 / 80, 0.75),
    ("PQ 125 Inverse EOTF", 125, 1), ("sRGB Inverse EOTF", 0.18, 0.46),
    ("BT.2020 OETF", 0.18, 0.41), ("Gamma 2.2 Inverse", 0.18, 0.46),
])
def test_published_points(deep_engine, name, value, result):
    _, floats = deep_engine(row_of("XBGR16161616F", [[value] * 4], "<f2", ops=[("curve", name)]))
    assert floats == pytest.approx(result, abs=0.005)


@pytest.mark.parametrize("kind", [k for k in deep.OPERATIONS if k != "curve"])
def test_operation(deep_engine, rng, kind):
    for _ in range(8):
        layer = deep.random_layer(rng, 64, 48, rng.choice(["XRGB16161616", "XBGR16161616F"]))
        layer.dst, layer.ops = (0, 0, 64, 48), [deep.random_op(rng, kind)]
        scene = Scene(64, 48, [layer])
        _, floats = deep_engine(scene, rng.choice([0, 1 << 32]))
        assert_close(floats, deep.render(scene), ARITHMETIC_ERROR)


def test_operations_run_in_order_on_colours_that_are_not_premultiplied(deep_engine):
    ops = [("multiplier", 4), ("matrix", [0, 1, 0, -1, 1, 0, 0, 0, 0, 0, -1, 0])]
    _, floats = deep_engine(row_of("ABGR16161616F", [[0.25, 0.5, 0.125, 0.5]], "<f2", ops=ops))
    assert floats.tolist() == [[[1.5, 1, -0.5]]]


def test_operations_belong_to_one_layer(deep_engine):
    scene = row_of("XBGR16161616F", [[0.25] * 4] * 2, "<f2", ops=[("multiplier", 2)])
    scene.layers.append(replace(scene.layers[0], dst=(1, 0, 2, 1), ops=[]))
    assert deep_engine(scene)[1][0, :, 0].tolist() == [0.5, 0.25]


@pytest.mark.parametrize("size", [2, 3, 17, 255, 257, 1024, 4096, 262145])
def test_screen_tables_of_any_size(deep_engine, rng, size):
    for stage in ("degamma", "gamma"):
        scene = replace(all_levels(), signal=Signal(),
                        color=Color(**{stage: deep.smooth_table(rng, size, 65535)}))
        assert_close(deep_engine(scene)[1], deep.render(scene), ARITHMETIC_ERROR)


@pytest.mark.parametrize("seed", range(6))
def test_random_scenes(deep_engine, rng, seed):
    for _ in range(25):
        scene = deep.random_scene(rng, rng.randint(1, 100), rng.randint(1, 70))
        assert_close(deep_engine(scene)[1], deep.render(scene), 2.0**-12)


@pytest.mark.parametrize("transfer", ["PQ", "HLG"])
@pytest.mark.parametrize("colorspace", deep.PRIMARIES)
def test_tone_mapping(deep_engine, transfer, colorspace):
    scene = replace(all_levels(), signal=Signal(16, False, transfer, colorspace))
    expected = deep.tone_map(scene.signal, deep.render(scene))
    assert np.abs(deep_engine(scene)[0] - expected).max() <= 1


def test_8_bit_content_keeps_its_values_in_a_deep_scene(deep_engine, rng):
    scene = Scene(64, 48, [Layer(Image.random(rng, "XRGB8888", 64, 48), (0, 0, 64, 48))])
    for depth in (9, 10, 12, 16):
        pixels, _ = deep_engine(replace(scene, signal=Signal(depth)))
        reference.assert_same(pixels, reference.render(scene))


@pytest.mark.parametrize("name", reference.YCBCR)
def test_video_that_fills_the_screen(deep_engine, rng, name):
    for width, full_range, reflect in ((2100, False, ""), (77, True, "y"), (77, False, "x")):
        layer = Layer(Image.random(rng, name, 2112, 8), (-3, -1, 2112, 8), blend="none",
                      encoding=rng.randrange(3), full_range=full_range, reflect=reflect)
        scene = Scene(width, 6, [layer], signal=Signal(10))
        pixels, _ = deep_engine(scene, rng.choice([0, 1 << 32]))
        # A value at the edge between two levels may round either way.
        difference = pixels - (np.round(deep.render(scene) * 65535).astype(int) >> 8)
        assert np.abs(difference).max() <= 1
        assert np.count_nonzero(difference) <= difference.size // 200
