# SPDX-License-Identifier: GPL-2.0-only
"""The plugin for pytest, in a project of a user's."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from mgfx.machine.paths import TOP
from qtest import load_png

TESTS = """
import pytest

@pytest.fixture
def mgfx_options():
    return {"memory": "600M"}

@pytest.mark.mgfx(profiles=["single-plane", "laptop"], append="mine=1")
def test_panel(mgfx_vm, mgfx_profile):
    assert b"mine=1" in mgfx_vm.read_file("/proc/cmdline")
    mgfx_vm.spawn(["echo", "last words"]).wait()
    assert mgfx_vm.monitors[0].name == "eDP-1"

def test_warning(mgfx_vm):
    mgfx_vm.write_file("/dev/kmsg", "<2>BUG: planted\\n")

def test_without_a_guest():
    pass
"""


def run_pytest(directory, *arguments):
    (directory / "test_mine.py").write_text(TESTS)
    return subprocess.run(
        [sys.executable, "-B", "-m", "pytest", "-p", "mgfx.pytest_plugin", *arguments],
        cwd=directory, env=os.environ | {"PYTHONPATH": TOP / "tools"}, capture_output=True,
        text=True, timeout=600).stdout


def test_the_option_replaces_the_profiles_of_the_marks(tmp_path):
    lines = run_pytest(tmp_path, "--collect-only", "-q", "--mgfx-profile", "a/b.json").split()
    assert lines[:3] == [f"test_mine.py::test_{name}"
                         for name in ("panel[b]", "warning[b]", "without_a_guest")]
    assert "test_panel[tv-board]" in run_pytest(tmp_path, "--collect-only", "--mgfx-profile=all")


@pytest.mark.broad
def test_a_failure_gets_pictures_and_events(tmp_path):
    output = run_pytest(tmp_path, "--junitxml=junit.xml", "-o", "junit_logging=system-out")
    assert "2 failed, 2 passed" in output, output
    assert "mgfx: last events" in output and "last words" in output
    cases = {case.get("name"): case
             for case in ElementTree.parse(tmp_path / "junit.xml").iter("testcase")}
    assert cases["test_panel[laptop]"].find("failure") is None
    assert "BUG: planted" in cases["test_warning"].find("failure").text

    failed = cases["test_panel[single-plane]"]
    events, picture = (tmp_path / item.get("value") for item in failed.iter("property"))
    assert "echo last words ended with 0" in events.read_text()
    assert load_png(picture).shape == (600, 1024, 3)
    assert f"[[ATTACHMENT|{picture.relative_to(tmp_path)}]]" in failed.find("system-out").text
