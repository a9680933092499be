# SPDX-License-Identifier: GPL-2.0-only
"""The engine as a program, natively under sanitizers and for arm64."""

import subprocess

import numpy as np
import pytest

from mgfx.machine.paths import TOP
from reference import arrays, split_rgb

COMMANDS = {
    "native": lambda name: [TOP / "build/selftests/engine" / name],
    "arm64": lambda name: [TOP / "build/arm64/qemu-aarch64", TOP / "build/arm64" / name],
}


@pytest.fixture(scope="module", params=COMMANDS)
def program(request):
    return COMMANDS[request.param]


def serve(program):
    """Yields a function from a scene to its 8-bit pixels, and its floats if it is not plain."""
    pipe = subprocess.PIPE
    with subprocess.Popen(program("render"), stdin=pipe, stdout=pipe) as process:

        def run(scene, aperture=0):
            memory, shape = arrays.Memory(), (scene.height, scene.width)
            start = arrays.add_scene(memory, scene, aperture=aperture)
            header = arrays.words(scene.width, scene.height, start, len(memory.data))
            process.stdin.write(header + memory.data)
            process.stdin.flush()
            reply = np.frombuffer(process.stdout.read(8 + 4 * np.prod(shape)), "<u4")
            assert reply[0] == 0
            floats = np.frombuffer(process.stdout.read(reply[1]), "<f4")
            return (split_rgb(reply[2:].reshape(shape)),
                    floats.reshape(*shape, 4)[..., :3] if len(floats) else None)

        yield run
    assert process.returncode == 0


@pytest.fixture(scope="module")
def engine(program):
    for run in serve(program):
        def plain(scene, aperture=0, run=run):
            pixels, floats = run(scene, aperture)
            assert floats is None
            return pixels

        yield plain


@pytest.fixture(scope="module")
def deep_engine():
    """Runs both builds, which have to agree to the bit."""
    for native in serve(COMMANDS["native"]):
        for arm64 in serve(COMMANDS["arm64"]):
            def both(scene, aperture=0, runs=(native, arm64)):
                first, second = (run(scene, aperture) for run in runs)
                assert [a.tobytes() for a in first] == [b.tobytes() for b in second]
                return first

            yield both
