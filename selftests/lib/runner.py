# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-test, run as a user runs it."""

import subprocess
from xml.etree import ElementTree

from mgfx_vm.machine import TOP
from vm import PROGRAMS

REFERENCE = ["--share", PROGRAMS, "--", PROGRAMS / "reference-client"]


def mgfx_test(directory, *args):
    """Returns the process, and by scenario the message of each case: None for a pass."""
    result = subprocess.run([TOP / "tools/mgfx-test", "--out", "out", *args], cwd=directory,
                            capture_output=True, text=True, timeout=1800)
    print(result.stdout, result.stderr)
    path = directory / "out/junit.xml"
    cases = ElementTree.parse(path).iter("testcase") if path.exists() else ()
    return result, {case.get("name"): case[0].get("message") for case in cases}
