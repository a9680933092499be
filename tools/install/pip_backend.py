# SPDX-License-Identifier: GPL-2.0-only
"""Lets pip install from a checkout or a git URL, by running "make wheel" (PEP 517)."""

import os
import shutil
import subprocess
from pathlib import Path


class UnsupportedOperation(Exception):
    """PEP 517's name for what a backend cannot do"""


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    # pip hides the system's Python packages with these, and the build needs some.
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("PYTHONPATH", "PYTHONNOUSERSITE")}
    subprocess.run(["make", "wheel"], env=environment, check=True)
    (wheel,) = Path("build/wheel").glob("*.whl")
    shutil.copy(wheel, wheel_directory)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("mgfx is built from its git repository")
