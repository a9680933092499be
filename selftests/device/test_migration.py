# SPDX-License-Identifier: GPL-2.0-only
"""Saving and loading the device's state."""

import lzma
import re
import socket
import struct
from pathlib import Path

import pytest

import qtest as q
import snapshots
from mgfx import Error
from mgfx.machine.paths import TOP
from reference import Image, Layer, Scene, Signal, assert_same, render, tiles
from reference.arrays import frame
from waiting import eventually

OPTIONS = "heads=4,vram-size=1M"
# Without firmware, a stream depends on no file of the host.
MACHINE = ["-machine", "pc-i440fx-10.0", "-m", "2", "-global", "apic-common.vapic=off"]
STREAM = Path(__file__).with_name("version-1.stream.xz")
PROFILE_STREAM = STREAM.with_name("version-1-profile.stream.xz")
SUBSECTIONS_STREAM = STREAM.with_name("version-1-subsections.stream.xz")
SUBSECTIONS_OPTIONS = "profile=tiled-desktop,vram-size=1M,lut-size=17"


def gradient(seed, dst):
    data = bytes((seed * i) % 251 for i in range(400))
    return Layer(Image("ARGB8888", 10, 10, data, [0], [40]), dst, rotation=90)


SHOWN = Scene(101, 80, [gradient(3, (0, 0, 101, 80)), gradient(5, (-4, 9, 30, 30))])
PENDING = Scene(101, 80, [gradient(7, (20, 20, 50, 50))])


@pytest.fixture
def launch(start, tmp_path):
    (tmp_path / "bios").write_bytes(bytes(0x20000))
    return lambda options=OPTIONS, args=(): start(
        options, [*MACHINE, "-bios", tmp_path / "bios", *args])


def prepare(dev):
    """Head 0 is in mid-flip, and head 1 shows a frame whose command is long gone.

    Head 2 is linear, and head 3 has just had a raster split.
    """
    dev[0x2000 + q.ENGINE], dev[0x3000 + q.ENGINE] = 1, 2
    dev[0x2000 + q.ARRAY], dev[0x2000 + q.COMMIT], dev[0x2000 + q.PALETTE] = 65544, 0, 0xABCDEF
    dev[0x3000 + q.PALETTE] = 0xF00
    dev.native(101, 80)
    dev.flip(SHOWN)
    dev.store(dev[q.NEXT_MAIN], 0)
    dev.store(100, 0x123456)
    dev.store(0, *frame(32, 100, 1, (1, 1), (0, 0), (7, 7)))
    dev.step(21_000_000)
    dev.store(0, 0)
    dev[0x3000 + q.PALETTE] = 0x00F
    dev[q.IRQ_STATUS], dev[q.IRQ_ENABLE] = 15, 2
    dev.flip(PENDING, q.MAIN, base=0x8000)
    dev.set("connector1.size", "800x600")
    dev.set("connector9.present", True)


def verify(dev):
    assert (dev[q.FRAME], dev[q.LINE], dev[q.FLIP], dev[q.IRQ_PENDING]) == (2, 10, q.MAIN, 0)
    assert_same(dev.screen(0), render(SHOWN))
    classic = dev.screen(1)
    assert (classic[:7, :7] == (0x12, 0x34, 0x56)).all() and not classic[7:].any()
    assert dev.get("connector1.size") == "800x600"
    assert dev[q.HOTPLUG_STATUS] == 1 << 1 | 1 << 9
    assert not dev.screen(9).any()
    assert tuple(dev.screen(2)[-1, -1]) == (0xAB, 0xCD, 0xEF)
    dev.step(7_000_000)
    assert dev.screen(3)[210:212, 0].tolist() == [[255, 0, 0], [0, 0, 255]]
    assert (dev[q.IRQ_PENDING], dev[q.FRAME]) == (1, 3)
    assert_same(dev.screen(0), render(PENDING))


def completed(dev):
    return dev.qmp.call("query-migrate").get("status") == "completed"


def save(dev, path):
    dev.migrate(f"file:{path}")
    return path


def load(launch, path, options=OPTIONS):
    dev = launch(options, ["-incoming", "defer"])
    try:
        dev.qmp.call("migrate-incoming", uri=f"file:{path}")
        eventually(lambda: completed(dev), "the migration")
    except (Error, OSError):
        assert dev.process.wait(10) == 1
    return dev


