# SPDX-License-Identifier: GPL-2.0-only
"""The ways of real drivers and monitors, as a client meets them."""

import contextlib
import errno
import json
import re
import time

import numpy as np
import pytest

import snapshots
from client import ASYNC, add_fb, card, put, solid, try_commit
from ctl import ctl
from reference import assert_same, deep
from vm import ALLOW_MODESET, EACH_KERNEL, Kms, Vm, mode_bytes
from waiting import eventually

EVENT, NONBLOCK = 0x1, 0x200
on_all_kernels = pytest.mark.parametrize("kernel", EACH_KERNEL)


def modes(vm, connector="Virtual-1"):
    return vm.sysfs(connector, "modes").split()


def modeset(kms, crtc, connector, *mode):
    return {kms.crtcs[crtc]: {"MODE_ID": kms.blob(mode_bytes(*mode)), "ACTIVE": 1},
            connector: {"CRTC_ID": kms.crtcs[crtc]}}


def test_odd_connectors(tmp_path):
    options = ("heads=4,connector0.status=unknown,connector1.modes=none,connector1.type=DP,"
               "connector2.non-desktop=on,connector3.orientation=left-up")
    with Vm(tmp_path, [options]) as vm:
        unknown, bare, headset, turned = vm.drm_info()["connectors"][:4]
        assert (unknown["status"], bool(unknown["modes"])) == (3, True)
        assert (bare["status"], bare["modes"]) == (1, [])
        assert bare["properties"]["EDID"]["raw_value"]
        assert [c["properties"]["non-desktop"]["value"] for c in (headset, turned)] == [1, 0]
        assert turned["properties"]["panel orientation"]["value"] == 2
        assert "panel orientation" not in headset["properties"]
        vm.set("connector1.modes", "monitor")
        eventually(lambda: modes(vm, "DP-1")[:1] == ["1280x800"], "the late modes")


@on_all_kernels
def test_a_legacy_card_beside_one_that_only_renders(tmp_path, kernel):
    with Vm(tmp_path, ["atomic=off,render-node=on", "modesetting=off"], kernel=kernel) as vm:
        assert vm.run("cd /dev/dri; echo card* render*").split() == [
            "card0", "card1", "renderD128", "renderD129"]
        assert not vm.drm_info()["driver"]["client_caps"]["ATOMIC"]
        assert not vm.run("ls /sys/class/drm | grep card1- || true")
        assert vm.attempt("modetest -D /dev/dri/card1 -c | grep connected")[0]
        vm.check_console(1280, 800)
        vm.run("rmmod mgfx")


@on_all_kernels
def test_a_manual_update_panel_without_vblanks(tmp_path, kernel):
    with Vm(tmp_path, ["vblank=off,manual-update=on"], kernel=kernel) as vm:
        vm.check_console(1280, 800)
        with contextlib.closing(Kms(vm)) as kms:
            primary = kms.primaries[0]
            kms.light(128, 64, hertz=2, planes=put(kms, primary, solid(0, 128, 64)))
            assert kms.attempt("vblank") == -errno.EOPNOTSUPP
            for kind in ("dumb", "udmabuf"):
                buffer, fb = kms.framebuffer(solid(0xFF0000, 128, 64), kind)
                began = time.monotonic()
                for _ in range(10):
                    kms.commit(kms.place(primary, fb, 128, 64))
                assert time.monotonic() - began < 3
                expected = np.full((64, 128, 3), (255, 0, 0), np.uint8)
                kms.call("load", buffer, vm.file(solid(0x00FF00, 128, 64).data))
                assert_same(vm.screen(), expected)

                kms.call("dirty", fb, 10, 20, 30, 999)
                expected[20:, 10:30] = (0, 255, 0)
                assert_same(vm.screen(), expected)

                clips = kms.blob(np.array([[0, 0, 3, 4], [100, 1, 102, 2]], "<i4").tobytes())
                blue = kms.framebuffer(solid(0x0000FF, 128, 64))[1]
                kms.commit({primary: {"FB_ID": blue, "FB_DAMAGE_CLIPS": clips}})
                expected[:4, :3] = expected[1, 100:102] = (0, 0, 255)
                assert_same(vm.screen(), expected)


