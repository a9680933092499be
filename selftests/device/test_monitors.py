# SPDX-License-Identifier: GPL-2.0-only
"""Connectors, EDIDs and mgfxctl, without a guest."""

import contextlib
import json

import numpy as np
import pytest

import qtest as q
from ctl import ctl
from dumps import with_checksum
from mgfx import Refused
from mgfx.vnc import VncClient
from pastes import EDID_FORMS, PASTES, rows
from reference import Image, Layer, Scene, assert_same, render
from shared_data import for_each_file
from waiting import eventually


def make_edid(rng, blocks):
    edid = b""
    for i in range(blocks):
        # Real ones have rows of zeros, which some programs abbreviate.
        block = bytearray(rng.randbytes(rng.choice([32, 64, 127])).ljust(127, b"\0"))
        if not i:
            block[:8], block[126] = b"\0\xff\xff\xff\xff\xff\xff\0", blocks - 1
        edid += block + bytes([-sum(block) % 256])
    return edid


def noise(rng, width, height):
    return Scene(width, height, [Layer(Image.random(rng, "RGB565", 8, 8), (0, 0, width, height))])


def test_crtcs_have_their_own_modes_and_any_routing(start, rng):
    dev = start("heads=3")
    scenes = [noise(rng, 101, 80), noise(rng, 64, 30)]
    for i, (scene, hertz) in enumerate(zip(scenes, (100, 40), strict=True)):
        dev.native(scene.width, scene.height, i, hertz)
        dev.flip(scene, base=0x1000 * (i + 1), crtc=i)
    dev.step(10**9)
    assert (dev[q.FRAME], dev[0x1000 + q.FRAME]) == (100, 40)
    for routing in ((0, 1, 1), (1, 0, 0), (1, 1, 0)):
        for head, crtc in enumerate(routing):
            dev[q.SOURCE + 0x100 * head] = crtc
            assert_same(dev.screen(head), render(scenes[crtc]))


def test_heads_that_share_memory_both_see_a_write(start, rng):
    dev, scene = start("heads=2"), noise(rng, 40, 40)
    for crtc in range(2):
        dev.native(40, 40, crtc)
        dev.flip(scene, crtc=crtc)
        dev.screen(crtc)
    image = scene.layers[0].image
    image.data = rng.randbytes(len(image.data))
    dev.poke(q.VRAM + 0x1000, image.data)
    for head in range(2):
        assert_same(dev.screen(head), render(scene))


def test_each_change_interrupts(start, rng, tmp_path):
    dev = start("heads=2")
    (tmp_path / "edid").write_bytes(make_edid(rng, 1))
    dev[q.HOTPLUG_ENABLE] = 0xFFFF
    for verb, connector, status in (
        (["unplug", "1"], 1, 1), (["plug", "1"], 1, 3), (["resize", "0", "800x600"], 0, 3),
        (["edid", "1", tmp_path / "edid"], 1, 3), (["link", "0", "bad"], 0, 7),
        (["link", "0", "good"], 0, 3), (["create"], 2, 3), (["destroy", "2"], 2, 0),
    ):
        assert dev[q.IRQ_PENDING] == 0
        assert ctl(dev, *verb) == ("2\n" if verb == ["create"] else "")
        assert (dev[q.IRQ_PENDING], dev[q.HOTPLUG_STATUS]) == (0x100, 1 << connector)
        assert dev[q.STATUS + 0x100 * connector] == status
        dev[q.HOTPLUG_STATUS] = 1 << connector
    ctl(dev, "plug", "1")
    assert dev[q.IRQ_PENDING] == 0


def test_no_monitor_and_a_bad_link_show_nothing(dev, rng):
    scene = noise(rng, 101, 80)
    dev.native(101, 80)
    dev.flip(scene)
    dev.set("connector0.connected", False)
    assert (dev[0], dev[q.EDID_BLOCKS]) == (0, 0) and not dev.screen().any()
    dev.set("connector0.connected", True)
    assert_same(dev.screen(), render(scene))
    dev.set("connector0.link", "bad")
    assert not dev.screen().any()
    dev[q.SOURCE] = 0
    assert dev.get("connector0.link") == "good"
    assert_same(dev.screen(), render(scene))


