# SPDX-License-Identifier: GPL-2.0-only
"""Checks the shape of the source, for "make lint". Each problem is printed on a line."""

import argparse
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

MAX_FILES_IN_A_CIRCLE = 5
MAX_FILES_IN_A_FOLDER = 20
COUNTED_SUFFIXES = (".c", ".h", ".py")

# For each file or folder, the others that it uses, each with one of the symbols
Uses = dict[Path, dict[Path, str]]


def symbols(source: Path, which: str) -> list[str]:
    command = ["nm", "--extern-only", "--just-symbols", which, str(source.with_suffix(".o"))]
    return subprocess.check_output(command, text=True).split()


def uses_between_files(directory: Path) -> Uses:
    """Starts from the sources, since the directory may still hold objects of deleted ones."""
    sources = sorted(path.relative_to(directory) for path in directory.rglob("*.c")
                     if not path.name.endswith(".mod.c"))
    if not sources:
        sys.exit(f"{directory} has no C files")
    owners = {symbol: source for source in sources
              for symbol in symbols(directory / source, "--defined-only")}
    return {source: {owners[symbol]: symbol
                     for symbol in symbols(directory / source, "--undefined-only")
                     if symbol in owners}
            for source in sources}


def uses_between_folders(files: Uses) -> Uses:
    folders: Uses = defaultdict(dict)
    for user, used in files.items():
        for owner, symbol in used.items():
            if owner.parent != user.parent:
                folders[user.parent][owner.parent] = symbol
    return folders


def reachable(uses: Uses, start: Path) -> set[Path]:
    found: set[Path] = set()
    pending = [start]
    while pending:
        new = uses.get(pending.pop(), {}).keys() - found
        found |= new
        pending += new
    return found


def circles(uses: Uses) -> list[list[Path]]:
    """The strongly connected components: groups in which every member reaches every other."""
    reach = {node: reachable(uses, node) for node in uses}
    groups = {frozenset(other for other in reach[node] if node in reach.get(other, ()))
              for node in uses}
    return sorted(sorted(group) for group in groups if group)


def describe(uses: Uses, circle: list[Path]) -> str:
    return "; ".join(f"{user} uses {symbol} of {owner}" for user in circle
                     for owner, symbol in uses[user].items() if owner in circle)


def check_circles(directory: Path) -> Iterator[str]:
    files = uses_between_files(directory)
    folders = uses_between_folders(files)
    for circle in circles(folders):
        yield f"a circle of {len(circle)} folders: {describe(folders, circle)}"
    for circle in circles(files):
        if len(circle) > MAX_FILES_IN_A_CIRCLE:
            yield f"a circle of {len(circle)} files: {describe(files, circle)}"


def check_folder_sizes(files: Iterable[Path]) -> Iterator[str]:
    counts = Counter(file.parent for file in files if file.suffix in COUNTED_SUFFIXES)
    for folder, count in sorted(counts.items()):
        if count > MAX_FILES_IN_A_FOLDER:
            yield f"{folder} has {count} C or Python files, more than {MAX_FILES_IN_A_FOLDER}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    checks = parser.add_subparsers(dest="check", required=True)
    checks.add_parser("circles", help="finds circles of calls, from the objects' symbols"
                      ).add_argument("directory", type=Path, help="has each object by its source")
    checks.add_parser("folders", help="finds crowded folders among the paths on standard input")
    args = parser.parse_args()
    if args.check == "circles":
        problems = list(check_circles(args.directory))
    else:
        problems = list(check_folder_sizes(map(Path, sys.stdin.read().splitlines())))
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
