# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-test: its files, its exit status, and a few verdicts. "make check-clients" has the rest."""

import html.parser
import io
import shlex
import subprocess

import numpy as np
import PIL.Image
import pytest

from mgfx_test import pictures
from mgfx_test.bench import Bench
from mgfx_test.runner import shrink
from mgfx_test.scenario import load_scenario, scenario_text, shipped_names
from mgfx_vm.machine import Machine
from runner import REFERENCE, mgfx_test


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
        "unplug-all": "failed at unplug all; await-dark: expected that the client is alive, but it "
                      "was killed by SIGABRT"}

    class Page(html.parser.HTMLParser):
        tags, links, text = set(), [], ""

        def handle_starttag(self, tag, attributes):
            self.tags.add(tag)
            self.links += [value for name, value in attributes if name in ("href", "src")]

        def handle_data(self, data):
            self.text += data

    page = Page()
    page.feed((tmp_path / "out/index.html").read_text())
    assert "script" not in page.tags and {"image", "rect"} <= page.tags
    assert "<script>alert(1)</script>]]>" in page.text and "SetCrtc" in page.text
    assert all(link.startswith(("#", "data:")) for link in page.links)

    repeat = shlex.split(result.stdout.split("repeat:")[1].splitlines()[0])
    assert subprocess.run(repeat, cwd=tmp_path, capture_output=True).returncode == 1
    (tmp_path / "known").write_text("# Ours\ntwo-*/unplug-all\n")
    result, cases = mgfx_test(tmp_path, "--resume", "--known-failures", "known", *options)
    assert result.returncode == 0 and cases["unplug-all"].startswith("known failure at")


def test_the_clients_end_takes_its_children_but_not_a_command_of_the_runner(tmp_path):
    machine = Machine(["sh", "-c", "sleep 999 & exit 3"], supervised=True)
    with Bench(machine, tmp_path, 30) as bench:
        assert bench.shell("touch /run/start; until [ -e /run/ended ]; do usleep 10000; done; "
                           "sleep 2 && echo whole") == (0, "whole\n")
        bench.look()
        assert bench.exit_status == 3


@pytest.mark.parametrize("args, message", [
    (["--scenario", "start", "--", "no-such-program"], "no-such-program is not in the guest"),
    (["--scenario", "start", "--device", "xres=1", "--", "true"], "xres must be"),
    (["--profile", "nothing", "--", "true"], "neither a profile"),
    (["--scenario", "nothing", "--", "true"], "neither a scenario"),
    (["--scenario", "bad", "--", "true"], "bad:2: 'link first worse' should be: link MONITOR"),
    (["--shard", "0/2", "--", "true"], "I from 1 to N"),
    ([], "command after --"),
])
def test_what_cannot_be_tested(tmp_path, args, message):
    (tmp_path / "bad").write_text("suspend\nlink first worse\n")
    result, _ = mgfx_test(tmp_path, *args)
    assert result.returncode == 2 and message in result.stdout + result.stderr


def test_the_list_has_every_scenario_and_each_survives_rewriting(tmp_path):
    listed = mgfx_test(tmp_path, "--list")[0].stdout
    for name in shipped_names():
        scenario = load_scenario(name, 5)
        (tmp_path / "copy").write_text(scenario_text(scenario))
        copy = load_scenario(str(tmp_path / "copy"), 0)
        assert (copy.before, copy.blocks) == (scenario.before, scenario.blocks)
        assert scenario.description and scenario.description in listed
    assert load_scenario("random", 5) == load_scenario("random", 5) != load_scenario("random", 6)


def test_shrinking_finds_just_the_steps_that_matter(rng):
    for _ in range(200):
        steps = list(range(rng.randint(1, 20)))
        needed = rng.sample(steps, rng.randint(1, min(3, len(steps))))
        assert shrink(steps, lambda some, needed=needed: {*needed} <= {*some}) == sorted(needed)


@pytest.mark.parametrize("channels", [3, 4])
def test_png_is_read_as_pillow_reads_it(rng, channels):
    noise = np.frombuffer(rng.randbytes(40 * 31 * channels), np.uint8).reshape(40, 31, channels)
    pixels = (np.cumsum(np.cumsum(noise // 64, 0), 1) * (np.arange(40) % 7 > 0)[:, None, None]
              ).astype(np.uint8)
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, "png")
    assert pictures.from_png(file.getvalue()) == (31, 40, pixels[..., :3].tobytes())
    for length in range(0, 200, 7):
        with pytest.raises(ValueError):
            pictures.from_png(file.getvalue()[:length])
