# SPDX-License-Identifier: GPL-2.0-only
"""The limits of the drivers for ARM boards, with the numbers of Linux 6.12's source."""

from errno import E2BIG, ENOSPC, ERANGE

from scenes import (
    AFBC,
    LINEAR,
    T_TILED,
    UBWC,
    VIVANTE,
    Two,
    buffer,
    cursor,
    limit,
    overlay,
    primary,
    scene,
)

WIDE = {"mode": (8192, 64), "bare": True}
BARELY_SCALED = {"size": (Two(64, 65), 64)}
SCALED = {"size": (128, 128)}


def enlargement(sets, most, **more):
    return limit(sets, f"the enlargement exceeds {most}",
                 overlay(src=(16, 16), size=(16, Two(16 * most, 16 * most + 1))), **more)


def reduction(sets, most):
    return limit(sets, f"the reduction exceeds {most}",
                 overlay(src=(Two(100 * most, 100 * most + 1), 64), size=(100, 64)), error=ERANGE)


def unscaled(sets, reason="no plane can be scaled"):
    return limit(sets, reason, primary(src=(640, Two(480, 479)), size=(640, 480)), error=ERANGE)


def covering(sets, reason):
    return limit(sets, reason, primary(at=(Two(0, 1), 0)))


def needs_primary(sets, reason="an active CRTC needs its primary plane"):
    return limit(sets, reason, bare=Two(False, True), before=[scene()])


MSM = ["msm", "msm-sm8150", "msm-sc7180", "msm-sc7280", "msm-sc8280xp", "msm-sm8450"]
QUALCOMM = [
    limit(MSM, "a DMA plane cannot scale", overlay(Two(5, 6), **SCALED), error=ERANGE),
    enlargement(MSM, 20, error=ERANGE),
    reduction(MSM, 4),
    limit(MSM, "the framebuffer is wider than 16383", overlay(fb=(Two(16383, 16384), 64)),
          error=E2BIG),
    limit(MSM, "the framebuffer is higher than 16383", overlay(fb=(64, Two(16383, 16384))),
          error=E2BIG),
    *(limit([name], f"the source is wider than {lines}", overlay(src=(Two(width, width + 1), 32)),
            error=E2BIG, **WIDE)
      for name, lines, width in (
          ("msm-sc7180", "a line of 2560", 2560), ("msm-sc8280xp", "a line of 5120", 5120),
          ("msm-sc7280", "two lines of 2400", 4800), ("msm", "two lines of 2560", 5120))),
    *(limit([name], f"a source wider than {width} cannot be {what}",
            overlay(src=(Two(width, width + 2), 32), **values), error=E2BIG, **WIDE)
      for name, width in (("msm-sc7280", 2400), ("msm", 2560), ("msm-sm8150", 4096),
                          ("msm-sm8450", 5120))
      for what, values in (("scaled", {"size": (2000, 32)}), ("YUV", {"format": "NV12"}),
                           ("compressed", {"modifier": UBWC}))),
    limit(MSM, "YUV must be at least 2 wide", overlay(1, "NV12", at=(Two(638, 639), 0)),
          error=E2BIG),
    limit(MSM, "YUV must be at least 2 high", overlay(1, "NV12", at=(0, Two(478, 479))),
          error=E2BIG),
    *(limit(MSM, f"YUV needs an even {what} in its clipped source", overlay(1, "NV12", at=at))
      for what, at in (("x", (Two(-2, -1), 0)), ("width", (Two(578, 577), 0)),
                       ("y", (0, Two(-2, -1))), ("height", (0, Two(418, 417))))),
    limit(MSM, "a turned source is wider than 1088",
          overlay(1, "NV12", UBWC, rotation=90, src=(Two(1088, 1090), 64)), mode=(640, 1200)),
    limit(MSM, "a quarter turn needs a compressed buffer",
          overlay(1, "NV12", Two(UBWC, LINEAR), rotation=90)),
    limit(MSM, "only NV12 can make a quarter turn",
          overlay(1, Two("NV12", "XRGB8888"), UBWC, rotation=270)),
]

