# SPDX-License-Identifier: GPL-2.0-only
"""Fixtures for all tests."""

import contextlib
import itertools
import random
import re
import zlib

import pytest

from qtest import Device, firmware
from vm import KERNELS, Kms, Vm


@pytest.fixture
def rng(request):
    """Seeded by the test's name, so that a failure repeats."""
    return random.Random(zlib.crc32(request.node.name.encode()))


@pytest.fixture
def start(tmp_path_factory):
    """Starts QEMU under qtest, with options for the device and more arguments."""
    directory, numbers, devices = tmp_path_factory.mktemp("q"), itertools.count(), []

    def start_one(options="", args=(), **more):
        devices.append(Device(directory / str(next(numbers)), options, args, **more))
        return devices[-1]

    yield start_one
    for device in devices:
        device.close()


@pytest.fixture
def start_cpus(start, tmp_path_factory):
    """As start, but time is real, and two vCPUs wait for "cont". The first then makes writes."""

    def start_one(options="", args=(), writes=(), spins=0, **more):
        bios = tmp_path_factory.mktemp("bios") / "bios"
        bios.write_bytes(firmware(*writes, spins=spins))
        return start(options, ["-S", "-bios", bios, "-smp", "2", *args], accel="tcg", **more)

    return start_one


@pytest.fixture
def dev(start):
    return start("vram-size=16M")


@pytest.fixture(scope="module")
def booted(request, tmp_path_factory):
    """A module's tests share it. GUEST has arguments for Vm; a parameter names the kernel."""
    kernel, options = getattr(request, "param", KERNELS[0]), getattr(request.module, "GUEST", {})
    with Vm(tmp_path_factory.mktemp("vm"), kernel=kernel, **options) as guest:
        yield guest


@pytest.fixture
def vm(booted):
    yield booted
    booted.assert_no_warning()


@pytest.fixture
def kms(vm):
    with contextlib.closing(Kms(vm)) as master:
        yield master


@pytest.fixture
def tap(record_property):
    """Checks a kselftest's output. Its tests then count in place of the calling one."""

    def check(status, output):
        results = re.findall(r"^(ok|not ok) \d+ (.*)$", output, re.MULTILINE)
        good = sum(result == "ok" and "# SKIP" not in name for result, name in results)
        record_property("tap", (good, len(results) - good))
        assert status == 0 and good == len(results) and f"\n1..{good}\n" in output, output

    return check
