# SPDX-License-Identifier: GPL-2.0-only
import errno
from pathlib import Path

import numpy as np
import pytest

from reference import Image, assert_same
from vm import ALLOW_MODESET, EACH_KERNEL, TEST_ONLY, mode_bytes

GUEST = {"devices": [f"profile={Path(__file__).with_name('limits.json')}"]}
pytestmark = pytest.mark.parametrize("booted", EACH_KERNEL, indirect=True)


def plain(kms, shade, name="XRGB8888", pitch=512):
    data = bytes([shade, shade, shade, 255]) * (pitch * 16)
    return kms.framebuffer(Image(name, 128, 64, data, [0], [pitch]))[1]


def place(kms, fb, source, size=None, x=0, crtc=0):
    size = size or source
    return {"FB_ID": fb, "CRTC_ID": kms.crtcs[crtc], "SRC_X": x << 16, "SRC_Y": 0,
            "SRC_W": source[0] << 16, "SRC_H": source[1] << 16, "CRTC_X": 0, "CRTC_Y": 0,
            "CRTC_W": size[0], "CRTC_H": size[1]}


@pytest.fixture
def fb(kms):
    fb = plain(kms, 10)
    kms.light(128, 64, planes={kms.primaries[0]: place(kms, fb, (128, 64))})
    yield fb
    kms.vm.set("fault", "clear")


def verdict(kms, values):
    """None if both kinds of commit succeed, or else the reason, which all agree on."""
    request = kms.request(values)
    tested, done = (kms.attempt("commit", ALLOW_MODESET | f, *request) for f in (TEST_ONLY, 0))
    assert tested == done and done in (0, -errno.EINVAL)
    refusals = kms.vm.status()["refusals"]
    assert kms.vm.run("cat /sys/kernel/debug/dri/0/refusals").splitlines() == refusals
    return refusals[-1] if done else None


def test_each_rule_bites_just_past_its_limit(kms, fb):
    limited, free = kms.overlays
    for geometry, reason in [
        ([(10, 10), (30, 30)], None), ([(10, 10), (30, 31)], "upscale 3.1 exceeds 3.0"),
        ([(30, 30), (20, 20)], None), ([(32, 30), (8, 20)], "downscale 4.0 exceeds 1.5"),
        ([(4, 2)], None), ([(4, 1)], "source 4x1 is below 4x2"),
        ([(32, 48)], None), ([(34, 48)], "source 34x48 exceeds 32x48"),
        ([(8, 7), None, 2], None),
        ([(8, 7), None, 1], "source 8x7+1+0 is not aligned to 2x1 whole pixels"),
    ]:
        assert verdict(kms, {limited: place(kms, fb, *geometry)}) == (
            reason and f"plane 2: {reason}")
    scaled = {free: place(kms, fb, (8, 8), (9, 9))}
    assert verdict(kms, {limited: place(kms, fb, (8, 8), (9, 8))} | scaled) == (
        "plane 3: needs scaler 2, but CRTC 0 has 1")
    assert not verdict(kms, {limited: place(kms, fb, (4, 40), (40, 4)) | {"rotation": 2}} | scaled)
    assert verdict(kms, {free: place(kms, plain(kms, 0, pitch=576), (8, 8))}) == (
        "plane 3: pitch 576 is not a multiple of 128")
    argb = plain(kms, 0, "ARGB8888")
    assert verdict(kms, {kms.cursors[0]: place(kms, argb, (32, 16))}) == (
        "plane 4: source 32x16 is none of its squares, 16 to 32")
    assert verdict(kms, {kms.primaries[0]: place(kms, fb, (128, 63))}) == (
        "CRTC 0: the primary plane must cover all 128x64")
    assert "lacks format AR24" in verdict(kms, {free: place(kms, argb, (8, 8))})


def test_all_crtcs_share_the_bandwidth(kms, fb):
    # 128 x 64 x 4 bytes at 60 Hz are 1.97 MB/s.
    kms.light(128, 64, 1, [1], planes={kms.primaries[1]: place(kms, fb, (128, 64), crtc=1)})
    overlay = kms.overlays[1]
    assert not verdict(kms, {overlay: place(kms, fb, (16, 17))})
    assert verdict(kms, {overlay: place(kms, fb, (16, 18))}) == (
        "plane 3: bandwidth of all planes 5 MB/s exceeds 4")
    kms.vm.set("fault", "bandwidth 5")
    assert not verdict(kms, {overlay: place(kms, fb, (16, 18))})
    kms.vm.set("fault", "bandwidth 0")
    assert verdict(kms, {overlay: place(kms, fb, (1, 1))})
    assert not verdict(kms, {overlay: {"FB_ID": 0, "CRTC_ID": 0}})
    kms.vm.set("fault", "clear")
    kms.vm.set("fault", "scalers 0")
    assert "needs scaler 1" in verdict(kms, {overlay: place(kms, fb, (1, 1), (2, 2))})


