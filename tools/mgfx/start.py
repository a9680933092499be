# SPDX-License-Identifier: GPL-2.0-only
"""Boots a guest."""

import os
from collections.abc import Sequence
from pathlib import Path

from .guest import Guest
from .machine.options import Machine, package_names, with_profile
from .machine.qemu import Qemu

AnyPath = str | os.PathLike[str]


def _listed(value: AnyPath | Sequence[AnyPath]) -> list[str]:
    items = [value] if isinstance(value, str | os.PathLike) else value
    return [os.fspath(item) for item in items]


def _path(value: AnyPath | None) -> Path | None:
    return None if value is None else Path(value)


def boot(profile: AnyPath | None = None, *, device: str | Sequence[str] = "",
         root: AnyPath | None = None, share: AnyPath | Sequence[AnyPath] = (),
         packages: str | Sequence[str] = (), session: str = "seatd", user: bool = False,
         network: bool = False, kernel: AnyPath = "stable", append: str = "",
         pcie_slots: bool = True, qmp: AnyPath | None = None, guest_control: bool = False,
         window: bool = False, vnc: int | None = None, timeout: float | None = None,
         kernel_log: AnyPath | None = None, accel: str = "auto", cpus: int | None = None,
         memory: str = "2G", qemu_arg: str | Sequence[str] = (), trace: bool = True,
         validate: bool = False, touch: bool = False, arch: str | None = None,
         cpu: str | None = None, unit: str | None = None) -> Guest:
    """Boots a guest, and returns it once programs can run. Use it in a "with" block.

    Apart from profile and trace, the arguments are the options of mgfx-vm.

    Args:
        profile: the first card's hardware: a shipped name, a file, or a dump such as drm_info's.
        device: a card's properties, as "heads=2,xres=800". A list makes several cards.
        root: in place of the Debian guest: a directory, an archive, a disk image or a container
            image's name; "/" where that guest is not installed. The current directory is then
            shared, and the environment comes along.
        share: directories that appear in the guest at the same path, writable.
        packages: more packages for the Debian guest.
        session: "seatd", "seatd-0.7", "seatd-0.9", "logind", or "systemd" for the root's own.
        unit: a service that systemd holds back until Unit() starts it. It implies that session.
        user: programs run without root's rights.
        network: gives the guest QEMU's user-mode network.
        kernel: "stable", "latest", "debug", "16k" on arm64, or a kernel tree that you have built.
        append: more for the kernel's command line.
        pcie_slots: cards can be ejected, and shares survive sleep.
        qmp: a socket for mgfxctl or another QMP client.
        guest_control: mgfxctl works inside the guest.
        window: shows the screens in a window.
        vnc: serves them on 127.0.0.1, port 5900 + N.
        timeout: stops the guest after so many seconds. Any wait then raises Timeout.
        kernel_log: a file for the kernel's warnings and errors.
        accel: "auto", "kvm" or "tcg".
        cpus: by default 2, or 1 on a host with one core.
        memory: the guest's RAM.
        qemu_arg: more arguments for QEMU.
        trace: the events include each commit and frame.
        validate: looks for wrong pictures and misuse of KMS, for Guest.findings.
        touch: adds a multi-touch screen, for Guest.tap(), drag() and pinch().
        arch: "x86_64" or "arm64"; by default that of the root, or else of the host.
        cpu: QEMU's name for the guest's CPU, such as "max" or "cortex-a53".

    Raises:
        LaunchError: an argument is wrong, or QEMU or the guest's set-up failed.
        GuestStopped: the kernel panicked.
    """
    devices = _listed(device)
    if profile is not None:
        devices[:1] = [with_profile("".join(devices[:1]), os.fspath(profile))]
    return start(Machine(
        devices=devices, root=None if root is None else os.fspath(root), unit=unit,
        shares=[Path(path) for path in _listed(share)],
        packages=package_names(" ".join(_listed(packages))), session=session, user=user,
        network=network, kernel=os.fspath(kernel), append=append, pcie_slots=pcie_slots,
        qmp=_path(qmp), guest_control=guest_control, window=window, vnc=vnc,
        kernel_log=_path(kernel_log), accel=accel, cpus=cpus, memory=memory,
        qemu_args=_listed(qemu_arg), trace=trace, validate=validate, touch=touch, arch=arch,
        cpu=cpu), timeout)


def start(machine: Machine, timeout: float | None = None) -> Guest:
    """As boot(), for those who have a Machine"""
    guest = Guest(Qemu(machine), timeout)
    try:
        guest.await_boot()
    except BaseException:
        guest.close()
        raise
    if machine.validate:
        guest.validation.watch_in_background()
    return guest
