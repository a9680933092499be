# SPDX-License-Identifier: GPL-2.0-only
import contextlib
import time
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qtest as q
from mgfx_vm.shell import eventually
from qtest import MAIN
from reference import Image, Layer, Scene, assert_same, fourcc, render, to_bgra

WIDTH, HEIGHT, PERIOD, SECOND = 3840, 2160, 10_000_000, 0x1000
pytestmark = pytest.mark.alone


def veils(rng):
    """Slow to compose, and of one colour, which a single pixel of the reference gives."""
    images = [Image.random(rng, "ARGB8888", 1, 1) for _ in range(31)]
    for image in images:
        image.data = bytes(rng.randrange(9) for _ in image.data)

    def scene(width, height):
        return Scene(width, height, [Layer(i, (0, 0, width, height), rotation=90) for i in images])

    return scene(WIDTH, HEIGHT), np.broadcast_to(render(scene(1, 1)), (HEIGHT, WIDTH, 3))


@pytest.fixture
def dev(start):
    dev = start("heads=2", ["-trace", "mgfx_compose"])
    dev.native(101, 80)
    dev.native(WIDTH, HEIGHT, crtc=1)
    dev[q.IRQ_ENABLE] = 1
    return dev


@contextlib.contextmanager
def screendump_under_way(dev):
    with ThreadPoolExecutor() as pool:
        screen = pool.submit(dev.screen, 1)
        while "mgfx_compose" not in dev.text("log") and not screen.done():
            time.sleep(0.001)
        yield screen


def test_only_the_busy_head_waits_for_its_picture(dev, rng):
    (old, old_picture), (new, new_picture) = veils(rng), veils(rng)
    dev.flip(old, crtc=1)
    dev.flip(new, MAIN, base=0x80000, crtc=1)
    dev.flip(Scene(101, 80, []), MAIN, base=0x100000)
    with screendump_under_way(dev) as screen:
        dev.step(PERIOD)
        assert (dev[q.FLIP], dev[SECOND + q.FLIP], dev[SECOND + q.FRAME]) == (0, MAIN, 1)
        assert_same(screen.result(), old_picture)
    # With no further vblank
    assert (dev[SECOND + q.FLIP], dev[SECOND + q.IRQ_STATUS] & 2) == (0, 2)
    assert_same(dev.screen(1), new_picture)


@pytest.mark.parametrize("register, value, shape", [
    (SECOND + q.MODE, 1, (HEIGHT, WIDTH, 3)), (q.RESET, 0x7866676D, (400, 640, 3))])
def test_a_new_mode_cuts_the_picture_short(dev, rng, register, value, shape):
    dev.flip(veils(rng)[0], crtc=1)
    with screendump_under_way(dev) as screen:
        dev[register] = value
        assert_same(screen.result(), np.zeros(shape, np.uint8))


def test_only_the_busy_head_waits_for_its_crc(dev, rng):
    scene, picture = veils(rng)
    dev.flip(scene, crtc=1)
    dev[SECOND + q.CRC_ENABLE] = 1
    dev.step(PERIOD)
    assert (dev[q.FRAME], dev[SECOND + q.CRC_COUNT]) == (1, 0)
    eventually(lambda: dev[SECOND + q.CRC_COUNT], "the CRC")
    assert dev[SECOND + q.CRC_FRAME] == 1
    assert dev[SECOND + q.CRC_VALUE] == zlib.crc32(to_bgra(picture))


@pytest.mark.parametrize("migrate", [False, True])
def test_a_flip_is_pending_until_its_writeback_is_whole(dev, start, tmp_path, rng, migrate):
    scene, picture = veils(rng)
    target, pitch = 16 << 20, 4 * WIDTH
    dev.flip(scene, MAIN, crtc=1, extra=[0x804, fourcc("ARGB8888"), target, 0, pitch])
    dev.step(PERIOD)
    assert (dev[SECOND + q.FLIP], dev[SECOND + q.WRITEBACK]) == (MAIN, 0)
    if migrate:
        dev.qmp.call("stop")
        dev.qmp.call("migrate", uri=f"file:{tmp_path}/stream")
        eventually(lambda: dev.qmp.call("query-migrate")["status"] == "completed", "the stream")
        dev = start("heads=2", ["-incoming", f"file:{tmp_path}/stream"])
        eventually(lambda: dev.qmp.call("query-status")["status"] == "paused", "the target")
        assert dev[SECOND + q.FLIP] == MAIN
        dev.qmp.call("cont")
        dev.step(PERIOD)
    eventually(lambda: not dev[SECOND + q.FLIP], "the flip")
    assert (dev[SECOND + q.WRITEBACK], dev[SECOND + q.IRQ_STATUS] & 2) == (1, 2)
    for y in (0, HEIGHT // 2, HEIGHT - 1):
        assert dev.peek(q.VRAM + target + y * pitch, pitch) == to_bgra(picture[:1])
