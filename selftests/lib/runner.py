# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-test, run as a user runs it."""

import subprocess
from xml.etree import ElementTree

from mgfx.machine.paths import TOP
from vm import PROGRAMS

MGFX_TEST = TOP / "tools/mgfx-test"
REFERENCE = ["--share", PROGRAMS, "--", PROGRAMS / "reference-client"]


def write_scenarios(directory, **texts):
    """Returns the options that choose them."""
    for name, text in texts.items():
        (directory / f"{name}.scenario").write_text(text)
    return [word for name in texts for word in ("--scenario", f"{name}.scenario")]


def mgfx_test(directory, *args):
    """Returns the process, and by scenario the message of each case: None for a pass."""
    result = subprocess.run([MGFX_TEST, "--out", "out", *args], cwd=directory,
                            capture_output=True, text=True, timeout=1800)
    print(result.stdout, result.stderr)
    path = directory / "out/junit.xml"
    cases = ElementTree.parse(path).iter("testcase") if path.exists() else ()
    return result, {case.get("name"): case[0].get("message") for case in cases}