@pytest.fixture
def stream(launch, tmp_path):
    dev = launch()
    prepare(dev)
    return save(dev, tmp_path / "stream")


def test_all_state_comes_back(launch, stream):
    verify(load(launch, stream))


def test_a_snapshot_replaces_all_state(launch, rng):
    dev = launch()
    prepare(dev)
    snapshots.save(dev)
    for _ in range(2):
        dev[q.RESET] = dev[q.MAGIC]
        for crtc in range(4):
            dev.native(300, 200, crtc)
            dev.flip(Scene(300, 200, [gradient(crtc + 1, (0, 0, 300, 200))]), crtc=crtc)
            dev[0x1000 * crtc + q.CRC_ENABLE] = 1
            assert dev.screen(crtc).any()
        dev.set("connector1.size", "640x480")
        dev.set("connector9.present", False)
        dev.set("fault", "delay 3")
        dev.step(rng.randrange(10**9))
        snapshots.load(dev)
        verify(dev)


def test_a_stream_of_version_1_loads(launch, tmp_path):
    (tmp_path / "old").write_bytes(lzma.decompress(STREAM.read_bytes()))
    verify(load(launch, tmp_path / "old"))


BACKDROP = Image("XRGB8888", 101, 80, bytes(i % 251 for i in range(32320)), [0], [404])


def prepare_subsections(dev):
    """Gives each subsection a state that is not its default."""
    dev.native(101, 80)
    rotate_channels = ("matrix", [0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0])
    tiled = Layer(tiles.tiled(BACKDROP, "INTEL_Y_TILED"), (0, 0, 101, 80), ops=[rotate_channels])
    # One texel, whose 16-bit index is the last of a palette of 301 entries
    dev.store(0x300, 300)
    dev.store(0x200 + 300, 0x123456)
    dev.flip(Scene(101, 80, [tiled], signal=Signal(10)),
             extra=[0x102, 301, 0x200, *frame(65552, 0x300, 1, (1, 1), (0, 0), (7, 7))])
    for fault in ("commit 2 EIO", "delay 1"):
        dev.set("fault", fault)
    dev.flip(PENDING, q.MAIN, base=0x40000)
    dev.store(0x180, 7 << 16 | q.PALETTE, 0xF00)
    dev[q.WRITES_START], dev[q.WRITES_COUNT], dev[q.IRQ_LINE] = 0x180, 1, 50
    dev[q.REFUSAL], dev[q.REPORT] = int.from_bytes(b"no", "little"), 0x100
    dev[q.VALUE_LOW], dev[q.PROPERTY] = 5, 2
    for name, value in (("hdr", True), ("non-desktop", True), ("link-rate", "8640"),
                        ("link", "bad")):
        dev.set(f"connector0.{name}", value)
    dev[q.SOURCE] = 0


def verify_subsections(dev):
    status = dev.get("status")
    connector = status["connectors"][0]
    assert [connector[key] for key in ("non-desktop", "link", "link-status", "link-rate")] == [
        True, "good", "bad", 4320]
    assert (dev.get("connector0.hdr"), connector["signal"]["depth"]) == (True, 10)
    assert [p["value"] for p in status["properties"] if p.get("changed")] == [5]
    assert (status["refusals"], dev[q.FAULT_COMMIT], dev[q.FAULT_COMMIT]) == (["no"], 0, 5)
    assert [dev[r] for r in (q.REPORT, q.WRITES_START, q.WRITES_COUNT, q.IRQ_LINE)] == [
        0x100, 0x180, 1, 50]
    expected = render(Scene(101, 80, [Layer(BACKDROP, (0, 0, 101, 80))]))[..., [1, 2, 0]]
    expected[:7, :7] = 0x12, 0x34, 0x56
    for picture in (expected, render(PENDING)):
        dev.step(10_000_000)
        assert_same(dev.screen(), picture)


