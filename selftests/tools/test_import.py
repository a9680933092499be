# SPDX-License-Identifier: GPL-2.0-only
import base64
import copy
import json
import re
import time

import pytest

import dumps
from ctl import import_dump
from dumps import FORMS, KMSPRINT, MODETEST, SNAPSHOT, TREE, blob, edid_of, number, plane
from mgfx import Error
from pastes import PASTES
from reference import fourcc
from shared_data import for_each_file

TIMED = ["74250 1920 2008 2052 2200 1080 1084 1094 1125 driver phsync pvsync interlace",
         "40000 800 840 968 1056 600 601 605 628 preferred driver phsync nvsync",
         "65000 1024 1048 1184 1344 768 771 777 806 driver"]
RATED = ["1920x1080@60.00 driver phsync pvsync interlace",
         "800x600@60.32 preferred driver phsync nvsync", "1024x768@60.00 driver"]
PROFILE = {
    "version": 2,
    "limits": {"cursor-size": [64, 64]},
    "capabilities": {"syncobj": False, "timelines": False},
    "crtcs": [{"properties": ["CTM"]}],
    "encoders": [{"type": "TMDS", "crtcs": [0], "clones": []}],
    "connectors": [{
        "type": "DP", "encoders": [0], "size-mm": [300, 200], "modes": TIMED,
        "properties": [{"name": "scaling mode", "type": "enum", "value": 3,
                        "choices": ["Full=1", "Center=2", "Full aspect=3"]},
                       {"name": "max bpc", "type": "range", "min": 8, "max": 12, "value": 8}]}],
    "planes": [
        {"type": "primary", "crtcs": [0], "formats": ["XRGB8888", "NV12", "0x30313451"],
         "modifiers": [{"modifier": "LINEAR", "formats": ["XRGB8888"]},
                       {"modifier": "INTEL_Yf_TILED", "formats": ["NV12"]}],
         "properties": [
             {"name": "rotation", "type": "bitmask", "choices": ["rotate-0=0", "reflect-y=5"],
              "value": 33},
             {"name": "zpos", "type": "range", "immutable": True, "min": 255, "max": 255,
              "value": 255}]},
        {"type": "overlay", "crtcs": [0], "formats": ["C8"], "modifiers": [],
         "properties": [
             {"name": "TOY_DITHER", "type": "signed-range", "min": -5, "max": 2**31 - 1,
              "value": -2},
             {"name": "zpos", "type": "range", "max": 7, "value": 3}]},
    ],
}


def expected(form):
    """A tree has no timings. kmsprint has no sizes, masks or blobs, and one mode."""
    profile = copy.deepcopy(PROFILE)
    connector = profile["connectors"][0]
    if "tree" in form:
        connector["modes"] = RATED
    if form == "kmsprint":
        del connector["size-mm"], profile["encoders"][0]["clones"]
        connector["modes"] = TIMED[1:2]
        connector["properties"].reverse()
        profile["planes"][0]["modifiers"] = ["LINEAR"]
    return profile


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_profile_however_it_is_pasted(form):
    for name, paste in PASTES.items():
        profile, messages = import_dump(paste(FORMS[form]))
        assert profile == expected(form), (name, messages)
        for line in ("honoured properties: rotation, zpos, CTM", "their values: TOY_DITHER\n",
                     "kernel knows them: 0x30313451", "the EDID of connector 0"):
            assert line in messages, name
        assert ("hatch: INTEL_Yf_TILED" in messages) == (form != "kmsprint")


@for_each_file("samples/dumps/*")
def test_a_real_dump_survives_pasting(path):
    text = path.read_text()
    clean, messages = import_dump(text)
    assert len(clean["planes"]) > 1
    assert [n for n, paste in PASTES.items() if import_dump(paste(text)) != (clean, messages)] == []


