# SPDX-License-Identifier: GPL-2.0-only
"""Native mode: timing, latching, interrupts, the aperture, CRC and writeback."""

import zlib

import numpy as np
import pytest

import qtest as q
from qtest import MAIN, NOW, TOP, Error
from reference import (
    COMMON,
    RGB,
    Image,
    Layer,
    Scene,
    arrays,
    assert_same,
    fourcc,
    render,
    texels,
    to_bgra,
)

# What Device.native(_, 80) gives
PERIOD, LINE, ACTIVE = 10_000_000, 100_000, 8_000_000
BLACK = np.zeros((80, 101, 3), np.uint8)


@pytest.fixture
def crtc(dev):
    dev.native(101, 80)
    return dev


def noise(rng, dst=(0, 0, 101, 80), name="XRGB8888"):
    return Scene(101, 80, [Layer(Image.random(rng, name, *dst[2:]), dst)])


@pytest.mark.parametrize("width, height", [(1, 1), (1366, 768), (8191, 3), (3, 8192), (8192, 8192)])
def test_any_size(dev, rng, width, height):
    dev.native(width, height)
    layer = Layer(Image.random(rng, "ARGB8888", 9, 9), (width - 5, height - 5, 9, 9))
    dev.flip(Scene(width, height, [layer]))
    screen = dev.screen()
    assert screen.shape == (height, width, 3)
    corner = screen[-5:, -5:]
    layer.dst = (corner.shape[1] - 5, corner.shape[0] - 5, 9, 9)
    assert_same(corner, render(Scene(corner.shape[1], corner.shape[0], [layer])))


@pytest.mark.parametrize("register, value", [
    (q.CLOCK, 0), (q.CLOCK, 99), (q.CLOCK, 100_100), (q.HACTIVE, 0), (q.HACTIVE, 1001),
    (q.VACTIVE, 101), (q.HTOTAL, 0xFFFFFFFF), (q.VTOTAL, 32768),
])
def test_a_bad_timing_leaves_the_old_one(crtc, register, value):
    crtc[register], crtc[q.MODE] = value, 1
    assert (crtc[q.ERROR], crtc[q.WIDTH], crtc[q.INTERVAL]) == (Error.MODE, 101, PERIOD)


def test_the_beam_follows_the_clock(crtc):
    crtc.step(5 * LINE + 700)
    assert (crtc[q.FRAME], crtc[q.LINE], crtc[q.POSITION]) == (0, 5, 5007)
    crtc.step(ACTIVE - 5 * LINE - 700)
    assert (crtc[q.FRAME], crtc.signed(q.LINE)) == (1, -20)
    crtc.step(100_000 * PERIOD + 19 * LINE)
    assert (crtc[q.FRAME], crtc.signed(q.LINE)) == (100_001, -1)


def test_an_array_is_latched_at_vblank_and_then_free(crtc, rng):
    scene = noise(rng)
    crtc.flip(scene, MAIN)
    crtc.step(ACTIVE - 1)
    assert (crtc[q.FLIP], crtc[q.IRQ_STATUS]) == (MAIN, 0)
    assert_same(crtc.screen(), BLACK)
    crtc.step(1)
    assert (crtc[q.FLIP], crtc[q.IRQ_STATUS]) == (0, 3)
    crtc.store(crtc[q.NEXT_MAIN], 0)
    crtc.step(PERIOD)
    assert_same(crtc.screen(), render(scene))


def test_the_top_array_moves_while_a_flip_waits(crtc, rng):
    main, top = noise(rng), noise(rng, (90, -3, 20, 20), "ARGB8888")
    crtc.flip(main, MAIN)
    crtc.flip(top, TOP | NOW, base=0x80000)
    assert_same(crtc.screen(), render(top))
    crtc.step(PERIOD)
    assert_same(crtc.screen(), render(Scene(101, 80, main.layers + top.layers)))


def test_scenes_and_writes_replace_each_other(crtc, rng):
    for _ in range(40):
        scene = Scene.random(rng, 101, 80)
        crtc.flip(scene)
        assert_same(crtc.screen(), render(scene))
        image = rng.choice(scene.layers).image
        image.data = rng.randbytes(len(image.data))
        memory = arrays.Memory(0x1000)
        arrays.add_scene(memory, scene)
        crtc.poke(q.VRAM + 0x1000, memory.data)
        assert_same(crtc.screen(), render(scene))
    assert crtc[q.ERROR] == Error.NONE


