# SPDX-License-Identifier: GPL-2.0-only
"""Runs IGT subtests in the guest, and compares them with files of expected results."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lists import HERE, Setup, Subtest, matches, read_subtests

from mgfx_vm.guest import Guest
from mgfx_vm.machine import TOP, LaunchError, Machine

# The guest's clock counts instructions, 4 ns for each, and skips idle time. So neither the
# emulator's speed nor the host's load decides whether a subtest meets its deadlines.
COUNTED_CLOCK = ["-icount", "shift=2,sleep=off"]
# So many subtests share a guest, unless one of them fails.
BATCH = 40


def find_programs(tree: Path) -> Path:
    for tests in (tree / "build/tests", tree / "tests"):
        if (tests / "kms_flip").is_file():
            return tests
    sys.exit(f"igt: {tree} has no built tests/kms_flip")


def setup_of(args: argparse.Namespace, subtest: Subtest) -> Setup:
    if args.device is None and not args.vkms:
        return subtest.setup
    return Setup(args.device or "")


def run_guest(args: argparse.Namespace, batch: list[Subtest]) -> dict[str, tuple[str, str]]:
    """Returns each subtest's result and seconds. A guest may stop before the last."""
    setup = setup_of(args, batch[0])
    machine = Machine(
        [str(HERE / "in-guest"), str(args.vkms or ""), setup.command, str(args.programs),
         str(args.logs), str(args.limit), *(subtest.name for subtest in batch)],
        devices=[] if args.vkms else setup.options.split(" "),
        guest_control=bool(setup.command),
        shares=[args.tree, HERE, args.logs, *([args.vkms.parent] if args.vkms else [])],
        kernel=args.kernel, cpus=args.cpus,
        accel="auto" if args.host_clock else "tcg",
        qemu_args=[] if args.host_clock else COUNTED_CLOCK,
        # The shares then survive a subtest that suspends.
        pcie_slots=True,
    )
    output = bytearray()
    # The limit is in the guest's seconds, which a busy host may stretch. They also stand still
    # while the guest is suspended, and kms_flip suspends at each flip.
    patience = 5 * args.limit + (1500 if batch[0].suspends else 60)
    try:
        with Guest(machine, output.extend, sys.stderr.buffer.write) as guest:
            seen = 0
            while guest.pump(patience, lambda: len(output) > seen) is None:  # noqa: B023
                seen = len(output)
    except (LaunchError, TimeoutError) as error:
        print(error, file=sys.stderr)
        # The blame is the subtest's that was running.
        output += f"{batch[min(output.count(10), len(batch) - 1)].name} crash -\n".encode()
    rows = (line.split() for line in output.decode().splitlines())
    return {name: (result, seconds) for name, result, seconds in rows}


def run_batch(args: argparse.Namespace, left: list[Subtest]) -> list[tuple[Subtest, str]]:
    results = []
    while left:
        done = run_guest(args, left) or {left[0].name: ("crash", "-")}
        for subtest in left[:len(done)]:
            result, seconds = done[subtest.name]
            line = f"{subtest.name}\t{result}\t{seconds}"
            if result not in subtest.results:
                line += f"\tUNEXPECTED, see {args.logs}/{subtest.name}.log"
            print(f"{line}\n", end="", flush=True)
            results.append((subtest, result))
        left = left[len(done):]
    return results


def batches(args: argparse.Namespace, subtests: list[Subtest]) -> Iterator[list[Subtest]]:
    """A subtest that suspends mostly sleeps. With a guest of its own, it holds no others up."""
    by_setup: dict[Setup, list[Subtest]] = {}
    for subtest in subtests:
        if subtest.suspends:
            yield [subtest]
        else:
            by_setup.setdefault(setup_of(args, subtest), []).append(subtest)
    for same in by_setup.values():
        yield from (same[at:at + BATCH] for at in range(0, len(same), BATCH))


def absolute(text: str) -> Path:
    return Path(text).resolve()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=absolute)
    parser.add_argument("--expected", type=Path, action="append", metavar="FILE",
                        help="a list of subtests; by default expected.tsv")
    parser.add_argument("--only", default="*", help="shell patterns, separated by spaces")
    parser.add_argument("--device", help="options, in place of those in devices.tsv")
    parser.add_argument("--vkms", type=absolute, metavar="MODULE",
                        help="tests this vkms.ko in place of mgfx")
    parser.add_argument("--kernel", default="stable")
    parser.add_argument("--cpus", type=int, default=1)
    parser.add_argument("--host-clock", action="store_true",
                        help="runs in real time, and with KVM if the host has it")
    parser.add_argument("--jobs", type=int, default=1, help="guests at a time")
    parser.add_argument("--limit", type=int, default=90, help="seconds for each subtest")
    parser.add_argument("--logs", type=absolute, default=TOP / "build/igt")
    args = parser.parse_args()
    args.programs = find_programs(args.tree)
    return args


def main() -> int:
    args = parse_arguments()
    chosen = [subtest for path in args.expected or [HERE / "expected.tsv"]
              for subtest in read_subtests(path, args.kernel) if matches(subtest.name, args.only)]
    args.logs.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(args.jobs) as pool:
        done = pool.map(lambda batch: run_batch(args, batch), batches(args, chosen))
        results = [row for rows in done for row in rows]

    counts = Counter(result for _, result in results)
    print(", ".join(f"{count} {result}" for result, count in sorted(counts.items())))
    unexpected = sum(result not in subtest.results for subtest, result in results)
    print(f"{unexpected} unexpected")
    return 1 if unexpected or not results else 0


if __name__ == "__main__":
    sys.exit(main())
