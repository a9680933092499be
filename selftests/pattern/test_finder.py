# SPDX-License-Identifier: GPL-2.0-only
"""The finder and the checks, on pictures that no part of mgfx has made."""

import dataclasses
import itertools

import numpy as np
import PIL.Image
import PIL.ImageDraw
import pytest
from pattern_pictures import (
    COLORS,
    GREYS,
    MATRICES,
    on_desktop,
    pattern,
    picture,
    scaled,
    through_ycbcr,
    wallpaper,
)

import mgfx
from mgfx import Rect
from mgfx.machine.paths import TOP
from mgfx.pattern import checks, dragging
from mgfx.pattern.colors import Content, color_problem

RGB, NV12 = Content(), Content(is_nv12=True)
HDR = mgfx.Signal(10, "BT2020_RGB", "full", "PQ", "No Data")


def find(pixels):
    return mgfx.find_pattern(picture(pixels))


def problems(pixels, content=RGB, signal=None):
    """The ids for a picture of frame 1234 that should be upright"""
    seen = find(pixels)
    found = [checks.shape_problem(seen, {(0, False)}), checks.tearing_problem(seen),
             checks.age_problem(seen, 1234),
             color_problem(seen.greys, seen.colors, content, signal)]
    return [problem[0] for problem in found if problem]


def is_near(place, wanted, slack=1):
    return np.abs(np.subtract(dataclasses.astuple(place), wanted)).max() <= slack


@pytest.mark.parametrize("frame", [0, 1, 0x555, 0x8E3, 0xE8E, 4095])
def test_everything_is_read(frame):
    seen = find(on_desktop(pattern(frame)))
    assert (seen.place, seen.frames, seen.corners) == (Rect(101, 77, 384, 288), [frame], 4)
    assert (seen.greys, seen.colors) == ([(grey,) * 3 for grey in GREYS], COLORS)
    assert (seen.turn, seen.is_mirrored, seen.is_sheared) == (0, False, False)


@pytest.mark.parametrize("method", [PIL.Image.NEAREST, PIL.Image.BILINEAR, PIL.Image.LANCZOS])
@pytest.mark.parametrize("size", [(192, 144), (240, 320), (301, 217), (480, 360), (1366, 768),
                                  (720, 1280), (2560, 720)])
def test_scaling_is_no_mistake(size, method):
    screen = on_desktop(scaled(through_ycbcr(pattern()), size, method), 9, 40,
                        (size[0] + 20, size[1] + 50))
    assert is_near(find(screen).place, (9, 40, *size), 2) and problems(screen, NV12) == []


