# SPDX-License-Identifier: GPL-2.0-only
import json
import subprocess

import pytest

import qtest as q
from ctl import SHIPPED, ctl
from json_edits import ABSENT, edited, paths
from mgfx import Error
from mgfx.machine.paths import TOP
from reference import ALL_FORMATS

LAPTOP = json.loads((TOP / "profiles/laptop.json").read_text())
DESKTOP = json.loads((TOP / "profiles/tiled-desktop.json").read_text())


def refusal(options):
    result = subprocess.run([q.QEMU, "-nodefaults", "-display", "none",
                             "-device", f"mgfx,{options}"],
                            capture_output=True, text=True, timeout=60)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    return line.partition(f"{options}: ")[2]


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_profile_loads_by_name(start, name):
    profile = json.loads((TOP / f"profiles/{name}.json").read_text())
    status = start(f"profile={name}").get("status")
    assert [(c["type"], c["connected"]) for c in status["connectors"]] == [
        (c["type"], c.get("connected", True)) for c in profile["connectors"]]
    assert len(status["crtcs"]) == len(profile["crtcs"])


@pytest.mark.parametrize("path, value, message", [
    (["version"], ABSENT, "version: is missing"),
    (["version"], 3, "version: is newer"),
    (["capabilities"], {}, "capabilities: needs version 2"),
    (["limits", "scaler"], 1, "limits.scaler: unknown field"),
    (["limits", "scalers"], -1, "limits.scalers: must be a whole number from 0 to 32, not -1"),
    (["limits", "pitch-alignment"], 48, "limits.pitch-alignment: must be a power of two"),
    (["limits", "cursor-size"], [64], "limits.cursor-size: must be [horizontal, vertical]"),
    (["crtcs"], [{}] * 9, "crtcs: must have 1 to 8 items, not 9"),
    (["crtcs"], [{}] * 3, "planes: CRTC 2 has no primary plane"),
    (["planes", 1, "type"], "primary", "planes[1]: each of its CRTCs already has"),
    (["planes", 2, "formats", 1], "XR24", "planes[2].formats[1]: 'XR24' is no format"),
    (["planes", 2, "formats", 1], "XRGB8888", "planes[2].formats[1]: XRGB8888 is there twice"),
    (["planes", 3, "crtcs"], [2], "planes[3].crtcs: must have one or more numbers from 0 to 1"),
    (["planes", 3, "zpos"], ABSENT, "planes[3].zpos: all planes must have one"),
    (["planes", 3, "zpos"], {"min": 2, "max": 1}, "planes[3].zpos.max: must be"),
    (["planes", 0, "rotations"], ["rotate-90"], "planes[0].rotations: must include rotate-0"),
    (["planes", 0, "color-ranges"], ABSENT, "planes[0].color-ranges: goes together"),
    (["planes", 0, "max-downscale"], 0.5, "planes[0].max-downscale: must be a number from 1"),
    (["encoders", 0, "clones"], [1], "encoders[1].clones: disagrees with that of encoder 0"),
    (["connectors", 0, "type"], "SCART", "connectors[0].type: must be one of Unknown, VGA"),
    (["connectors", 0, "modes", 1], "800x600@0", "connectors[0].modes[1]: must be WxH"),
    (["writebacks"], [{"encoder": 0, "formats": ["NV12"]}], "writebacks[0].formats[0]: 'NV12'"),
    (["planes", 2, "formats"], list(ALL_FORMATS)[:65], "planes[2].formats: must have 1 to 64"),
    (["crtcs", 0, "gamma-lut-size"], 1, "crtcs[0].gamma-lut-size: must be a whole number from 2"),
    (["connectors", 0, "properties"], ["HDR"], "connectors[0].properties[0]: must be one of"),
    (["color-pipelines"], [{"planes": [0], "operations": [{"type": "3D LUT", "size": 66}]}],
     "color-pipelines[0].operations[0].size: must be a whole number from 2 to 65"),
    (["color-pipelines"], [{"planes": [0], "operations": [{"type": "3D LUT", "size": 65}] * 2}],
     "color-pipelines[0].operations: their tables take more than 5 MiB"),
])
def test_a_bad_field_is_named(tmp_path, path, value, message):
    file = tmp_path / "bad.json"
    file.write_text(json.dumps(edited(path, value, LAPTOP)))
    assert refusal(f"profile={file}").startswith(f"profile {file}: {message}")


PLANE = ["planes", 0]
SHARPNESS = [*PLANE, "properties", 2]