def test_a_vnc_client_sees_the_picture_and_resizes_the_monitor(start, rng, tmp_path):
    dev = start(args=["-vnc", f"unix:{tmp_path}/vnc", "-trace", "displaysurface_create_pixman"])
    scene = noise(rng, 96, 80)
    dev.native(96, 80)
    dev.flip(scene)
    dev.screen()
    with contextlib.closing(VncClient(tmp_path / "vnc")) as client:
        client.update(everything=True)
        for _ in range(5):
            scene = Scene(96, 80, [*scene.layers, *noise(rng, 30, 60).layers])
            scene.layers[-1].dst = (rng.randrange(80), 9, 30, 60)
            dev.flip(scene)
            client.update()
            assert_same(np.reshape(client.pixels, (80, 96, 4))[..., 2::-1], render(scene))
            assert_same(dev.screen(), render(scene))
        client.resize(1111, 777)
        eventually(lambda: dev.get("connector0.size") == "1111x777", "the resize")
    # Only for the change of mode
    assert dev.text("log").count("displaysurface_create_pixman") == 1
    assert dev[q.HOTPLUG_STATUS] == 1


@pytest.mark.parametrize("form", EDID_FORMS)
def test_an_edid_arrives_unchanged(dev, rng, tmp_path, form):
    for blocks in (1, 3, 4):
        edid = make_edid(rng, blocks)
        (tmp_path / "file").write_bytes(EDID_FORMS[form](edid))
        assert ctl(dev, "edid", "0", tmp_path / "file") == ""
        assert dev.edid() == edid


@pytest.mark.parametrize("form", [
    "one line", "edid-decode", "xrandr", "modetest", "C array", "xxd", "hexdump -C", "base64"])
def test_an_edid_survives_what_a_dump_survives(dev, rng, tmp_path, form):
    for name, paste in PASTES.items():
        edid = make_edid(rng, 2)
        pasted = paste(EDID_FORMS[form](edid).decode())
        (tmp_path / "file").write_bytes(pasted if isinstance(pasted, bytes) else pasted.encode())
        assert (ctl(dev, "edid", "0", tmp_path / "file"), dev.edid()) == ("", edid), name


def test_the_longest_edid_at_start(start, rng, tmp_path):
    edid = make_edid(rng, 256)
    (tmp_path / "file").write_bytes(edid)
    dev = start(f"connector0.edid-file={tmp_path}/file")
    assert dev.edid() == edid == bytes.fromhex(dev.get("connector0.edid"))


def test_a_flawed_edid_is_passed_on_with_a_warning(dev, rng):
    edid = make_edid(rng, 3)
    for flawed, warning in ((edid[:-1] + bytes([edid[-1] ^ 1]), "block 2 has a bad checksum"),
                            (edid[:128], "1 of the 3 blocks")):
        assert warning in ctl(dev, "edid", "0", "-", input=flawed.hex())
        assert dev.edid() == flawed


@pytest.mark.parametrize("form", ["i2cdump", "kernel log", "hexdump", "base64", "registry"])
def test_a_bad_checksum_survives_as_text(dev, rng, form):
    edid = bytearray(make_edid(rng, 2))
    edid[200] ^= 1
    assert "block 1 has a bad" in ctl(dev, "edid", "0", "-", input=EDID_FORMS[form](edid).decode())
    assert dev.edid() == edid


@pytest.mark.parametrize("form", ["xxd", "kernel log", "edid-decode", "base64"])
def test_a_lost_line_never_gives_other_bytes(dev, rng, form):
    edid = make_edid(rng, 2)
    lines = EDID_FORMS[form](edid).decode().splitlines()
    for lost in range(len(lines)):
        dev.set("connector0.size", "640x480")
        try:
            dev.set("connector0.edid", "\n".join(lines[:lost] + lines[lost + 1:]))
        except Refused:
            continue
        # An EDID that lacks a block gets a warning.
        assert dev.edid() in (edid, edid[:128]), lost


def test_the_hdmi_forums_override_counts_the_blocks(dev, rng):
    base = with_checksum(make_edid(rng, 2)[:127])
    edid = base + with_checksum(bytes([2, 3, 7, 0, 0xE2, 0x78, 2]))
    assert "2 of the 3 blocks" in ctl(dev, "edid", "0", "-", input=edid.hex())
    edid += with_checksum(b"\2\3\4")
    assert (ctl(dev, "edid", "0", "-", input=f"{rows(edid)}12 34"), dev.edid()) == ("", edid)


