# SPDX-License-Identifier: GPL-2.0-only
"""Imported boards that lack what most have: XRGB8888, LINEAR, or a monitor on CRTC 0."""

import json

import pytest

from clients import is_near, running
from ctl import import_dump
from dumps import PI, SNAPSHOT, blob, plane, tree_with_pipelines
from reference import fourcc
from runner import mgfx_test
from vm import EACH_KERNEL, Vm

TILED = 1 << 56 | 1


def board(names, modifier=0, **more):
    formats = list(map(fourcc, names))
    primary = plane(1, 1, formats, IN_FORMATS=blob([{"modifier": modifier, "formats": formats}]))
    return json.dumps(SNAPSHOT | {"planes": [primary | more]})


# Each dump, and the bits a pixel of its console
BOARDS = [
    (board(["ARGB8888", "RGB565"]), "16"),
    (board(["ARGB8888"]), None),
    (board(["XRGB8888"], TILED), None),
    (board(["XRGB8888"], TILED, fb={"format": fourcc("XRGB8888"), "modifier": 0}), "32"),
    (PI, "32"),
    (tree_with_pipelines(), "32"),
    (board(["RGB888"]), "24"),
]


@pytest.mark.parametrize("kernel", EACH_KERNEL)
def test_each_gets_the_console_that_it_can_show_and_logs_no_error(tmp_path, kernel):
    devices = []
    for i, (dump, _) in enumerate(BOARDS):
        (tmp_path / f"{i}.json").write_text(json.dumps(import_dump(dump)[0]))
        devices.append(f"profile={tmp_path}/{i}.json,vram-size=16M")
    with Vm(tmp_path, devices, kernel=kernel) as vm:
        for card, (_, bpp) in enumerate(BOARDS):
            found = vm.attempt(f"cat /sys/class/drm/card{card}/device/graphics/*/bits_per_pixel")
            assert (None if found[0] else found[1].strip()) == bpp, card
        assert vm.status()["crtcs"][0]["layers"][0]["format"] == "RGB565"

        # Only the first card has the text console. This makes the others show their fbdev.
        vm.run("for fb in /sys/class/graphics/fb[0-9]; do echo 0 >$fb/blank; "
               "echo 0,0 >$fb/pan; cat $fb/bits_per_pixel >/tmp/b; "
               "cp /tmp/b $fb/bits_per_pixel; done")
        listed = vm.drm_info(3)["planes"][0]["properties"]["IN_FORMATS"]["data"]
        assert [entry["modifier"] for entry in listed] == [TILED]
        assert vm.status("mgfx3")["crtcs"][0]["layers"][0]["format"] == "XRGB8888"
        assert vm.status("mgfx4")["connectors"][0]["crtc"] == 3


@pytest.mark.long
def test_weston_runs_on_the_crtc_that_kmsprint_shows(tmp_path):
    (tmp_path / "pi.json").write_text(json.dumps(import_dump(PI)[0]))
    with Vm(tmp_path, [f"profile={tmp_path}/pi.json"]) as vm:
        config = vm.file(b"[shell]\nbackground-color=0xff336699\npanel-position=none\n"
                         b"startup-animation=none\n")
        with running(vm, "weston-pi", f"weston --renderer=pixman -c {config}") as client:
            client.expect(lambda: is_near(vm.screen()[:200], (0x33, 0x66, 0x99)), "its background")
            assert [bool(crtc["layers"]) for crtc in vm.status()["crtcs"]] == [False] * 3 + [True]


@pytest.mark.long
def test_mgfx_test_runs_a_program_on_a_board_without_xrgb8888(tmp_path):
    (tmp_path / "board.txt").write_text(board(["ARGB8888", "RGB565"]))
    (tmp_path / "mine.scenario").write_text("vt away -> alive\nvt back\n")
    (tmp_path / "weston.ini").write_text("[core]\ngbm-format=rgb565\n")
    result, cases = mgfx_test(tmp_path, "--profile", "board.txt", "--scenario", "mine.scenario",
                              "--share", tmp_path, "--", "weston", "--renderer=pixman",
                              "-c", tmp_path / "weston.ini")
    assert (result.returncode, cases) == (0, {"mine": None}), result.stdout
