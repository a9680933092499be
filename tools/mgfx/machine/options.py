# SPDX-License-Identifier: GPL-2.0-only
"""What to boot."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from ..roots import Root, RootError, open_root
from .architecture import ARCHITECTURES, Architecture, architecture_named, host_architecture
from .errors import LaunchError
from .host import has_kvm, say
from .paths import cache_directory

# Those of any architecture
KERNELS = tuple(dict.fromkeys(name for row in ARCHITECTURES.values() for name in row.kernels))
SESSIONS = ("seatd", "seatd-0.7", "seatd-0.9", "logind", "systemd")
ACCELERATORS = ("auto", "kvm", "tcg")
# NAME, or NAME/SUITE
PACKAGE = re.compile(r"[a-z0-9][a-z0-9+.-]+(/[a-z][a-z-]*)?")
# Of a systemd service, or of what stands before ".service"
UNIT = re.compile(r"\w[\w:.@\\-]{0,240}", re.ASCII)
OTHER_UNITS = (".automount", ".device", ".mount", ".path", ".scope", ".slice", ".socket", ".swap",
               ".target", ".timer")
# The guest could not start if a share covered one of these.
GUESTS_OWN = ("/run", "/run/mgfx")


@dataclass
class Machine:
    """mgfx.boot() describes these. Raises LaunchError for a value that cannot work."""

    # The options of each card
    devices: list[str] = field(default_factory=lambda: [""])
    shares: list[Path] = field(default_factory=list)
    # In place of the Debian guest: a directory, an archive, a disk image or an image's name
    root: Path | str | None = None
    # One of KERNELS, or the path of a built tree
    kernel: str = "stable"
    # Debian packages beyond the guest's own
    packages: list[str] = field(default_factory=list)
    session: str = "seatd"
    # A service of the root that systemd starts only when it is told to
    unit: str | None = None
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
    # What "root" has turned out to be. It is filled in, and a copy of the Machine keeps it.
    opened_root: Root | None = None

    def __post_init__(self) -> None:
        if problem := self._problem():
            raise LaunchError(problem)
        self.trace |= self.validate
        wanted = architecture_named(self.arch) if self.arch else host_architecture()
        # What the host's root cannot replace gets the error that says where the Debian guest is.
        if wanted.is_native and not (self.root or self.packages or wanted.has_debian_guest):
            self.root = Path("/")
        if self.root and not self.opened_root:
            self.opened_root = self._open_root(os.fspath(self.root), wanted)
        self.arch = self._choose_architecture(wanted).name
        if problem := self._problem_with_architecture():
            raise LaunchError(problem)
        if self.unit:
            self.session, self.unit = "systemd", f"{self.unit.removesuffix('.service')}.service"
        self.shares = [Path(os.path.abspath(path)) for path in self.shares]
        self.kernel = self.kernel if self.kernel in KERNELS else os.path.abspath(self.kernel)

    def _open_root(self, word: str, wanted: Architecture) -> Root:
        try:
            return open_root(word, cache_directory(), wanted.debian,
                             lambda text: say(f"mgfx: {text}"))
        except RootError as error:
            raise LaunchError(f"{word} cannot be the root: {error}") from None

    def _choose_architecture(self, wanted: Architecture) -> Architecture:
        if not self.opened_root or not (name := self.opened_root.architecture):
            return wanted
        try:
            found = architecture_named(name)
        except LaunchError as error:
            raise LaunchError(f"no guest runs the programs in {self.root}: {error}") from None
        if self.arch and found is not wanted:
            raise LaunchError(f"the programs in {self.root} are for {name}, not for {self.arch}")
        return found

    def _problem_with_architecture(self) -> str:
        kernels = self.architecture.kernels
        if self.kernel in KERNELS and self.kernel not in kernels:
            return f"the kernels for {self.arch} are {', '.join(kernels)}; {self.kernel} is not one"
        if self.accel == "kvm" and not self.architecture.is_native:
            return f"KVM on this host cannot run a guest for {self.arch}"
        return ""

    def _problem(self) -> str:
        if self.root == "":
            return "the root's name is empty"
        if self.unit is not None:
            if not UNIT.fullmatch(self.unit) or self.unit.endswith(OTHER_UNITS):
                return f"'{self.unit}' is not the name of a systemd service"
            if self.session not in (Machine.session, "systemd"):
                return f"a unit needs the session systemd, and not {self.session}"
        for path in self.shares:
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
    def root_directory(self) -> Path | None:
        """None unless the root is a directory of the host"""
        return self.opened_root.path if self.opened_root and not self.root_image else None

    @property
    def root_image(self) -> Root | None:
        """None unless the root is an image of the user's"""
        return self.opened_root if self.opened_root and self.opened_root.is_image else None

    @property
    def all_shares(self) -> list[Path]:
        """In the order of mounting. A root of the user's brings the current directory, unless
        that would hide the working directory of a container image."""
        shares = set(self.shares)
        images_own = Path(self.root_image.working_directory if self.root_image else "")
        if self.root and can_share(Path.cwd()) and not images_own.is_relative_to(Path.cwd()):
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
