# SPDX-License-Identifier: GPL-2.0-only
import json
import re
import subprocess

import numpy as np
import pytest

from ctl import SHIPPED, import_dump
from dumps import SNAPSHOT, TREE, number, plane
from launcher import output_of
from mgfx.machine.paths import TOP
from reference import assert_same
from shared_data import SHARED, for_each_file, needs
from vm import CURSOR, EACH_KERNEL, PRIMARY, PROGRAMS, WRITEBACK, Vm

# Colour, source size and destination: three that are enlarged, one shrunk, one as it is
LAYERS = [
    (0x102030, 32, 32, 10, 10, 128, 128), (0x405060, 32, 32, 200, 10, 128, 128),
    (0x708090, 32, 32, 400, 10, 128, 128), (0xA0B0C0, 512, 512, 600, 10, 128, 128),
    (0xD0E0F0, 200, 100, 60, 100, 200, 100),
]
# The layers that can get a plane, and the rule that must have turned one away
OUTCOMES = {
    "single-plane": (0, "needs scaler 1, but CRTC 0 has 0"),
    "video-underlay": (1, "scale 4.0 exceeds 1.0"),
    "laptop": (3, "needs scaler 3, but CRTC 0 has 2|downscale 4.0 exceeds 2.0"),
    "tight-bandwidth": (4, "MB/s exceeds 260"),
    "set-top-box": (2, "needs scaler 2, but CRTC 0 has 1"),
}
UNSEEN = {"description", "primary-covers", "scalers", "bandwidth", "pitch-alignment", "sizes",
          "max-upscale", "max-downscale", "min-size", "max-size", "alignment", "hdr",
          "color-pipelines", "backlight"}
STATE = re.compile(r"Object ID|FB ID|Size:|Format:|Modifier:|Planes:|Plane \d+:|Mode:")
VIRTUAL = 15
LIKENESS = "tools/likeness"


def is_in(wanted, found):
    """Whether all that a dump can show of a profile is in the one made of that dump"""
    if isinstance(wanted, dict):
        return all(key in UNSEEN or is_in(value, found.get(key)) for key, value in wanted.items())
    if isinstance(wanted, list) and wanted and isinstance(wanted[0], dict):
        return all(is_in(*pair) for pair in zip(wanted, found, strict=True))
    return wanted == found or found == {"modifier": wanted, "async-formats": []}


def facts(tree):
    """The lines of drm_info's tree that are not state, each under its object's heading"""
    found, owner = [], ""
    for line in re.findall(r"(?m)[├└]───(.*?) *$", tree):
        owner = line if re.fullmatch(r"(Connector|Encoder|CRTC|Plane) \d+", line) else owner
        if not STATE.match(line) and not (owner.startswith("CRTC") and "@" in line):
            found.append((owner, re.sub(r"(blob|\(atomic\).*|DPMS.*) = .*", r"\1", line)))
    return sorted(found)


def boot(tmp_path, profile, **options):
    path = tmp_path / "profile.json"
    path.write_text(profile if isinstance(profile, str) else json.dumps(profile))
    return Vm(tmp_path, [f"profile={path}"], **options)


def broad_but(names, *quick):
    return [pytest.param(name, marks=[] if name in quick else pytest.mark.broad) for name in names]


@pytest.mark.parametrize("name", broad_but(OUTCOMES, "laptop", "video-underlay"))
def test_libliftoff_copes_with_a_profiles_limits(tmp_path, name):
    profile = json.loads((TOP / f"profiles/{name}.json").read_text())
    width, height = map(int, profile["connectors"][0]["modes"][0].split("@")[0].split("x"))
    layers = [(0x335577, width, height, 0, 0, width, height), *LAYERS]
    expected = np.zeros((height, width, 3), np.uint8)
    for color, _, _, x, y, w, h in layers:
        expected[y:y + h, x:x + w] = list(color.to_bytes(3, "big"))
    planes, rule = OUTCOMES[name]
    with Vm(tmp_path, [f"profile={name}"]) as vm:
        vm.check_console(width, height)
        words = " ".join(str(field) for layer in layers for field in layer)
        with vm.background(f"{PROGRAMS}/liftoff {width} {height} {words}"):
            assert vm.await_output(r"(\w+) shown|must")[1].count("P") == planes
            assert_same(vm.screen(), expected)
            assert len(vm.status()["crtcs"][0]["layers"]) == 1 + planes
        assert vm.run(f"grep -E '{rule}' /sys/kernel/debug/dri/0/refusals")
        vm.assert_no_warning()


# A dump spells out the modes and properties that these give in short, so they take the round trip.
SHORT = ("two-heads", "spi-display", "touch-panel")


# vkms has a test of its own.
@pytest.mark.parametrize("name", broad_but(sorted(set(SHIPPED) - {*OUTCOMES, *SHORT, "vkms"}),
                                           "tv-board"))
def test_the_guest_sees_what_a_profile_describes(tmp_path, name):
    profile = json.loads((TOP / f"profiles/{name}.json").read_text())
    with Vm(tmp_path, [f"profile={name}"]) as vm:
        seen = [import_dump(vm.run(command))[0] for command in
                ("drm_info -j 2>/dev/null", "drm_info", "modetest -a -M mgfx")]
    json_, tree, modetest = seen
    # This drm_info does not decode two blobs, and only it prints capabilities.
    assert is_in(profile["planes"], modetest["planes"])
    assert is_in(profile["capabilities"], json_["capabilities"])
    assert is_in(profile["crtcs"], json_["crtcs"]) and profile["encoders"] == json_["encoders"]
    for wanted, *found in zip(*(p["connectors"] for p in (profile, json_, tree)), strict=True):
        assert wanted.pop("modes") in [connector["modes"] for connector in found]
        assert is_in(wanted, found[0])


