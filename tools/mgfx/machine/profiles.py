# SPDX-License-Identifier: GPL-2.0-only
"""The shipped profiles, and those that are imported from a dump."""

import os
import re
import subprocess
from pathlib import Path

from .errors import LaunchError
from .host import read_bounded, say
from .options import escape, split_options
from .paths import MGFXCTL, PROFILES

# As mgfxctl has it
MAX_DUMP_MIB = 16


def shipped_profiles() -> list[str]:
    """Returns the names of the profiles that come with mgfx."""
    return sorted(path.stem for path in PROFILES.glob("*.json"))


def import_profile(dump: str | os.PathLike[str], *, card: str | int | None = None,
                   driver_name: bool = False, keep_serials: bool = False,
                   rules: bool = True) -> str:
    """Returns the profile of a dump of mgfx-probe, drm_info, modetest or kmsprint, as JSON text.

    What the import has to leave out is said on standard error.

    Args:
        dump: the file.
        card: which of the dump's cards: a number from 0, a node or a driver's name.
        driver_name: the guest's driver takes the real one's name.
        keep_serials: EDIDs keep their serial numbers.
        rules: adds the rules by which the real driver refuses commits.

    Raises:
        LaunchError: the file is no dump that can be imported.
    """
    flags = {f"--card={card}": card is not None, "--driver-name": driver_name,
             "--keep-serials": keep_serials, "--no-rules": not rules}
    result = subprocess.run(
        [MGFXCTL, "profile", os.path.abspath(dump), *(flag for flag in flags if flags[flag])],
        stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace")
    messages = result.stderr.rstrip()
    if result.returncode:
        raise LaunchError(f"{dump} is neither a profile nor a dump that can be imported\n"
                          + messages)
    if messages:
        say(messages)
    return result.stdout


def is_dump(path: Path) -> bool:
    """Whatever begins like a profile, or cannot be read, is left to QEMU, which says why."""
    try:
        if not path.is_file():
            return False
        text = read_bounded(path, MAX_DUMP_MIB).removeprefix(b"\xef\xbb\xbf").lstrip()
    except OSError:
        return False
    except ValueError as error:
        raise LaunchError(f"{path} is neither a profile nor a dump: {error}") from None
    return not text.startswith(b"{") or re.search(rb'"id"\s*:', text) is not None


def with_imported_profile(options: str, profile: Path) -> str:
    """A card's options. If profile= names a dump, that is imported into this file."""
    values = split_options(options)
    for i, (name, value) in enumerate(values):
        if name == "profile" and is_dump(Path(value)):
            profile.write_text(import_profile(value), encoding="utf-8")
            values[i] = name, str(profile)
    return ",".join(f"{name}={escape(value)}" for name, value in values)
