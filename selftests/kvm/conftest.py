# SPDX-License-Identifier: GPL-2.0-only
"""Guests with two CPUs under KVM: the host's if it has one, and otherwise nested."""

import contextlib
import functools

import pytest

from mgfx.machine.host import has_kvm
from nested import KvmGuest, KvmHost
from vm import Vm


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return tmp_path_factory.mktemp("kvm")


@pytest.fixture(scope="module")
def kvm_guest(place):
    """Takes the arguments of Vm. Its directory must lie in the place."""
    if has_kvm():
        yield functools.partial(Vm, accel="kvm", cpus=2)
        return
    with contextlib.closing(KvmHost(place)) as host:
        yield functools.partial(KvmGuest, host)
