# SPDX-License-Identifier: GPL-2.0-only
"""The hardware that a scenario asks for, and the grammar of sleep."""

import json

import pytest

from mgfx.card import MASTER_ROW
from mgfx.machine.options import Machine, split_options
from mgfx.runner.needs import SECOND_CARD, with_needs
from mgfx.runner.scenario import load_scenario, scenario_text
from mgfx.runner.steps.context import first_and_second
from mgfx.runner.steps.outcomes import CannotTest
from mgfx.state import CardState, DriverSummary
from mgfx.status import Connector, Faults, Status


def load(tmp_path, text):
    (tmp_path / "s").write_text(text)
    return load_scenario(str(tmp_path / "s"), 1)


@pytest.mark.parametrize("devices, needs, wanted", [
    (["profile=laptop"], ["second-card"], ["profile=laptop", SECOND_CARD]),
    (["", "heads=3"], ["second-card"], ["", "heads=3"]),
    (["profile=two-heads"], ["lid"], ["profile=two-heads,connector0.type=eDP"]),
    (["heads=2"], ["lid", "all-properties"], ["heads=2,connector0.type=eDP"]),
    (["connector0.type=DSI"], ["lid"], ["connector0.type=DSI"]),
    (["profile=a,,b.json"], ["lid", "all-properties", "hdr-monitor"], ["profile=a,,b.json"]),
    (["profile=two-heads,profile=tv-board"], ["lid", "all-properties"], ["profile=tv-board"]),
])
def test_only_a_card_that_stands_for_no_real_one_is_changed(tmp_path, devices, needs, wanted):
    assert with_needs(Machine(devices), needs, tmp_path / "card").devices == wanted


@pytest.mark.parametrize("connectors, crtcs, wanted", [
    (["DP connected", "HDMI-A connected"], 2, (0, 1)),
    (["DP disconnected", "HDMI-A connected"], 2, (1, 0)),
    (["DP connected", "eDP connected"], 2, (0, None)),
    (["DP connected", "HDMI-A connected"], 1, (0, None)),
    (["DP connected"], 2, (0, None)),
])
def test_the_second_monitor_is_another_than_the_first(connectors, crtcs, wanted):
    status = Status([Connector(i, kind, "TMDS", False, True, state, False, "good", "good",
                               "640x480", None)
                     for i, (kind, state) in enumerate(map(str.split, connectors))],
                    [None] * crtcs, Faults(), [])
    first, second = first_and_second(CardState(status, DriverSummary(0, 0, 0, {})))
    assert (first.index, second and second.index) == wanted


def test_two_heads_gets_the_properties_of_a_handover(tmp_path):
    machine = with_needs(Machine(["profile=two-heads"]), ["all-properties"], tmp_path / "a,b")
    assert split_options(machine.devices[0]) == [("profile", str(tmp_path / "a,b"))]
    profile = json.loads((tmp_path / "a,b").read_text())
    assert all("CTM" in crtc["properties"] for crtc in profile["crtcs"])
    assert all("HDR_OUTPUT_METADATA" in c["properties"] for c in profile["connectors"])
    assert all("rotate-180" in plane["rotations"] for plane in profile["planes"])


def test_needs_win_over_wants_and_survive_rewriting(tmp_path):
    scenario = load(tmp_path, "# x\nneeds lid\nwants lid headset\nsleep; unplug 1:0; wake")
    assert scenario.needs == {"lid": True, "headset": False}
    assert load(tmp_path, scenario_text(scenario)) == scenario


@pytest.mark.parametrize("text, message", [
    ("needs", "can ask for second-card, lid"), ("wants lid pony", "can ask for"),
    ("sleep; plug first", "needs a wake"), ("wake", "needs a sleep"),
    ("sleep; run true; wake", "can only be plug"), ("sleep; sleep; wake", "can only be plug"),
    ("before sleep; wake", "cannot come before"), ("dpms standby", r"dpms off\|on"),
])
def test_a_wrong_line_says_what_is_right(tmp_path, text, message):
    with pytest.raises(CannotTest, match=f"s:1: .*{message}"):
        load(tmp_path, text)


@pytest.mark.parametrize("row, is_master", [
    (b"              weston   312   0   y    y     0          0\n", True),
    (b"              weston   312   0   n    y     0          0\n", False),
    (b"               x y z   312   0   n    n     0          0\n", False),
])
def test_an_authenticated_client_is_not_the_master(row, is_master):
    assert bool(MASTER_ROW.search(row)) == is_master
