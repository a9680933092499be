# SPDX-License-Identifier: GPL-2.0-only
"""Stock programs that need a larger guest, and minutes without KVM."""

import numpy as np
import pytest

from clients import CARD, LARGE, is_near, running
from vm import CURSOR, OVERLAY
from waiting import eventually

GUEST = {"devices": [CARD], "memory": "3G", "session": "logind", "packages": LARGE}
ORANGE = (0xE0, 0x80, 0x20)


def test_sdl(vm):
    y, x = np.mgrid[:480, :640]
    board = np.where((x // 80 + y // 60) % 2, 255, 0)[..., None]
    program = "/usr/libexec/installed-tests/SDL2/testdrawchessboard"
    with running(vm, "sdl", f"SDL_VIDEODRIVER=kmsdrm {program}") as client:
        # The pointer covers a little.
        client.expect(lambda: (vm.screen() == board).mean() > 0.99, "a chessboard")


def test_kmssink_scales_nv12_on_an_overlay(vm):
    pipeline = ("videotestsrc pattern=solid-color foreground-color=0xffe08020 ! "
                "video/x-raw,format=NV12,width=320,height=240 ! kmssink driver-name=mgfx")
    with running(vm, "kmssink", f"gst-launch-1.0 {pipeline}") as client:
        client.expect(lambda: is_near(vm.screen(), ORANGE, 3), "the video")
        layer = client.layers()[-1]
        assert layer["plane"] in client.planes(OVERLAY) and layer["format"] == "NV12"
        assert (layer["source"]["width"], layer["destination"]["width"]) == (320, 640)


def test_mpv(vm):
    with running(vm, "mpv", "mpv --vo=drm av://lavfi:color=0xe08020:320x180:rate=2") as client:
        client.expect(lambda: is_near(vm.screen()[62:418], ORANGE, 4), "the video")
        assert not vm.screen()[:58].any() and not vm.screen()[422:].any()


@pytest.mark.parametrize("name, command", [
    ("mutter", "mutter --wayland --display-server --no-x11 -- weston-terminal"),
    ("kwin", "kwin_wayland --drm --no-lockscreen weston-terminal"),
])
def test_a_desktop_with_a_hardware_cursor(vm, name, command):
    with running(vm, name, command) as client:
        try:
            # The terminal's text and frame
            client.expect(lambda: len(np.unique(vm.screen().reshape(-1, 3), axis=0)) > 50,
                          "a window")
            # Mutter's background alone has as many colours.
            client.expect(lambda: (vm.screen() > 160).all(-1).sum() > 3000, "its title bar")
            client.expect_hardware_cursor(client.planes(CURSOR))
        finally:
            vm.attempt(f"pkill -KILL -x {command.split()[0]}")


@pytest.fixture
def hdr(vm):
    """Gives a function that says whether the monitor receives HDR10."""
    vm.set("connector0.hdr", True)
    eventually(lambda: "ST2084" in vm.attempt(
        "edid-decode /sys/class/drm/card0-Virtual-1/edid")[1], "the HDR monitor")

    def is_on():
        signal = vm.status()["connectors"][0].get("signal", {})
        return (signal.get("transfer"), signal.get("colorspace")) == ("PQ", "BT2020_RGB")

    assert not is_on()
    yield is_on
    # The properties outlast a client that is killed.
    connector = vm.drm_info()["connectors"][0]["id"]
    vm.run(f"modetest -M mgfx -w {connector}:Colorspace:0 -w {connector}:HDR_OUTPUT_METADATA:0")
    vm.set("connector0.hdr", False)


def test_mpv_switches_to_pq(vm, hdr):
    """It turns sRGB into PQ, which the device's tone mapping has to turn back."""
    with running(vm, "mpv-hdr", "mpv --vo=gpu-next --gpu-context=drm --gpu-sw=yes "
                 "--drm-format=xrgb2101010 --target-colorspace-hint=yes --target-trc=pq "
                 "--target-prim=bt.2020 --vf=format=primaries=bt.709:gamma=srgb "
                 "av://lavfi:smptebars=640x480:rate=1") as client:
        client.expect(hdr, "PQ")
        # mpv leaves the signal at 8 bits, whose rounding shows most in a dark channel.
        bars = [(191, 191, 191), (191, 191, 0), (0, 191, 191), (0, 191, 0), (191, 0, 191)]
        client.expect(lambda: is_near(vm.screen()[100, 45:420:91], bars,
                                      np.where(bars, 3, 30)), "colour bars")


def test_mutter_switches_to_pq(vm, hdr):
    session = ("sh -c \"gdctl set --logical-monitor --primary --monitor Virtual-1 "
               "--color-mode bt2100; exec weston-terminal\"")
    with running(vm, "mutter-hdr",
                 f"mutter --wayland --display-server --no-x11 -- {session}") as client:
        try:
            client.expect(hdr, "PQ")
            client.expect(lambda: (vm.screen() > 160).all(-1).sum() > 3000, "a title bar")
            assert client.layers()[0]["format"] == "XRGB2101010"
        finally:
            vm.attempt("pkill -KILL -x mutter")
