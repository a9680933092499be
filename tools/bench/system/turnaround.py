# SPDX-License-Identifier: GPL-2.0-only
"""turnaround.py KERNEL: what mgfx-test's default cases take, beside the least that they could."""

import statistics
import subprocess
import sys
import tempfile
import time

import mgfx
from mgfx.machine.paths import TOP
from mgfx.runner.arguments import DEFAULT_PROFILE, DEFAULT_SCENARIOS

WESTON = ["weston", "--renderer=pixman"]
ROUNDS = 3


def seconds_to_first_frame(kernel: str) -> float:
    """From nothing until Weston has lit each monitor"""
    began = time.monotonic()
    with mgfx.boot(DEFAULT_PROFILE, kernel=kernel) as vm:
        vm.spawn(WESTON)
        vm.wait_for(lambda: all(state.shows_program for state in vm.card.state.monitors))
        return time.monotonic() - began


def seconds_of_default_cases(kernel: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        began = time.monotonic()
        subprocess.run([TOP / "tools/mgfx-test", "--kernel", kernel, "--out", out, "--", *WESTON],
                       stdout=subprocess.DEVNULL, check=True)
        return time.monotonic() - began


def main() -> int:
    kernel, count, ratios = sys.argv[1], len(DEFAULT_SCENARIOS), []
    print(f"\nWeston's {count} default cases of mgfx-test, beside {count} boots to a first frame")
    for _ in range(ROUNDS):
        least = sum(seconds_to_first_frame(kernel) for _ in range(count))
        whole = seconds_of_default_cases(kernel)
        ratios.append(whole / least)
        print(f"{whole:6.1f} s, beside {least:.1f} s: {ratios[-1]:.2f}")
    print(f"Turnaround: {statistics.median(ratios):.2f} times the boots and starts")
    return 0


if __name__ == "__main__":
    sys.exit(main())
