# SPDX-License-Identifier: GPL-2.0-only
"""Runs IGT subtests in the guest, and compares them with a file of expected results."""

import argparse
import fnmatch
import itertools
import sys
from pathlib import Path

from mgfx_vm.guest import Guest
from mgfx_vm.machine import TOP, LaunchError, Machine

HERE = Path(__file__).resolve().parent
LOGS = TOP / "build/igt"
LIMIT = 90


def read_expected(path: Path) -> dict[str, list[str]]:
    rows = (line.split("\t") for line in path.read_text().splitlines())
    return {row[0]: row[1].split("|") for row in rows if row[0] and row[0][0] != "#"}


def find_programs(tree: Path) -> Path:
    for tests in (tree / "build/tests", tree / "tests"):
        if (tests / "kms_flip").is_file():
            return tests
    sys.exit(f"igt: {tree} has no built tests/kms_flip")


def run_guest(args: argparse.Namespace, names: list[str]) -> dict[str, tuple[str, str]]:
    """Returns each subtest's result and seconds. A guest may stop before the last."""
    tests = find_programs(args.tree)
    machine = Machine(
        [str(HERE / "in-guest"), str(tests), str(LOGS), str(LIMIT), *names],
        devices=[args.device], shares=[args.tree, HERE, LOGS], kernel=args.kernel, cpus=args.cpus,
    )
    output = bytearray()
    try:
        with Guest(machine, output.extend, sys.stderr.buffer.write) as guest:
            seen = 0
            while guest.pump(LIMIT + 30, lambda: len(output) > seen) is None:  # noqa: B023
                seen = len(output)
    except (LaunchError, TimeoutError) as error:
        print(error, file=sys.stderr)
    rows = (line.split() for line in output.decode().splitlines())
    return {name: (result, seconds) for name, result, seconds in rows}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=lambda text: Path(text).resolve())
    parser.add_argument("--expected", type=Path, default=HERE / "expected.tsv")
    parser.add_argument("--only", default="*", help="shell patterns, separated by spaces")
    parser.add_argument("--device", default="")
    parser.add_argument("--kernel", default="stable")
    parser.add_argument("--cpus", type=int, default=1)
    args = parser.parse_args()

    expected = read_expected(args.expected)
    chosen = [n for n in expected if any(fnmatch.fnmatch(n, p) for p in args.only.split())]
    LOGS.mkdir(parents=True, exist_ok=True)
    results = {}
    for _, group in itertools.groupby(chosen, lambda name: name.split("@")[0]):
        left = list(group)
        while left:
            done = run_guest(args, left) or {left[0]: ("crash", "-")}
            for name, (result, seconds) in done.items():
                note = "" if result in expected[name] else f"\tUNEXPECTED, see {LOGS}/{name}.log"
                print(f"{name}\t{result}\t{seconds}{note}", flush=True)
                results[name] = result
            left = [name for name in left if name not in done]

    outcomes = sorted(results.values())
    print(", ".join(f"{len(list(same))} {kind}" for kind, same in itertools.groupby(outcomes)))
    unexpected = sum(result not in expected[name] for name, result in results.items())
    print(f"{unexpected} unexpected")
    return 1 if unexpected or not results else 0


if __name__ == "__main__":
    sys.exit(main())
