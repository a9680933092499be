# SPDX-License-Identifier: GPL-2.0-only
"""The limits of i915 and xe, with the numbers of Linux 6.12's source."""

from errno import ERANGE

from scenes import (
    DG2_CCS,
    GEN12_CCS,
    HALF_FLOAT,
    LINEAR,
    TILED_4,
    X_TILED,
    Y_CCS,
    Y_TILED,
    Two,
    buffer,
    cursor,
    limit,
    overlay,
    primary,
    scene,
)

SETS = {version: f"i915-gen{version}" for version in range(9, 15)} | {20: "xe"}


def versions(first=9, last=20):
    return [name for version, name in SETS.items() if first <= version <= last]


ALL = versions()
WIDE, TALL = {"mode": (8192, 64), "bare": True}, {"mode": (64, 8192), "bare": True}
TILED = primary(modifier=X_TILED)
FLIPPING = {"before": [scene(TILED), scene(TILED, flip=True)], "flip": True}


def enlarged(zpos):
    return overlay(zpos, size=(128, 128))


def flip_of(plane):
    return {"before": [scene(plane)], "flip": True}


FRAMEBUFFERS = [
    limit(ALL, "the first plane of a framebuffer must have no offset", buffer(offset=Two(0, 4096))),
    limit(ALL, "the pitch exceeds 262144", buffer(src=(64, 8), pitch=Two(262144, 266240))),
    limit(ALL, "a linear pitch must be a multiple of 64", buffer(pitch=Two(320, 288))),
    limit(ALL, "a linear chroma pitch must be a multiple of 64",
          buffer("NV12", chroma_pitch=Two(64, 96))),
    limit(versions(9, 12), "a linear pitch above 32768 must be a multiple of 4096",
          buffer(pitch=Two(32704, 32832))),
    limit(versions(9, 12), "a linear pitch above 8192 pixels of 16 bits must be a multiple of 4096",
          buffer("RGB565", pitch=Two(16320, 16448))),
    limit(versions(9, 12), "a linear pitch above 8192 pixels of 8 bits must be a multiple of 4096",
          buffer("C8", pitch=Two(8128, 8256))),
    limit(versions(9, 10),
          "a compressed buffer wider than 3840 needs a pitch that is a multiple of 512",
          buffer(modifier=Y_CCS, src=(Two(3840, 3841), 32), pitch=15488)),
    limit(versions(12), "a compressed pitch must be a multiple of 512",
          buffer(modifier=GEN12_CCS, pitch=Two(512, 768))),
]

CURSORS = [
    limit(ALL, "the cursor must be linear", cursor(modifier=Two(LINEAR, X_TILED))),
    limit(ALL, "the cursor cannot be scaled", cursor(src=(64, Two(64, 65)), size=(64, 64)),
          error=ERANGE),
    limit(ALL, "the cursor's source must begin in the first column", cursor(src_at=(Two(0, 1), 0))),
    limit(ALL, "the cursor's source must begin at a multiple of 4096 bytes",
          cursor(src_at=(0, Two(16, 8)))),
    limit(ALL, "the cursor must be 64, 128 or 256 wide", cursor(src=Two((256, 256), (192, 192)))),
    limit(versions(9, 13), "the cursor must be at least 8 high", cursor(src=(64, Two(8, 7)))),
    limit(versions(9, 13), "the cursor must not be higher than it is wide",
          cursor(src=(64, Two(64, 65)))),
    limit(versions(9, 13), "a rotated cursor must be square",
          cursor(rotation=180, src=(64, Two(64, 63)))),
    limit(versions(14), "the cursor must be square", cursor(src=(64, Two(64, 63)))),
    limit(ALL, "the cursor's pitch must be 4 times its width", cursor(pitch=Two(256, 320))),
    limit(ALL, "the cursor must be as wide as its buffer", cursor(fb=(Two(64, 128), 64))),
]

