# SPDX-License-Identifier: GPL-2.0-only
import json
import re

import pytest

from ctl import DUMPS, import_dump
from dumps import FORMS, MODETEST, SNAPSHOT, TREE, plane
from mgfx_vm.qmp import QmpError
from reference import fourcc

PROFILE = {
    "version": 1,
    "limits": {"max-buffer-size": [16384, 16384], "cursor-size": [64, 64]},
    "async-flips": False,
    "crtcs": [{"properties": ["CTM"]}],
    "encoders": [{"type": "TMDS", "crtcs": [0]}],
    "connectors": [{"type": "DP", "encoders": [0], "size-mm": [300, 200],
                    "properties": ["max bpc"],
                    "modes": ["800x600@60.32", "1024x768@60.00"]}],
    "planes": [
        {"type": "primary", "crtcs": [0], "formats": ["XRGB8888"], "zpos": 255,
         "rotations": ["rotate-0", "reflect-y"]},
        {"type": "overlay", "crtcs": [0], "formats": ["C8"],
         "zpos": {"min": 0, "max": 7, "initial": 3}},
    ],
}

PASTES = {
    "clean": lambda t: t,
    "prose": lambda t: f'It hangs {{"always"}}.\nPlanes:\n$ dump\n{t}\n$ \n3 things: a, b\nThanks',
    "another tree": lambda t: f"{t}\n$ tree\n├── a\n│   └── b\n└── c\n",
    "long line": lambda t: f"{t}\n1 {'word ' * 30}\n",
    "fence": lambda t: f"<details>\n\n```text\n{t}\n```\n</details>\n",
    "quoted": lambda t: re.sub(r"(?m)^", "> ", t),
    "windows": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda t: t.encode("utf-16-be"),
    "spaces": lambda t: t.expandtabs().replace("\n", "  \n"),
    "html": lambda t: re.sub(r"[ \t]+", "\u00a0", t),
    "colour": lambda t: t.replace("\n", "\x1b[0m\n\x1b[1;32m"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_profile_however_it_is_pasted(form):
    for name, paste in PASTES.items():
        profile, messages = import_dump(paste(FORMS[form]))
        assert profile == PROFILE, (name, messages)
        for loss in ("max bpc", "TOY_DITHER", "Q410", "tiled only: NV12", "1920x1080",
                     "modifiers left out"):
            assert loss in messages, name


@pytest.mark.parametrize("path", DUMPS or [None], ids=lambda p: p and p.name)
def test_a_long_dump_survives_pasting(path):
    text = path.read_text() if path else TREE
    clean, messages = import_dump(text)
    assert len(clean["planes"]) > 1
    assert all(import_dump(paste(text)) == (clean, messages) for paste in PASTES.values())


def test_sections_in_another_order_or_missing():
    banner, encoders, connectors, crtcs, planes = re.split(r"(?m)^(?=\w+:\nid)", MODETEST)
    assert import_dump(planes + "$ again\n" + banner + crtcs + connectors + encoders)[0]
    assert import_dump(banner + planes + crtcs + banner + connectors + encoders)[0] == PROFILE
    profile, messages = import_dump(banner + connectors + planes)
    assert profile == PROFILE | {"crtcs": [{}]} and "the CRTCs, encoders that can" in messages
    profile, messages = import_dump(crtcs + planes)
    assert profile["planes"] == PROFILE["planes"] and "a connector" in messages
    profile, messages = import_dump(connectors)
    assert profile["connectors"] == PROFILE["connectors"] and "a primary plane" in messages

    head, connectors, encoders, crtcs, planes = re.split(r"(?m)^(?=.───(?:Conn|Enc|CRT|Pla))", TREE)
    assert import_dump(head + planes + crtcs + encoders + connectors)[0] == PROFILE
    assert import_dump(head + connectors + crtcs + planes)[0] == PROFILE


@pytest.mark.parametrize("form", ["tree", "modetest", "json"])
def test_choosing_among_cards(form):
    second = FORMS[form].replace("card1", "card2").replace("toy", "other").replace("300", "333")
    both = FORMS[form] + second
    profile, messages = import_dump(both)
    assert profile == PROFILE and re.search(r"--card: 1 \(.*other\)", messages)
    for name in ("1", "other") + ("card2", "/dev/dri/card2") * (form != "modetest"):
        assert import_dump(both, "--card", name)[0]["connectors"][0]["size-mm"] == [333, 200]
    assert "has no card '2'" in import_dump(both, "--card", "2")[1]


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
        assert not profile and "cut short" in messages, text[end - 80:end]


@pytest.mark.parametrize("data, cause", [
    (b"", "not a dump"), (b"\x89PNG\0\1\2\3", "not a dump"), (json.dumps(PROFILE), "not a dump"),
    (b'{"a":' * 3_000_000, "not a dump"), (bytes((16 << 20) + 1), "16 MiB"),
    ("└───Planes\n" + "├───Plane 1\n" * 999, "more than 256"),
], ids=range(6))
def test_what_is_no_dump(data, cause):
    profile, messages = import_dump(data)
    assert not profile and cause in messages and messages.count("\n") == 1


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
            with pytest.raises(QmpError, match=r"connector7\.type needs"):
                dev.qmp.call("device_add", driver="mgfx", profile=f"{tmp_path}/p.json",
                             **{"connector7.type": "DP"})
            loaded += 1
    assert loaded > 100


def test_deep_colour_is_imported():
    sizes = {"DEGAMMA_LUT_SIZE": {"raw_value": 33}, "GAMMA_LUT_SIZE": {"raw_value": 262145}}
    names = ["XRGB16161616F", "NV15", "XVYU2101010", "RGB565_BE"]
    connector = SNAPSHOT["connectors"][0] | {"properties": {"HDR_OUTPUT_METADATA": {}}}
    profile, messages = import_dump(json.dumps(SNAPSHOT | {
        "crtcs": [{"id": 1, "properties": {"DEGAMMA_LUT": {}, "GAMMA_LUT": {}, **sizes}}],
        "connectors": [connector], "planes": [plane(1, 1, list(map(fourcc, names)))]}))
    assert profile["crtcs"] == [{"properties": ["DEGAMMA_LUT", "GAMMA_LUT"],
                                 "degamma-lut-size": 33, "gamma-lut-size": 262145}]
    assert profile["planes"][0]["formats"] == names
    assert profile["connectors"][0]["properties"] == ["HDR_OUTPUT_METADATA"]
    assert "refuses at AddFB2: RGB565_BE" in messages
