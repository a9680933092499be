# SPDX-License-Identifier: GPL-2.0-only
"""The command array as MGSim's manual has it."""

import lzma

import numpy as np
import pytest
from PIL import Image

import qtest as q
from qtest import Error, read_ppm
from reference import assert_same, classic_texels
from reference.arrays import frame, words
from shared_data import for_each_file, vector_settings

SIZES = [(10, 10), (100, 100), (160, 100), (160, 120), (320, 200), (320, 240), (640, 400),
         (640, 480), (800, 600), (1024, 768), (1280, 1024)]
RED, GREEN = 1000, 1001


def box(color, x, y, width=4, height=4):
    return frame(32, color, 1, (1, 1), (x, y), (width, height))


def picture(width, height, *boxes):
    result = np.zeros((height, width, 3), np.uint8)
    for color, x, y, w, h in boxes:
        result[y:y + h, x:x + w, color - RED] = 255
    return result


def small_screen(dev):
    dev.store(RED, 0xFF0000, 0x00FF00)
    dev.commit(10, 10)
    return dev


def test_reset_values(dev):
    assert [dev[4 * word] for word in (0, 1, 2, 3, 5, 6, 7, 8, 9, 10)] == [
        1, 640, 400, 0, 0, 1280, 1024, q.PERIOD, 2, 0]
    assert_same(dev.screen(), picture(640, 400))


def test_a_commit_takes_the_first_size_that_fits(dev):
    wishes = [(w + dw, h + dh) for w, h in SIZES for dw, dh in ((0, 0), (1, 0), (0, 1))]
    for wish in [(0, 0), (101, 1), (2**32 - 1, 1), *wishes]:
        dev.commit(320, 200)
        dev.commit(*wish)
        fits = [size for size in SIZES if size[0] >= wish[0] and size[1] >= wish[1]]
        assert (dev[q.WIDTH], dev[q.HEIGHT]) == (fits + [(320, 200)])[0]
        assert dev[q.ERROR] == (Error.NONE if fits else Error.MODE)
        dev[q.ERROR] = 0


def test_a_commit_keeps_or_clears(dev):
    small_screen(dev).store(0, *box(RED, 8, 8))
    dev.step()
    dev.store(0, 0)
    dev.commit(100, 100, clear=0)
    assert_same(dev.screen(), picture(100, 100, (RED, 8, 8, 2, 2)))
    dev.commit(2000, 2000, clear=1)
    dev.commit(10, 10, clear=0)
    assert_same(dev.screen(), picture(10, 10, (RED, 8, 8, 2, 2)))
    dev.commit(10, 10, clear=7)
    assert_same(dev.screen(), picture(10, 10))


def test_each_frame_draws_over_the_last_unwatched(dev):
    small_screen(dev)
    for command in (box(GREEN, 0, 0, 10, 10), box(RED, 0, 0), box(RED, 5, 5)):
        dev.store(0, *command)
        dev.step()
    dev.store(0, 0)
    expected = picture(10, 10, (GREEN, 0, 0, 10, 10))
    expected[0:4, 0:4] = expected[5:9, 5:9] = (255, 0, 0)
    assert_same(dev.screen(), expected)


def test_word_3_counts_words_and_acts_at_once(dev):
    small_screen(dev).store(77, *box(RED, 1, 2))
    assert_same(dev.screen(), picture(10, 10))
    dev[q.ARRAY] = 77
    assert_same(dev.screen(), picture(10, 10, (RED, 1, 2, 4, 4)))


@pytest.mark.parametrize("mode, rgb332", [(8, True)] + [
    (mode, False) for mode in (65537, 65540, 65544, 65552, 8, 16, 24, 32)])
