# SPDX-License-Identifier: GPL-2.0-only
"""The closing count tells passes from tests that did not run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import harness
import shared_data

TESTS = """
import pytest
from shared_data import for_each_file, needs

@for_each_file("samples/*.txt")
def test_sample(path):
    assert path.read_text() == "sample"

@needs("tool")
def test_tool():
    pass

def test_other_skip():
    pytest.skip("for another reason")
"""


def run_tests(tmp_path, *args):
    """Runs TESTS in a checkout whose shared data is in tmp_path."""
    library = tmp_path / "checkout/selftests/lib"
    library.mkdir(parents=True, exist_ok=True)
    for module in (harness, shared_data):
        shutil.copy(Path(module.__file__), library)
    (library.parent / "test_it.py").write_text(TESTS)
    result = subprocess.run([sys.executable, "-B", "-m", "pytest", "-p", "harness", *args],
                            cwd=library.parent, env=os.environ | {"PYTHONPATH": str(library)},
                            capture_output=True, text=True, timeout=120)
    return result.returncode, result.stdout.splitlines()


@pytest.mark.parametrize("workers", ["0", "1"])
def test_a_test_without_its_data_is_named_and_is_no_pass(tmp_path, workers):
    status, lines = run_tests(tmp_path, "-n", workers, "-k", "not other_skip")
    assert (status, lines[-1]) == (0, "0 passed, 0 failed, 2 skipped")
    assert "test_it.py::test_sample[missing] needs samples/*.txt" in lines
    assert "test_it.py::test_tool needs tool" in lines


def test_with_its_data_a_test_runs_and_any_other_skip_fails(tmp_path):
    (tmp_path / "shared/samples").mkdir(parents=True)
    for name in ("samples/a.txt", "samples/b.txt", "tool"):
        (tmp_path / "shared" / name).write_text("sample")
    status, lines = run_tests(tmp_path)
    assert (status, lines[-1]) == (1, "3 passed, 1 failed")
