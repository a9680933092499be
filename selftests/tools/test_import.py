# SPDX-License-Identifier: GPL-2.0-only
import json
import re

import pytest

from ctl import DUMPS, import_dump
from mgfx_vm.qmp import QmpError
from reference import fourcc

TREE = """\
Node: /dev/dri/card1
├───Driver: toy (Toy) version 1.0.0
│   ├───DRM_CAP_CURSOR_WIDTH = 64
│   └───DRM_CAP_CURSOR_HEIGHT = 64
├───Connectors
│   └───Connector 0
│       ├───Object ID: 40
│       ├───Type: DisplayPort
│       ├───Status: connected
│       ├───Physical size: 300\u00d7200 mm
│       ├───Encoders: {0}
│       ├───Modes
│       │   ├───1920\u00d71080@60.00 driver interlace
│       │   ├───800\u00d7600@60.32 preferred driver
│       │   └───1024\u00d7768@60.00 driver
│       └───Properties
│           └───"max bpc": range [8, 12] = 8
├───Encoders
│   └───Encoder 0
│       ├───Object ID: 39
│       ├───Type: TMDS
│       ├───CRTCS: {0}
│       └───Clones: {}
├───CRTCs
│   └───CRTC 0
│       ├───Object ID: 38
│       └───Properties
│           └───"CTM": blob = 0
└───Planes
    ├───Plane 0
    │   ├───Object ID: 31
    │   ├───CRTCs: {0}
    │   ├───Legacy info
    │   │   └───Formats:
    │   │       ├───XRGB8888 (0x34325258)
    │   │       ├───NV12 (0x3231564e)
    │   │       └───NV61 (0x3136564e)
    │   └───Properties
    │       ├───"type" (immutable): enum {Overlay, Primary, Cursor} = Primary
    │       ├───"IN_FORMATS" (immutable): blob = 32
    │       │   ├───DRM_FORMAT_MOD_LINEAR (0x0)
    │       │   │   └───XRGB8888 (0x34325258)
    │       │   └───TOY_FORMAT_MOD_TILED (0x700000000000001)
    │       │       └───NV12 (0x3231564e)
    │       ├───"rotation": bitmask {rotate-0, reflect-y} = (rotate-0)
    │       └───"zpos" (immutable): range [UINT8_MAX, UINT8_MAX] = 255
    └───Plane 1
        ├───Object ID: 34
        ├───CRTCs: {0}
        ├───Legacy info
        │   └───Formats:
        │       └───C8 (0x20203843)
        └───Properties
            ├───"type" (immutable): enum {Overlay, Primary, Cursor} = Overlay
            ├───"TOY_DITHER": range [0, 1] = 0
            └───"zpos": range [0, 7] = 3
"""

MODETEST = """\
trying to open device 'toy'...done
Encoders:
id\tcrtc\ttype\tpossible crtcs\tpossible clones\t
39\t38\tTMDS\t0x00000001\t0x00000000

Connectors:
id\tencoder\tstatus\t\tname\t\tsize (mm)\tmodes\tencoders
40\t39\tconnected\tDP-1           \t300x200\t\t3\t39
  modes:
\tindex name refresh (Hz) hdisp hss hse htot vdisp vss vse vtot
  #0 1920x1080i 60.00 1920 2008 2052 2200 1080 1084 1094 1125 74250 flags: interlace; type: driver
  #1 800x600 60.32 800 840 968 1056 600 601 605 628 40000 flags: ; type: preferred, driver
  #2 1024x768 60.00 1024 1048 1184 1344 768 771 777 806 65000 flags: ; type: driver
  props:
\t41 max bpc:
\t\tflags: range
\t\tvalues: 8 12
\t\tvalue: 8

CRTCs:
id\tfb\tpos\tsize
38\t0\t(0,0)\t(0x0)
  #0  nan 0 0 0 0 0 0 0 0 0 flags: ; type:
  props:
\t27 CTM:
\t\tflags: blob
\t\tblobs:

\t\tvalue:

Planes:
id\tcrtc\tfb\tCRTC x,y\tx,y\tgamma size\tpossible crtcs
31\t0\t0\t0,0\t\t0,0\t0       \t0x00000001
  formats: XR24 NV12 NV61
  props:
\t8 type:
\t\tflags: immutable enum
\t\tenums: Overlay=0 Primary=1 Cursor=2
\t\tvalue: 1
\t30 IN_FORMATS:
\t\tflags: immutable blob
\t\tblobs:

\t\tvalue:
\t\t\t01000000000000000300000018000000
\t\tin_formats blob decoded:
\t\t\t XR24:  LINEAR(0x0)
\t\t\t NV12:  TOY_TILED(0x700000000000001)
\t32 rotation:
\t\tflags: bitmask
\t\tvalues: rotate-0=0x1 reflect-y=0x20
\t\tvalue: 1
\t33 zpos:
\t\tflags: immutable range
\t\tvalues: 255 255
\t\tvalue: 255
34\t0\t0\t0,0\t\t0,0\t0       \t0x00000001
  formats: C8
  props:
\t8 type:
\t\tflags: immutable enum
\t\tenums: Overlay=0 Primary=1 Cursor=2
\t\tvalue: 0
\t35 TOY_DITHER:
\t\tflags: range
\t\tvalues: 0 1
\t\tvalue: 0
\t36 zpos:
\t\tflags: range
\t\tvalues: 0 7
\t\tvalue: 3
"""


