# SPDX-License-Identifier: GPL-2.0-only
"""What version 2 of profiles adds, as a client meets it."""

import errno
import struct

import numpy as np
import pytest

from client import ASYNC, add_fb, card, put, solid, try_commit
from ctl import ctl
from reference import Image, Layer, Scene, assert_same, render, tiles
from vm import ALLOW_MODESET, EACH_KERNEL, Kms, Vm
from waiting import eventually

TARGET_RELATIVE = 0x8
CCS = 1 << 56 | 4
on_all_kernels = pytest.mark.parametrize("kernel", EACH_KERNEL)


@on_all_kernels
def test_modifiers_are_taken_and_refused_as_listed(tmp_path, rng, kernel):
    with card(tmp_path, "profile=tiled-desktop", kernel) as (vm, kms):
        primary, overlay = kms.primaries[0], kms.overlays[0]
        kms.light(320, 100)
        kms.commit({kms.connectors[0]: {"max bpc": 8}})
        for name, format_ in (("INTEL_X_TILED", "XRGB8888"), ("INTEL_Y_TILED", "NV12"),
                              ("INTEL_4_TILED", "ARGB8888")):
            image = Image.random(rng, format_, 320, 100)
            kms.commit(put(kms, primary, tiles.tiled(image, name)))
            assert_same(vm.screen(), render(Scene(320, 100, [Layer(image, (0, 0, 320, 100))])))
        x_tiled = tiles.tiled(solid(0, 320, 100), "INTEL_X_TILED")
        assert try_commit(kms, put(kms, overlay, x_tiled)) == -errno.EINVAL

        y_tiled = tiles.MODIFIERS["INTEL_Y_TILED"]
        assert add_fb(kms, y_tiled, "XRGB8888", 512 * 128, 512, 0) > 0
        for arguments, reason in (
            ((y_tiled, "XRGB8888", 512 * 104, 512, 0), "whole tiles need 65536 bytes"),
            ((y_tiled, "XRGB8888", 1 << 20, 576, 0), "pitch 576 is not a multiple"),
            ((1 << 56 | 3, "XRGB8888", 1 << 20, 512, 0), ""),
            ((CCS, "XRGB2101010", 1 << 20, 512, 0, 128, 65536), ""),
            ((CCS, "XRGB8888", 1 << 20, 512, 0), ""),
        ):
            assert add_fb(kms, *arguments) == -errno.EINVAL
            assert reason in vm.status()["refusals"][-1]

        # The auxiliary plane has far fewer rows than the picture.
        compressed = add_fb(kms, CCS, "XRGB8888", 65536 + 4096, 512, 0, 128, 65536)
        kms.commit(kms.place(primary, compressed, 128, 100))
        assert_same(vm.screen()[:, :128], tiles.hatch(128, 100))
        assert "INTEL_Y_TILED_CCS, shown as a hatch" in ctl(vm, "status")


@on_all_kernels
def test_async_flips_follow_their_own_list_and_hinted_cursors_work(tmp_path, kernel):
    with card(tmp_path, "profile=tiled-desktop", kernel) as (vm, kms):
        image, primary = solid(0x123456, 320, 100), kms.primaries[0]
        kms.light(320, 100, planes=put(kms, primary, image))
        for name, result in (("INTEL_X_TILED", 0), ("INTEL_Y_TILED", -errno.EINVAL)):
            fb = kms.framebuffer(tiles.tiled(image, name))[1]
            assert try_commit(kms, {primary: {"FB_ID": fb}}, ASYNC) == result
            assert try_commit(kms, {primary: {"FB_ID": fb}}) == 0
        assert "IN_FORMATS_ASYNC lacks" in vm.status()["refusals"][-1]
        listing = vm.run("modetest -M mgfx -p")
        assert listing.count("IN_FORMATS_ASYNC:") == 1 and "400040008000800000010001" in listing
        for side in (64, 128, 256):
            assert try_commit(kms, put(kms, kms.cursors[0], solid(0, side, side, "ARGB8888"))) == 0


