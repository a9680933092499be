# SPDX-License-Identifier: GPL-2.0-only
"""Files of known failures: a line of PROFILE/SCENARIO for each, with wildcards and comments."""

import fnmatch
import os
from pathlib import Path

from ..machine.host import read_bounded
from .report import plain
from .results import Result
from .scenario import MAX_FILE_MIB
from .steps.outcomes import CannotTest


def read_patterns(path: Path) -> list[str]:
    try:
        lines = read_bounded(path, MAX_FILE_MIB).decode("utf-8-sig", "replace").splitlines()
    except (OSError, ValueError) as error:
        raise CannotTest(f"cannot read the known failures in {path}: {error}") from None
    return [pattern for line in lines if (pattern := line.partition("#")[0].strip())]


def is_listed(result: Result, patterns: list[str]) -> bool:
    return any(fnmatch.fnmatchcase(result.name, pattern) for pattern in patterns)


def add_failure(path: Path, result: Result) -> None:
    """Only appends, so that the file keeps what the user and other shards have written."""
    reason = " ".join(plain(f"{result.step}: {result.seen}").split())
    with path.open("a+b") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
        newline = "" if file.read(1) in (b"", b"\n") else "\n"
        file.write(f"{newline}{result.name}  # {reason:.160}\n".encode())