VOP, RK3568, RK3588 = ["rockchip"], ["rockchip-vop2"], ["rockchip-rk3588"]
VOP2 = RK3568 + RK3588
ROCKCHIP = [
    limit(VOP, "this window has no scaler", overlay(Two(5, 6), **SCALED), error=ERANGE),
    enlargement(VOP + VOP2, 8, error=ERANGE),
    reduction(VOP + VOP2, 8),
    limit(VOP + VOP2, "YUV needs an even x in its clipped source",
          overlay(1, "NV12", at=(Two(-2, -1), 0))),
    limit(VOP, "YUV cannot be flipped upside down", overlay(1, "NV12", reflect=Two("x", "y"))),
    limit(VOP, "AFBC must begin in the first column", overlay(modifier=AFBC, at=(Two(0, -1), 0))),
    limit(VOP, "AFBC must begin in the first row", overlay(modifier=AFBC, src_at=(0, Two(0, 1)))),
    limit(VOP, "AFBC cannot be rotated", overlay(modifier=Two(LINEAR, AFBC), rotation=180)),
    limit(VOP, "AFBC cannot be mirrored", overlay(modifier=Two(LINEAR, AFBC), reflect="x")),
    limit(VOP, "AFBC cannot be flipped upside down",
          overlay(modifier=Two(LINEAR, AFBC), reflect="y")),
    limit(VOP, "a CRTC has one AFBC decoder", overlay(1, modifier=AFBC),
          overlay(2, modifier=Two(LINEAR, AFBC))),
    limit(VOP2, "the source is wider than 4096", overlay(src=(Two(4096, 4097), 32)), **WIDE),
    *(limit(sets, f"the source is higher than {most}", overlay(src=(64, Two(most, most + 1))),
            mode=(64, 8192), bare=True) for sets, most in ((RK3568, 2304), (RK3588, 4320))),
    limit(RK3568, "each of two CRTCs has 3 layers", overlay(1), overlay(2), Two(None, overlay(3)),
          crtcs=2),
    limit(RK3588, "each of two CRTCs has 4 layers", overlay(1), overlay(2), overlay(3),
          Two(None, overlay(4)), crtcs=2),
    limit(VOP2, "each of three or more CRTCs has 2 layers", overlay(1), Two(None, overlay(2))),
]

PI3 = ["vc4-pi3"]
VC4 = ["vc4", *PI3]
BROADCOM = [
    limit(VC4, "a new Colorspace needs a modeset", output={"Colorspace": Two(0, "BT2020_RGB")},
          before=[scene()]),
    limit(VC4, "a new Broadcast RGB needs a modeset", output={"Broadcast RGB": Two(0, 1)},
          before=[scene()]),
    limit(VC4, "this format cannot be tiled", overlay(1, Two("XRGB8888", "BGRX8888"), T_TILED)),
    # 6 planes of 4 MiB at 64 Hz read 1.5 GiB a second.
    limit(PI3, "the planes read more than 1.5 GiB a second",
          *(overlay(zpos, src=(1024, 1024)) for zpos in range(1, 6)),
          Two(None, cursor(src=(1, 1))), mode=(1024, 1024), hertz=64, error=ENOSPC),
    # 4 scaled planes of a million pixels at 120 Hz take 240 million cycles, at 2 pixels a cycle.
    limit(PI3, "the planes take more than 240 million cycles a second",
          *(overlay(zpos, size=(1000, 1000)) for zpos in range(1, 5)),
          Two(None, cursor(src=(1, 1))), mode=(1000, 1000), hertz=120, bare=True, error=ENOSPC),
]

