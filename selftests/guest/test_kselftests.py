# SPDX-License-Identifier: GPL-2.0-only
"""Runs the kselftests in the guest, on both kernels."""

import pytest

from mgfx.machine.paths import TOP
from vm import EACH_KERNEL, KERNELS, PROGRAMS, Vm

NAMES = [pytest.param(path.stem, marks=[pytest.mark.alone] * (path.stem == "timing_test"))
         for path in sorted(TOP.glob("selftests/kms/*_test.c"))]


@pytest.mark.parametrize("booted", KERNELS, indirect=True)
@pytest.mark.parametrize("name", NAMES)
def test_kselftest(booted, vm, tap, name):
    vm.run("modprobe vgem")
    tap(*vm.attempt(str(PROGRAMS / name), timeout=600))


@pytest.mark.parametrize("kernel", EACH_KERNEL)
def test_concurrent_random_commits(tmp_path, kernel):
    seconds = 120 if kernel == "debug" else 6
    with Vm(tmp_path, ["heads=2,overlays=4,vram-size=8M,xres=640,yres=480"], kernel=kernel,
            cpus=2) as vm:
        output = vm.run(f"modprobe vgem; {PROGRAMS}/stress {seconds} 1", seconds + 120)
        print(output)
        assert int(output.split()[0]) > 20
        vm.check_console(640, 480)
