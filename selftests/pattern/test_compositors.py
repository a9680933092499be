# SPDX-License-Identifier: GPL-2.0-only
"""The pattern on real compositors, with mistakes planted in its client."""

import contextlib
import json
import signal

import numpy as np
import pytest
from pattern_pictures import pattern as expected_pattern

import mgfx
from mgfx.events import Request
from mgfx.machine.paths import PROFILES
from runner import mgfx_test, write_scenarios

WESTON = """[core]
idle-time=0
[shell]
background-color=0xff336699
panel-position=none
startup-animation=none
close-animation=none
"""
SWAY = ["env", "WLR_RENDERER=pixman", "sway", "-c", "/dev/null"]
# Software OpenGL compiles its shaders on an emulated CPU.
PATIENCE = 120


@contextlib.contextmanager
def desktop(command, config="", **options):
    with mgfx.boot(**{"profile": "two-heads", **options}) as vm:
        vm.write_file("/tmp/config", config)
        vm.spawn(command)
        vm.displays(PATIENCE)
        vm.wait_for(lambda: vm.monitors[0].state.shows_program, PATIENCE)
        yield vm
        assert not vm.kernel_trouble


def weston(renderer, config="", **options):
    return desktop(["weston", f"--renderer={renderer}", "-c", "/tmp/config"], WESTON + config,
                   **options)


@pytest.fixture(scope="module")
def gl():
    with weston("gl", device="connector1.connected=off") as vm:
        yield vm


def open_pattern(vm, mistake="none", timeout=PATIENCE, **options):
    return mgfx.Pattern(vm, arguments=[f"--mistake={mistake}"], timeout=timeout, **options)


def ids(findings):
    return [finding.id for finding in findings]


def test_nv12_reaches_an_overlay_and_looks_as_it_does_when_composed(gl):
    monitor, mark = gl.monitors[0], gl.events.mark()
    with open_pattern(gl, nv12=True, dmabuf=True) as pattern:
        assert pattern.check() == []
        (plane,) = pattern.planes
        assert (plane.type, plane.format, plane.memory) == ("overlay", "NV12", "ram")
        assert plane in monitor.planes and plane.destination == pattern.sightings[monitor].place

        frame, screen = pattern.pause(), monitor.screenshot()
        pixels = np.frombuffer(screen.rgb, np.uint8).reshape(screen.height, screen.width, 3)
        shown = pixels[plane.destination.y:, plane.destination.x:][30:288:4, 2:384:4]
        # All but the digits, and the cursor
        wrong = np.abs(shown - expected_pattern(frame)[30::4, 2::4]).max(-1) > 2
        assert wrong.sum() <= 40

        (use,) = pattern.compare_planes()
        assert ([p.type for p in use.planes], use.kept) == (["overlay", "cursor"], [])
        assert any("no overlays" in request.reason for request in gl.events.since(mark, Request))
        assert pattern.findings == [] and gl.card.status.faults.refuse == "none"
        assert [p.type for p in pattern.planes] == ["overlay"]


@pytest.mark.series
@pytest.mark.broad
@pytest.mark.parametrize("mistake, nv12, wanted", [
    ("swap", False, "pattern-swapped-channels"), ("swap", True, "pattern-swapped-channels"),
    ("range", True, "pattern-wrong-range"), ("matrix", True, "pattern-other-matrix"),
    ("shear", False, "pattern-sheared"), ("flip", False, "pattern-flipped"),
    ("tear", False, "pattern-torn"), ("order", False, "pattern-out-of-order"),
    ("old", False, "pattern-old-frame"), ("declare", True, "pattern-wrong-matrix"),
    ("grey", False, "pattern-wrong-colors"),
])
def test_a_planted_mistake_is_named(gl, mistake, nv12, wanted):
    # These two end only at the deadline, with an old frame on screen.
    timeout = 6 if mistake in ("order", "old") else PATIENCE
    with open_pattern(gl, mistake, timeout, nv12=nv12, dmabuf=True) as pattern:
        found = pattern.check()
    assert ids(found) == [wanted] + ["pattern-old-frame"] * (mistake == "order")
    assert found[0].objects == ["DP-1"] and mgfx.find_pattern(found[0].picture)


@pytest.mark.series
@pytest.mark.long
def test_a_pattern_that_cannot_be_seen(gl):
    with open_pattern(gl, "blank", 6, dmabuf=True) as pattern:
        assert ids(pattern.check()) == ["pattern-missing"]


@pytest.mark.series
@pytest.mark.long
def test_a_full_screen_that_is_too_narrow(gl):
    with open_pattern(gl, "narrow", dmabuf=True) as pattern:
        pattern.enter_fullscreen(gl.monitors[0])
        pattern.check()
        assert ids(pattern.findings) == ["pattern-misplaced"]


