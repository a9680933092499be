# SPDX-License-Identifier: GPL-2.0-only
"""What to boot."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from .architecture import (
    ARCHITECTURES,
    Architecture,
    architecture_named,
    architecture_of_directory,
    host_architecture,
)
from .errors import LaunchError
from .host import has_kvm

# Those of any architecture
KERNELS = tuple(dict.fromkeys(name for row in ARCHITECTURES.values() for name in row.kernels))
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
    # A name in ARCHITECTURES. None stands for the root's, or else the host's.
    arch: str | None = None
    # QEMU's -cpu, in place of the architecture's default
    cpu: str | None = None

    def __post_init__(self) -> None:
        if problem := self._problem():
            raise LaunchError(problem)
        self.trace |= self.validate
        self.root = self.root and self.root.resolve()
        self._choose_architecture(self.root and architecture_of_directory(self.root))
        # What the host's root cannot replace gets the error that says where the Debian guest is.
        if not (self.root or self.packages or self.architecture.has_debian_guest) and \
                self.architecture.is_native:
            self.root = Path("/")
        self.shares = [Path(os.path.abspath(path)) for path in self.shares]
        self.kernel = self.kernel if self.kernel in KERNELS else os.path.abspath(self.kernel)

    def _choose_architecture(self, of_root: str | None) -> None:
        chosen = architecture_named(self.arch or of_root or host_architecture().name)
        self.arch = chosen.name
        if of_root and architecture_named(of_root) is not chosen:
            raise LaunchError(f"the programs in {self.root} are for {of_root}, not for {self.arch}")
        if self.kernel in KERNELS and self.kernel not in chosen.kernels:
            raise LaunchError(f"the kernels for {self.arch} are {', '.join(chosen.kernels)}; "
                              f"{self.kernel} is not one")
        if self.accel == "kvm" and not chosen.is_native:
            raise LaunchError(f"KVM on this host cannot run a guest for {self.arch}")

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
        if self.window and host_architecture().bundled_qemu.exists():
            return "the bundle has no window: give --vnc 0, and view 127.0.0.1:5900"
        return ""

    @property
    def architecture(self) -> Architecture:
        return ARCHITECTURES[str(self.arch)]

    @property
    def uses_kvm(self) -> bool:
        return self.accel == "kvm" or (self.accel == "auto" and self.architecture.is_native
                                       and has_kvm())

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
