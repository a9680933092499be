# SPDX-License-Identifier: GPL-2.0-only
"""A short, seeded run of each fuzzer."""

import pytest
from fuzzers import fuzz
from line_counts import percentages
from seeds import SEEDS

# The seeds count among these.
RUNS = dict.fromkeys(SEEDS, 3000) | {"rules": 400, "probe": 400}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    corpora, lines = tmp_path_factory.mktemp("corpora"), {}
    return lines, {target: fuzz(target, corpora / target, lines, "-seed=1", f"-runs={runs}")
                   for target, runs in RUNS.items()}


@pytest.mark.parametrize("target", SEEDS)
def test_fuzzer(results, target):
    outcome = results[1][target]
    assert (outcome.status, outcome.executions >= RUNS[target]) == (0, True), outcome.tail
    # Or its seeds no longer get past the first checks
    assert outcome.edges > 50


def test_nine_tenths_of_each_parser_are_reached(results):
    assert not {path: percent for path, percent in percentages(results[0]).items() if percent < 90}
