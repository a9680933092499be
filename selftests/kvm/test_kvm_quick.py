# SPDX-License-Identifier: GPL-2.0-only
"""One boot under KVM, for CI."""

import pytest

import holder
from reference import Image, Layer, Scene, assert_same, render
from slow_scenes import crc_of
from waiting import eventually


@pytest.fixture(scope="module")
def booted(kvm_guest, place):
    with kvm_guest(place / "vm", [f"{holder.CARD},heads=2,connector1.connected=off"],
                   memory="768M") as guest:
        yield guest


def test_it_is_kvm_with_two_cpus_and_msi_x(vm):
    assert vm.qmp.call("query-kvm")["enabled"] and vm.run("nproc") == "2\n"
    assert "PCI-MSIX" in vm.run("grep mgfx /proc/interrupts")


def test_a_picture_and_late_writes_through_mmap(kms, rng):
    """Only KVM's dirty log can tell the device of them."""
    layer = Layer(Image.random(rng, "XRGB8888", 203, 150), (0, 0, 203, 150))
    scene = Scene(203, 150, [layer, Layer.random(rng, 203, 150, "NV12")])
    kms.light(203, 150)
    buffer, _ = kms.show(scene)
    for _ in range(3):
        assert_same(kms.vm.screen(), render(scene))
        layer.image.data = rng.randbytes(len(layer.image.data))
        kms.call("load", buffer, kms.vm.file(layer.image.data))
    assert kms.crc() == crc_of(render(scene))


def test_flips_go_on_through_a_hotplug(vm):
    holder.start(vm)
    holder.check(vm)
    vm.set("connector1.connected", True)
    eventually(lambda: vm.sysfs("Virtual-2", "status") == "connected", "the monitor")
    holder.check(vm)
    assert int(holder.finish(vm)) > 0
