# SPDX-License-Identifier: GPL-2.0-only
"""fuzzers.py SECONDS [TARGET...]: runs the fuzzers, and prints how far each came."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from dictionaries import dictionary
from line_counts import Lines, add_lines, percentages
from seeds import SEEDS

from mgfx.machine.paths import TOP

FUZZ = TOP / "build/fuzz"


@dataclass
class Outcome:
    status: int
    executions: int
    edges: int
    all_edges: int
    tail: str


def last_number(pattern: str, text: str) -> int:
    return int(([0] + re.findall(pattern, text))[-1])


def fixed_addresses() -> list[str]:
    """libFuzzer learns from compared pointers too. A container may not allow this command."""
    command = ["setarch", "--addr-no-randomize"]
    return [] if subprocess.run([*command, "true"], capture_output=True).returncode else command


def fuzz(target: str, corpus: Path, lines: Lines, *options: str) -> Outcome:
    """Adds the lines that it has run to "lines"."""
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[target]()):
        (corpus / f"seed{number}").write_bytes(seed)
    # The targets' own messages are dropped. libFuzzer keeps a descriptor for itself.
    # Reloading the corpus goes by the clock, and so would keep a seeded run from repeating.
    command = [*fixed_addresses(), str(FUZZ / target), str(corpus), "-max_len=65536", "-timeout=60",
               "-close_fd_mask=2", "-reload=0", "-print_final_stats=1",
               f"-artifact_prefix={corpus}-", *options]
    if words := dictionary(target):
        corpus.with_suffix(".dict").write_text(words)
        command.append(f"-dict={corpus.with_suffix('.dict')}")
    profile = corpus.with_suffix(".profraw")
    # Freed memory that is held back would soon fill libFuzzer's limit.
    environment = {"ASAN_OPTIONS": "quarantine_size_mb=32", **os.environ,
                   "LLVM_PROFILE_FILE": str(profile)}
    result = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                            env=environment)
    if not result.returncode:
        add_lines(lines, FUZZ / target, profile)
    log = result.stderr.decode(errors="replace")
    return Outcome(result.returncode, last_number(r"number_of_executed_units: (\d+)", log),
                   last_number(r" cov: (\d+)", log),
                   last_number(r"\((\d+) inline 8-bit counters", log), log[-6000:])


def main() -> int:
    targets = sys.argv[2:] or list(SEEDS)
    if not set(targets) <= set(SEEDS):
        sys.exit(f"mgfx: the targets are {', '.join(SEEDS)}")
    print("target         executions   edges reached", flush=True)
    lines: Lines = {}
    for target in targets:
        outcome = fuzz(target, FUZZ / "corpus" / target, lines, f"-max_total_time={sys.argv[1]}")
        print(f"{target:12} {outcome.executions:12} {outcome.edges:7} of {outcome.all_edges}",
              flush=True)
        if outcome.status:
            sys.exit(outcome.tail)
    print("\nlines reached")
    for path, percent in percentages(lines).items():
        if TOP / path in lines:
            print(f"{percent:12.1f}% {path}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
