# SPDX-License-Identifier: GPL-2.0-only
import contextlib
import dataclasses
import re

import numpy as np
import pytest

import qtest as q
from mgfx.vnc import VncClient
from reference import COMMON, YCBCR, Image, Layer, Scene, arrays, assert_same, plane_shapes, render
from waiting import eventually

WIDTH, HEIGHT = 150, 130
PLACES = [0x10000, 0x100000, 0x200000]


@pytest.fixture
def dev(start):
    dev = start(args=["-trace", "mgfx_compose"])
    dev.native(WIDTH, HEIGHT)
    return dev


def touched(rng, layer, x, y):
    """A copy with noise in the bytes of one texel"""
    image = layer.image
    data = bytearray(image.data)
    shapes = plane_shapes(image.format, image.width, image.height)
    for (rows, _), offset, pitch, (_, start), (_, end) in zip(
            shapes, image.offsets, image.pitches, plane_shapes(image.format, x & ~1, 1),
            plane_shapes(image.format, (x | 1) + 1, 1), strict=True):
        row = offset + pitch * (y if rows == image.height else y // YCBCR[image.format][2])
        data[row + start:row + end] = rng.randbytes(end - start)
    return dataclasses.replace(layer, image=dataclasses.replace(image, data=bytes(data)))


def show(dev, layer, place, *clip):
    dev.store(0, *arrays.layer_command(layer, place), *([0xA04, *clip] if clip else []), 0)
    dev[q.NEXT_MAIN], dev[q.FLIP] = 0, q.MAIN | q.NOW


def load(dev, *layers):
    """Shows the first layer. Looking at it empties the dirty log."""
    for layer, place in zip(layers, PLACES, strict=False):
        dev.poke(q.VRAM + place, layer.image.data)
    show(dev, layers[0], PLACES[0])
    dev.screen()


def plain(rng):
    return Layer(Image.random(rng, "XRGB8888", WIDTH, HEIGHT), (0, 0, WIDTH, HEIGHT))


def test_a_clip_covers_all_that_shows_its_texels(dev, rng):
    changed = 0
    names = ["ARGB8888", "RGB565", *(name for name in COMMON if name in YCBCR)]
    for _ in range(150):
        old = Layer.random(rng, WIDTH, HEIGHT, rng.choice(names))
        x, y = (at + rng.randrange(size) >> 16
                for at, size in zip(old.src[:2], old.src[2:], strict=True))
        new = touched(rng, old, x, y)
        load(dev, old, new)
        show(dev, new, PLACES[1], x & ~1, y, 2, 1)
        expected = render(Scene(WIDTH, HEIGHT, [new]))
        assert_same(dev.screen(), expected)
        changed += not np.array_equal(expected, render(Scene(WIDTH, HEIGHT, [old])))
    assert changed > 30


def test_only_the_clip_and_a_texel_around_it_are_composed(dev, rng):
    old = plain(rng)
    load(dev, old, old)
    show(dev, old, PLACES[1], 40, 50, 10, 20)
    dev.screen()
    assert re.findall(r"mgfx_compose.*?(\d+)\D*$", dev.text("log"), re.MULTILINE)[-1] == "264"


def test_a_write_to_a_buffer_that_has_since_left_the_screen_counts(dev, rng):
    old = plain(rng)
    new = touched(rng, old, 70, 100)
    load(dev, old, old, new)
    show(dev, old, PLACES[1], 0, 0, 1, 1)
    dev.poke(q.VRAM + PLACES[1], new.image.data)
    show(dev, new, PLACES[2], 0, 0, 1, 1)
    assert_same(dev.screen(), render(Scene(WIDTH, HEIGHT, [new])))


def test_a_clip_is_ignored_if_the_layer_has_moved(dev, rng):
    old, new = plain(rng), plain(rng)
    new.dst = (1, 0, WIDTH, HEIGHT)
    load(dev, old, new)
    show(dev, new, PLACES[1], 0, 0, 1, 1)
    assert_same(dev.screen(), render(Scene(WIDTH, HEIGHT, [new])))


def test_writes_count_again_after_a_run_of_whole_flips(dev, rng):
    def composed():
        return dev.text("log").count("mgfx_compose")

    for number in range(8):
        layer = plain(rng)
        dev.poke(q.VRAM + PLACES[number % 2], layer.image.data)
        show(dev, layer, PLACES[number % 2])
        assert_same(dev.screen(), render(Scene(WIDTH, HEIGHT, [layer])))
    layer = touched(rng, layer, 70, 100)
    dev.poke(q.VRAM + PLACES[1], layer.image.data)
    assert_same(dev.screen(), render(Scene(WIDTH, HEIGHT, [layer])))
    before = composed()
    dev.screen()
    assert composed() == before


def test_a_viewer_reads_steady_flips_straight_from_vram(start, rng, tmp_path):
    dev = start(args=["-vnc", f"unix:{tmp_path}/vnc", "-trace", "displaysurface_create_pixman"])
    dev.native(WIDTH, HEIGHT)
    layers = [Layer(Image("XRGB8888", WIDTH, HEIGHT, rng.randbytes(640 * HEIGHT), [0], [640]),
                    (0, 0, WIDTH, HEIGHT)) for _ in PLACES]
    load(dev, *layers)

    def flip_on():
        for layer, place in zip(layers, PLACES, strict=True):
            show(dev, layer, place)
        return dev.text("log").count("displaysurface_create_pixman") > 5

    def await_picture(layer):
        expected = render(Scene(WIDTH, HEIGHT, [layer]))
        # VNC rounds the width up.
        while not np.array_equal(np.reshape(client.pixels, (HEIGHT, -1, 4))[:, :WIDTH, 2::-1],
                                 expected):
            client.update()
        assert_same(dev.screen(), expected)

    with contextlib.closing(VncClient(tmp_path / "vnc")) as client:
        eventually(flip_on, "surfaces that are made of VRAM", pause=0)
        await_picture(layers[-1])
        layer = touched(rng, layers[-1], 70, 100)
        dev.poke(q.VRAM + PLACES[-1], layer.image.data)
        await_picture(layer)
