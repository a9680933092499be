# SPDX-License-Identifier: GPL-2.0-only
"""Profiles and dumps to start from: good ones, and each with every value spoilt in turn."""

import base64
import json
import struct
from collections.abc import Iterator

import dumps
import pastes
import probe_files
from dumps import ENUM, blob, choice, mode, number, plane
from json_edits import ABSENT, edited, paths
from mgfx.machine.paths import TOP
from reference import ALL_FORMATS, fourcc

XRGB, ARGB, NV12 = map(fourcc, ("XRGB8888", "ARGB8888", "NV12"))
EDID = dumps.edid_of(b"WXYZ", b"SECRET123456\n")

# What the shipped profiles lack
RARE_PROFILE = {
    "version": 2, "async-flips": True, "behavior": {"async-commits": "primary-only"},
    "rules": [{"when": ["pitch % 64", "format != C8"], "at": "AddFB2", "reason": "no"},
              {"when": ["downscale > 2.5", "not yuv"], "needs-modeset": True, "reason": "no"}],
    "crtcs": [{}],
    "encoders": [{"type": "TMDS", "crtcs": [0]}, {"type": "Virtual", "crtcs": [0]}],
    "connectors": [{"type": "DP", "encoders": [0], "edid": EDID[:128].hex(), "properties": [
        {"name": "a", "type": "object", "object": "CRTC"},
        {"name": "b", "type": "blob", "immutable": True, "data": "00ff"},
        {"name": "c", "type": "bitmask", "choices": ["x=0", "y=63"], "value": 1},
        {"name": "d", "type": "signed-range", "min": -1, "max": 1}]}],
    "writebacks": [{"encoder": 1, "formats": ["XRGB8888", "NV12"], "position": 0},
                   {"encoder": 1, "formats": ["RGB565"], "position": 2}],
    "planes": [{"type": "primary", "crtcs": [0], "formats": ["XRGB8888", "NV12"],
                "zpos": {"min": 1, "max": 4, "initial": 2}, "rotations": ["rotate-0", "reflect-x"],
                "color-encodings": ["BT.709"], "color-ranges": ["full"],
                "min-size": [2, 2], "max-size": [64, 64],
                "modifiers": [{"modifier": "LINEAR", "unlisted": True}]}],
    "color-pipelines": [{"planes": [0], "operations": [
        {"type": "1D Curve", "curves": ["sRGB EOTF"]}, {"type": "3D LUT", "size": 65}]}],
}


def binary(data: bytes) -> dict:
    return blob(base64.b64encode(data).decode())


def in_formats(*modifiers: int) -> dict:
    """Linux's struct drm_format_modifier_blob, with two formats"""
    return binary(struct.pack("<8I", 1, 0, 2, 24, len(modifiers), 32, XRGB, NV12)
                  + b"".join(struct.pack("<QIIQ", 3, 0, 0, modifier) for modifier in modifiers))


# What dumps.SNAPSHOT lacks
RARE_DUMP = {
    "fb_size": {"min_width": 0, "min_height": 0, "max_width": 32768, "max_height": 32768},
    "connectors": [
        {"id": 40, "type": 14, "status": 1, "encoders": [39], "properties": {
            "EDID": binary(EDID), "PATH": blob("mst:1-2"),
            "panel orientation": choice(ENUM, {"Normal": 0, "Upside Down": 1}, 1)},
         "modes": [mode(40000, 800, 840, 968, 1056, 600, 601, 605, 628, 9, 72) | {"name": "a b"}]},
        {"id": 41, "type": 10, "status": 2, "properties": {
            "non-desktop": number(0, 1, 1), "empty": number(5, 1, 9), "beyond": number(0, 1, 9)}},
        {"id": 42, "type": 18, "encoders": [38, 39],
         "properties": {"WRITEBACK_PIXEL_FORMATS": binary(struct.pack("<2I", XRGB, NV12))}}],
    "encoders": [{"id": 38, "type": 5, "possible_crtcs": 3, "possible_clones": 2},
                 {"id": 39, "type": 2, "possible_crtcs": 3}],
    "crtcs": [{"id": 36}, {"id": 37}],
    "planes": [
        plane(1, 3, [XRGB, NV12, XRGB | 1 << 31], IN_FORMATS=in_formats(0, (1 << 56) - 1),
              IN_FORMATS_ASYNC=in_formats(0, 1 << 56 | 1)),
        plane(1, 1, [XRGB]),
        plane(2, 1, [ARGB], SIZE_HINTS=blob([{"width": 64, "height": 64}])),
        plane(2, 2, [ARGB], SIZE_HINTS=binary(struct.pack("<4H", 64, 64, 0, 0)))],
}


