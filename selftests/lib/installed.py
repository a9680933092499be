# SPDX-License-Identifier: GPL-2.0-only
"""Uses an installed mgfx as an ordinary user, who has neither the checkout nor the cache."""

import os
import subprocess

from mgfx.machine.paths import TOP

NOBODY = 65534


def cache():
    return (TOP / "build/guest/root.img").resolve().parents[1]


def as_user(place, *command):
    """With the checkout and the cache hidden"""
    hide = ["bwrap", "--dev-bind", "/", "/", "--tmpfs", TOP, "--tmpfs", cache()]
    if os.getuid() == 0:
        hide += ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
    environment = {"PATH": f"{place}/usr/bin:/usr/bin:/bin", "HOME": "/nonexistent",
                   "PKG_CONFIG_PATH": f"{place}/usr/lib/pkgconfig"}
    result = subprocess.run([*hide, *command], cwd=place, env=environment, capture_output=True,
                            text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
