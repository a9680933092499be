# SPDX-License-Identifier: GPL-2.0-only
"""Each planted mistake raises its finding and no other, and the correct ways raise none."""

import itertools
import subprocess

import pytest

import mgfx
from mgfx.events import Shown
from mgfx.machine.paths import TOP
from runner import mgfx_test, write_scenarios

PROGRAMS = TOP / "build/selftests/validator"
QUICK = {
    "flip": [], "damage": [], "front": [], "dirty": [], "hdr": [],
    "reuse-early": ["buffer-written-while-shown"],
    "finish-late": ["buffer-written-while-shown"],
    "short-damage": ["change-outside-damage"],
    "specks-damage": ["specks-outside-damage"],
    "hdr-impossible": ["hdr-metadata-impossible"],
    "modeset": ["needless-modeset"],
    "blink": ["needless-blink"],
    "leak-blobs": ["blob-leak"],
}
SLOW = {
    "short-dirty": ["change-outside-damage"],
    "black": ["black-picture"],
    "leak-buffers": ["buffer-leak"],
    "leak-fds": ["descriptor-leak"],
    "leak-memory": ["memory-leak"],
    "spin": ["busy-while-idle"],
}
RUNS = itertools.count()


def booted(device):
    with mgfx.boot(device=device, share=PROGRAMS, validate=True, timeout=7200) as guest:
        yield guest
        assert not guest.kernel_trouble


@pytest.fixture(scope="module")
def guest():
    yield from booted("heads=2,connector0.hdr=on,connector1.connected=off")


@pytest.fixture(scope="module")
def plain_guest():
    yield from booted("xres=640,yres=480")


@pytest.fixture(scope="module")
def upside_down_guest():
    yield from booted("xres=640,yres=480,connector0.orientation=upside-down")


@pytest.fixture(scope="module")
def mouse(upside_down_guest):
    return mgfx.Mouse(upside_down_guest)


def start(guest, way, program="animation"):
    """The validator reports a mistake once for each name of a program, so each run has its own."""
    name = f"run-{next(RUNS)}"
    process = guest.spawn([PROGRAMS / program, way, name])
    guest.wait_for(lambda: guest.monitors[0].state.driver.owner == name)
    return process


def found_in(guest, process):
    return [finding for finding in guest.findings if finding.process == process.args[2]]


def judge(guest, way, expected):
    mark = guest.events.mark()
    with start(guest, way) as process:
        if way in ("front", "dirty", "short-dirty", "spin"):
            guest.connection.poll(bool, 1)
        else:
            guest.wait_for(lambda: len(guest.events.since(mark, Shown)) > 20)
        guest.connection.poll(lambda: len(found_in(guest, process)) >= len(expected), 30)
        findings = found_in(guest, process)
        assert process.returncode is None
    assert sorted(finding.id for finding in findings) == expected
    return findings


@pytest.mark.series
@pytest.mark.parametrize("way", [*QUICK, *(pytest.param(way, marks=pytest.mark.broad)
                                           for way in SLOW)])
def test_a_way_to_animate(guest, way):
    for finding in judge(guest, way, (QUICK | SLOW)[way]):
        if way == "short-damage":
            # The square moves right by 4, and its damage lacks the 4 by 32 pixels that it has left.
            area = finding.area
            assert (area.y, area.width, area.height, finding.objects) == (100, 4, 32, ["plane 0"])
            assert finding.picture.pixel(area.x, 99) == (255, 0, 255) and finding.commit


@pytest.mark.series
@pytest.mark.broad
def test_monitors_that_come_and_go(guest):
    first, second = guest.monitors
    with start(guest, "blink-on-plug") as process:
        mark = guest.events.mark()
        guest.wait_for(lambda: len(guest.events.since(mark, Shown)) > 5)
        second.plug()
        guest.wait_for(lambda: found_in(guest, process))
        first.unplug()
        guest.wait_for(lambda: len(found_in(guest, process)) > 1)
        assert [finding.id for finding in found_in(guest, process)] == [
            "blink-on-hotplug", "crtc-without-monitor"]
    first.plug()
    second.unplug()


@pytest.mark.series
@pytest.mark.broad
def test_hdr_on_a_plain_monitor(plain_guest):
    judge(plain_guest, "hdr", ["hdr-not-supported"])


# It leaves the other master's state behind, so it is the last test of its guest.
@pytest.mark.series
@pytest.mark.broad
def test_inherited_state(plain_guest):
    mgfx.hand_over(plain_guest)
    judge(plain_guest, "keep-state", [f"inherited-state-{part}" for part in (
        "color", "plane", "plane-property", "range", "signal")])


@pytest.mark.long
def test_a_manual_update_panel_is_judged_alike():
    for guest in booted("manual-update=on"):
        for way in ("damage", "dirty", "short-damage", "short-dirty"):
            judge(guest, way, (QUICK | SLOW)[way])


@pytest.mark.series
@pytest.mark.long
@pytest.mark.parametrize("way, expected", [
    ("turned", set()), ("arrow-upright", {"cursor-orientation"}),
    ("place-upright", {"cursor-orientation"}), ("old-hotspot", {"cursor-position"}),
    ("upright", {"panel-orientation-ignored"})])
def test_a_cursor_on_an_upside_down_panel(upside_down_guest, mouse, way, expected):
    with start(upside_down_guest, way, "pointer") as process:
        mgfx.check_orientation(upside_down_guest, mouse)
        assert {finding.id for finding in found_in(upside_down_guest, process)} == expected


@pytest.mark.parametrize("options, way, seen", [
    ([], "short-damage", "error change-outside-damage"),
    pytest.param(["--allow", "change-*"], "short-damage", None, marks=pytest.mark.long),
    pytest.param([], "modeset", None, marks=pytest.mark.long),
    pytest.param(["--strict"], "modeset", "warning needless-modeset", marks=pytest.mark.broad),
    pytest.param([], "leak-fds", "error descriptor-leak", marks=pytest.mark.long),
    pytest.param(["--strict"], "spin", "warning busy-while-idle", marks=pytest.mark.long),
    pytest.param(["--strict"], "damage", None, marks=pytest.mark.long),
])
def test_what_fails_a_case(tmp_path, options, way, seen):
    result, cases = mgfx_test(tmp_path, "--profile", "default", "--scenario", "start", *options,
                              "--share", PROGRAMS, "--", PROGRAMS / "animation", way)
    assert result.returncode == bool(seen)
    assert seen in cases["start"] if seen else cases["start"] is None
    assert ("finding:" in result.stdout) == (not seen and way != "damage")


@pytest.mark.parametrize("option, status", [pytest.param("--validate", 0, marks=pytest.mark.long),
                                            pytest.param("--strict", 1, marks=pytest.mark.broad)])
def test_the_launcher_prints_findings(option, status):
    result = subprocess.run([TOP / "tools/mgfx-vm", option, "--share", PROGRAMS, "--", "sh", "-c",
                             f"timeout 2 {PROGRAMS}/animation reuse-early; true"],
                            capture_output=True, text=True, timeout=300)
    assert result.returncode == status and not result.stdout
    assert "mgfx-vm: error buffer-written-while-shown: reuse-early changed" in result.stderr


@pytest.mark.long
def test_a_mode_that_only_the_consoles_probe_lacks_is_still_listed(tmp_path):
    options = write_scenarios(tmp_path, larger="create\nvt away -> alive\nvt back\n")
    _, cases = mgfx_test(tmp_path, *options, "--", "weston", "--renderer=pixman")
    assert cases == {"larger": None}
