# SPDX-License-Identifier: GPL-2.0-only
"""Small files of mgfx-probe, for made-up drivers whose checks are written out here."""

import itertools
import json

from dumps import BITMASK, blob, choice, mode, number, plane
from reference import fourcc

RGB, ARGB, NV12, YUYV = map(fourcc, ("XRGB8888", "ARGB8888", "NV12", "YUYV"))
X_TILED = 1 << 56 | 1
SCREEN = "crtc 0 connector 0 mode 0"
PRIMARY = "plane 0 XRGB8888 800x600"


def overlay():
    formats = [RGB, ARGB, NV12, YUYV]
    return plane(0, 1, formats, zpos=number(1, 4, 1),
                 rotation=choice(BITMASK, {"rotate-0": 0, "rotate-90": 1, "reflect-x": 4}, 1),
                 IN_FORMATS=blob([{"modifier": 0, "formats": formats},
                                  {"modifier": X_TILED, "formats": [RGB]}]))


def probe_file(lines, driver="toy", overlays=2, **members):
    """The card has a primary plane, a cursor of 64x64 and then the overlays."""
    card = {
        "driver": {"name": driver, "client_caps": {"ATOMIC": True},
                   "caps": {"CURSOR_WIDTH": 64, "CURSOR_HEIGHT": 64, "ADDFB2_MODIFIERS": 1}},
        "fb_size": {"min_width": 1, "min_height": 1, "max_width": 8192, "max_height": 8192},
        "connectors": [{"id": 40, "type": 10, "status": 1, "encoders": [39],
                        "modes": [mode(40000, 800, 840, 968, 1056, 600, 601, 605, 628, 9, 72)]}],
        "encoders": [{"id": 39, "type": 2, "possible_crtcs": 1}], "crtcs": [{"id": 38}],
        "planes": [plane(1, 1), plane(2, 1, [ARGB]), *[overlay()] * overlays],
        "probe": "PROBE"}
    probe = {"version": 1, "answers": {"all": list(lines)}} | members
    return json.dumps({"/dev/dri/card0": card}).replace('"PROBE"', json.dumps(probe, indent=0))


def commit(answer, *planes):
    return "; ".join([f"{answer}: {SCREEN}", PRIMARY, *planes])


def unless(refused, error="EINVAL"):
    return error if refused else "ok"


def downscaled(widths, is_refused, error):
    """Each source is made smaller on one axis and then on the other, at two sizes."""
    for source, factor in itertools.product(widths, (1, 2)):
        source, side = source * factor, 100 * factor
        for size in (f"{source}x{side}", f"{side}x{source}"):
            yield commit(unless(is_refused(source / side), error),
                         f"plane 2 XRGB8888 {size} dst 0,0,{side}x{side}")


def wide_sources():
    for width, index in itertools.product((64, 2000, 2048, 2049, 2100, 4000), (2, 3)):
        for shown in (width, width + 100):
            yield commit(unless(width > 2048), f"plane {index} XRGB8888 4096x64 src 0,0,{width}x64 "
                         f"dst -1500,0,{shown}x64" if width > 64 else "plane 2 XRGB8888 64x64")


def pitches(at_addfb):
    for pitch in (256, 260, 264, 272, 288, 320, 384, 416, 448, 512, 544, 580):
        buffer = f"XRGB8888 64x64 pitch {pitch}"
        if at_addfb and pitch % 64:
            yield f"AddFB2 EINVAL: buffer {buffer}"
        else:
            yield commit(unless(pitch % 64), f"plane 2 {buffer}")


def odd_chroma():
    for name, x in itertools.product(("XRGB8888", "NV12", "YUYV"), range(6)):
        yield commit(unless(name != "XRGB8888" and x % 2, "E2BIG"),
                     f"plane 2 {name} 128x64 src {x},0,64x64 dst 0,0,64x64")


def one_scaler(takes_one):
    kinds = list(itertools.product(("XRGB8888", "NV12", "YUYV"), (64, 96)))
    for pair in itertools.product(kinds, repeat=2):
        yield commit(unless(all(takes_one(name, side != 64) for name, side in pair)), *(
            f"plane {index} {name} 64x64 dst {100 * index},0,{side}x{side}"
            for index, (name, side) in enumerate(pair, 2)))


def square_cursors():
    for width, height in itertools.product((32, 48, 64, 128), repeat=2):
        yield commit(unless(width != height), f"plane 1 ARGB8888 {width}x{height}")


def primary_needed():
    for x in range(4):
        yield commit("ok", f"plane 2 XRGB8888 64x64 dst {x},0,64x64")
        yield f"EINVAL: {SCREEN}; plane 2 XRGB8888 64x64 dst {x},0,64x64"
    yield f"EINVAL: {SCREEN}"


def two_errors():
    """The driver checks the scaling first."""
    for side, turned, x in itertools.product((64, 80), ("", " rotate-90"), range(3)):
        yield commit("ERANGE" if side != 64 else unless(turned),
                     f"plane 2 XRGB8888 64x64 dst {x},0,{side}x{side}{turned}")