@on_all_kernels
def test_an_inert_property_is_checked_stored_shown_and_warned_of_once(tmp_path, kernel):
    with card(tmp_path, "profile=tiled-desktop", kernel) as (vm, kms):
        primary, overlay, connector = kms.primaries[0], kms.overlays[0], kms.connectors[0]
        kms.light(320, 100, planes=put(kms, primary, solid(0x123456, 320, 100)))
        assert try_commit(kms, {primary: {"VENDOR_SHARPNESS": 9}}) == -errno.EINVAL
        assert try_commit(kms, {primary: {"VENDOR_SHARPNESS": 8}}) == 0
        kms.commit({primary: {"VENDOR_SHARPNESS": 0}})
        assert "inert" not in vm.run("dmesg")

        table = kms.blob(bytes(40))
        kms.commit({primary: {"VENDOR_SHARPNESS": 5, "VENDOR_LUT": table},
                    connector: {"audio": "on"}})
        kms.commit({overlay: {"VENDOR_SHARPNESS": -3}})
        assert [kms.attempt("value", *place) for place in (
            (primary, "VENDOR_SHARPNESS"), (overlay, "VENDOR_SHARPNESS"), (primary, "VENDOR_LUT"),
            (connector, "audio"))] == [5, -3, table, 2]
        assert vm.run("dmesg").count('"VENDOR_SHARPNESS" is inert') == 1
        status = ctl(vm, "status")
        for line in ("plane 0: VENDOR_SHARPNESS = 5", "plane 1: VENDOR_SHARPNESS = -3",
                     "plane 0: VENDOR_LUT = 40 bytes", "connector 0: audio = on",
                     "honoured properties: zpos, rotation"):
            assert line in status
        assert (vm.screen() == (0x12, 0x34, 0x56)).all()

        kms.commit({connector: {"Colorspace": "BT2020_YCC"}})
        signal = vm.status()["connectors"][0]["signal"]
        assert (signal["depth"], signal["colorspace"]) == (10, "BT2020_YCC")


@pytest.mark.broad
def test_a_vendors_zpos_and_alpha_act_and_the_legacy_gamma_too(tmp_path):
    with card(tmp_path, "profile=handheld") as (vm, kms):
        primary, overlay = kms.primaries[0], kms.overlays[0]
        kms.light(720, 1280, planes=put(kms, primary, solid(0x0000C8, 8, 8))
                  | put(kms, overlay, solid(0xC80000, 8, 8)))
        for values, color in (({}, (200, 0, 0)), ({"alpha": 64}, (50, 0, 150)),
                              ({"alpha": 0}, (0, 0, 200)), ({"alpha": 256}, (200, 0, 0))):
            kms.commit({overlay: values})
            assert np.abs(vm.screen()[0, 0].astype(int) - color).max() <= bool(values.get("alpha"))
        kms.commit({primary: {"ZPOS": 1}, overlay: {"ZPOS": 0}})
        assert tuple(vm.screen()[0, 0]) == (0, 0, 200)
        inverse = np.tile(np.linspace(65535, 0, 1024).round(), 3).astype("<u2")
        kms.call("gamma", kms.crtcs[0], vm.file(inverse.tobytes()))
        assert tuple(vm.screen()[0, 0]) == (255, 255, 55)
        assert add_fb(kms, 1 << 56 | 1, "XRGB8888", 1 << 20, 512, 0) == -errno.EINVAL


@pytest.mark.broad
def test_the_console_stands_upright_on_a_turned_panel(tmp_path):
    with Vm(tmp_path, ["profile=handheld"]) as vm:
        vm.run(r"printf '\033c\033[?25l\033[41m   \033[0m' >/dev/tty1")
        upright = np.zeros((720, 1280, 3), np.uint8)
        upright[:16, :24] = (0xAA, 0, 0)
        # The panel's right side is up, so the top of the picture has to go there.
        vm.await_screen(np.rot90(upright, -1))


def framed(size, viewport, color):
    x, y, width, height = viewport
    picture = np.zeros((size[1], size[0], 3), np.uint8)
    picture[y:y + height, x:x + width] = color
    return picture


@on_all_kernels
def test_scaling_modes_send_the_panels_own_mode(tmp_path, kernel):
    with card(tmp_path, "profile=handheld", kernel) as (vm, kms):
        # It hangs over the edges, and must not reach the borders.
        planes = put(kms, kms.primaries[0], solid(0x102030, 50, 50), (-20, -20, 400, 400))
        kms.light(360, 240, hertz=30, planes=planes)
        for name, size, viewport in (
            ("Full", (720, 1280), (0, 0, 720, 1280)), ("Center", (720, 1280), (180, 520, 360, 240)),
            ("Full aspect", (720, 1280), (0, 400, 720, 480)),
            ("None", (360, 240), (0, 0, 360, 240)),
        ):
            values = {kms.connectors[0]: {"scaling mode": name}}
            assert try_commit(kms, values) == -errno.EINVAL
            kms.commit(values)
            assert_same(vm.screen(), framed(size, viewport, (0x10, 0x20, 0x30)))
            hertz = 1e9 / vm.status()["crtcs"][0]["period-ns"]
            assert hertz == pytest.approx(30 if name == "None" else 60, abs=0.01)


