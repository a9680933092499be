# SPDX-License-Identifier: GPL-2.0-only
"""Whole runs of mgfx-test: its reports, resuming, and what it must not call a pass."""

import html.parser
import shlex
import shutil
import signal
import subprocess
from xml.etree import ElementTree

import numpy as np
import PIL.Image
import pytest

from mgfx.machine.paths import PROFILES
from runner import MGFX_TEST, REFERENCE, mgfx_test, write_scenarios

SMALL = ["--profile", "default", "--device", "xres=320,yres=200", "--memory", "512M"]


@pytest.mark.broad
def test_a_pass_a_skip_and_resuming(tmp_path):
    picture = np.full((600, 1024, 3), 0x52, np.uint8)
    PIL.Image.fromarray(picture).save(tmp_path / "grey.png")
    (tmp_path / "mine.scenario").write_bytes(
        b"\xef\xbb\xbf# Mine\r\nvt away -> alive\r\nvt back; run true; test -e /dev/dri/card0\r\n"
        b"compare first grey.png 2 0.1%\r\n")
    options = ["--profile", "single-plane", "--scenario", "mine.scenario", "--scenario", "hotplug"]
    result, cases = mgfx_test(tmp_path, *options, *REFERENCE)
    assert result.returncode == 0 and "[2/2] single-plane/hotplug: skipped" in result.stdout
    assert cases == {"mine": None, "hotplug": "it has no second monitor with a cable and a CRTC"}

    log = tmp_path / "out/cases/single-plane/mine/kernel.log"
    log.unlink()
    result, cases = mgfx_test(tmp_path, *options, "--resume", "--shard", "1/2", *REFERENCE)
    assert (result.returncode, cases, log.exists()) == (0, {"mine": None}, False)


def test_a_failure_is_reported_as_text_and_can_be_repeated(tmp_path):
    hostile = r'printf "<script>alert(1)</script>]]>\001\033[31m\377"; exec "$0" crash-on-unplug'
    options = ["--scenario", "unplug-all", *REFERENCE[:-1], "sh", "-c", hostile, REFERENCE[-1]]
    result, cases = mgfx_test(tmp_path, *options)
    assert result.returncode == 1 and cases == {
        "unplug-all": "failed at unplug all; await-dark (round 1): expected that the client is "
                      "alive, but it was killed by SIGABRT"}

    class Page(html.parser.HTMLParser):
        tags, links, text = set(), [], ""

        def handle_starttag(self, tag, attributes):
            self.tags.add(tag)
            self.links += [value for name, value in attributes if name in ("href", "src")]

        def handle_data(self, data):
            self.text += data

    page = Page()
    page.feed(source := (tmp_path / "out/index.html").read_text())
    assert "img" in page.tags and "alert(1)</script>" not in source
    assert "<script>alert(1)</script>]]>" in page.text and "HOTPLUG=1" in page.text
    assert all(link.startswith(("#", "data:")) for link in page.links)

    repeat = shlex.split(result.stdout.split("repeat:")[1].splitlines()[0])
    assert subprocess.run(repeat, cwd=tmp_path, capture_output=True).returncode == 1
    (tmp_path / "known").write_text("# Ours\ntwo-*/unplug-all\n")
    (tmp_path / "today").write_text("*/mst")
    for option in ("--known-failures=known", *["--write-known-failures=today"] * 2,
                   "--known-failures=today"):
        result, cases = mgfx_test(tmp_path, "--resume", option, *options)
        assert result.returncode == 0 and cases["unplug-all"].startswith("known failure at")
    assert (tmp_path / "today").read_text() == (
        "*/mst\ntwo-heads/unplug-all  # unplug all; await-dark (round 1): "
        "it was killed by SIGABRT\n")


def test_a_missing_program_is_not_tested(tmp_path):
    result, _ = mgfx_test(tmp_path, "--scenario", "start", "--", "no-such-program")
    assert result.returncode == 2 and "no-such-program is not in the guest" in result.stdout


