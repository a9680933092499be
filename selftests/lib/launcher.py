# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-vm, run as a user runs it."""

import subprocess

from mgfx.machine.paths import TOP

LAUNCHER = TOP / "tools/mgfx-vm"


def launch(*args, **options):
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    return subprocess.run([LAUNCHER, *args], capture_output=True, timeout=600, **options)


def output_of(*args, **options):
    result = launch("--timeout", "240", *args, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
