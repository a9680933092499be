# SPDX-License-Identifier: GPL-2.0-only
"""The parts of mgfx-test that need no guest."""

import os
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from mgfx.events import Request
from mgfx.runner import report
from mgfx.runner.folder import OutputFolder
from mgfx.runner.plan import short_names
from mgfx.runner.results import SKIPPED, Result
from mgfx.runner.scenario import load_scenario, parse_step, scenario_text, shipped_names
from mgfx.runner.shrinking import shrink
from mgfx.runner.steps import checks
from mgfx.runner.steps.outcomes import CannotTest
from runner import MGFX_TEST, mgfx_test


@pytest.mark.parametrize("args, message", [
    (["--scenario", "start", "--device", "xres=1", "--", "true"], "xres must be"),
    (["--profile", "nothing", "--", "true"], "neither a profile"),
    (["--scenario", "nothing", "--", "true"], "neither a scenario"),
    (["--scenario", "bad", "--", "true"], "bad:2: 'link first worse' should be: link MONITOR"),
    (["--shard", "0/2", "--", "true"], "I from 1 to N"),
    (["--timeout", "nan", "--", "true"], "not a number of seconds"),
    ([], "command after --"),
    *(([option, "huge", "--", "true"], "larger than 16 MiB")
      for option in ("--profile", "--scenario", "--known-failures")),
    (["--scenario", "/dev/zero", "--", "true"], "larger than 16 MiB"),
])
def test_what_cannot_be_tested(tmp_path, args, message):
    (tmp_path / "bad").write_text("suspend\nlink first worse\n")
    (tmp_path / "huge").touch()
    os.truncate(tmp_path / "huge", 3 << 30)
    result, _ = mgfx_test(tmp_path, *args)
    assert result.returncode == 2 and message in result.stdout + result.stderr


def test_an_empty_shard_warns(tmp_path):
    result, cases = mgfx_test(tmp_path, "--shard", "7/7", "--", "true")
    assert (result.returncode, cases) == (0, {}) and "shard has no cases" in result.stderr


def test_the_list_has_every_scenario_and_each_survives_rewriting(tmp_path):
    listed = mgfx_test(tmp_path, "--list")[0].stdout
    for name in shipped_names():
        scenario = load_scenario(name, 5)
        (tmp_path / "copy").write_text(scenario_text(scenario))
        copy = load_scenario(str(tmp_path / "copy"), 0)
        assert (copy.before, copy.blocks) == (scenario.before, scenario.blocks)
        assert scenario.description and scenario.description in listed
    assert load_scenario("random", 5) == load_scenario("random", 5) != load_scenario("random", 6)


@pytest.mark.parametrize("text, actions, only_alive", [
    ("vt\taway\t->\talive", ["vt away"], True),
    ("plug  first;; run a;  b -> alive", ["plug first", "run a;  b"], True),
    ("run echo ->alive; x", ["run echo ->alive; x"], False),
    ('type "a;  b\\""; key ret; spawn x; y', ['type "a;  b\\""', "key ret", "spawn x; y"], False),
    ("compare first it's.png; click", ["compare first it's.png", "click"], False),
    ('expect property 0 "max bpc=8"', ['expect property 0 "max bpc=8"'], False),
])
def test_the_actions_of_a_step(text, actions, only_alive):
    step = parse_step(text)
    assert (step.actions, step.only_alive) == (actions, only_alive)


@pytest.mark.parametrize("text, message", [
    ("repeat 0", "count from 1"), ("random\t1000001", "count from 1"), ("repeat", "count from 1"),
    ("expect plane first overlay", "should be NAME=VALUE"), ("expect fps first", "expect fps MON"),
    ('type "\\x"', "should be: type TEXT"), ("before", "needs an action"), ("run \0", "not text"),
])
def test_a_wrong_line_says_what_is_right(tmp_path, text, message):
    (tmp_path / "s").write_text(text)
    with pytest.raises(CannotTest, match=f"s:1: .*{message}"):
        load_scenario(str(tmp_path / "s"), 1)


def test_a_long_repeat_as_windows_saves_it(tmp_path):
    (tmp_path / "s").write_text("repeat 10000\r\n\tsuspend\r\nend\r\n", encoding="utf-16")
    assert [block.rounds for block in load_scenario(str(tmp_path / "s"), 1).blocks] == [10000]


def test_no_two_cases_get_one_name(rng):
    assert short_names(["x/a.json", "y/a.txt", "a b"]) == ["a", "a-2", "a_b"]
    for _ in range(500):
        names = short_names(rng.choices(
            ["a", "A", "d/a", "a-2", "a-3", "a-2-3", "a.b", "a b", "a_b", "é" * 200], k=6))
        assert len({name.lower() for name in names}) == 6
        assert all(len(name.encode()) < 255 for name in names)


