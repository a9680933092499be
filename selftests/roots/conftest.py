# SPDX-License-Identifier: GPL-2.0-only

import itertools

import pytest

from mgfx.roots import open_root


@pytest.fixture
def opened(tmp_path):
    """Opens a path, a name, or the bytes of a file, with a cache of the test's own."""
    numbers = itertools.count()

    def open_it(source, wanted=""):
        if isinstance(source, bytes):
            source, data = tmp_path / f"source{next(numbers)}", source
            source.write_bytes(data)
        return open_root(str(source), tmp_path / "cache", wanted)

    return open_it