def tiles_unreflected():
    for tiled, reflected, x in itertools.product((0, 1), (0, 1), range(4)):
        yield commit(unless(tiled and reflected),
                     f"plane 2 XRGB8888 128x64{' modifier INTEL_X_TILED' * tiled} "
                     f"dst {x},0,128x64{' reflect-x' * reflected}")


def rule(*conditions, **more):
    return {"when": sorted(conditions), **more}


# The answers of each driver, and the rules and limits that they stand for
CASES = {
    "more than a ratio": (
        lambda: downscaled((100, 200, 250, 251, 300), lambda ratio: ratio > 2.5, "ERANGE"),
        {"rules": [rule("downscale > 2.5", error="ERANGE")]}),
    "at least a ratio": (
        lambda: downscaled((100, 200, 299, 300, 350), lambda ratio: ratio >= 3, "ERANGE"),
        {"rules": [rule("downscale >= 3", error="ERANGE")]}),
    "a ratio as a limit": (
        lambda: downscaled((100, 400, 401, 500), lambda ratio: ratio > 4, "EINVAL"),
        {"max-downscale": [4] * 4}),
    "a size as a limit": (
        wide_sources, {"max-size": [[2048, 16384], [64, 64], *[[2048, 16384]] * 2]}),
    "the pitch at AddFB2": (lambda: pitches(True), {"rules": [rule("pitch % 64", at="AddFB2")]}),
    "the pitch in a commit": (lambda: pitches(False), {"pitch-alignment": 64}),
    "whole chroma samples": (odd_chroma, {"rules": [rule("src-x % hsub", error="E2BIG")]}),
    "one scaler": (lambda: one_scaler(lambda name, scaled: scaled), {"scalers": 1}),
    "a format that takes the scaler": (
        lambda: one_scaler(lambda name, scaled: scaled or name == "NV12"),
        {"rules": [rule("memory-planes = 2", scalers=1), rule("crtc-scalers > 1", at="CRTC")]}),
    "square cursors beyond the advertised size": (
        square_cursors, {"rules": [rule("type = cursor", "width != height")],
                         "max-size": [None, [16384, 16384], None, None]}),
    "a primary plane": (primary_needed, {"rules": [rule("not primary-attached", at="CRTC")]}),
    "two errors": (two_errors, {"rules": [rule("scaled", error="ERANGE"), rule("rotation = 90")]}),
    "two conditions": (tiles_unreflected,
                       {"rules": [rule("modifier = INTEL_X_TILED", "reflect-x")]}),
}

# What DRM's core and mgfx's driver answer without any rule
ODD_LINES = [
    "AddFB2 EINVAL: buffer RGB565 64x64",
    "AddFB2 EINVAL: buffer XRGB8888 8193x1",
    "AddFB2 EINVAL: buffer XRGB8888 64x64 pitch 255",
    "AddFB2 EINVAL: buffer XRGB8888 64x64 modifier INTEL_X_TILED pitch 256",
    "AddFB2 EINVAL: buffer NV12 64x64 modifier SAMSUNG_64_32_TILE",
    "ok: buffer NV12 63x63 offset 4096",
    commit("EINVAL", "plane 1 XRGB8888 64x64"),
    commit("EINVAL", "plane 1 ARGB8888 65x64"),
    commit("EINVAL", "plane 2 YUYV 63x64"),
    commit("ENOSPC", "plane 2 XRGB8888 64x64 src 0.5,0,64x64"),
    commit("ok", "plane 3 NV12 64x64 dst -9,-9,32x99 rotate-270 reflect-y translucent zpos 3",
           "plane 2 NV12 64x64 dst 0,0,800x600", "plane 1 ARGB8888 64x64 dst 900,0,64x64"),
]

# Each with the cause for which it is left out
BAD_LINES = [
    (f"maybe: {SCREEN}", "the answer is unknown"),
    (f"errno 0: {SCREEN}", "a number is missing or out of range"),
    ("ok: crtc 0", "a word or a sign is missing"),
    ("ok: crtc 1 connector 0 mode 0", "the guest has no such CRTC or connector"),
    ("ok: crtc 0 connector 0 mode 1", "the connector has no such mode"),
    ("EINVAL: buffer XRGB8888 1x1", "only AddFB2 can refuse a buffer"),
    ("ok: buffer XRGB8888 30000x30000", "a buffer is too large"),
    ("ok: buffer XRGB9999 1x1", "a format is unknown"),
    ("ok: buffer XRGB8888 1x1 modifier ODD", "a modifier is unknown"),
    (commit("ok", "plane 4 XRGB8888 1x1"), "the guest has no such plane"),
    (commit("ok", PRIMARY), "a plane is named twice"),
    (commit("ok", "plane 2 XRGB8888 0x1"), "a number is missing or out of range"),
    (commit("ok", "plane 2 XRGB8888 1x1 \x1b[2J"), "it ends in words that are not understood"),
]
