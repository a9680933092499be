# SPDX-License-Identifier: GPL-2.0-only
"""Seeded noise against the device, built inside QEMU with ASan and UBSan, or with TSan.

MGFX_TEST_ROUNDS makes the runs longer.
"""

import os
import re
import time

import numpy as np
import pytest

import qtest as q
from mgfx import Error
from mgfx.machine.paths import TOP
from reference import RGB, Image, Layer, Scene, arrays, assert_same, deep, fourcc, render
from waiting import eventually

EMULATOR = TOP / "build/selftests/qemu-sanitized"
THREAD_EMULATOR = TOP / "build/selftests/qemu-tsan"
ROUNDS = int(os.environ.get("MGFX_TEST_ROUNDS", 1))
OPTIONS = "heads=2,vram-size=2M"
MACHINE = ["-m", "4"]
EDGES = [0, 1, 2, 3, 5, 7, 100, 1000, 0xFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF]
BLOCKS = [0, 0, 0x80, 0x400, 0x100, 0x1000, 0x1100, 0x8000, 0xA000, 0xA100, 0xA900, q.CAPS]
APERTURE, TABLE = 1 << 32, 0x10000


@pytest.fixture
def launch(start, monkeypatch):
    # QEMU does not free what it needs to the end.
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0:exitcode=99")
    monkeypatch.setenv("UBSAN_OPTIONS", "print_stacktrace=1:exitcode=99")
    monkeypatch.setenv("TSAN_OPTIONS", "history_size=7")
    return lambda options=OPTIONS, args=(): start(options, [*MACHINE, *args], emulator=EMULATOR)


def value(rng):
    return rng.choice([*EDGES, rng.randrange(0x2000), rng.getrandbits(32)])


def bus_address(rng):
    return rng.choice([rng.randrange(4 << 20), TABLE, q.REGS + rng.choice(BLOCKS), q.MSIX, q.VRAM,
                       0xFEE00000, 0xFFFFF000, rng.getrandbits(64)])


def write_register(dev, rng):
    offset = rng.choice(BLOCKS) + 4 * rng.randrange(22)
    dev[offset] = value(rng)
    assert 0 <= dev[offset] < 2**32


def odd_access(dev, rng):
    address = rng.choice([q.REGS + rng.choice(BLOCKS), q.MSIX]) + rng.randrange(0x100)
    dev.command(f"write{rng.choice('bwlq')} {address} {rng.randrange(256)}")
    dev.command(f"read{rng.choice('bwlq')} {address}")


def set_mode(dev, rng):
    crtc = rng.randrange(2)
    if rng.random() < 0.7:
        dev.native(rng.randint(1, 300), rng.randint(1, 200), crtc, rng.choice([50, 100, 1000]))
    else:
        dev[0x1000 * crtc + q.ENGINE] = rng.randrange(3)
    dev[0x1000 * crtc + q.CRC_ENABLE] = rng.randrange(2)
    dev[0x1000 * crtc + q.IRQ_ENABLE] = rng.randrange(16)


def map_aperture(dev, rng):
    entries = [bus_address(rng) | (rng.random() < 0.9) for _ in range(512)]
    dev.poke(TABLE, np.array(entries, "<u8").tobytes())
    tables = [TABLE | 1, bus_address(rng) | 1]
    dev.poke(q.VRAM + 0x1F0000, np.array(tables, "<u8").tobytes())
    dev[q.DIRECTORY], dev[q.DIRECTORY_SIZE] = 0x1F0000 // 4, rng.choice([2, 2, 8192])
    dev.config(4, rng.choice([6, 6, 6, 2]))


def flip(dev, rng):
    """A good array, in VRAM or the aperture, with a few words spoilt."""
    memory, crtc = arrays.Memory(0x1000), 0x1000 * rng.randrange(2)
    target = rng.choice([0, APERTURE, APERTURE + (2 << 20) - 4096]) + rng.randrange(0x8000)
    extra = rng.choice([[], [0xA04, *(value(rng) for _ in range(4))],
                        [0x804, fourcc(rng.choice(list(RGB))), target, target >> 32, 2400]])
    scene = (Scene.random(rng, 300, 200, most=2) if rng.random() < 0.7
             else deep.random_scene(rng, 300, 200, rng.randint(6, 16)))
    at = arrays.add_scene(memory, scene, extra, rng.choice([0, APERTURE]))
    dev.poke(q.VRAM + 4 * at, memory.data[4 * at - memory.base:])
    for _ in range(rng.randrange(3)):
        dev.store(at + rng.randrange(30), value(rng))
    for register in (q.NEXT_MAIN, q.NEXT_TOP, q.ARRAY):
        dev[crtc + register] = at
    dev[crtc + q.FLIP] = rng.randint(1, 11)


