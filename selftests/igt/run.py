# SPDX-License-Identifier: GPL-2.0-only
"""Runs IGT subtests in the guest, to check mgfx against its lists or to compare drivers."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from drivers import DRIVERS, Driver, build_vkms
from lists import HERE, Setup, Subtest, matches, read_subtests

import mgfx
from mgfx.machine.paths import TOP

# The guest's clock counts instructions, 4 ns for each, and skips idle time. So neither the
# emulator's speed nor the host's load decides whether a subtest meets its deadlines.
COUNTED_CLOCK = ["-icount", "shift=2,sleep=off"]
# So many subtests share a guest, unless one of them fails.
BATCH = 40
NO_DEVICE = re.compile(r"No known gpu found .*\(any\)")


def find_programs(tree: Path) -> Path:
    for tests in (tree / "build/tests", tree / "tests"):
        if (tests / "kms_flip").is_file():
            return tests
    sys.exit(f"igt: {tree} has no built tests/kms_flip")


@dataclass
class Run:
    """One driver's run through the chosen subtests"""

    args: argparse.Namespace
    driver: Driver
    logs: Path

    @property
    def is_checked(self) -> bool:
        """The lists give mgfx's results. A comparison of drivers only counts."""
        return not self.args.driver

    def setup_of(self, subtest: Subtest) -> Setup:
        if self.is_checked and self.args.device is None:
            return subtest.setup
        return Setup(self.args.device or "")


def boot_for(run: Run, setup: Setup) -> mgfx.Guest:
    args, driver, devices = run.args, run.driver, []
    shares = [args.tree, HERE, run.logs]
    qemu_args = [] if args.host_clock else [*COUNTED_CLOCK]
    if driver.name == "mgfx":
        devices = setup.options.split(" ")
    elif driver.qemu_device:
        qemu_args += ["-device", f"{driver.qemu_device},{setup.options}".rstrip(",")]
    else:
        shares.append(args.vkms.parent)
    return mgfx.boot(device=devices, guest_control=bool(setup.command), share=shares,
                     arch=args.arch, kernel=args.kernel, cpus=args.cpus, qemu_arg=qemu_args,
                     trace=False, accel="auto" if args.host_clock else "tcg")


def command_for(run: Run, batch: list[Subtest]) -> list[str]:
    args, setup = run.args, run.setup_of(batch[0])
    module = ["", ""]
    if run.driver.name == "vkms":
        module = [str(args.vkms), f"{run.driver.parameters} {setup.options}"]
    return [str(HERE / "in-guest"), *module, setup.command, str(args.programs), str(run.logs),
            str(args.limit), *(subtest.name for subtest in batch)]


def run_guest(run: Run, batch: list[Subtest]) -> dict[str, tuple[str, str]]:
    """Returns each subtest's result and seconds. A guest may stop before the last."""
    lines: list[str] = []
    # The limit is in the guest's seconds, which a busy host may stretch. They also stand still
    # while the guest is suspended, and kms_flip suspends at each flip.
    patience = 5 * run.args.limit + (1500 if batch[0].suspends else 60)
    try:
        with boot_for(run, run.setup_of(batch[0])) as guest:
            process = guest.spawn(command_for(run, batch), stderr=sys.stderr.buffer.write)
            while line := process.read_line(patience):
                lines.append(line)
    except mgfx.Error as error:
        print(error, file=sys.stderr)
        # Record the crash against the subtest that was running.
        lines.append(f"{batch[min(len(lines), len(batch) - 1)].name} crash -")
    rows = (line.split() for line in lines)
    return {name: (result, seconds) for name, result, seconds in rows}


def run_batch(run: Run, left: list[Subtest]) -> list[tuple[Subtest, str]]:
    results = []
    while left:
        done = run_guest(run, left) or {left[0].name: ("crash", "-")}
        for subtest in left[:len(done)]:
            result, seconds = done[subtest.name]
            line = f"{subtest.name}\t{result}\t{seconds}"
            if run.is_checked and result not in subtest.results:
                line += f"\tUNEXPECTED, see {run.logs}/{subtest.name}.log"
            print(f"{line}\n", end="", flush=True)
            results.append((subtest, result))
        left = left[len(done):]
    return results


