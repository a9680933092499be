# SPDX-License-Identifier: GPL-2.0-only
"""What happens when the beam reaches a line: writes to registers, and an interrupt."""

import numpy as np
import pytest

import qtest as q
import snapshots
from qtest import Error
from reference import assert_same
from reference.display_list import DisplayList

PERIOD, LINES = 14_285_714, 449
TABLE = 1 << 19
ON, IRQ_LINE = 1 << 31, 0x10


@pytest.fixture
def dev(start):
    return start("engine=display-list,vram-size=4M")


def load(dev, *writes):
    dev.store(TABLE, *(word for line, offset, value in writes
                       for word in (line << 16 | offset, value)))
    dev[q.WRITES_START], dev[q.WRITES_COUNT] = TABLE, len(writes)


def blue(dev):
    """Of each line. An empty list shows palette entry 0."""
    return (dev.screen()[:, 0, 2] // 17).tolist()


@pytest.mark.parametrize("standard", [0, 2])
def test_lines_agree_with_a_beam_that_visits_each(dev, rng, standard):
    dev[q.STANDARD] = standard
    period, total = dev[q.INTERVAL], (449, 0, 525)[standard]
    shown, color, line, now, writes = [0] * 400, 0, 0, 0, []
    for _ in range(60):
        end = line + rng.choice([1, 3, 50, 399, 400, 450, 1000, 5000])
        now = dev.step((2 * end + 1) * period // (2 * total) - now)
        for frame, y in (divmod(passed, total) for passed in range(line, end)):
            for at, _, value in writes:
                color = value if at == y else color
            if y < 400 and (not standard or y % 2 == frame % 2):
                shown[y] = color
        line, action = end, rng.randrange(5)
        if action == 0:
            writes = sorted(((rng.choice([0, 399, rng.randrange(400)]), q.PALETTE,
                              rng.randrange(16)) for _ in range(rng.randrange(6))),
                            key=lambda write: write[0])
            load(dev, *writes)
        elif action == 1:
            dev[q.PALETTE] = color = rng.randrange(16)
        elif action == 2:
            assert dev[q.PALETTE] == color
        elif action == 3:
            assert blue(dev) == shown
    assert blue(dev) == shown and dev[q.ERROR] == Error.NONE


def test_every_register_of_a_list_can_change(dev, rng):
    memory = rng.randbytes(2 << 20)
    dev.poke(q.VRAM, memory)
    writes, parts = [], []
    for half in range(2):
        shown, line = DisplayList.random(rng), 200 * half
        writes += [(line, q.DEPTH, shown.depth), (line, q.WINDOW, half << 18)]
        writes += [(line, q.LIST + 4 * i, value) for i, value in enumerate(shown.registers, 4)]
        writes += [(line, q.PALETTE + 4 * i, color) for i, color in enumerate(shown.palette)]
        parts.append(shown.picture(memory[half << 20:][:1 << 20])[line:line + 200])
    load(dev, *writes)
    # The device has its own copy.
    dev.store(TABLE, *[0] * 2048)
    dev.step(1000 * PERIOD + PERIOD // 3)
    assert_same(dev.screen(), np.concatenate(parts))


@pytest.mark.parametrize("writes, error", [
    ([(400, q.PALETTE, 1)], Error.VALUE), ([(5, q.PALETTE, 1), (4, q.PALETTE, 1)], Error.VALUE),
    ([(0, q.DEPTH, 5)], Error.VALUE), ([(0, q.WINDOW, 1 << 30)], Error.RANGE),
    ([(0, q.STANDARD, 1)], Error.ACCESS), ([(0, q.PALETTE + 2, 1)], Error.ACCESS),
    ([(0, q.WRITES_COUNT, 1)], Error.ACCESS), ([(0, q.PALETTE, 1)] * 1025, Error.LIMIT),
])
def test_a_bad_table_leaves_the_last(dev, writes, error):
    load(dev, (0, q.PALETTE, 3), (7, q.PALETTE, 9))
    load(dev, *writes)
    dev.step(PERIOD)
    assert (dev[q.ERROR], dev[q.WRITES_COUNT], blue(dev)) == (error, 2, [3] * 7 + [9] * 393)


def test_a_table_must_lie_in_vram_and_ends_with_its_engine(dev):
    load(dev, (0, q.PALETTE, 3))
    dev[q.WRITES_START], dev[q.WRITES_COUNT] = (1 << 20) - 1, 1
    assert dev[q.ERROR] == Error.RANGE
    dev[q.ENGINE] = 2
    dev.step(PERIOD)
    assert (dev[q.WRITES_COUNT], blue(dev)) == (0, [0] * 400)


@pytest.mark.parametrize("line", [0, 123, 399])
def test_the_interrupt_comes_on_its_line_in_every_frame(dev, line):
    dev.use_msix(0x1000, 7)
    now = dev.step(PERIOD - 1000)
    dev[q.IRQ_LINE], dev[q.IRQ_ENABLE] = ON | line, IRQ_LINE
    for frame in range(1, 4):
        due = frame * PERIOD - -line * PERIOD // LINES
        dev.step(due - 1 - now)
        assert dev.peek(0x1000, 1) == b"\0"
        now = dev.step(1)
        assert dev.peek(0x1000, 1) == b"\7" and dev[q.LINE] == line
        dev.poke(0x1000, b"\0")
        dev[q.IRQ_STATUS] = IRQ_LINE


@pytest.mark.parametrize("value, raised", [(ON | 79, True), (ON | 80, False), (79, False)])
def test_the_status_bit_needs_no_interrupt_and_no_display_list(dev, value, raised):
    dev.native(100, 80)
    dev[q.IRQ_LINE] = value
    dev.step(10**9)
    assert bool(dev[q.IRQ_STATUS] & IRQ_LINE) == raised
    dev[q.IRQ_LINE] = 1 << 16
    assert (dev[q.ERROR], dev[q.IRQ_LINE]) == (Error.VALUE, value)


def test_a_snapshot_has_both(dev):
    load(dev, (0, q.PALETTE, 3), (7, q.PALETTE, 9))
    dev[q.IRQ_LINE] = ON | 300
    dev.step(PERIOD // 2)
    snapshots.save(dev)
    dev[q.RESET] = dev[q.MAGIC]
    assert (dev[q.IRQ_LINE], dev[q.WRITES_COUNT]) == (0, 0)
    snapshots.load(dev)
    assert not dev[q.IRQ_STATUS] & IRQ_LINE
    dev.step(PERIOD)
    assert dev[q.IRQ_STATUS] & IRQ_LINE and blue(dev) == [3] * 7 + [9] * 393