@pytest.mark.series
@pytest.mark.broad
def test_a_cursor_that_is_elsewhere_when_composed(gl):
    with open_pattern(gl, "cursor") as pattern:
        assert pattern.planes == []
        pattern.compare_planes()
        assert ids(pattern.findings) == ["planes-differ-from-composition"]
        assert pattern.findings[0].picture.size == (2 * 720, 512)


@pytest.mark.parametrize("words", ["--turn=45", "--nv21", "window"])
def test_the_client_refuses_bad_options(gl, words):
    result = gl.run(["mgfx-pattern", words])
    assert result.returncode == 2 and "try --help" in result.stderr


@pytest.mark.long
def test_a_compositor_that_hides_the_pattern_or_hangs_or_dies():
    with weston("pixman", device="connector1.connected=off") as vm:
        (compositor,) = vm.processes
        with open_pattern(vm, timeout=8) as pattern:
            assert pattern.check() == []
            vm.switch_vt(2)
            assert ids(pattern.check()) == ["pattern-missing"]
            compositor.send_signal(signal.SIGSTOP)
            with pytest.raises(mgfx.ClientFailed, match="waited in vain"):
                pattern.play()
            compositor.send_signal(signal.SIGKILL)
            with pytest.raises(mgfx.ClientFailed, match="connection to the compositor has ended"):
                pattern.check()


@pytest.mark.long
def test_direct_scanout_is_compared_with_composition(gl):
    with open_pattern(gl, dmabuf=True) as pattern:
        pattern.enter_fullscreen(gl.monitors[0])
        (use,) = pattern.compare_planes()
        assert ([p.type for p in use.planes], use.kept) == (["primary", "cursor"], [])
        with pytest.raises(mgfx.Refused, match="full screen"):
            pattern.move_over("left")
        assert pattern.check() == pattern.findings == []


@pytest.mark.long
@pytest.mark.parametrize("options", [{"turn": 90}, {"turn": 180, "nv12": True},
                                     {"turn": 270, "scaled": True, "dmabuf": True}])
def test_a_turned_buffer_shows_upright(gl, options):
    with open_pattern(gl, **options) as pattern:
        assert pattern.check() == []


@pytest.mark.long
@pytest.mark.parametrize("transform, turn, mirrored", [
    ("rotate-90", 90, False), ("rotate-180", 180, False), ("flipped-rotate-270", 270, True)])
def test_a_turned_output_is_no_finding_and_the_window_can_be_dragged(transform, turn, mirrored):
    with weston("pixman", f"[output]\nname=DP-1\ntransform={transform}\n",
                device="connector1.connected=off") as vm, open_pattern(vm) as pattern:
        assert pattern.move_over("left") and pattern.move_over("bottom")
        (seen,) = pattern.sightings.values()
        assert (seen.turn, seen.is_mirrored, seen.corners) == (turn, mirrored, 2)
        assert pattern.check() == pattern.findings == []
        with pytest.raises(mgfx.Refused, match="no dma-bufs"):
            open_pattern(vm, dmabuf=True)


@pytest.mark.long
def test_weston_leaves_a_plane_at_bt709_although_it_composes_as_bt601(tmp_path):
    profile = json.loads((PROFILES / "two-heads.json").read_text())
    profile["planes"][-1] |= {"color-encodings": ["BT.709", "BT.601"], "color-ranges": ["limited"]}
    (tmp_path / "profile.json").write_text(json.dumps(profile))
    with weston("gl", profile=tmp_path / "profile.json", device="connector1.connected=off",
                user=True) as vm, open_pattern(vm, nv12=True, dmabuf=True) as pattern:
        pattern.compare_planes()
        assert ids(pattern.findings) == ["planes-differ-from-composition"]
        assert ids(pattern.check()) == ["pattern-other-matrix"]


@pytest.mark.long
def test_the_scenarios_on_weston(tmp_path):
    own = write_scenarios(tmp_path, own="pattern show nv12\nexpect plane first type=overlay "
                                        "format=NV12 size=384x288")
    result, cases = mgfx_test(tmp_path, "--timeout", "60", "--scenario", "video", "--scenario",
                              "fullscreen", *own, "--", "weston", "--renderer=gl")
    assert cases == {"video": None, "fullscreen": None, "own": None}
    assert "DP-1: the pattern (NV12) was on the overlay plane, and was compared" in result.stdout
    assert "HDMI-A-1: the pattern (XRGB8888) was on the primary plane, and was" in result.stdout


@pytest.mark.long
def test_the_scenarios_on_sway_which_has_no_nv12(tmp_path):
    own = write_scenarios(tmp_path, own="pattern show mistake=flip; pattern check")
    result, cases = mgfx_test(tmp_path, "--scenario", "video", "--scenario", "fullscreen", *own,
                              "--", *SWAY)
    assert cases["fullscreen"] is None and "no NV12" in cases["video"]
    assert "the cursor was on the cursor plane, and was compared" in result.stdout
    assert result.returncode == 1 and "flipped top to bottom" in cases["own"]
