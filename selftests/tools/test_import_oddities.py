# SPDX-License-Identifier: GPL-2.0-only
"""What real dumps have beyond the plain case, and the import's verdict on itself."""

import json
import re

import pytest

from ctl import import_dump
from dumps import (
    FORMS,
    HDR_DETAILS,
    KMSPRINT,
    MODETEST,
    PI,
    RENDER_ONLY,
    SNAPSHOT,
    TREE,
    as_drmdb_has_it,
    json_with_pipelines,
    tree_showing,
    tree_with_pipelines,
)
from pastes import PASTES
from reference import fourcc
from shared_data import for_each_file

PIPELINES = [
    {"planes": [0, 1], "operations": [
        {"type": "1D Curve", "curves": ["sRGB EOTF", "PQ 125 EOTF"]},
        {"type": "1D LUT", "size": 4096}, {"type": "3D LUT", "size": 17}]},
    {"planes": [0, 1], "operations": [{"type": "Multiplier"}]},
]


def last_line(dump, *args):
    return import_dump(dump, *args)[1].splitlines()[-1]


def test_a_propertys_details_are_not_its_objects():
    last = '└───"max bpc"'
    profile = import_dump(TREE.replace("│           " + last, HDR_DETAILS + last))[0]
    assert profile["connectors"][0]["properties"].pop(1) == "HDR_OUTPUT_METADATA"
    assert profile == import_dump(TREE)[0]


@pytest.mark.parametrize("dump", [
    tree_with_pipelines(), json_with_pipelines(),
    # As early versions have it
    re.sub(r'.*("NEXT".*|───Color Pipeline \d+)\n', "", tree_with_pipelines()),
], ids=["tree", "json", "without NEXT"])
def test_colour_pipelines(dump):
    clean = import_dump(FORMS["json"] if dump.startswith("{") else TREE)[0]
    for paste in ("clean", "mail", "html", "terminal 80"):
        profile, messages = import_dump(PASTES[paste](dump))
        assert profile == clean | {"color-pipelines": PIPELINES}, paste
        assert "operations left out: Fixed Matrix" in messages and "lacks: Gamma 2.6" in messages
        assert "except for some colour operations" in messages.splitlines()[-1]


def test_a_snipped_pipeline_is_never_imported_in_part():
    lines, clean = tree_with_pipelines().splitlines(), import_dump(TREE)[0]
    first = next(i for i, line in enumerate(lines) if "Color Operation" in line)
    for at in range(first, first + 30):
        profile, messages = import_dump("\n".join([*lines[:at], "[...]", *lines[at + 2:]]))
        for got, whole in zip(profile["planes"], clean["planes"], strict=False):
            assert all(p in whole["properties"] for p in got["properties"]), lines[at]
        assert all(p["operations"] in [whole["operations"] for whole in PIPELINES]
                   for p in profile["color-pipelines"]), lines[at]
        assert "trust: low" in messages


def test_a_pipeline_whose_operations_are_not_shown_is_left_out():
    profile, messages = import_dump(MODETEST.replace("\t35 TOY", (
        "\t9 COLOR_PIPELINE:\n\t\tflags: enum\n\t\tenums: Bypass=0 Color Pipeline 60=60\n"
        "\t\tvalue: 0\n\t35 TOY")))
    assert profile == import_dump(MODETEST)[0] and "whose operations the dump lacks" in messages


def test_a_buffer_that_the_dump_shows_is_accepted():
    listed = import_dump(TREE)[0]["planes"][0]["modifiers"]
    assert import_dump(tree_showing("XRGB8888", 0))[0]["planes"][0]["modifiers"] == listed
    shown = {"format": fourcc("NV12"), "modifier": 0}
    planes = [SNAPSHOT["planes"][0] | {"fb": shown}]
    for dump in (tree_showing("NV12", 0), json.dumps(SNAPSHOT | {"planes": planes})):
        profile, messages = import_dump(dump)
        assert profile["planes"][0]["modifiers"] == [
            *listed, {"modifier": "LINEAR", "formats": ["NV12"], "unlisted": True}]
        assert "IN_FORMATS lacks it: NV12 with LINEAR" in messages

    tiled_only = tree_showing("NV12", 0).replace("MOD_LINEAR (0x0)\n", "X (0x100000000000001)\n")
    assert import_dump(tiled_only)[0]["planes"][0]["modifiers"][2:] == [
        {"modifier": "LINEAR", "unlisted": True}]


def test_drmdbs_timings_lack_only_the_start_of_the_vertical_sync():
    profile, messages = import_dump(as_drmdb_has_it(SNAPSHOT))
    assert [" ".join(mode.split()[:9]) for mode in profile["connectors"][0]["modes"]] == [
        "74250 1920 2008 2052 2200 1080 1084 1094 1125",
        "40000 800 840 968 1056 600 601 605 628",
        "65000 1024 1048 1184 1344 768 772 777 806"]
    assert "vertical sync starts" in messages and "blanking" not in messages


