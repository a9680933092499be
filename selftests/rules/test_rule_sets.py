# SPDX-License-Identifier: GPL-2.0-only
"""Each shipped rule, on both sides of its limit, in each set that has it."""

import json
import operator
import time

import limits_intel
import pytest
from board import boards
from limits import ACCEPTED, LIMITS, check_cards
from scenes import X_TILED, Y_TILED, primary, scene, side

from mgfx.machine.paths import TOP

FOLDER = TOP / "profiles/rules"
SETS = sorted(path.stem for path in FOLDER.glob("*.json"))
# It refuses nothing, so it has a test of its own below.
FIRST_FLIP = "the first async flip waits for the vblank"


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


@pytest.mark.long
@pytest.mark.parametrize("names, crtcs", [
    (SETS[0::2], 3), (SETS[1::2], 3),
    (sorted({name for limit in LIMITS if limit.crtcs == 2 for name in limit.sets}), 2)])
def test_each_limit_from_both_sides(tmp_path, names, crtcs):
    with boards(tmp_path, names, crtcs) as board:
        check_cards(board, enumerate(names), crtcs)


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
