# SPDX-License-Identifier: GPL-2.0-only
"""The sweeps pass a correct program, and name the call at which a faulty one fails."""

import re
import shlex
import subprocess

import pytest

from runner import REFERENCE, mgfx_test, write_scenarios

QUICK = ["--timeout", "8"]


@pytest.mark.broad
def test_a_race_of_one_call_is_found_and_its_repeat_line_goes_straight_there(tmp_path):
    result, cases = mgfx_test(tmp_path, "--scenario", "races", *REFERENCE, "reread-mode")
    step = "race plug any with unplug any at GetConnector:connector0:3"
    assert result.returncode == 1 and step in cases["races"] and "SIGSEGV" in cases["races"]
    repeat = re.search(r"repeat: +(.*)", result.stdout)[1]
    assert "races@1:GetConnector:connector0:3" in shlex.split(repeat)
    again = subprocess.run(repeat, shell=True, cwd=tmp_path, capture_output=True, text=True,
                           timeout=600)
    assert again.returncode == 1 and step in again.stdout and "SIGSEGV" in again.stdout


@pytest.mark.long
def test_the_planted_race_is_no_wider_than_one_call(tmp_path):
    options = write_scenarios(tmp_path, beside="""
        unplug any; await-dark
        race plug any with unplug any at GetConnector:connector0:2
        race plug any with unplug any at GetConnector:connector0:4
    """)
    result, cases = mgfx_test(tmp_path, *options, *REFERENCE, "reread-mode")
    assert (result.returncode, cases) == (0, {"beside": None})


@pytest.mark.long
def test_the_reference_client_passes_every_sweep(tmp_path):
    result, cases = mgfx_test(tmp_path, "--scenario", "races", "--scenario", "failed-start",
                              *REFERENCE)
    assert (result.returncode, cases) == (0, {"races": None, "failed-start": None})
    assert len(re.findall(r"sweep \d: [1-9]\d* races?(?:;|$)", result.stdout, re.MULTILINE)) == 8


@pytest.mark.long
def test_what_cannot_be_swept_does_not_pass(tmp_path):
    result, cases = mgfx_test(tmp_path, "--profile", "default", "--device", "xres=640,yres=480",
                              "--scenario", "races@2", "--scenario", "races@1:SetPlane:9",
                              *REFERENCE)
    assert result.returncode == 2 and "no MST" in cases["races"]
    assert "not exercised" in cases["races-2"] and "SetPlane:9" in cases["races-2"]


@pytest.mark.long
@pytest.mark.parametrize("fault, sweep, message", [
    ("crash-without-memory", 1, "at CreateDumb:1: expected that a start that fails ends without"),
    ("quit-on-failed-commit", 2, "status 0 and no message"),
    ("hang-on-failed-commit", 2, "it does neither"),
    ("exit-on-failed-commit", 2, None),
])
def test_a_program_may_give_up_its_start_only_cleanly(tmp_path, fault, sweep, message):
    result, cases = mgfx_test(tmp_path, *QUICK, "--scenario", f"failed-start@{sweep}", *REFERENCE,
                              fault)
    seen = cases["failed-start"]
    assert result.returncode == bool(message) and (message in seen if message else seen is None)
