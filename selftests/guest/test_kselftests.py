# SPDX-License-Identifier: GPL-2.0-only
"""Runs the kselftests in the guest, on both kernels."""

import pytest

from mgfx_vm.machine import TOP
from vm import PROGRAMS

NAMES = sorted(path.stem for path in TOP.glob("selftests/kms/*_test.c"))


@pytest.mark.parametrize("booted", ["stable", "latest"], indirect=True)
@pytest.mark.parametrize("name", NAMES)
def test_kselftest(booted, vm, tap, name):
    vm.run("modprobe vgem")
    tap(*vm.attempt(str(PROGRAMS / name), timeout=600))
