# SPDX-License-Identifier: GPL-2.0-only
"""The display-list engine."""

import lzma

import numpy as np
import pytest
from PIL import Image

import qtest as q
from qtest import Error
from reference import assert_same
from reference.display_list import DisplayList
from shared_data import for_each_file, vector_settings

PERIOD = 14_285_714
# Each index has a colour of its own.
DISTINCT = list(range(256))


@pytest.fixture
def dev(start):
    return start("engine=display-list,vram-size=4M")


def program(dev, shown):
    dev[q.DEPTH] = shown.depth
    for i, value in enumerate(shown.registers, 4):
        dev[q.LIST + 4 * i] = value
    for i, color in enumerate(shown.palette):
        dev[q.PALETTE + 4 * i] = color


def test_reset_values(dev):
    assert [dev[q.LIST + 4 * i] for i in range(16)] == [
        0, 0, 0, 0, 0xD000, 0x01FC, 0x1020, 0x4080,
        0x0450, 0x4A04, 0x8A04, 0xCA04, 0x1308, 0x9308, 0x1B08, 0x9B08]
    assert [dev[r] for r in (q.ENGINE, q.DEPTH, q.STANDARD, q.WINDOW)] == [2, 8, 0, 0]
    dev[q.LIST], dev[q.LIST + 16] = 5, 0x12345
    assert (dev[q.LIST], dev[q.LIST + 16], dev[q.ERROR]) == (0, 0x2345, Error.NONE)


@pytest.mark.parametrize("register, value, error", [
    (q.DEPTH, 16, Error.VALUE), (q.STANDARD, 4, Error.VALUE),
    (q.WINDOW, (3 << 18) + 1, Error.RANGE), (q.WINDOW, 1 << 30, Error.RANGE),
    (q.COMMIT, 1, Error.MODE),
])
def test_a_bad_write_is_ignored(dev, register, value, error):
    before = dev[register]
    dev[register] = value
    assert (dev[register], dev[q.ERROR]) == (before, error)


def test_random_lists_in_the_last_window(dev, rng):
    window = rng.randbytes(1 << 20)
    dev.poke(q.VRAM + (3 << 20), window)
    dev[q.WINDOW] = 3 << 18
    for _ in range(12):
        shown = DisplayList.random(rng)
        program(dev, shown)
        dev.step(PERIOD + 1)
        assert_same(dev.screen(), shown.picture(window))


@pytest.mark.parametrize("standard, hertz, blank, height", [
    (0, 70, 49, 400), (1, 60, 125, 480), (2, 60, 125, 400), (3, 50, 225, 400)])
def test_standards(dev, standard, hertz, blank, height):
    dev[q.STANDARD], dev[q.PALETTE] = standard, 0xFFF
    period, lines = dev[q.INTERVAL], 400 + blank
    assert period == round(1e9 / hertz)
    seen, now = [], 0
    for line in range(lines + 1):
        now = dev.step((2 * line + 1) * period // (2 * lines) - now)
        seen.append(dev.signed(q.LINE))
    assert seen == [*range(400), *range(-blank, 0), 0]
    dev.step(period)
    expected = np.zeros((height, 640, 3), np.uint8)
    expected[(height - 400) // 2:][:400] = 255
    assert_same(dev.screen(), expected)


@pytest.mark.parametrize("standard", [2, 3])
def test_interlacing_draws_a_field_a_frame(dev, standard):
    dev[q.STANDARD] = standard
    colors = [0, 0]
    for frame in range(4):
        dev[q.PALETTE] = colors[frame % 2] = frame + 1
        dev.step(dev[q.INTERVAL])
        assert (dev.screen()[..., 2] == np.array(colors * 200)[:, None] * 17).all()


@pytest.mark.parametrize("what", ["register", "palette", "vram"])
def test_a_change_at_line_200_splits_the_picture_there(dev, rng, what):
    window, shown = rng.randbytes(1 << 20), DisplayList.random(rng)
    dev.poke(q.VRAM, window)
    program(dev, shown)
    upper = shown.picture(window)[:200]
    dev.step(1000 * PERIOD + PERIOD * 401 // 898)
    if what == "register":
        dev[q.LIST + 4 * 5] = shown.registers[1] = shown.registers[1] ^ 0x100
    elif what == "palette":
        dev[q.PALETTE + 4 * 3] = shown.palette[3] = shown.palette[3] ^ 0xFFF
    else:
        assert dev[q.LINE] == 200
        dev.poke(q.VRAM, window := rng.randbytes(1 << 20))
    dev.step(PERIOD // 2)
    assert_same(dev.screen(), np.vstack([upper, shown.picture(window)[200:]]))
    dev.step(PERIOD)
    assert_same(dev.screen(), shown.picture(window))


def test_it_needs_no_timer_but_can_interrupt(start):
    dev = start("engine=display-list", ["-trace", "mgfx_timer"])
    dev.step(100 * PERIOD)
    assert "mgfx_timer" not in dev.text("log")
    dev[q.IRQ_STATUS], dev[q.IRQ_ENABLE] = 1, 1
    dev.step(PERIOD)
    assert (dev[q.IRQ_PENDING], dev[q.FRAME]) == (1, 101)


@for_each_file("vectors/display-list-*.vram.xz")
def test_vectors(dev, path):
    depth, *registers = vector_settings(path)
    shown = DisplayList(depth, registers, DISTINCT)
    dev.poke(q.VRAM, lzma.decompress(path.read_bytes()))
    program(dev, shown)
    dev.step(PERIOD)
    with lzma.open(path.with_name(path.name.replace("vram", "pgm"))) as pgm:
        assert_same(dev.screen(), shown.colors()[np.asarray(Image.open(pgm))])
