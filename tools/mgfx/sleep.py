# SPDX-License-Identifier: GPL-2.0-only
"""The two ways in which a machine sleeps, by their names in /sys/power/mem_sleep."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from .machine.command_line import CONSOLE
from .machine.qmp import Qmp

# Vendor and device
VIRTIO_SERIAL = (0x1af4, 0x1043)
UNMAPPED = -1


@dataclass(frozen=True)
class SleepState:
    # Runs in the guest, and ends when that has woken.
    script: str
    is_asleep: Callable[[Qmp], bool]
    wake: Callable[[Qmp], object]
    # Whether is_asleep() works only if the devices are in PCIe slots
    needs_slots: bool = False


def _is_in_s3(qmp: Qmp) -> bool:
    return bool(qmp.call("query-status")["status"] == "suspended")


def _pci_functions(devices: Iterable[Any]) -> Iterator[Any]:
    for device in devices:
        yield device
        yield from _pci_functions(device.get("pci_bridge", {}).get("devices", []))


def _is_in_s2idle(qmp: Qmp) -> bool:
    """For QEMU the machine still runs. But once all drivers have suspended, the kernel puts the
    agent's PCIe function into D3hot, in which its BARs are not mapped."""
    return any((device["id"]["vendor"], device["id"]["device"]) == VIRTIO_SERIAL
               and all(region["address"] == UNMAPPED for region in device["regions"])
               for bus in qmp.call("query-pci") for device in _pci_functions(bus["devices"]))


SLEEP_STATES = {
    "deep": SleepState("cd /sys/power; echo deep >mem_sleep && echo mem >state",
                       _is_in_s3, lambda qmp: qmp.call("system_wakeup")),
    # Neither a key nor the power button can wake QEMU's virt board. Its serial port can, if open.
    "s2idle": SleepState("echo enabled >/sys/class/tty/ttyAMA0/power/wakeup && "
                         "echo freeze 3</dev/ttyAMA0 >/sys/power/state",
                         _is_in_s2idle, lambda qmp: qmp.call("chardev-send-break", id=CONSOLE),
                         needs_slots=True),
}
