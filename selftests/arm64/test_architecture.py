# SPDX-License-Identifier: GPL-2.0-only
"""The choice of an architecture, without a guest."""

import os
import struct
import subprocess

import pytest

from mgfx import LaunchError
from mgfx.machine.architecture import ARCHITECTURES, host_architecture
from mgfx.machine.environment import environment
from mgfx.machine.options import Machine
from mgfx.machine.paths import TOP

EM_386, EM_ARM, EM_X86_64, EM_AARCH64, EM_RISCV = 3, 40, 62, 183, 243
(FOREIGN,) = (name for name, row in ARCHITECTURES.items() if not row.is_native)


def root_for(place, machine):
    """Its /bin/sh is reached by links that would lead to the host's own files."""
    (place / "usr/bin").mkdir(parents=True)
    (place / "bin").symlink_to("/usr/bin")
    (place / "usr/bin/sh").symlink_to("../../../../../../bin/dash")
    bits = 1 if machine in (EM_386, EM_ARM) else 2
    program = place / "usr/bin/dash"
    program.write_bytes(struct.pack("<4s3B9x2H44x", b"\x7fELF", bits, 1, 1, 2, machine))
    program.chmod(0o755)
    return place


@pytest.mark.parametrize("machine, expected", [
    (EM_386, "x86_64"), (EM_X86_64, "x86_64"), (EM_ARM, "arm64"), (EM_AARCH64, "arm64")])
def test_a_root_tells_its_architecture(tmp_path, machine, expected):
    assert Machine(root=root_for(tmp_path, machine)).arch == expected


def test_without_a_hint_it_is_the_hosts(tmp_path):
    assert Machine().arch == Machine(root=tmp_path).arch == host_architecture().name
    assert Machine(root=tmp_path, arch=FOREIGN).arch == FOREIGN


def test_a_root_that_the_guest_cannot_run_is_refused(tmp_path):
    with pytest.raises(LaunchError, match="are for arm64, not for x86_64"):
        Machine(root=root_for(tmp_path / "arm", EM_AARCH64), arch="x86_64")
    with pytest.raises(LaunchError, match="243|riscv"):
        Machine(root=root_for(tmp_path / "riscv", EM_RISCV))


@pytest.mark.parametrize("options, message", [
    ({"arch": "mips"}, "mips is not one of the architectures x86_64, arm64"),
    ({"arch": "x86_64", "kernel": "16k"}, "16k is not one"),
    ({"arch": "arm64", "kernel": "debug"}, "debug is not one"),
    ({"arch": FOREIGN, "accel": "kvm"}, "KVM on this host cannot run")])
def test_what_an_architecture_lacks_is_refused(options, message):
    with pytest.raises(LaunchError, match=message):
        Machine(**options)


def test_only_the_default_emulated_cpu_comes_with_variables():
    name = "LP_NATIVE_VECTOR_WIDTH"
    assert environment(Machine(arch="x86_64", accel="tcg"))[name] == "128"
    assert name not in environment(Machine(arch="x86_64", accel="tcg", cpu="max"))


@pytest.mark.parametrize("row", ARCHITECTURES.values(), ids=ARCHITECTURES)
def test_the_build_reads_the_table_as_the_launcher_does(row):
    script = '. tools/build/common.sh; echo "${target[name]} ${target[board]} guest$foreign"'
    for name in (row.name, *row.aliases):
        assert subprocess.check_output(
            ["bash", "-c", script], cwd=TOP, env=os.environ | {"GUEST_ARCH": name},
            text=True).split() == [row.name, row.board, row.guests.name]