def test_sections_in_another_order_or_missing():
    banner, encoders, connectors, crtcs, planes = re.split(r"(?m)^(?=\w+:\nid)", MODETEST)
    assert import_dump(planes + "$ again\n" + banner + crtcs + connectors + encoders)[0] == PROFILE
    assert import_dump(banner + planes + crtcs + banner + connectors + encoders)[0] == PROFILE
    profile, messages = import_dump(banner + connectors + planes)
    assert profile == PROFILE | {"crtcs": [{}], "encoders": [{"type": "TMDS", "crtcs": [0]}]}
    assert "the CRTCs" in messages and "encoders that can" in messages
    profile, messages = import_dump(encoders + crtcs + planes)
    assert profile["connectors"] == [{"type": "HDMI-A", "encoders": [0], "modes": TIMED[1:2]}]
    assert "a connector with the mode that CRTC 0 shows" in messages
    profile, messages = import_dump(connectors)
    assert profile["connectors"] == PROFILE["connectors"] and "a primary plane" in messages

    head, connectors, encoders, crtcs, planes = re.split(r"(?m)^(?=.───(?:Conn|Enc|CRT|Pla))", TREE)
    assert import_dump(head + planes + crtcs + encoders + connectors)[0] == expected("tree")
    assert import_dump(head + crtcs + planes)[0]["connectors"][0]["modes"] == RATED[1:2]


@pytest.mark.parametrize("form", ["tree", "modetest", "json"])
def test_choosing_among_cards(form):
    second = FORMS[form].replace("card1", "card2").replace("toy", "other").replace("300", "333")
    both = FORMS[form] + second.replace("0333", "0300")
    profile, messages = import_dump(both)
    assert profile == expected(form) and re.search(r"--card: 1 \(.*other\)", messages)
    for name in ("1", "other") + ("card2", "/dev/dri/card2") * (form != "modetest"):
        assert import_dump(both, "--card", name)[0]["connectors"][0]["size-mm"] == [333, 200]
    assert "has no card '2'" in import_dump(both, "--card", "2")[1]


@pytest.mark.parametrize("text", [MODETEST.partition("\n")[2], KMSPRINT], ids=range(2))
def test_cards_that_nothing_names_are_told_apart_by_their_objects(text):
    clean = import_dump(text)[0]
    profile, messages = import_dump(text + text.replace("DP-1", "HDMI-A-1"))
    assert profile == clean and "--card: 1" in messages
    profile, messages = import_dump(text + text)
    assert profile == clean and "--card" not in messages


def test_past_32_planes_each_crtc_keeps_its_primary_and_cursor():
    planes = [plane(0, 1)] * 40 + [plane(0, 2)] * 3 + [plane(t, c) for t in (1, 2) for c in (1, 2)]
    profile, messages = import_dump(json.dumps(
        SNAPSHOT | {"planes": planes, "crtcs": [{"id": 1}, {"id": 2}]}))
    assert [(p["type"][0], *p["crtcs"]) for p in profile["planes"]] == (
        [("o", 0)] * 25 + [("o", 1)] * 3 + [("p", 0), ("p", 1), ("c", 0), ("c", 1)])
    assert f"past DRM's 32: {', '.join(map(str, range(25, 40)))}\n" in messages


@pytest.mark.parametrize("form, start", [("tree", "Connectors"), ("json", '"driver"'),
                                         ("modetest", "formats: C8")])
def test_a_dump_that_is_cut_short(form, start):
    text = FORMS[form]
    ends = [m.start() for m in re.finditer("\n", text.rstrip()) if m.start() > text.index(start)]
    for end in ends:
        profile, messages = import_dump(text[:end])
        # modetest marks no end, and planes need not have the same properties.
        between_properties = form == "modetest" and re.search(r"value: \S+$", text[:end])
        assert "cut short" in messages, text[end - 80:end]
        assert bool(profile) == bool(between_properties)


@pytest.mark.parametrize("form", ["tree", "modetest", "kmsprint"])
def test_whatever_is_snipped_out_the_rest_is_imported_and_nothing_is_mixed_up(form, rng):
    lines, whole = FORMS[form].splitlines(), expected(form)
    by_formats = {p["formats"][0]: p for p in whole["planes"]}
    for _ in range(150):
        first = rng.randrange(5, len(lines))
        rest = lines[first + rng.choice([1, 2, 5, 9, 99]):]
        text = "\n".join([*lines[:first], rng.choice(["...", "<snip>", "[…]"]), *rest])
        profile, messages = import_dump(text)
        assert profile and "missing from the dump: " in messages, text
        assert re.search("something (in or after|that was snipped)", messages), text
        assert set(profile["connectors"][0].get("modes", [])) <= {*TIMED, *RATED}, text
        for got in profile["planes"]:
            names = [p["name"] for p in got.get("properties", [])]
            assert len(set(names)) == len(names)
        assert len(profile["planes"]) <= len(by_formats) + 1