RULES = [
    {"when": ["pitch % 256"], "at": "AddFB2", "error": "ENOSPC", "reason": "odd pitch"},
    {"when": ["scaled", "format = ARGB8888 ABGR8888"], "error": "ERANGE", "reason": "no scaling"},
    {"when": ["type = cursor", "scaled-unlike-below"], "reason": "cursor"},
    {"when": ["format-changed", "type = primary"], "needs-modeset": True, "reason": "modeset"},
    {"when": ["mode-width > 300", "planes > 2"], "error": "E2BIG", "reason": "too wide"},
    {"when": ["downscale > 2.5", "not covers"], "reason": "too small"},
]


@on_all_kernels
def test_rules_decide_alike_for_tests_and_commits(tmp_path, kernel):
    path = tmp_path / "rules.json"
    path.write_text(json.dumps({"version": 2, "rules": RULES}))
    with card(tmp_path, f"rule-set={path},async-commits=primary-only", kernel) as (vm, kms):
        def outcome(values, flags=0):
            tested = try_commit(kms, values, flags)
            assert kms.attempt("commit", flags, *kms.request(values)) == tested
            return (-tested, vm.status()["refusals"][-1].split(": ")[1]) if tested else None

        primary, cursor, (first, second, *_) = kms.primaries[0], kms.cursors[0], kms.overlays
        opaque, clear = solid(0, 64, 64), solid(0, 64, 64, "ARGB8888")
        assert add_fb(kms, 0, "XRGB8888", 1 << 20, 576, 0) == -errno.ENOSPC
        kms.light(320, 100, planes=put(kms, primary, opaque))
        assert outcome(put(kms, first, clear, (100, 0, 65, 64))) == (errno.ERANGE, "no scaling")
        assert outcome(put(kms, first, opaque, (100, 0, 25, 64))) == (errno.EINVAL, "too small")
        assert outcome(put(kms, first, opaque, (100, 0, 26, 64))) is None
        assert outcome(put(kms, second, opaque)) == (errno.E2BIG, "too wide")
        assert outcome(put(kms, second, opaque, (320, 0, 64, 64))) is None
        assert outcome(put(kms, cursor, clear, (90, 0, 64, 64))) == (errno.EINVAL, "cursor")
        assert outcome(put(kms, cursor, clear, (30, 0, 64, 64))) is None
        assert outcome(put(kms, primary, clear)) == (errno.EINVAL, "modeset")
        assert outcome(put(kms, primary, clear), ALLOW_MODESET) is None
        for image, result in ((clear, None), (opaque, "format"),
                              (solid(0, 128, 64, "ARGB8888"), "pitch")):
            assert outcome({primary: {"FB_ID": kms.framebuffer(image)[1]}}, ASYNC) == (
                result and (errno.EINVAL, f"an async flip cannot change the {result}"))
        assert '"rules": 10' in ctl(vm, "status")


def test_the_rules_of_i915_on_a_tiled_desktop(tmp_path):
    with card(tmp_path, "profile=tiled-desktop,rule-set=i915-gen9") as (vm, kms):
        primary, overlay, image = kms.primaries[0], kms.overlays[0], solid(0, 96, 96)
        kms.light(320, 100, planes=put(kms, primary, image))
        assert add_fb(kms, 0, "XRGB8888", 1 << 20, 516, 0) == -errno.EINVAL
        assert try_commit(kms, put(kms, overlay, image, (0, 0, 32, 96))) == -errno.ERANGE
        assert try_commit(kms, {primary: {"FB_ID": kms.framebuffer(image)[1]}}, ASYNC) < 0
        assert [line.split(": ")[1] for line in vm.status()["refusals"][-3:]] == [
            "a linear pitch must be a multiple of 64", "the reduction must be less than 3",
            "an async flip needs X, Y or Yf tiling"]
        assert try_commit(kms, put(kms, overlay, image, (0, 0, 33, 96))) == 0


