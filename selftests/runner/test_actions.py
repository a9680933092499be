# SPDX-License-Identifier: GPL-2.0-only
"""The actions by which a scenario uses a compositor, and says what it expects."""

import pytest

from runner import REFERENCE, mgfx_test, write_scenarios

pytestmark = pytest.mark.broad
SMALL = ["--profile", "default", "--device", "heads=2,xres=640,yres=480"]
WESTON = """[shell]
background-color=0xff336699
panel-position=none
startup-animation=none
"""


def test_a_user_at_weston(tmp_path):
    (tmp_path / "weston.ini").write_text(WESTON)
    options = write_scenarios(tmp_path, user="""
        before unplug second
        snapshot empty
        plug second; expect signal second size=640x480 hertz=60 transfer=sdr
        unplug second; expect signal second none
        compare first empty
        run mgfxctl status | grep -q Virtual && (sleep 1; while echo noise; do sleep 1; done) &
        spawn weston-terminal --fullscreen --shell=/bin/sh
        pointer 320 240
        click
        type "echo 'a;  b' >typed; exit"; key ret
        run grep -qx 'a;  b' typed
        compare first empty
        spawn weston-simple-shm
        expect fps first 2
        expect plane first type=primary format=XRGB8888 size=640x480 CRTC_X=0
        expect no-plane first type=overlay; expect planes first 1
        expect property first link-status=Good "max bpc=16" EDID=set GAMMA_LUT=none
    """)
    result, cases = mgfx_test(tmp_path, *SMALL, *options, "--share", tmp_path, "--timeout", "40",
                              "--", "weston", "--renderer=pixman", "-c", tmp_path / "weston.ini")
    assert (result.returncode, cases) == (0, {"user": None})


def test_a_failed_expectation_says_what_there_was(tmp_path):
    wanted = {
        "expect plane first type=overlay zpos=3": "it has primary XRGB8888 640x480 at 0,0 zpos=0",
        "expect no-plane first fromat=NV12": "no plane has 'fromat'",
        "expect property first DPMS=Off": "it has DPMS=On",
        "expect signal first transfer=PQ": "it gets size=640x480 hertz=60 vrr=off depth=8",
        "expect fps first 1": "it got at most 0.0",
        "snapshot a; resize first 320x200; compare first a": "it has 320x200 pixels, not 640x480",
        "spawn no-such-client": "'no-such-client' runs or succeeds, but it exited with status 127",
    }
    options = write_scenarios(tmp_path, **{f"s{i}": text for i, text in enumerate(wanted)})
    result, cases = mgfx_test(tmp_path, *SMALL, *options, "--timeout", "6", *REFERENCE)
    assert result.returncode == 2
    for message, seen in zip(cases.values(), wanted.values(), strict=True):
        assert seen in message
