# SPDX-License-Identifier: GPL-2.0-only
"""Migration, snapshots, sleep and reboots, under a client that flips."""

import re
import shutil

import pytest

import holder
import mgfx
import qtest
import snapshots
from mgfx.machine import command_line
from mgfx.machine.paths import GUESTS
from vm import KERNELS, PROGRAMS, TROUBLE, Vm
from waiting import eventually

CARD = f"{holder.CARD},heads=2,connector1.connected=off"


def machine(directory, qemu_args=(), **options):
    return Vm(directory, [CARD], qemu_args, memory="768M", **options)


def hold(vm):
    vm.unshare()
    holder.start(vm)
    holder.check(vm)


def release(vm):
    holder.check(vm)
    assert int(holder.finish(vm)) > 0


def await_status(vm, status):
    eventually(lambda: vm.qmp.call("query-status")["status"] == status, status, 60)


def await_monitor(vm, status):
    eventually(lambda: vm.sysfs("Virtual-2", "status") == status, f"a {status} monitor")


def test_live_migration_in_a_flip_and_a_hotplug(tmp_path):
    uri = f"unix:{tmp_path}/stream"

    def migrate(target):
        target.qmp.call("migrate-incoming", uri=uri)
        source.qmp.call("migrate-set-parameters", **{"max-bandwidth": 1 << 33})
        source.qmp.call("migrate-set-capabilities", capabilities=[
            {"capability": "pause-before-switchover", "state": True}])
        source.qmp.call("migrate", uri=uri)
        eventually(lambda: source.qmp.call("query-migrate")["status"] == "pre-switchover", "RAM")
        # The guest has stopped, so only the target can tell it.
        source.set("connector1.connected", True)
        source.qmp.call("migrate-continue", state="pre-switchover")
        await_status(target, "running")

    with machine(tmp_path / "a") as source:
        hold(source)
        with machine(tmp_path / "b", ["-incoming", "defer"], revive=migrate) as target:
            holder.follow(target, source)
            await_monitor(target, "connected")
            release(target)


def test_pause_and_snapshots(tmp_path):
    with machine(tmp_path) as vm:
        hold(vm)
        vm.qmp.call("stop")
        frame = vm.status()["crtcs"][0]["frame"]
        vm.await_screen(holder.picture())
        vm.set("connector1.connected", True)
        snapshots.save(vm)
        assert vm.status()["crtcs"][0]["frame"] == frame
        vm.qmp.call("cont")
        await_monitor(vm, "connected")
        release(vm)

        vm.set("connector1.connected", False)
        vm.run("rmmod mgfx")
        snapshots.load(vm)
        holder.follow(vm, vm)
        await_monitor(vm, "connected")
        release(vm)


@pytest.mark.parametrize("kernel, board", [(KERNELS[0], "pc"), (KERNELS[-1], "q35")])
def test_s3(tmp_path, kernel, board):
    """Linux 7.3 loses its virtio ports in S3, so the guest reports on its console."""
    script = f"""
        await() {{ until grep -qx $1 /sys/class/drm/card0-Virtual-2/status; do sleep 0.1; done; }}
        coproc H {{ exec {PROGRAMS}/holder 2>&1; }}
        exec {{from}}<&${{H[0]}}; to=${{H[1]}} pid=$H_PID
        read -ru $from; echo $REPLY; read -r
        {{ echo mem >/sys/power/state; await connected; echo plugged; await disconnected
          exec {{to}}>&-; cat <&$from; wait $pid; echo "status $?"; }} >/dev/console 2>&1
    """
    with machine(tmp_path, ["-machine", board], kernel=kernel) as vm:
        vm.unshare()
        sleeper = vm.spawn(script)
        assert sleeper.read_line() == "ready\n"
        holder.check(vm)
        vm.without_waiting(sleeper.write, "\n")
        await_status(vm, "suspended")
        vm.set("connector1.connected", True)
        vm.qmp.call("system_wakeup")
        eventually(lambda: "plugged" in vm.kernel_log.read_text(), "the monitor to be seen")
        vm.await_screen(holder.picture())
        vm.set("connector1.connected", False)
        eventually(lambda: "status " in vm.kernel_log.read_text(), "the client to end")
        log = vm.kernel_log.read_text() + vm.device_log.read_text()
        assert "status 0" in log and not TROUBLE.search(log), log
        vm.qmp.call("stop")


