# SPDX-License-Identifier: GPL-2.0-only
import os
import tempfile
from pathlib import Path

import pytest


@pytest.fixture
def place():
    """pytest's own directories are closed to other users."""
    with tempfile.TemporaryDirectory(prefix="mgfx-install-") as name:
        os.chmod(name, 0o777)
        yield Path(name)