@pytest.mark.broad
def test_margins_and_underscan_shrink_the_picture_and_its_cursor(tmp_path):
    with card(tmp_path, "profile=tv-board") as (vm, kms):
        kms.light(400, 200, planes=put(kms, kms.primaries[0], solid(0x102030, 400, 200))
                  | put(kms, kms.cursors[0], solid(0xFFFFFFFF, 64, 64, "ARGB8888"), (0, 0, 64, 64)))
        for values, (x, y, width, height) in (
            ({"left margin": 60, "right margin": 40, "bottom margin": 50}, (60, 0, 300, 150)),
            ({"underscan hborder": 50, "underscan vborder": 25}, (60, 0, 300, 150)),
            ({"underscan": "on"}, (110, 25, 200, 100)),
        ):
            assert kms.attempt("commit", 0, *kms.request({kms.connectors[0]: values})) == 0
            expected = framed((400, 200), (x, y, width, height), (0x10, 0x20, 0x30))
            expected[y:y + 64 * height // 200, x:x + 64 * width // 400] = 255
            assert_same(vm.screen(), expected)
        assert try_commit(kms, {kms.connectors[0]: {"top margin": 100}}) == -errno.EINVAL
        assert "borders leave nothing" in vm.status()["refusals"][-1]


@pytest.mark.broad
def test_the_vblank_rate_follows_interlace_and_double_scan(tmp_path):
    keys = ("clock hdisplay hsync_start hsync_end htotal hskew vdisplay vsync_start vsync_end "
            "vtotal vscan vrefresh flags type")
    with card(tmp_path, "profile=tv-board") as (vm, kms):
        modes = kms.objects[kms.connectors[0]]["modes"]
        assert [mode["name"] for mode in modes] == ["1280x720", "1920x1080i", "1280x720", "320x240"]
        for mode, hertz in zip(modes, (60, 50, 59.94, 60.058), strict=True):
            data = struct.pack("<I10H3I32x", *(mode[key] for key in keys.split()))
            kms.commit({kms.crtcs[0]: {"MODE_ID": kms.blob(data), "ACTIVE": 1},
                        kms.connectors[0]: {"CRTC_ID": kms.crtcs[0]}})
            assert vm.screen().shape[:2] == (mode["vdisplay"], mode["hdisplay"])
            assert 1e9 / vm.status()["crtcs"][0]["period-ns"] == pytest.approx(hertz, abs=0.002)
            assert kms.call("period", kms.crtcs[0]) == pytest.approx(1e6 / hertz, rel=0.01)


@pytest.mark.broad
def test_video_tilings_unknown_formats_and_flip_targets(tmp_path, rng):
    with card(tmp_path, "profile=tv-board") as (vm, kms):
        kms.light(256, 128, planes=put(kms, kms.primaries[0], solid(0, 256, 128)))
        image = Image.random(rng, "NV12", 256, 128)
        expected = render(Scene(256, 128, [Layer(image, (0, 0, 256, 128))]))
        for name, rows, kind in (("BROADCOM_SAND128", 0, "dumb"), ("BROADCOM_SAND128", 200, "dumb"),
                                 ("ALLWINNER_TILED", 0, "udmabuf"),
                                 ("SAMSUNG_64_32_TILE", 0, "dumb")):
            fb = kms.framebuffer(tiles.tiled(image, name, rows), kind)[1]
            kms.commit(kms.place(kms.overlays[0], fb, 256, 128))
            assert_same(vm.screen(), expected)
        q410 = add_fb(kms, 0, 0x30313451, 1 << 20, 256, 0, 256, 0, 256, 0)
        kms.commit(kms.place(kms.overlays[0], q410, 128, 100))
        assert_same(vm.screen()[:100, :128], tiles.hatch(128, 100))

        red = solid(0xFF0000, 256, 128)
        kms.call("flip", kms.crtcs[0], kms.framebuffer(red)[1], TARGET_RELATIVE, 1)
        kms.call("commit", ALLOW_MODESET, *kms.request({kms.crtcs[0]: {"ACTIVE": 1}}))
        assert tuple(vm.screen()[-1, -1]) == (255, 0, 0)


@pytest.mark.broad
def test_mst_encoders_that_claim_every_crtc_serve_one_each(tmp_path):
    with Vm(tmp_path, ["profile=two-heads"]) as vm:
        for connector in (2, 3):
            vm.set(f"connector{connector}.present", True)
        eventually(lambda: vm.sysfs("DP-3", "status") == "connected", "both monitors")
        kms = Kms(vm)
        for crtc in range(2):
            kms.light(64, 64, crtc, connectors=[2 + crtc])
        assert [c["crtc"] for c in vm.status()["connectors"]] == [None, None, 0, 1]
