# SPDX-License-Identifier: GPL-2.0-only
"""What to boot."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from .errors import LaunchError
from .paths import BUNDLED_QEMU, has_debian_guest

KERNELS = ("stable", "latest", "debug")
SESSIONS = ("seatd", "seatd-0.7", "seatd-0.9", "logind")
ACCELERATORS = ("auto", "kvm", "tcg")
# NAME, or NAME/SUITE
PACKAGE = re.compile(r"[a-z0-9][a-z0-9+.-]+(/[a-z][a-z-]*)?")
# The guest could not start if a share covered one of these.
GUESTS_OWN = ("/run", "/run/mgfx")


@dataclass
class Machine:
    """mgfx.boot() describes these. Raises LaunchError for a value that cannot work."""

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
    touch: bool = False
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
    # Whether the drivers' traces come to the host
    trace: bool = False
    # Whether crashes are reported and their cores kept, and sanitizers are set up to match
    cores: bool = True
    # Whether they include the validator's facts
    validate: bool = False

    def __post_init__(self) -> None:
        if problem := self._problem():
            raise LaunchError(problem)
        self.trace |= self.validate
        # Packages without the Debian guest get the error that says where that is.
        if not self.root and not has_debian_guest() and not self.packages:
            self.root = Path("/")
        self.root = self.root and self.root.resolve()
        self.shares = [Path(os.path.abspath(path)) for path in self.shares]
        self.kernel = self.kernel if self.kernel in KERNELS else os.path.abspath(self.kernel)

    def _problem(self) -> str:
        for path in filter(None, [self.root, *self.shares]):
            if not path.is_dir():
                return f"{path} is not a directory"
        for path in self.shares:
            if os.path.abspath(path) in GUESTS_OWN:
                return f"the guest needs its own {path}; share a directory within it"
        for name in self.packages:
            if not PACKAGE.fullmatch(name):
                return f"{name} is not a Debian package's name, or NAME/trixie-backports"
        if self.kernel not in KERNELS and not os.path.isdir(self.kernel):
            return f"{self.kernel} is neither a directory nor one of {', '.join(KERNELS)}"
        for value, choices in ((self.session, SESSIONS), (self.accel, ACCELERATORS)):
            if value not in choices:
                return f"{value} is not one of {', '.join(choices)}"
        if self.window and BUNDLED_QEMU.exists():
            return "the bundle has no window: give --vnc 0, and view 127.0.0.1:5900"
        return ""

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
    return str(path) not in ("/", *GUESTS_OWN) and path.parts[1] not in ("dev", "proc", "sys")


def escape(value: object) -> str:
    """Quotes a value for a QEMU option."""
    return str(value).replace(",", ",,")


def package_names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def with_profile(options: str, profile: str) -> str:
    """A card's options, with this profile unless they name another"""
    return ",".join(filter(None, [f"profile={escape(profile)}", options]))


def split_options(options: str) -> list[tuple[str, str]]:
    """The names and values in a QEMU option, where two commas stand for one"""
    parts = (part.replace(",,", ",").partition("=")
             for part in re.findall(r"(?:[^,]|,,)+", options))
    return [(name, value if equals else "on") for name, equals, value in parts]
