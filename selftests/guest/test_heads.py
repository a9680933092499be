# SPDX-License-Identifier: GPL-2.0-only
"""Several heads, and monitors that come and go."""

import contextlib
import re
import time

import pytest

import mgfx
from dumps import with_checksum
from reference import Image, Layer, Scene, assert_same, render
from vm import PROGRAMS, Kms, finish
from waiting import eventually

GUEST = {
    "devices": ["heads=3,xres=640,yres=480,connector1.type=HDMI-A,connector1.size-mm=521x293,"
                "connector1.subpixel=vertical-bgr,connector2.type=VGA,connector2.vrr=off",
                "connector0.type=eDP,connector0.encoder=LVDS"],
    "qemu_args": ["-device", "VGA"],
}
NAMES = ["Virtual-1", "HDMI-A-1", "VGA-1"]


def preferred(vm, head):
    return vm.sysfs(NAMES[head], "modes").partition("\n")[0]


@pytest.fixture
def vm(vm):
    yield vm
    for head in range(3):
        for name, value in (("connected", True), ("size", "640x480"), ("seamless", False)):
            vm.set(f"connector{head}.{name}", value)
    for connector in vm.status()["connectors"][3:]:
        vm.set(f"connector{connector['index']}.present", False)
    time.sleep(0.5)
    eventually(lambda: all(preferred(vm, head) == "640x480" for head in range(3)), "the monitors")


def noise(rng, width, height):
    return Scene(width, height, [Layer(Image.random(rng, "RGB888", 9, 9), (0, 0, width, height))])


def test_objects(vm):
    info = vm.drm_info()
    encoders = {encoder["id"]: encoder for encoder in info["encoders"]}
    heads = [(c["type"], encoders[c["encoders"][0]]["type"], c["phy_width"], c["phy_height"],
              c["subpixel"], c["properties"]["vrr_capable"]["value"])
             for c in info["connectors"][:3]]
    # libdrm counts subpixel orders from 1.
    assert heads == [(15, 5, 170, 130, 1, 1), (11, 2, 521, 293, 5, 1), (1, 1, 170, 130, 1, 0)]
    assert [e["possible_crtcs"] for e in info["encoders"][:3]] == [7] * 3
    second = vm.drm_info(1)
    assert (second["connectors"][0]["type"], second["encoders"][0]["type"]) == (14, 3)
    assert vm.drm_info(2)["driver"]["name"] == "bochs-drm"


def test_any_crtc_drives_any_connectors_and_overlays_move(kms, rng):
    kms.light(200, 100, crtc=2, connectors=(0, 1), hertz=30)
    kms.light(151, 99, crtc=0, connectors=(2,), hertz=90)
    vm = kms.vm
    assert [round(1e9 / vm.status()["crtcs"][i]["period-ns"]) for i in (0, 2)] == [90, 30]
    for crtc, heads, size in ((2, (0, 1), (200, 100)), (0, (2,), (151, 99))):
        scene = noise(rng, *size)
        kms.show(scene, [kms.overlays[0]], crtc=crtc)
        for head in range(3):
            if head in heads:
                assert_same(vm.screen(head), render(scene))
            else:
                assert not vm.screen(head).any()
        kms.show(Scene(*size, []), crtc=crtc)


@pytest.mark.parametrize("size", ["64x64", "641x479", "1366x768", "3840x2160", "4095x2400",
                                  "5120x1440", "7680x4320"])
def test_generated_edids_conform(vm, size):
    for head in (0, 2):
        vm.set(f"connector{head}.size", size)
        eventually(lambda head=head: preferred(vm, head) == size, "the new mode")
        report = vm.run(f"edid-decode -c /sys/class/drm/card0-{NAMES[head]}/edid")
        assert "conformity: PASS" in report


@pytest.mark.parametrize("size", ["641x479", "3840x2160", "7680x4320"])
def test_an_hdr_edid_conforms(vm, size):
    for head in range(3):
        vm.set(f"connector{head}.hdr", True)
        vm.set(f"connector{head}.size", size)
        eventually(lambda head=head: preferred(vm, head) == size, "the new mode")
        report = vm.run(f"edid-decode -c /sys/class/drm/card0-{NAMES[head]}/edid")
        vm.set(f"connector{head}.hdr", False)
        for fact in ("conformity: PASS", "Bits per primary color channel: 10", "BT2020RGB",
                     "SMPTE ST2084", "Hybrid Log-Gamma", "Desired content max luminance"):
            assert fact in report, report


def test_an_edid_with_a_bad_extension_still_gives_its_modes(vm):
    vm.set("connector1.size", "5000x3000")
    eventually(lambda: preferred(vm, 1) == "5000x3000", "the new mode")
    edid = vm.qmp.call("qom-get", path="/machine/peripheral/mgfx0", property="connector1.edid")
    vm.set("connector1.edid", edid[:-2] + f"{int(edid[-2:], 16) ^ 1:02x}")
    assert eventually(lambda: "2500x1500" in (modes := vm.sysfs(NAMES[1], "modes"))
                      and "5000x3000" not in modes, "the base block's modes")


