# SPDX-License-Identifier: GPL-2.0-only
import dataclasses

import pytest

import qtest as q
from qtest import Error
from reference import Image, Layer, Scene, arrays, assert_same, render, tiles

WIDTH, HEIGHT = 300, 90
BY_TEXEL = ("BROADCOM_VC4_T_TILED", "SAMSUNG_16_16_TILE", "VIVANTE_TILED", "VIVANTE_SUPER_TILED")


def show(dev, layer, image):
    dev.flip(Scene(WIDTH, HEIGHT, [dataclasses.replace(layer, image=image)]))
    return dev.screen()


@pytest.mark.parametrize("name", tiles.MODIFIERS)
def test_a_tiled_buffer_gives_the_picture_of_the_linear_one(dev, rng, name):
    dev.native(WIDTH, HEIGHT)
    for format_, (texels, _) in tiles.TEXELS.items():
        if name in BY_TEXEL and not texels[0]:
            continue
        image = Image.random(rng, format_, WIDTH, rng.choice([HEIGHT, 130]))
        rows = rng.choice([0, 141]) if "SAND" in name else 0
        for layer in (Layer(image, (0, 0, WIDTH, image.height)),
                      Layer(image, (5, 3, 200, 80), src=(37 << 16, 33 << 16, 250 << 16, 50 << 16),
                            rotation=rng.choice([0, 90, 180]))):
            # Deep formats have a reference of their own, which the linear ones are held to.
            expected = (show(dev, layer, image) if format_ in ("XBGR16161616F", "P030")
                        else render(Scene(WIDTH, HEIGHT, [layer])))
            assert_same(show(dev, layer, tiles.tiled(image, name, rows)), expected)
    assert dev[q.ERROR] == Error.NONE


@pytest.mark.parametrize("name", ["INTEL_Y_TILED", "BROADCOM_SAND64", "SAMSUNG_64_32_TILE"])
def test_a_write_to_any_tile_shows(dev, rng, name):
    dev.native(WIDTH, HEIGHT)
    image = Image("XRGB8888", WIDTH, HEIGHT, bytearray(4 * WIDTH * HEIGHT), [0], [4 * WIDTH])
    layer = Layer(image, (0, 0, WIDTH, HEIGHT))
    show(dev, layer, before := tiles.tiled(image, name))
    for _ in range(10):
        image.data[4 * rng.randrange(WIDTH * HEIGHT)] = 255
        after = tiles.tiled(image, name)
        at = next(i for i, (a, b) in enumerate(zip(before.data, after.data, strict=True)) if a != b)
        dev.poke(q.VRAM + 0x1000 + at, b"\xff")
        assert_same(dev.screen(), render(Scene(WIDTH, HEIGHT, [layer])))
        before = after


@pytest.mark.parametrize("format_, modifier", [
    ("XRGB8888", 1 << 56 | 4), ("NV12", 8 << 56 | 0x71), ("RGB888", 6 << 56 | 1), (None, 0)])
def test_what_cannot_be_decoded_is_a_hatch_and_reads_no_memory(dev, format_, modifier):
    dev.native(WIDTH, HEIGHT)
    image = Image(format_ or "C8", WIDTH, HEIGHT, b"", [1 << 40], [0], modifier)
    command = arrays.layer_command(Layer(image, (0, 0, WIDTH, HEIGHT)), 0)
    command[5] = command[5] if format_ else 0x30313451
    dev.flip(Scene(WIDTH, HEIGHT, []), extra=command)
    assert_same(dev.screen(), tiles.hatch(WIDTH, HEIGHT))
    (layer,) = dev.get("status")["crtcs"][0]["layers"]
    assert layer["hatched"] and layer["format"] == (format_ or "0x30313451")
    assert dev[q.ERROR] == Error.NONE


@pytest.mark.parametrize("change, error", [
    ({"pitches": [1280]}, Error.LAYER), ({"pitches": [1024]}, Error.LAYER),
    ({"offsets": [(16 << 20) - 0x1000 - 1536 * HEIGHT]}, Error.RANGE)])
def test_tiles_must_be_whole(dev, rng, change, error):
    dev.native(WIDTH, HEIGHT)
    image = Image.random(rng, "XRGB8888", WIDTH, HEIGHT)
    bad = dataclasses.replace(tiles.tiled(image, "INTEL_X_TILED"), **change)
    assert not show(dev, Layer(image, (0, 0, WIDTH, HEIGHT)), bad).any()
    assert dev[q.ERROR] == error