ROTATIONS = [
    limit(ALL, "a compressed buffer cannot be mirrored",
          overlay(modifier=Two(Y_TILED, Y_CCS), reflect="x")),
    limit(versions(13), "a compressed buffer with 4 tiling cannot be mirrored",
          overlay(modifier=DG2_CCS, reflect=Two("", "x"))),
    limit(ALL, "a linear buffer cannot be mirrored",
          overlay(modifier=Two(X_TILED, LINEAR), reflect="x")),
    limit(versions(20), "a buffer with 4 tiling cannot be mirrored",
          overlay(modifier=Two(X_TILED, TILED_4), reflect="x")),
    limit(versions(9, 12), "a quarter turn needs Y or Yf tiling without compression",
          overlay(modifier=Two(Y_TILED, X_TILED), rotation=90)),
    limit(versions(13), "no plane can make a quarter turn",
          overlay(modifier=Y_TILED, rotation=Two(180, 270))),
    limit(versions(9, 12), "this format cannot make a quarter turn",
          overlay(1, HALF_FLOAT, Y_TILED, rotation=Two(180, 90))),
    limit(versions(9, 10), "RGB565 cannot make a quarter turn",
          overlay(1, "RGB565", Y_TILED, rotation=Two(180, 90))),
    limit(versions(11, 12), "turned RGB565 needs an even width",
          overlay(1, "RGB565", Y_TILED, rotation=90, src=(Two(62, 63), 64))),
    limit(versions(9, 12), "a turned source of 16 bits needs an even height",
          overlay(1, "YUYV", Y_TILED, rotation=90, src=(64, Two(62, 63)))),
    limit(versions(9, 12), "planar YUV turned by 270 needs a height that is a multiple of 4",
          overlay(1, "NV12", Y_TILED, rotation=270, src=(62, Two(60, 62)))),
    limit(versions(9, 12),
          "planar YUV turned by 90 and mirrored needs a height that is a multiple of 4",
          overlay(1, "NV12", Y_TILED, rotation=90, reflect="x", src=(62, Two(60, 62)))),
]

SOURCES = [
    limit(ALL, "an interlaced mode takes only linear and X-tiled buffers",
          overlay(modifier=Two(X_TILED, Y_TILED)), interlaced=True),
    limit(ALL, "the source is wider than 5120", overlay(src=(Two(5120, 5121), 32)), **WIDE),
    limit(versions(9, 10), "a source of 64 bits is wider than 4096",
          overlay(1, HALF_FLOAT, src=(Two(4096, 4097), 32), pitch=36864), **WIDE),
    limit(versions(9, 9), "a Y-tiled source is wider than 4096",
          overlay(modifier=Y_TILED, src=(Two(4096, 4097), 32)), **WIDE),
    limit(versions(9, 10), "a Y-tiled source of 64 bits is wider than 2048",
          overlay(1, HALF_FLOAT, Y_TILED, src=(Two(2048, 2049), 32)), **WIDE),
    limit(versions(11), "planar YUV on an HDR plane is wider than 4096",
          overlay(1, "NV12", src=(Two(4096, 4098), 32)), **WIDE),
    limit(versions(9, 10), "the source is higher than 4096",
          overlay(src=(64, Two(4096, 4097))), **TALL),
    limit(versions(11), "the source is higher than 4320",
          overlay(src=(64, Two(4320, 4321))), **TALL),
    *(limit(versions(11), f"{what} must be at least {least} wide",
            overlay(1, name, src=(Two(least, least - step), 64)))
      for what, name, least, step in (
          ("NV12", "NV12", 20, 2), ("C8", "C8", 18, 1), ("deep planar YUV", "P010", 12, 2),
          ("RGB565", "RGB565", 10, 1), ("a source of 32 bits", "XRGB8888", 6, 1),
          ("a source of 64 bits", HALF_FLOAT, 4, 1))),
    limit(versions(10, 10), "a plane must end at least 4 pixels from the left edge",
          overlay(at=(Two(-60, -61), 0)), error=ERANGE),
    limit(versions(10, 10), "a plane must begin at least 4 pixels from the right edge",
          overlay(at=(Two(636, 637), 0)), error=ERANGE),
    limit(ALL, "packed YUV needs an even x in its clipped source",
          overlay(1, "YUYV", at=(Two(-2, -1), 0))),
    limit(ALL, "packed YUV needs an even width in its clipped source",
          overlay(1, "YUYV", at=(Two(578, 577), 0))),
    *(limit(versions(9, 14), f"planar YUV needs an even {what} in its clipped source",
            overlay(1, "NV12", at=at))
      for what, at in (("x", (Two(-2, -1), 0)), ("width", (Two(578, 577), 0)),
                       ("y", (0, Two(-2, -1))), ("height", (0, Two(418, 417))))),
    limit(versions(11), "a pipe has two planes for the luma of planar YUV", primary("NV12"),
          overlay(1, "NV12"), overlay(2, Two("YUYV", "NV12"))),
    limit(versions(11, 12), "two planes of planar YUV need the two highest planes for their luma",
          primary("NV12"), overlay(1, "NV12"), overlay(Two(4, 5))),
    limit(versions(13), "two planes of planar YUV need the two highest planes for their luma",
          primary("NV12"), overlay(1, "NV12"), overlay(Two(2, 3))),
    limit(versions(11, 12), "planar YUV needs a free plane for its luma", primary("NV12"),
          *map(overlay, range(1, 6)), Two(None, overlay(6))),
    limit(versions(13), "planar YUV needs a free plane for its luma", primary("NV12"),
          *map(overlay, range(1, 4)), Two(None, overlay(4))),
]

