# SPDX-License-Identifier: GPL-2.0-only
"""The touch screen and the backlight, as Linux, Weston and mgfx-test see them."""

import re

import pytest

import mgfx
from runner import mgfx_test, write_scenarios

BACKLIGHT = "/sys/class/backlight/card0-DSI-1-backlight"
WESTON = ["weston", "--renderer=pixman"]


def test_linux_has_a_touch_screen_and_the_connectors_backlight():
    with mgfx.boot("touch-panel", touch=True, timeout=300) as vm:
        (monitor,) = vm.monitors
        facts = vm.run(f"cd {BACKLIGHT}; cat type max_brightness brightness; readlink device; "
                       "grep -h -o 'ID_INPUT_[A-Z]*' /run/udev/data/c13:*", check=True).stdout
        assert facts.split()[:4] == ["raw", "255", "255", "../../card0-DSI-1"]
        assert "ID_INPUT_TOUCHSCREEN" in facts

        vm.write_file("/dev/tty0", "\033[?25l\033[47m\033[2J")
        vm.wait_for(lambda: monitor.screenshot().pixel(240, 400) == (170, 170, 170))
        vm.write_file(f"{BACKLIGHT}/brightness", "55")
        # 55 of 255 is the light of a pixel whose value is a half.
        assert monitor.screenshot(dimmed=True).pixel(240, 400) == (85, 85, 85)
        assert monitor.screenshot().pixel(240, 400) == (170, 170, 170)
        vm.suspend()
        assert monitor.backlight == 55 and vm.read_file(f"{BACKLIGHT}/actual_brightness") == b"55\n"
        vm.write_file(f"{BACKLIGHT}/bl_power", "4")
        assert monitor.backlight == 0 and not monitor.state.is_lit

        vm.run("cd /sys/bus/pci/drivers/mgfx && echo 0000:* >unbind", check=True)
        assert not vm.list_directory("/sys/class/backlight") and monitor.backlight == 255
        assert not vm.kernel_trouble


@pytest.mark.long
def test_westons_client_gets_each_touch_where_it_was_aimed():
    with mgfx.boot("touch-panel", touch=True, guest_control=True, timeout=600) as vm:
        vm.spawn([*WESTON, "--shell=kiosk"])
        client = vm.spawn(["weston-simple-touch"], env=vm.displays() | {"WAYLAND_DEBUG": "client"})
        vm.wait_for(lambda: "ack_configure" in client.stderr)
        vm.wait_until_idle()

        def touches(gesture, fingers=1):
            """The places of the fingers as they went down, and as they were last"""
            start = len(client.stderr)
            gesture()
            vm.wait_for(lambda: len(re.findall(r"wl_touch#\d+\.up", client.stderr[start:]))
                        == fingers)
            events = re.findall(r"wl_touch#\d+\.(down|motion)\(.* (\d), ([\d.]+), ([\d.]+)\)",
                                client.stderr[start:])
            places = [(kind, finger, (int(float(x)), int(float(y))))
                      for kind, finger, x, y in events]
            return ([place for kind, _, place in places if kind == "down"],
                    list({finger: place for _, finger, place in places}.values()))

        # The client's window fills the screen, whose left edge is at the top.
        assert touches(lambda: vm.tap(200, 50, upright=True))[0] == [(200, 50)]
        assert touches(lambda: vm.tap(50, 599))[0] == [(200, 50)]
        vm.suspend()
        vm.wait_until_idle()
        assert touches(lambda: vm.drag(150, 400, 650, 300, upright=True)) == (
            [(150, 400)], [(650, 300)])
        assert touches(lambda: vm.run("mgfxctl --upright pinch 400 200 40 300", check=True), 2) == (
            [(380, 200), (420, 200)], [(250, 200), (550, 200)])


@pytest.mark.long
@pytest.mark.parametrize("profile", ["touch-panel", "spi-display"])
def test_weston_starts_on_a_shipped_panel(tmp_path, profile):
    result, cases = mgfx_test(tmp_path, "--profile", profile, "--scenario", "start", "--", *WESTON)
    assert (result.returncode, cases) == (0, {"start": None})


@pytest.mark.long
def test_the_runner_fails_a_dark_panel_unless_that_is_expected(tmp_path):
    options = write_scenarios(tmp_path, dark=f"""
        needs touch backlight
        tap 50% 50%; drag 10 10 90 90 100 upright; pinch 50% 50% 10% 20%
        spawn sleep 3; echo 0 >{BACKLIGHT}/brightness
        expect backlight first off
        run echo 9 >{BACKLIGHT}/brightness
        expect backlight first 5-10
        run echo 4 >{BACKLIGHT}/bl_power
    """)
    result, cases = mgfx_test(tmp_path, "--profile", "touch-panel", *options, "--timeout", "10",
                              "--", *WESTON)
    assert result.returncode == 1
    assert re.search(r"failed at run echo 4.*the backlight of DSI-1 is off", cases["dark"])
