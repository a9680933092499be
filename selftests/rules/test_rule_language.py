# SPDX-License-Identifier: GPL-2.0-only
"""The facts that no shipped set tests, the commits that DRM makes itself, and a few sets."""

import json
import re
from errno import EINVAL, ENOSPC

import pytest
from board import boards
from limits import check_cards
from scenes import Two, buffer, overlay, primary, scene, side

from mgfx.machine.paths import TOP
from vm import ALLOW_MODESET, KERNELS, TEST_ONLY

# A rule, and a scene on each side of it. The reason of each rule is its conditions.
FACTS = [
    ({"when": ["x < -100"]}, scene(overlay(src=(200, 8), at=(Two(-100, -101), 0)))),
    ({"when": ["right-gap = -7"]}, scene(overlay(at=(Two(582, 583), 0)))),
    ({"when": ["fractional"]}, scene(overlay(src_at=(Two(1, 0.5), 0), fb=(66, 64)))),
    ({"when": ["alpha & 0x100", "alpha !& 0x8000"]}, scene(overlay(alpha=Two(0x200, 0x100)))),
    ({"when": ["upscale-y > 7", "upscale-y > upscale-x"]},
     scene(overlay(src=(8, 8), size=(Two(64, 63), 64)))),
    ({"when": ["visible-src-width = 21", "turned-src-height = 21", "visible-src-x = 43"]},
     scene(overlay(rotation=Two(90, 270), at=(0, -43)))),
    ({"when": ["not visible", "y > 1000"], "at": "plane"},
     scene(overlay(at=(0, Two(1000, 1001))))),
    ({"when": ["row-bytes = 99", "fb-bytes > 2560"], "at": "AddFB2"},
     scene(buffer("RGB888", src=(33, Two(10, 11))))),
    ({"when": ["refresh > 100", "mode-clock > 33000"], "at": "CRTC"}, scene(hertz=Two(100, 101))),
    ({"when": ["ctm", "crtc = 1"], "at": "CRTC"}, scene(colors=["CTM"], crtc=Two(0, 1))),
    ({"when": ["old-width = 77", "x != old-x"]},
     scene(overlay(at=(Two(5, 6), 0)), before=[scene(overlay(src=(77, 8), at=(5, 0)))])),
    ({"when": ["old-planes = 4", "planes = 2"], "at": "CRTC"},
     scene(overlay(1), Two(overlay(2), None), before=[scene(*map(overlay, (1, 2, 3)))])),
    ({"when": ["crtc-scalers > 3"], "at": "CRTC"},
     scene(overlay(1, "P010"), Two(None, overlay(2, size=(65, 64))))),
]
MORE_RULES = [
    {"when": ["format = P010"], "scalers": 3},
    {"when": ["card-planes > 5"], "at": "CRTC"},
    # This one refuses every commit that turns a plane of CRTC 2 off.
    {"when": ["crtc = 2", "attached-planes < old-attached-planes"], "at": "CRTC",
     "error": "ENOSPC"},
]
# Cards 1 and up have these. "make check-long" tries all sets.
SETS = ["amdgpu-dcn301", "i915-gen9", "msm", "vc4-pi3", "imx-mxsfb"]


def reason(rule):
    return ", ".join(rule["when"])


@pytest.fixture(scope="module", params=[
    KERNELS[0], *(pytest.param(name, marks=pytest.mark.long) for name in KERNELS[1:])])
def guest(request, tmp_path_factory):
    directory = tmp_path_factory.mktemp("rules")
    rules = [rule | {"reason": reason(rule)} for rule in [row[0] for row in FACTS] + MORE_RULES]
    (directory / "rules.json").write_text(json.dumps({"version": 2, "rules": rules}))
    with boards(directory, [directory / "rules.json", *SETS], kernel=request.param) as board:
        yield board


@pytest.fixture
def board(guest):
    guest.open(0)
    yield guest
    guest.vm.assert_no_warning()


def show(board, *planes, **values):
    return board.show(side(scene(*planes, **values), "accepted"))


def is_active(board, crtc):
    return board.kms.call("value", board.kms.crtcs[crtc], "ACTIVE")


def test_each_fact_from_both_sides(board):
    answers = {reason(rule): [board.test(side(both, which)) for which in ("accepted", "refused")]
               for rule, both in FACTS}
    assert answers == {text: [None, (EINVAL, text)] for text in answers}


def test_a_few_sets_on_both_sides_of_each_limit(board):
    check_cards(board, enumerate(SETS, 1))


def test_a_sum_of_the_card_counts_crtcs_that_the_commit_leaves_alone(board):
    show(board, overlay(1), overlay(2))
    for count, answer in ((2, None), (3, (EINVAL, "card-planes > 5"))):
        other = scene(*map(overlay, range(3, 2 + count)), crtc=1, connector=1)
        assert board.ask(board.values(side(other, "accepted")), TEST_ONLY | ALLOW_MODESET) == answer


def test_a_framebuffer_can_always_be_removed(board):
    values = show(board, overlay(), crtc=2)
    plane, base = board.plane_id(1), board.plane_id("primary", 2)
    assert board.ask({plane: {"FB_ID": 0, "CRTC_ID": 0}}) == (ENOSPC, reason(MORE_RULES[2]))
    board.kms.call("rmfb", values[plane]["FB_ID"])
    assert (board.layers(2), is_active(board, 2)) == (1, 1)
    board.kms.call("rmfb", values[base]["FB_ID"])
    assert not is_active(board, 2)


def test_amdgpu_needs_its_primary_plane_and_a_modeset_for_hdr(board):
    board.open(1)
    values, base = show(board), board.plane_id("primary")
    assert board.ask({base: {"FB_ID": 0, "CRTC_ID": 0}}) == (
        EINVAL, "an enabled CRTC needs its primary plane")
    hdr = board.values(side(scene(output={"nits": 600}), "accepted"))
    assert board.ask(hdr) == (EINVAL, "entering or leaving HDR needs a modeset")
    assert board.ask(hdr, ALLOW_MODESET) is None
    board.kms.call("rmfb", values[base]["FB_ID"])
    assert not is_active(board, 0)

    # The console comes back when the program closes the card with planes on the screen.
    board.open(1)
    show(board, overlay())
    board.close()


@pytest.mark.long
def test_the_screen_is_restored_after_sleep(tmp_path):
    """It runs on the first kernel only, since Linux 7.3 loses its virtio ports in sleep."""
    rule = {"when": ["width = 123", "not old-active"], "reason": "narrow"}
    (tmp_path / "rules.json").write_text(json.dumps({"version": 2, "rules": [rule]}))
    with boards(tmp_path, [tmp_path / "rules.json"]) as board:
        board.open(0)
        narrow = primary(src=(123, 64))
        assert board.test(side(scene(narrow), "accepted")) == (EINVAL, "narrow")
        show(board)
        show(board, narrow, overlay())
        # The devices are suspended and resumed, but the CPU stays awake.
        assert board.vm.run("cd /sys/power; echo 0 >/sys/module/suspend/parameters/pm_test_delay; "
                            "echo devices >pm_test && echo freeze >state; "
                            "cat suspend_stats/success", 30) == "1\n"
        assert (board.layers(0), is_active(board, 0)) == (2, 1)


def test_the_manual_has_each_fact():
    source = (TOP / "qemu-device/schema/conditions.c").read_text()
    facts = re.findall(r'FACT\(\w+, "(.*)"', source)
    manual = (TOP / "Documentation/rules.rst").read_text()
    assert len(facts) > 100 and [fact for fact in facts if f"``{fact}``" not in manual] == []
