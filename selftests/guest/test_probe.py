# SPDX-License-Identifier: GPL-2.0-only
"""Binding: each kind of interrupt and machine, and devices that make no sense."""

import re

import pytest

import holder
import qtest as q
from removal import card_address
from vm import TROUBLE, Vm

GUEST = {"devices": [f"{holder.CARD},overlays=3"], "append": "drm_kms_helper.fbdev_emulation=0"}
DRIVER = "/sys/bus/pci/drivers/mgfx"
LIMITS, FORMATS, CRTC, PLANE, ENCODER, CONNECTOR, WRITEBACK = range(1, 8)


@pytest.mark.parametrize("machine, append, interrupt", [
    pytest.param("pc", "", "PCI-MSIX", marks=pytest.mark.broad),
    ("pc", "pci=nomsi", "fasteoi"),
    pytest.param("q35", "pci=nomsi intel_iommu=on iommu.strict=1", "fasteoi",
                 marks=pytest.mark.broad),
    ("q35", "intel_iommu=on iommu.strict=1", "PCI-MSIX"),
])
def test_interrupts_and_dma(tmp_path, machine, append, interrupt):
    iommu = ["-device", "intel-iommu"] if "iommu" in append else []
    with Vm(tmp_path, [holder.CARD], ["-machine", machine, *iommu], append=append) as vm:
        assert interrupt in vm.run("grep mgfx /proc/interrupts")
        if iommu:
            assert vm.run(f"cat {DRIVER}/0*/iommu_group/type").strip() == "DMA"
        holder.start(vm)
        holder.check(vm)
        vm.set("connector0.size", "800x600")
        vm.run("until grep -qm1 800x600 /sys/class/drm/card0-Virtual-1/modes; do sleep 0.1; done")
        assert int(holder.finish(vm)) > 0


def records(dev):
    """The offset and length of each record of the capability table, by kind."""
    found, at = {}, q.CAPS
    while header := dev[at]:
        found.setdefault(header >> 16, []).append((at, header & 0xFFFF))
        at += 4 + 4 * (header & 0xFFFF)
    return found


@pytest.fixture
def table(start):
    return records(start(GUEST["devices"][0]))


def binds(vm, offset, value):
    """Probes while one register reads wrong. Returns whether it bound, and what was logged."""
    vm.set("x-stuck-offset", offset)
    vm.set("x-stuck-value", value)
    status, _ = vm.attempt(f"slot={card_address(vm)}; "
                           f"[ ! -e {DRIVER}/$slot ] || echo $slot >{DRIVER}/unbind; "
                           f"echo $slot >{DRIVER}/bind")
    vm.set("x-stuck-offset", 0)
    log = vm.new_messages()
    # The driver may also believe a limit that the device then holds it to.
    unexpected = re.sub(r"\*ERROR\* capability table|mgfx: bad register value", "", log)
    assert not TROUBLE.search(unexpected), (offset, value, log)
    return not status, log


@pytest.mark.broad
def test_revisions(vm):
    bound, log = binds(vm, q.VERSION, 0x20000)
    assert not bound and "unknown revision 0x20000" in log
    assert "too old" in binds(vm, q.VERSION, 0x10000)[1]
    assert not binds(vm, q.MAGIC, 0x12345678)[0]
    assert binds(vm, q.VERSION, 0x1FFFF)[0]


@pytest.mark.parametrize("kind, field, value, message", [
    (LIMITS, -1, 0, "limits record 0"),
    (LIMITS, -1, LIMITS << 16 | 3, "limits record 0"),
    (LIMITS, 0, 0x1000, "do not suit the BAR"),
    (LIMITS, 2, 1 << 20, "limits record 0"),
    (CRTC, -1, LIMITS << 16 | 1, "limits record 1"),
    (PLANE, 0, 0, "no primary plane"),
    (PLANE, 1, 2, "no primary plane"),
    (PLANE, 2, 9, "plane record 0"),
    (ENCODER, 2, 0, "encoder record 0"),
    (CONNECTOR, 1, 1 << 31, "connector record 0"),
    (WRITEBACK, 0, 99, "writeback record 0"),
])
def test_a_nonsensical_table_is_refused(vm, table, kind, field, value, message):
    bound, log = binds(vm, table[kind][0][0] + 4 + 4 * field, value)
    assert not bound and message in log
    assert binds(vm, 0, 0)[0]


def test_no_wrong_word_upsets_the_kernel(vm, table, rng):
    """Every header and field of each kind's first record, but few of the formats."""
    vm.run("pkill udevd")
    outcomes = set()
    for (at, length), *_ in table.values():
        for offset in range(at, at + 4 + 4 * (2 if length > 40 else length), 4):
            values = [0, 1, 3, 0x8000, 0x7FFFFFFF, 0xFFFFFFFF]
            for value in values if vm.machine.kernel == "debug" else rng.sample(values, 2):
                outcomes.add(binds(vm, offset, value)[0])
    assert outcomes == {False, True} and binds(vm, 0, 0)[0]