def aim_messages(dev, rng):
    dev.use_msix(bus_address(rng) & 0xFFFFFFFC, value(rng))
    dev.config(dev.config(0x34), rng.randrange(4) << 30)


def pass_time(dev, rng):
    dev.step(rng.randrange(1, 30_000_000))


def look(dev, rng):
    dev.screen(rng.randrange(2))
    dev.set(f"connector{rng.randrange(2)}.screenshot", str(dev.directory / "signal.png"))
    assert len(dev.get("status")["crtcs"]) == 2


def hotplug(dev, rng):
    dev.set(*rng.choice([("connector1.connected", rng.random() < 0.7),
                         ("connector9.present", rng.random() < 0.5),
                         ("connector0.size", f"{rng.randint(64, 8192)}x480"),
                         ("fault", f"delay {rng.randrange(3)}")]))


ACTIONS = {write_register: 40, odd_access: 5, set_mode: 4, map_aperture: 2, flip: 8,
           aim_messages: 1, pass_time: 10, look: 2, hotplug: 1}


def shake(dev, rng, count):
    dev.poke(q.VRAM, rng.randbytes(0x10000))
    for action in rng.choices(list(ACTIONS), list(ACTIONS.values()), k=count):
        action(dev, rng)


def assert_works(dev, rng):
    dev[q.RESET] = dev[q.MAGIC]
    dev.set("connector0.connected", True)
    dev.native(101, 80)
    scene = Scene(101, 80, [Layer.random(rng, 101, 80)])
    dev.flip(scene)
    assert_same(dev.screen(), render(scene))


@pytest.mark.parametrize("number", range(2 * ROUNDS))
def test_random_registers_and_dma(launch, rng, tmp_path, number):
    dev = launch(f"{OPTIONS},dump-dir={tmp_path},dump-quota=8M")
    shake(dev, rng, 3000)
    assert_works(dev, rng)


def eject(dev, then_stop=False):
    dev.qmp.call("device_del", id="mgfx0")
    # As the guest's ACPI code ejects a slot
    dev.command(f"outl 0xae08 {1 << q.SLOT}")
    if then_stop:
        # A vCPU that never takes an interrupt holds up RCU.
        time.sleep(0.05)
        dev.qmp.call("stop")
    q.await_deletion(dev.qmp)


def add(dev, **properties):
    dev.qmp.call("device_add", driver="mgfx", id="mgfx0", addr=str(q.SLOT), heads=2,
                 **{"vram-size": 2 << 20}, **properties)


@pytest.mark.parametrize("number", range(ROUNDS))
def test_removal_in_any_state(launch, rng, monkeypatch, number):
    monkeypatch.setenv("ASAN_OPTIONS", "fast_unwind_on_malloc=0:malloc_context_size=8")
    dev = launch()
    for _ in range(10):
        shake(dev, rng, 100)
        eject(dev)
        dev.step()
        add(dev)
        dev.enable()
    assert_works(dev, rng)
    dev.qmp.call("quit")
    dev.process.wait(60)
    # QEMU itself loses a timer whenever it uses a console again.
    leaks = dev.text("err").split("irect leak of")[1:]
    assert not [leak for leak in leaks if "graphic_console_init" not in leak]
    assert "ERROR: AddressSanitizer" not in dev.text("err")


def guest_memory(dev):
    """The host's addresses of RAM and VRAM, on which any thread may race with the guest."""
    starts = [dev.qmp.call("human-monitor-command", **{"command-line": f"gpa2hva {address}"})
              for address in (0, q.VRAM)]
    return [range(at := int(text.split()[-1], 16), at + size)
            for text, size in zip(starts, (4 << 20, 2 << 20), strict=True)]


def assert_no_report(dev, shared):
    """TSan cannot see the atomics in the rest of QEMU, so a race must have both ends in mgfx."""
    for report in dev.text("err").split("WARNING: ThreadSanitizer: ")[1:]:
        ours = ["qemu-device/" in part for part in report.split("\n\n")]
        if report.startswith("data race"):
            address = int(re.search(r" at (0x\w+) by", report)[1], 16)
            assert not all(ours[:2]) or any(address in memory for memory in shared), report
        else:
            assert not any(ours), report
    assert "ERROR: " not in dev.text("err")


