# SPDX-License-Identifier: GPL-2.0-only
"""compare.py KERNEL: measures all of QEMU with mgfx, bochs-display and virtio-gpu-pci."""

import contextlib
import itertools
import os
import statistics
import struct
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import mgfx
from mgfx.machine.paths import TOP
from mgfx.vnc import VncClient

PLAYER = TOP / "build/bench/player"
# A host's speed drifts within seconds, so what is compared plays in many short turns.
TURN_MS = 700
LONG_TURN_MS = 2000
ROUNDS = 31
FEW_ROUNDS = 7
# Driver, and QEMU's id and head
CARDS = {"mgfx": ("mgfx0", 0), "bochs-drm": ("bochs", 0), "virtio_gpu": ("virtio", 0)}
CONSOLES = CARDS | {"4k": ("mgfx0", 1)}
FRAME_KIB = 1920 * 1080 * 4 / 1024


class Viewer(VncClient):
    """Discards Hextile, a cheap encoding: with raw, QEMU's socket buffer is all one sees."""

    encoding = 5

    def _read_rect(self, x: int, y: int, width: int, height: int) -> None:
        read = self._server.read
        for top, left in itertools.product(range(0, height, 16), range(0, width, 16)):
            (flags,) = read(1)
            if flags & 1:
                read(4 * min(16, width - left) * min(16, height - top))
            elif flags:
                # Background, foreground, and rectangles that may have colours
                read(4 * (flags & 6).bit_count())
                read(read(1)[0] * (6 if flags & 16 else 2) if flags & 8 else 0)


def cpu_seconds(guest: mgfx.Guest) -> float:
    """Of all QEMU's threads, from the process's CPU-time clock."""
    return time.clock_gettime(~guest.connection.qemu.process.pid << 3 | 2)


@contextlib.contextmanager
def watching(path: Path | None) -> Iterator[list[int]]:
    """Yields a list that gets an item for each update."""
    updates: list[int] = []
    if not path:
        yield updates
        return
    client = Viewer(path)

    def follow() -> None:
        with contextlib.suppress(OSError, ValueError, struct.error):
            while True:
                client.update()
                updates.append(1)

    threading.Thread(target=follow, daemon=True).start()
    with contextlib.closing(client):
        yield updates


class Turn(NamedTuple):
    cpu_ms_a_frame: float
    frames: int
    missed_vblanks: int
    vnc_updates: int


class Player:
    """player.c in the guest. It keeps its card until it is closed."""

    def __init__(self, guest: mgfx.Guest, driver: str, what: str, turn_ms: int = TURN_MS) -> None:
        self.guest, self.driver, self.what, self.turn_ms = guest, driver, what, turn_ms
        self.process = guest.spawn([PLAYER, driver, what, str(turn_ms)])
        self._read_line()

    def _read_line(self) -> str:
        return self.process.read_line() or sys.exit(f"player: {self.process.stderr}")

    def play(self, vnc: Path | None = None) -> Turn:
        with watching(vnc) as updates:
            self.process.write("\n")
            self._read_line()
            start, first = cpu_seconds(self.guest), len(updates)
            reply = self._read_line()
            seconds = cpu_seconds(self.guest) - start
            frames, missed = map(int, reply.split())
            return Turn(1e3 * seconds / frames, frames, missed, len(updates) - first)

    def close(self) -> None:
        self.process.stop()


def print_row(player: Player, vnc: Path | None, turns: list[Turn]) -> float:
    """Returns the median cost."""
    low, cpu, high = statistics.quantiles(turn.cpu_ms_a_frame for turn in turns)
    _, frames, missed, updates = (statistics.median(c) for c in zip(*turns, strict=True))
    print(f"{player.what:8} {player.driver:11} {'VNC' if vnc else 'none':7} {cpu:12.2f} "
          f"{f'{low:.2f}-{high:.2f}':>13} {1e3 * frames / player.turn_ms:9.1f} "
          f"{1e3 * updates / player.turn_ms:10.1f} "
          f"{missed if player.what == 'heads' else '-':>7}")
    return cpu


