# SPDX-License-Identifier: GPL-2.0-only
"""The most work that a guest can ask for. Time is real here, and the vCPU runs."""

import re
import time
from pathlib import Path

import pytest

import qtest as q
from qtest import MAIN, NOW, Error
from reference import Color, Image, Layer, Scene, Signal, arrays, deep, fourcc

HEADS, SIDE = 8, 8192
WRITEBACK = [0x804, fourcc("RGB332"), 64 << 20, 0, SIDE]


def longest_array(dev, rng):
    """65,536 scaled frames over the whole screen, and VRAM that never stops changing."""
    dev.poke(q.VRAM + 0x1000, arrays.words(
        *arrays.frame(24, 0, 1000, (999, 999), (0, 0), (1280, 1024))) * 65536)
    for page in range(0, HEADS * 0x1000, 0x1000):
        for register, value in ((q.WIDTH, 1280), (q.HEIGHT, 1024), (q.COMMIT, 1), (q.ARRAY, 0x400),
                                (q.CRC_ENABLE, 1)):
            dev[page + register] = value


def dearest_scene(dev, rng):
    """The largest mode, with all that the cost limit allows of the slowest kind of layer."""
    layer = Layer(Image.random(rng, "P010", 200, 200), (0, 0, SIDE, SIDE), alpha=99, rotation=90)
    for crtc in range(HEADS):
        dev.native(SIDE, SIDE, crtc, hertz=999)
        dev.flip(Scene(SIDE, SIDE, [layer] * 4, Color.random(rng, 1)), MAIN, base=0x100000,
                 crtc=crtc, extra=WRITEBACK)
        dev[0x1000 * crtc + q.CRC_ENABLE] = 1


def dearest_deep_scene(dev, rng):
    """As many colour operations as a layer may have, and every output."""
    layer = Layer(Image.random(rng, "P016", 200, 200), (0, 0, SIDE, 16), alpha=99, rotation=90,
                  ops=[deep.random_op(rng, "cube")] + [("curve", "sRGB EOTF")] * 11)
    for crtc in range(HEADS):
        dev.native(SIDE, 16, crtc, hertz=999)
        dev.flip(Scene(SIDE, 16, [layer] * 8, signal=Signal(12, True, "HLG")), MAIN,
                 base=0x100000, crtc=crtc, extra=WRITEBACK)
        dev[0x1000 * crtc + q.CRC_ENABLE] = 1


def display_lists(dev, rng):
    dev.poke(q.VRAM, rng.randbytes(1 << 20))
    for page in range(0, HEADS * 0x1000, 0x1000):
        dev[page + q.ENGINE], dev[page + q.CRC_ENABLE] = 2, 1
        for register in range(4, 16):
            dev[page + q.LIST + 4 * register] = rng.getrandbits(16)


def slowest_to_decode(dev, rng):
    """65,536 layers, each of which is checked in full before it is refused."""
    layer = Layer(Image.random(rng, "YUV444", 2, 2), (0, 0, 9, 9))
    layer.image.offsets[2] = 1 << 31
    dev.poke(q.VRAM + 0x1000, arrays.words(*arrays.layer_command(layer, 0)) * 65536)
    for crtc in range(HEADS):
        dev.native(640, 480, crtc, hertz=999)
        dev[0x1000 * crtc + q.NEXT_MAIN] = 0x400


def widest_in_guest_ram(dev, rng):
    """On two heads, a layer of 16 GiB whose every page is the same."""
    dev.poke(0x10000, arrays.words(0x20001, 0) * 512)
    dev.poke(q.VRAM + 0x10000, arrays.words(0x10001, 0) * 8192)
    dev[q.DIRECTORY], dev[q.DIRECTORY_SIZE] = 0x4000, 8192
    layer = Layer(Image("XRGB8888", 65535, 65535, b"", [0], [1 << 18]), (0, 0, 640, 480))
    for crtc in range(HEADS - 2, HEADS):
        dev.native(640, 480, crtc, hertz=999)
        dev.flip(Scene(640, 480, []), crtc=crtc, extra=arrays.layer_command(layer, 1 << 32))
        dev[0x1000 * crtc + q.CRC_ENABLE] = 1


