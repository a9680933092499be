# SPDX-License-Identifier: GPL-2.0-only
"""Which lines of the parsers and decoders the fuzzers have run."""

import subprocess
from pathlib import Path

from mgfx.machine.paths import TOP

# It is only a table, with no lines to run.
SCHEMA = TOP / "qemu-device/schema/schema.c"
PARSERS = sorted(
    path for line in Path(__file__).with_name("parsers").read_text().splitlines()
    if not line.startswith("#") for path in TOP.glob(line) if path != SCHEMA)
# For each file, whether each of its lines of code has run
Lines = dict[Path, dict[int, bool]]


def add_lines(lines: Lines, program: Path, raw_profile: Path) -> None:
    profile = raw_profile.with_suffix(".profdata")
    subprocess.run(["llvm-profdata", "merge", "-o", profile, raw_profile], check=True)
    report = subprocess.check_output(
        ["llvm-cov", "export", "-format=lcov", f"-instr-profile={profile}", program], text=True)
    for record in report.splitlines():
        kind, _, value = record.partition(":")
        if kind == "SF":
            of_file = lines.setdefault(Path(value).resolve(), {})
        elif kind == "DA":
            number, count = map(int, value.split(","))
            of_file[number] = of_file.get(number, False) or count > 0


def percentages(lines: Lines) -> dict[str, float]:
    reached = {path: list(lines.get(path, {0: False}).values()) for path in PARSERS}
    return {str(path.relative_to(TOP)): 100 * sum(ran) / len(ran) for path, ran in reached.items()}