def compare_cards(guest: mgfx.Guest, what: str, sockets: dict[str, Path], rounds: int) -> None:
    """The cost of "draw" is what remains without that of the same drawing in ordinary memory."""
    with contextlib.ExitStack() as stack:
        def start(driver: str, what: str) -> Player:
            return stack.enter_context(contextlib.closing(Player(guest, driver, what)))

        memory = start("none", "memory") if what == "draw" else None
        players = [start(card, what) for card in CARDS]
        for viewers in (dict[str, Path](), sockets):
            turns: dict[Player, list[Turn]] = {player: [] for player in players}
            for _ in range(rounds):
                drawing = memory.play().cpu_ms_a_frame if memory else 0
                for player in players:
                    cpu, *_ = turn = player.play(viewers.get(player.driver))
                    turns[player].append(turn._replace(cpu_ms_a_frame=cpu - drawing))
            ours, *peers = (print_row(p, viewers.get(p.driver), turns[p]) for p in players)
            print(f"{'':8} mgfx takes {ours / min(peers):.2f} of the better peer's time")


def measure_alone(guest: mgfx.Guest, what: str, socket: Path) -> None:
    with contextlib.closing(Player(guest, "mgfx", what, LONG_TURN_MS)) as player:
        for vnc in (None, socket):
            print_row(player, vnc, [player.play(vnc) for _ in range(FEW_ROUNDS)])


def measure_memory(guest: mgfx.Guest) -> None:
    before = guest.connection.qemu.host_kib()
    with contextlib.closing(Player(guest, "mgfx", "flip")) as player:
        player.play()
        guest.qmp.call("screendump", filename="/dev/null", device="mgfx0")
        frames = (guest.connection.qemu.host_kib() - before) / FRAME_KIB
    print(f"Host memory for a 1080p head that has been looked at: {frames:.1f} frames\n")


def count_misses_beside_crcs(guest: mgfx.Guest) -> None:
    with contextlib.closing(Player(guest, "mgfx", "heads", LONG_TURN_MS)) as player:
        reader = guest.spawn("exec cat /sys/kernel/debug/dri/0/crtc-1/crc/data >/tmp/crcs")
        missed = [player.play().missed_vblanks for _ in range(10)]
        reader.stop()
        crcs = guest.read_file("/tmp/crcs").count(b"\n")
    print(f"\nVblanks missed at 1080p, beside a 4K head that gave {crcs} CRCs:", *missed)


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        vnc = {console: Path(name) / console for console in CONSOLES}
        args = ["-device", "bochs-display,id=bochs,vgamem=256M,xres=1920,yres=1080",
                "-device", "virtio-gpu-pci,id=virtio,xres=1920,yres=1080"]
        # Blob resources spare virtio-gpu a copy. QEMU makes them with the host's udmabuf.
        if os.access("/dev/udmabuf", os.R_OK | os.W_OK):
            args[-1] += ",blob=on"
            args += ["-object", "memory-backend-memfd,id=ram,size=2G", "-machine",
                     "memory-backend=ram"]
        else:
            print("The host has no /dev/udmabuf, so virtio-gpu runs without blob resources.")
        for console, (card, head) in CONSOLES.items():
            args += ["-vnc", f"unix:{vnc[console]},id=vnc-{console},display={card},head={head}"]
        with mgfx.boot(device="heads=2,xres=640,yres=480", share=PLAYER.parent, kernel=sys.argv[1],
                       qemu_arg=args, pcie_slots=False, trace=False) as guest:
            # No blinking cursor
            guest.run("echo 0 | tee /sys/class/vtconsole/*/bind", check=True)
            measure_memory(guest)
            print("what     driver      viewer  CPU ms/frame     quartiles  frames/s  updates/s  "
                  "missed")
            compare_cards(guest, "draw", vnc, ROUNDS)
            compare_cards(guest, "flip", vnc, FEW_ROUNDS)
            for what, console in (("plane", "mgfx"), ("convert", "mgfx"), ("heads", "4k")):
                measure_alone(guest, what, vnc[console])
            count_misses_beside_crcs(guest)
    return 0


if __name__ == "__main__":
    sys.exit(main())
