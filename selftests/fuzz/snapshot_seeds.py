# SPDX-License-Identifier: GPL-2.0-only
"""States of the device, as its own section of a migration stream."""

import contextlib
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import qtest as q
from reference import Image, Layer, Scene, deep, tiles
from reference.arrays import frame, pair

# As in snapshot.c
CARDS = ("vram-size=1M", "vram-size=1M,lut-size=17,render-node=on,connector0.backlight=on")
SECTION_FOOTER = b"\x7e"


def classic(dev: q.Device, rng: random.Random) -> None:
    dev.commit(10, 10)
    dev.store(0, *frame(32, 100, 1, (1, 1), (0, 0), (7, 7)))
    dev.step()


def linear(dev: q.Device, rng: random.Random) -> None:
    dev[q.ENGINE], dev[q.ARRAY], dev[q.PALETTE] = 1, 65544, 0xABCDEF
    dev.commit(10, 10)


def in_a_flip(dev: q.Device, rng: random.Random) -> None:
    dev.native(40, 30)
    dev[q.CRC_ENABLE], dev[q.IRQ_ENABLE] = 1, 3
    dev.flip(Scene.random(rng, 40, 30, most=2))
    dev.step()
    dev.set("fault", "delay 3")
    dev.flip(Scene.random(rng, 40, 30, most=1), q.MAIN, base=0x80000)
    dev.step()


def deep_colour(dev: q.Device, rng: random.Random) -> None:
    dev.set("connector0.hdr", True)
    dev.native(40, 30)
    scene = deep.random_scene(rng, 40, 30, 10)
    scene.layers[0].ops, scene.layers[0].blend = [deep.random_op(rng, "matrix")], "coverage"
    dev.flip(scene)


def tiled(dev: q.Device, rng: random.Random) -> None:
    image = tiles.tiled(Image.random(rng, "XRGB8888", 40, 30), "INTEL_Y_TILED")
    dev.native(40, 30)
    dev.flip(Scene(40, 30, [Layer(image, (0, 0, 40, 30))]))


def line_writes(dev: q.Device, rng: random.Random) -> None:
    dev[q.ENGINE], dev[q.IRQ_LINE] = 2, 100
    dev.store(0x3FF00, pair(7, q.PALETTE), 0xF00)
    dev[q.WRITES_START], dev[q.WRITES_COUNT] = 0x3FF00, 1
    # Or the screen, of a megabyte, would be in the stream.
    dev.native(40, 30)


def mishaps(dev: q.Device, rng: random.Random) -> None:
    dev.native(40, 30)
    for name, value in (("link", "bad"), ("status", "unknown"), ("link-rate", "8640")):
        dev.set(f"connector0.{name}", value)
    dev.set("connector9.present", True)
    dev.set("connector9.link", "bad")
    dev[0x900 + q.SOURCE] = 0
    dev.set("fault", "commit every 3 EIO")
    dev[q.SOURCE], dev[q.REFUSAL], dev[q.REPORT] = 0, int.from_bytes(b"no", "little"), 0x100


def half_of_an_inert_value(dev: q.Device, rng: random.Random) -> None:
    dev.native(40, 30)
    dev[q.VALUE_LOW] = 5


STATES = (classic, linear, in_a_flip, deep_colour, tiled, line_writes, mishaps,
          half_of_an_inert_value)


def section(card: int, prepare: Callable[[q.Device, random.Random], None]) -> bytes:
    with tempfile.TemporaryDirectory() as folder, \
            contextlib.closing(q.Device(Path(folder, "q"), CARDS[card], ["-m", "2"])) as dev:
        prepare(dev, random.Random(prepare.__name__))
        dev.migrate(f"file:{folder}/stream")
        stream = Path(folder, "stream").read_bytes()
    # A section has its number, the length of its name, the name, an instance and a version.
    name = f"0000:00:{q.SLOT:02}.0/mgfx".encode()
    at = stream.index(bytes([len(name)]) + name + bytes(4))
    start = at + 1 + len(name) + 8
    return bytes([card]) + stream[start:stream.index(SECTION_FOOTER + stream[at - 4:at], start)]


def snapshot() -> Iterator[bytes]:
    yield from (section(0, prepare) for prepare in STATES)
    other = section(1, classic)
    # The second time, it is offered to the wrong card.
    yield from (other, b"\0" + other[1:])
