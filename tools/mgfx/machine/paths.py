# SPDX-License-Identifier: GPL-2.0-only
"""Where mgfx's own files are: in a checkout, under an installed prefix, or in the wheel."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# The wheel keeps the whole prefix inside the package. Elsewhere the package is in TOP/tools.
TOP = PACKAGE / "prefix/share/mgfx" if (PACKAGE / "prefix").is_dir() else PACKAGE.parents[1]
# An installed copy has PREFIX/share/mgfx in place of the checkout.
INSTALLED = not (TOP / "Makefile").exists()
# QEMU and GUESTS are those of the host's own architecture. An Architecture has them for any.
QEMU = (TOP.parents[1] / "bin/mgfx-qemu" if INSTALLED
        else TOP / f"build/bin/qemu-system-{os.uname().machine}")
MGFXCTL = QEMU.with_name("mgfxctl")
GUESTS = TOP / ("guest" if INSTALLED else "build/guest")
PROFILES = TOP / "profiles"
SCENARIOS = TOP / "scenarios"
# The bundle and the wheel bring the C library of their QEMU, and so its loader too.
LIBRARIES = QEMU.parents[1] / "lib"
# Busybox's shell, which every guest has, whatever its root
RUNTIME_SHELL = "/run/mgfx/bin/sh"


def cache_directory() -> Path:
    """As in tools/build/common.sh"""
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("MGFX_CACHE") or Path(caches, "mgfx"))
