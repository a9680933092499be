# SPDX-License-Identifier: GPL-2.0-only
"""Each allocation fails in turn. This needs the debug kernel's fault injection."""

import itertools

import holder
from vm import TROUBLE, Vm

DRIVER = "/sys/bus/pci/drivers/mgfx"


def test_every_failure_of_probe_unwinds(tmp_path):
    card = f"{holder.CARD},overlays=1"
    with Vm(tmp_path, [card], kernel="debug", append="drm_kms_helper.fbdev_emulation=0") as vm:
        vm.run(f"pkill udevd; slot=$(basename {DRIVER}/0*); cd /sys/kernel/debug/failslab; "
               "echo N >ignore-gfp-wait; echo 0 >verbose")
        refusals, reports = 0, {}
        for nth in itertools.count(1):
            # The count that is left over is 0 if the failure happened.
            left, status = vm.run(f"[ ! -e {DRIVER}/$slot ] || echo $slot >{DRIVER}/unbind; "
                                  f"exec 8>{DRIVER}/bind 9<>/proc/self/fail-nth; echo {nth} >&9; "
                                  "echo $slot >&8; status=$?; read -r left </proc/self/fail-nth; "
                                  "echo 0 >/proc/self/fail-nth; echo $left $status").split()[-2:]
            refusals += status != "0"
            log = vm.new_messages()
            if TROUBLE.search(log.replace("*ERROR*", "")):
                reports[nth] = log
            if left != "0":
                break
        print(f"{nth} allocations, {refusals} of them fatal")
        assert not reports, "\n".join(f"{n}: {log}" for n, log in reports.items())
        assert refusals > 100 and status == "0"
        vm.run("rmmod mgfx")