def test_a_card_without_a_display_is_passed_over():
    gpu = {"driver": {"name": "gpu", "caps": {"PRIME": 3}}, "connectors": []}
    for dump, clean in ((RENDER_ONLY + TREE, TREE), (TREE + RENDER_ONLY, TREE),
                        (json.dumps({"/dev/dri/card0": gpu, "card1": SNAPSHOT}), FORMS["json"])):
        profile, messages = import_dump(dump)
        assert profile == import_dump(clean)[0]
        assert re.search(r"having no display: \d \(/dev/dri/card0 gpu\)", messages)
    assert "any card that has a display" in import_dump(RENDER_ONLY)[1]


def test_words_inside_any_row_of_modetest_are_named_and_change_nothing():
    clean, tried = import_dump(MODETEST)[0], 0
    for row in re.findall(r"(?m)^[34]\d\t.*", MODETEST):
        # Beside an encoder's type, words cannot be told from the type.
        for gap in re.finditer(r"(?<!TMDS)\t(?!TMDS)|$", row):
            dump = MODETEST.replace(row, f"{row[:gap.start()]} usb: reset {row[gap.start():]}")
            profile, messages = import_dump(dump)
            assert profile == clean and "usb: reset" in messages, (row, gap)
            tried += 1
    assert tried > 25


def test_a_plane_whose_row_is_unreadable_is_kept():
    for row in re.findall(r"(?m)^3[14]\t0\t.*", MODETEST):
        profile, messages = import_dump(MODETEST.replace(row, row.replace("0,0", "?", 1)))
        assert profile == import_dump(MODETEST)[0] and "the CRTCs of plane" in messages


def test_each_monitor_stays_on_the_crtc_that_kmsprint_shows():
    profile, messages = import_dump(PI)
    assert [e["crtcs"] for e in profile["encoders"]] == [[3], [0, 1, 2]]
    # The overlay could be on CRTCs 1 and 2, but is no primary of theirs.
    assert [(p["type"], p["formats"][-1]) for p in profile["planes"]] == [
        ("primary", "NV12"), ("overlay", "NV12"), *[("primary", "XRGB8888")] * 3]
    assert "CRTCs 0 to 2, planes 0 to 2, planes 4 to 19" in messages


def test_a_pointer_on_a_plane_of_one_crtc_makes_it_a_cursor_plane():
    profile = import_dump(PI.replace("crtcs: 1 2 3", "crtcs: 3"))[0]
    assert [p["type"] for p in profile["planes"][:2]] == ["primary", "cursor"]


@pytest.mark.parametrize("dump", [PI, TREE, tree_with_pipelines()], ids=["pi", "tree", "pipelines"])
def test_a_dump_whose_line_breaks_are_lost(dump):
    for before, after in (("$ sudo command ", ""), ("<p>It prints</p> <pre><code>", "\n")):
        assert import_dump(before + " ".join(dump.split()) + after)[0] == import_dump(dump)[0]


def test_the_crtc_that_is_on_is_found_in_a_list_too():
    lines = [line.strip() for line in PI.splitlines()]
    idle = [f"Crtc {i} ({60 + i})" for i in range(3)]
    listing = sorted(lines + idle, key=lambda line: ["Co", "En", "Cr", "Pl", "FB"].index(line[:2]))
    assert import_dump("\n".join(listing))[0]["encoders"][0]["crtcs"] == [3]


def test_a_tree_in_an_unknown_encoding_is_named_as_that():
    tree = RENDER_ONLY.replace("DRM_CAP_PRIME = 3", "DRM_CLIENT_CAP_ATOMIC supported") + TREE
    assert "unknown encoding" in import_dump(tree.encode("ascii", "replace"))[1]


def test_the_last_line_says_how_far_to_trust_the_copy():
    whole = TREE.replace("DRM_CAP_CURSOR_WIDTH = 64", "DRM_CLIENT_CAP_ATOMIC supported")
    assert last_line(whole) == ("mgfxctl: trust: medium: the guest has the machine's objects, "
                                "and accepts commits that the machine may refuse")
    assert "refuses by the rule set vc4" in last_line(whole.replace("toy", "vc4"))
    assert "accepts commits" in last_line(whole.replace("toy", "vc4"), "--no-rules")
    assert "objects except for the driver's capabilities," in last_line(MODETEST)
    assert "low: the dump lacks CRTCs, planes and the planes' properties," in last_line(PI)
    # Its tree shows only the planes that are in use.
    assert "low: the dump lacks planes," in last_line(KMSPRINT)
    assert "trust: medium" in last_line(KMSPRINT.replace("fb-id: 51 ", ""))
    assert "low: the dump lacks what was snipped" in last_line(
        re.sub(".*Object ID: 34", "...", whole))


@for_each_file("samples/imports/[rt][er]*.drm_info.txt")
def test_the_samples_that_give_the_clean_profile(path):
    clean = import_dump(path.with_name("clean.drm_info.txt").read_bytes())[0]
    assert clean and import_dump(path.read_bytes())[0] == clean
