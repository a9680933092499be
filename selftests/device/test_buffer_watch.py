# SPDX-License-Identifier: GPL-2.0-only
"""The device's comparison of buffers, against one made with numpy."""

import json

import numpy as np

import qtest as q
from mgfx.machine.paths import TOP

WATCH_DATA, WATCH = q.MAGIC + 0x90, q.MAGIC + 0x94
STOP, START, FLIP, UPDATE = range(4)
MARK, XRGB8888 = 0x7866676D, int.from_bytes(b"XR24", "little")
WIDTH, HEIGHT, ADDRESSES = 24, 16, (0x10000, 0x20000)


def watch(dev, action, address, source, clips=()):
    for word in (MARK, 3, 0, 77, 5, XRGB8888, address, 0, 4 * WIDTH, *source,
                 *(word for x1, y1, x2, y2 in clips for word in (x1 | y1 << 16, x2 | y2 << 16))):
        dev[WATCH_DATA] = word
    dev[WATCH] = action


def facts(dev):
    reply = dev.qmp.call("qom-get", path="/machine/peripheral/mgfx0", property="trace-lines")
    return [json.loads(line) for line in reply["lines"]]


def test_changes_outside_random_clips(start, rng):
    dev = start("trace=on,facts=on")
    for _ in range(40):
        old = np.frombuffer(rng.randbytes(4 * WIDTH * HEIGHT), "<u4").reshape(HEIGHT, WIDTH)
        new, judged = old.copy(), np.zeros(old.shape, bool)
        for _ in range(rng.randrange(12)):
            new[rng.randrange(HEIGHT), rng.randrange(WIDTH)] ^= 1 << rng.randrange(32)
        x, y = rng.randrange(4), rng.randrange(4)
        source = (x, y, rng.randrange(12, 20), rng.randrange(8, 12))
        judged[y:y + source[3], x:x + source[2]] = True
        clips = [(x, y, x + rng.randrange(9), y + rng.randrange(9))
                 for x, y in ((rng.randrange(WIDTH), rng.randrange(HEIGHT)) for _ in range(2))]
        for x1, y1, x2, y2 in clips:
            judged[y1:y2, x1:x2] = False

        for address, pixels in zip(ADDRESSES, (old, new), strict=True):
            dev.poke(q.VRAM + address, pixels.tobytes())
        watch(dev, START, ADDRESSES[0], source)
        watch(dev, FLIP, ADDRESSES[1], source, clips)
        before, after = (pixels.view(np.uint8).reshape(HEIGHT, WIDTH, 4)[..., :3].astype(int)
                         for pixels in (old, new))
        rows, columns = np.nonzero(judged & (abs(before - after).max(axis=2) > 2))
        assert [(fact["count"], *fact["bounds"].values()) for fact in facts(dev)] == (
            [(len(rows), columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1)]
            if len(rows) else [])


def test_nothing_is_compared_unless_the_host_asks(start):
    dev = start("trace=on")
    dev.poke(q.VRAM + ADDRESSES[1], b"\xff" * 4)
    for action, address in zip((START, FLIP), ADDRESSES, strict=True):
        watch(dev, action, address, (0, 0, WIDTH, HEIGHT))
    assert facts(dev) == []


def test_any_request_is_survived(start, rng, monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")
    dev = start("trace=on,facts=on,vram-size=2M", emulator=TOP / "build/selftests/qemu-sanitized")
    extremes = [0, 1, 7, 31, 0xFFFF, 0x10000, 0x7FFFFFFF, 0xFFFFFFFF]
    formats = [int.from_bytes(code, "little") for code in (b"XR24", b"C1  ", b"NV12", b"RG24",
                                                           b"XB4H", b"P030", b"HTCH")]
    for _ in range(150):
        for word in (MARK, rng.choice([0, 32]), *rng.choices(extremes, k=3), rng.choice(formats),
                     *rng.choices(extremes, k=rng.choice([2, 7, 8, 13]))):
            dev[WATCH_DATA] = word
        dev[WATCH] = rng.randrange(5)
    facts(dev)
    dev.poke(q.VRAM + ADDRESSES[1], b"\xff" * 4)
    for action, address in zip((START, FLIP), ADDRESSES, strict=True):
        watch(dev, action, address, (0, 0, WIDTH, HEIGHT))
    assert [fact["count"] for fact in facts(dev)] == [1]
