# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mgfx-vm."""

import argparse
import os

from ..machine.host import open_standard_streams
from ..machine.paths import RUNTIME_SHELL
from .arguments import add_machine_options, command_of, machine_of
from .foreground import run_in_foreground

# The user's shell if the root has it, or else another
ANY_SHELL = [RUNTIME_SHELL, "-c",
             'for s in "$SHELL" /bin/bash /bin/sh; do [ -x "$s" ] && exec "$s"; done; exec "$0"']


def main() -> int:
    open_standard_streams()
    parser = argparse.ArgumentParser(
        prog="mgfx-vm",
        usage="%(prog)s [OPTION]... [-- COMMAND...]",
        description="Boots a guest with mgfx and runs COMMAND in it, or a shell. The guest is "
        "Debian 13 where that is installed, and otherwise this host's own root. Changes outside "
        "the shares are lost at the end.",
        epilog="The exit status is COMMAND's, 124 after a time-out, or 125 if the guest failed.",
    )
    add_machine_options(parser)
    args = parser.parse_args()
    machine, command = machine_of(parser, args), command_of(args)
    shell = ANY_SHELL if machine.root else ["bash"]
    return run_in_foreground(machine, command or shell, args.timeout,
                             on_terminal=not command and os.isatty(0) and os.isatty(1))
