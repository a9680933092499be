# SPDX-License-Identifier: GPL-2.0-only
"""A shell in the guest, on this process's own standard streams."""

import contextlib
import functools
import os
import select
import termios
import tty
from collections.abc import Iterator, Mapping

from .. import Guest
from ..machine.host import STDERR, STDIN, STDOUT, read_some, write_all
from ..machine.options import Machine
from ..machine.paths import RUNTIME_SHELL

# The user's shell if the root has it, or else another
ANY_SHELL = [RUNTIME_SHELL, "-c",
             'for s in "$SHELL" /bin/bash /bin/sh; do [ -x "$s" ] && exec "$s"; done; exec "$0"']
POLL_SECONDS = 0.1


def shell_command(machine: Machine) -> list[str]:
    return ANY_SHELL if machine.root else ["bash"]


def terminal_size() -> tuple[int, int]:
    size = os.get_terminal_size(STDOUT)
    return size.lines, size.columns


@contextlib.contextmanager
def raw_mode() -> Iterator[None]:
    saved = termios.tcgetattr(STDIN)
    tty.setraw(STDIN)
    try:
        yield
    finally:
        termios.tcsetattr(STDIN, termios.TCSADRAIN, saved)


def interact(guest: Guest, command: list[str], env: Mapping[str, str]) -> None:
    """From any thread. It reads no input once the command has ended, so another can follow."""
    size = terminal_size() if os.isatty(STDIN) and os.isatty(STDOUT) else None
    process = guest.spawn(command, stdout=functools.partial(write_all, STDOUT),
                          stderr=functools.partial(write_all, STDERR), terminal=size,
                          env={**env, "TERM": os.environ.get("TERM") or "linux"})
    with raw_mode() if size else contextlib.nullcontext(), contextlib.suppress(BrokenPipeError):
        while process.returncode is None and not guest.connection.stopped:
            if size and size != terminal_size():
                process.resize_terminal(*(size := terminal_size()))
            if select.select([STDIN], [], [], POLL_SECONDS)[0]:
                if not (data := read_some(STDIN, 65536)):
                    process.close_input()
                    break
                process.write(data, None)
    process.wait(None)
