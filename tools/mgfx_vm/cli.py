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
from .images import has_debian_guest
from .machine import KERNELS, RUNTIME_SHELL, LaunchError, Machine
from .qemu import BUNDLED_QEMU

# As timeout(1) has them
EXIT_TIMEOUT = 124
EXIT_LAUNCHER = 125
# The user's shell if the root has it, or else another
ANY_SHELL = [RUNTIME_SHELL, "-c",
             'for s in "$SHELL" /bin/bash /bin/sh; do [ -x "$s" ] && exec "$s"; done; exec "$0"']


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


def kernel(text: str) -> str:
    if text not in KERNELS and not os.path.isdir(text):
        raise argparse.ArgumentTypeError(f"{text} is neither a directory nor one of "
                                         + ", ".join(KERNELS))
    return text if text in KERNELS else os.path.abspath(text)


def add_machine_options(p: argparse.ArgumentParser) -> None:
    add = p.add_argument
    add("--device", metavar="OPTS", action="append",
        help="properties of the card mgfx0, such as heads=2 or profile=DUMP; "
        "repeat for more cards")
    add("--root", metavar="DIR", type=directory,
        help="boot with DIR as the root, such as / or an unpacked container image. It is never "
        "written; the current directory is shared, and the environment comes along")
    add("--share", metavar="DIR", type=directory, action="append", default=[],
        help="make DIR appear in the guest at the same path, writable")
    add("--packages", metavar="LIST", type=package_list, action="extend", default=[],
        help="more packages for the Debian guest, which are installed once")
    add("--session", choices=("seatd", "logind"), default=Machine.session,
        help="what gives the command its seat: seatd (default), or logind with D-Bus, "
        "as Mutter and KWin need")
    add("--user", action="store_true", help="run the command without root's rights")
    add("--network", action="store_true", help="give the guest QEMU's user-mode network")
    add("--kernel", type=kernel, default="stable",
        help="stable: Debian 13's own (default); latest: its newest backport; debug: one with "
        "KASAN; or the directory of a kernel that you have built")
    add("--append", metavar="TEXT", default="", help="more for the kernel's command line")
    add("--pcie-slots", action="store_true",
        help="let cards be ejected, and shares survive sleep, as they do with --root")
    add("--qmp", metavar="SOCKET", type=Path, help="listen for QMP here, as mgfxctl needs")
    add("--guest-control", action="store_true", help="let the guest run mgfxctl on its cards")
    add("--window", action="store_true", help="show a window with keyboard and pointer")
    add("--vnc", metavar="N", type=int, help="serve VNC on 127.0.0.1, port 5900 + N")
    add("--timeout", metavar="SECONDS", type=float, help="stop the guest after this long")
    add("--kernel-log", metavar="FILE", type=Path, help="save the kernel's warnings and errors")
    add("--accel", choices=("auto", "kvm", "tcg"), default=Machine.accel,
        help="default: KVM where the host has it")
    add("--cpus", metavar="N", type=int, help="default: 2, or 1 on a host with one core")
    add("--memory", metavar="SIZE", default=Machine.memory, help="default: %(default)s")
    add("--qemu-arg", metavar="ARG", action="append", default=[],
        help="one more argument for QEMU, as in --qemu-arg=-device --qemu-arg=VGA")
    add("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)


def machine_of(args: argparse.Namespace) -> Machine:
    """From the options above. The command may be empty."""
    # Without the Debian guest, --packages gets the error that says where that is.
    own_root = None if has_debian_guest() or args.packages else Path("/")
    return Machine(
        command=args.command[1:] if args.command[:1] == ["--"] else args.command,
        devices=args.device or [""],
        root=args.root.resolve() if args.root else own_root,
        shares=args.share,
        qemu_args=args.qemu_arg,
        **{name: getattr(args, name) for name in (
            "packages", "session", "user", "network", "kernel", "append", "pcie_slots", "qmp",
            "guest_control", "window", "vnc", "kernel_log", "accel", "cpus", "memory")},
    )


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
    machine = machine_of(args)
    if machine.window and BUNDLED_QEMU.exists():
        parser.error("the bundle has no window: give --vnc 0, and view 127.0.0.1:5900")
    if not machine.command:
        machine.command = ANY_SHELL if machine.root else ["bash"]
        machine.terminal = os.isatty(0) and os.isatty(1)
    return run(machine, args.timeout)