@pytest.mark.parametrize("form", ["tree", "modetest", "kmsprint"])
def test_prose_inside_a_dump_is_named_and_changes_nothing(form):
    lines = FORMS[form].splitlines()
    for at in range(7, len(lines)):
        prose = "2 3 times 1 2 boards failed"
        profile, messages = import_dump("\n".join([*lines[:at], "", prose, "", *lines[at:]]))
        assert profile == expected(form) and prose in messages, lines[at]


def test_kmsprint_as_a_list_and_without_properties():
    flat = re.sub(r"(?m)^ +(?=Enc|Crtc|Plane|FB)", "", KMSPRINT)
    assert import_dump(flat)[0] == expected("kmsprint")
    for text in (KMSPRINT, flat):
        profile, messages = import_dump(re.sub(r".* = .*\n", "", text))
        assert [(p["type"], p["formats"][0]) for p in profile["planes"]] == [
            ("primary", "XRGB8888"), ("overlay", "C8")]
        assert "the properties of its planes" in messages and "the types of planes" in messages


def test_kmsprint_shows_gaps_and_modes():
    tree = re.sub(r".* = .*\n", "", KMSPRINT).replace("Crtc 0", "Crtc 2").replace("s: 0", "s: 2")
    modes = ("Connector 0 (40) DP-1 (connected)\n"
             "   0 1920x1080i@60.00  74.250 1920/88/44/148/+   1080/4/10/31/+  60 (60.00) D\n"
             "   1 800x600          40.000 800/40/128/88/+   600/1/4/23/-  60 (60.32) 0x9 0x48\n")
    profile, messages = import_dump(f"$ kmsprint\n{tree}$ kmsprint -m\n{modes}")
    assert len(profile["crtcs"]) == 3 and profile["connectors"][0]["modes"] == TIMED[:2]
    assert profile["encoders"][0]["crtcs"] == [2]
    assert "CRTCs 0 to 1" in messages and "a primary plane for CRTC 1" in messages


@pytest.mark.parametrize("data, cause", [
    (b"", "not a dump"), (b"\x89PNG\0\1\2\3", "not a dump"), (json.dumps(PROFILE), "not a dump"),
    (b'{"a":' * 3_000_000, "not a dump"), (bytes((16 << 20) + 1), "16 MiB"),
    ("└───Planes\n" + "├───Plane 1\n" * 999, "more than 256"),
    (TREE.replace("│       │   └", "│ ├───640x480@60.00\n" * 510 + "│ └"), "512 modes"),
    (TREE + "".join(f'└───"p{i}": range [0, 1] = 0\n' for i in range(44)), "45 properties"),
    (TREE + '└───"IN_FORMATS": blob = 1\n' + "└───M (0x0)\n" * 9999, "256 modifiers"),
    (TREE + '└───"e": enum {' + "a, " * 99999 + "b} = b\n", "256 choices"),
    (KMSPRINT + "\n" * 600_000, "500000 lines"),
], ids=range(11))
def test_what_is_refused_is_refused_quickly(data, cause):
    began = time.monotonic()
    profile, messages = import_dump(data)
    assert not profile and cause in messages and messages.count("\n") == 1
    assert time.monotonic() - began < 5


@pytest.mark.broad
def test_whatever_is_imported_loads(dev, rng, tmp_path):
    loaded = 0
    for _ in range(400):
        words = re.split(r"(\w+|\n)", rng.choice(list(FORMS.values())))
        for _ in range(3):
            words[rng.randrange(len(words))] = rng.choice(
                ["", "0", "33", "-1", "99999", "9" * 30, "null", "\n", rng.choice(words)])
        if profile := import_dump("".join(words))[0]:
            (tmp_path / "p.json").write_text(json.dumps(profile))
            # A valid profile gets as far as this option's own refusal.
            with pytest.raises(Error, match=r"connector7\.type needs"):
                dev.qmp.call("device_add", driver="mgfx", profile=f"{tmp_path}/p.json",
                             **{"connector7.type": "DP"})
            loaded += 1
    assert loaded > 100