SCALERS = [
    limit(ALL, "indexed pixels cannot be scaled", overlay(1, "C8", size=(Two(64, 65), 64)),
          error=ERANGE),
    limit(versions(9, 10), "half floats cannot be scaled",
          overlay(1, HALF_FLOAT, size=(Two(64, 65), 64)), error=ERANGE),
    limit(ALL, "the reduction must be less than 3",
          overlay(src=(Two(1199, 1200), 64), size=(400, 64)), error=ERANGE),
    limit(versions(9, 9), "planar YUV must be reduced by less than 2",
          overlay(1, "NV12", src=(Two(798, 800), 64), size=(400, 64)), error=ERANGE),
    limit(versions(9, 10), "planar YUV always takes a scaler", enlarged(1), enlarged(2),
          overlay(3, Two("YUYV", "NV12")), refused_as="a pipe has two scalers"),
    limit(versions(11), "planar YUV takes a scaler, except on an HDR plane", enlarged(1),
          enlarged(4), overlay(Two(2, 3), "NV12"), refused_as="a pipe has two scalers"),
    limit(ALL, "no scaler works in an interlaced mode", enlarged(1), interlaced=Two(False, True)),
    limit(ALL, "a scaler needs planar YUV to be at least 16 wide",
          overlay(1, "P010", src=(Two(16, 14), 64), size=(64, 64))),
    limit(ALL, "a scaler needs planar YUV to be at least 16 high",
          overlay(1, "P010", src=(64, Two(16, 14)), size=(64, 64))),
    limit(ALL, "a scaler needs a source that is at least 8 wide",
          overlay(src=(Two(8, 7), 64), size=(64, 64))),
    limit(ALL, "a scaler needs a source that is at least 8 high",
          overlay(src=(64, Two(8, 7)), size=(64, 64))),
    limit(ALL, "a scaler needs a width of at least 8 on the screen",
          overlay(src=(16, 64), size=(Two(8, 7), 64))),
    limit(ALL, "a scaler needs a height of at least 8 on the screen",
          overlay(src=(64, 16), size=(64, Two(8, 7)))),
    limit(versions(9, 10) + versions(14), "a scaler takes a source that is at most 4096 wide",
          overlay(src=(Two(4096, 4097), 32), size=(2048, 32)), mode=(2048, 64)),
    limit(versions(11, 11), "a scaler takes a source that is at most 4096 high",
          overlay(src=(64, Two(4096, 4097)), size=(64, 2048)), mode=(64, 2048)),
    limit(versions(9, 10), "no scaler works in a mode wider than 4096", enlarged(1), bare=True,
          mode=(Two(4096, 4097), 128)),
    limit(versions(11, 11), "no scaler works in a mode wider than 5120", enlarged(1), bare=True,
          mode=(Two(5120, 5121), 128)),
    limit(versions(9, 11), "no scaler works in a mode higher than 4096", enlarged(1), bare=True,
          mode=(128, Two(4096, 4097))),
    limit(versions(14), "only the first scaler of a pipe can reduce the height",
          enlarged(Two(3, 1)), overlay(2, size=(64, 63))),
    limit(ALL, "a pipe has two scalers", enlarged(1), enlarged(2), Two(overlay(3), enlarged(3))),
    limit(versions(9, 10), "pipe C has one scaler", enlarged(1), enlarged(2), crtc=Two(1, 2)),
]

