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
│       │   ├───1920\u00d71080@60.00 driver phsync pvsync interlace
│       │   ├───800\u00d7600@60.32 preferred driver phsync nvsync
│       │   └───1024\u00d7768@60.00 driver
│       └───Properties
│           ├───"scaling mode": enum {Full, Center, Full aspect} = Full aspect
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
│       ├───Mode: 800\u00d7600@60.32 phsync nvsync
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
    │       │   └───I915_FORMAT_MOD_Yf_TILED (0x100000000000003)
    │       │       └───NV12 (0x3231564e)
    │       ├───"rotation": bitmask {rotate-0, reflect-y} = (rotate-0 | reflect-y)
    │       └───"zpos" (immutable): range [UINT8_MAX, UINT8_MAX] = 255
    └───Plane 1
        ├───Object ID: 34
        ├───CRTCs: {0}
        ├───Legacy info
        │   └───Formats:
        │       └───C8 (0x20203843)
        └───Properties
            ├───"type" (immutable): enum {Overlay, Primary, Cursor} = Overlay
            ├───"TOY_DITHER": srange [-5, INT32_MAX] = -2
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
  #0 1920x1080i 60.00 1920 2008 2052 2200 1080 1084 1094 1125 74250 \
flags: phsync, pvsync, interlace; type: driver
  #1 800x600 60.32 800 840 968 1056 600 601 605 628 40000 \
flags: phsync, nvsync; type: preferred, driver
  #2 1024x768 60.00 1024 1048 1184 1344 768 771 777 806 65000 flags: ; type: driver
  props:
\t42 scaling mode:
\t\tflags: enum
\t\tenums: Full=1 Center=2 Full aspect=3
\t\tvalue: 3
\t41 max bpc:
\t\tflags: range
\t\tvalues: 8 12
\t\tvalue: 8

CRTCs:
id\tfb\tpos\tsize
38\t0\t(0,0)\t(800x600)
  #0 800x600 60.32 800 840 968 1056 600 601 605 628 40000 flags: phsync, nvsync; type:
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
\t\t\t NV12:  Yf_TILED(0x100000000000003)
\t32 rotation:
\t\tflags: bitmask
\t\tvalues: rotate-0=0x1 reflect-y=0x20
\t\tvalue: 33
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
\t\tflags: signed range
\t\tvalues: -5 2147483647
\t\tvalue: -2
\t36 zpos:
\t\tflags: range
\t\tvalues: 0 7
\t\tvalue: 3
"""

# With -p. The list, of -l, is the same without the tree's indentation.
KMSPRINT = """\
Connector 0 (40) DP-1 (connected)
    max bpc (41) = 8 [8 - 12]
    scaling mode (42) = 3 (Full aspect) [Full=1|Center=2|Full aspect=3]
  Encoder 0 (39) TMDS
    Crtc 0 (38) 800x600@60.32 40.000 800/40/128/88/+ 600/1/4/23/- 60 (60.32) P|D
        CTM (27) = blob-id 0
      Plane 0 (31) fb-id: 50 (crtcs: 0) 0,0 800x600 -> 0,0 800x600 (XR24 NV12 Q410)
          type (8) = 1 (Primary) [Overlay=0|Primary=1|Cursor=2] (immutable)
          IN_FORMATS (30) = blob-id 32 len 88 (immutable)
          rotation (32) = 0x21 (rotate-0|reflect-y) [rotate-0=0x1|reflect-y=0x20]
          zpos (33) = 255 [255 - 255] (immutable)
        FB 50 800x600 XR24
      Plane 1 (34) fb-id: 51 (crtcs: 0) 0,0 64x64 -> -5,0 64x64 (C8  )
          type (8) = 0 (Overlay) [Overlay=0|Primary=1|Cursor=2] (immutable)
          TOY_DITHER (35) = -2 [-5 - 2147483647]
          zpos (36) = 3 [0 - 7]
        FB 51 64x64 C8
