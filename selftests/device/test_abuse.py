# SPDX-License-Identifier: GPL-2.0-only
"""The most work that a guest can ask for. Time is real here, and the vCPU runs."""

import re
import struct
import time
from pathlib import Path

import pytest

import arrays
import qtest as q
from qtest import MAIN, NOW, Error
from reference import Color, Image, Layer, Scene, fourcc

HEADS, SIDE = 8, 8192
# Where real mode can reach the registers
LOW_REGS = 0xA0000
WRITEBACK = [0x804, fourcc("RGB332"), 64 << 20, 0, SIDE]


def firmware(offset=None, value=0):
    """Writes one register for ever, or halts. It fills the reset vector."""
    code = b"\xf4\xeb\xfd"
    if offset is not None:
        # mov ax, segment; mov ds, ax; again: mov dword [offset], value; jmp again
        code = struct.pack("<BH2s3sHI2s", 0xB8, LOW_REGS >> 4, b"\x8e\xd8", b"\x66\xc7\x06",
                           offset, value, b"\xeb\xf5")
    return code.ljust(16, b"\0").rjust(0x10000, b"\0")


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


def display_lists(dev, rng):
    dev.poke(q.VRAM, rng.randbytes(1 << 20))
    for page in range(0, HEADS * 0x1000, 0x1000):
        dev[page + q.ENGINE], dev[page + q.CRC_ENABLE] = 2, 1
        for register in range(4, 16):
            dev[page + q.LIST + 4 * register] = rng.getrandbits(16)


def plain_screen(dev, rng):
    dev.native(6000, 6000)


def resident_mib(dev):
    status = Path(f"/proc/{dev.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) >> 10


@pytest.mark.alone
@pytest.mark.parametrize("prepare, offset, value, error", [
    (longest_array, None, 0, None),
    (longest_array, q.ARRAY, 0x400, None),
    (longest_array, q.COMMIT, 0, None),
    (longest_array, q.DUMP, 0, Error.LIMIT),
    (dearest_scene, None, 0, None),
    (dearest_scene, q.FLIP, MAIN, None),
    (dearest_scene, q.FLIP, MAIN | NOW, Error.LIMIT),
    (dearest_scene, q.MODE, 1, None),
    (display_lists, q.PALETTE, 0xFFF, None),
    (plain_screen, q.DUMP, 0, Error.LIMIT),
])
def test_qmp_answers_within_a_second(start, tmp_path, rng, prepare, offset, value, error):
    (tmp_path / "bios").write_bytes(firmware(offset, value))
    dev = start(f"heads={HEADS},refresh=1000,dump-dir={tmp_path}",
                ["-S", "-bios", tmp_path / "bios", "-smp", "2"], accel="tcg,thread=single",
                log=False)
    prepare(dev, rng)
    dev.config(0x10, LOW_REGS)
    dev.qmp.call("cont")
    slowest, end = 0, time.monotonic() + 2
    while time.monotonic() < end:
        time.sleep(0.02)
        began = time.monotonic()
        crtcs = dev.get("status")["crtcs"]
        slowest = max(slowest, time.monotonic() - began)
    dev.qmp.call("stop")
    dev.config(0x10, q.REGS)
    print(f"{slowest:.2f} s, {resident_mib(dev)} MiB")
    assert slowest < 1 and crtcs[-1]["frame"] > 50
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