def batches(run: Run, subtests: list[Subtest]) -> Iterator[list[Subtest]]:
    """A subtest that suspends mostly sleeps. With a guest of its own, it holds no others up."""
    by_setup: dict[Setup, list[Subtest]] = {}
    for subtest in subtests:
        if subtest.suspends:
            yield [subtest]
        else:
            by_setup.setdefault(run.setup_of(subtest), []).append(subtest)
    for same in by_setup.values():
        yield from (same[at:at + BATCH] for at in range(0, len(same), BATCH))


def run_all(run: Run, subtests: list[Subtest]) -> list[tuple[Subtest, str]]:
    run.logs.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(run.args.jobs) as pool:
        done = pool.map(lambda batch: run_batch(run, batch), batches(run, subtests))
        return [row for rows in done for row in rows]


def totals(results: list[tuple[Subtest, str]]) -> str:
    counts = Counter(result for _, result in results)
    return ", ".join(f"{count} {result}" for result, count in sorted(counts.items()))


def check(args: argparse.Namespace, subtests: list[Subtest]) -> int:
    results = run_all(Run(args, DRIVERS["mgfx"], args.logs), subtests)
    unexpected = sum(result not in subtest.results for subtest, result in results)
    print(f"{totals(results)}\n{unexpected} unexpected")
    return 1 if unexpected else 0


def require_driver(run: Run, results: list[tuple[Subtest, str]]) -> None:
    """A driver that IGT never reached has no result, rather than a result of no passes."""
    if any(result == "pass" for _, result in results):
        return
    logs = [run.logs / f"{subtest.name}.log" for subtest, result in results if result != "crash"]
    if not logs:
        sys.exit(f"igt: no subtest ran to its end on {run.driver.name}")
    if any(NO_DEVICE.search(log.read_text(errors="replace")) for log in logs):
        sys.exit(f"igt: this IGT does not open {run.driver.name}; see Documentation/comparison.rst")


def compare(args: argparse.Namespace, subtests: list[Subtest]) -> int:
    if "vkms" in args.driver and not args.vkms:
        args.vkms = build_vkms(args.kernel)
    lines = []
    for name in args.driver:
        print(f"# {name}", flush=True)
        run = Run(args, DRIVERS[name], args.logs / name)
        results = run_all(run, subtests)
        require_driver(run, results)
        lines.append(f"{name}: {totals(results)}")
    print(*lines, sep="\n")
    return 0


def absolute(text: str) -> Path:
    return Path(text).resolve()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=absolute)
    parser.add_argument("--expected", type=Path, action="append", metavar="FILE",
                        help="a list of subtests; by default expected.tsv")
    parser.add_argument("--only", default="*", help="shell patterns, separated by spaces")
    parser.add_argument("--driver", nargs="+", choices=DRIVERS, default=[],
                        help="counts the results of these drivers, each as it comes")
    parser.add_argument("--device", help="options, in place of those in devices.tsv")
    parser.add_argument("--vkms", type=absolute, metavar="MODULE",
                        help="your own vkms.ko; implies --driver vkms")
    parser.add_argument("--arch", help="of the guest, for which IGT was built")
    parser.add_argument("--kernel", default="stable")
    parser.add_argument("--cpus", type=int, default=1)
    parser.add_argument("--host-clock", action="store_true",
                        help="runs in real time, and with KVM if the host has it")
    parser.add_argument("--jobs", type=int, default=1, help="guests at a time")
    parser.add_argument("--limit", type=int, default=90, help="seconds for each subtest")
    parser.add_argument("--logs", type=absolute, default=TOP / "build/igt")
    args = parser.parse_args()
    if args.vkms and "vkms" not in args.driver:
        args.driver.append("vkms")
    if args.vkms and not args.vkms.is_file():
        parser.error(f"--vkms: {args.vkms} is not a file")
    if args.device and len(args.driver) > 1:
        parser.error("--device gives the options of one driver, but --driver names several")
    args.programs = find_programs(args.tree)
    return args


def main() -> int:
    args = parse_arguments()
    chosen = [subtest for path in args.expected or [HERE / "expected.tsv"]
              for subtest in read_subtests(path, args.kernel) if matches(subtest.name, args.only)]
    if not chosen:
        sys.exit(f"igt: no listed subtest matches {args.only}")
    return compare(args, chosen) if args.driver else check(args, chosen)


if __name__ == "__main__":
    sys.exit(main())
