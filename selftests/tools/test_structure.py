# SPDX-License-Identifier: GPL-2.0-only
"""The checks of "make lint" for circles of calls and for crowded folders."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "tools/build/structure.py"


def problems(*arguments, stdin=""):
    done = subprocess.run([sys.executable, SCRIPT, *arguments], input=stdin, text=True,
                          capture_output=True)
    assert (done.returncode, done.stderr) == (1 if done.stdout else 0, "")
    return done.stdout.splitlines()


def circles(directory, calls):
    """Each file, such as "kms/a", has one function, a(), which calls those that are listed."""
    for name, callees in calls.items():
        source = directory / f"{name}.c"
        source.parent.mkdir(exist_ok=True)
        body = "".join(f"void {callee}(void); {callee}();" for callee in callees)
        source.write_text(f"void {source.stem}(void) {{ {body} }}\n")
        subprocess.check_call(["cc", "-c", source, "-o", source.with_suffix(".o")])
    return problems("circles", directory)


def test_calls_that_go_one_way_are_accepted(tmp_path):
    assert circles(tmp_path, {"a": "bc", "kms/b": "c", "mem/c": "d", "mem/d": ""}) == []


def test_folders_can_form_a_circle_although_their_files_do_not(tmp_path):
    assert circles(tmp_path, {"kms/a": "b", "mem/b": "c", "kms/c": ""}) == [
        "a circle of 2 folders: kms uses b of mem; mem uses c of kms"]


def test_the_top_folder_counts_as_a_folder(tmp_path):
    (problem,) = circles(tmp_path, {"a": "b", "kms/b": "c", "mem/c": "d", "d": ""})
    assert problem.startswith("a circle of 3 folders")


@pytest.mark.parametrize("names, expected", [("abcde", []), ("abcdef", ["a circle of 6 files"])])
def test_a_circle_may_have_five_files(tmp_path, names, expected):
    ring = dict(zip(names, names[1:] + names[0], strict=True))
    found = circles(tmp_path, ring | {"z": "a"})
    assert [problem.split(":")[0] for problem in found] == expected


def test_a_folder_may_have_twenty_files():
    paths = "".join(f"a/{i}.c\na/{i}.h\na/{i}.rst\na/b/{i}.py\n" for i in range(10))
    assert problems("folders", stdin=paths) == []
    assert problems("folders", stdin=paths + "a/last.py\n") == [
        "a has 21 C or Python files, more than 20"]
