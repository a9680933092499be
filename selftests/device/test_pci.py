# SPDX-License-Identifier: GPL-2.0-only
"""The PCI function: identity, properties, capabilities, bad accesses and reset."""

import subprocess

import pytest

import qtest as q
from qtest import Error
from reference import ON_PLANES, WRITABLE, Scene, fourcc
from reference.arrays import frame


def test_identity(start):
    dev = start("vram-size=3M")
    assert (dev.config(0), dev.config(8) >> 16) == (0x10F71AF4, 0x0380)
    assert (dev[q.MAGIC], dev[q.VERSION]) == (int.from_bytes(b"mgfx", "little"), 0x10006)
    dev.config(0x18, 0xFFFFFFFF)
    assert dev.config(0x18) == -(4 << 20) % 2**32 | 0xC


def test_it_starts_beside_the_default_devices_without_a_firmware_path(tmp_path):
    result = subprocess.run([q.QEMU, "-display", "none", "-device", "mgfx", "-monitor", "stdio"],
                            input="info pci\nquit\n", capture_output=True, text=True, timeout=60,
                            cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "1af4:10f7" in result.stdout


@pytest.mark.parametrize("option, accepts", [
    ("heads=0", "1 to 8"), ("heads=9", "1 to 8"), ("crtcs=9", "1 to 8"),
    ("overlays=31", "0 to 30"),
    ("overlays=17,heads=8", "0 to 16"), ("vram-size=512K", "1M to 2G"),
    ("vram-size=4G", "1M to 2G"), ("xres=8193", "64 to 8192"), ("yres=0", "64 to 8192"),
    ("refresh=0", "1 to 1000"), ("lut-size=1", "2 to"), ("lut-size=300000", "2 to"),
    ("engine=steam", "display-list"), ("dump-dir=/nonexistent", "directory"),
    ("rgb332=maybe", "'on'"),
    ("connector0.type=SCART", "HDMI-A"), ("connector1.type=DP", "heads=2"),
    ("connector0.size=big", "WxH"), ("connector0.edid-file=/nonexistent", "cannot read"),
    ("connector0.edid-file=/dev/zero", "16 MiB"),
    ("connector1.present=on", "while the device runs"),
])
def test_a_bad_property_is_named(option, accepts):
    result = subprocess.run([q.QEMU, "-nodefaults", "-display", "none",
                             "-device", f"mgfx,{option}"],
                            capture_output=True, text=True, timeout=60)
    (line,) = result.stderr.splitlines()
    message = line.partition(f"{option}: ")[2]
    assert result.returncode == 1 and option.split("=")[0] in message and accepts in message


def test_capability_table(start):
    dev = start("heads=3,overlays=5,vram-size=32M,connector1.type=HDMI-A")
    records, at = {}, q.CAPS
    while header := dev[at]:
        fields = [dev[at + 4 + 4 * i] for i in range(header & 0xFFFF)]
        records.setdefault(header >> 16, []).append(fields)
        at += 4 + 4 * len(fields)
    (limits,), formats, crtcs, planes, encoders, connectors, writebacks = (
        records[kind] for kind in range(1, 8))
    assert limits[0] * 4096 == 32 << 20
    assert [sorted(codes) for codes in formats] == [
        sorted(map(fourcc, names)) for names in (ON_PLANES, WRITABLE)]
    assert (len(ON_PLANES), crtcs[0][1:], records[9][0][0]) == (64, [0, 0], 0xFF)
    assert (len(crtcs), len(encoders), len(writebacks)) == (3, 9, 3)
    assert [plane[:2] for plane in planes] == (
        [[1, 1], [1, 2], [1, 4]] + [[0, 7]] * 5 + [[2, 1], [2, 2], [2, 4]])
    assert connectors[:4] == [[15, 1, 0, 31, 0], [11, 2, 0, 31, 0], [15, 4, 0, 31, 0],
                              [10, 0b111000, 1, 31, 0]]
    for i, (_, _, clones) in enumerate(encoders):
        assert clones == sum(1 << j for j, other in enumerate(encoders) if other[2] >> i & 1)


@pytest.mark.parametrize("suffix, offset", [
    ("b", 12), ("w", 12), ("q", 8), ("l", 13), ("l", 10), ("l", 0xFFC), ("l", 0x100C),
    ("l", 0x9000), ("l", 0x1FFFC),
])
def test_a_bad_access_reads_zero_and_changes_nothing(dev, suffix, offset):
    dev[q.ARRAY] = 0x1234
    assert int(dev.command(f"read{suffix} {q.REGS + offset}"), 0) == 0
    dev.command(f"write{suffix} {q.REGS + offset} 0x55")
    assert dev[q.ARRAY] == 0x1234
    assert dev[q.ERROR if offset < 0x1000 else q.GLOBAL_ERROR] == Error.ACCESS
    assert dev.text("log").count("mgfx: ") == 2


@pytest.mark.parametrize("how", ["system", "register"])
def test_reset(dev, rng, how):
    dev.store(0, *frame(32, 0, 1, (1, 1), (0, 0), (9, 9)))
    dev.native(101, 80)
    dev.flip(Scene.random(rng, 101, 80), q.MAIN)
    dev[q.IRQ_ENABLE], dev[q.ARRAY], dev[q.KEY], dev[q.SOURCE] = 15, 5, 6, 0xFFFFFFFF
    dev.step()
    if how == "system":
        dev.qmp.call("system_reset")
        dev.qmp.call("query-status")
        dev.enable()
    else:
        dev[q.RESET] = dev[q.MAGIC]
    assert not any(dev[r] for r in (q.MODE, q.IRQ_ENABLE, q.IRQ_PENDING, q.ARRAY, q.KEY, q.SOURCE))
    screen = dev.screen()
    assert screen.shape == (400, 640, 3) and not screen.any()


def test_a_bar_can_move_while_a_vcpu_uses_the_registers(start_cpus, tmp_path):
    """A stress test: unpatched, QEMU 10.0 goes wrong too rarely for this to be sure to show."""
    dev = start_cpus("vram-size=1M", ["-d", "invalid_mem", "-D", tmp_path / "strays"],
                     writes=[(q.KEY, 5)], spins=30000, log=False)
    dev.config(0x10, q.LOW_REGS)
    dev.qmp.call("cont")
    # Below the registers, the BAR changes the number of their section in the memory map.
    for _ in range(1000):
        dev.config(0x20, 0x80000)
        dev.config(0x20, q.MSIX)
    dev.qmp.call("stop")
    dev.config(0x10, q.REGS)
    assert (dev[q.KEY], dev[q.ERROR]) == (5, Error.NONE)
    assert (tmp_path / "strays").read_text()[:200] == ""