AM6, J721E = ["tidss"], ["tidss-j721e"]
TIDSS = AM6 + J721E
TEXAS_INSTRUMENTS = [
    limit(TIDSS, "YUV needs an even src-x", overlay(1, "YUYV", src_at=(Two(2, 1), 0), fb=(66, 64))),
    limit(TIDSS, "NV12 needs an even src-y",
          overlay(1, Two("YUYV", "NV12"), src_at=(0, 1), fb=(64, 66))),
    limit(TIDSS, "YUV needs an even src-width",
          overlay(1, "YUYV", src=(Two(62, 63), 64), fb=(64, 64))),
    limit(AM6, "the lite plane cannot scale", primary(**SCALED), crtc=Two(1, 0)),
    limit(J721E, "the lite planes cannot scale", primary(**SCALED), crtc=Two(2, 1)),
    enlargement(TIDSS, 16),
    limit(TIDSS, "the width is reduced by more than 128",
          overlay(src=(Two(1024, 1025), 8), size=(8, 8))),
    *(limit(sets, f"{what} wider than {width} is reduced by more than 64",
            overlay(1, name, src=(Two(width, width + 2), 8), size=(width // 64 - 1, 8)))
      for sets, what, name, width in (
          (AM6, "RGB", "XRGB8888", 1280), (AM6, "a source", "YUYV", 2560),
          (J721E, "RGB", "XRGB8888", 2048), (J721E, "a source", "YUYV", 4096))),
]

DCSS, IPU, LCDIF, MXSFB = ["imx-dcss"], ["imx-ipuv3"], ["imx-lcdif"], ["imx-mxsfb"]
NXP = [
    limit(DCSS, "NV12 must be at least 64 wide", overlay(1, "NV12", src=(Two(64, 62), 64))),
    limit(DCSS, "packed YUV must be at least 32 wide", overlay(1, "YUYV", src=(Two(32, 30), 64))),
    limit(DCSS, "the source must be at least 16 wide", overlay(src=(Two(16, 15), 64))),
    limit(DCSS, "the source must be at least 8 high", overlay(src=(64, Two(8, 7)))),
    enlargement(DCSS, 8, error=ERANGE),
    limit(DCSS, "the reduction of the primary plane exceeds 3",
          primary(src=(Two(1920, 1921), 480), size=(640, 480)), error=ERANGE),
    reduction(DCSS, 5),
    covering(DCSS + IPU, "the primary plane must cover the screen"),
    limit(DCSS, "a linear buffer cannot make a quarter turn",
          overlay(modifier=Two(VIVANTE, LINEAR), rotation=90)),
    limit(DCSS, "packed YUV cannot be rotated", overlay(1, Two("NV12", "YUYV"), rotation=180)),
    limit(DCSS, "a tiled buffer must be wholly on the screen",
          overlay(modifier=VIVANTE, at=(Two(576, 577), 0))),

    unscaled(IPU + LCDIF + MXSFB),
    limit(IPU, "at least 13 columns of the primary plane must be on the screen",
          mode=(Two(13, 12), 64)),
    limit(IPU, "at least 2 rows of a plane must be on the screen", overlay(at=(0, Two(478, 479)))),
    limit(IPU, "a plane must not be wholly below the screen", overlay(at=(0, Two(478, 480)))),
    limit(IPU, "a plane must not be wholly above the screen", overlay(at=(0, Two(-62, -64)))),
    limit(IPU, "the clipped source must begin at a multiple of 8 bytes",
          overlay(at=(Two(-2, -1), 0))),
    limit(IPU, "the pitch exceeds 16384", overlay(pitch=Two(16384, 16392))),
    limit(IPU, "the pitch must have room for a multiple of 8 pixels",
          overlay(src=(66, 64), pitch=Two(288, 264))),
    limit(IPU, "the clipped chroma must begin at a multiple of 8 bytes",
          overlay(1, "NV12", chroma_offset=Two(16392, 16388))),
    limit(IPU, "the chroma pitch exceeds 16384",
          overlay(1, "NV12", chroma_pitch=Two(16384, 16392))),
    limit(IPU, "planar YUV needs an even y in its clipped source",
          overlay(1, "NV12", at=(0, Two(-2, -1)))),
    *(limit(IPU, f"a new {what} needs a modeset", overlay(**{"format": "NV12"} | values),
            before=[scene(overlay(1, "NV12"))])
      for what, values in (
          ("width", {"at": (Two(576, 578), 0)}), ("height", {"at": (0, Two(416, 418))}),
          ("format", {"format": Two("NV12", "YUYV")}), ("pitch", {"pitch": Two(256, 512)}),
          ("chroma pitch", {"chroma_pitch": Two(256, 512)}))),
    needs_primary(IPU + LCDIF + MXSFB),
    covering(LCDIF + MXSFB, "a plane must cover the screen"),
    limit(MXSFB, "the pitch must be exactly the width", buffer(pitch=Two(256, 260))),
]

MTK = ["mediatek"]
MEDIATEK = [
    limit(MTK, "a framebuffer must have one plane", buffer(Two("YUYV", "NV12"))),
    limit(MTK, "no plane can make a quarter turn", overlay(rotation=Two(180, 90))),
    limit(MTK, "YUV cannot be rotated", overlay(1, Two("RGB565", "YUYV"), rotation=180)),
    limit(MTK, "YUV cannot be mirrored", overlay(1, Two("RGB565", "YUYV"), reflect="x")),
    limit(MTK, "YUV cannot be flipped upside down", overlay(1, Two("RGB565", "YUYV"), reflect="y")),
    unscaled(MTK),
]

A10, A33 = ["sun4i"], ["sun4i-a33"]
DE1 = A10 + A33
ALLWINNER = [
    limit(DE1, "only the frontend reads this format", overlay(1, "NV12"),
          overlay(2, Two("XRGB8888", "BGRX8888")),
          refused_as="only one plane can use the frontend"),
    limit(DE1, "the frontend cannot scale this format", overlay(1, "RGB565", **BARELY_SCALED)),
    limit(A10, "the lowest plane must be opaque", primary(alpha=Two(65535, 65534))),
    limit(DE1, "the backend has one YUV channel, and RGB has taken the frontend",
          overlay(1, **SCALED), overlay(2, "YUYV"), Two(None, overlay(3, "YUYV"))),
    limit(A10, "only one plane can have alpha", overlay(1, "ARGB8888"),
          overlay(2, alpha=Two(65535, 65534))),
    limit(A33, "only two planes can have alpha", primary(alpha=100), overlay(1, "ARGB8888"),
          overlay(2, Two("XRGB8888", "ARGB8888"))),
    limit(DE1, "only one plane can use the frontend", overlay(1, **SCALED),
          overlay(2, **BARELY_SCALED)),
    limit(DE1, "the backend has one YUV channel", overlay(1, "YUYV"),
          overlay(2, Two("NV12", "YUYV"))),
    limit(DE1, "the backend and the frontend show two YUV planes together", overlay(1, "NV12"),
          overlay(2, "YUYV"), Two(None, overlay(3, "YUYV"))),
    limit(["sun8i"], "the reduction must be less than 16",
          overlay(src=(Two(1599, 1600), 64), size=(100, 64)), error=ERANGE),
]

SPI = ["spi-panel"]
PANELS = [
    unscaled(SPI, "the plane cannot be scaled"),
    covering(SPI, "the plane must cover the panel"),
    needs_primary(SPI, "an enabled CRTC needs its primary plane"),
]

LIMITS = QUALCOMM + ROCKCHIP + BROADCOM + TEXAS_INSTRUMENTS + NXP + MEDIATEK + ALLWINNER + PANELS

ACCEPTED = [
    (VOP2, scene(overlay(1, "NV12", reflect="y"))),
    (VOP2, scene(overlay(modifier=AFBC, src_at=(4, 4), rotation=180))),
    # The VOP2 hides a plane of which less than 4 by 4 pixels would show.
    (VOP2, scene(overlay(1, "NV12", at=(-61, 0)))),
    (["vc4"], scene(*(overlay(zpos, size=(1000, 1000)) for zpos in range(1, 7)),
                    mode=(1000, 1000), hertz=120)),
    (IPU, scene(overlay(at=(-64, 0)))),
    (IPU + LCDIF + MXSFB, scene(bare=True, active=False)),
]
