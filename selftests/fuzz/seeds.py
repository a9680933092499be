# SPDX-License-Identifier: GPL-2.0-only
"""Good inputs for each fuzzer to start from, the same at each run."""

import json
import random
import struct
from collections.abc import Callable, Iterator

from snapshot_seeds import snapshot
from text_seeds import dump, probe, profile, rules

import pastes
import qtest as q
from reference import ALL_FORMATS, Image, Layer, arrays, fourcc, tiles
from reference.display_list import DisplayList

MODES = (65537, 65540, 65544, 65552, 8, 16, 24, 32)


def array() -> Iterator[bytes]:
    rng = random.Random(1)
    for name in ALL_FORMATS:
        image = Image.random(rng, name, 8, 6)
        layer = Layer(image, (3, 2, *rng.choice([(8, 6), (50, 35), (3, 3)])),
                      rotation=rng.choice([0, 90, 180]), alpha=rng.choice([255, 99]))
        listed = Layer(image, (0, 0, 9, 9), display_list=DisplayList.random(rng))
        words = [0x102, 16, 100, *arrays.frame(rng.choice(MODES), 100, 4, (4, 4), (1, 1), (9, 9)),
                 *arrays.layer_command(layer, rng.choice([400, 400, 1 << 32])), 0xA04, 1, 1, 2, 2]
        words += rng.choice([
            [], [0x501, 0, 0x609, *range(9), 0x701, 9], [0x804, fourcc(name), 0, 1, 999],
            [0xC03, 9, 400, 0, 0xD03, 2, 0, 1, 0xE08, rng.randint(6, 16), 0x9B, *range(6)],
            [0xB04, *rng.choice([(1, 3), (2, 9), (3, 0), (4, 0), (5, 3), (6, 9)]), 400, 0,
             *arrays.layer_command(layer, 400)],
            [0x90D, 4, *range(12), *arrays.layer_command(listed, 1 << 32)]])
        if rng.randrange(3) == 0:
            modifier = rng.choice(list(tiles.MODIFIERS.values()))
            tiled = Layer(Image(name, 8, 6, b"", [0] * 3, [128] * 3, modifier), (1, 1, 8, 6))
            words += arrays.layer_command(tiled, 1 << 32)
        yield rng.randbytes(4) + arrays.words(*words).ljust(400, b"\0") + rng.randbytes(1800)
    # A colour operation of no known kind, a table outside memory, and a signal of 99 bits
    for words in ([0xB04, 99, 0, 400, 0], [0xB04, 2, 9, 0, 99], [0xE08, 99, 0, *range(6)]):
        yield bytes(4) + arrays.words(*words, *arrays.layer_command(layer, 400)).ljust(2200, b"\0")


def linear() -> Iterator[bytes]:
    for mode in MODES:
        yield struct.pack("<I4B", mode, 99, 33, 0, 0) + random.Random(mode).randbytes(1100)


def display_list() -> Iterator[bytes]:
    for seed in range(8):
        rng = random.Random(seed)
        yield (struct.pack("<I", 4 << seed % 2) + rng.randbytes(32)
               + struct.pack("<4H", 0, 7, 640, 0) + rng.randbytes(256))
    # Tables of writes for the beam: how many there are, and what each writes
    for count, offset, value in ((3, q.DEPTH, 4), (3, q.DEPTH, 5), (3, q.WINDOW, 1),
                                 (3, q.WINDOW, 2), (3, q.LIST, 0), (3, q.LIST + 20, 7),
                                 (3, q.PALETTE, 7), (2000, q.PALETTE, 7), (3, q.PALETTE + 2, 7),
                                 (3, q.ENGINE, 0)):
        yield (struct.pack("<I32x4H", 8, count, 7, 399, 0)
               + b"".join(struct.pack("<HHI", offset, line, value) for line in (2, 9, 300)))


def edid() -> Iterator[bytes]:
    block = b"\0" + b"\xff" * 6 + bytes(119) + b"\1\5"
    data = block + b"\2" + bytes(126) + b"\xfe"
    yield data
    yield data * 129
    # A tile of a monitor, in a DisplayID block
    yield block + b"\x70\x12\x79\0\0\x01\0\0\x12\0\x16\x82\x10".ljust(128, b"\0")
    for line in ("{1}", "\t\t{1}", "{0:08x}: {2}", "[ 1.5] (II) {2}"):
        yield "\n".join(line.format(at, data[at:at + 16].hex(), data[at:at + 16].hex(" "))
                        for at in range(0, 256, 16)).encode()
    yield b"EDID:\n" + f"{data.hex()}\u2026".encode("utf-16")
    yield pastes.terminal(data.hex(), 117).encode()
    yield f"{data.hex()}\nand\n{block.hex()}".encode()
    yield from (form(data) for form in pastes.EDID_FORMS.values())
    # The HDMI Forum's count of blocks
    yield block + bytes([2, 3, 7, 0, 0xE2, 0x78, 2]).ljust(128, b"\0")


def trace() -> Iterator[bytes]:
    def request(number: int, call: str, result: int, **more: object) -> str:
        return json.dumps({
            "id": number, "time-ns": 5000, "duration-ns": 70, "pid": 9, "call": call,
            "result": result, "crtcs": 1, "process": "weston", "reason": "",
            "arguments": {"flags": 0x201, "user_data": 1}, "truncated": False,
            "properties": [["plane-31", "FB_ID", number], ["crtc-40", "ACTIVE", 1], []]} | more)

    lines = [request(1, "commit", 0), json.dumps({"shown": 1, "crtc": 0, "frame": 7}), "",
             request(2, "test", -22, reason="too wide", truncated=True), "", '1, "x"]]}',
             request(3, "commit", 0), request(4, "SetCrtc", 0, arguments=None),
             request(5, "AddFB2", 0, arguments={"flags": 6, "pixel_format": 0x3231564E,
                                                "modifier": (1 << 56) - 1, "src_w": -1}),
             request(6, "Cursor", -512, arguments={"flags": 2, "modifier": 0}, properties=[
                 ["plane 0", name, 0x18001] for name in ("SRC_X", "rotation", "OUT_FENCE_PTR")])]
    # The length chooses the form of the output.
    yield from (("\n".join(lines) + " " * padding).encode() for padding in range(6))


SEEDS: dict[str, Callable[[], Iterator[bytes]]] = {
    "array": array, "linear": linear, "display-list": display_list,
    "profile": profile, "dump": dump, "edid": edid, "trace": trace, "snapshot": snapshot,
    "rules": rules, "probe": probe,
}
