# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-vm --kernel DIR, with the tree in which the debug kernel was built."""

from launcher import output_of
from mgfx.machine.paths import cache_directory


def test_a_built_tree_boots_with_its_own_module():
    tree = cache_directory() / "kernel-debug/build"
    output = output_of("--kernel", tree, "--root", "/", "--", "sh", "-c",
                       "uname -r; cat /sys/class/drm/card0-Virtual-1/status")
    assert output == (tree / "include/config/kernel.release").read_text() + "connected\n"