@pytest.mark.broad
@on_all_kernels
def test_slow_shared_modesets_late_writeback_and_scarce_memory(tmp_path, kernel):
    options = ("heads=2,shared-modeset=on,modeset-ms=1500,late-writeback=on,scanout-memory=16,"
               "contiguous=on,async-commits=refused")
    with card(tmp_path, options, kernel) as (vm, kms):
        flip = put(kms, kms.primaries[0], solid(0x123456, 64, 64))
        kms.light(64, 64, hertz=4, planes=flip)
        assert try_commit(kms, {kms.primaries[0]: {"FB_ID": flip[kms.primaries[0]]["FB_ID"]}},
                          ASYNC) == -errno.EINVAL
        began = time.monotonic()
        kms.call("commit", ALLOW_MODESET | NONBLOCK,
                 *kms.request(modeset(kms, 1, kms.connectors[1], 64, 64, 60)))
        assert kms.attempt("commit", NONBLOCK, *kms.request(flip)) == -errno.EBUSY
        kms.commit(flip)
        assert time.monotonic() - began > 1.5

        target = kms.framebuffer(solid(0, 64, 64))[1]
        assert 125_000 < kms.call("lag", kms.crtcs[0], kms.writebacks[0], target) < 450_000
        kms.commit({kms.writebacks[0]: {"CRTC_ID": 0}})

        buffer = kms.call("buffer", "dumb", 8 << 20)
        assert kms.attempt("buffer", "dumb", 8 << 20) == -errno.ENOMEM
        kms.call("free", buffer)
        kms.call("buffer", "dumb", 8 << 20)
        assert kms.attempt("buffer", "udmabuf", 64 << 20) == -errno.EINVAL
        assert "not contiguous" in vm.status()["refusals"][-1]


def test_a_link_limits_modes_and_depth_and_is_shared_on_a_branch(tmp_path):
    with card(tmp_path, "crtcs=2,connector0.link-rate=4500,connector0.hdr=on") as (vm, kms):
        assert "1920x1080" in modes(vm) and "3840x2160" not in modes(vm)
        root = kms.connectors[0]
        # 1960 by 1090 at 60 Hz is 3846 Mbit/s with 10 bits, and at 75 Hz with 8.
        for hertz, depth in ((60, 10), (75, 8)):
            kms.commit(modeset(kms, 0, root, 1920, 1080, hertz)
                       | {root: {"CRTC_ID": kms.crtcs[0], "max bpc": 10}})
            assert vm.status()["connectors"][0]["signal"]["depth"] == depth
        assert try_commit(kms, modeset(kms, 0, root, 1920, 1080, 90), ALLOW_MODESET) < 0
        assert "needs 4615 Mbit/s, but the link has 4500" in vm.status()["refusals"][-1]

        ctl(vm, "create")
        eventually(lambda: modes(vm, "DP-1"), "the new connector")
        (leaf,) = (c for c in vm.drm_info()["connectors"] if "PATH" in c["properties"])
        kms.objects[leaf["id"]] = leaf
        for mode, result in (((1280, 720, 60), -errno.ENOSPC), ((640, 480, 60), 0)):
            assert try_commit(kms, modeset(kms, 1, leaf["id"], *mode), ALLOW_MODESET) == result

        ctl(vm, "link", "0", "bad")
        eventually(lambda: "1920x1080" not in modes(vm) + modes(vm, "DP-1"), "fewer modes")
        assert "1280x800" in modes(vm) and vm.status()["connectors"][0]["link-rate"] == 2250


@pytest.mark.broad
def test_stale_modes_plain_uevents_and_a_monitor_that_sleeps(tmp_path):
    options = "stale-modes=on,plain-uevents=on,connector0.seamless=on,connector0.sleep=disconnects"
    with card(tmp_path, options) as (vm, kms):
        kms.light(64, 64)
        ctl(vm, "plug", "0")
        eventually(lambda: vm.sysfs("Virtual-1", "status") == "connected", "the monitor")
        vm.run("echo detect >/sys/class/drm/card0-Virtual-1/status")
        with vm.background("stdbuf -oL udevadm monitor -kp"):
            vm.await_output("KERNEL - ")
            ctl(vm, "resize", "0", "800x600")
            vm.await_output("HOTPLUG=1")
            assert modes(vm)[0] == "1280x800" and "CONNECTOR" not in vm.run("cat /tmp/output")
        vm.run("echo detect >/sys/class/drm/card0-Virtual-1/status")
        assert modes(vm)[0] == "800x600"
        for active, status in ((0, "disconnected"), (1, "connected")):
            kms.commit({kms.crtcs[0]: {"ACTIVE": active}})
            eventually(lambda status=status: vm.sysfs("Virtual-1", "status") == status, status)


