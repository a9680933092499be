# SPDX-License-Identifier: GPL-2.0-only
"""The device goes, by unbind or device_del, while a client holds on to it."""

import pytest

import holder
from removal import deleting, unbinding
from vm import KERNELS, Vm
from waiting import eventually

PC = ["-machine", "pc"]
IOMMU = ["-device", "intel-iommu,intremap=off"]
PORT = ["-device", "pcie-root-port,id=bay,chassis=1,pref64-reserve=512M"]


@pytest.mark.parametrize("rounds", [25, pytest.param(100, marks=pytest.mark.long)])
@pytest.mark.parametrize("how", [unbinding, pytest.param(deleting, marks=pytest.mark.broad)])
def test_rounds(tmp_path, how, rounds):
    with Vm(tmp_path, [holder.CARD], PC) as vm:
        guest, host = how(vm, rounds)
    # One leaked DRM device is 150 KiB, and one QEMU device 2 MiB. KASAN holds freed memory back.
    assert (guest < 2000 or vm.machine.kernel == "debug") and host < 20000


@pytest.mark.broad
def test_a_pcie_slot_behind_an_iommu(tmp_path):
    with Vm(tmp_path, [], IOMMU + PORT, KERNELS[-1], append="intel_iommu=on iommu.strict=1") as vm:
        deleting(vm, 6, bus="bay")


def test_a_slot_without_room_is_named(tmp_path):
    with Vm(tmp_path, [], PORT) as vm:
        vm.run("modprobe mgfx")
        vm.qmp.call("device_add", driver="mgfx", bus="bay", **{"vram-size": 2 << 30})
        eventually(lambda: "no room for VRAM" in vm.kernel_log.read_text(), "the refusal")


def test_the_root_bus_of_q35_refuses(tmp_path):
    with Vm(tmp_path) as vm, pytest.raises(Exception, match="does not support hotplugging"):
        vm.qmp.call("device_del", id="mgfx0")