def test_a_released_stream_with_every_subsection_loads_like_a_new_one(launch, tmp_path):
    old = lzma.decompress(SUBSECTIONS_STREAM.read_bytes())
    # A subsection begins with the byte 5, the length of its name, and the name.
    assert {name.decode() for name in re.findall(rb"\x05.mgfx/([a-z/-]+)\0", old, re.DOTALL)} == {
        "connector/cable", "connector/hdr", "connector/link", "connector/odd-monitor",
        "crtc/flip", "crtc/flip-wait", "crtc/lines", "layer/color-ops", "layer/layout",
        "layer/long-palette", "scene/deep-color", "described", "faults", "lut-size", "profile",
        "refusals", "report"}
    (tmp_path / "old").write_bytes(old)
    dev = launch(SUBSECTIONS_OPTIONS)
    prepare_subsections(dev)
    for path in (tmp_path / "old", save(dev, tmp_path / "new")):
        verify_subsections(load(launch, path, SUBSECTIONS_OPTIONS))


def test_refused_planes_are_saved_and_checked(launch, tmp_path):
    dev = launch()
    dev.set("fault", "refuse cursor")
    path = save(dev, tmp_path / "saved")
    assert load(launch, path).get("status")["faults"] == {"refuse": "cursor"}
    good, bad = (b"refused-planes" + struct.pack(">2I", 1, bits) for bits in (2 << 16, 4 << 16))
    path.write_bytes(path.read_bytes().replace(good, bad))
    assert "Input validation failed" in load(launch, path).text("err")


@pytest.mark.parametrize("option, name", [
    ("overlays=3", "overlays"), ("crtcs=5", "crtcs"), ("rgb332=on", "rgb332"),
    ("connector0.type=DP", "type"), ("vblank=off", "behavior or rule-set"),
])
def test_another_configuration_is_refused(launch, stream, option, name):
    assert f"{name} differs" in load(launch, stream, f"{OPTIONS},{option}").text("err")


def test_another_size_of_vram_is_refused(launch, stream):
    assert "mgfx.vram" in load(launch, stream, f"{OPTIONS},vram-size=2M").text("err")


@pytest.mark.parametrize("good, bad", [
    (struct.pack(">4Iq", 101, 80, 1000, 100, 10**7), struct.pack(">4Iq", 101, 80, 1000, 100, 0)),
    (struct.pack(">QQQ4s", 320, 0, 0, b"42RA"), struct.pack(">QQQ4s", 1 << 30, 0, 0, b"42RA")),
    (struct.pack(">IQ", 2, 0x1000), struct.pack(">IQ", 65, 0x1000)),
], ids=["period", "pitch", "layer count"])
def test_a_damaged_stream_is_refused(launch, stream, good, bad):
    data = stream.read_bytes()
    assert good in data
    stream.write_bytes(data.replace(good, bad))
    assert "Input validation failed" in load(launch, stream).text("err")


@pytest.mark.parametrize("pin", [0, 5])
def test_a_stream_with_another_interrupt_pin_is_refused(launch, stream, pin):
    data = bytearray(stream.read_bytes())
    # The configuration space begins with the vendor's and the device's id.
    at = data.index(struct.pack("<HH", 0x1AF4, 0x10F7), data.rindex(b".0/mgfx\0")) + 0x3D
    assert data[at] == 1
    data[at] = pin
    stream.write_bytes(data)
    assert "Bad config data: i=0x3d" in load(launch, stream).text("err")


def test_a_profile_its_faults_and_its_refusals_travel(launch, tmp_path):
    options, stream = "profile=laptop,vram-size=1M", tmp_path / "stream"
    dev = launch(options)
    dev.native(101, 80)
    for fault in ("commit every 3 EIO", "delay 2", "scalers 1"):
        dev.set("fault", fault)
    dev.flip(PENDING, q.MAIN)
    dev.step(10_000_000)
    assert dev[q.FAULT_COMMIT] == 0
    dev[q.REFUSAL] = int.from_bytes(b"no", "little")
    save(dev, stream)
    (tmp_path / "old").write_bytes(lzma.decompress(PROFILE_STREAM.read_bytes()))
    for path in (stream, tmp_path / "old"):
        dev = load(launch, path, options)
        assert [dev[q.FAULT_COMMIT] for _ in range(5)] == [0, 5, 0, 0, 5]
        assert (dev[q.SCALERS], dev[q.STATUS], dev.get("status")["refusals"]) == (1, 0x13, ["no"])
        for pending in (q.MAIN, 0):
            dev.step(10_000_000)
            assert dev[q.FLIP] == pending

    other = tmp_path / "other.json"
    other.write_text((TOP / "profiles/laptop.json").read_text().replace("1920x", "1600x"))
    assert "profile differs" in load(launch, stream, f"profile={other},vram-size=1M").text("err")


