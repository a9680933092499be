# SPDX-License-Identifier: GPL-2.0-only
"""The import of mgfx-probe's answers, with no guest."""

import json

import pytest

from ctl import import_dump
from pastes import PASTES
from probe_files import (
    BAD_LINES,
    CASES,
    ODD_LINES,
    SCREEN,
    commit,
    primary_needed,
    probe_file,
    two_errors,
)

DIFFERS = "mgfxctl: the guest answers "
MANY = [commit("ok", f"plane 2 XRGB8888 64x{height}") for height in range(1, 1001)]


def learnt(profile):
    found = {key: profile["limits"][key] for key in ("pitch-alignment", "scalers")
             if key in profile["limits"]}
    for key in ("min-size", "max-size", "max-upscale", "max-downscale"):
        if any(key in plane for plane in profile["planes"]):
            found[key] = [plane.get(key) for plane in profile["planes"]]
    for rule in profile.get("rules", []):
        found.setdefault("rules", []).append(
            {key: rule[key] for key in rule.keys() - {"reason"}} | {"when": sorted(rule["when"])})
    return found


def differences(messages):
    return [line.removeprefix(DIFFERS) for line in messages.splitlines() if DIFFERS in line]


@pytest.mark.parametrize("name", CASES)
def test_answers_become_the_drivers_own_rules_and_limits(name):
    lines, expected = CASES[name]
    profile, messages = import_dump(probe_file(lines()))
    assert (learnt(profile), differences(messages)) == (expected, [])


def test_what_the_guest_refuses_anyway_needs_no_rule():
    profile, messages = import_dump(probe_file(ODD_LINES))
    assert (learnt(profile), differences(messages)) == ({}, [])
    assert "left out, since" not in messages


def test_each_answer_that_the_guest_would_not_give_is_named():
    """A lone refusal is too little for a rule, and no rule can undo a refusal by DRM's core."""
    odd = {commit("EBUSY", "plane 2 XRGB8888 64x100"): "ok",
           commit("errno 75", "plane 3 XRGB8888 64x100"): "ok",
           "AddFB2 ENOENT: buffer RGB565 64x64": "AddFB2 EINVAL",
           commit("ok", "plane 2 YUYV 63x64"): "EINVAL"}
    profile, messages = import_dump(probe_file([*MANY, *odd]))
    assert differences(messages) == [f"{guest}, not {line}" for line, guest in odd.items()]
    assert learnt(profile) == {}
    assert "gives 1000 of the machine's 1004 answers" in messages


def test_no_rule_refuses_what_the_driver_has_accepted():
    refused = [line.replace("ok:", "EINVAL:") for line in MANY]
    _, messages = import_dump(probe_file(MANY + refused))
    assert differences(messages) == [f"ok, not {line}" for line in refused]
    assert "trust: medium" in messages


def test_a_bad_line_is_named_and_the_others_count():
    profile, messages = import_dump(probe_file([*(line for line, _ in BAD_LINES), *two_errors()]))
    assert [line for line in messages.splitlines() if "left out, since" in line] == [
        f"mgfxctl: an answer is left out, since {cause}: {line}".replace("\x1b", "?")
        for line, cause in BAD_LINES]
    assert learnt(profile) == CASES["two errors"][1]


def test_answers_follow_planes_whose_index_changes():
    """With 34 planes, two overlays are left out, and the cursor that comes last moves up."""
    document = json.loads(probe_file([], overlays=32))
    card = document["/dev/dri/card0"]
    card["planes"].append(card["planes"].pop(1))
    card["probe"]["answers"]["all"] = [
        *(commit("ERANGE" if side != 64 else "ok", f"plane 33 ARGB8888 64x64 dst 0,0,{side}x64")
          for side in range(60, 66)),
        *(commit("ok", f"plane 1 ARGB8888 64x64 dst 0,0,{side}x64") for side in range(60, 66)),
        commit("ok", "plane 32 ARGB8888 64x64")]
    profile, messages = import_dump(json.dumps(document))
    assert learnt(profile) == {"rules": [{"when": ["scaled", "type = cursor"], "error": "ERANGE"}]}
    assert messages.count("the guest has no such plane") == 1


def test_enough_commits_take_the_place_of_the_drivers_set():
    profile, messages = import_dump(probe_file(MANY, driver="vc4"))
    assert (profile["probed"], profile["rule-set"]) == (True, "vc4")
    assert messages.splitlines()[-1].startswith("mgfxctl: trust: high")

    profile, messages = import_dump(probe_file(ODD_LINES[:6], driver="vc4", not_asked=["commits"]))
    assert ("probed" in profile, profile["rule-set"]) == (False, "vc4")
    assert "not asked by mgfx-probe: commits" in messages and "trust: medium" in messages


@pytest.mark.parametrize("members, options", [({"version": 2}, []), ({"answers": 5}, []),
                                              ({}, ["--no-rules"])])
def test_the_hardware_is_imported_without_its_answers(members, options):
    profile, messages = import_dump(probe_file(primary_needed(), **members), *options)
    assert (learnt(profile), len(profile["planes"])) == ({}, 4)
    assert ("not of version 1" in messages) == bool(members)


@pytest.mark.parametrize("paste", ["utf-16", "mail", "ci log", "prose"])
def test_a_pasted_file_gives_the_same_rules(paste):
    text = json.dumps(json.loads(probe_file(two_errors())), indent=2)
    assert learnt(import_dump(PASTES[paste](text))[0]) == CASES["two errors"][1]


def test_too_many_answers_are_refused():
    profile, messages = import_dump(probe_file([f"ok: {SCREEN}"] * 50001))
    assert profile is None and "more than 50000 answers" in messages
