# SPDX-License-Identifier: GPL-2.0-only
"""Lets profile= name a dump, by importing it first."""

import re
import subprocess
from pathlib import Path

from .machine import MGFXCTL, LaunchError, escape

# In QEMU's options, two commas stand for one.
OPTION = re.compile(r"(?:[^,]|,,)+")


def is_dump(path: Path) -> bool:
    """Whatever begins like a profile is left to QEMU, which names its faults."""
    try:
        if not path.is_file():
            return False
        text = path.read_bytes().removeprefix(b"\xef\xbb\xbf").lstrip()
    except OSError:
        return False
    return not text.startswith(b"{") or re.search(rb'"id"\s*:', text) is not None


def import_dump(dump: Path, profile: Path) -> None:
    """What the import has to say goes to standard error."""
    with profile.open("wb") as output:
        if subprocess.call([MGFXCTL, "profile", dump.absolute()], stdout=output):
            raise LaunchError(f"{dump} is neither a profile nor a dump that can be imported")


def with_profile(options: str, profile: Path) -> str:
    """A card's options, with this file in place of any dump."""
    parts = OPTION.findall(options)
    for i, part in enumerate(parts):
        name, _, value = part.replace(",,", ",").partition("=")
        if name == "profile" and is_dump(Path(value)):
            import_dump(Path(value), profile)
            parts[i] = f"profile={escape(profile)}"
    return ",".join(parts)