def test_a_refused_snapshot_leaves_nothing_of_itself(launch):
    dev = launch()
    prepare(dev)
    snapshots.save(dev)
    image = dev.directory / "snapshots.qcow2"
    with open(image, "r+b") as file:
        file.seek(image.read_bytes().index(struct.pack(">QQQ4s", 320, 0, 0, b"42RA")))
        file.write(struct.pack(">Q", 1 << 39))
    with pytest.raises(AssertionError, match="error"):
        snapshots.load(dev)
    assert [crtc["layers"] for crtc in dev.get("status")["crtcs"]] == [[]] * 4
    assert dev.screen().shape == (400, 640, 3) and not dev.screen().any()


def test_nothing_shows_until_the_whole_stream_has_come(launch, stream, tmp_path):
    data, dev = stream.read_bytes(), launch(args=["-incoming", "defer"])
    before = dev.get("status")
    dev.qmp.call("migrate-incoming", uri=f"unix:{tmp_path}/socket")
    with socket.socket(socket.AF_UNIX) as source:
        source.connect(str(tmp_path / "socket"))
        # Into the screen of head 1, and so past all of head 0
        part = data.index(struct.pack(">QQQ4s", 320, 0, 0, b"42RA")) + 500_000
        source.sendall(data[:part])
        now = dev.get("status")
        assert (now["connectors"], now["crtcs"][0]["mode"]) == (before["connectors"], "classic")
        assert not any(dev.screen(head).any() for head in range(4))
        source.sendall(data[part:])
        eventually(lambda: completed(dev), "the migration")
    verify(dev)


def test_a_link_that_is_retrained_but_not_acknowledged_travels(launch, tmp_path):
    dev = launch()
    dev.set("connector0.link", "bad")
    dev[q.SOURCE] = 0
    dev = load(launch, save(dev, tmp_path / "stream"))
    assert (dev[q.STATUS] & 4, dev[q.LINK_FAILED]) == (0, 1)
    dev[q.LINK_FAILED] = 0
    assert (dev[q.LINK_FAILED], dev.get("status")["connectors"][0]["link-status"]) == (0, "good")


def test_stopping_for_migration_does_not_deadlock_with_the_dirty_log(start_cpus):
    """Each vblank takes the log, which waits for the vCPU, while another thread stops the VM."""
    dev = start_cpus("heads=8,refresh=1000,vram-size=1M", ["-m", "2"], [(q.KEY, 0)])
    for page in range(0, 0x8000, 0x1000):
        dev[page + q.WIDTH], dev[page + q.HEIGHT], dev[page + q.COMMIT] = 10, 10, 1
    dev.store(0, *frame(32, 0, 1, (1, 1), (0, 0), (7, 7)))
    dev.config(0x10, q.LOW_REGS)
    for _ in range(40):
        dev.qmp.call("cont")
        dev.migrate("exec:cat >/dev/null")
    assert dev.get("status")["crtcs"][0]["frame"] > 40


def test_tiles_hatches_inert_values_and_odd_monitors_travel(launch, tmp_path, rng):
    options = "profile=tiled-desktop,vram-size=1M"
    dev, image = launch(options), Image.random(rng, "XRGB8888", 101, 80)
    compressed = Image("XRGB8888", 20, 20, b"", [0], [0], 1 << 56 | 4)
    dev.native(101, 80)
    dev.flip(Scene(101, 80, [Layer(tiles.tiled(image, "INTEL_Y_TILED"), (0, 0, 101, 80)),
                             Layer(compressed, (0, 0, 20, 20))]))
    dev[q.VALUE_LOW], dev[q.PROPERTY] = 5, 2
    dev.set("connector0.status", "unknown")
    dev.set("connector0.non-desktop", True)
    before = dev.get("status")
    dev = load(launch, save(dev, tmp_path / "stream"), options)
    expected = render(Scene(101, 80, [Layer(image, (0, 0, 101, 80))]))
    expected[:20, :20] = tiles.hatch(20, 20)
    assert_same(dev.screen(), expected)
    assert dev.get("status") == before and before["connectors"][0]["status"] == "unknown"
    assert [p["value"] for p in before["properties"] if p.get("changed")] == [5]