def plain_screen(dev, rng):
    dev.native(6000, 6000)


def resident_mib(dev):
    status = Path(f"/proc/{dev.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) >> 10


def on_all_heads(register, value):
    return [(0x1000 * crtc + register, value) for crtc in range(HEADS)]


@pytest.mark.alone
@pytest.mark.parametrize("prepare, writes, error", [
    (longest_array, [], None),
    (longest_array, [(q.ARRAY, 0x400)], None),
    (longest_array, [(q.COMMIT, 0)], None),
    (longest_array, [(q.WIDTH, 1280), (q.COMMIT, 1)], None),
    (longest_array, [(q.CRC_ENABLE, 0), (q.DUMP, 0)], Error.LIMIT),
    (dearest_scene, [], None),
    (dearest_scene, [(q.FLIP, MAIN)], None),
    (dearest_scene, [(q.FLIP, MAIN | NOW)], Error.LIMIT),
    (dearest_scene, [(q.MODE, 1)], None),
    (dearest_deep_scene, [(q.FLIP, MAIN)], None),
    (dearest_deep_scene, [(q.MODE, 1)], None),
    (slowest_to_decode, on_all_heads(q.FLIP, MAIN), Error.RANGE),
    (slowest_to_decode, [(q.FLIP, MAIN | NOW)], Error.RANGE),
    (widest_in_guest_ram, [], None),
    (display_lists, [(q.PALETTE, 0xFFF)], None),
    (plain_screen, [(q.DUMP, 0)], Error.LIMIT),
    (plain_screen, [(q.CLEAR_PAGES, 4096)], None),
])
def test_qmp_answers_within_100_ms(start_cpus, tmp_path, rng, prepare, writes, error):
    dev = start_cpus(f"heads={HEADS},refresh=1000,dump-dir={tmp_path}", writes=writes, log=False)
    prepare(dev, rng)
    dev.config(0x10, q.LOW_REGS)
    dev.qmp.call("cont")
    slowest, end = 0, time.monotonic() + 2
    while time.monotonic() < end:
        time.sleep(0.02)
        began = time.monotonic()
        dev.get("refresh")
        slowest = max(slowest, time.monotonic() - began)
    began = time.monotonic()
    crtcs = dev.get("status")["crtcs"]
    assert time.monotonic() - began < 1
    dev.qmp.call("stop")
    dev.config(0x10, q.REGS)
    print(f"{slowest * 1000:.0f} ms, {resident_mib(dev)} MiB")
    assert slowest < 0.1 and crtcs[-1]["frame"] > 50
    # VRAM, a frame for each head and one to spare, and QEMU itself
    frames = [crtc["width"] * crtc["height"] * 4 >> 20 for crtc in crtcs]
    assert resident_mib(dev) < 256 + sum(frames) + max(frames) + 100
    assert error in (None, dev[q.ERROR])
    assert sum(path.stat().st_size for path in tmp_path.glob("gfx*")) <= 256 << 20

    dev[q.RESET] = dev[q.MAGIC]
    assert dev.screen().shape == (400, 640, 3)


def test_errors_leave_nothing_on_the_host_by_default(start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dev = start(log=False)
    dev.store(0, 0x200)
    for value in range(1000):
        dev[q.MODE], dev[0xFFC], dev[q.DUMP], dev[q.REFUSAL] = 9, 1, value, value
        dev.step()
    assert dev[q.ERROR] and dev.text("out") + dev.text("err") == "" and not any(tmp_path.iterdir())
    assert len(dev.get("status")["refusals"]) == 16


@pytest.mark.parametrize("sender", ["timer", "register", "unmasking"])
def test_a_message_cannot_reach_the_registers(dev, sender):
    dev.native(101, 80)
    dev.use_msix(q.REGS + q.RESET, dev[q.MAGIC])
    if sender == "unmasking":
        dev.config(dev.config(0x34), 3 << 30)
    dev[q.IRQ_ENABLE] = 15
    if sender == "register":
        dev[q.MODE] = 9
    else:
        dev.step()
    dev.config(dev.config(0x34), 1 << 31)
    assert (dev[q.MODE], dev[q.IRQ_PENDING]) == (1, 1)
    assert "re-entrant" in dev.text("err")
