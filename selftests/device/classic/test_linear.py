# SPDX-License-Identifier: GPL-2.0-only
"""The linear engine."""

import pytest

import qtest as q
from qtest import Error, read_ppm
from reference import assert_same, classic_texels

PIXEL_MODE = q.ARRAY


def mode_of(dev):
    return dev[q.WIDTH], dev[q.HEIGHT], dev[PIXEL_MODE]


def set_mode(dev, width, height, mode):
    dev[PIXEL_MODE] = mode
    dev.commit(width, height)


def test_reset_and_selection(start):
    dev = start("engine=linear")
    assert (dev[q.ENGINE], dev[q.VRAM_BAR], mode_of(dev)) == (1, 2, (640, 400, 8))
    assert not dev.screen().any()
    set_mode(dev, 100, 100, 32)
    dev[q.ENGINE] = 3
    assert (dev[q.ERROR], mode_of(dev)) == (Error.VALUE, (100, 100, 32))
    dev[q.ENGINE] = 0
    assert (dev[q.ENGINE], mode_of(dev)) == (0, (640, 400, 0))
    dev[q.RESET] = dev[q.MAGIC]
    assert (dev[q.ENGINE], mode_of(dev)) == (1, (640, 400, 8))


@pytest.mark.parametrize("mode, rgb332", [(8, True)] + [(m, False) for m in (8, 65544, 16, 24, 32)])
def test_pixel_modes_follow_vram_and_palette(start, rng, tmp_path, mode, rgb332):
    dev = start(f"engine=linear,dump-dir={tmp_path},rgb332={'on' if rgb332 else 'off'}")
    dev[PIXEL_MODE] = mode
    assert dev[PIXEL_MODE] == 8
    dev.commit(101, 101)
    assert mode_of(dev) == (160, 120, mode)
    for change in ("both", "palette", "vram"):
        if change != "palette":
            data = rng.randbytes(160 * 120 * 4)
            dev.poke(q.VRAM, data)
        if change != "vram":
            palette = [rng.getrandbits(24) for _ in range(256)]
            for i, color in enumerate(palette):
                dev[q.PALETTE + 4 * i] = color
        expected = classic_texels(mode, data, palette, rgb332)[:160 * 120].reshape(120, 160, 3)
        assert_same(dev.screen(), expected)
    assert dev[q.PALETTE + 4 * 255] == palette[255]
    dev[q.KEY], dev[q.DUMP] = 3, 0
    assert_same(read_ppm((tmp_path / "gfx.3.ppm").read_text()), expected)


@pytest.mark.parametrize("mode, error", [
    ((320, 200, 15), Error.FORMAT), ((320, 200, 65540), Error.FORMAT),
    ((1281, 200, 8), Error.MODE), ((640, 480, 32), Error.RANGE),
])
def test_a_bad_mode_is_ignored_whole(start, mode, error):
    dev = start("engine=linear,vram-size=1M")
    set_mode(dev, 640, 400, 32)
    dev.store(0, 0x123456)
    set_mode(dev, *mode)
    assert (dev[q.ERROR], mode_of(dev)) == (error, (640, 400, 32))
    assert tuple(dev.screen()[0, 0]) == (0x12, 0x34, 0x56)