CHANGES = [
    limit(ALL, "only the primary plane flips asynchronously", TILED, Two(None, overlay()),
          before=[scene(TILED, overlay())], flip=True),
    limit(ALL, "an async flip needs an active CRTC", TILED,
          before=[scene(TILED, active=Two(True, False))], flip=True),
    *(limit(sets, reason, plane, **flip_of(plane)) for sets, reason, plane in (
        (versions(9, 11), "an async flip needs X, Y or Yf tiling",
         primary(modifier=Two(X_TILED, LINEAR))),
        (versions(12), "an async flip cannot have this modifier",
         primary(modifier=Two(LINEAR, GEN12_CCS))),
        (ALL, "planar YUV cannot flip asynchronously", primary(Two("YUYV", "NV12"), X_TILED)))),
    limit(ALL, "an async flip cannot change the format",
          primary(Two("XRGB8888", "XBGR8888"), X_TILED), **FLIPPING),
    limit(ALL, "an async flip cannot change the modifier",
          primary(modifier=Two(X_TILED, Y_TILED)), **FLIPPING),
    limit(ALL, "an async flip cannot change the pitch",
          primary(modifier=X_TILED, pitch=Two(2560, 3072)), **FLIPPING),
    limit(ALL, "new HDR metadata needs a modeset", output={"nits": Two(600, 601)},
          before=[scene(output={"nits": 600})]),
    limit(ALL, "a new Colorspace needs a modeset", output={"Colorspace": Two(0, "BT2020_RGB")},
          before=[scene()]),
    limit(ALL, "a new content type needs a modeset", output={"content type": Two(0, 1)},
          before=[scene()]),
]

LIMITS = FRAMEBUFFERS + CURSORS + ROTATIONS + SOURCES + SCALERS + CHANGES

# What one generation refuses, and these accept
ACCEPTED = [
    (ALL, scene(primary(modifier=Y_TILED), **flip_of(TILED))),
    (versions(12), scene(primary(modifier=TILED_4), **flip_of(primary(modifier=TILED_4)))),
    (versions(10), scene(overlay(1, "NV12", src=(1198, 64), size=(400, 64)))),
    (versions(11), scene(overlay(1, HALF_FLOAT, size=(65, 64)))),
    (versions(11), scene(enlarged(1), enlarged(2), crtc=2)),
    (versions(11, 13), scene(overlay(src=(5120, 32), size=(4200, 32)), mode=(5120, 64))),
    (versions(20), scene(overlay(1, "NV12", at=(-1, -1)))),
    # It is the clipped source that has to be even, and not the one that the client gives.
    (ALL, scene(overlay(1, "NV12", src_at=(1, 0), src=(63, 64), at=(-1, 0)))),
]
