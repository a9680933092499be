# SPDX-License-Identifier: GPL-2.0-only
"""What to boot, and where mgfx's own files are."""

import os
from dataclasses import dataclass, field
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
# An installed copy has PREFIX/share/mgfx in place of the checkout.
INSTALLED = not (TOP / "Makefile").exists()
QEMU = TOP.parents[1] / "bin/mgfx-qemu" if INSTALLED else TOP / "build/bin/qemu-system-x86_64"
MGFXCTL = QEMU.with_name("mgfxctl")
GUESTS = TOP / ("guest" if INSTALLED else "build/guest")
KERNELS = ("stable", "latest", "debug")
# Every guest has this, whatever its root.
RUNTIME_SHELL = "/run/mgfx/bin/sh"


class LaunchError(Exception):
    """The guest could not be started, or did not finish its command."""


@dataclass
class Machine:
    command: list[str]
    # The options of each card
    devices: list[str] = field(default_factory=lambda: [""])
    shares: list[Path] = field(default_factory=list)
    # A directory in place of the Debian guest
    root: Path | None = None
    # One of KERNELS, or the path of a built tree
    kernel: str = "stable"
    # Debian packages beyond the guest's own
    packages: list[str] = field(default_factory=list)
    session: str = "seatd"
    user: bool = False
    network: bool = False
    pcie_slots: bool = False
    append: str = ""
    qmp: Path | None = None
    window: bool = False
    vnc: int | None = None
    accel: str = "auto"
    cpus: int | None = None
    memory: str = "2G"
    kernel_log: Path | None = None
    guest_control: bool = False
    qemu_args: list[str] = field(default_factory=list)
    # Whether the host gets a shell as root, which must touch /run/start to start the command
    supervised: bool = False
    # Whether the command gets a terminal in place of three pipes
    terminal: bool = False

    @property
    def card_ids(self) -> list[str]:
        return [f"mgfx{i}" for i in range(len(self.devices))]

    @property
    def all_shares(self) -> list[Path]:
        """In the order of mounting. A root of the user's brings the current directory."""
        shares = set(self.shares)
        if self.root and can_share(Path.cwd()):
            shares.add(Path.cwd())
        return sorted(shares)


def can_share(path: Path) -> bool:
    """These would hide the guest's own, or make the whole root writable."""
    return path not in (Path("/"), Path("/run")) and path.parts[1] not in ("dev", "proc", "sys")


def cache_directory() -> Path:
    """As in tools/build/common.sh"""
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("MGFX_CACHE") or Path(caches, "mgfx"))


def has_kvm() -> bool:
    """Some cloud hosts have a /dev/kvm in software, which cannot boot a stock kernel."""
    if not os.access("/dev/kvm", os.R_OK | os.W_OK):
        return False
    return bool(set(Path("/proc/cpuinfo").read_text().split()) & {"vmx", "svm"})


def escape(value: object) -> str:
    """Quotes a value for a QEMU option."""
    return str(value).replace(",", ",,")