@pytest.mark.parametrize("path, value, message", [
    ([*SHARPNESS, "value"], 9, "properties[2].value: is not one that the property takes"),
    ([*SHARPNESS, "max"], -9, "properties[2].max: is below min"),
    ([*SHARPNESS, "type"], "range", "properties[2]: has a number that its type cannot hold"),
    ([*SHARPNESS, "choices"], ["a=1"], "properties[2]: has a field that does not go with"),
    ([*SHARPNESS, "name"], "zpos", "properties[0]: is there twice"),
    ([*SHARPNESS, "name"], "FB_ID", "properties[2]: is one that DRM or another field makes"),
    ([*SHARPNESS, "name"], "x" * 32, "properties[2].name: must be 1 to 31 printable"),
    ([*PLANE, "properties", 1, "choices"], ["a=0", "b=0"], "properties[1].choices: two have"),
    ([*PLANE, "properties", 1, "choices"], ["a"], "properties[1].choices[0]: must be NAME=NUMBER"),
    ([*PLANE, "properties"], ["alpha"] * 49, "properties: must have 0 to 48 items, not 49"),
    ([*PLANE, "modifiers", 1], "Z_TILED", "modifiers[1]: must be a modifier such as"),
    ([*PLANE, "modifiers", 0, "formats"], ["C8"], "modifiers[0]: C8 is not a format of the plane"),
    ([*PLANE, "modifiers"], ["LINEAR"] * 257, "modifiers: must have 0 to 256 items"),
])
def test_a_bad_description_is_named(tmp_path, path, value, message):
    file = tmp_path / "bad.json"
    file.write_text(json.dumps(edited(path, value, DESKTOP)))
    assert refusal(f"profile={file}").startswith(f"profile {file}: planes[0].{message}")


@pytest.mark.parametrize("data, cause", [
    (b"", "JSON"), (b'{"version": 1,', "JSON"), (b"[]", "version: is missing"),
    ("{}".encode("utf-16"), "UTF-8"), (b" " * (5 << 20), "4 MiB"), (b"[" * 9999, "depth"),
], ids=range(6))
def test_a_file_that_is_no_profile(tmp_path, data, cause):
    (tmp_path / "bad").write_bytes(data)
    assert cause in refusal(f"profile={tmp_path}/bad")


@pytest.mark.parametrize("old, new", [
    ("]", ",]"), (",", ""), (":", ""), ('"', "`"), ('"type"', '"type": 1, "type"')])
def test_a_mistake_in_the_json_is_named_by_its_line(tmp_path, old, new):
    lines = json.dumps(LAPTOP).replace("}, ", "},\n").splitlines()
    at = max(i for i, line in enumerate(lines[:-1]) if old in line)
    lines[at] = lines[at].replace(old, new, 1)
    (tmp_path / "bad").write_text("\n".join(lines))
    assert f": line {at + 1}: " in refusal(f"profile={tmp_path}/bad")


def test_options_beside_a_profile(start):
    assert "neither a shipped profile nor a file" in refusal("profile=toaster")
    assert "takes the place of heads" in refusal("profile=laptop,heads=2")
    listed = 0x10
    assert start("profile=laptop")[q.STATUS] & listed
    dev = start("profile=laptop,connector0.size=800x600")
    assert not dev[q.STATUS] & listed and dev.get("connector0.size") == "800x600"
    assert ctl(dev, "create") == "2\n"
    assert "no DPMST encoder" in ctl(start("profile=single-plane"), "create", status=1)


@pytest.mark.parametrize("base", [pytest.param(LAPTOP, marks=pytest.mark.broad), DESKTOP],
                         ids=["version 1", "version 2"])
def test_any_edit_is_taken_or_refused_with_its_file(dev, rng, tmp_path, base):
    values = [ABSENT, None, True, -1, 0, 31, 2**32, 1e300, "", "1x1", [], [[]], [0, 40], {}]
    file, refused = tmp_path / "edited.json", 0
    for _ in range(400):
        file.write_text(json.dumps(edited(rng.choice(list(paths(base))), rng.choice(values), base)))
        # A valid profile gets as far as this option's own refusal.
        with pytest.raises(Error, match=r"edited\.json: |connector7\.type needs") as error:
            dev.qmp.call("device_add", driver="mgfx", profile=str(file),
                         **{"connector7.type": "DP"})
        refused += "edited.json" in str(error.value)
    assert 250 < refused < 400