"""

RANGE, ENUM, BLOB, BITMASK, OBJECT, SIGNED_RANGE = 2, 8, 16, 32, 64, 128


def mode(*numbers):
    keys = ("clock hdisplay hsync_start hsync_end htotal vdisplay vsync_start vsync_end vtotal "
            "flags type")
    return dict(zip(keys.split(), numbers, strict=True))


def number(low, high, value, **more):
    return {"type": SIGNED_RANGE if low < 0 else RANGE, "spec": {"min": low, "max": high},
            "raw_value": value % 2**64, **more}


def choice(kind, choices, value, **more):
    return {"type": kind, "spec": [{"name": n, "value": v} for n, v in choices.items()],
            "raw_value": value, **more}


def blob(data=None):
    return {"type": BLOB, "raw_value": 99 if data else 0, "immutable": bool(data), "data": data}


def plane(kind, crtcs, formats=(0x34325258,), **properties):
    types = {"Overlay": 0, "Primary": 1, "Cursor": 2}
    return {"id": 31, "possible_crtcs": crtcs, "formats": formats,
            "properties": {"type": choice(ENUM, types, kind, immutable=True), **properties}}


SNAPSHOT = {
    "driver": {"name": "toy", "caps": {"CURSOR_WIDTH": 64, "CURSOR_HEIGHT": 64}},
    "connectors": [{
        "id": 40, "type": 10, "status": 1, "phy_width": 300, "phy_height": 200, "encoders": [39],
        "modes": [mode(74250, 1920, 2008, 2052, 2200, 1080, 1084, 1094, 1125, 21, 64),
                  mode(40000, 800, 840, 968, 1056, 600, 601, 605, 628, 9, 72),
                  mode(65000, 1024, 1048, 1184, 1344, 768, 771, 777, 806, 0, 64)],
        "properties": {
            "scaling mode": choice(ENUM, {"Full": 1, "Center": 2, "Full aspect": 3}, 3),
            "max bpc": number(8, 12, 8)}}],
    "encoders": [{"id": 39, "type": 2, "possible_crtcs": 1, "possible_clones": 0}],
    "crtcs": [{"id": 38, "properties": {"CTM": blob()}}],
    "planes": [
        plane(1, 1, [fourcc("XRGB8888"), fourcc("NV12"), 0x30313451],
              IN_FORMATS=blob([{"modifier": 0, "formats": [fourcc("XRGB8888")]},
                               {"modifier": 1 << 56 | 3, "formats": [fourcc("NV12")]}]),
              rotation=choice(BITMASK, {"rotate-0": 0, "reflect-y": 5}, 33),
              zpos=number(255, 255, 255, immutable=True)),
        plane(0, 1, [fourcc("C8")], TOY_DITHER=number(-5, 2**31 - 1, -2), zpos=number(0, 7, 3)),
    ],
}


def as_drmdb_has_it(snapshot):
    return re.sub(r'"vsync_start": \d+', '"vsync_total": 0', json.dumps(snapshot))


HDR_DETAILS = """\
│           ├───"HDR_OUTPUT_METADATA": blob = 55
│           │   ├───Type: Static Metadata Type 1
│           │   ├───Status: disconnected
│           │   └───Modes
│           """

RENDER_ONLY = """\
Node: /dev/dri/card0
├───Driver: gpu (3D core) version 1.0.0
│   ├───DRM_CAP_DUMB_BUFFER not supported
│   └───DRM_CAP_PRIME = 3
├───Device: platform toy,gpu
│   └───Available nodes: primary, render
"""

# kmsprint's plain tree of a board whose first CRTCs do not feed its monitors
PI = """\
Connector 0 (32) HDMI-A-1 (connected)
  Encoder 0 (31) TMDS
    Crtc 3 (96) 800x600@60.32 40.000 800/40/128/88/+ 600/1/4/23/- 60 (60.32) P|D
      Plane 3 (86) fb-id: 342 (crtcs: 3) 0,0 800x600 -> 0,0 800x600 (XR24 AR24 NV12)
        FB 342 800x600 XR24
      Plane 20 (99) fb-id: 344 (crtcs: 1 2 3) 0,0 64x64 -> 9,9 64x64 (XR24 AR24 NV12)
        FB 344 64x64 AR24
Connector 1 (42) HDMI-A-2 (disconnected)
  Encoder 1 (41) TMDS
