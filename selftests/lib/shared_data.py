# SPDX-License-Identifier: GPL-2.0-only
"""Test data that is not in the repository, and is looked for in ../shared beside the checkout.

It holds real dumps and EDIDs, pictures from the original renderers, and the likeness tool.
"""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def needs(pattern):
    """Marks a test that cannot run unless a file in SHARED matches the pattern."""
    return pytest.mark.needs_data(pattern)


def for_each_file(pattern):
    """Runs a test once for each matching file in SHARED, which it gets as "path"."""
    cases = [pytest.param(path, id=path.name) for path in sorted(SHARED.glob(pattern))]
    missing = pytest.param(None, id="missing", marks=needs(pattern))
    return pytest.mark.parametrize("path", cases or [missing])


def vector_settings(path):
    """The settings that the vectors' index gives for a file of VRAM, as a list of integers"""
    name = path.name.removesuffix(".vram.xz")
    rows = (line.split("\t") for line in path.with_name("index.tsv").read_text().splitlines())
    settings = next(row[2] for row in rows if row[0] == name)
    return [int(word, 0) for word in settings.split()]
