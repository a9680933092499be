# SPDX-License-Identifier: GPL-2.0-only
"""How the tests of rules describe a request, and the two sides of a limit.

A scene and its planes are plain dictionaries. Two(accepted, refused) may stand in place of any
value in them, and then one description gives a request for each side of a limit.
"""

from dataclasses import dataclass
from errno import EINVAL

LINEAR = 0
X_TILED, Y_TILED, Y_CCS, GEN12_CCS, TILED_4, DG2_CCS = (1 << 56 | n for n in (1, 2, 4, 6, 9, 10))
UBWC, VIVANTE, T_TILED, AFBC = 5 << 56 | 1, 6 << 56 | 1, 7 << 56 | 1, 8 << 56 | 0x41
HALF_FLOAT = "XRGB16161616F"


@dataclass
class Two:
    accepted: object
    refused: object


def side(value, name):
    """Replaces each Two in the value with its side of this name."""
    if isinstance(value, Two):
        return side(getattr(value, name), name)
    if isinstance(value, dict):
        return {key: side(item, name) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return tuple(side(item, name) for item in value)
    return value


def plane(slot, format="XRGB8888", modifier=LINEAR, *, src=(64, 64), src_at=(0, 0), size=None,
          at=(0, 0), fb=None, pitch=None, offset=0, chroma_pitch=None, chroma_offset=None,
          rotation=0, reflect="", alpha=65535):
    """By default it is not scaled, and its framebuffer ends where its source does."""
    return locals()


def primary(*args, src=None, **values):
    """By default its source has the size of the mode."""
    return plane("primary", *args, src=src, **values)


def overlay(zpos=1, *args, **values):
    return plane(zpos, *args, **values)


def cursor(**values):
    return plane("cursor", "ARGB8888", **values)


def buffer(*args, **values):
    """A framebuffer that is made, but not shown"""
    return plane(None, *args, **values)


def scene(*planes, bare=False, mode=(640, 480), hertz=60, interlaced=False, crtc=0, active=True,
          connector=0, output=None, colors=(), before=(), flip=False):
    """A plane may be None. Unless the scene is bare, it gets a primary plane if it has none.

    "output" has the connector's properties, and "colors" names those of the CRTC that are set.
    The scenes in "before" are committed first, and the scene is then asked for without
    ALLOW_MODESET. It replaces the planes of its own CRTC. With "flip" it is an async flip, which
    sets only the FB_ID of each plane.
    """
    return locals()


@dataclass
class Limit:
    """The sets accept one side of the scene, and refuse the other with this reason and errno."""

    sets: list
    reason: str
    scene: dict
    error: int = EINVAL
    # A rule that takes a scaler refuses nothing itself. This is the reason of the one that does.
    refused_as: str = ""
    crtcs: int = 3


def limit(sets, reason, *planes, error=EINVAL, refused_as="", crtcs=3, **values):
    return Limit(sets, reason, scene(*planes, **values), error, refused_as, crtcs)