# What keeps a vCPU inside the device, with the BQL and without
BUSY_WRITES = [(q.FLIP, q.MAIN | q.NOW), (q.DUMP, 0), (0x1000 + q.COMMIT, 0), (q.CLEAR_PAGES, 0),
               (q.FLIP, q.MAIN)]


def keep_busy(dev):
    """CRCs, a writeback and a classic array, at 1000 Hz and with a vCPU that never lets up."""
    dev.native(300, 200, hertz=1000)
    layer = Layer(Image("XRGB8888", 1, 1, b"\x10\x20\x30\0", [0], [4]), (0, 0, 300, 200))
    dev.flip(Scene(300, 200, [layer]), extra=[0x804, fourcc("XRGB8888"), 1 << 20, 0, 1200])
    dev.store(0, *arrays.frame(32, 0x400, 1, (1, 1), (0, 0), (99, 99)))
    dev[q.CRC_ENABLE], dev[q.IRQ_ENABLE] = 1, 15
    dev.config(0x10, q.LOW_REGS)
    dev.qmp.call("cont")
    for _ in range(3):
        assert [tuple(dev.screen(head)[50, 50]) for head in range(2)] == [(0x30, 0x20, 0x10)] * 2


@pytest.mark.parametrize("emulator", [
    EMULATOR, pytest.param(THREAD_EMULATOR, marks=pytest.mark.broad),
], ids=["asan", "tsan"])
def test_removal_and_migration_during_register_accesses(launch, start_cpus, tmp_path, emulator):
    dev = start_cpus(f"{OPTIONS},refresh=1000,dump-dir={tmp_path}", MACHINE, BUSY_WRITES,
                     emulator=emulator)
    shared = []
    for _ in range(10 * ROUNDS):
        dev.enable()
        shared += guest_memory(dev)
        keep_busy(dev)
        dev.migrate("exec:cat >/dev/null")
        dev.qmp.call("cont")
        eject(dev, then_stop=True)
        add(dev, refresh=1000, **{"dump-dir": str(tmp_path)})
    assert_no_report(dev, shared)


def test_random_registers_under_tsan(launch, start_cpus, rng, tmp_path):
    dev = start_cpus(f"{OPTIONS},dump-dir={tmp_path},dump-quota=8M", MACHINE,
                     emulator=THREAD_EMULATOR)
    dev.qmp.call("cont")
    # Time is real here, and passes by itself.
    dev.step = lambda nanoseconds: time.sleep(nanoseconds / 1e10)
    shake(dev, rng, 1500 * ROUNDS)
    assert_works(dev, rng)
    assert_no_report(dev, guest_memory(dev))


def load(launch, path):
    """Returns None if the stream is refused."""
    dev = launch(OPTIONS, ["-incoming", "defer"])
    try:
        dev.qmp.call("migrate-incoming", uri=f"file:{path}")
        eventually(lambda: dev.qmp.call("query-migrate").get("status") == "completed", "the stream")
    except (Error, OSError):
        assert dev.process.wait(10) == 1, dev.text("err")
        return None
    return dev


@pytest.mark.parametrize("number", range(ROUNDS))
def test_streams_with_wrong_bytes(launch, rng, tmp_path, number):
    source, path = launch(), tmp_path / "stream"
    shake(source, rng, 300)
    for crtc in range(2):
        source.native(101, 80, crtc)
        source.flip(Scene.random(rng, 101, 80, most=2), crtc=crtc)
    source.config(4, 6)
    source.migrate(f"file:{path}")
    good = path.read_bytes()
    assert load(launch, path)
    # The device's own state follows its section's name and PCI's part.
    first = good.index(b"0000:00:04.0/mgfx\0") + 400
    last = good.index(b"\x7e", good.rindex(b"\0\0\0\x65\0\0\0\x50\0\0\x03\xe8") + 6000)
    # Most of it is tables, and the fields that matter lie beside bytes that are not zero.
    places = [at for at in range(first, last) if any(good[at:at + 3]) and not all(good[at:at + 4])]
    for _ in range(15):
        data = bytearray(good)
        for at in rng.sample(places, 6):
            data[at] = rng.choice([0, 1, 0x7F, 0x80, 0xFF, data[at] + 1 & 0xFF])
        path.write_bytes(data)
        if dev := load(launch, path):
            dev.enable()
            for action in (look, pass_time, look, flip, pass_time, look):
                action(dev, rng)
            assert_works(dev, rng)
            dev.close()