def spoilt(document: dict, *values: object) -> Iterator[bytes]:
    """Each value in turn is left out or replaced, and each list is repeated."""
    yield json.dumps(document, indent=1).encode()
    for path in paths(document):
        old = document
        for key in path:
            old = old[key]
        news = [old * 2, old * 40] if isinstance(old, list) else \
            [new for new in values if type(new) is type(old)]
        yield from (json.dumps(edited(path, new, document)).encode() for new in [ABSENT, *news])


def profile() -> Iterator[bytes]:
    yield from (path.read_bytes() for path in sorted((TOP / "profiles").glob("*.json")))
    base = json.loads((TOP / "profiles/tiled-desktop.json").read_text())
    for name in ("vc4", "i915-gen9", "xe", "rules/xe.json"):
        yield json.dumps(base | {"rules": RARE_PROFILE["rules"], "rule-set": name}).encode()
    yield json.dumps(base | {"probed": True, "rule-set": "i915-gen9"}).encode()
    yield from spoilt(RARE_PROFILE, 0, 66, -1, "zpos", "FB_ID", "1D Curve", "x=64", "yuv > ",
                      "NV12")
    for condition in ("upscale > x", "pitch > 1 2", "not pitch > 1", "yuv " * 70, "scaled"):
        yield json.dumps(edited(["rules", 0, "when", 0], condition, RARE_PROFILE)).encode()
    for behavior in ({"modesetting": False}, {"vblank": False, "late-writeback": True}):
        yield json.dumps(RARE_PROFILE | {"behavior": behavior}).encode()


def odd_dumps() -> Iterator[str]:
    tree, pipelines = dumps.TREE, dumps.tree_with_pipelines()
    yield from (dumps.PI, dumps.RENDER_ONLY, dumps.RENDER_ONLY + tree, dumps.json_with_pipelines())
    yield json.dumps({"gpu": {"driver": {"caps": {}}}, "display": dumps.SNAPSHOT})
    yield from (" ".join(text.split()) for text in (dumps.PI, tree))
    yield dumps.as_drmdb_has_it(dumps.SNAPSHOT)
    yield from (dumps.tree_showing("NV12", modifier) for modifier in (0, 5))
    yield tree.replace("DRM_CAP_CURSOR_WIDTH = 64", "DRM_CLIENT_CAP_ATOMIC supported")
    yield from (pipelines.replace(*change) for change in (
        ("", ""), ("NEXT", "OTHER"), ("BYPASS", "OTHER"), ("= 103", "= 100"), ("= 4096", "= 1"),
        ("Operation 101", "Operation 101\n..."), ("TYPE", "OTHER")))
    yield from (dumps.MODETEST.replace("0,0\t\t", new) for new in ("0,0 word ", "?"))


def rules() -> Iterator[bytes]:
    def file(*items: dict, **more: object) -> bytes:
        return json.dumps({"version": 2, "rules": [item | {"reason": "no"} for item in items],
                           **more}).encode()

    yield from (path.read_bytes() for path in sorted((TOP / "profiles/rules").rglob("*.json")))
    for condition in ("x < -3", "old-alpha & 0x10", "zpos !& 1", "x % y", "width > upscale",
                      "x = y z", "lists > NV12", "generation % 2", "type = x", "pitch % 0",
                      "connector-type = x", "old-lists = C8", "x = " + " " * 300 + "1"):
        yield file({"when": [condition]})
    for action in ({}, {"needs-modeset": True}, {"makes-sync": True}, {"scalers": 2},
                   {"makes-sync": True, "scalers": 1}):
        for stage in ("commit", "AddFB2", "plane", "CRTC", "connector"):
            yield file({"when": ["crtcs >= 0"], "at": stage} | action)
    yield file(*[{"when": ["yuv"]}] * 500, family="intel", generation=9)
    yield file(*[{"when": ["x = " + "1 " * 16] * 8}] * 162)
    yield file(family="none")