@pytest.mark.broad
def test_a_tiled_monitor_is_plugged_and_pictured_as_one(tmp_path):
    with card(tmp_path, "heads=2,connector0.seamless=on,connector1.connected=off") as (vm, kms):
        assert "not made of" in ctl(vm, "screenshot", "--tiles", "0", "/dev/null", status=1)
        ctl(vm, "tile", "1", "0", "640x200")
        eventually(lambda: modes(vm)[:1] == modes(vm, "Virtual-2")[:1] == ["320x200"], "both tiles")
        listing = vm.run("modetest -M mgfx -c")
        blobs = re.findall(r"TILE:[^v]*value:\s+([0-9a-f\s]+?)\n\t\d", listing)
        assert [bytes.fromhex(blob).split(b":", 1)[1] for blob in blobs[:2]] == [
            b"1:2:1:1:0:320:200\0", b"1:2:1:0:0:320:200\0"]
        assert "EDID conformity: PASS" in vm.attempt(
            "edid-decode --check /sys/class/drm/card0-Virtual-1/edid")[1]
        for head, color in enumerate((0xFF0000, 0x0000FF)):
            fb = kms.framebuffer(solid(color, 320, 200))[1]
            kms.light(320, 200, head, [head],
                      planes=kms.place(kms.primaries[head], fb, 320, 200, crtc=head))
        ctl(vm, "screenshot", "--tiles", "0", tmp_path / "whole.png")
        expected = np.zeros((200, 640, 3), np.uint16)
        expected[:, :320, 2] = expected[:, 320:, 0] = 65535
        assert_same(deep.read_png(tmp_path / "whole.png")[0], expected)


@on_all_kernels
@pytest.mark.broad
def test_the_tiles_of_a_monitor_flip_together(tmp_path, kernel):
    with card(tmp_path, "heads=2", kernel) as (vm, kms):
        ctl(vm, "tile", "0", "1", "640x200")
        eventually(lambda: modes(vm)[:1] == modes(vm, "Virtual-2")[:1] == ["320x200"], "both tiles")
        fb, both = kms.framebuffer(solid(0xFF, 320, 200))[1], {}
        for head in (0, 1):
            plane = kms.place(kms.primaries[head], fb, 320, 200, crtc=head)
            kms.light(320, 200, head, [head], hertz=10, planes=plane)
            both |= plane
            # Left to itself, the second CRTC would be about half a frame behind.
            time.sleep(0.05)
        skews = []
        for _ in range(11):
            kms.call("commit", EVENT | NONBLOCK, *kms.request(both))
            skews.append(kms.call("skew"))
        # A line lasts 476 microseconds. A busy host may blur a timestamp, but not by a frame.
        assert sorted(skews)[5] < 476 and max(skews) < 50_000, skews


@pytest.mark.broad
def test_a_snapshot_keeps_the_drivers_ways_and_the_odd_monitors(tmp_path):
    options = ("heads=3,manual-update=on,async-commits=refused,modeset-ms=300,shared-modeset=on,"
               "scanout-memory=16,contiguous=on,late-writeback=on,stale-modes=on,plain-uevents=on,"
               "render-node=on,rule-set=vc4,connector0.link-rate=4500,connector1.status=unknown,"
               "connector1.non-desktop=on,connector2.modes=none,connector2.sleep=bounces,"
               "xres=640,yres=480")
    with Vm(tmp_path, [options, "atomic=off,vblank=off", "modesetting=off"], memory="768M") as vm:
        def seen():
            statuses = [vm.status(f"mgfx{i}") for i in range(3)]
            return [(s["behavior"], s["connectors"]) for s in statuses], vm.run(
                "cd /sys/class/drm; for c in card0-Virtual-?; do echo detect >$c/status; done; "
                "grep . card?-Virtual-?/{status,modes}; echo render*; drm_info | grep CAP_")

        vm.set("connector0.link", "bad")
        eventually(lambda: "1920x1080" not in seen()[1].split("Virtual-2/modes")[0], "a lower link")
        vm.unshare()
        before = seen()
        snapshots.save(vm)
        for name, value in (("0.link", "good"), ("1.status", "connected"), ("2.modes", "monitor")):
            vm.set(f"connector{name}", value)
        eventually(lambda: seen()[1] != before[1], "other monitors")
        snapshots.load(vm)
        assert seen() == before
        vm.set("connector0.link", "good")
        vm.check_console(640, 480)
