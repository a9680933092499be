# SPDX-License-Identifier: GPL-2.0-only
"""QEMU with no guest: the test is the CPU, and time moves only when told to."""

import base64
import os
import socket
import struct
import subprocess
from collections import namedtuple
from enum import IntEnum

import numpy as np
from PIL import Image

from mgfx.machine import paths
from mgfx.machine.qmp import Qmp
from reference import arrays
from waiting import eventually

# "make check-qemu" names the prefix of a later version.
QEMU = paths.TOP / os.environ.get("MGFX_TEST_QEMU", "build") / "bin" / paths.QEMU.name

REGS = 0xE000_0000
MSIX = 0xE100_0000
VRAM = 0x4000_0000
SLOT = 4
PERIOD = 16_666_667

# The registers, as the manual lists them
COMMIT, WIDTH, HEIGHT, ARRAY, DUMP, KEY, MAX_WIDTH, MAX_HEIGHT, INTERVAL = range(0, 0x24, 4)
VRAM_BAR, ENGINE, LINE, DEPTH, STANDARD, WINDOW = range(0x24, 0x3C, 4)
LIST, PALETTE = 0x80, 0x400
ERROR, ERROR_AT, IRQ_STATUS, IRQ_ENABLE, FRAME, POSITION = range(0x40, 0x58, 4)
IRQ_LINE, WRITES_START, WRITES_COUNT = 0x58, 0x60, 0x64
MODE, CLOCK, HACTIVE, HTOTAL, VACTIVE, VTOTAL, VTOTAL_MAX = range(0x100, 0x11C, 4)
IN_STEP = 0x11C
NEXT_MAIN, NEXT_TOP, FLIP, WRITEBACK = range(0x120, 0x130, 4)
CRC_ENABLE, CRC_COUNT, CRC_FRAME, CRC_VALUE = range(0x130, 0x140, 4)
MAGIC, VERSION, GLOBAL_ERROR, GLOBAL_ERROR_AT, IRQ_PENDING = range(0x8000, 0x8014, 4)
HOTPLUG_STATUS, HOTPLUG_ENABLE, RESET, DIRECTORY, DIRECTORY_SIZE = range(0x8014, 0x8028, 4)
CLEAR_START, CLEAR_PAGES = 0x8028, 0x802C
FAULT_COMMIT, FAULT_TEST, FAULT_ALLOC = range(0x8030, 0x803C, 4)
BANDWIDTH, SCALERS, REFUSAL = range(0x8040, 0x804C, 4)
REPORT, REPORT_BEAM, REPORT_IRQ = range(0x804C, 0x8058, 4)
CAPS_PAGE, VALUE_LOW, VALUE_HIGH, PROPERTY = range(0x8058, 0x8068, 4)
GLOBAL_FLIP = 0x8074
STATUS, INSTANCE, MONITOR, SOURCE = range(0xA000, 0xA010, 4)
EDID_BLOCKS, EDID_SELECT, LINK_FAILED, EDID = 0xA01C, 0xA020, 0xA024, 0xA080
LINK_RATE, BRIGHTNESS = 0xA028, 0xA02C
CAPS = 0x10000
MAIN, TOP, NOW, ASYNC = 1, 2, 4, 8
# Where real mode can reach the registers
LOW_REGS = 0xA0000

Report = namedtuple("Report", "frame position time_left flip_frame flip_age irqs")

Error = IntEnum("Error", "NONE ACCESS VALUE MODE ARGUMENTS FORMAT NO_PALETTE RANGE LAYER LIMIT "
                         "DMA DUMP", start=0)