@pytest.mark.parametrize("word, value, error", [
    (1, 0x20202020, Error.FORMAT), (1, fourcc("NV12"), Error.ARGUMENTS),
    (1, fourcc("C8"), Error.NO_PALETTE), (2, 0x300, Error.LAYER), (2, 1 << 31, Error.LAYER),
    (4, 0xFFFFFFFF, Error.LAYER), (10, 1 << 31, Error.LAYER), (12, 16 << 20, Error.RANGE),
    (13, 5, Error.RANGE), (13, 0xFFFFFFFF, Error.RANGE), (14, 0xFFFFFFFF, Error.RANGE),
])
def test_a_bad_layer_is_skipped(crtc, rng, word, value, error):
    scene = noise(rng)
    command = arrays.layer_command(noise(rng).layers[0], 0)
    command[word] = value
    crtc.flip(scene, extra=command)
    assert crtc[q.ERROR] == error
    assert_same(crtc.screen(), render(scene))


def test_off_is_black_and_stops_the_count(crtc, rng):
    crtc.flip(noise(rng))
    assert crtc.screen().any()
    crtc[q.MODE] = 2
    crtc.step(5 * PERIOD)
    assert crtc[q.FRAME] == 0
    assert_same(crtc.screen(), BLACK)
    crtc[q.FLIP] = MAIN
    assert crtc[q.ERROR] == Error.VALUE


def test_variable_refresh(crtc, rng):
    crtc[q.VTOTAL_MAX] = 200
    crtc.step(ACTIVE + 30 * LINE)
    assert (crtc[q.FRAME], crtc[q.LINE]) == (0, 110)
    crtc.flip(noise(rng), MAIN)
    assert (crtc[q.FRAME], crtc[q.FLIP]) == (1, 0)
    crtc.step(2 * PERIOD - 1)
    assert crtc[q.FRAME] == 1
    crtc.step(1)
    assert crtc[q.FRAME] == 2


def test_intx(crtc):
    crtc.command("irq_intercept_in ioapic")
    # Route the slot's pin to an interrupt, in the PIIX3.
    crtc.command(f"outl 0xcf8 {1 << 31 | 1 << 11 | 0x60}")
    crtc.command("outl 0xcfc 0x0a0a0a0a")
    crtc[q.IRQ_ENABLE] = 1
    crtc.step(ACTIVE - 1)
    assert not crtc.irq
    crtc.step(1)
    assert crtc.irq and crtc[q.IRQ_PENDING] == 1
    crtc[q.IRQ_STATUS] = 1
    assert not crtc.irq and crtc[q.IRQ_PENDING] == 0


def test_each_new_cause_sends_a_message(crtc, rng):
    crtc.use_msix(0x5000, 0xCAFE)

    def take_message():
        message = crtc.peek(0x5000, 4)
        crtc.poke(0x5000, bytes(4))
        return message == arrays.words(0xCAFE)

    crtc[q.IRQ_ENABLE] = 3
    crtc.step(PERIOD)
    assert take_message()
    crtc.step(PERIOD)
    assert not take_message()
    crtc.flip(noise(rng), MAIN)
    crtc.step(PERIOD)
    assert take_message()


def test_nothing_runs_or_draws_unless_asked(start, rng):
    dev = start(args=["-trace", "mgfx_timer", "-trace", "mgfx_compose"])
    dev.native(101, 80)
    dev.step(100 * PERIOD)
    assert "mgfx_timer" not in dev.text("log")
    for _ in range(5):
        dev.flip(noise(rng), MAIN)
        dev.step(10 * PERIOD)
    assert (dev.text("log").count("mgfx_timer"), dev.text("log").count("mgfx_compose")) == (5, 0)
    dev.screen()
    dev.screen()
    assert dev.text("log").count("mgfx_compose") == 1


def test_a_crc_belongs_to_the_frame_that_ended(crtc, rng):
    scenes = [noise(rng), noise(rng)]
    crtc.flip(scenes[0])
    crtc[q.CRC_ENABLE] = 1
    crtc.flip(scenes[1], MAIN, base=0x80000)
    crtc.step(3 * PERIOD)
    old, new = (zlib.crc32(to_bgra(render(scene))) for scene in scenes)
    assert crtc[q.CRC_COUNT] == 3
    assert [(crtc[q.CRC_FRAME], crtc[q.CRC_VALUE]) for _ in range(4)] == [
        (1, old), (2, new), (3, new), (0, 0)]
    crtc.step(40 * PERIOD)
    assert (crtc[q.CRC_COUNT], crtc[q.CRC_FRAME]) == (32, 12)


