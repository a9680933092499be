# SPDX-License-Identifier: GPL-2.0-only
"""The limits of amdgpu, with the numbers of Linux 6.12's source."""

from errno import ERANGE

from scenes import HALF_FLOAT, LINEAR, X_TILED, Two, buffer, cursor, limit, overlay, primary, scene


def sets(names):
    return [f"amdgpu-{name}" for name in names.split()]


DCE = sets("dce dce12")
DCN = sets("dcn1 dcn2 dcn21 dcn dcn301 dcn31 dcn314 dcn4")
ALL, WITH_MODIFIERS = DCE + DCN, sets("dce12") + DCN

LIMITS = [
    limit(WITH_MODIFIERS, "a linear pitch must be a multiple of 256", buffer(pitch=Two(768, 384))),
    limit(WITH_MODIFIERS, "a linear offset must be a multiple of 256",
          buffer(offset=Two(256, 128))),
    limit(WITH_MODIFIERS, "a linear chroma pitch must be a multiple of 256",
          buffer("NV12", chroma_pitch=Two(256, 128))),
    limit(WITH_MODIFIERS, "a linear chroma offset must be a multiple of 256",
          buffer("NV12", chroma_offset=Two(16640, 16512))),

    limit(ALL, "a new Colorspace needs a modeset", output={"Colorspace": Two(0, "BT2020_RGB")},
          before=[scene()]),
    limit(ALL, "a new content type needs a modeset", output={"content type": Two(0, 1)},
          before=[scene()]),
    limit(ALL, "entering or leaving HDR needs a modeset", output={"nits": 1000},
          before=[scene(output={"nits": Two(600, 0)})]),
    limit(ALL, "entering or leaving HDR needs a modeset", output={"nits": Two(1000, 0)},
          before=[scene(output={"nits": 600})]),

    limit(DCE, "the cursor needs RGB below it that covers the screen and is scaled as it is",
          cursor(), overlay(size=(128, Two(64, 128)))),
    limit(ALL, "the cursor cannot be cropped", cursor(fb=(64, Two(64, 65)))),
    limit(ALL, "the cursor is wider than DRM_CAP_CURSOR_WIDTH", cursor(src=(Two(256, 320), 64))),
    limit(ALL, "the cursor is higher than DRM_CAP_CURSOR_HEIGHT", cursor(src=(64, Two(256, 257)))),
    limit(ALL, "the cursor's pitch must be its width", cursor(pitch=Two(256, 512))),
    limit(ALL, "the cursor's buffer must be 64, 128 or 256 wide", cursor(src=(Two(128, 192), 64))),
    limit(sets("dcn4"), "the cursor cannot be scaled", cursor(size=(Two(64, 65), 64))),
    limit(sets("dcn4"), "the cursor cannot be rotated", cursor(rotation=Two(0, 180))),

    limit(ALL, "at least 24 columns of a plane must be on the screen",
          overlay(at=(Two(616, 617), 0))),
    limit(ALL, "at least 24 columns of a plane must be on the screen",
          overlay(at=(Two(-40, -100), 0))),
    limit(ALL, "at least 12 rows of a plane must be on the screen", overlay(at=(0, Two(-52, -53)))),
    limit(ALL, "the enlargement exceeds 16", overlay(src=(32, 32), size=(Two(512, 513), 32)),
          error=ERANGE),
    limit(DCE, "YUV cannot be scaled", overlay(1, "NV12", size=(Two(64, 65), 64)), error=ERANGE),
    limit(DCE + sets("dcn1 dcn2"), "pixels of 64 bits cannot be scaled",
          overlay(1, HALF_FLOAT, size=(Two(64, 65), 64)), error=ERANGE),
    limit(DCE + sets("dcn1 dcn2 dcn21"), "the reduction exceeds 4",
          overlay(src=(Two(1600, 1601), 64), size=(400, 64)), error=ERANGE),
    # The driver rounds its limit of 1000 / 358 down, and the plane's ratio up.
    limit(sets("dcn301"), "the reduction exceeds 2.79",
          overlay(src=(Two(999, 1000), 64), size=(358, 64)), error=ERANGE),
    limit(sets("dcn314"), "the reduction of this format exceeds 4",
          overlay(src=(Two(1600, 1601), 64), size=(400, 64)), error=ERANGE),
    limit(sets("dcn dcn31 dcn314 dcn4"), "the reduction exceeds 5.98",
          overlay(1, "NV12", src=(Two(998, 1000), 64), size=(167, 64)), error=ERANGE),
    limit(sets("dcn1"), "NV12 must begin in the first column",
          overlay(1, "NV12", src_at=(Two(0, 2), 0))),
    limit(sets("dcn1"), "NV12 must begin in the first row",
          overlay(1, "NV12", src_at=(0, Two(0, 2)))),
    *(limit(sets(names), f"a source wider than {width} must not be wider than the mode",
            overlay(src=(Two(width, width + 1), 32), size=(1920, 32)), mode=(1920, 64))
      for names, width in (("dcn1", 3840), ("dcn21 dcn301 dcn31 dcn314", 4096), ("dcn2", 5120),
                           ("dcn", 7680))),

    limit(DCN, "a CRTC has at most 4 planes", *map(overlay, (1, 2, 3)), Two(None, overlay(4))),
    limit(DCN[:-1], "over YUV, a gap or another scale, the cursor counts among a CRTC's 4 planes",
          cursor(), overlay(1), overlay(2), overlay(3, Two("XRGB8888", "NV12"))),
    limit(sets("dcn1 dcn21 dcn301 dcn31 dcn314 dcn4"),
          "all CRTCs share 4 pipes, and each plane takes one", overlay(1), Two(None, overlay(2)),
          before=[scene(overlay(6), crtc=1, connector=1), scene()]),
    limit(sets("dcn2 dcn"), "all CRTCs share 6 pipes, and each plane takes one", overlay(1),
          Two(None, overlay(2)), before=[scene(*map(overlay, (4, 5, 6)), crtc=1, connector=1),
                                         scene()]),

    limit(ALL, "an async flip cannot change the format", primary(Two("XRGB8888", "XBGR8888")),
          before=[scene()], flip=True),
    limit(ALL, "an async flip cannot change the modifier", primary(modifier=Two(LINEAR, X_TILED)),
          before=[scene()], flip=True),
    limit(ALL, "an enabled CRTC needs its primary plane", overlay(), bare=Two(False, True)),
    limit(ALL, "an enabled CRTC needs its primary plane", bare=Two(False, True), before=[scene()]),
]

ACCEPTED = [
    (sets("dce"), scene(buffer(pitch=320))),
    # Over YUV the cursor becomes an overlay, and loses the limits of the cursor's hardware.
    (DCN[:-1], scene(primary("NV12"), cursor(src=(48, 48)))),
    (sets("dcn21"), scene(overlay(src=(5120, 32), size=(2560, 32)), mode=(5120, 64))),
]
