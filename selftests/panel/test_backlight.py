# SPDX-License-Identifier: GPL-2.0-only
"""A connector's backlight, in the device and in the runner's verdict."""

import dataclasses

import pytest

import qtest as q
from ctl import ctl
from mgfx import CardState, Error, Status
from mgfx.decode import decode
from mgfx.machine.options import Machine
from mgfx.runner.needs import with_needs
from mgfx.runner.steps import checks
from mgfx.runner.steps.actions import parse_action
from mgfx.runner.steps.panel import parse_levels
from mgfx.state import DriverConnector, DriverSummary
from waiting import eventually

SECOND = 0x100
TWO_HEADS = "vram-size=1M,heads=2"
BACKLIT = f"{TWO_HEADS},connector1.backlight=on"


def levels(dev):
    return [connector.get("backlight") for connector in dev.get("status")["connectors"]]


def test_the_register_takes_a_level_until_a_reset(start):
    dev = start(BACKLIT)
    assert levels(dev) == [None, 255]
    dev[SECOND + q.BRIGHTNESS] = 40
    assert (dev[SECOND + q.BRIGHTNESS], dev[q.GLOBAL_ERROR]) == (40, q.Error.NONE)
    dev[SECOND + q.BRIGHTNESS] = 256
    assert dev[q.GLOBAL_ERROR] == q.Error.VALUE
    dev[q.BRIGHTNESS] = 1
    assert (dev[q.BRIGHTNESS], dev[q.GLOBAL_ERROR]) == (0, q.Error.ACCESS)
    assert "Monitor 1 has its backlight at 40 of 255\n" in ctl(dev, "status")
    assert "cannot change" in ctl(dev, "set", "0", "backlight", "on", status=1)
    dev[q.RESET] = dev[q.MAGIC]
    assert levels(dev) == [None, 255]


@pytest.mark.parametrize("options, wanted", [
    ("profile=touch-panel", 255), ("profile=touch-panel,connector0.backlight=off", None),
    ("profile=single-plane", None), ("profile=single-plane,connector0.backlight=on", 255),
])
def test_the_property_wins_over_the_profile(start, options, wanted):
    assert levels(start(options)) == [wanted]


@pytest.mark.parametrize("saved, loaded", [(BACKLIT, BACKLIT), (BACKLIT, TWO_HEADS),
                                           (TWO_HEADS, BACKLIT)])
def test_the_level_migrates_to_a_card_with_the_same_backlights(start, tmp_path, saved, loaded):
    source = start(saved, ["-m", "2"])
    source[SECOND + q.BRIGHTNESS] = 7
    source.migrate(f"file:{tmp_path}/stream")
    target = start(loaded, ["-m", "2", "-incoming", "defer"])
    target.qmp.call("migrate-incoming", uri=f"file:{tmp_path}/stream", **{"exit-on-error": False})
    eventually(lambda: target.qmp.call("query-migrate").get("status") in ("completed", "failed"),
               "the migration")
    if saved == loaded:
        assert levels(target) == [None, 7]
    else:
        assert "connector1.backlight differs" in target.text("err")


def test_a_panel_whose_backlight_is_off_shows_no_picture(start):
    dev = start(BACKLIT)
    driver = DriverConnector(1, "DSI-1", True, owner="weston")

    def state_at(level):
        dev[SECOND + q.BRIGHTNESS] = level
        return CardState(decode(Status, dev.get("status")),
                         DriverSummary(0, 0, 0, {0: dataclasses.replace(driver, name="DP-1"),
                                                 1: driver}))

    dim, off = state_at(1), state_at(0)
    assert [monitor.shows_program for monitor in dim.monitors] == [True, True]
    assert [monitor.shows_program for monitor in off.monitors] == [True, False]
    assert "the backlight of DSI-1 is off" in checks.dark_backlight(off).seen
    assert not checks.dark_backlight(dim)
    assert not checks.dark_backlight(off, {(0, 1)}) and not checks.dark_monitor(off, {(0, 1)})
    with pytest.raises(Error, match="cannot change"):
        dev.set("connector1.backlight", False)


def test_what_a_scenario_can_expect_and_ask_for(tmp_path):
    assert [parse_levels(text) for text in ("off", "on", "7", "10-20")] == [
        range(1), range(1, 256), range(7, 8), range(10, 21)]
    for text in ("256", "20-10", "dim"):
        with pytest.raises(ValueError, match="should be"):
            parse_action(f"expect backlight first {text}")
    machine = with_needs(Machine(), ["touch", "backlight"], tmp_path / "card")
    assert machine.touch and machine.devices == ["connector0.type=eDP,connector0.backlight=on"]
