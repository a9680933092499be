# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mgfx-vm."""

import argparse
import dataclasses
import os

from ..machine.host import open_standard_streams
from .arguments import add_machine_options, command_of, machine_of
from .foreground import run_in_foreground
from .terminal import shell_command
from .validating import FindingPrinter, add_allow_option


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
    parser.add_argument("--validate", action="store_true",
                        help="print the validator's findings: wrong pictures and misuse of KMS")
    parser.add_argument("--strict", action="store_true",
                        help="validate, and exit with 1 in place of 0 if there is a finding")
    add_allow_option(parser)
    args = parser.parse_args()
    command = command_of(args)
    if args.gdb and not command:
        parser.error("--gdb needs a command after --")
    printer = FindingPrinter(args.strict, args.allow) if args.validate or args.strict else None
    machine = dataclasses.replace(machine_of(parser, args), validate=bool(printer),
                                  cores=bool(printer))
    return run_in_foreground(machine, command or shell_command(machine), args.timeout,
                             on_terminal=not command and os.isatty(0) and os.isatty(1),
                             under_gdb=args.gdb, printer=printer)
