# SPDX-License-Identifier: GPL-2.0-only
"""A guest with a KMS client in it, and the requests that many tests make of that."""

import contextlib
import struct

from reference import Image, fourcc
from vm import KERNELS, TEST_ONLY, Kms, Vm

ASYNC = 0x2


@contextlib.contextmanager
def card(tmp_path, options, kernel=KERNELS[0]):
    with Vm(tmp_path, [options], kernel=kernel, qmp=tmp_path / "qmp") as vm:
        vm.socket = tmp_path / "qmp"
        with contextlib.closing(Kms(vm)) as kms:
            yield vm, kms


def solid(color, width, height, name="XRGB8888"):
    return Image(name, width, height, struct.pack("<I", color) * width * height, [0], [4 * width])


def put(kms, plane, image, dst=None):
    return kms.place(plane, kms.framebuffer(image)[1], image.width, image.height, dst)


def add_fb(kms, modifier, name, size, *planes):
    buffer = kms.call("buffer", "dumb", size)
    kms.call("modifier", modifier)
    return kms.attempt("fb", buffer, name if isinstance(name, int) else fourcc(name), 128, 100,
                       *planes)


def try_commit(kms, values, flags=0):
    return kms.attempt("commit", TEST_ONLY | flags, *kms.request(values))
