# SPDX-License-Identifier: GPL-2.0-only
"""Thousands of mishaps under a client that flips, on two CPU threads.

The client fails if an event is lost or comes twice. When a Vm ends, it checks that
the kernel has reported nothing and leaked nothing. MGFX_SOAK_PERCENT shortens the runs.
"""

import contextlib
import functools
import itertools
import os

import holder
from mgfx.events import Uevent
from removal import unbinding
from vm import PROGRAMS, Vm, finish
from waiting import eventually

PERCENT = int(os.environ.get("MGFX_SOAK_PERCENT", 100))
HOTPLUGS, UNBINDS, MIGRATIONS = 100 * PERCENT, 10 * PERCENT, 2 * PERCENT
TWO_THREADS = {"cpus": 2, "accel": "tcg"}
# A property, and a condition in the guest that holds while the property is true
CHANGES = {
    "connector0.connected": lambda vm: vm.sysfs("Virtual-1", "status") == "connected",
    "connector1.connected": lambda vm: vm.sysfs("Virtual-2", "status") == "connected",
    "connector7.present": lambda vm: 7 in vm.guest.card.state.summary.connectors,
}


def is_hotplug(event):
    return (isinstance(event, Uevent) and event.variables["ACTION"] == "change"
            and event.variables["DEVPATH"].endswith("/card0"))


def test_hotplugs(tmp_path, rng):
    state = {name: name.endswith("connected") for name in CHANGES}
    with Vm(tmp_path, ["heads=2,xres=640,yres=480"], **TWO_THREADS) as vm:
        vm.run("pkill udevd")
        flipper = vm.guest.spawn([PROGRAMS / "flipper"])
        eventually(lambda: "by = flipper" in vm.run("cat /sys/kernel/debug/dri/0/state"), "flips")
        done = 0
        while done < HOTPLUGS:
            names = rng.sample(list(CHANGES), rng.choice([2, 3, 3]))
            events = vm.guest.events.follow()
            for name in names:
                state[name] = not state[name]
                vm.set(name, state[name])
            # Each change has to bring a uevent of the card, and to be seen by the last of them.
            uevents = (event for event in events if is_hotplug(event))
            for _ in itertools.islice(uevents, len(names) - 1, None):
                if all(CHANGES[name](vm) == state[name] for name in names):
                    break
            done += len(names)
        flips = int(finish(flipper))
        print(f"{done} hotplugs during {flips} flips")
        assert flips > done / 10


def test_unbinds(tmp_path):
    with Vm(tmp_path, [holder.CARD], ["-machine", "pc"], **TWO_THREADS) as vm:
        _, host_growth = unbinding(vm, UNBINDS)
    assert host_growth < 20000


def migrate(source, uri, target):
    target.qmp.call("migrate-incoming", uri=uri)
    source.qmp.call("migrate-set-parameters", **{"max-bandwidth": 1 << 33})
    source.qmp.call("migrate", uri=uri)
    eventually(target.is_running, "the migration", 120)


def test_migrations(tmp_path):
    def machine(number, qemu_args=(), **options):
        return Vm(tmp_path / str(number), [holder.CARD], qemu_args, memory="640M", **TWO_THREADS,
                  **options)

    with contextlib.ExitStack() as guests:
        vm = guests.enter_context(machine(0))
        vm.unshare()
        holder.start(vm)
        for number in range(1, MIGRATIONS + 1):
            holder.check(vm)
            vm.assert_no_warning()
            arrive = functools.partial(migrate, vm, f"unix:{tmp_path}/stream")
            with guests.pop_all():
                source = vm
                vm = guests.enter_context(machine(number, ["-incoming", "defer"], revive=arrive))
                holder.follow(vm, source)
        holder.check(vm)
        print(f"{MIGRATIONS} migrations during {int(holder.finish(vm))} flips")
