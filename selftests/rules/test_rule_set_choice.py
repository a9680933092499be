# SPDX-License-Identifier: GPL-2.0-only
"""The set of rules that an import picks."""

import json
import re

import pytest

import dumps
from ctl import import_dump
from mgfx.machine.paths import TOP
from reference import fourcc
from shared_data import SHARED

INTEL, AMD, ARM = 1 << 56, 2 << 56, 8 << 56

BY_DEVICE = [
    *(("i915", f"PCI 8086:{device}", name) for device, name in {
        "0416": None, "1616": None, "1916": "i915-gen9", "0a84": "i915-gen9", "5917": "i915-gen9",
        "9b41": "i915-gen9", "3185": "i915-gen10", "8a52": "i915-gen11", "9a49": "i915-gen12",
        "4680": "i915-gen12", "a780": "i915-gen12", "46a6": "i915-gen13", "a7a0": "i915-gen13",
        "56a0": "i915-gen13", "7d55": "i915-gen14"}.items()),
    ("xe", "PCI 8086:9a49", "i915-gen12"), ("xe", "PCI 8086:e20b", "i915-gen14"),
    ("xe", "PCI 8086:64a0", "xe"),
    *(("amdgpu", f"PCI 1002:{device}", f"amdgpu-{name}") for device, name in {
        "67df": "dce", "687f": "dce12", "15d8": "dcn1", "731f": "dcn2", "1638": "dcn21",
        "73bf": "dcn", "744c": "dcn", "163f": "dcn301", "1681": "dcn31", "15bf": "dcn314",
        "150e": "dcn314", "7550": "dcn4"}.items()),
    *((driver, f"platform {compatible}", name) for driver, compatible, name in (
        ("msm", "qcom,sdm845-dpu", "msm"), ("msm", "qcom,sc7180-dpu", "msm-sc7180"),
        ("msm", "qcom,sc7280-dpu", "msm-sc7280"), ("msm", "qcom,sm8250-dpu", "msm-sm8150"),
        ("msm", "qcom,sc8280xp-dpu", "msm-sc8280xp"), ("msm", "qcom,x1e80100-dpu", "msm-sm8450"),
        ("msm", "qcom,msm8916-mdp5 qcom,mdp5", None),
        ("vc4", "brcm,bcm2835-vc4", "vc4-pi3"), ("vc4", "brcm,bcm2711-vc5", "vc4"),
        ("tidss", "ti,am625-dss", "tidss"), ("tidss", "ti,j721e-dss", "tidss-j721e"),
        ("sun4i-drm", "allwinner,sun7i-a20-display-engine", "sun4i"),
        ("sun4i-drm", "allwinner,sun8i-a33-display-engine", "sun4i-a33"),
        ("sun4i-drm", "allwinner,sun8i-h3-display-engine", "sun8i"),
        ("imx-dcss", "nxp,imx8mq-dcss", "imx-dcss"), ("imx-lcdif", "fsl,imx93-lcdif", "imx-lcdif"),
        ("mxsfb-drm", "fsl,imx6sx-lcdif", "imx-mxsfb"), ("mediatek", "", "mediatek"),
        ("ili9341", "", "spi-panel"))),
]