@for_each_file("samples/imports/edid-*.txt")
def test_the_sample_pastes_of_an_edid(dev, path):
    assert ctl(dev, "edid", "0", path) == ""
    assert dev.edid() == path.with_name("edid-clean.edid").read_bytes()


def test_a_monitor_without_modes_keeps_its_edid(dev):
    edid = dev.edid()
    dev.set("connector0.modes", "none")
    assert edid and (dev.edid(), dev[q.STATUS]) == (edid, 0x83)


@for_each_file("samples/edid/*.edid")
def test_real_monitors(dev, path):
    assert ("checksum" in ctl(dev, "edid", "0", path)) == ("goldstar" in path.name)
    assert dev.edid() == path.read_bytes()


@pytest.mark.parametrize("spoil, cause", [
    (lambda e: b"", "empty"), (lambda e: e[1:], "header"), (lambda e: b"hello", "header"),
    (lambda e: e[:200], "cut short"), (lambda e: rows(e).encode()[:400], "cut short"),
    (lambda e: e * 129, "more than 256 blocks"),
    (lambda e: f"{rows(e)}HDMI-2\n{rows(e[:128])}".encode(), "2 EDIDs"),
])
def test_what_is_no_edid_leaves_the_old_monitor(dev, rng, tmp_path, spoil, cause):
    before = dev.edid()
    (tmp_path / "file").write_bytes(spoil(make_edid(rng, 2)))
    assert cause in ctl(dev, "edid", "0", tmp_path / "file", status=1)
    with pytest.raises(Refused, match=cause):
        dev.set("connector0.edid-file", str(tmp_path / "file"))
    assert (dev.edid(), dev[q.HOTPLUG_STATUS]) == (before, 0)


@pytest.mark.parametrize("args, status, message", [
    ([], 2, "no verb"), (["dance"], 2, "unknown verb"), (["plug"], 2, "usage"),
    (["plug", "one"], 2, "number"), (["--loud", "status"], 2, "unknown option"),
    (["resize", "0", "800"], 2, "size"), (["link", "0", "weak"], 2, "good or bad"),
    (["plug", "1"], 1, "does not exist"), (["plug", "99"], 1, "does not exist"),
    (["resize", "0", "9000x10"], 1, "64 to 8192"), (["destroy", "0"], 1, "past the heads"),
    (["destroy", "5"], 1, "does not exist"), (["edid", "0", "/nonexistent"], 1, "cannot read"),
    (["screenshot", "0", "/nonexistent/x.png"], 1, "No such file"),
    (["--id", "other", "status"], 3, "no mgfx device"),
    (["--qmp", "/nonexistent", "status"], 3, "cannot connect"),
])
def test_mgfxctl_errors(dev, args, status, message):
    assert message in ctl(dev, *args, status=status)


def test_connectors_run_out(dev):
    assert [int(ctl(dev, "create")) for _ in range(15)] == list(range(1, 16))
    assert "all 16" in ctl(dev, "create", status=1)


def test_status_and_screenshot(dev, rng, tmp_path):
    layer = Layer(Image.random(rng, "NV12", 20, 20), (-3, 4, 50, 60), (0x8000, 0, 5 << 16, 6 << 16))
    scene = Scene(101, 80, [*noise(rng, 101, 80).layers, layer])
    dev.native(101, 80)
    dev.flip(scene)
    status = json.loads(ctl(dev, "status", "--json"))
    assert status == dev.get("status")
    assert status["crtcs"][0]["layers"][1].items() >= {
        "z": 1, "format": "NV12", "source": {"x": 0.5, "y": 0, "width": 5, "height": 6},
        "destination": {"x": -3, "y": 4, "width": 50, "height": 60}}.items()
    table = [line.split() for line in ctl(dev, "status").splitlines()]
    assert ["0", "Virtual", "Virtual", "connected", "good", "1280x800", "0"] in table
    assert ["1", "0", "NV12", "5x6+0.5+0", "50x60-3+4", "0", "255", "vram"] in table
    ctl(dev, "screenshot", "0", "shot.png", cwd=tmp_path)
    assert_same(q.load_png(tmp_path / "shot.png"), render(scene))