def test_deep_colour_is_imported():
    sizes = {"DEGAMMA_LUT_SIZE": number(0, 2**32 - 1, 33, immutable=True),
             "GAMMA_LUT_SIZE": number(0, 2**32 - 1, 262145, immutable=True)}
    names = ["XRGB16161616F", "NV15", "XVYU2101010", "RGB565_BE"]
    connector = SNAPSHOT["connectors"][0] | {"properties": {"HDR_OUTPUT_METADATA": blob()}}
    profile, messages = import_dump(json.dumps(SNAPSHOT | {
        "crtcs": [{"id": 1, "properties": {"DEGAMMA_LUT": blob(), "GAMMA_LUT": blob(), **sizes}}],
        "connectors": [connector], "planes": [plane(1, 1, list(map(fourcc, names)))]}))
    assert profile["crtcs"] == [{"properties": ["DEGAMMA_LUT", "GAMMA_LUT"],
                                 "degamma-lut-size": 33, "gamma-lut-size": 262145}]
    assert profile["planes"][0]["formats"] == names
    assert profile["connectors"][0]["properties"] == ["HDR_OUTPUT_METADATA"]
    assert "refuses at AddFB2: RGB565_BE" in messages


def test_the_drivers_name_only_on_request():
    assert "driver-name" not in import_dump(TREE)[0]
    assert import_dump(TREE, "--driver-name")[0]["driver-name"] == "toy"


def test_a_standard_name_with_a_vendors_numbers_is_inert():
    odd = dumps.choice(dumps.ENUM, {"None": 0, "Coverage": 7}, 7)
    messages = import_dump(json.dumps(
        SNAPSHOT | {"planes": [plane(1, 1, **{"pixel blend mode": odd})]}))[1]
    assert "their values: pixel blend mode" in messages


def test_serial_numbers_are_blanked_unless_asked_for():
    edid, blank = edid_of(b"WXYZ", b"SECRET123456\n"), edid_of(bytes(4), b"0\n".ljust(13))
    lines = "".join(f"\t\t\t{edid[at:at + 16].hex()}\n" for at in range(0, len(edid), 16))
    connector = SNAPSHOT["connectors"][0] | {
        "properties": {"EDID": blob(base64.b64encode(edid).decode())}}
    for dump in (json.dumps(SNAPSHOT | {"connectors": [connector]}), MODETEST.replace(
            "\t41 max", f"\t1 EDID:\n\t\tflags: immutable blob\n\t\tvalue:\n{lines}\t41 max")):
        profile, messages = import_dump(dump)
        assert profile["connectors"][0]["edid"] == blank.hex() and "blanked" in messages
        profile, messages = import_dump(dump, "--keep-serials")
        assert profile["connectors"][0]["edid"] == edid.hex() and "blanked" not in messages


def test_a_plane_of_no_type_does_not_take_an_earlier_crtcs_primary():
    dump = """CRTCs:
id fb pos size
30 0 (0,0) (0x0)
31 0 (0,0) (0x0)
Planes:
id crtc fb CRTC x,y x,y gamma size possible crtcs
40 0 0 0,0 0,0 0 0x00000003
formats: XR24
41 0 0 0,0 0,0 0 0x00000001
formats: XR24
props:
8 type:
flags: immutable enum
enums: Overlay=0 Primary=1 Cursor=2
value: 1
"""
    profile, messages = import_dump(dump)
    assert [(p["type"], p["crtcs"]) for p in profile["planes"]] == [
        ("primary", [1]), ("primary", [0])]
    assert "CRTC 0 of plane 0" in messages


def test_a_capability_that_the_dumps_kernel_lacks_is_named():
    old = re.sub(r"(DRM_CAP_CURSOR_WIDTH) = \d+", r"\1 not supported", TREE)
    assert "the guest's has: DRM_CAP_CURSOR_WIDTH" in import_dump(old)[1]