def load_png(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def read_ppm(text):
    magic, width, height, maximum, *samples = text.split()
    assert (magic, maximum) == ("P3", "255")
    return np.array(samples, int).reshape(int(height), int(width), 3)


def firmware(*writes, spins=0):
    """Writes these pairs of offset and value for ever, or halts. It fills the BIOS's segment."""
    # mov ax, segment; mov ds, ax
    code = struct.pack("<BH2s", 0xB8, LOW_REGS >> 4, b"\x8e\xd8")
    # mov dword [offset], value; or hlt
    loop = b"".join(struct.pack("<3sHI", b"\x66\xc7\x06", *write) for write in writes) or b"\xf4"
    if spins:
        # mov cx, spins; loop $
        loop += struct.pack("<BH2s", 0xB9, spins, b"\xe2\xfe")
    code += loop + struct.pack("<Bb", 0xEB, -len(loop) - 2)
    # The reset vector jumps to the start.
    return code.ljust(0xFFF0, b"\0") + b"\xe9\x0d\x00".ljust(16, b"\0")


def await_deletion(qmp):
    """QEMU sends the event when it frees the device, so not while anything refers to it."""
    eventually(lambda: qmp.call("query-status") and "DEVICE_DELETED" in qmp.events, "the deletion")
    qmp.events.clear()


class Device:
    def __init__(self, directory, options="", args=(), emulator=QEMU, accel="qtest", log=True):
        directory.mkdir()
        self.directory = directory
        self.socket = directory / "qmp"
        self.irq = False
        ours, theirs = socket.socketpair()
        monitor, their_monitor = socket.socketpair()
        with theirs, their_monitor, open(directory / "out", "w") as out, \
                open(directory / "err", "w") as err:
            self.process = subprocess.Popen(
                [emulator, "-machine", "pc", "-accel", accel, "-nodefaults", "-display", "none",
                 "-L", QEMU.parents[1] / "share/mgfx",
                 "-chardev", f"socket,id=t,fd={theirs.fileno()}", "-qtest", "chardev:t",
                 "-qtest-log", "none", *log * ["-d", "guest_errors", "-D", directory / "log"],
                 "-chardev", f"socket,id=m,fd={their_monitor.fileno()}", "-qmp", "chardev:m",
                 "-qmp", f"unix:{self.socket},server=on,wait=off",
                 "-device", f"mgfx,id=mgfx0,addr={SLOT},{options}".rstrip(","), *args],
                pass_fds=[theirs.fileno(), their_monitor.fileno()], stdout=out, stderr=err,
            )
        for sock in (ours, monitor):
            sock.settimeout(60)
        self._file = ours.makefile("rw")
        ours.close()
        self.qmp = Qmp(monitor)
        if "-incoming" not in args:
            self.enable()

    def close(self):
        self.process.kill()
        self.process.wait()
        self._file.close()
        self.qmp.close()

    def command(self, line):
        print(line, file=self._file, flush=True)
        while (reply := self._file.readline()).startswith("IRQ"):
            self.irq = "raise" in reply
        assert reply.startswith("OK"), f"{line[:60]} gave {reply!r}: {self.text('err')}"
        return reply[3:].strip()

    def config(self, offset, value=None):
        self.command(f"outl 0xcf8 {1 << 31 | SLOT << 11 | offset}")
        return int(self.command("inl 0xcfc" if value is None else f"outl 0xcfc {value}") or "0", 0)

    def enable(self):
        for offset, value in ((0x10, REGS), (0x18, VRAM), (0x1C, 0), (0x20, MSIX), (4, 6)):
            self.config(offset, value)

    def use_msix(self, address, data):
        capability = self.config(0x34)
        assert self.config(capability) & 0xFF == 0x11
        self.config(capability, 1 << 31)
        for offset, value in enumerate((address, 0, data, 0)):
            self.command(f"writel {MSIX + 4 * offset} {value}")

    def __getitem__(self, offset):
        return int(self.command(f"readl {REGS + offset}"), 0)

    def __setitem__(self, offset, value):
        self.command(f"writel {REGS + offset} {value & 0xffffffff}")

    def signed(self, offset):
        return (self[offset] ^ 1 << 31) - (1 << 31)

    def poke(self, address, data):
        # qtest takes quadratic time over a long line.
        for at in range(0, len(data), 0x8000):
            part = data[at:at + 0x8000]
            self.command(f"b64write {address + at} {len(part)} {base64.b64encode(part).decode()}")

    def peek(self, address, size):
        return base64.b64decode(self.command(f"b64read {address} {size}"))

    def store(self, word, *values):
        self.poke(VRAM + 4 * word, arrays.words(*values))

    def step(self, nanoseconds=PERIOD):
        return int(self.command(f"clock_step {nanoseconds}"))

    def text(self, name):
        return (self.directory / name).read_text()

    def screen(self, head=0):
        path = self.directory / "screen.png"
        self.qmp.call("screendump", filename=str(path), device="mgfx0", head=head, format="png")
        return load_png(path)

    def get(self, name):
        return self.qmp.call("qom-get", path="/machine/peripheral/mgfx0", property=name)

    def set(self, name, value):
        self.qmp.call("qom-set", path="/machine/peripheral/mgfx0", property=name, value=value)

    def commit(self, width, height, clear=1):
        self[WIDTH], self[HEIGHT], self[COMMIT] = width, height, clear

    def native(self, width, height, crtc=0, hertz=100):
        """1,000 pixel clocks a line unless the mode is wider, and 20 lines of blank."""
        htotal, vtotal = -(-width // 1000) * 1000, height + 20
        for register, value in ((CLOCK, htotal * vtotal * hertz // 1000), (HACTIVE, width),
                                (HTOTAL, htotal), (VACTIVE, height), (VTOTAL, vtotal), (MODE, 1)):
            self[crtc * 0x1000 + register] = value

    def flip(self, scene, flags=MAIN | NOW, base=0x1000, crtc=0, extra=()):
        memory = arrays.Memory(base)
        start = arrays.add_scene(memory, scene, extra)
        self.poke(VRAM + base, memory.data)
        self[crtc * 0x1000 + (NEXT_MAIN if flags & MAIN else NEXT_TOP)] = start
        self[crtc * 0x1000 + FLIP] = flags

    def report(self, crtc=0, register=REPORT_BEAM):
        self[REPORT] = self[REPORT] or 0x100
        self[register]
        words = self.peek(VRAM + 4 * (self[REPORT] + 8 + 8 * crtc), 24)
        return Report(*struct.unpack("<IiIIII", words))

    def crcs(self, crtc=0):
        """Empties the queue, into a dictionary by frame."""
        page = 0x1000 * crtc
        entries = [(self[page + CRC_FRAME], self[page + CRC_VALUE])
                   for _ in range(self[page + CRC_COUNT])]
        return dict(entries)

    def migrate(self, uri):
        self.qmp.call("migrate", uri=uri)
        eventually(lambda: self.qmp.call("query-migrate")["status"] == "completed", "the migration")

    def edid(self, connector=0):
        page, blocks = connector * 0x100, []
        for block in range(self[page + EDID_BLOCKS]):
            self[page + EDID_SELECT] = block
            blocks.append(arrays.words(*(self[page + EDID + at] for at in range(0, 128, 4))))
        return b"".join(blocks)