def test_pixel_modes_scaled_and_clipped(start, rng, mode, rgb332):
    dev = start("rgb332=on" if rgb332 else "")
    dev.commit(160, 120)
    colors = 50000 if mode == 65552 else 200
    data, palette = rng.randbytes(20000), [rng.getrandbits(32) for _ in range(colors)]
    dev.poke(q.VRAM + 4 * 4000, words(*palette) + data)
    texels = classic_texels(mode, data, palette, rgb332)
    expected, array = picture(160, 120), [0x102, colors, 4000]
    # More frames than a scene holds
    for _ in range(150):
        scan, w, h, pw, ph = (rng.randint(1, 60) for _ in range(5))
        x, y = rng.randint(-50, 160), rng.randint(-50, 120)
        array += frame(mode, 4000 + colors, scan, (w, h), (x, y), (pw, ph))
        for row in range(max(y, 0), min(y + ph, 120)):
            for column in range(max(x, 0), min(x + pw, 160)):
                expected[row, column] = texels[(row - y) * h // ph * scan + (column - x) * w // pw]
    dev.store(0, *array)
    assert_same(dev.screen(), expected)
    assert dev[q.ERROR] == Error.NONE


END_OF_VRAM = 16 << 18


@pytest.mark.parametrize("command, error", [
    ([0x305, 1, 2, 3, 4, 5], Error.NONE),
    ([0x307, *box(GREEN, 6, 6)], Error.NONE),
    ([0xABCD02, 0, 0], Error.NONE),
    ([0x401, 0], Error.NONE),
    ([0x208, *box(RED, 0, 0)[1:], 0, 0], Error.NONE),
    (box(GREEN, 6, 6, 0, 4), Error.NONE),
    (frame(32, 0xFFFFFFFF, 1, (0, 1), (6, 6), (4, 4)), Error.NONE),
    ([0x205, *box(GREEN, 6, 6)[1:6]], Error.ARGUMENTS),
    ([0x101, 4], Error.ARGUMENTS),
    (frame(15, GREEN, 1, (1, 1), (6, 6), (4, 4)), Error.FORMAT),
    (frame(65538, GREEN, 1, (1, 1), (6, 6), (4, 4)), Error.FORMAT),
    (frame(65544, GREEN, 1, (1, 1), (6, 6), (4, 4)), Error.NO_PALETTE),
    ([0x102, 2, END_OF_VRAM - 1], Error.RANGE),
    ([0x102, 0xFFFFFFFF, 2], Error.RANGE),
    (frame(32, END_OF_VRAM - 1, 1, (2, 1), (6, 6), (4, 4)), Error.RANGE),
    (frame(32, 1 << 30, 1, (1, 1), (6, 6), (4, 4)), Error.RANGE),
    (frame(32, GREEN, 0xFFFFFFFF, (1, 65535), (6, 6), (4, 4)), Error.RANGE),
])
def test_a_command_is_skipped_and_the_rest_works(dev, command, error):
    small_screen(dev).store(0, 0x300, *command, *box(RED, 0, 0), 0x005, *[0] * 5, *box(RED, 6, 0))
    assert_same(dev.screen(), picture(10, 10, (RED, 0, 0, 4, 4)))
    assert (dev[q.ERROR], dev[q.ERROR_AT]) == (error, 1 if error else 0)
    assert ("mgfx: crtc 0" in dev.text("log")) == bool(error)


def test_the_end_of_vram_ends_the_array(dev):
    small_screen(dev).store(END_OF_VRAM - 10, *box(RED, 0, 0), *box(GREEN, 6, 6)[:3])
    dev[q.ARRAY] = END_OF_VRAM - 10
    assert_same(dev.screen(), picture(10, 10, (RED, 0, 0, 4, 4)))
    assert dev[q.ERROR] == Error.ARGUMENTS
    dev[q.ARRAY] = 0xFFFFFFFF
    dev.step()
    assert dev[q.ERROR] == Error.RANGE


@pytest.mark.parametrize("command, count", [([0x300], 70000), (box(RED, 0, 0, 1280, 1024), 300)])
def test_a_pass_has_limits(dev, command, count):
    dev.commit(1280, 1024)
    dev.store(2000, *command * count)
    dev[q.ARRAY] = 2000
    dev.step()
    assert dev[q.ERROR] == Error.LIMIT


@pytest.mark.parametrize("engine", [0, 1])
def test_the_refresh_rate_changes_at_run_time(start, engine):
    dev = start("refresh=25")
    dev[q.ENGINE] = engine
    dev.step(10**9)
    assert (dev[q.INTERVAL], dev[q.FRAME]) == (40_000_000, 25)
    dev.set("refresh", 200)
    dev.step(10**9)
    assert (dev[q.INTERVAL], dev[q.FRAME], dev.get("refresh")) == (5_000_000, 225, 200)


def test_dumps(start, tmp_path):
    dev = small_screen(start(f"dump-dir={tmp_path}"))
    dev.store(1002, 0x09640A)
    dev.store(0, *box(RED, 1, 1), *box(1002, 9, 9))
    expected = picture(10, 10, (RED, 1, 1, 4, 4))
    expected[9, 9] = (9, 100, 10)
    dev[q.KEY] = 4000000000
    dev[q.DUMP] = 0
    now = dev.step(1234)
    for target in (0x100, 1, 2):
        dev[q.DUMP] = target
    assert dev[q.KEY] == 4000000000
    names = [f"gfx.4000000000.{now}.ppm", "gfx.4000000000.ppm"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    for text in (*((tmp_path / n).read_text() for n in names), dev.text("out"), dev.text("err")):
        assert_same(read_ppm(text), expected)
    dev[q.DUMP] = 3
    assert dev[q.ERROR] == Error.VALUE


def test_dumps_need_permission(dev):
    for target in range(3):
        dev[q.DUMP] = target
    assert (dev[q.ERROR], dev.text("out"), dev.text("err")) == (Error.DUMP, "", "")


def test_dumps_stop_at_the_quota(start, tmp_path):
    dev = small_screen(start(f"dump-dir={tmp_path},dump-quota=13K"))
    for key in range(10):
        dev[q.KEY], dev[q.DUMP] = key, 0
    assert len(list(tmp_path.iterdir())) == 3
    assert dev[q.ERROR] == Error.LIMIT


@for_each_file("vectors/commands-*.vram.xz")
def test_vectors(start, path):
    dev = start()
    width, height, array = vector_settings(path)
    dev[q.ARRAY] = array
    dev.poke(q.VRAM, lzma.decompress(path.read_bytes()))
    dev.commit(width, height)
    with lzma.open(path.with_name(path.name.replace("vram", "ppm"))) as ppm:
        assert_same(dev.screen(), np.asarray(Image.open(ppm)))
