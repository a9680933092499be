# SPDX-License-Identifier: GPL-2.0-only
"""Guests for the tests of this directory. A module's tests share one."""

import contextlib

import pytest

from vm import Kms, Vm


@pytest.fixture(scope="module")
def booted(request, tmp_path_factory):
    """A module's GUEST has arguments for Vm, and a parameter may name the kernel."""
    options = getattr(request.module, "GUEST", {}) | {"kernel": getattr(request, "param", "stable")}
    with Vm(tmp_path_factory.mktemp("vm"), **options) as guest:
        yield guest


@pytest.fixture
def vm(booted):
    yield booted
    booted.assert_no_warning()


@pytest.fixture
def kms(vm):
    with contextlib.closing(Kms(vm)) as master:
        yield master
