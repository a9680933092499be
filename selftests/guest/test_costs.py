# SPDX-License-Identifier: GPL-2.0-only
"""What is dear under KVM: register accesses, and memory that is not cached."""

import re
import time

import pytest

from vm import EACH_KERNEL, PROGRAMS
from waiting import eventually

GUEST = {"devices": ["xres=640,yres=480"]}
pytestmark = pytest.mark.parametrize("booted", EACH_KERNEL, indirect=True)
WRITE_TO_FLIP = "mgfx_write 0x00128"


def accesses_a_flip(vm, action):
    seen = len(vm.device_log.read_text())
    for enable in (True, False):
        for name in ("mgfx_read", "mgfx_write"):
            vm.qmp.call("trace-event-set-state", name=name, enable=enable)
        if enable:
            action()
    log = vm.device_log.read_text()[seen:]
    print(f"{log.count('mgfx_')} accesses in {log.count(WRITE_TO_FLIP)} flips")
    assert log.count(WRITE_TO_FLIP) >= 20
    return log.count("mgfx_") / log.count(WRITE_TO_FLIP)


@pytest.mark.alone
def test_a_flip_in_every_frame_costs_at_most_4_accesses(vm):
    with vm.background(f"{PROGRAMS}/flipper"):
        eventually(lambda: "by = flipper" in vm.run("cat /sys/kernel/debug/dri/0/state"), "flips")
        time.sleep(0.5)
        assert accesses_a_flip(vm, lambda: time.sleep(2)) <= 4


@pytest.mark.alone
def test_so_does_an_atomic_commit_after_a_pause(kms):
    def commit_slowly():
        for _ in range(30):
            time.sleep(0.04)
            kms.commit({kms.primaries[0]: {"alpha": 0xFFFF}, kms.crtcs[0]: {"ACTIVE": 1}})

    kms.light(200, 100)
    assert accesses_a_flip(kms.vm, commit_slowly) <= 4


def test_vram_is_mapped_write_back(vm):
    """In the kernel and in a client. QEMU's monitor shows PCD as C, and PWT as T."""
    bar = re.findall(r"(\w+)-(\w+) : mgfx", vm.run("cat /proc/iomem"))[0]
    start, end = (int(at, 16) for at in bar)

    def mappings():
        tlb = vm.qmp.call("human-monitor-command", **{"command-line": "info tlb"})
        found = {("U" in flags, "C" in flags or "T" in flags)
                 for page, flags in re.findall(r": (\w+) (\S+)", tlb)
                 if start <= int(page, 16) < end}
        return found if any(user for user, _ in found) else None

    with vm.background(f"taskset 1 {PROGRAMS}/holder"):
        assert eventually(mappings, "the client's page tables") == {(False, False), (True, False)}