# The driver, what its planes list, and the set
BY_PLANES = [
    ("i915", {"modifiers": [INTEL | 1]}, None),
    ("i915", {"modifiers": [INTEL | 5, INTEL | 1]}, "i915-gen9"),
    ("i915", {"modifiers": [INTEL | 5], "formats": ["P010"]}, "i915-gen10"),
    ("i915", {"modifiers": [INTEL | 5], "formats": ["P010", "Y210"]}, "i915-gen11"),
    ("i915", {"modifiers": [INTEL | 8], "turns": True}, "i915-gen12"),
    ("i915", {"modifiers": [INTEL | 8]}, "i915-gen13"),
    ("i915", {"modifiers": [INTEL | 9, INTEL | 12]}, "i915-gen13"),
    ("i915", {"modifiers": [INTEL | 9, INTEL | 15]}, "i915-gen14"),
    ("xe", {"modifiers": [INTEL | 9, INTEL | 17]}, "i915-gen14"),
    ("xe", {"modifiers": [INTEL | 9, INTEL | 16]}, "xe"), ("xe", {}, "xe"),
    ("amdgpu", {"modifiers": [AMD | 0x901]}, "amdgpu-dce12"),
    ("amdgpu", {"modifiers": [AMD | 0x901], "formats": ["NV12"]}, "amdgpu-dcn21"),
    ("amdgpu", {"modifiers": [AMD | 0x1B02, AMD | 0x901]}, "amdgpu-dcn2"),
    ("amdgpu", {"modifiers": [AMD | 0x1B03, AMD | 0x901]}, "amdgpu-dcn"),
    ("amdgpu", {"modifiers": [AMD | 0x305]}, "amdgpu-dcn4"),
    ("vc4", {"formats": ["NV12"]}, "vc4-pi3"), ("vc4", {"formats": ["NV12", "P030"]}, "vc4"),
    ("rockchip", {"modifiers": [ARM | 0x51]}, "rockchip"),
    ("rockchip", {"modifiers": [ARM | 0x51, ARM | 0x41], "planes": 6}, "rockchip-vop2"),
    ("rockchip", {"modifiers": [ARM | 0x51, ARM | 0x41], "planes": 8}, "rockchip-rk3588"),
    ("tidss", {"planes": 2}, "tidss"), ("tidss", {"planes": 4}, "tidss-j721e"),
    ("imx-drm", {"planes": 2}, "imx-ipuv3"), ("imx-drm", {}, "imx-lcdif"),
    ("sun4i-drm", {}, "sun4i"), ("sun4i-drm", {"formats": ["ABGR8888"]}, "sun8i"),
]


def card(driver, device, modifiers=(), formats=(), planes=1, turns=False):
    codes = list(map(fourcc, ["XRGB8888", *formats]))
    properties = {
        "IN_FORMATS": dumps.blob([{"modifier": m, "formats": codes} for m in (0, *modifiers)]),
        "rotation": dumps.choice(dumps.BITMASK, {"rotate-0": 0} | (
            {"rotate-90": 1} if turns else {"rotate-180": 2}), 1)}
    return json.dumps(dumps.SNAPSHOT | {
        "driver": {"name": driver}, "device": {"device_data": device},
        "connectors": [dumps.SNAPSHOT["connectors"][0] | {"type": 11}],
        "planes": [dumps.plane(int(not index), 1, codes, **properties) | {"id": 50 + index}
                   for index in range(planes)]})


@pytest.mark.parametrize("driver, device, name", BY_DEVICE)
def test_the_device_tells_the_generation(driver, device, name):
    bus, *words = device.replace(":", " ").split()
    data = {"vendor": int(words[0], 16), "device": int(words[1], 16)} if bus == "PCI" else {
        "compatible": words}
    tree = dumps.TREE.replace("Driver: toy", f"Driver: {driver}").replace(
        "├───Connectors", f"├───Device: {device}\n├───Connectors")
    for dump in (tree, card(driver, data)):
        profile, messages = import_dump(dump)
        assert profile.get("rule-set") == name and "a guess" not in messages
        assert ("no set is for this chip" in messages) == (not name)


@pytest.mark.parametrize("driver, planes, name", BY_PLANES)
def test_the_planes_tell_it_where_the_device_is_unknown(driver, planes, name):
    profile, messages = import_dump(card(driver, {"vendor": 0x1AF4, "device": 0x5917}, **planes))
    assert profile.get("rule-set") == name
    assert ("a guess" if name else "no set is for this chip") in messages


def test_an_import_can_pick_each_shipped_set():
    assert {name for _, _, name in BY_DEVICE + BY_PLANES if name} == {
        path.stem for path in (TOP / "profiles/rules").glob("*.json")}


@pytest.mark.needs_data("samples/dumps/*.drm_info.txt")
@pytest.mark.parametrize("file, by_id, by_planes", [
    ("amdgpu-steamdeck", "amdgpu-dcn301", "amdgpu-dcn"),
    ("i915-kabylake", "i915-gen9", "i915-gen9")])
def test_real_dumps_with_and_without_their_device(file, by_id, by_planes):
    dump = (SHARED / f"samples/dumps/{file}.drm_info.txt").read_text()
    assert import_dump(dump)[0]["rule-set"] == by_id
    assert import_dump(re.sub(r".*Device: PCI.*\n", "", dump))[0]["rule-set"] == by_planes
