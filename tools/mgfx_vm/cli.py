# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mgfx-vm."""

import argparse
import contextlib
import os
import re
import signal
import sys
import termios
import tty
from collections.abc import Iterator
from pathlib import Path

from .guest import Guest, Sink
from .machine import LaunchError, Machine

# As timeout(1) has them
EXIT_TIMEOUT = 124
EXIT_LAUNCHER = 125


def directory(text: str) -> Path:
    path = Path(os.path.abspath(text))
    if not path.is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a directory")
    return path


def package_list(text: str) -> list[str]:
    names = text.replace(",", " ").split()
    for name in names:
        if not re.fullmatch(r"[a-z0-9][a-z0-9+.-]+", name):
            raise argparse.ArgumentTypeError(f"{name} is not a Debian package's name")
    return names


def parser() -> argparse.ArgumentParser:
    p = argparse.ArgumentParser(
        prog="mgfx-vm",
        usage="%(prog)s [OPTION]... [-- COMMAND...]",
        description="Boots a Debian guest with mgfx and runs COMMAND in it as root, "
        "or a shell. Changes outside the shares are lost at the end.",
        epilog="The exit status is COMMAND's, 124 after a time-out, or 125 if the guest failed.",
    )
    add = p.add_argument
    add("--device", metavar="OPTS", action="append",
        help="properties of the card mgfx0, such as heads=2 or profile=DUMP; "
        "repeat for more cards")
    add("--qmp", metavar="SOCKET", type=Path, help="listen for QMP here, as mgfxctl needs")
    add("--share", metavar="DIR", type=directory, action="append", default=[],
        help="make DIR appear in the guest at the same path, writable")
    add("--kernel", choices=("stable", "latest", "debug"), default="stable",
        help="Debian 13's own kernel (default), its newest backport, or one with KASAN")
    add("--packages", metavar="LIST", type=package_list, action="extend", default=[],
        help="more Debian 13 packages for the guest, which is then made once, as root or by sudo")
    add("--append", metavar="TEXT", default="", help="more for the kernel's command line")
    add("--window", action="store_true", help="show a window with keyboard and pointer")
    add("--vnc", metavar="N", type=int, help="serve VNC on 127.0.0.1, port 5900 + N")
    add("--guest-control", action="store_true", help="let the guest run mgfxctl on its cards")
    add("--timeout", metavar="SECONDS", type=float, help="stop the guest after this long")
    add("--kernel-log", metavar="FILE", type=Path, help="save the kernel's warnings and errors")
    add("--accel", choices=("auto", "kvm", "tcg"), default=Machine.accel,
        help="default: KVM where the host has it")
    add("--cpus", metavar="N", type=int, help="default: 2, or 1 on a host with one core")
    add("--memory", metavar="SIZE", default=Machine.memory, help="default: %(default)s")
    add("--qemu-arg", metavar="ARG", action="append", default=[],
        help="one more argument for QEMU, as in --qemu-arg=-device --qemu-arg=VGA")
    add("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    return p


@contextlib.contextmanager
def raw_terminal() -> Iterator[None]:
    saved = termios.tcgetattr(0)
    tty.setraw(0)
    try:
        yield
    finally:
        termios.tcsetattr(0, termios.TCSADRAIN, saved)


def writer(descriptor: int) -> Sink:
    def write(data: bytes) -> None:
        while data:
            data = data[os.write(descriptor, data):]

    return write


def run(machine: Machine, timeout: float | None) -> int:
    """Runs the guest on this process's own streams, and returns an exit status."""
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        with Guest(machine, writer(1), writer(2)) as guest:
            if machine.terminal:
                guest.cleanup.enter_context(raw_terminal())
            # Reading its terminal would stop a launcher that runs in the background.
            if machine.terminal or not os.isatty(0):
                guest.forward_input(0)
            else:
                guest.forward_input(os.open(os.devnull, os.O_RDONLY))
            return guest.pump(timeout) or 0
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except (LaunchError, OSError) as error:
        print(f"mgfx-vm: {error}", file=sys.stderr)
        return EXIT_TIMEOUT if isinstance(error, TimeoutError) else EXIT_LAUNCHER


def main() -> int:
    args = parser().parse_args()
    command = args.command[1:] if args.command[:1] == ["--"] else args.command
    machine = Machine(
        command=command or ["bash"],
        terminal=not command and os.isatty(0) and os.isatty(1),
        devices=args.device or [""],
        # A share inside another has to be mounted after it.
        shares=sorted(set(args.share)),
        kernel=args.kernel,
        packages=args.packages,
        append=args.append,
        qmp=args.qmp,
        window=args.window,
        vnc=args.vnc,
        accel=args.accel,
        cpus=args.cpus,
        memory=args.memory,
        kernel_log=args.kernel_log,
        guest_control=args.guest_control,
        qemu_args=args.qemu_arg,
    )
    return run(machine, args.timeout)
