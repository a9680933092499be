# SPDX-License-Identifier: GPL-2.0-only
"""Calls, the plan of a sweep, and sweeps in the scenario language, without a guest."""

import dataclasses
import re

import pytest

from mgfx import Call, Connector, Race, Status
from mgfx.machine.paths import TOP
from mgfx.races.calls import NAMES, number_calls
from mgfx.races.sweep import SweepPlan
from mgfx.runner.scenario import load_scenario, scenario_text
from mgfx.runner.steps.outcomes import CannotTest
from mgfx.runner.steps.racing import noticing, worth_holding
from mgfx.runner.steps.starting import bad_way_to_give_up
from mgfx.runner.sweeping import load_selection
from mgfx.status import Faults

REACTION = ["GetResources", "GetConnector:connector0", "GetConnector:connector1",
            "GetConnector:connector1", "GetEncoder:encoder1", "GetBlob", "CreateDumb", "test",
            "modeset", "Cursor:crtc1"]


def sweep_over(reactions, limit=40):
    """Plays a program whose reaction is the next of these each time, and then always the last."""
    plan, targets = SweepPlan(limit), []
    for i, at in enumerate(plan):
        calls = number_calls(reactions[min(i, len(reactions) - 1)])
        plan.take(Race(at, calls[:calls.index(at) + 1]) if at in calls else Race(None, calls))
        targets.append(at and str(at))
    return plan, targets


def test_the_library_knows_the_drivers_labels():
    source = (TOP / "drivers/gpu/drm/mgfx/instrument/mgfx_label.c").read_text()
    assert {*re.findall(r'\{ DRM_IOCTL_\w+, "(\w+)"', source), "test", "modeset"} == set(NAMES)
    manual = (TOP / "Documentation/races.rst").read_text()
    assert [name for name in NAMES if f"``{name}``" not in manual] == []


def test_a_call_keeps_its_name_when_others_come_before_it():
    calls, later = number_calls(REACTION), number_calls(["commit", "commit", *REACTION])
    assert later[2:] == calls and [Call.parse(str(call)) for call in calls] == calls
    assert (str(calls[3]), calls[3].number, later[5].number) == ("GetConnector:connector1:2", 4, 6)
    assert Call.parse("modeset") == Call("modeset", "", 1)


@pytest.mark.parametrize("text", ["", "GetCap", "commit:0", "commit:dog1", "commit:1:1", "test; x"])
def test_a_wrong_call_is_refused(text):
    with pytest.raises(ValueError, match="call"):
        Call.parse(text)


def test_a_sweep_lists_the_calls_and_then_holds_at_each():
    plan, targets = sweep_over([REACTION])
    assert targets == [None, *map(str, number_calls(REACTION))] and not plan.left_out


def test_a_call_that_does_not_come_renews_the_list():
    plan, targets = sweep_over([["GetBlob", "GetBlob", "GetBlob", "test"], ["GetBlob", "modeset"]])
    assert targets == [None, "GetBlob:1", "GetBlob:2", "modeset:1"]
    assert plan.held == [Call("GetBlob"), Call("modeset")]


def test_the_limit_spares_the_rare_calls():
    plan, targets = sweep_over([["commit"] * 50 + ["test", "modeset"]], limit=5)
    assert targets == [None, "commit:1", "commit:2", "commit:3", "test:1", "modeset:1"]
    assert len(plan.left_out) == 47


def test_the_limit_counts_only_the_calls_that_are_swept():
    plan, calls = SweepPlan(2), number_calls(["commit", "commit", "GetBlob", "GetBlob", "GetBlob"])
    for at in plan:
        plan.take(Race(at, calls), only=lambda call: call not in calls[2:4])
    assert [str(call) for call in plan.held] == ["commit:1", "GetBlob:3"]


def test_a_program_that_always_does_something_new_is_bounded_too():
    _, targets = sweep_over([[f"GetPlane:plane{i}"] for i in range(99)], limit=7)
    assert len(targets) == 8


def status_of(*states):
    model = Connector(0, "DP", "TMDS", False, True, "", False, "good", "good", "edid", None)
    return Status([dataclasses.replace(model, index=i, status=state)
                   for i, state in enumerate(states)], [], Faults(), [])


