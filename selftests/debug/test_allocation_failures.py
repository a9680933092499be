# SPDX-License-Identifier: GPL-2.0-only
"""Allocations fail, one at a time. This needs the debug kernel's fault injection."""

import itertools
import re

import pytest

import holder
from removal import card_address
from vm import TROUBLE

DRIVER = "/sys/bus/pci/drivers/mgfx"
# The ACPI interpreter, which would route the interrupt, does not survive this itself.
GUEST = {"devices": [f"{holder.CARD},overlays=1"],
         "append": "drm_kms_helper.fbdev_emulation=0 pci=noacpi"}
# In Linux 6.12, a drm_dev_register() that fails leaves the device marked as registered, and
# DRM then warns of each object that it frees.
HARMLESS = re.compile(r"\*ERROR\*|WARNING: [^\n]* drm_mode_object_unregister.*?end trace", re.S)


def aim(vm, depth):
    """At allocations within so many frames of the driver"""
    size, start = vm.run("grep '^mgfx ' /proc/modules | cut -d' ' -f2,6").split()
    # In Linux 6.12, that function itself crashes if it cannot make a minor's device.
    low, high = vm.run("grep -A1 ' drm_dev_init$' /proc/kallsyms | cut -d' ' -f1").split()
    settings = {"ignore-gfp-wait": "N", "verbose": 0, "stacktrace-depth": depth,
                "require-start": start, "require-end": int(start, 16) + int(size),
                "reject-start": f"0x{low}", "reject-end": f"0x{high}"}
    for name, value in settings.items():
        vm.run(f"echo {value} >/sys/kernel/debug/failslab/{name}")


def probe(vm, nth):
    """Returns whether there was an nth allocation, and whether the driver bound."""
    left, status = vm.run(
        f"slot={card_address(vm)}; "
        f"[ ! -e {DRIVER}/$slot ] || echo $slot >{DRIVER}/unbind; "
        f"echo {nth} >/proc/self/fail-nth; echo $slot >{DRIVER}/bind; status=$?; "
        "read -r left </proc/self/fail-nth; echo 0 >/proc/self/fail-nth; echo $left $status"
    ).split()[-2:]
    return left == "0", status == "0"


@pytest.mark.parametrize("depth, stride", [(6, 1), (32, 13)], ids=["every near", "some far"])
def test_a_failed_probe_unwinds(vm, depth, stride):
    vm.attempt("pkill udevd")
    aim(vm, depth)
    refusals = 0
    for nth in itertools.count(1, stride):
        failed, bound = probe(vm, nth)
        refusals += not bound
        log = vm.new_messages()
        assert not TROUBLE.search(HARMLESS.sub("", log)), f"allocation {nth}:\n{log}"
        if not failed:
            break
    print(f"{nth // stride} attempts, {refusals} of them refused")
    assert refusals > 20 and bound
    vm.run("rmmod mgfx && modprobe mgfx")
