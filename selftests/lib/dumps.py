# SPDX-License-Identifier: GPL-2.0-only
"""One made-up card, as each program prints it."""

import json
import re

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
    │   │       └───Q410 (0x30313451)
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
  formats: XR24 NV12 Q410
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
        plane(1, 1, [fourcc("XRGB8888"), fourcc("NV12"), 0x30313451],
              IN_FORMATS={"data": [{"modifier": 0, "formats": [fourcc("XRGB8888")]},
                                   {"modifier": 7 << 56 | 1, "formats": [fourcc("NV12")]}]},
              rotation={"spec": [{"name": "rotate-0"}, {"name": "reflect-y"}]},
              zpos={"immutable": True, "spec": {"min": 255, "max": 255}, "raw_value": 255}),
        plane(0, 1, [fourcc("C8")], TOY_DITHER={},
              zpos={"spec": {"min": 0, "max": 7}, "raw_value": 3}),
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