def test_writeback_in_every_format(crtc, rng):
    scene = noise(rng)
    for name in [name for name in COMMON if name in RGB]:
        crtc.flip(scene, extra=[0x804, fourcc(name), 0x100001, 0, 900])
        assert crtc[q.WRITEBACK] == 1
        image = Image(name, 101, 80, crtc.peek(q.VRAM + 0x100001, 80 * 900), [0], [900])
        written = texels(Layer(image, None))
        lost = [max(8 - dict(RGB[name][1])[c], 0) for c in "RGB"]
        assert_same(written[..., :3] >> lost, render(scene) >> lost)
        assert (written[..., 3] == 255).all()


@pytest.mark.parametrize("args, error", [
    ([fourcc("NV12"), 0, 0, 404], Error.FORMAT), ([fourcc("XRGB8888"), 0, 0, 403], Error.RANGE),
    ([fourcc("XRGB8888"), (16 << 20) - 404 * 80 + 1, 0, 404], Error.RANGE),
    ([fourcc("XRGB8888"), 0, 1, 404], Error.DMA),
])
def test_a_bad_writeback_fails(crtc, rng, args, error):
    crtc.flip(noise(rng), extra=[0x804, *args])
    assert (crtc[q.WRITEBACK], crtc[q.ERROR]) == (2, error)


def map_pages(dev, pages):
    """Maps bus addresses from page 510 of the aperture, across two page tables."""
    dev.store(0x200000, 0x10001, 0, 0x11001, 0)
    dev.poke(0x10000 + 510 * 8, np.array([page | 1 for page in pages], "<u8").tobytes())
    dev[q.DIRECTORY], dev[q.DIRECTORY_SIZE] = 0x200000, 2
    return (1 << 32) + 510 * 4096


def test_the_aperture_reads_and_writes_scattered_ram(crtc, rng):
    scene, pages = noise(rng), rng.sample(range(0x100000, 0x200000, 4096), 18)
    address = map_pages(crtc, pages)
    for i, page in enumerate(pages):
        crtc.poke(page, scene.layers[0].image.data[4096 * i:4096 * (i + 1)])
    target = address + 10 * 4096
    crtc.flip(Scene(101, 80, []), extra=[*arrays.layer_command(scene.layers[0], address),
                                         0x804, fourcc("ARGB8888"), target, target >> 32, 404])
    assert_same(crtc.screen(), render(scene))
    written = b"".join(crtc.peek(page, 4096) for page in pages[10:])
    assert written[:404 * 80] == to_bgra(render(scene))
    assert crtc[q.ERROR] == Error.NONE


@pytest.mark.parametrize("fault", ["registers", "no bus mastering", "no entry", "no directory"])
def test_dma_reaches_only_mapped_ram(crtc, fault):
    crtc.poke(0x100000, b"\xff" * 4096)
    address = map_pages(crtc, [q.REGS + q.MAGIC if fault == "registers" else 0x100000])
    if fault == "no bus mastering":
        crtc.config(4, 2)
    elif fault == "no entry":
        crtc.poke(0x10000 + 510 * 8, b"\0")
    elif fault == "no directory":
        crtc[q.DIRECTORY] = 0xFFFFFFFF
    layer = Layer(Image("XRGB8888", 1, 1, b"", [0], [4]), (0, 0, 101, 80))
    crtc.flip(Scene(101, 80, []), extra=arrays.layer_command(layer, address))
    assert_same(crtc.screen(), BLACK)
    assert (crtc[q.ERROR], crtc[q.ERROR_AT]) == (Error.DMA, 510)


def test_clearing(dev):
    dev.poke(q.VRAM + 4096, b"\xff" * 4 * 4096)
    dev[q.CLEAR_START], dev[q.CLEAR_PAGES] = 2, 2
    assert dev.peek(q.VRAM + 4096, 4 * 4096) == b"\xff" * 4096 + bytes(8192) + b"\xff" * 4096
    dev[q.CLEAR_START], dev[q.CLEAR_PAGES] = 4095, 2
    assert dev[q.GLOBAL_ERROR] == Error.RANGE
