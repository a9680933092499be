# SPDX-License-Identifier: GPL-2.0-only
"""Waiting for what brings no event, such as a file, or a QEMU without a guest."""

import time


def eventually(condition, what, timeout=40, pause=0.1):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout:g} s for {what}")
        time.sleep(pause)
    return result