def test_a_cursor_can_lie_under_an_overlay(kms, fb):
    cursor = kms.cursors[0]
    kms.commit({cursor: place(kms, plain(kms, 200, "ARGB8888"), (16, 16)),
                kms.overlays[0]: place(kms, plain(kms, 90), (8, 8))})
    expected = np.full((64, 128, 3), 10, np.uint8)
    expected[:16, :16] = 200
    for zpos, corner in ((1, 90), (4, 200)):
        kms.commit({cursor: {"zpos": zpos}})
        expected[:8, :8] = corner
        assert_same(kms.vm.screen(), expected)

    buffer = kms.call("buffer", "dumb", 4096)
    kms.call("load", buffer, kms.vm.file(bytes([50, 50, 50, 255]) * 1024))
    kms.call("cursor", kms.crtcs[0], buffer, 32, 40, 20)
    expected[:16, :16], expected[:8, :8], expected[20:52, 40:72] = 10, 90, 50
    assert_same(kms.vm.screen(), expected)


def test_faults_hit_the_requests_that_were_asked_for(kms, fb):
    request = kms.request({kms.primaries[0]: {"FB_ID": fb}})
    kms.vm.set("fault", "commit 2 EBUSY")
    kms.vm.set("fault", "test every 3 ENOSPC")
    results = [[kms.attempt("commit", f, *request) for f in (0, TEST_ONLY)] for _ in range(6)]
    assert np.negative(results).T.tolist() == [[0, errno.EBUSY, 0, 0, 0, 0],
                                               [0, 0, errno.ENOSPC] * 2]
    assert kms.vm.status()["refusals"][-1] == "test: injected fault -ENOSPC"
    kms.vm.set("fault", "alloc 2")
    assert [min(kms.attempt("buffer", "dumb", 4096), 0) for _ in range(3)] == [0, -errno.ENOMEM, 0]


@pytest.mark.parametrize("request_kind, flags", [("commit", 0), ("test", TEST_ONLY)])
def test_a_commit_that_is_made_to_fail_sets_its_out_fences(kms, fb, request_kind, flags):
    kms.vm.set("fault", f"{request_kind} 1 EIO")
    assert kms.call("fences", flags, kms.crtcs[0], kms.writebacks[0]) == 2


@pytest.mark.parametrize("choice, refused", [
    ("overlays", [True, False]), ("cursor", [False, True]), ("both", [True, True]),
    ("none", [False, False])])
def test_a_refused_plane_cannot_be_used_but_can_be_turned_off(kms, fb, choice, refused):
    planes = [kms.overlays[1], kms.cursors[0]]
    uses = [{plane: place(kms, buffer, (32, 32))}
            for plane, buffer in zip(planes, (fb, plain(kms, 30, "ARGB8888")), strict=True)]
    kms.commit(uses[0] | uses[1])
    kms.vm.set("fault", f"refuse {choice}")
    assert ["injected fault: no" in (verdict(kms, use) or "") for use in uses] == refused
    assert not verdict(kms, {kms.primaries[0]: {"FB_ID": plain(kms, 20)}})
    assert not verdict(kms, {plane: {"FB_ID": 0, "CRTC_ID": 0} for plane in planes})


def test_a_crtc_keeps_its_bandwidth_while_dpms_has_it_off(kms, fb):
    kms.vm.set("fault", "bandwidth 3")
    kms.commit({kms.crtcs[0]: {"ACTIVE": 0}})
    second = {kms.crtcs[1]: {"MODE_ID": kms.blob(mode_bytes(128, 64, 60))},
              kms.connectors[1]: {"CRTC_ID": kms.crtcs[1]},
              kms.primaries[1]: place(kms, fb, (128, 64), crtc=1)}
    for active in (1, 0):
        second[kms.crtcs[1]]["ACTIVE"] = active
        assert "4 MB/s exceeds 3" in verdict(kms, second)
    assert "4 MB/s exceeds 3" in verdict(kms, {kms.overlays[1]: place(kms, fb, (128, 64))})
    assert not verdict(kms, {kms.crtcs[0]: {"ACTIVE": 1}})


def test_dpms_works_whatever_the_budget_has_become(kms, fb):
    kms.commit({kms.overlays[1]: place(kms, fb, (8, 8), (9, 9))})
    for fault in ("bandwidth 0", "scalers 0"):
        kms.vm.set("fault", fault)
    for active in (0, 1):
        assert not verdict(kms, {kms.crtcs[0]: {"ACTIVE": active},
                                 kms.primaries[0]: {"FB_ID": plain(kms, 20)}})


def test_a_delayed_flip_completes_that_much_later(kms, fb):
    kms.vm.set("fault", "delay 30")
    before = kms.vm.status()["crtcs"][0]["frame"]
    kms.commit({kms.primaries[0]: {"FB_ID": plain(kms, 77)}})
    assert kms.vm.status()["crtcs"][0]["frame"] - before >= 31
    assert (kms.vm.screen() == 77).all()
