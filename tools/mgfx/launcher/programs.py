# SPDX-License-Identifier: GPL-2.0-only
"""The wheel's commands for the programs that are not Python."""

import os
import signal
import sys
from pathlib import Path

from ..machine.paths import MGFXCTL, QEMU


def become(program: Path) -> None:
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, [str(program), *sys.argv[1:]])


def mgfxctl() -> None:
    become(MGFXCTL)


def probe() -> None:
    become(MGFXCTL.with_name("mgfx-probe"))


def qemu() -> None:
    become(QEMU)
