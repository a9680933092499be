# SPDX-License-Identifier: GPL-2.0-only
"""A guest for end-to-end tests, and KMS in it as seen from the host."""

import contextlib
import itertools
import json
import os
import re
import struct
import threading

import numpy as np
import pytest

import mgfx
import reference
from mgfx.machine.architecture import architecture_named
from mgfx.machine.options import Machine
from mgfx.machine.paths import TOP
from mgfx.machine.qemu import Qemu
from qtest import load_png
from reference import arrays, deep
from waiting import eventually


def programs_for(arch):
    is_native = not arch or architecture_named(arch).is_native
    return TOP / f"build/selftests{'' if is_native else '-' + architecture_named(arch).name}/kms"


# "make check-arm64" runs tests of the host's architecture in that guest.
ARCH = os.environ.get("GUEST_ARCH") or None
PROGRAMS = programs_for(ARCH)
# "make check-debug" names its own. Tests that need only one take the first.
KERNELS = os.environ.get("MGFX_TEST_KERNELS", "stable latest").split()
# For what works alike on all kernels. "make check" runs only the first.
EACH_KERNEL = [KERNELS[0], *(pytest.param(name, marks=pytest.mark.broad) for name in KERNELS[1:])]
TROUBLE = re.compile(r"WARNING:|BUG:|Oops|\*ERROR\*|Call Trace|DMA-API|DMAR: \[|mgfx: (crtc|bad)")
TEST_ONLY, ALLOW_MODESET = 0x100, 0x400
OVERLAY, PRIMARY, CURSOR = range(3)
WRITEBACK = 18
CLEARED_AT_CLOSE = ("ACTIVE", "MODE_ID", "CRTC_ID", "FB_ID", "GAMMA_LUT", "FB_DAMAGE_CLIPS")


class Vm:
    """A guest of the library, with shorthands for the tests. Its end checks the logs."""

    def __init__(self, directory, devices=("",), qemu_args=(), kernel=KERNELS[0], revive=None,
                 arch=ARCH, **options):
        """revive() runs as soon as QEMU does, for a guest that comes from elsewhere."""
        directory.mkdir(exist_ok=True)
        self.directory = directory
        self.device_log = directory / "device.log"
        self._names = itertools.count()
        self._seen = [0, 0]
        self._revive = revive
        self.programs = programs_for(arch)
        self.machine = Machine(
            devices=list(devices), shares=[self.programs, directory], kernel=kernel, arch=arch,
            qemu_args=["-d", "guest_errors", "-D", str(self.device_log), *map(str, qemu_args)],
            **options)

    def start_qemu(self):
        return Qemu(self.machine)

    def __enter__(self):
        self.qemu = self.start_qemu()
        self.qmp, self.pid, self.kernel_log = (self.qemu.qmp, self.qemu.process.pid,
                                               self.qemu.kernel_log)
        self.guest = mgfx.Guest(self.qemu)
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            if self._revive:
                self._revive(self)
            self.guest.await_boot()
            on_failure.pop_all()
        return self

    def __exit__(self, failure, *details):
        with self.guest:
            if failure:
                print(self.guest.kernel_log[:20000])
                self.guest.abort()
            elif self.qemu.process.poll() is None and self.is_running():
                self.assert_no_warning()
                self.assert_no_leak()

    def spawn(self, command):
        """With bash. Its two output streams are one."""
        return self.guest.spawn(["bash", "-c", command], merge_stderr=True)

    def attempt(self, command, timeout=120):
        """Returns the exit status and the output."""
        result = self.guest.run(["bash", "-c", command], merge_stderr=True, timeout=timeout)
        return result.returncode, result.stdout

    def run(self, command, timeout=120):
        status, output = self.attempt(command, timeout)
        assert not status, f"'{command}' gave status {status}:\n{output}"
        return output

    def without_waiting(self, call, *arguments):
        """For what may stop the guest before its agent has answered"""
        def attempt():
            with contextlib.suppress(mgfx.Error):
                call(*arguments)

        threading.Thread(target=attempt, daemon=True).start()

    def send(self, command):
        self.without_waiting(self.spawn, command)

    def drm_info(self, card=0):
        node = f"/dev/dri/card{card}"
        return json.loads(self.guest.run(["drm_info", "-j", node], check=True).stdout)[node]

    def status(self, card="mgfx0"):
        """As the device formats it, which the tests check too"""
        return self.qmp.call("qom-get", path=f"/machine/peripheral/{card}", property="status")

    def is_running(self):
        return self.qmp.call("query-status")["running"]

    def new_messages(self):
        """Since the last call, from the kernel and the device."""
        self.guest.await_boot()
        logs = [path.read_text(errors="replace") for path in (self.kernel_log, self.device_log)]
        new = "".join(log[seen:] for log, seen in zip(logs, self._seen, strict=True))
        self._seen = list(map(len, logs))
        return new

    def assert_no_warning(self):
        new = self.new_messages()
        assert not TROUBLE.search(new), new

    def assert_no_leak(self):
        if self.machine.kernel == "debug":
            # kmemleak reports what is five seconds old, and unchanged since the scan before.
            leaks = self.run("f=/sys/kernel/debug/kmemleak; echo scan >$f; sleep 5; echo scan >$f; "
                             "cat $f; grep debug_locks: /proc/lockdep_stats", 300)
            assert leaks.split() == ["debug_locks:", "1"], leaks

    def unshare(self):
        """A share can neither migrate nor sleep. The programs stay where they are."""
        self.run(f"cd /; cp {PROGRAMS}/holder /tmp; umount {PROGRAMS} {self.directory}; "
                 f"cp /tmp/holder {PROGRAMS}; "
                 "for d in /sys/bus/virtio/drivers/9pnet_virtio/virtio*; do "
                 "echo ${d##*/} >${d%/*}/unbind; done")
        self.guest.directory = "/"

    def file(self, data=b""):
        path = self.directory / f"file{next(self._names)}"
        path.write_bytes(data)
        return path

    def screen(self, head=0, card="mgfx0"):
        path = self.directory / "screen.png"
        self.qmp.call("screendump", filename=str(path), device=card, head=head, format="png")
        return load_png(path)

    def signal(self, head=0, card="mgfx0"):
        """As numbers of the signal's depth."""
        self.set(f"connector{head}.screenshot", str(self.directory / "signal.png"), card)
        samples, chunks = deep.read_png(self.directory / "signal.png")
        return samples >> 16 - chunks["sBIT"][0]

    def await_screen(self, expected):
        with contextlib.suppress(TimeoutError):
            eventually(lambda: np.array_equal(self.screen(), expected), "the picture", 15)
            return
        reference.assert_same(self.screen(), expected)

    def check_console(self, width, height, tty=1):
        """Three spaces on red are three cells of the font, in VGA's palette."""
        self.run(rf"printf '\033c\033[?25l\033[41m   \033[0m' >/dev/tty{tty}")
        expected = np.zeros((height, width, 3), np.uint8)
        expected[:16, :24] = (0xAA, 0, 0)
        self.await_screen(expected)

    def set(self, name, value, card="mgfx0"):
        self.qmp.call("qom-set", path=f"/machine/peripheral/{card}", property=name, value=value)

    def sysfs(self, connector, name):
        """An empty string if the file is not there"""
        try:
            return self.guest.read_file(f"/sys/class/drm/card0-{connector}/{name}").decode().strip()
        except (FileNotFoundError, NotADirectoryError):
            return ""

    @contextlib.contextmanager
    def background(self, command):
        """Its input stays open, and its output goes to /tmp/output."""
        # The child opens the file only later, when a reader may already have come.
        self.run(": >/tmp/output")
        process = self.spawn(f"exec >/tmp/output 2>&1; {command}")
        try:
            yield
        finally:
            self.run(f"while pkill -KILL -s {process.pid} -r R,S,D; do sleep 0.1; done")

    def await_output(self, pattern):
        return eventually(lambda: re.search(pattern, self.guest.read_file("/tmp/output").decode(
            errors="replace")), pattern)