@pytest.mark.broad
def test_resuming_notices_each_file_that_has_changed(tmp_path):
    def ran_again():
        log = tmp_path / "out/cases/default/mine/kernel.log"
        log.unlink(missing_ok=True)
        assert mgfx_test(tmp_path, *options)[1] == {"mine": None}
        return log.exists()

    def append(name):
        with (tmp_path / name).open("ab") as file:
            file.write(b"\n")

    shutil.copy(PROFILES / "single-plane.json", tmp_path / "card.json")
    shutil.copy(REFERENCE[-1], tmp_path / "client")
    # Only the memory map of the running program names its file.
    (tmp_path / "start").write_text("date >$1; exec ./client")
    PIL.Image.new("RGB", (1024, 600), (0x50,) * 3).save(tmp_path / "grey.png")
    options = [*write_scenarios(tmp_path, mine="compare first grey.png"), "--resume", "--device",
               "profile=card.json", "--share", ".", "--", "sh", "start", "log"]
    (tmp_path / "log").touch()
    assert ran_again() and not ran_again()
    for name in ("card.json", "grey.png", "start", "client"):
        append(name)
        assert ran_again(), name


def with_ending(script):
    """The reference client, and then a script, from when the first monitor or the card goes"""
    return [*REFERENCE[:-1], "sh", "-c",
            '"$0" & while grep -qx connected /sys/class/drm/card0-*-1/status; do sleep 0.1; done; '
            f"{script}", REFERENCE[-1]]


@pytest.mark.broad
def test_a_crash_after_the_last_step_fails_and_an_exit_after_eject_does_not(tmp_path):
    options = write_scenarios(tmp_path, last="unplug first\t-> alive")
    _, cases = mgfx_test(tmp_path, *SMALL, *options, *with_ending("sleep 1; kill -SEGV $$"))
    assert "killed by SIGSEGV" in cases["last"]
    result, _ = mgfx_test(tmp_path, *SMALL, "--scenario", "card-removal", *with_ending("exit 255"))
    assert result.returncode == 0


@pytest.mark.broad
def test_a_run_that_tested_nothing_is_not_green(tmp_path):
    options = write_scenarios(
        tmp_path, walk="random 4\nplug second\ncreate\ndestroy\nend\neject",
        refusal="fault alloc 1; fault commit 1; run true\nfault alloc 1; await-refusal",
        link="unplug first; await-dark -> alive\nlower-link first -> alive")
    result, cases = mgfx_test(tmp_path, "--profile", "tv-board", "--scenario", "mst", *options,
                              *REFERENCE)
    assert result.returncode == 2 and "nothing was tested" in result.stderr
    assert cases["walk"] == "no step of the random walk could be done on it"
    assert cases["refusal"].startswith("not exercised") and "'alloc 1'" in cases["refusal"]
    assert cases["link"].startswith("not exercised") and "had no signal" in cases["link"]


@pytest.mark.broad
def test_after_ctrl_c_the_reports_list_what_did_not_run(tmp_path):
    options = write_scenarios(tmp_path, a="", b="run sleep 999", c="")
    with subprocess.Popen([MGFX_TEST, "--out", "out", *SMALL, *options, *REFERENCE], cwd=tmp_path,
                          stdout=subprocess.PIPE, text=True) as process:
        assert "default/a: passed" in process.stdout.readline()
        second, _ = mgfx_test(tmp_path, *options, *REFERENCE)
        assert second.returncode == 2 and "another mgfx-test is using out" in second.stderr
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130 and "1 passed, 0 failed, 2 not run" in process.stdout.read()
    cases = ElementTree.parse(tmp_path / "out/junit.xml").iter("testcase")
    assert [case[0].tag for case in cases] == ["system-out", "error", "error"]
    assert (tmp_path / "out/index.html").read_text().count(">not run</a>") == 2
    assert (tmp_path / "out/cases/default/a/kernel.log").exists()
