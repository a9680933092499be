# SPDX-License-Identifier: GPL-2.0-only
"""Every command of the manual's "Reproducing bugs", as it stands and on the default device."""

import re
import shlex
import shutil

import pytest

from clients import LARGE
from launcher import launch
from mgfx.machine.paths import TOP
from qtest import load_png

PAGE = (TOP / "Documentation/reproducing.rst").read_text()
COMMANDS = {title: shlex.split(command.replace("\\\n", ""))[1:] for title, command in re.findall(
    r"^\.\. rubric:: (.*?)\n.*?::\n\n(.*?)\n\n", PAGE, re.MULTILINE | re.DOTALL)}


def bar_fraction(directory):
    """How much of the left quarter is white"""
    picture = load_png(directory / "paint.png")
    return (picture[:, :picture.shape[1] // 4] == 255).mean()


# What shows the bug, and what shows that the program works: a pattern, or the bar's bounds
SIGNS = {
    "A primary plane with only ARGB8888": ("Failed to create DRM framebuffer", "Scaling factor"),
    "A primary plane with only XRGB8888": ("failed to add fb", "setting mode"),
    "A pitch that is wider than the row": ((0.1, 0.5), (1, 1)),
    "An SPI panel whose buffers have one size": ("range start is not smaller", "Got EOS"),
    "A panel that shows only the damage": ((0.25, 0.25), (1, 1)),
    "Async flips that are advertised, but refused": ("queue pageflip: -22", "frames per second"),
    "No atomic interface": ("no atomic modesetting support", "llvmpipe"),
    "No vblanks": (r"drmWaitVBlank \(relative\) failed", r"freq: (59|60)\."),
    "A colour matrix, but no gamma table": (r"gamma control of .* failed", "setting temperature"),
    "A card that only renders, found first": ("drmModeGetResources failed", "llvmpipe"),
    'A status of "unknown"': (r"(?s)\A(?!.*Output Virtual).*Xwayland", "Output Virtual-1"),
    "A tiled monitor": (r"(?s)(Current mode: 640x720.*){2}", "Current mode: 1280x800"),
    "Monitors that do not fit into a dock's link": ("No space left on device", "Output .* enabled"),
}


def test_the_page_and_this_file_have_the_same_reports():
    assert COMMANDS.keys() == SIGNS.keys() and len(SIGNS) >= 12


@pytest.mark.parametrize("title", SIGNS)
def test_a_report(tmp_path, title):
    def shown(arguments):
        result = launch("--timeout", "200", *arguments, cwd=tmp_path, text=True, errors="replace")
        output = result.stdout + result.stderr
        print(output[-3000:])
        assert "mgfx-vm:" not in output
        return [bool(re.search(sign, output)) if isinstance(sign, str)
                else sign[0] <= bar_fraction(tmp_path) <= sign[1] for sign in SIGNS[title]]

    (tmp_path / "tools/examples").mkdir(parents=True)
    shutil.copytree(TOP / "tools/examples/reports", tmp_path / "tools/examples/reports")
    words = list(COMMANDS[title])
    if "--packages" in words:
        at = words.index("--packages") + 1
        assert set(words[at].split(",")) <= set(LARGE)
        words[at] = ",".join(LARGE)
    assert shown(words)[0]
    while words[0] == "--device":
        del words[:2]
    assert shown(words) == [False, True]
