# SPDX-License-Identifier: GPL-2.0-only
"""Behaviour, rules and cables, as far as they show without a driver."""

import json
import subprocess

import pytest

import qtest as q
import snapshots
from ctl import ctl, import_dump
from dumps import TREE

MILLISECOND = 1_000_000


def refusal(options):
    result = subprocess.run([q.QEMU, "-nodefaults", "-S", "-display", "none",
                             "-device", f"mgfx,{options}"],
                            capture_output=True, text=True, timeout=20)
    assert result.returncode == 1 and result.stderr.count("\n") == 1
    return result.stderr


@pytest.mark.parametrize("options, message", [
    ("late-writeback=on,vblank=off", "late-writeback needs vblank"),
    ("late-writeback=on,atomic=off", "late-writeback needs atomic"),
    ("shared-modeset=on", "shared-modeset needs two CRTCs"),
    ("profile=tv-board,vblank=off", "flip-target needs vblank"),
    ("profile=handheld,async-commits=refused", "async-commits needs async-flips"),
    ("scanout-memory=300", "more than vram-size"), ("modeset-ms=5001", "from 0 to 5000"),
    ("modesetting=off,manual-update=on", "modesetting=off leaves no display"),
    ("async-commits=some", "async-commits"), ("rule-set=nonesuch", "rule-set nonesuch"),
    ("connector0.flap-ms=3", "from 10 to"), ("connector0.sleep=deep", "disconnects"),
])
def test_what_makes_no_sense_is_refused_by_name(options, message):
    assert message in refusal(options)


@pytest.mark.parametrize("rule, message", [
    ({"when": ["colour = red"]}, "rules[0].when[0]: must be a fact"),
    ({"when": ["width >"]}, "one value"), ({"when": ["width < 1 2"]}, "one value"),
    ({"when": ["width % 0"]}, "a divisor"), ({"when": ["not width > 3"]}, "FACT, not FACT"),
    ({"when": ["format = NV99"]}, "no format"), ({"when": ["upscale > nan"]}, "a ratio"),
    ({"when": []}, "1 to 8 items"), ({"when": ["yuv"], "error": "EDEADLK"}, "EINVAL"),
    ({"when": ["scaled"], "at": "AddFB2"}, "'scaled' is not known at AddFB2"),
    ({"when": ["yuv"], "at": "AddFB2", "needs-modeset": True}, "no sense at AddFB2"),
    ({"when": ["yuv"], "at": "AddFB2", "makes-sync": True}, "makes-sync: makes no sense"),
    ({"when": ["old-yuv"], "at": "AddFB2"}, "'old-yuv' is not known at AddFB2"),
    ({"when": ["yuv"], "at": "CRTC"}, "'yuv' is not known of a CRTC"),
    ({"when": ["x > max-bpc"]}, "'x > max-bpc' is not known of a plane"),
    ({"when": ["width"], "at": "connector"}, "'width' is not known of a connector"),
    ({"when": ["crtc-scalers"], "scalers": 1}, "not known when scalers are counted"),
    ({"when": ["active"], "at": "CRTC", "scalers": 1}, "only a plane can take scalers"),
    ({"when": ["yuv"], "needs-modeset": True, "scalers": 1}, "only one of"),
    ({"when": ["width > upscale"]}, "two facts of the same kind"),
    ({"when": ["width > -1"]}, "a whole number"), ({"when": ["lists > NV12"]}, "lists with ="),
    ({"when": ["generation % 2"]}, "a comparison of generations"),
])
def test_a_bad_rule_is_named(tmp_path, rule, message):
    path = tmp_path / "rules.json"
    path.write_text(json.dumps({"version": 2, "rules": [rule | {"reason": "no"}]}))
    assert message in refusal(f"rule-set={path}")


def test_the_import_picks_rules_and_properties_win_over_them(start, tmp_path):
    dump = TREE.replace("Driver: toy", "Driver: st7735r")
    assert "rule-set" not in import_dump(dump, "--no-rules")[0]
    profile, messages = import_dump(dump)
    assert profile["rule-set"] == "spi-panel" and "--no-rules" in messages
    (tmp_path / "p.json").write_text(json.dumps(profile))
    for options, behavior in (
        ("vblank=on", {"manual-update": True, "rule-set": "spi-panel", "rules": 3}),
        ("rule-set=none", {}),
    ):
        assert start(f"profile={tmp_path}/p.json,{options}").get("status")["behavior"] == behavior


def connected_after(dev, *milliseconds):
    states = []
    for step in milliseconds:
        dev.step(step * MILLISECOND)
        states.append(dev.get("connector0.connected"))
    return states


def test_a_cable_flaps_until_told_to_stop_also_after_a_snapshot(start):
    dev = start("vram-size=1M")
    ctl(dev, "set", "0", "flap-ms", "100")
    assert connected_after(dev, 99, 1, 100) == [True, False, True] and dev[q.MONITOR] == 2
    snapshots.save(dev)
    dev.step(100 * MILLISECOND)
    ctl(dev, "set", "0", "flap-ms", "0")
    assert connected_after(dev, 1, 500) == [True, True]
    snapshots.load(dev)
    assert connected_after(dev, 100, 100) == [False, True]


@pytest.mark.parametrize("sleep, states", [
    ("stays", [True] * 3), ("disconnects", [True, False, False]), ("bounces", [True, False, True])])
def test_a_monitor_that_loses_its_signal(start, sleep, states):
    dev = start(f"vram-size=1M,connector0.sleep={sleep}")
    dev[q.HOTPLUG_ENABLE] = 1
    dev[q.SOURCE] = 0xFFFFFFFF
    dev.step(900 * MILLISECOND)
    dev[q.SOURCE] = 0
    assert connected_after(dev, 5000) == [True]
    dev[q.SOURCE] = 0xFFFFFFFF
    snapshots.save(dev)
    dev[q.SOURCE] = 0
    snapshots.load(dev)
    assert connected_after(dev, 999, 1, 1000) == states
    dev[q.SOURCE] = 0
    assert dev.get("connector0.connected")


def test_a_link_retrains_lower_until_it_is_mended(start):
    dev, rates = start("vram-size=1M,connector0.link-rate=8000"), []
    for _ in range(4):
        dev.set("connector0.link", "bad")
        rates.append(dev[q.LINK_RATE])
    assert rates == [4000, 2000, 1000, 1000]
    snapshots.save(dev)
    dev.set("connector0.link", "good")
    assert dev[q.LINK_RATE] == 8000
    snapshots.load(dev)
    assert dev[q.LINK_RATE] == 1000