def test_shrinking_finds_just_the_steps_that_matter(rng):
    for _ in range(200):
        steps = list(range(rng.randint(1, 20)))
        needed = rng.sample(steps, rng.randint(1, min(3, len(steps))))
        assert shrink(steps, lambda some, needed=needed: {*needed} <= {*some}) == sorted(needed)


@pytest.mark.parametrize("returncode, seen", [
    (0, None), (1, None), (255, None), (130, None), (-signal.SIGSEGV, "it was killed by SIGSEGV"),
    (134, "it was killed by SIGABRT"), (-signal.SIGPIPE, "it was killed by SIGPIPE"),
    (-40, "it was killed by signal 40"),
])
def test_without_a_card_only_a_crash_fails(returncode, seen):
    failure = checks.early_end(returncode, has_card=False)
    assert (failure and failure.seen) == seen and checks.early_end(returncode, has_card=True)


def test_only_a_real_refusal_that_keeps_coming_is_endless():
    def verdict(count, last, call="commit", result=-22, reason="too wide"):
        requests = [Request(last, 0, 1, call, "", 1, {}, [], result, reason, 0, 0, False)] * count
        return checks.endless_refusal(checks.ongoing_refusals(requests, now=10))

    assert verdict(10, 9.5).seen == "10 times, commit: too wide"
    assert not any([verdict(9, 9.5), verdict(99, 8), verdict(99, 10, call="test"),
                    verdict(99, 10, result=-512), verdict(99, 10, reason="injected fault -EIO")])


def test_junit_has_only_the_attributes_of_jenkins_schema():
    root = ElementTree.fromstring(report.junit([Result("p", "s", "", "", SKIPPED)]))
    assert root.attrib.keys() == {"name", "tests", "failures", "errors", "time"}
    assert root[0].get("skipped") == "1"


@pytest.mark.parametrize("name", ["index.html", "junit.xml", "cases",
                                  "cases/two-heads/start/kernel.log"])
def test_a_users_file_in_the_way_is_refused_and_kept(tmp_path, name):
    mine = tmp_path / "out" / name
    mine.parent.mkdir(parents=True)
    mine.write_text("<mine/>")
    for more in ([], ["--profile", "nothing"]):
        result, _ = mgfx_test(tmp_path, "--scenario", "start", *more, "--", "true")
        assert result.returncode == 2 and mine.read_text() == "<mine/>"
        assert more or f"out/{name} is not as mgfx-test wrote it" in result.stderr


def test_the_folder_replaces_only_what_it_wrote_and_has_one_user(tmp_path):
    folder = OutputFolder(tmp_path)
    for name in ("a", "b", "c"):
        folder.write(f"case/{name}", b"ours")
    with pytest.raises(CannotTest, match="another mgfx-test"):
        OutputFolder(tmp_path)
    folder.close()

    (tmp_path / "case/b").write_text("edited")
    (tmp_path / "case/notes").write_text("mine")
    (tmp_path / "case/link").symlink_to("a")
    folder = OutputFolder(tmp_path)
    folder.write("case/a", b"new")
    for name in ("b", "notes", "link"):
        with pytest.raises(CannotTest, match="not as mgfx-test wrote it"):
            folder.write(f"case/{name}", b"newer")
    folder.empty("case")
    assert sorted(os.listdir(tmp_path / "case")) == ["b", "link", "notes"]


def test_a_folder_of_the_release_without_a_journal_is_taken_over(tmp_path):
    case = tmp_path / "cases/p/s"
    case.mkdir(parents=True)
    (case / "result.json").write_text('{"profile": "p", "scenario": "s", "repeat": "mgfx-test"}')
    for name in ("kernel.log", "0123456789abcdef.png", "notes.txt"):
        (case / name).touch()
    (tmp_path / "junit.xml").write_text(
        "<?xml version='1.0' encoding='utf-8'?>\n<testsuites name=\"mgfx-test\" tests=\"0\"/>")
    (tmp_path / "index.html").write_bytes(report.page("", [], print))
    folder = OutputFolder(tmp_path)
    folder.reserve(["index.html", "junit.xml"])
    folder.empty("cases/p/s")
    assert os.listdir(case) == ["notes.txt"]


def test_a_full_disk_leaves_no_half_report(tmp_path):
    """The disk is filled between two runs."""
    script = """ "$@" --out /mnt --shard 9/9 -- true; rm /mnt/*.*; cat /dev/zero >/mnt/mine
        "$@" --out /mnt --shard 9/9 -- true; echo $? $(ls /mnt)"""
    result = subprocess.run(["bwrap", "--dev-bind", "/", "/", "--size", "32768", "--tmpfs", "/mnt",
                             "sh", "-c", script, "sh", MGFX_TEST], capture_output=True, text=True)
    assert result.stdout.splitlines()[-1] == "2 mine" and "No space left" in result.stderr
    assert "Traceback" not in result.stderr
