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

from mgfx_vm.machine import TOP, Machine
from mgfx_vm.shell import Shell
from mgfx_vm.vnc import VncClient

PLAYER = TOP / "build/bench/player"
SECONDS = 2
ROUNDS = 7
# Driver, and QEMU's id and head
CARDS = {"mgfx": ("mgfx0", 0), "bochs-drm": ("bochs", 0), "virtio_gpu": ("virtio", 0)}
CONSOLES = CARDS | {"4k": ("mgfx0", 1)}
FRAME_BYTES = 1920 * 1080 * 4
# Driver, what the player does, and the viewer's socket
Run = tuple[str, str, Path | None]


class Viewer(VncClient):
    """Discards Hextile, the cheapest encoding: with raw, QEMU's socket buffer is all one sees."""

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


def cpu_seconds(guest: Shell) -> float:
    """Of all QEMU's threads, from the process's CPU-time clock."""
    return time.clock_gettime(~guest.pid << 3 | 2)


def resident_bytes(guest: Shell) -> int:
    """Anonymous memory outside the large mappings: guest RAM, VRAM and translated code."""
    total = size = 0
    for line in Path(f"/proc/{guest.pid}/smaps").read_text().splitlines():
        if line.startswith("Size:"):
            size = int(line.split()[1])
        elif line.startswith("Anonymous:") and size < 200 << 10:
            total += int(line.split()[1]) << 10
    return total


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


def play(guest: Shell, driver: str, what: str, vnc: Path | None) -> tuple[float, ...]:
    """Returns milliseconds of CPU a frame, frames, missed vblanks and VNC updates."""
    with watching(vnc) as updates:
        guest.run(f"coproc P {{ {PLAYER} {driver} {what} {SECONDS}; }}; read -ru ${{P[0]}}")
        start, first = cpu_seconds(guest), len(updates)
        frames, missed = map(int, guest.run("read -ru ${P[0]} && echo $REPLY").split())
        result = 1e3 * (cpu_seconds(guest) - start) / frames, frames, missed, len(updates) - first
    guest.run("echo >&${P[1]}; wait")
    return result


def play_round(guest: Shell, runs: list[Run]) -> list[tuple[float, ...]]:
    """The cost of "draw" is what remains without that of the same drawing in ordinary memory."""
    drawing = play(guest, "mgfx", "memory", None)[0] if runs[0][1] == "draw" else 0
    return [(cpu - drawing, *rest) for cpu, *rest in (play(guest, *run) for run in runs)]


def report(guest: Shell, runs: list[Run]) -> None:
    rounds = [play_round(guest, runs) for _ in range(ROUNDS)]
    for (driver, what, vnc), results in zip(runs, zip(*rounds, strict=True), strict=True):
        cpu, frames, missed, updates = (statistics.median(c) for c in zip(*results, strict=True))
        spread = f"{min(results)[0]:.2f}-{max(results)[0]:.2f}"
        print(f"{what:8} {driver:11} {'VNC' if vnc else 'none':7} {cpu:12.2f} {spread:>13} "
              f"{frames / SECONDS:9.1f} {updates / SECONDS:10.1f} "
              f"{missed if what == 'heads' else '-':>7}", flush=True)
    if [driver for driver, _, _ in runs] == list(CARDS):
        ours, *peers = (statistics.median(r[0] for r in results)
                        for results in zip(*rounds, strict=True))
        print(f"{'':8} mgfx takes {ours / min(peers):.2f} of the better peer's time", flush=True)


def count_misses_beside_crcs(guest: Shell) -> None:
    missed = []
    for _ in range(10):
        guest.run(f"coproc P {{ {PLAYER} mgfx heads {SECONDS}; }}; read -ru ${{P[0]}}; "
                  "cat /sys/kernel/debug/dri/0/crtc-1/crc/data >/tmp/crcs & reader=$!")
        missed.append(guest.run("read -ru ${P[0]} && echo $REPLY").split()[1])
        crcs = guest.run("kill $reader; echo >&${P[1]}; wait 2>/dev/null; wc -l </tmp/crcs")
        missed[-1] += f" ({crcs.split()[-1]} CRCs)"
    print("\nVblanks missed at 1080p, beside a 4K head with CRC on:", ", ".join(missed))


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
        machine = Machine([], devices=["heads=2,xres=640,yres=480"], shares=[PLAYER.parent],
                          memory="2G", kernel=sys.argv[1], qemu_args=args)
        with Shell(machine) as guest:
            # No blinking cursor
            guest.run("echo 0 | tee /sys/class/vtconsole/*/bind")
            before = resident_bytes(guest)
            guest.run(f"coproc P {{ {PLAYER} mgfx flip 1; }}; read -ru ${{P[0]}}")
            guest.qmp.call("screendump", filename="/dev/null", device="mgfx0")
            frames = (resident_bytes(guest) - before) / FRAME_BYTES
            guest.run("echo >&${P[1]}; wait")
            print(f"Host memory for a 1080p head that has been looked at: {frames:.1f} frames\n")

            print("what     driver      viewer  CPU ms/frame         range  frames/s  updates/s  "
                  "missed")
            for what in ("draw", "flip"):
                report(guest, [(driver, what, None) for driver in CARDS])
                report(guest, [(driver, what, vnc[driver]) for driver in CARDS])
            report(guest, [("mgfx", what, viewer) for viewer in (None, vnc["mgfx"])
                           for what in ("plane", "convert")])
            report(guest, [("mgfx", "heads", viewer) for viewer in (None, vnc["4k"])])
            count_misses_beside_crcs(guest)
    return 0


if __name__ == "__main__":
    sys.exit(main())