@pytest.mark.parametrize("turn, mirrored", itertools.product([0, 90, 180, 270], [False, True]))
def test_each_orientation_is_told_and_right_only_where_the_output_has_it(turn, mirrored):
    screen = on_desktop(pattern())
    seen = find(np.rot90(screen[:, ::-1] if mirrored else screen, turn // 90))
    assert (seen.turn, seen.is_mirrored) == (turn, mirrored)
    assert (seen.frames, seen.colors) == ([1234], COLORS)
    accepted = [transform for transform in range(8)
                if not checks.shape_problem(seen, checks.right_orientations([transform], None))]
    assert accepted == [turn // 90 + 4 * mirrored]
    assert dragging.screen_and_window(seen, (720, 512)[::-1 if turn % 180 else 1], (384, 288),
                                      Rect(640, 0, 720, 512))[1] == Rect(741, 77, 384, 288)


def test_a_panel_may_be_turned_without_the_output_saying_so():
    assert checks.right_orientations([0], "right-up") == {(0, False), (270, False)}
    assert "top to bottom" in checks.shape_problem(find(pattern()[::-1]), {(0, False)})[1]


def test_it_is_found_over_every_edge_and_corner(rng):
    places = itertools.product([-270, -97, 101, 433, 610], [-140, -73, 77, 297, 360])
    for x, y in places:
        screen = on_desktop(pattern(), x + rng.randrange(4), y + rng.randrange(4))
        assert is_near(find(screen).place, (x + 2, y + 2, 384, 288), 3) and problems(screen) == []
    assert find(on_desktop(pattern(), -97, 77)).corners == 2


def test_what_covers_it_is_no_mistake(rng):
    for _ in range(60):
        covered = pattern()
        x, y = rng.randrange(384), rng.randrange(288)
        width, height = rng.choice([(12, 20), (24, 24), (150, 100), (999, 32), (60, 999)])
        part = covered[max(y - height // 2, 0):y + height // 2,
                       max(x - width // 2, 0):x + width // 2]
        # An inverting cursor makes other bits that look valid.
        part[:] = 255 - part if width < 30 else rng.choice([0, 255, (200, 30, 90)])
        assert problems(covered) == [], (x, y, width, height)


@pytest.mark.parametrize("change", [
    lambda p: p * [1, 0.75, 0.45], lambda p: p * [1, 0.42, 0], lambda p: p * 0.3,
    lambda p: 255 * (p / 255) ** 0.5, lambda p: 255 * (p / 255) ** 2.2,
    lambda p: p * 0.8 + np.array([10, 40, 50]), lambda p: np.rint(p) // [8, 4, 8] * [8, 4, 8],
    lambda p: 255 * ((p / 255) ** 2.2 @ np.array(
        [[0.822, 0.033, 0.017], [0.178, 0.967, 0.072], [0, 0, 0.911]])) ** (1 / 2.2),
], ids=["night light", "candle", "dimmed", "bright", "dark", "translucent", "RGB565", "wide gamut"])
def test_colour_management_is_no_mistake_and_hides_no_swap(change):
    assert problems(change(pattern())) == []
    assert problems(change(np.clip(through_ycbcr(pattern()), 0, 255)), NV12) == []
    assert problems(change(pattern()[..., ::-1])) == ["pattern-swapped-channels"]


def test_only_swaps_are_judged_in_hdr():
    assert problems(16 + pattern() * 219 / 255, signal=HDR) == []
    assert problems(through_ycbcr(pattern(), "BT.601", "BT.2020"), NV12, HDR) == []
    assert problems(pattern()[..., ::-1] * 0.8, signal=HDR) == ["pattern-swapped-channels"]


def test_swapped_channels():
    for order in list(itertools.permutations(range(3)))[1:]:
        assert problems(pattern()[..., order]) == ["pattern-swapped-channels"]
    # XRGB read as BGRX
    assert problems(pattern()[..., [1, 0, 2]] * [1, 1, 0]) == ["pattern-swapped-channels"]
    seen = find(through_ycbcr(pattern(), swap=True))
    assert "Cb and Cr" in color_problem(seen.greys, seen.colors, NV12)[1]


@pytest.mark.parametrize("ranges", [("limited", "full"), ("full", "limited")])
def test_a_wrong_range(ranges):
    seen = find(through_ycbcr(pattern(), ranges=ranges))
    found, text = color_problem(seen.greys, seen.colors, NV12)
    assert found == "pattern-wrong-range" and f"{ranges[0]} range is taken for {ranges[1]}" in text


@pytest.mark.parametrize("decoding", MATRICES)
def test_a_wrong_matrix_is_an_error_only_if_the_right_one_was_declared(decoding):
    for content, wanted in ((NV12, "pattern-other-matrix"),
                            (Content(True, "BT.709"), "pattern-wrong-matrix")):
        seen = find(through_ycbcr(pattern(), content.matrix, decoding))
        problem = color_problem(seen.greys, seen.colors, content)
        if decoding == content.matrix:
            assert problem is None
        else:
            assert problem[0] == wanted
            assert problem[1].endswith(f"{content.matrix} were converted as {decoding}")


def test_lost_chroma():
    assert problems((pattern() @ [0.3, 0.59, 0.11])[..., None].repeat(3, 2), NV12) == [
        "pattern-wrong-colors"]


@pytest.mark.parametrize("pitch", [384, 432, 447, 449, 452, 512])
def test_a_wrong_pitch(pitch):
    memory = np.zeros((400, 448, 3))
    memory[:288, :384] = pattern()
    misread = memory.reshape(-1, 3)[:288 * pitch].reshape(288, pitch, 3)[:, :384]
    for pixels in (misread, scaled(misread, (768, 576), PIL.Image.NEAREST), np.rot90(misread)):
        assert problems(on_desktop(pixels, size=(900, 700))) == ["pattern-sheared"]


@pytest.mark.parametrize("line", [70, 116, 144, 200])
def test_tearing(line):
    torn = np.vstack([pattern(1234)[:line], pattern(1233)[line:]])
    assert find(torn).frames[-1] == 1234 and problems(torn) == ["pattern-torn"]


def test_frames_that_blend_in_an_animation_are_not_torn():
    for share in np.linspace(0, 1, 11):
        seen = find(share * pattern(1234) + (1 - share) * pattern(1200))
        assert seen is None or seen.frames in ([1234], [1200])


def test_old_frames_and_their_order():
    assert problems(pattern(1233)) == ["pattern-old-frame"]
    last, first, second = (find(pattern(frame)) for frame in (4095, 0, 1))
    assert not any(checks.order_problem(*pair) for pair in ((last, first), (first, first),
                                                            (first, second)))
    assert checks.order_problem(second, first)[0] == "pattern-out-of-order"
    assert checks.order_problem(first, last)[0] == "pattern-out-of-order"


def test_a_full_screen_has_to_fill_its_monitor():
    assert not checks.full_screen_problem(find(scaled(pattern(), (720, 512))), (720, 512))
    shifted = on_desktop(scaled(pattern(), (720, 512)), 0, 32)
    assert "720x512 at 0,32" in checks.full_screen_problem(find(shifted), (720, 512))[1]


def test_nothing_is_found_where_there_is_nothing(rng):
    page = PIL.Image.new("RGB", (400, 300))
    for line in range(27):
        PIL.ImageDraw.Draw(page).text((0, 11 * line), "".join(rng.choices("il1|mW#= -_", k=70)))
    noise = np.random.default_rng(1).integers(0, 2, (200, 150, 1)).repeat(3, 2) * 255
    for pixels in (wallpaper(), np.array(page), scaled(np.array(page), (800, 600)), noise,
                   noise.repeat(4, 1), noise.repeat(3, 1).repeat(3, 0), np.zeros((1, 1, 3)),
                   np.zeros((0, 0, 3)), pattern()[:80]):
        assert find(pixels) is None


def test_one_of_two_copies_is_read():
    seen = find(np.hstack([pattern(7)[:, :200], pattern(9)]))
    assert (seen.place, seen.frames) == (Rect(200, 0, 384, 288), [9])


def plane_problem(on_planes, composed):
    return checks.plane_problem(picture(on_planes), picture(composed), find(composed).placement)


@pytest.mark.parametrize("size", [(384, 288), (480, 360), (720, 512), (1920, 1080)])
def test_planes_may_filter_and_round_in_their_own_way(size):
    screen = (size[0] + 20, size[1] + 50)
    composed = on_desktop(scaled(pattern(), size, PIL.Image.NEAREST), 9, 40, screen)
    on_planes = on_desktop(scaled(through_ycbcr(pattern()), size), 10, 40, screen)
    on_planes[:8] = 0
    assert plane_problem(on_planes, composed) is None


def test_planes_may_not_differ_in_colour_place_crop_or_cursor():
    cursor = on_desktop(pattern())
    cursor[200:216, 200:216] = (255, 128, 0)
    for on_planes in (on_desktop(through_ycbcr(pattern(), "BT.601", "BT.709")),
                      on_desktop(through_ycbcr(pattern(), ranges=("limited", "full"))),
                      on_desktop(pattern(), 105, 77), on_desktop(pattern()[:, :-16]), cursor):
        found, _ = plane_problem(on_planes, on_desktop(pattern()))
        assert found == "planes-differ-from-composition"


@pytest.mark.parametrize("edge, wanted", [("left", (-97, 112)), ("right", (433, 112)),
                                          ("top", (168, -73)), ("bottom", (168, 297))])
def test_a_drag_takes_a_quarter_over_the_edge_with_the_pointer_on_screen(edge, wanted):
    screen, window = Rect(0, 0, 720, 512), Rect(300, 20, 384, 288)
    start, end = dragging.plan_drag(window, screen, dragging.shift_over_edge(window, screen, edge))
    moved = Rect(300 + end[0] - start[0], 20 + end[1] - start[1], 384, 288)
    assert (moved.x, moved.y) == wanted and 0 < end[0] < 720 and 0 < end[1] < 512
    assert [name for name in dragging.EDGES if dragging.crosses(moved, screen, name)] == [edge]


def test_a_tablet_on_one_monitor_still_takes_the_window_to_the_next():
    window, first = Rect(100, 100, 384, 288), Rect(0, 0, 720, 512)
    start, end = dragging.plan_drag(window, first,
                                    dragging.shift_to_center(window, Rect(720, 0, 640, 480)))
    assert window.x + end[0] - start[0] == 712
    assert dragging.TabletMap(first, 90).position((180, 0)) == ("0.0000%", "75.0000%")


def test_each_public_name_is_in_the_manual():
    manual = (TOP / "Documentation/pattern.rst").read_text()
    assert [name for name in vars(mgfx.Pattern)
            if not name.startswith("_") and f"``{name}" not in manual] == []
