# SPDX-License-Identifier: GPL-2.0-only
"""Each shipped rule, on both sides of its limit, in each set that has it."""

import json
import operator
import time

import limits_amdgpu
import limits_boards
import limits_intel
import pytest
from board import boards
from scenes import X_TILED, Y_TILED, primary, scene, side

from mgfx.machine.paths import TOP

FOLDER = TOP / "profiles/rules"
SETS = sorted(path.stem for path in FOLDER.glob("*.json"))
TABLES = (limits_intel, limits_amdgpu, limits_boards)
LIMITS = [limit for table in TABLES for limit in table.LIMITS]
ACCEPTED = [row for table in TABLES for row in table.ACCEPTED]
# It refuses nothing, so it has a test of its own below.
FIRST_FLIP = "the first async flip waits for the vblank"
QUICK = ["i915-gen9", "amdgpu-dcn301", "msm", "rockchip", "vc4-pi3", "imx-mxsfb"]
OTHERS = [name for name in SETS if name not in QUICK]


def is_for_generation(condition, generation):
    fact, *words = condition.split()
    if fact != "generation":
        return True
    comparison, numbers = words[0], [int(word) for word in words[1:]]
    if comparison in ("=", "!="):
        return (generation in numbers) == (comparison == "=")
    return {"<": operator.lt, "<=": operator.le, ">": operator.gt,
            ">=": operator.ge}[comparison](generation, *numbers)


def rules_of(name):
    own = json.loads((FOLDER / f"{name}.json").read_text())
    rules = own.get("rules", [])
    if "family" in own:
        rules += json.loads((FOLDER / f"families/{own['family']}.json").read_text())["rules"]
    return [rule for rule in rules
            if all(is_for_generation(c, own.get("generation", 0)) for c in rule["when"])]


@pytest.mark.parametrize("name", SETS)
def test_each_rule_loads_names_its_function_and_has_a_test(start, name):
    rules = rules_of(name)
    assert start(f"rule-set={name},vram-size=1M").get("status")["behavior"]["rules"] == len(rules)
    assert all(rule["source"].isidentifier() for rule in rules)
    # A reason stands once in a set, so a refusal with that reason comes from that rule.
    tested = {limit.reason for limit in LIMITS if name in limit.sets}
    tested |= {FIRST_FLIP} if name in limits_intel.ALL else set()
    assert sorted(rule["reason"] for rule in rules) == sorted(tested)


def test_no_rule_and_no_test_is_outside_the_sets():
    in_sets = [rule for name in SETS for rule in rules_of(name)]
    for path in FOLDER.glob("families/*.json"):
        assert [r for r in json.loads(path.read_text())["rules"] if r not in in_sets] == []
    assert {name for limit in LIMITS for name in limit.sets} == set(SETS)
    assert {name for names, _ in ACCEPTED for name in names} <= set(SETS)


def wrong_answers(board, name, crtcs):
    for limit in LIMITS:
        if name in limit.sets and limit.crtcs == crtcs:
            answers = [board.test(side(limit.scene, which)) for which in ("accepted", "refused")]
            if answers != [None, (limit.error, limit.refused_as or limit.reason)]:
                yield f"{name}: {limit.reason}: {answers}"
    for names, accepted in ACCEPTED:
        if name in names and (answer := board.test(side(accepted, "accepted"))):
            yield f"{name}: {answer}"


@pytest.mark.parametrize("names, crtcs", [
    pytest.param(QUICK, 3, id="quick"),
    *(pytest.param(OTHERS[part::2], 3, id=f"part{part}", marks=pytest.mark.long)
      for part in range(2)),
    pytest.param(sorted({name for limit in LIMITS if limit.crtcs == 2 for name in limit.sets}), 2,
                 id="two-crtcs", marks=pytest.mark.long)])
def test_each_limit_from_both_sides(tmp_path, names, crtcs):
    wrong = []
    with boards(tmp_path, names, crtcs) as board:
        for card, name in enumerate(names):
            board.open(card)
            wrong += wrong_answers(board, name, crtcs)
            board.close()
    assert not wrong, "\n".join(wrong)


@pytest.mark.long
def test_only_intels_first_async_flip_waits_for_the_vblank(tmp_path):
    def seconds(modifier, flip):
        began = time.monotonic()
        slow = scene(primary(modifier=modifier), mode=(960, 490), hertz=1, flip=flip)
        board.show(side(slow, "accepted"))
        return time.monotonic() - began

    with boards(tmp_path, ["i915-gen9"]) as board:
        board.open(0)
        seconds(Y_TILED, False)
        # This ends at a vblank, so the next one is a second away.
        seconds(X_TILED, False)
        assert seconds(Y_TILED, True) > 0.5 > seconds(Y_TILED, True)
