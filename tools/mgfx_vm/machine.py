# SPDX-License-Identifier: GPL-2.0-only
"""What to boot, as a QEMU command line and an initramfs."""

import os
import shlex
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
# An installed copy has PREFIX/share/mgfx in place of the checkout.
INSTALLED = not (TOP / "Makefile").exists()
QEMU = TOP.parents[1] / "bin/mgfx-qemu" if INSTALLED else TOP / "build/bin/qemu-system-x86_64"
MGFXCTL = QEMU.with_name("mgfxctl")
GUESTS = TOP / ("guest" if INSTALLED else "build/guest")
IMAGES = ("vmlinuz", "initramfs", "root.img", "modules.img")


class LaunchError(Exception):
    """The guest could not be started, or did not finish its command."""


@dataclass
class Machine:
    command: list[str]
    # The options of each card
    devices: list[str] = field(default_factory=lambda: [""])
    shares: list[Path] = field(default_factory=list)
    kernel: str = "stable"
    # Debian packages beyond the guest's own
    packages: list[str] = field(default_factory=list)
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
    # Whether the command gets a terminal in place of three pipes
    terminal: bool = False

    @property
    def images(self) -> Path:
        return GUESTS / self.kernel

    @property
    def card_ids(self) -> list[str]:
        return [f"mgfx{i}" for i in range(len(self.devices))]


def ensure_built(machine: Machine) -> None:
    if QEMU.exists() and all((machine.images / name).exists() for name in IMAGES):
        return
    if INSTALLED:
        raise LaunchError(f"the {machine.kernel} kernel is not installed in {GUESTS}")
    make = ["make", "--no-print-directory", "-C", str(TOP), f"KERNEL={machine.kernel}"]
    if subprocess.call(make, stdout=sys.stderr):
        raise LaunchError("the build failed")


def root_image(machine: Machine) -> Path:
    """A guest with more packages is made on first use."""
    if not machine.packages:
        return machine.images / "root.img"
    result = subprocess.run([TOP / "tools/build/guest-root", *sorted(set(machine.packages))],
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    if result.returncode:
        raise LaunchError("the packages could not be installed")
    return Path(result.stdout.removesuffix("\n"))


def has_kvm() -> bool:
    """Some cloud hosts have a /dev/kvm in software, which cannot boot a stock kernel."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    return os.access("/dev/kvm", os.R_OK | os.W_OK) and bool(flags & {"vmx", "svm"})


def escape(value: object) -> str:
    """Quotes a value for a QEMU option."""
    return str(value).replace(",", ",,")


def write_initramfs(machine: Machine, directory: Path, marker: str) -> Path:
    """Appends this launch's settings to the initramfs, as a second archive."""
    cwd = Path.cwd()
    shared = any(cwd.is_relative_to(share) for share in machine.shares)
    settings = [
        f"shares=({shlex.join(map(str, machine.shares))})",
        f"command=({shlex.join(machine.command)})",
        f"directory={shlex.quote(str(cwd) if shared else '/root')}",
        f"marker={marker}",
    ]
    if machine.terminal:
        size = os.get_terminal_size()
        settings.append(f"terminal={shlex.quote(os.environ.get('TERM') or 'linux')}")
        settings.append(f"rows={size.lines} columns={size.columns}")
    (directory / "launch").write_bytes(os.fsencode("\n".join(settings)))
    archive = subprocess.check_output(
        ["cpio", "-o", "-H", "newc", "--quiet"], input=b"launch", cwd=directory
    )
    path = directory / "initramfs"
    path.write_bytes((machine.images / "initramfs").read_bytes() + archive)
    return path


def qemu_command(
    machine: Machine, initramfs: Path, kernel_log: Path, sockets: dict[str, int]
) -> list[str]:
    """The sockets are descriptors: "monitor", and one for each serial port."""
    kvm = machine.accel == "kvm" or (machine.accel == "auto" and has_kvm())
    options = [
        ("-machine", "q35,sata=off,smbus=off,vmport=off"),
        ("-accel", "kvm" if kvm else "tcg"),
        # Emulated AVX and string instructions are slower than going without.
        ("-cpu", "host" if kvm else "Nehalem"),
        ("-smp", str(machine.cpus or min(2, len(os.sched_getaffinity(0))))),
        ("-m", machine.memory),
        ("-display", "gtk,zoom-to-fit=off" if machine.window else "none"),
        ("-kernel", str(machine.images / "vmlinuz")),
        ("-initrd", str(initramfs)),
        ("-append", "console=ttyS0 loglevel=5 panic=-1 mitigations=off tsc=reliable "
                    "no_timer_check cryptomgr.notests " + machine.append),
        ("-chardev", f"file,id=log,path={escape(kernel_log)}"),
        ("-serial", "chardev:log"),
    ]
    for card, extra in zip(machine.card_ids, machine.devices, strict=True):
        options.append(("-device", f"mgfx,id={card}" + (f",{extra}" if extra else "")))
    for image in (root_image(machine), machine.images / "modules.img"):
        options.append(("-drive", f"if=virtio,format=raw,readonly=on,file={escape(image)}"))
    for device in ("virtio-serial-pci", "virtio-tablet-pci"):
        options.append(("-device", device))
    for name, descriptor in sockets.items():
        options.append(("-chardev", f"socket,id={name},fd={descriptor}"))
        if name == "monitor":
            options.append(("-mon", "chardev=monitor,mode=control"))
        elif name == "terminal":
            options.append(("-device", "virtconsole,chardev=terminal"))
        else:
            options.append(("-device", f"virtserialport,chardev={name},name={name}"))
    for i, share in enumerate(machine.shares):
        options.append(("-fsdev", f"local,id=share{i},path={escape(share)},"
                                  "security_model=none,multidevs=remap"))
        options.append(("-device", f"virtio-9p-pci,fsdev=share{i},mount_tag=share{i}"))
    if machine.qmp:
        path = escape(machine.qmp)
        options.append(("-chardev", f"socket,id=qmp,path={path},server=on,wait=off"))
        options.append(("-mon", "chardev=qmp,mode=control"))
    if machine.vnc is not None:
        options.append(("-vnc", f"127.0.0.1:{machine.vnc}"))
    words = [word for option in options for word in option]
    return [str(QEMU), "-nodefaults", "-no-reboot", *words, *machine.qemu_args]
