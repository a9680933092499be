# SPDX-License-Identifier: GPL-2.0-only
"""fuzzers.py SECONDS [TARGET...]: runs the fuzzers, and prints how far each came."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from seeds import SEEDS

from mgfx_vm.machine import TOP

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


def fuzz(target: str, corpus: Path, *options: str) -> Outcome:
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[target]()):
        (corpus / f"seed{number}").write_bytes(seed)
    command = [str(FUZZ / target), str(corpus), "-max_len=32768", "-timeout=60",
               "-print_final_stats=1", f"-artifact_prefix={corpus}-", *options]
    # The importer lists its losses there. libFuzzer keeps a copy for itself.
    command += ["-close_fd_mask=2"] if target == "dump" else []
    # Freed memory that is held back would soon fill libFuzzer's limit.
    environment = {"ASAN_OPTIONS": "quarantine_size_mb=32"} | dict(os.environ)
    result = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                            env=environment)
    log = result.stderr.decode(errors="replace")
    return Outcome(result.returncode, last_number(r"number_of_executed_units: (\d+)", log),
                   last_number(r" cov: (\d+)", log),
                   last_number(r"\((\d+) inline 8-bit counters", log), log[-6000:])


def main() -> int:
    targets = sys.argv[2:] or list(SEEDS)
    if not set(targets) <= set(SEEDS):
        sys.exit(f"mgfx: the targets are {', '.join(SEEDS)}")
    print("target         executions   edges reached", flush=True)
    for target in targets:
        outcome = fuzz(target, FUZZ / "corpus" / target, f"-max_total_time={sys.argv[1]}")
        print(f"{target:12} {outcome.executions:12} {outcome.edges:7} of {outcome.all_edges}",
              flush=True)
        if outcome.status:
            sys.exit(outcome.tail)
    return 0


if __name__ == "__main__":
    sys.exit(main())
