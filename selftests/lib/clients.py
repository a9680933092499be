# SPDX-License-Identifier: GPL-2.0-only
"""Runs a stock program in the guest, and waits for what it should show."""

import contextlib
import shutil

import numpy as np

from mgfx.machine.paths import TOP
from waiting import eventually

CARD = "xres=640,yres=480"
SHOTS = TOP / "build/screenshots/clients"
# One list for all tests that need more packages, so that they are installed once
LARGE = [
    "gstreamer1.0-plugins-bad", "gstreamer1.0-plugins-base", "gstreamer1.0-tools", "kwin-wayland",
    "labwc", "libsdl2-tests", "mir-demos", "mir-platform-graphics-gbm-kms", "mpv", "mutter",
    "mutter-common-bin",
]
# Software OpenGL compiles its shaders on an emulated CPU.
PATIENCE = 90


def is_near(pixels, color, tolerance=0):
    return bool((abs(np.asarray(pixels, int) - color) <= tolerance).all())


class Client:
    def __init__(self, vm, name):
        self.vm, self.name = vm, name

    def layers(self):
        return self.vm.status()["crtcs"][0]["layers"]

    def planes(self, kind):
        return [p["id"] for p in self.vm.drm_info()["planes"]
                if p["properties"]["type"]["value"] == kind]

    def expect(self, condition, what):
        try:
            return eventually(condition, f"{self.name} to show {what}", PATIENCE, pause=0.5)
        except TimeoutError as error:
            raise AssertionError(f"{error}\n{self.layers()}\n"
                                 f"{self.vm.run('tail -n 40 /tmp/output | cut -c -200')}") from None
        finally:
            SHOTS.mkdir(parents=True, exist_ok=True)
            self.vm.screen()
            shutil.copy(self.vm.directory / "screen.png", SHOTS / f"{self.name}.png")

    def point(self, x, y):
        """Moves the tablet to a pixel of a 640x480 screen."""
        self.vm.qmp.call("input-send-event", events=[
            {"type": "abs", "data": {"axis": axis, "value": round((at + 0.5) * 0x7FFF / size)}}
            for axis, at, size in (("x", x, 640), ("y", y, 480))])

    def expect_hardware_cursor(self, cursors):
        """The cursor plane follows the pointer, and is all that changes in the picture."""
        pictures = []
        for x, y in ((500, 400), (40, 400)):
            def follows(x=x, y=y):
                self.point(x + 1, y)
                self.point(x, y)
                top = self.layers()[-1]
                return (top["plane"] in cursors and -32 < top["destination"]["x"] - x <= 1
                        and -32 < top["destination"]["y"] - y <= 1)

            self.expect(follows, "the pointer on the cursor plane")
            pictures.append(self.vm.screen())
        changed = (pictures[0] != pictures[1]).any(-1)[350:440]
        assert changed[18:90, 468:560].sum() > 30 and not changed[:, 110:440].any()


@contextlib.contextmanager
def running(vm, name, command):
    with vm.background(command):
        yield Client(vm, name)
