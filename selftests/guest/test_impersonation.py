# SPDX-License-Identifier: GPL-2.0-only
import json

import numpy as np
import pytest

from ctl import DUMPS, SHIPPED, import_dump
from mgfx_vm.machine import TOP
from reference import assert_same
from vm import PROGRAMS, Vm

# Colour, source size and destination: three that are enlarged, one shrunk, one as it is
LAYERS = [
    (0x102030, 32, 32, 10, 10, 128, 128), (0x405060, 32, 32, 200, 10, 128, 128),
    (0x708090, 32, 32, 400, 10, 128, 128), (0xA0B0C0, 512, 512, 600, 10, 128, 128),
    (0xD0E0F0, 200, 100, 60, 100, 200, 100),
]
# The layers that can get a plane, and the rule that must have turned one away
OUTCOMES = {
    "single-plane": (0, "needs scaler 1, but CRTC 0 has 0"),
    "video-underlay": (1, "scale 4.0 exceeds 1.0"),
    "laptop": (3, "needs scaler 3, but CRTC 0 has 2|downscale 4.0 exceeds 2.0"),
    "tight-bandwidth": (4, "MB/s exceeds 260"),
    "set-top-box": (2, "needs scaler 2, but CRTC 0 has 1"),
}
UNSEEN = {"description", "primary-covers", "scalers", "bandwidth", "pitch-alignment", "sizes",
          "max-upscale", "max-downscale", "min-size", "max-size", "alignment", "hdr",
          "color-pipelines"}


def is_in(wanted, found):
    """Whether all that a dump can show of a profile is in the one made of that dump"""
    if isinstance(wanted, dict):
        return all(key in UNSEEN or is_in(value, found.get(key)) for key, value in wanted.items())
    if isinstance(wanted, list) and isinstance(wanted[0], dict):
        return all(is_in(*pair) for pair in zip(wanted, found, strict=True))
    if isinstance(wanted, list) and "@" in str(wanted[0]):
        return [mode.removesuffix(".00") for mode in found] == wanted
    return wanted == found


def seen_from(vm):
    profile, messages = import_dump(vm.run("drm_info -j 2>/dev/null"))
    assert (profile, messages) == import_dump(vm.run("drm_info"))
    assert all("big-endian" in line for line in messages.splitlines())
    # modetest prints no capabilities.
    listed = import_dump(vm.run("modetest -a -M mgfx"))[0]
    assert all(listed[key] == profile[key] for key in ("crtcs", "connectors", "planes"))
    return profile


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_profile_is_what_the_guest_sees_and_libliftoff_copes(tmp_path, name):
    profile = json.loads((TOP / f"profiles/{name}.json").read_text())
    width, height = map(int, profile["connectors"][0]["modes"][0].split("@")[0].split("x"))
    layers = [(0x335577, width, height, 0, 0, width, height), *LAYERS]
    expected = np.zeros((height, width, 3), np.uint8)
    for color, _, _, x, y, w, h in layers:
        expected[y:y + h, x:x + w] = list(color.to_bytes(3, "big"))
    planes, rule = OUTCOMES[name]
    with Vm(tmp_path, [f"profile={name}"]) as vm:
        assert is_in(profile, seen_from(vm))
        vm.check_console(width, height)
        words = " ".join(str(field) for layer in layers for field in layer)
        with vm.background(f"{PROGRAMS}/liftoff {width} {height} {words}"):
            assert vm.await_output(r"(\w+) shown|must")[1].count("P") == planes
            assert_same(vm.screen(), expected)
            assert len(vm.status()["crtcs"][0]["layers"]) == 1 + planes
        assert vm.run(f"grep -E '{rule}' /sys/kernel/debug/dri/0/refusals")
        vm.assert_no_warning()


def test_the_round_trip(tmp_path):
    """Of the default device, and of each real dump"""
    profiles = [import_dump(path.read_bytes())[0] for path in DUMPS]
    with Vm(tmp_path, ["heads=2,connector1.type=HDMI-A"]) as vm:
        profiles.append(import_dump(vm.run("drm_info"))[0])
    for profile in profiles:
        (tmp_path / "profile.json").write_text(json.dumps(profile))
        with Vm(tmp_path, [f"profile={tmp_path}/profile.json"]) as vm:
            assert seen_from(vm) == profile
            vm.assert_no_warning()