def finish(process):
    """Ends a program's input, upon which it has to succeed. Returns its unread output."""
    process.close_input()
    assert process.wait() == 0, process.stdout + process.stderr
    return "".join(iter(process.read_line, ""))


def mode_bytes(width, height, hertz):
    htotal, vtotal = width + 40, height + 10
    return struct.pack("<I10H3I32x", htotal * vtotal * hertz // 1000, width, width + 8, width + 16,
                       htotal, 0, height, height + 2, height + 4, vtotal, 0, hertz, 0, 0)


class Kms:
    """The DRM master of card0. Leaves every property as it found it."""

    def __init__(self, vm):
        self.vm = vm
        info = vm.drm_info()
        self.objects = {o["id"]: o for o in info["crtcs"] + info["planes"] + info["connectors"]}
        self.crtcs = [crtc["id"] for crtc in info["crtcs"]]
        self.connectors = [c["id"] for c in info["connectors"] if c["type"] != WRITEBACK]
        self.writebacks = [c["id"] for c in info["connectors"] if c["type"] == WRITEBACK]
        self.primaries, self.overlays, self.cursors = (
            [p["id"] for p in info["planes"] if p["properties"]["type"]["value"] == kind]
            for kind in (PRIMARY, OVERLAY, CURSOR))
        self._changed = set()
        self._shown = []
        self._shell = vm.guest.spawn([vm.programs / "kmsshell"])
        self.commit({c: {"ACTIVE": 0, "MODE_ID": 0} for c in self.crtcs}
                    | {c: {"CRTC_ID": 0} for c in self.connectors}
                    | {p: {"CRTC_ID": 0, "FB_ID": 0} for p in self.primaries})

    def close(self):
        values = {}
        for target, name in self._changed:
            old = self.objects[target]["properties"][name]["raw_value"]
            values.setdefault(target, {})[name] = 0 if name in CLEARED_AT_CLOSE else old
        self.commit(values)
        finish(self._shell)

    def attempt(self, *words):
        self._shell.write(" ".join(map(str, words)) + "\n")
        line = self._shell.read_line(120)
        assert line, self._shell.stderr
        return int(line)

    def call(self, *words):
        result = self.attempt(*words)
        assert result >= 0, f"{words} gave {result}"
        return result

    def commit(self, values):
        self.call("commit", ALLOW_MODESET, *self.request(values))

    def request(self, values):
        words = []
        for target, properties in values.items():
            for name, value in properties.items():
                found = self.objects[target]["properties"][name]
                if isinstance(value, str):
                    (value,) = (e["value"] for e in found["spec"] if e["name"] == value)
                words += [target, found["id"], value]
                self._changed.add((target, name))
        return words

    def blob(self, data):
        return self.call("blob", self.vm.file(data))

    def lut(self, lut):
        return 0 if lut is None else self.blob(arrays.lut_bytes(lut))

    def framebuffer(self, image, kind="dumb"):
        """Returns the ids of the buffer and of the framebuffer."""
        buffer = self.call("buffer", kind, len(image.data))
        self.call("load", buffer, self.vm.file(image.data))
        self.call("modifier", image.modifier or 0)
        planes = itertools.chain(*zip(image.pitches, image.offsets, strict=True))
        return buffer, self.call("fb", buffer, reference.fourcc(image.format), image.width,
                                 image.height, *planes)

    def place(self, plane, fb, width, height, dst=None, crtc=0):
        """The values that put a whole framebuffer on a plane, and no optional property"""
        return {plane: {
            "FB_ID": fb, "CRTC_ID": self.crtcs[crtc], "SRC_X": 0, "SRC_Y": 0,
            "SRC_W": width << 16, "SRC_H": height << 16,
            **dict(zip(("CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H"), dst or (0, 0, width, height),
                       strict=True))}}

    def light(self, width, height, crtc=0, connectors=(0,), hertz=60, planes=None):
        mode = self.blob(mode_bytes(width, height, hertz))
        self.commit({self.crtcs[crtc]: {"MODE_ID": mode, "ACTIVE": 1}} | (planes or {})
                    | {self.connectors[c]: {"CRTC_ID": self.crtcs[crtc]} for c in connectors})

    def plane_values(self, layer, fb, crtc=0):
        rotation = 1 << layer.rotation // 90 | ("x" in layer.reflect) << 4
        palette = layer.palette and layer.image.format in reference.INDEXED
        return {
            "FB_ID": fb, "CRTC_ID": self.crtcs[crtc], "alpha": layer.alpha * 257,
            **dict(zip(("SRC_X", "SRC_Y", "SRC_W", "SRC_H"), layer.src, strict=True)),
            **dict(zip(("CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H"), layer.dst, strict=True)),
            "rotation": rotation | ("y" in layer.reflect) << 5,
            "pixel blend mode": layer.blend.capitalize().replace("Pre", "Pre-"),
            "SCALING_FILTER": "Default" if layer.filter == "bilinear" else "Nearest Neighbor",
            "COLOR_ENCODING": f"ITU-R BT.{(601, 709, 2020)[layer.encoding]} YCbCr",
            "COLOR_RANGE": f"YCbCr {'full' if layer.full_range else 'limited'} range",
            "DISPLAY_LIST": self.blob(layer.display_list.blob()) if layer.display_list else 0,
            "PALETTE": self.lut(reference.split_rgb(layer.palette) * 257 if palette else None),
        }

    def show(self, scene, planes=None, kind="dumb", crtc=0):
        """Replaces the last scene. Returns each layer's buffer."""
        planes = planes or [self.primaries[crtc], *self.overlays]
        values = {plane: {"FB_ID": 0, "CRTC_ID": 0} for plane, _ in self._shown}
        old, self._shown = self._shown, []
        for z, (plane, layer) in enumerate(zip(planes, scene.layers, strict=False)):
            buffer, fb = self.framebuffer(layer.image, kind)
            values[plane] = self.plane_values(layer, fb, crtc)
            if plane not in self.cursors:
                values[plane]["zpos"] = z
            self._shown.append((plane, buffer))
        color = scene.color
        matrix = [arrays.sign_and_magnitude(m / 65536) for m in color.matrix or []]
        values[self.crtcs[crtc]] = {
            "DEGAMMA_LUT": self.lut(color.degamma), "GAMMA_LUT": self.lut(color.gamma),
            "CTM": self.blob(np.array(matrix, "<u8").tobytes()) if matrix else 0,
        }
        self.commit(values)
        for _, buffer in old:
            self.call("free", buffer)
        return [buffer for _, buffer in self._shown]

    def crc(self, crtc=0):
        path = f"/sys/kernel/debug/dri/0/crtc-{crtc}/crc/data"
        return int(self.vm.run(f"dd if={path} count=1 status=none").split()[1], 16)

    def write_back(self, width, height, kind="dumb", crtc=0):
        size = 4 * width * height
        buffer, fb = self.framebuffer(
            reference.Image("ARGB8888", width, height, bytes(size), [0], [4 * width]), kind)
        self.commit({self.writebacks[crtc]: {"CRTC_ID": self.crtcs[crtc], "WRITEBACK_FB_ID": fb}})
        path = self.vm.file()
        self.call("save", buffer, path)
        self.call("free", buffer)
        return path.read_bytes()[:size]