def test_only_hdmi_has_the_stereo_modes_of_an_edid(vm):
    """1080p at 24 Hz, which a 3D television must take as frame packing and as top and bottom"""
    edid = vm.qmp.call("qom-get", path="/machine/peripheral/mgfx0", property="connector1.edid")
    blocks = bytes.fromhex("4120 6a030c00100000002080 00")
    extension = bytes([2, 3, 4 + len(blocks), 0]) + blocks
    edid = with_checksum(bytes.fromhex(edid)[:126] + b"\1") + with_checksum(extension)

    def layouts(head):
        modes = vm.drm_info()["connectors"][head]["modes"]
        return {mode["flags"] >> 14 & 31 for mode in modes if mode["vrefresh"] == 24}

    for head, expected in ((1, {0, 1, 7}), (2, {0})):
        vm.set(f"connector{head}.edid", edid.hex())
        assert eventually(lambda head=head: layouts(head), "the new modes") == expected


@contextlib.contextmanager
def uevents(vm):
    """Yields a function that waits for the next uevents of the example program."""
    seen = 0

    def expect(*events):
        nonlocal seen

        def arrived():
            return re.findall("hotplug: (.*)", vm.run("cat /tmp/output"))[seen:]

        eventually(lambda: len(arrived()) >= len(events), str(events))
        assert arrived() == [f"connector {c}, property {p}" for c, p in events]
        seen += len(events)

    # udev may still be passing on the uevents of an earlier test.
    vm.run("udevadm settle")
    with vm.background("mgfx-watch"):
        vm.await_output("VGA-1 connected")
        yield expect


def link_status(vm, head):
    return vm.drm_info()["connectors"][head]["properties"]["link-status"]


def test_each_change_sends_its_uevent(kms):
    vm, hdmi = kms.vm, kms.connectors[1]
    link = link_status(vm, 1)["id"]
    with uevents(vm) as expect:
        for connected in (False, True):
            vm.set("connector1.connected", connected)
            expect((hdmi, "any"))
            assert vm.sysfs(NAMES[1], "status") == ("connected" if connected else "disconnected")
        vm.set("connector1.size", "800x500")
        expect((hdmi, "any"), (hdmi, "any"))
        vm.await_output("HDMI-A-1 connected, 521x293 mm, 800x500")
        vm.set("connector1.seamless", True)
        vm.set("connector1.size", "900x500")
        expect((hdmi, "any"))
        assert preferred(vm, 1) == "900x500"
        for state in ("bad", "good"):
            vm.set("connector1.link", state)
            expect((hdmi, link))
            assert link_status(vm, 1)["value"] == (state == "bad")
        vm.set("connector5.present", True)
        vm.await_output("DP-1 connected")
        # DRM announces that a connector comes or goes, and so does the driver.
        expect((vm.drm_info()["connectors"][6]["id"], "any"), ("any", "any"))
        vm.set("connector5.present", False)
        expect(("any", "any"), ("any", "any"))
        assert len(vm.drm_info()["connectors"]) == 6


@pytest.mark.parametrize("remedy", ["atomic", "legacy", "host"])
def test_a_modeset_retrains_a_link_but_link_status_stays_bad(kms, rng, remedy):
    def states():
        connector = vm.status()["connectors"][0]
        return connector["link"], connector["link-status"], link_status(vm, 0)["value"]

    vm, scene = kms.vm, noise(rng, 200, 100)
    kms.light(200, 100)
    kms.show(scene)
    vm.set("connector0.link", "bad")
    eventually(lambda: states() == ("bad", "bad", 1), "link-status")
    assert not vm.screen().any()
    kms.light(200, 100, hertz=50)
    assert_same(vm.screen(), render(scene))
    time.sleep(0.5)
    assert states() == ("good", "bad", 1)
    if remedy == "atomic":
        kms.commit({kms.connectors[0]: {"link-status": "Good"}})
    elif remedy == "legacy":
        _, fb = kms.framebuffer(Image.random(rng, "XRGB8888", 200, 100))
        kms.call("setcrtc", kms.crtcs[0], fb, kms.connectors[0])
    else:
        vm.set("connector0.link", "good")
    time.sleep(0.5)
    eventually(lambda: states() == ("good", "good", 0), "link-status")


def test_writing_good_retrains_the_link(kms, rng):
    vm, scene = kms.vm, noise(rng, 200, 100)
    kms.light(200, 100)
    kms.show(scene)
    vm.set("connector0.link", "bad")
    eventually(lambda: link_status(vm, 0)["value"] == 1, "link-status")
    kms.commit({kms.connectors[0]: {"link-status": "Good"}})
    assert_same(vm.screen(), render(scene))
    assert link_status(vm, 0)["value"] == 0


