# SPDX-License-Identifier: GPL-2.0-only
"""Removal and migration under KVM, while a client flips."""

import holder
from qtest import await_deletion
from waiting import eventually

PC = ["-machine", "pc"]


def test_device_del_under_load(kvm_guest, place):
    with kvm_guest(place / "removal", [holder.CARD], PC, memory="768M") as vm:
        for _ in range(5):
            holder.start(vm)
            holder.check(vm)
            vm.qmp.call("device_del", id="mgfx0")
            await_deletion(vm.qmp)
            assert holder.said(vm) == "gone" and not holder.finish(vm)
            vm.qmp.call("device_add", driver="mgfx", id="mgfx0", xres=640, yres=480,
                        **{"vram-size": 4 << 20})
            vm.run("until [ -e /sys/class/graphics/fb0 ]; do sleep 0.1; done")
        vm.check_console(640, 480)


def test_live_migration(kvm_guest, place):
    uri = "unix:/tmp/mgfx-" + place.name

    def migrate(target):
        target.qmp.call("migrate-incoming", uri=uri)
        source.qmp.call("migrate-set-parameters", **{"max-bandwidth": 1 << 33,
                                                     "downtime-limit": 5000})
        source.qmp.call("migrate", uri=uri)
        eventually(lambda: target.is_running(), "the target", 600, 1)

    with kvm_guest(place / "a", [holder.CARD], memory="512M") as source:
        source.unshare()
        holder.start(source)
        holder.check(source)
        with kvm_guest(place / "b", [holder.CARD], ["-incoming", "defer"], memory="512M",
                       revive=migrate) as target:
            holder.follow(target, source)
            holder.check(target)
            assert int(holder.finish(target)) > 0
