# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-test passes a correct client, and catches each mistake where it should."""

import pytest

from mgfx.machine.paths import SCENARIOS
from mgfx.runner.scenario import shipped_names
from runner import REFERENCE, mgfx_test, write_scenarios

pytestmark = pytest.mark.broad

QUICK = ["--timeout", "8"]
# test_races.py has these, which take long.
SWEEPS = ["races", "failed-start"]
SURROUNDINGS = ["dpms", "dpms-disconnect", "dpms-hotplug", "handover", "lease", "lease-unplug",
                "lid", "restart", "second-card-removal", "sideways", "sleep-hotplug", "two-cards",
                "upside-down", "vt-hotplug"]
SKIPPED = dict.fromkeys(["video", "fullscreen"], "the compositor has no wl_compositor of version 3")


def assert_reference_passes(directory, names):
    result, cases = mgfx_test(directory, "--strict", *(f"--scenario={name}" for name in names),
                              *REFERENCE)
    assert result.returncode == 0 and cases == {name: SKIPPED.get(name) for name in names}


def test_the_reference_client_passes_the_mishaps(tmp_path):
    assert_reference_passes(tmp_path, [name for name in shipped_names()
                                       if name not in (*SWEEPS, *SURROUNDINGS)])


@pytest.mark.long
def test_the_reference_client_passes_in_its_surroundings(tmp_path):
    assert_reference_passes(tmp_path, SURROUNDINGS)


def joined(*names):
    return "".join((SCENARIOS / f"{name}.scenario").read_text() for name in names)


@pytest.mark.series
@pytest.mark.long
def test_the_reference_client_raises_no_finding(tmp_path):
    """One boot gives each check something to judge."""
    options = write_scenarios(tmp_path, all=joined("start", "handover", "hotplug", "suspend")
                              + "plug second\nresize first 752x424")
    result, cases = mgfx_test(tmp_path, "--strict", "--device",
                              "connector0.orientation=upside-down", *options, *REFERENCE)
    assert (result.returncode, cases) == (0, {"all": None})


def test_the_reference_client_passes_most_of_those_in_two_boots(tmp_path):
    options = write_scenarios(tmp_path, a=joined("handover", "lease", "restart", "two-cards"),
                              b=joined("lid") + "dpms off\nsleep; unplug second; wake\ndpms on")
    result, cases = mgfx_test(tmp_path, "--strict", *options, *REFERENCE)
    assert (result.returncode, cases) == (0, {"a": None, "b": None})


def long(*row):
    return pytest.param(*row, marks=pytest.mark.long)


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
    ("freeze-after-vt", "vt-switch", "frozen-monitor: HDMI-A-1 stands still"),
    long("keep-planes", "handover", "inherited-state-plane"),
    long("keep-rotation", "handover", "'s rotation"),
    long("keep-alpha", "handover", "'s alpha"),
    long("keep-color", "handover", "inherited-state-color"),
    long("keep-hdr", "handover", "inherited-state-signal"),
    long("reset-only-at-start", "handover", "failed at vt back"),
    long("ignore-hotplug", "sleep-hotplug", "HDMI-A-1 shows nothing"),
    long("trust-old-monitors", "vt-hotplug", "HDMI-A-1 shows"),
    long("stay-on", "dpms", "DP-1 still gets a signal"),
    long("stay-off", "dpms", "DP-1 shows nothing"),
    long("drop-sleeping-monitors", "dpms-disconnect", "DP-1 gets none, and so stays disconnected"),
    long("miss-open-lid", "lid", "eDP-1 shows nothing"),
    long("deny-lease", "lease", "has denied the lease"),
    long("offer-once", "lease", "does not offer it"),
    long("keep-lease", "lease-unplug", "has not been told that it is finished"),
    long("one-card", "two-cards", "of card 1 shows the console"),
    long("crash-without-second-card", "second-card-removal", "killed by SIGABRT"),
    long("stale-lock", "restart", "failed at start: expected that the client is alive"),
])
def test_a_mistake_fails_its_scenario(tmp_path, fault, scenario, message):
    result, cases = mgfx_test(tmp_path, *QUICK, "--scenario", scenario, *REFERENCE, fault)
    assert result.returncode == 1 and message in cases[scenario]


def in_series(*row):
    return pytest.param(*row, marks=pytest.mark.series)


@pytest.mark.long
@pytest.mark.parametrize("fault, scenario, finding", [
    in_series("freeze-right", "start", "error frozen-monitor"),
    in_series("flip-only-first", "start", "warning still-monitor"),
    in_series("ignore-lid", "lid", "warning panel-on-under-lid"),
    ("keep-range", "handover", "warning inherited-state-range"),
])
def test_a_finding_fails_a_strict_case(tmp_path, fault, scenario, finding):
    result, cases = mgfx_test(tmp_path, *QUICK, "--strict", "--scenario", scenario, *REFERENCE,
                              fault)
    assert result.returncode == 1 and finding in cases[scenario]


@pytest.mark.long
def test_what_cannot_be_asked_for_is_skipped_with_the_reason(tmp_path):
    reasons = {"dpms": "the program has none of", "lease": "not a Wayland compositor",
               "lid": "does not read the lid switch", "handover": "stays DRM master"}
    # It sets modes and waits, on a VT that it does not own.
    command = ["--", "sh", "-c", "sleep 600 | modetest -M mgfx -r"]
    _, cases = mgfx_test(tmp_path, "--allow", "inherited-state-*",
                         *(f"--scenario={name}" for name in reasons), *command)
    assert {name: reason for name, reason in reasons.items() if reason not in cases[name]} == {}
    _, cases = mgfx_test(tmp_path, "--profile", "tv-board", "--scenario", "lid", *command)
    assert cases == {"lid": "it has no built-in panel"}


def test_a_random_walk_is_shrunk_to_the_step_that_matters(tmp_path):
    result, _ = mgfx_test(tmp_path, *QUICK, "--scenario", "random", *REFERENCE, "ignore-link")
    assert result.returncode == 1
    lines = (tmp_path / "out/cases/two-heads/random/shrunk.scenario").read_text().splitlines()
    assert lines[1:] == ["link first bad"]


@pytest.mark.parametrize("options, message", [
    (["--scenario", "start", *QUICK, "--", "sleep", "600"], "DP-1 shows the console"),
    long(["--profile", "laptop", "--scenario", "hotplug", "--", "kmscube"],
         "HDMI-A-1 shows nothing"),
    (["--profile", "laptop", "--scenario", "hotplug", "--", "weston", "--renderer=pixman"], None),
])
def test_stock_programs(tmp_path, options, message):
    result, cases = mgfx_test(tmp_path, *options)
    (seen,) = cases.values()
    assert result.returncode == bool(message) and (message in seen if message else seen is None)