def mode(clock, hdisplay, htotal, vdisplay, vtotal, flags=0, kind=64):
    return {"clock": clock, "hdisplay": hdisplay, "htotal": htotal, "vdisplay": vdisplay,
            "vtotal": vtotal, "flags": flags, "type": kind}


def plane(kind, crtcs, formats=(0x34325258,), **properties):
    return {"id": 31, "possible_crtcs": crtcs, "formats": formats,
            "properties": {"type": {"raw_value": kind}, **properties}}


SNAPSHOT = {
    "driver": {"name": "toy", "caps": {"CURSOR_WIDTH": 64, "CURSOR_HEIGHT": 64}},
    "connectors": [{
        "id": 40, "type": 10, "status": 1, "phy_width": 300, "phy_height": 200, "encoders": [39],
        "modes": [mode(74250, 1920, 2200, 1080, 1125, flags=16),
                  mode(40000, 800, 1056, 600, 628, kind=72), mode(65000, 1024, 1344, 768, 806)],
        "properties": {"max bpc": {"raw_value": 8}}}],
    "encoders": [{"id": 39, "type": 2, "possible_crtcs": 1, "possible_clones": 0}],
    "crtcs": [{"id": 38, "properties": {"CTM": {}}}],
    "planes": [
        plane(1, 1, [fourcc("XRGB8888"), fourcc("NV12"), 0x3136564E],
              IN_FORMATS={"data": [{"modifier": 0, "formats": [fourcc("XRGB8888")]},
                                   {"modifier": 7 << 56 | 1, "formats": [fourcc("NV12")]}]},
              rotation={"spec": [{"name": "rotate-0"}, {"name": "reflect-y"}]},
              zpos={"immutable": True, "spec": {"min": 255, "max": 255}, "raw_value": 255}),
        plane(0, 1, [fourcc("C8")], TOY_DITHER={},
              zpos={"spec": {"min": 0, "max": 7}, "raw_value": 3}),
    ],
}

PROFILE = {
    "version": 1,
    "limits": {"max-buffer-size": [16384, 16384], "cursor-size": [64, 64]},
    "async-flips": False,
    "crtcs": [{"properties": ["CTM"]}],
    "encoders": [{"type": "TMDS", "crtcs": [0]}],
    "connectors": [{"type": "DP", "encoders": [0], "size-mm": [300, 200],
                    "modes": ["800x600@60.32", "1024x768@60.00"]}],
    "planes": [
        {"type": "primary", "crtcs": [0], "formats": ["XRGB8888"], "zpos": 255,
         "rotations": ["rotate-0", "reflect-y"]},
        {"type": "overlay", "crtcs": [0], "formats": ["C8"],
         "zpos": {"min": 0, "max": 7, "initial": 3}},
    ],
}

OLD_TREE = re.sub(r" \(0x\w+\)|.*Legacy info\n", "", TREE).replace("\u00d7", "x")
FORMS = {
    "tree": TREE,
    "old tree": OLD_TREE.replace("(immutable)", "(Immutable)").replace("enum", "Enum"),
    "modetest": MODETEST,
    "old modetest": re.sub(r"#\d |(?<=\w)\(0x\w+\)", "", MODETEST),
    "json": json.dumps({"/dev/dri/card1": SNAPSHOT}, indent=2),
    "drmdb": json.dumps(SNAPSHOT),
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
        for loss in ("max bpc", "TOY_DITHER", "NV61", "tiled only: NV12", "1920x1080",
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
