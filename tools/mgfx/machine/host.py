# SPDX-License-Identifier: GPL-2.0-only
"""What the host offers: KVM, files of any size, and standard streams in any state."""

import contextlib
import os
import select
import threading
from pathlib import Path

from .architecture import host_architecture

STDIN, STDOUT, STDERR = range(3)
KVM = Path("/dev/kvm")
_said_of_kvm = threading.Lock()


def open_standard_streams() -> None:
    """If one is closed, the next socket would get its number, and with it the output."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= STDERR:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def write_all(descriptor: int, data: bytes) -> None:
    """Also waits for a descriptor that another program has made non-blocking."""
    while data:
        try:
            data = data[os.write(descriptor, data):]
        except BlockingIOError:
            select.select([], [descriptor], [])


def read_some(descriptor: int, size: int) -> bytes:
    """Returns no bytes only at the end of the input, also if the descriptor is non-blocking."""
    while True:
        try:
            return os.read(descriptor, size)
        except BlockingIOError:
            select.select([descriptor], [], [])


def say(text: str, descriptor: int = STDERR) -> None:
    """Prints a line. That nobody reads it is no reason to stop."""
    with contextlib.suppress(OSError):
        write_all(descriptor, f"{text}\n".encode(errors="backslashreplace"))


def read_bounded(path: Path, mebibytes: int) -> bytes:
    """Raises ValueError for a larger file, without reading all of it."""
    with path.open("rb") as file:
        data = file.read((mebibytes << 20) + 1)
    if len(data) > mebibytes << 20:
        raise ValueError(f"it is larger than {mebibytes} MiB")
    return data


def has_kvm() -> bool:
    """Says once on standard error if KVM is there, but this user may not open it."""
    if not KVM.exists():
        return False
    if not os.access(KVM, os.R_OK | os.W_OK):
        if _said_of_kvm.acquire(blocking=False):
            say(f"mgfx: no permission to use {KVM}, so the guest is emulated, which is slower. "
                "Give this user access, as by the group kvm; --accel tcg hides this message")
        return False
    # Some cloud hosts have a /dev/kvm in software, which cannot boot a stock kernel.
    flags = set(host_architecture().kvm_cpu_flags)
    return not flags or bool(flags & set(Path("/proc/cpuinfo").read_text().split()))