@pytest.mark.parametrize("options", [
    "heads=2,connector1.type=HDMI-A",
    *(pytest.param(f"profile={name}", marks=pytest.mark.broad)
      for name in ("laptop", "set-top-box", *SHORT)),
])
def test_the_round_trip(tmp_path, options):
    with Vm(tmp_path, [options]) as vm:
        tree = vm.run("drm_info")
    with boot(tmp_path, tree) as vm:
        assert facts(vm.run("drm_info")) == facts(tree)


def udev_paths(database):
    return re.findall(r"(?m)^E:ID_PATH=(.*)$", database)


@pytest.mark.parametrize("kernel", EACH_KERNEL)
def test_the_vkms_profile_has_what_suites_for_vkms_look_for(tmp_path, kernel):
    """The other cards keep their paths, also one whose name only begins as vkms's does."""
    with Vm(tmp_path, ["profile=vkms", "", "driver-name=vkms-2"], kernel=kernel) as vm:
        info = json.loads(vm.run("drm_info -j /dev/dri/card0 2>/dev/null"))["/dev/dri/card0"]
        paths = udev_paths(vm.run("cat /run/udev/data/c226:[012]"))
        # udev works the properties out anew at each hotplug.
        vm.run("udevadm trigger --action=change --settle -s drm")
        assert udev_paths(vm.run("cat /run/udev/data/c226:[012]")) == paths
        vm.check_console(1024, 768)
    assert paths == ["platform-vkms", "pci-0000:00:02.0", "pci-0000:00:03.0"]
    assert (info["driver"]["name"], len(info["crtcs"])) == ("vkms", 1)
    assert [p["properties"]["type"]["value"] for p in info["planes"]] == [PRIMARY, CURSOR]
    monitor, writeback = info["connectors"]
    assert (monitor["type"], writeback["type"]) == (VIRTUAL, WRITEBACK)
    assert "EDID" not in monitor["properties"]
    # Mutter's stored configurations name the exact rates of VESA's timings.
    rates = {m["name"]: round(m["clock"] * 1000 / m["htotal"] / m["vtotal"], 3)
             for m in monitor["modes"]}
    assert (rates["1024x768"], rates["640x480"]) == (60.004, 59.94)


@pytest.mark.broad
def test_the_name_vkms_alone_gives_its_path_on_the_users_own_root(tmp_path):
    database = output_of("--root", "/", "--device", "driver-name=vkms", "--",
                         "cat", "/run/udev/data/c226:0", cwd=tmp_path)
    assert udev_paths(database) == ["platform-vkms"]


def boot_dump(tmp_path, path):
    """Checks that the guest has the planes of the dump. Returns the guest's own drm_info."""
    profile = import_dump(path.read_bytes())[0]
    with Vm(tmp_path, [f"profile={path}"]) as vm:
        # First, since modetest probes the writeback connectors, which changes their status
        tree = vm.run("drm_info")
        assert import_dump(vm.run("modetest -a -M mgfx"))[0]["planes"] == profile["planes"]
        return tree


@for_each_file("samples/dumps/*.modetest.txt")
@pytest.mark.broad
def test_the_guest_has_the_planes_of_a_real_modetest_dump(tmp_path, path):
    boot_dump(tmp_path, path)


@needs(LIKENESS)
@for_each_file("samples/dumps/*.drm_info.txt")
def test_a_real_drm_info_is_met_exactly(tmp_path, path):
    seen = tmp_path / "guest.txt"
    seen.write_text(boot_dump(tmp_path, path))
    alike, total = subprocess.check_output([SHARED / LIKENESS, path, seen]).split(b"/")
    assert int(alike) == int(total)


@pytest.mark.parametrize("kernel", EACH_KERNEL)
@pytest.mark.broad
def test_what_breaks_drms_rules_is_shown_as_it_stands(tmp_path, kernel):
    profile = import_dump(TREE, "--driver-name")[0]
    profile["limits"] |= {"max-buffer-size": [65535, 65535]}
    profile["encoders"] = [{"type": "None", "crtcs": [0, 5], "clones": [0, 1, 9]},
                           {"type": "Virtual", "crtcs": [0], "clones": []}]
    profile["connectors"][0] |= {"type": "Unknown", "non-desktop": True}
    profile["writebacks"] = [{"encoder": 1, "position": 0, "status": "connected",
                              "formats": ["XRGB8888", "NV12"], "modes": ["640x480"]}]
    profile["planes"][1] |= {"crtcs": [0, 7], "properties": []}
    with boot(tmp_path, profile, kernel=kernel) as vm:
        info = vm.drm_info()
        assert (info["driver"]["name"], info["fb_size"]["max_width"]) == ("toy", 65535)
        assert [(e["type"], e["possible_crtcs"], e["possible_clones"])
                for e in info["encoders"]] == [(0, 0x21, 0x203), (5, 1, 0)]
        assert [(c["type"], c["status"], len(c["modes"]), c["properties"]["non-desktop"]["value"])
                for c in info["connectors"]] == [(18, 1, 1, 0), (0, 1, 3, 1)]
        assert [(p["possible_crtcs"], "zpos" in p["properties"]) for p in info["planes"]] == [
            (1, True), (0x81, False)]
        assert "listed but refused: NV12" in "\n".join(vm.status()["notes"])


@pytest.mark.broad
def test_a_table_of_several_pages(tmp_path):
    many = {f"p{i}": number(0, i, i) for i in range(45)}
    dump = SNAPSHOT | {"planes": [plane(1, 1, **many)] + [plane(0, 1, **many)] * 31}
    with boot(tmp_path, json.dumps(dump)) as vm:
        assert [p["properties"]["p44"]["value"] for p in vm.drm_info()["planes"]] == [44] * 32