"""


def tree_showing(name, modifier):
    """The tree with a buffer on its first plane"""
    return TREE.replace("    │   │   └───Formats:", f"""\
    │   │   ├───FB ID: 70
    │   │   │   ├───Format: {name} ({fourcc(name):#x})
    │   │   │   └───Modifier: any ({modifier:#018x})
    │   │   └───Formats:""")


OPERATION_TYPES = ["1D Curve", "1D LUT", "3x4 Matrix", "Multiplier", "3D LUT", "Fixed Matrix"]
CURVES = ["sRGB EOTF", "PQ 125 EOTF", "Gamma 2.6"]
# Two pipelines, with each operation's type and size
PIPELINES = [[("1D Curve", 0), ("Fixed Matrix", 0), ("1D LUT", 4096), ("3D LUT", 17)],
             [("Multiplier", 0)]]


def operations_from(first, pipeline):
    """Yields each operation's id and properties."""
    types = {name: i for i, name in enumerate(OPERATION_TYPES)}
    for i, (kind, size) in enumerate(pipeline, first):
        last = i == first + len(pipeline) - 1
        properties = {"TYPE": choice(ENUM, types, types[kind]),
                      "NEXT": {"type": OBJECT, "raw_value": 0 if last else i + 1}}
        if size:
            properties["SIZE"] = number(0, 2**32 - 1, size)
        if kind == "1D Curve":
            properties["CURVE_1D_TYPE"] = choice(ENUM, {c: CURVES.index(c) for c in CURVES}, 0)
        yield i, properties | {"BYPASS": number(0, 1, 1)}


def json_with_pipelines():
    planes = []
    for first, old in zip((100, 200), SNAPSHOT["planes"], strict=True):
        starts = [first, first + 10]
        offer = choice(ENUM, {"Bypass": 0} | {f"Color Pipeline {i}": i for i in starts}, 0, data=[
            [{"id": i, "properties": own} for i, own in operations_from(start, pipeline)]
            for start, pipeline in zip(starts, PIPELINES, strict=True)])
        planes.append(old | {"properties": old["properties"] | {"COLOR_PIPELINE": offer}})
    return json.dumps(SNAPSHOT | {"planes": planes}, indent=1)


def tree_line_of(name, p):
    if p["type"] == ENUM:
        names = [item["name"] for item in p["spec"]]
        return f'"{name}": enum {{{", ".join(names)}}} = {names[p["raw_value"]]}'
    kind = "object colorop" if p["type"] == OBJECT else f"range [0, {p['spec']['max']}]"
    return f'"{name}" (atomic): {kind} = {p["raw_value"]}'


def tree_with_pipelines():
    """Each plane's zpos comes after its pipelines."""
    firsts = iter((100, 200))

    def offer(match):
        first = next(firsts)
        lines = [f'├───"COLOR_PIPELINE" (atomic): enum {{Bypass, Color Pipeline {first}, '
                 f"Color Pipeline {first + 10}}} = Bypass", "│   ├───Bypass"]
        for start, pipeline in zip((first, first + 10), PIPELINES, strict=True):
            lines.append(f"│   ├───Color Pipeline {start}")
            for i, properties in operations_from(start, pipeline):
                lines += [f"│   │   ├───Color Operation {i}", "│   │   │   └───Properties"]
                lines += [f"│   │   │       {'└' if name == 'BYPASS' else '├'}───"
                          + tree_line_of(name, p) for name, p in properties.items()]
        return "".join(f"{match[1]}{line}\n" for line in lines) + match[0]

    return re.sub(r'(?m)^(.*)└───"zpos"', offer, TREE)


def with_checksum(block):
    return block.ljust(127, b"\0") + bytes([-sum(block) % 256])


def edid_of(number, text):
    serial = b"\0\0\0\xff\0" + text
    base = (b"\0" + b"\xff" * 6 + b"\0ABCD" + number).ljust(72, b"\1") + serial
    section = b"\x20\x0f\0\0" + b"\x20\0\x0c" + b"abcde" + number + b"xyz"
    return (with_checksum(base.ljust(126, b"\0") + b"\2") + with_checksum(b"\2\3\4\0" + serial)
            + with_checksum(b"\x70" + section + bytes([-sum(section) % 256])))


def in_the_old_layout(tree):
    tree = re.sub(r" \(0x\w+\)|.*Legacy info\n", "", tree).replace("\u00d7", "x")
    tree = re.sub(r'(?m)(".*) = ', r"\1 - ", tree).replace("srange", "SRange")
    return re.sub(r"immutable|enum|range|bitmask|blob", lambda m: m[0].capitalize(), tree)


FORMS = {
    "tree": TREE,
    "old tree": in_the_old_layout(TREE),
    "modetest": MODETEST,
    "old modetest": re.sub(r"#\d |(?<=\w)\(0x\w+\)|(?<= 60)\.\d\d", "", MODETEST),
    "json": json.dumps({"/dev/dri/card1": SNAPSHOT}, indent=2),
    "drmdb": json.dumps(SNAPSHOT),
    "kmsprint": KMSPRINT,
}
