# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-test passes a correct client, and catches each mistake where it should."""

import pytest

from mgfx.runner.scenario import shipped_names
from runner import REFERENCE, mgfx_test

pytestmark = pytest.mark.broad

QUICK = ["--timeout", "8"]


def test_the_reference_client_passes_everything(tmp_path):
    # test_races.py has the sweeps, which take long.
    names = [name for name in shipped_names() if name not in ("races", "failed-start")]
    result, cases = mgfx_test(tmp_path, *(f"--scenario={name}" for name in names), *REFERENCE)
    skipped = dict.fromkeys(["video", "fullscreen"], "the program has no Wayland socket")
    assert result.returncode == 0 and cases == dict.fromkeys(names) | skipped


@pytest.mark.parametrize("fault, scenario, message", [
    ("ignore-hotplug", "hotplug", "HDMI-A-1 shows nothing"),
    ("crash-on-unplug", "hotplug", "killed by SIGABRT"),
    ("leak-buffers", "hotplug", "buffers grew"),
    ("leak-blobs", "hotplug", "blobs grew"),
    ("retry-forever", "hotplug", "no refusal repeats without end"),
    ("need-monitor", "no-monitor", "exited with status 1"),
    ("keep-mode", "swap", "a size that it does not list"),
    ("ignore-mst", "mst", "DP-2 shows nothing"),
    ("ignore-link", "bad-link", "DP-1 had no modeset"),
    ("forget-vt", "vt-switch", "shows the console"),
    ("lose-input", "suspend", "the picture stands still"),
    ("exit-on-failed-commit", "failed-commits", "exited with status 1"),
    ("assume-memory", "failed-allocations", "exited with status 1"),
    ("short-timeout", "late-flips", "exited with status 1"),
    ("crash-on-removal", "card-removal", "killed by SIGABRT"),
])
def test_a_mistake_fails_its_scenario(tmp_path, fault, scenario, message):
    result, cases = mgfx_test(tmp_path, *QUICK, "--scenario", scenario, *REFERENCE, fault)
    assert result.returncode == 1 and message in cases[scenario]


def test_a_random_walk_is_shrunk_to_the_step_that_matters(tmp_path):
    result, _ = mgfx_test(tmp_path, *QUICK, "--scenario", "random", *REFERENCE, "ignore-link")
    assert result.returncode == 1
    lines = (tmp_path / "out/cases/two-heads/random/shrunk.scenario").read_text().splitlines()
    assert lines[1:] == ["link first bad"]


@pytest.mark.parametrize("options, message", [
    (["--scenario", "start", *QUICK, "--", "sleep", "600"], "DP-1 shows the console"),
    (["--profile", "laptop", "--scenario", "hotplug", "--", "kmscube"], "HDMI-A-1 shows nothing"),
    (["--profile", "laptop", "--scenario", "hotplug", "--", "weston", "--renderer=pixman"], None),
])
def test_stock_programs(tmp_path, options, message):
    result, cases = mgfx_test(tmp_path, *options)
    (seen,) = cases.values()
    assert result.returncode == bool(message) and (message in seen if message else seen is None)
