# SPDX-License-Identifier: GPL-2.0-only
"""Stock programs that the guest has anyway. CI runs these."""

import numpy as np

from clients import CARD, is_near, running
from vm import CURSOR, OVERLAY

GUEST = {"devices": [f"{CARD},heads=2,connector1.connected=off"]}
BLUE = (0x33, 0x66, 0x99)
WESTON = b"""[shell]
background-color=0xff336699
panel-position=none
startup-animation=none
"""


def weston(vm, renderer):
    return running(vm, f"weston-{renderer}",
                   f"weston --renderer={renderer} --idle-time=0 -S wl -c {vm.file(WESTON)}")


def test_weston_with_pixman(vm):
    with weston(vm, "pixman") as client:
        client.expect(lambda: is_near(vm.screen()[:200], BLUE), "its background")
        client.point(500, 400)
        client.expect(lambda: not is_near(vm.screen()[400:420, 500:520], BLUE), "the pointer")
        # With a seatd whose protocol does not suit its libseat, it would not come back.
        vm.run("chvt 2")
        vm.await_output("deactivating session")
        vm.check_console(640, 480, tty=2)
        vm.run("chvt 1")
        client.expect(lambda: is_near(vm.screen()[:200], BLUE), "its background again")


def test_weston_with_gl_uses_an_overlay_and_the_cursor_plane(vm):
    with weston(vm, "gl") as client:
        client.expect(lambda: is_near(vm.screen()[:200], BLUE), "its background")
        client.expect_hardware_cursor(client.planes(CURSOR))
        client.point(639, 479)

        overlays = client.planes(OVERLAY)
        vm.run("WAYLAND_DISPLAY=wl mgfx-pattern --dmabuf --scaled --paused >>/tmp/output 2>&1 &")
        (layer,) = client.expect(lambda: [layer for layer in client.layers()
                                          if layer["plane"] in overlays], "an overlay")
        x, y, width, height = map(layer["destination"].get, ("x", "y", "width", "height"))
        assert (layer["source"]["width"], layer["source"]["height"]) == (384, 288)
        assert (width, height, layer["memory"]) == (480, 360, "ram")
        # The first three colours of the first tile
        assert vm.screen()[y + 102, x + 10:x + 60:20].tolist() == [
            [208, 48, 48], [48, 208, 48], [48, 48, 208]]


def test_sway_with_gamma_control(vm):
    config = vm.file(b"xwayland disable\noutput * bg #336699 solid_color\n")
    with running(vm, "sway", f"WLR_RENDERER=pixman sway -c {config}") as client:
        client.expect(lambda: is_near(vm.screen()[:50], BLUE), "its background")
        # Daylight white at all hours, so that only the exponent acts
        vm.run("WAYLAND_DISPLAY=$(basename $XDG_RUNTIME_DIR/wayland-?) "
               "wlsunset -g 2 -T 6500 -t 6499 -S 06:00 -s 18:00 >>/tmp/output 2>&1 &")
        brighter = 255 * (np.array(BLUE) / 255) ** 0.5
        client.expect(lambda: is_near(vm.screen()[:50], brighter, 2), "gamma")
        assert "GAMMA_LUT" in vm.drm_info()["crtcs"][0]["properties"]
        vm.run("pkill wlsunset")
        client.expect(lambda: is_near(vm.screen()[:50], BLUE), "its background again")


def test_xorg_with_xrandr(vm):
    def x(command):
        return vm.attempt(f"DISPLAY=:0 {command}")[0] == 0

    with running(vm, "xorg", "Xorg :0 vt2 -noreset") as client:
        client.expect(lambda: x("xsetroot -solid '#336699'"), "a display")
        client.expect(lambda: is_near(vm.screen()[:200], BLUE), "the root window")
        assert "modeset(0): Output Virtual-1 connected" in vm.run("cat /var/log/Xorg.0.log")
        vm.set("connector1.size", "800x600")
        vm.set("connector1.connected", True)
        client.expect(lambda: x("xrandr --output Virtual-2 --mode 800x600 --right-of Virtual-1"),
                      "the new monitor")
        client.expect(lambda: is_near(vm.screen(1)[:200], BLUE), "a second head")
        assert vm.screen(1).shape == (600, 800, 3)
        assert x("xrandr --output Virtual-2 --off --output Virtual-1 --brightness 0.5")
        client.expect(lambda: is_near(vm.screen()[:200], np.array(BLUE) / 2, 1), "half brightness")
        assert not vm.screen(1).any()
        # DRM keeps a gamma table after its client has gone.
        assert x("xrandr --output Virtual-1 --brightness 1")
        vm.set("connector1.connected", False)
        vm.run("pkill Xorg; while pgrep Xorg; do sleep 0.1; done")


def test_kmscube(vm):
    def cube():
        screen = vm.screen().astype(int)
        # On half grey
        return is_near(screen[:20], 128, 1) and np.ptp(screen[200:280, 280:360], axis=2).max() > 60

    with running(vm, "kmscube", "kmscube") as client:
        client.expect(cube, "a cube")
        first = vm.screen()
        client.expect(lambda: cube() and (vm.screen() != first).any(), "it turning")