def test_a_dynamic_connector_shows_a_picture_and_may_vanish_in_use(vm, rng):
    for _ in range(3):
        vm.set("connector9.present", True)
        eventually(lambda: len(vm.drm_info()["connectors"]) == 7, "the connector")
        kms, scene = Kms(vm), noise(rng, 200, 100)
        assert kms.objects[kms.connectors[3]]["properties"]["PATH"]["data"].endswith("-9\0")
        kms.light(200, 100, crtc=1, connectors=(3, 2))
        kms.show(scene, crtc=1)
        assert_same(vm.screen(9), render(scene))
        vm.set("connector9.present", False)
        eventually(lambda: vm.attempt("ls /sys/class/drm/card0-DP-*")[0], "its removal")
        kms.show(scene, crtc=1)
        assert_same(vm.screen(2), render(scene))
        kms.close()
        assert len(vm.drm_info()["connectors"]) == 6


def kernel_memory(vm):
    """KiB of objects in use. Those that a CPU keeps at hand count as such, until a shrink."""
    vm.run("udevadm settle; sleep 1; echo 3 >/proc/sys/vm/drop_caches; sleep 1")
    vm.run("for file in /sys/kernel/slab/kmalloc-*/shrink; do echo 1 >$file; done")
    rows = re.findall(r"^kmalloc-\S+ +(\d+) +\d+ +(\d+)", vm.run("cat /proc/slabinfo"),
                      re.MULTILINE)
    return sum(int(count) * int(size) for count, size in rows) >> 10


def hotplug_often(vm, rng, count):
    initial = {"connector0.connected": True, "connector1.connected": True,
               "connector7.present": False}
    state = dict(initial)
    for i in range(count):
        name = rng.choice(list(state))
        state[name] = not state[name]
        if i % 10 < 8:
            # Until its uevent, unless it has undone a change that was not yet seen
            mark = vm.guest.events.mark()
            vm.set(name, state[name])
            with contextlib.suppress(mgfx.Timeout):
                next(vm.guest.events.follow(mark, timeout=0.3))
        else:
            vm.set(name, state[name])
    for name, value in initial.items():
        vm.set(name, value)
    time.sleep(1.5)


@pytest.mark.parametrize("count", [100, pytest.param(1000, marks=pytest.mark.long)])
def test_hotplugs_during_flips(vm, rng, count):
    flipper = vm.guest.spawn([PROGRAMS / "flipper"])
    eventually(lambda: vm.run("cat /sys/kernel/debug/dri/0/state").count("by = flipper"), "flips")
    hotplug_often(vm, rng, 100)
    memory, first = kernel_memory(vm), int(vm.run("cat /sys/kernel/uevent_seqnum"))
    hotplug_often(vm, rng, count)
    growth, last = kernel_memory(vm) - memory, int(vm.run("cat /sys/kernel/uevent_seqnum"))
    flips = int(finish(flipper))
    print(f"{last - first} uevents, {flips} flips, {growth} KiB more")
    assert last - first > 0.7 * count and flips > 0.3 * count
    assert len(vm.drm_info()["connectors"]) == 6
    assert [vm.sysfs(name, "status") for name in NAMES] == ["connected"] * 3
    # Leaking the connectors of 1000 hotplugs would add at least 160. With 100 hotplugs,
    # the bound catches only larger leaks.
    assert growth < 80


COMPOSITORS = {
    "weston": ("weston --renderer=pixman --drm-device=card0 --idle-time=0 -c {}",
               "[shell]\nbackground-color=0xff336699\nstartup-animation=none\n"),
    "sway": ("WLR_RENDERER=pixman WLR_DRM_DEVICES=/dev/dri/card0 sway -c {}",
             "xwayland disable\noutput * bg #336699 solid_color\n"),
}


@pytest.mark.parametrize("name", COMPOSITORS)
def test_a_compositor_follows_plug_unplug_and_resize(vm, name):
    command, config = COMPOSITORS[name]

    def shows(head, width, height):
        def done():
            screen = vm.screen(head)
            return screen.shape[:2] == (height, width) and tuple(screen[-1, -1]) == (51, 102, 153)

        return eventually(done, f"{name} at {width}x{height} on head {head}")

    vm.set("connector2.connected", False)
    with vm.background(command.format(vm.file(config.encode()))):
        assert shows(0, 640, 480) and shows(1, 640, 480)
        vm.set("connector2.connected", True)
        assert shows(2, 640, 480)
        vm.set("connector1.connected", False)
        eventually(lambda: vm.status()["connectors"][1]["crtc"] is None, "head 1 to be given up")
        vm.set("connector0.size", "1001x700")
        assert shows(0, 1001, 700)
        vm.set("connector1.size", "800x600")
        vm.set("connector1.connected", True)
        assert shows(1, 800, 600) and shows(2, 640, 480)