@pytest.mark.broad
def test_a_guest_that_is_saved_asleep_wakes_in_another_qemu(tmp_path, monkeypatch):
    """With "make check-qemu", the other one is of a later version."""
    uri = f"file:{tmp_path}/stream"

    def wake(target):
        target.qmp.call("migrate-incoming", uri=uri)
        await_status(target, "suspended")
        target.qmp.call("system_wakeup")

    with machine(tmp_path / "a", pcie_slots=True) as source:
        hold(source)
        source.send("echo mem >/sys/power/state")
        await_status(source, "suspended")
        source.qmp.call("migrate", uri=uri)
        await_status(source, "postmigrate")
        monkeypatch.setattr(command_line, "program", lambda _: [str(qtest.QEMU)])
        with machine(tmp_path / "b", ["-incoming", "defer"], pcie_slots=True,
                     revive=wake) as target:
            holder.follow(target, source)
            target.guest.suspend()
            release(target)


@pytest.mark.broad
def test_resuming_does_not_wait_for_a_client_to_see_a_new_monitor(tmp_path):
    """The kernel times the driver's callback. The client is told once it runs again."""
    with machine(tmp_path, ["-machine", "pc"]) as vm:
        hold(vm)
        vm.run("echo 1 >/sys/power/pm_print_times; dmesg -n 8; "
               "(udevadm monitor -k -s drm >/tmp/uevents &); sleep 1")
        vm.send("echo mem >/sys/power/state")
        await_status(vm, "suspended")
        vm.set("connector0.size", "800x600")
        vm.qmp.call("system_wakeup")
        eventually(lambda: "suspend exit" in vm.kernel_log.read_text(), "the guest to resume")
        eventually(lambda: vm.sysfs("Virtual-1", "modes").startswith("800x600"), "the new monitor")
        (took,) = re.findall(r"mgfx .*pci_pm_resume\b.* returned 0 after (\d+)", vm.run("dmesg"))
        assert int(took) < 700_000 and vm.run("grep -c change /tmp/uevents") == "2\n"
        release(vm)


@pytest.mark.long
def test_hibernation_into_another_qemu(tmp_path):
    with open(tmp_path / "swap", "wb") as swap:
        swap.truncate(1 << 30)
    disk = ["-drive", f"if=virtio,format=raw,cache=unsafe,file={swap.name}"]
    with machine(tmp_path / "a", [*disk, "-no-shutdown"], append="hibernate=nocompress") as old:
        hold(old)
        old.run("mkswap /dev/vdc; swapon /dev/vdc; echo /dev/vdc >/sys/power/resume; "
                "echo shutdown >/sys/power/disk; echo 0 >/sys/power/image_size")
        sleeper = old.spawn("read -r; echo disk >/sys/power/state")
        old.without_waiting(sleeper.write, "\n")
        await_status(old, "shutdown")
    with machine(tmp_path / "b", disk) as vm:
        vm.unshare()
        holder.follow(vm, old)
        sleeper = vm.guest.attach(sleeper)
        vm.send("echo /dev/vdc >/sys/power/resume")
        assert sleeper.wait(300) == 0
        release(vm)
        vm.check_console(640, 480)


@pytest.mark.long
def test_reboot_and_kexec(tmp_path):
    with machine(tmp_path) as vm:
        vm.qmp.call("set-action", reboot="reset")
        shutil.copy(GUESTS / KERNELS[0] / "vmlinuz", tmp_path)
        shutil.copy(vm.qemu.initramfs, tmp_path)
        kexec = f"kexec -l {tmp_path}/vmlinuz --initrd={tmp_path}/initramfs --reuse-cmdline"
        for prepare, go in ((kexec, "kexec -e"), ("true", "busybox reboot -f")):
            boot = vm.run(f"{prepare} && cat /proc/sys/kernel/random/boot_id")
            holder.start(vm)
            vm.send(go)
            # As firmware and the next kernel find it
            eventually(lambda: vm.status()["crtcs"][0]["mode"] == "classic", "a reset")
            assert vm.screen().shape == (400, 640, 3) and not vm.screen().any()
            eventually(lambda: vm.status()["crtcs"][0]["mode"] == "native", "the driver", 200)
            assert vm.run("cat /proc/sys/kernel/random/boot_id") != boot
            with pytest.raises(mgfx.GuestRestarted):
                vm.holder.wait()
            vm.check_console(640, 480)


@pytest.mark.parametrize("card", [CARD, f"{CARD},vram-size=1M"], ids=["vram", "ram"])
@pytest.mark.broad
def test_the_panic_screen_replaces_all_planes(tmp_path, card):
    def message():
        screen = vm.screen()
        white = (screen == 255).all(-1)
        return (white | (screen == 0).all(-1)).all() and white[200:280, 200:440].sum() > 300

    with Vm(tmp_path, [card], kernel="latest", append="panic=0 drm.panic_screen=user") as vm:
        holder.start(vm)
        vm.await_screen(holder.picture())
        vm.send("echo c >/proc/sysrq-trigger")
        eventually(message, "the message")
        assert len(vm.status()["crtcs"][0]["layers"]) == 1
        vm.qmp.call("stop")
