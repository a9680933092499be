# SPDX-License-Identifier: GPL-2.0-only
"""A worker that takes many frames to make one picture. Time is real, unless a test says not."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qtest as q
from qtest import ASYNC, MAIN, NOW, TOP, Error
from reference import Image, Layer, Scene, arrays, assert_same, fourcc, render, to_bgra
from slow_scenes import crc_of, translucent_layers
from waiting import eventually

WIDTH, HEIGHT, PERIOD, SECOND = 3840, 2160, 10_000_000, 0x1000
TARGET, PITCH = 16 << 20, 4 * WIDTH
pytestmark = pytest.mark.alone


def slow(rng):
    return translucent_layers(rng, WIDTH, HEIGHT)


@pytest.fixture
def dev(start_cpus):
    dev = start_cpus("heads=2", ["-trace", "mgfx_compose"])
    dev.native(101, 80)
    dev.native(WIDTH, HEIGHT, crtc=1, hertz=20)
    dev.qmp.call("cont")
    return dev


def await_worker(dev, earlier=0):
    eventually(lambda: dev.text("log").count("mgfx_compose") > earlier, "a job", pause=0.001)


def await_flip(dev, crtc=1):
    eventually(lambda: not dev[0x1000 * crtc + q.FLIP], "the flip", pause=0.001)


def crcs_until(dev, frame):
    crcs = {}
    eventually(lambda: crcs.update(dev.crcs(1)) or frame in crcs, f"the CRC of frame {frame}")
    return crcs


@contextlib.contextmanager
def screendump_under_way(dev):
    with ThreadPoolExecutor() as pool:
        screen = pool.submit(dev.screen, 1)
        await_worker(dev)
        yield screen


def test_only_the_busy_head_has_its_flip_held_back(dev, rng):
    (old, old_picture), (new, new_picture) = slow(rng), slow(rng)
    dev.flip(old, crtc=1)
    with screendump_under_way(dev) as screen:
        dev.flip(new, MAIN | ASYNC, base=0x80000, crtc=1)
        dev.flip(Scene(101, 80, []), MAIN, base=0x100000)
        await_flip(dev, 0)
        assert dev[SECOND + q.FLIP] == MAIN
        assert_same(screen.result(), old_picture)
    await_flip(dev)
    assert dev[SECOND + q.IRQ_STATUS] & 2
    assert_same(dev.screen(1), new_picture)


@pytest.mark.parametrize("register, value, shape", [
    (SECOND + q.MODE, 1, (HEIGHT, WIDTH, 3)), (q.RESET, 0x7866676D, (400, 640, 3))])
def test_a_new_mode_cuts_the_picture_short(dev, rng, register, value, shape):
    dev.flip(slow(rng)[0], crtc=1)
    with screendump_under_way(dev) as screen:
        dev[register] = value
        assert_same(screen.result(), np.zeros(shape, np.uint8))


@pytest.mark.parametrize("flags", [MAIN, MAIN | ASYNC])
def test_flips_are_late_and_every_frame_has_its_own_crc(dev, rng, flags):
    """Each old buffer is spoilt as soon as its flip completes."""
    dev.flip(slow(rng)[0], crtc=1)
    start = time.monotonic()
    dev.screen(1)
    # A picture takes many frames on any host, but fewer than the queue of CRCs holds.
    count = min(31, max(4, round(31 * 0.6 / (time.monotonic() - start))))
    scenes = [translucent_layers(rng, WIDTH, HEIGHT, count) for _ in range(4)]
    dev.flip(scenes[0][0], base=0x10000, crtc=1)
    dev[SECOND + q.CRC_ENABLE] = 1
    crcs, flip_frames, late = {}, [], 0
    for i in range(1, 4):
        await_worker(dev, dev.text("log").count("mgfx_compose"))
        dev.flip(scenes[i][0], flags, base=0x10000 << i, crtc=1)
        await_flip(dev)
        dev.poke(q.VRAM + (0x10000 << i - 1), rng.randbytes(0x1000))
        report = dev.report(1)
        assert report.flip_age == 50_000 * (report.frame - report.flip_frame)
        late += report.frame > report.flip_frame
        flip_frames.append(report.flip_frame)
        crcs |= dev.crcs(1)
    crcs |= crcs_until(dev, flip_frames[-1] + 1)
    expected = [crc_of(picture) for _, picture in scenes]
    assert crcs == {frame: expected[sum(frame > flip for flip in flip_frames)]
                    for frame in range(min(crcs), max(crcs) + 1)}
    assert late and dev[SECOND + q.ERROR] == Error.NONE


def test_no_access_for_a_flip_or_a_crc_waits(dev, rng):
    """All of them fit into the time of the first job."""
    cursor = Scene(WIDTH, HEIGHT, [Layer(Image.random(rng, "ARGB8888", 64, 64), (9, 9, 64, 64))])
    dev.flip(slow(rng)[0], crtc=1)
    dev.flip(cursor, TOP | NOW, base=0x80000, crtc=1)
    dev[SECOND + q.CRC_ENABLE] = 1
    await_worker(dev)
    dev.flip(cursor, TOP | NOW, base=0x90000, crtc=1)
    for flags in (MAIN | NOW, MAIN | ASYNC, MAIN):
        dev[SECOND + q.FLIP] = flags
    dev.report(1, q.REPORT_IRQ)
    assert [dev[SECOND + r] for r in (q.CRC_COUNT, q.CRC_VALUE, q.ERROR, q.FLIP)] == [0, 0, 0, MAIN]
    assert dev[SECOND + q.FRAME] and dev[SECOND + q.POSITION] and not dev[SECOND + q.CRC_COUNT]


@pytest.mark.parametrize("side", [64, 1024], ids=["copied", "read in place"])
def test_a_buffer_is_free_after_an_immediate_flip(dev, rng, side):
    below, picture = translucent_layers(rng, WIDTH, HEIGHT, 6)
    image = Image("XRGB8888", side, side, b"", [0], [4 * side])
    layer = Layer(image, (WIDTH - side, HEIGHT - side, side, side))
    dev.command(f"memset {q.VRAM + TARGET} {4 * side * side} 0x55")
    dev.flip(below, crtc=1, extra=arrays.layer_command(layer, TARGET))
    dev.store(0x20000, 0)
    dev[SECOND + q.NEXT_MAIN], dev[SECOND + q.CRC_ENABLE] = 0x20000, 1
    await_worker(dev)
    dev[SECOND + q.FLIP] = MAIN | NOW
    dev.command(f"memset {q.VRAM + TARGET} {4 * side * side} 0")
    picture = picture.copy()
    picture[-side:, -side:] = 0x55
    eventually(lambda: dev[SECOND + q.CRC_COUNT], "the CRC")
    assert (dev[SECOND + q.CRC_VALUE], dev[SECOND + q.ERROR]) == (crc_of(picture), Error.NONE)


@pytest.mark.parametrize("interruption", [None, "pause", "migration"])
def test_a_flip_is_pending_until_its_writeback_is_whole(dev, start_cpus, tmp_path, rng,
                                                        interruption):
    scene, picture = slow(rng)
    dev.flip(scene, MAIN, crtc=1, extra=[0x804, fourcc("ARGB8888"), TARGET, 0, PITCH])
    await_worker(dev)
    if interruption:
        dev.qmp.call("stop")
        time.sleep(1)
        assert not any(dev.peek(q.VRAM + TARGET + (HEIGHT - 1) * PITCH, PITCH))
    if interruption == "migration":
        dev.migrate(f"file:{tmp_path}/stream")
        dev = start_cpus("heads=2", ["-incoming", f"file:{tmp_path}/stream"])
        eventually(lambda: dev.qmp.call("query-status")["status"] == "paused", "the target")
    assert (dev[SECOND + q.FLIP], dev[SECOND + q.WRITEBACK]) == (MAIN, 0)
    dev.qmp.call("cont")
    await_flip(dev)
    assert (dev[SECOND + q.WRITEBACK], dev[SECOND + q.IRQ_STATUS] & 2) == (1, 2)
    for y in (0, HEIGHT // 2, HEIGHT - 1):
        assert dev.peek(q.VRAM + TARGET + y * PITCH, PITCH) == to_bgra(picture[:1])


def test_crcs_that_the_worker_has_yet_to_make_migrate(dev, start_cpus, tmp_path, rng):
    (old, old_picture), (new, new_picture) = slow(rng), slow(rng)
    dev.flip(old, crtc=1)
    dev[SECOND + q.CRC_ENABLE] = 1
    await_worker(dev)
    dev.flip(new, MAIN | ASYNC, base=0x80000, crtc=1)
    flip_frame = dev.report(1).flip_frame
    dev.qmp.call("stop")
    dev.migrate(f"file:{tmp_path}/stream")
    dev = start_cpus("heads=2", ["-incoming", f"file:{tmp_path}/stream"])
    eventually(lambda: dev.qmp.call("query-status")["status"] == "paused", "the target")
    dev.qmp.call("cont")
    crcs = crcs_until(dev, flip_frame + 1)
    assert (crcs[flip_frame], crcs[flip_frame + 1]) == (crc_of(old_picture), crc_of(new_picture))
    assert dev.report(1).flip_frame == flip_frame


def test_a_writeback_stops_with_bus_mastering(dev, rng):
    dev.poke(0x10000, arrays.words(0x20001, 0) * 512)
    dev.store(0x40000, *[0x10001, 0] * 16)
    dev[q.DIRECTORY], dev[q.DIRECTORY_SIZE] = 0x40000, 16
    dev.flip(slow(rng)[0], MAIN, crtc=1, extra=[0x804, fourcc("ARGB8888"), 0, 1, PITCH])
    await_worker(dev)
    dev.config(4, 2)
    await_flip(dev)
    assert (dev[SECOND + q.WRITEBACK], dev[SECOND + q.ERROR]) == (2, Error.DMA)
    assert not any(dev.peek(0x20000, 4096))


@pytest.mark.alone
def test_a_classic_guest_that_polls_loses_no_frame(start_cpus):
    """It replaces its array as soon as it sees the vblank. A busy host may skip passes."""
    dev = start_cpus("refresh=200")
    dev.commit(1280, 1024)
    dev.store(1000, 0xFFFFFF)
    dev.qmp.call("cont")
    for x in range(100):
        dev.store(0, *arrays.frame(32, 1000, 1, (1, 1), (x, 0), (1, 1024)))
        frame = dev[q.FRAME]
        while dev[q.FRAME] == frame:
            pass
    assert (dev.screen()[:, :100] == 255).all()


def test_under_qtest_the_device_waits_for_the_worker(start, rng):
    dev, (scene, picture) = start(), slow(rng)
    dev.native(WIDTH, HEIGHT)
    dev.flip(scene, MAIN, extra=[0x804, fourcc("ARGB8888"), TARGET, 0, PITCH])
    dev[q.CRC_ENABLE] = 1
    dev.step(2 * PERIOD)
    assert (dev[q.FLIP], dev[q.WRITEBACK]) == (0, 1)
    assert dev.crcs() == {1: crc_of(render(Scene(WIDTH, HEIGHT, []))), 2: crc_of(picture)}


def test_under_icount_too(start, tmp_path, rng):
    (tmp_path / "bios").write_bytes(q.firmware())
    dev = start(args=["-S", "-bios", tmp_path / "bios", "-icount", "shift=0,sleep=off"],
                accel="tcg")
    scene, picture = translucent_layers(rng, WIDTH, HEIGHT, 4)
    dev.native(WIDTH, HEIGHT)
    dev.flip(scene)
    dev[q.CRC_ENABLE] = 1
    dev.qmp.call("cont")
    eventually(lambda: dev[q.FRAME] > 2, "some frames")
    dev.qmp.call("stop")
    frames = dev[q.FRAME]
    assert dev.crcs() == dict.fromkeys(range(max(frames - 31, 1), frames + 1), crc_of(picture))