def of_known_drivers() -> Iterator[bytes]:
    """Dumps that lead to each way of choosing a set of rules"""
    def card(name: str, device: dict, *modifiers: int) -> bytes:
        turns = choice(dumps.BITMASK, {"rotate-0": 0, "rotate-90": 1}, 1)
        planes = [plane(1, 1, [XRGB, NV12], IN_FORMATS=in_formats(0, *modifiers), rotation=turns)]
        return json.dumps(dumps.SNAPSHOT | {"driver": {"name": name}, "planes": planes,
                                            "device": {"device_data": device}}).encode()

    for name in ("vc4", "msm", "rockchip", "tidss", "sun4i-drm", "imx-drm", "mediatek", "i915"):
        yield card(name, {"compatible": ["other"]})
    yield card("rockchip", {}, 8 << 56 | 1, 8 << 56 | 2)
    yield card("vc4", {"compatible": ["brcm,bcm2711-vc5"]})
    yield from (card("i915", {"vendor": 0x8086, "device": device}) for device in (0x5917, 0xFFFF))
    yield from (card("i915", {}, 1 << 56 | number) for number in (1, 3, 6, 9, 10, 16))
    yield from (card("amdgpu", {}, 2 << 56 | version) for version in range(6))


def dump() -> Iterator[bytes]:
    yield from of_known_drivers()
    yield from (text.encode() for text in dumps.FORMS.values())
    for text in (dumps.TREE, dumps.MODETEST, dumps.KMSPRINT, dumps.FORMS["json"]):
        for name in ("utf-16", "shift_jis", "terminal 60", "mail", "ci log", "colour", "prose",
                     "quoted-printable", "read as cp437", "web page's source"):
            pasted = pastes.PASTES[name](text)
            yield pasted if isinstance(pasted, bytes) else pasted.encode()
        # Two runs, on one card and on two
        yield from (f"{text}\n{second}".encode() for second in (text, text.replace("3", "7")))
        lines = text.splitlines()
        yield "\n".join([*lines[:9], "...", *lines[-12:]]).encode()
        yield "\n".join([*lines[:9], "\u2026", *lines[9:]]).replace('"', "\u201c", 1).encode()
    lines = dumps.TREE.splitlines()
    for at in range(3, len(lines), 7):
        yield "\n".join(lines[:at]).encode()
        yield "\n".join([*lines[:at], "...", *lines[at + 9:]]).encode()
    yield dumps.TREE.replace('": enum {', '_VENDOR": enum {').encode()
    yield from (text.encode() for text in odd_dumps())
    yield from spoilt(RARE_DUMP, 0, 99, "")
    yield json.dumps(edited(["planes", 0, "formats"], list(map(fourcc, ALL_FORMATS)),
                            RARE_DUMP)).encode()


def probe() -> Iterator[bytes]:
    """Each has few answers, since the search for rules is slow under the sanitizers."""
    files = [probe_files.probe_file(lines()) for lines, _ in probe_files.CASES.values()]
    files += [probe_files.probe_file(probe_files.ODD_LINES, not_asked=["\x1b"]),
              probe_files.probe_file([line for line, _ in probe_files.BAD_LINES]),
              probe_files.probe_file([], version=2),
              probe_files.probe_file(["ok: crtc 0 connector 0 mode 0"], driver="vc4")]
    # The harness asks for a second card if the length is a multiple of 16.
    yield from ((text + " " * (len(text) % 16 == 0)).encode() for text in files)
