# SPDX-License-Identifier: GPL-2.0-only
"""A short, seeded run of each fuzzer."""

import pytest
from fuzzers import fuzz
from seeds import SEEDS

RUNS = 2000


@pytest.mark.parametrize("target", SEEDS)
def test_fuzzer(target, tmp_path):
    outcome = fuzz(target, tmp_path / "corpus", "-seed=1", f"-runs={RUNS}")
    assert (outcome.status, outcome.executions >= RUNS) == (0, True), outcome.tail
    # Or its seeds no longer get past the first checks
    assert outcome.edges > 50
