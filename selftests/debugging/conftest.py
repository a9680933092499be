# SPDX-License-Identifier: GPL-2.0-only
"""A program with planted mistakes. The host's compiler builds it, so it runs on any root."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

SOURCE = Path(__file__).with_name("faulty.c")


@pytest.fixture(scope="session")
def programs():
    """A directory that any user may enter, with "faulty" and "faulty-asan" """
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        directory.chmod(0o755)
        shutil.copy(SOURCE, directory)
        for program, flags in (("faulty", []), ("faulty-asan", ["-fsanitize=address,undefined"])):
            subprocess.run(["cc", "-g", "-pthread", "-I/usr/include/libdrm", *flags, SOURCE.name,
                            "-ldrm", "-o", program], cwd=directory, check=True)
        yield directory


@pytest.fixture(scope="session")
def place():
    """Gives "faulty.c:N" for the line that ends with a comment."""
    def find(comment):
        lines = SOURCE.read_text().splitlines()
        (number,) = [i for i, line in enumerate(lines, 1) if line.endswith(f"/* {comment} */")]
        return f"faulty.c:{number}"

    return find
