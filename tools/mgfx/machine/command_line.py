# SPDX-License-Identifier: GPL-2.0-only
"""A machine as QEMU's command line."""

import os
from pathlib import Path

from . import agent, control
from .architecture import Architecture
from .images import Images
from .options import Machine, escape
from .paths import LIBRARIES

Options = list[tuple[str, str]]

MONITOR = "monitor"
SERIAL_PORTS = (agent.PORT, control.PORT)
CONSOLE = "log"
KERNEL_ARGUMENTS = ("loglevel=5 panic=-1 mitigations=off cryptomgr.notests "
                    "initcall_blacklist=jent_mod_init")
FUNCTIONS_IN_A_SLOT = 8
# Clear of the numbers that a user's own --qemu-arg is likely to have
FIRST_CHASSIS = 100


def program(architecture: Architecture) -> list[str]:
    if architecture.bundled_qemu.exists():
        return [str(LIBRARIES / "qemu-loader"), "--library-path", str(LIBRARIES),
                str(architecture.bundled_qemu)]
    return [str(architecture.qemu)]


def trace_socket(card: str) -> str:
    return f"{card}.trace"


def socket_names(machine: Machine) -> list[str]:
    """The character devices whose other ends are ours"""
    names = [MONITOR, agent.PORT]
    names += [control.PORT] if machine.guest_control else []
    return names + [trace_socket(card) for card in machine.card_ids if machine.trace]


def has_slots(machine: Machine) -> bool:
    return machine.pcie_slots or machine.root is not None


def card_options(machine: Machine) -> Options:
    options: Options = []
    for i, (card, extra) in enumerate(zip(machine.card_ids, machine.devices, strict=True)):
        words = [f"mgfx,id={card}", extra]
        if machine.trace:
            words.append(f"trace=on,trace-chardev={trace_socket(card)}")
        if machine.validate:
            words.append("facts=on")
        if has_slots(machine):
            options.append(("-device", f"pcie-root-port,id={card}-slot,chassis={FIRST_CHASSIS},"
                                       f"slot={i}"))
            words.append(f"bus={card}-slot")
        options.append(("-device", ",".join(filter(None, words))))
    return options


def lasting_options(machine: Machine, devices: list[str]) -> Options:
    """Sleep resets a virtio device, and so ends its mount or ports, unless it is in a PCIe slot."""
    options: Options = []
    for i, device in enumerate(devices):
        slot, function = divmod(i, FUNCTIONS_IN_A_SLOT)
        if has_slots(machine):
            if not function:
                options.append(("-device", f"pcie-root-port,id=virtio-slot{slot},hotplug=off,"
                                           f"chassis={FIRST_CHASSIS + 1},slot={slot}"))
            device += (f",bus=virtio-slot{slot},addr=0.{function},multifunction=on,"
                       "x-pcie-pm-no-soft-reset=on")
        options.append(("-device", device))
    return options


def virtio_options(machine: Machine) -> Options:
    exports = {f"share{i}": escape(share) for i, share in enumerate(machine.all_shares)}
    if machine.root_directory:
        exports["root"] = f"{escape(machine.root_directory)},readonly=on"
    devices = ["virtio-serial-pci", "virtio-tablet-pci", *machine.architecture.devices,
               *(f"virtio-9p-pci,fsdev={tag},mount_tag={tag}" for tag in exports)]
    devices += ["mgfx-touchscreen"] if machine.touch else []
    return [*(("-fsdev", f"local,id={tag},path={path},security_model=none,multidevs=remap")
              for tag, path in exports.items()), *lasting_options(machine, devices)]


def disk_option(machine: Machine, disk: Path) -> tuple[str, str]:
    """The guest may write to a user's disk, as to replay a journal, but QEMU keeps that in a
    temporary file. It opens each image for reading only."""
    root = machine.root_image
    is_written = root and disk == root.path and (root.partition or root.file_system == "ext4")
    mode = "snapshot=on" if is_written else "readonly=on"
    return "-drive", f"if=virtio,format=raw,{mode},file={escape(disk)}"


def port_options(sockets: dict[str, int]) -> Options:
    options: Options = []
    for name, descriptor in sockets.items():
        options.append(("-chardev", f"socket,id={name},fd={descriptor}"))
        if name == MONITOR:
            options.append(("-qmp", f"chardev:{name}"))
        elif name in SERIAL_PORTS:
            options.append(("-device", f"virtserialport,chardev={name},name={name}"))
    return options


def qemu_command(machine: Machine, images: Images, initramfs: Path, kernel_log: Path,
                 sockets: dict[str, int]) -> list[str]:
    """The sockets are a descriptor for each of socket_names()."""
    architecture, kvm = machine.architecture, machine.uses_kvm
    users_log = f",logfile={escape(machine.kernel_log)}" if machine.kernel_log else ""
    options = [
        ("-machine", architecture.board),
        ("-accel", "kvm" if kvm else "tcg"),
        ("-cpu", machine.cpu or ("host" if kvm else architecture.emulated_cpu)),
        ("-smp", str(machine.cpus or min(2, len(os.sched_getaffinity(0))))),
        ("-m", machine.memory),
        ("-display", "gtk,zoom-to-fit=off" if machine.window else "none"),
        ("-kernel", str(images.kernel)),
        ("-initrd", str(initramfs)),
        ("-append", f"{architecture.kernel_arguments} {KERNEL_ARGUMENTS} {machine.append}"),
        ("-chardev", f"file,id={CONSOLE},path={escape(kernel_log)}{users_log}"),
        ("-serial", f"chardev:{CONSOLE}"),
        *card_options(machine),
        *(disk_option(machine, disk) for disk in images.disks.values()),
        *virtio_options(machine),
        *port_options(sockets),
    ]
    if machine.network:
        options.append(("-netdev", "user,id=network,ipv6=off"))
        options.append(("-device", "virtio-net-pci,netdev=network,romfile="))
    if machine.qmp:
        path = escape(machine.qmp)
        options.append(("-chardev", f"socket,id=qmp,path={path},server=on,wait=off"))
        options.append(("-qmp", "chardev:qmp"))
    if machine.vnc is not None:
        options.append(("-vnc", f"127.0.0.1:{machine.vnc}"))
    words = [word for option in options for word in option]
    return [*program(architecture), "-nodefaults", "-no-reboot", *words, *machine.qemu_args]
