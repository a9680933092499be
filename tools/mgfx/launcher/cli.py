# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mgfx-vm."""

import argparse
import os

from ..machine.host import open_standard_streams
from .arguments import add_machine_options, command_of, machine_of
from .foreground import run_in_foreground
from .terminal import shell_command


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
    parser.add_argument("--gdb", action="store_true", help="start COMMAND stopped under gdbserver, "
                        "and print the command that connects the host's gdb")
    add_machine_options(parser)
    args = parser.parse_args()
    machine, command = machine_of(parser, args), command_of(args)
    if args.gdb and not command:
        parser.error("--gdb needs a command after --")
    machine.cores = False
    return run_in_foreground(machine, command or shell_command(machine), args.timeout,
                             on_terminal=not command and os.isatty(0) and os.isatty(1),
                             under_gdb=args.gdb)