@pytest.mark.parametrize("second, after, numbers", [
    ("unplug 1", ["connected", "disconnected"], [3, 4, 6, 8, 9]),
    ("destroy", ["connected"], [1, 3, 4, 6, 8, 9]),
    ("vt away", ["connected"] * 2, [2, 3, 8, 9, 10]),
    ("fault commit 1", ["connected"] * 2, [9]),
    ("fault alloc 1", ["connected"] * 2, [7]),
    ("suspend", ["connected"] * 2, list(range(1, 11))),
])
def test_calls_that_cannot_notice_are_left_out(second, after, numbers):
    notices = noticing(second, status_of("connected", "connected"), status_of(*after))
    assert [call.number for call in number_calls(REACTION) if notices(call)] == numbers


def test_the_gap_between_a_reading_and_a_commit_gets_one_race():
    calls = number_calls(["GetResources", "GetConnector:connector1", "GetEncoder:encoder1",
                          "GetBlob", "CreateDumb", "AddFB2", "test", "CreateBlob", "modeset"])
    kept = worth_holding(calls, lambda call: call.notices_hotplug(1))
    assert [call.number for call in kept] == [2, 4, 5, 7, 9]


def test_asking_for_a_size_gets_a_race_only_if_no_fetch_follows_at_once():
    calls = number_calls(["GetBlob?", "GetBlob", "GetBlob", "GetBlob?", "GetBlob?", "GetBlob",
                          "GetBlob?", "AddFB", "GetBlob"])
    kept = worth_holding(calls, lambda call: call.name == "GetBlob")
    assert [call.occurrence for call in kept] == [2, 3, 4, 6, 7, 8]


@pytest.mark.parametrize("returncode, has_spoken, is_fine", [
    (1, True, True), (255, False, True), (0, True, True), (0, False, False), (-11, True, False),
    (134, True, False),
])
def test_ways_to_give_up_a_start(returncode, has_spoken, is_fine):
    assert (bad_way_to_give_up(returncode, has_spoken) is None) == is_fine


def test_a_selection_keeps_one_sweep_and_the_steps_before_it():
    setup, sweep = load_selection("races@3:GetConnector:connector0:1", 0).blocks
    assert setup == load_scenario("races", 0).blocks[0] and sweep.sweep_number == 3
    assert sweep.steps[0].text == "race plug any with vt away at GetConnector:connector0:1 -> alive"
    assert load_selection("races@2", 0).blocks[1] == load_scenario("races", 0).blocks[2]
    texts = {scenario_text(load_selection(f"races{end}", 0)) for end in ("", "@1", "@1:2", "@1:3")}
    assert len(texts) == 4


def test_max_races_changes_only_sweeps():
    assert [block.rounds for block in load_selection("races", 0, 7).blocks] == [1] + [7] * 6
    assert [block.rounds for block in load_selection("hotplug", 0, 7).blocks] == [5]


def test_a_file_may_have_an_at_sign_in_its_name(tmp_path):
    (tmp_path / "races@1").write_text("suspend\n")
    assert load_selection(str(tmp_path / "races@1"), 0).actions() == {"suspend"}


@pytest.mark.parametrize("word, message", [
    ("races@7", "no sweep 7"), ("races@0", "no sweep 0"), ("start@1", "no sweep 1"),
    ("races@1:Nothing", "none of the calls"), ("races@1:0", "count from 1"),
])
def test_a_wrong_selection_is_refused(word, message):
    with pytest.raises(CannotTest, match=message):
        load_selection(word, 0)


@pytest.mark.parametrize("text, message", [
    ("sweep 5\nplug first\nend", "exactly one race"),
    ("sweep 5\nrace create with destroy; race create with destroy\nend", "exactly one race"),
    ("sweep\nrace create with destroy\nend", "needs a count"),
    ("repeat 2\nsweep 2", "cannot be inside"),
    ("race create", "should be: race ACTION with ACTION"),
    ("race create with unplug", "should be: unplug MONITOR"),
    ("race create with await-dark", "can only have"),
    ("race create with start", "can only have"),
    ("race create with destroy at GetCap", "none of the calls"),
])
def test_a_wrong_sweep_is_refused(tmp_path, text, message):
    (tmp_path / "s").write_text(text)
    with pytest.raises(CannotTest, match=message):
        load_scenario(str(tmp_path / "s"), 0)
