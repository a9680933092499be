# SPDX-License-Identifier: GPL-2.0-only
"""Rounds in which the device goes and comes back while a client holds on to it."""

import itertools
import os
import re
import statistics

import holder
from mgfx.card import pci_addresses
from qtest import await_deletion

DRIVER = "/sys/bus/pci/drivers/mgfx"


def card_address(vm):
    """On the PCI bus, with a driver or without"""
    return dict(pci_addresses(vm.qmp.call("query-pci")[0]["devices"]))["mgfx0"]


def guest_kib(vm):
    vm.run("echo 3 >/proc/sys/vm/drop_caches; sleep 1")
    text = vm.run("cat /proc/meminfo")
    return sum(int(re.search(rf"^{name}: *(\d+)", text, re.MULTILINE)[1])
               for name in ("SUnreclaim", "VmallocUsed", "Shmem", "Unevictable"))


def await_card(vm):
    vm.run(f"until [ -e {DRIVER}/0*/graphics/fb* ]; do sleep 0.02; done", 60)


def cycle(vm, remove, add, rounds):
    """Every other client outlives the next device's arrival. Returns the growth in KiB."""
    vm.run("modprobe vgem; pkill udevd")
    settled, host = rounds // 5, []
    for number in range(rounds):
        if number == settled:
            before = guest_kib(vm), len(os.listdir(f"/proc/{vm.pid}/fd"))
        if number % settled == 0:
            host.append(vm.qemu.host_kib())
        holder.start(vm, "stall" if number % 3 == 2 else "")
        if number % 10 == 0:
            holder.check(vm) if number % 3 != 2 else vm.await_screen(holder.picture())
        remove()
        assert holder.said(vm) == "gone"
        if number % 2:
            assert not holder.finish(vm)
        add()
        await_card(vm)
        if not number % 2:
            assert not holder.finish(vm)
    vm.check_console(640, 480)
    assert "Total 0 objects" in vm.run("cat /sys/kernel/debug/dma_buf/bufinfo")
    assert len(os.listdir(f"/proc/{vm.pid}/fd")) < before[1] + 10
    # QEMU grows once by 17 MB, at any time, and then no more. A leak shows in every interval.
    host.append(vm.qemu.host_kib())
    steady = statistics.median(b - a for a, b in itertools.pairwise(host[1:]))
    growth = guest_kib(vm) - before[0], steady * (rounds - settled) / settled
    print(f"{rounds} rounds: the guest grew by {growth[0]} KiB, and QEMU by {growth[1]}")
    # A device that anything still refers to would pin the module.
    vm.run("rmmod mgfx")
    return growth


def unbinding(vm, rounds):
    slot = card_address(vm)
    return cycle(vm, lambda: vm.run(f"echo {slot} >{DRIVER}/unbind"),
                 lambda: vm.run(f"echo {slot} >{DRIVER}/bind"), rounds)


def deleting(vm, rounds, **place):
    def remove():
        vm.qmp.call("device_del", id="mgfx0")
        await_deletion(vm.qmp)

    def add():
        vm.qmp.call("device_add", driver="mgfx", id="mgfx0", xres=640, yres=480, **place,
                    **{"vram-size": 4 << 20})

    if place:
        add()
        vm.run("modprobe mgfx")
        await_card(vm)
    return cycle(vm, remove, add, rounds)
