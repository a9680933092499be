# SPDX-License-Identifier: GPL-2.0-only
"""Rule files and snapshots of the first release, whose shipped sets have changed since.

released.tar.xz has that release's rule files, and a migration stream for each row of STREAMS.
The device of commit 2d4fd87 wrote the streams, after "fault delay 7" on a machine like MACHINE.
"""

import json
import tarfile
from pathlib import Path

import pytest

from mgfx import Error
from mgfx.machine.paths import TOP
from waiting import eventually

SETS = ["amdgpu-dcn", "i915-gen9", "msm", "rockchip", "spi-panel", "vc4"]
MACHINE = ["-machine", "pc-i440fx-10.0", "-m", "2", "-global", "apic-common.vapic=off"]
STREAMS = {
    **{name: f"rule-set={name}" for name in SETS},
    "profile": "profile=tiled-desktop,rule-set=i915-gen9",
    "own-rules": "profile={folder}/own-rules.json",
    "quirks": "rule-set=vc4,async-commits=primary-only,driver-name=vc4,modeset-ms=5",
    "rule-file": "rule-set={folder}/msm.json",
    "shipped-by-path": "rule-set={top}/profiles/rules/amdgpu-dcn.json",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("released.tar.xz")) as archive:
        for member in archive:
            (path / member.name).write_bytes(archive.extractfile(member).read())
    (path / "bios").write_bytes(bytes(0x20000))
    return path


@pytest.fixture
def launch(start, folder):
    return lambda options, *args: start(f"vram-size=1M,{options}".format(folder=folder, top=TOP),
                                        [*MACHINE, "-bios", folder / "bios", *args])


def load(launch, path, options):
    """Returns the device, and whether it has taken the stream."""
    dev = launch(options, "-incoming", "defer")
    try:
        dev.qmp.call("migrate-incoming", uri=f"file:{path}")
        eventually(lambda: dev.qmp.call("query-migrate").get("status") == "completed", "loading")
    except (Error, OSError):
        assert dev.process.wait(10) == 1
        return dev, False
    return dev, True


@pytest.mark.parametrize("name", STREAMS)
def test_a_released_snapshot_loads_and_can_be_saved_again(launch, folder, tmp_path, name):
    dev, loaded = load(launch, folder / f"{name}.stream", STREAMS[name])
    assert loaded, dev.text("err")
    assert dev.get("status")["faults"] == {"delay": 7}
    dev.migrate(f"file:{tmp_path}/again")
    assert load(launch, tmp_path / "again", STREAMS[name])[1]


@pytest.mark.parametrize("name, options", [
    ("msm", "rule-set=rockchip"), ("msm", "rule-set=msm-sm8150"), ("vc4", "contiguous=on"),
    ("profile", "profile=tiled-desktop"), ("rule-file", "rule-set={folder}/rockchip.json")])
def test_a_released_snapshot_is_still_refused_under_other_rules(launch, folder, name, options):
    dev, loaded = load(launch, folder / f"{name}.stream", options)
    assert not loaded and "differs" in dev.text("err")


def test_a_new_snapshot_is_refused_under_another_generation(launch, tmp_path):
    launch("rule-set=i915-gen11").migrate(f"file:{tmp_path}/stream")
    dev, loaded = load(launch, tmp_path / "stream", "rule-set=i915-gen12")
    assert not loaded and "rule-set differs" in dev.text("err")


@pytest.mark.parametrize("name", SETS)
def test_a_released_rule_file_loads_whole(launch, folder, name):
    rules = json.loads((folder / f"{name}.json").read_text())["rules"]
    dev = launch(f"rule-set={folder}/{name}.json")
    assert dev.get("status")["behavior"]["rules"] == len(rules)
