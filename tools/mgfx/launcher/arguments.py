# SPDX-License-Identifier: GPL-2.0-only
"""The options that mgfx-vm and mgfx-test share."""

import argparse
import signal
import threading
from pathlib import Path

from ..machine.architecture import ARCHITECTURES
from ..machine.errors import LaunchError
from ..machine.options import ACCELERATORS, SESSIONS, Machine, package_names


def seconds(text: str) -> float:
    if not 0 <= float(text) < threading.TIMEOUT_MAX:
        raise argparse.ArgumentTypeError(f"{text} is not a number of seconds")
    return float(text)


def add_machine_options(p: argparse.ArgumentParser) -> None:
    add = p.add_argument
    add("--device", metavar="OPTS", action="append",
        help="properties of the card mgfx0, such as heads=2 or profile=DUMP; "
        "repeat for more cards")
    add("--root", metavar="ROOT",
        help="boot your own system: a directory such as /, a tar archive, an OCI or 'docker save' "
        "archive, an ext4 or disk image, or an image's name for podman or skopeo. It is never "
        "written; the current directory is shared, and the environment comes along")
    add("--arch", metavar="|".join(ARCHITECTURES),
        help="the guest's architecture; by default that of --root, or else the host's. "
        "arm64 also runs armhf programs")
    add("--share", metavar="DIR", type=Path, action="append", default=[],
        help="make DIR appear in the guest at the same path, writable")
    add("--packages", metavar="LIST", type=package_names, action="extend", default=[],
        help="more packages for the Debian guest, which are installed once; "
        "NAME/trixie-backports takes a backport")
    add("--session", choices=SESSIONS, default=Machine.session,
        help="what gives the command its seat: seatd (default), or logind with D-Bus, "
        "as Mutter and KWin need. Plain seatd speaks the protocol of the command's libseat. "
        "systemd boots the root's own systemd and its services")
    add("--unit", metavar="NAME",
        help="in place of a command: a service of the root, with --session systemd implied")
    add("--user", action="store_true", help="run the command without root's rights")
    add("--network", action="store_true", help="give the guest QEMU's user-mode network")
    add("--touch", action="store_true", help="give the guest a multi-touch screen")
    add("--kernel", default="stable",
        help="stable: Debian 13's own (default); latest: its newest backport; debug: one with "
        "KASAN; 16k: arm64 with 16K pages; or the directory of a kernel that you have built")
    add("--append", metavar="TEXT", default="", help="more for the kernel's command line")
    add("--pcie-slots", action="store_true",
        help="let cards be ejected, and shares survive sleep, as they do with --root")
    add("--qmp", metavar="SOCKET", type=Path, help="listen for QMP here, as mgfxctl needs")
    add("--guest-control", action="store_true", help="let the guest run mgfxctl on its cards")
    add("--window", action="store_true", help="show a window with keyboard and pointer")
    add("--vnc", metavar="N", type=int, help="serve VNC on 127.0.0.1, port 5900 + N")
    add("--timeout", metavar="SECONDS", type=seconds, help="stop the guest after this long")
    add("--kernel-log", metavar="FILE", type=Path, help="save the kernel's warnings and errors")
    add("--accel", choices=ACCELERATORS, default=Machine.accel,
        help="default: KVM where the host has it")
    add("--cpu", metavar="MODEL",
        help="the guest's CPU as QEMU names it, such as Nehalem, max or cortex-a53")
    add("--cpus", metavar="N", type=int, help="default: 2, or 1 on a host with one core")
    add("--memory", metavar="SIZE", default=Machine.memory, help="default: %(default)s")
    add("--qemu-arg", metavar="ARG", action="append", default=[],
        help="one more argument for QEMU, as in --qemu-arg=-device --qemu-arg=VGA")
    add("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)


def command_of(args: argparse.Namespace) -> list[str]:
    """It may be empty."""
    return list(args.command[1:] if args.command[:1] == ["--"] else args.command)


def machine_of(parser: argparse.ArgumentParser, args: argparse.Namespace) -> Machine:
    """Exits with the usage if an option cannot work."""
    if args.unit is not None and command_of(args):
        parser.error("give either a command or a --unit")
    try:
        return Machine(
            devices=args.device or [""], shares=args.share, qemu_args=args.qemu_arg, unit=args.unit,
            **{name: getattr(args, name) for name in (
                "root", "packages", "session", "user", "network", "kernel", "append", "pcie_slots",
                "qmp", "guest_control", "window", "vnc", "kernel_log", "accel", "cpus", "memory",
                "touch", "arch", "cpu")})
    except LaunchError as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        # A large archive takes a while to open.
        parser.exit(128 + signal.SIGINT)
