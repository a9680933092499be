# SPDX-License-Identifier: GPL-2.0-only
"""The report in VRAM."""

import pytest

import qtest as q
from qtest import ASYNC, MAIN, NOW, Error, Report
from reference import Scene, arrays

PERIOD, LINE, ACTIVE = 10_000_000, 100_000, 8_000_000


@pytest.fixture
def dev(dev):
    dev.native(101, 80)
    dev[q.REPORT] = 0x100
    return dev


def test_it_has_the_beam_and_the_vblank_of_the_last_flip(dev):
    dev.step(PERIOD)
    dev.flip(Scene(101, 80, []), MAIN)
    dev.step(3 * PERIOD + 5 * LINE)
    assert dev.report() == Report(4, 5000, ACTIVE - 5 * LINE, 2, 20_000, 0)
    dev[q.FLIP] = MAIN | ASYNC
    assert (dev[q.FLIP], dev[q.IRQ_STATUS] & 2, dev.report()[3:5]) == (0, 2, (4, 0))


def test_a_frame_of_variable_length_can_end_at_any_time(dev):
    dev[q.VTOTAL_MAX] = 200
    dev.step(ACTIVE + LINE)
    assert dev.report()[:3] == (0, 81_000, 0)


def test_one_read_acknowledges_the_enabled_causes(dev):
    dev[q.IRQ_ENABLE] = 2
    dev.flip(Scene(101, 80, []), MAIN)
    dev.step(PERIOD)
    assert (dev[q.REPORT_BEAM], dev[q.REPORT_IRQ]) == (1, 1)
    assert dev.peek(q.VRAM + 4 * (0x108 + 5), 4) == arrays.words(2)
    assert (dev[q.IRQ_STATUS], dev[q.REPORT_IRQ]) == (1, 0)


def test_faults_and_budgets_are_there_without_a_read(dev):
    def words():
        return dev.peek(q.VRAM + 4 * 0x100, 12)

    assert words() == arrays.words(0, -1, -1)
    for fault in ("test 1", "alloc every 2", "bandwidth 7", "scalers 3"):
        dev.set("fault", fault)
    assert words() == arrays.words(6, 7, 3)
    assert (dev[q.FAULT_TEST], words()) == (22, arrays.words(4, 7, 3))
    dev[q.RESET] = dev[q.MAGIC]
    dev.set("fault", "clear")
    assert (dev[q.REPORT], words()) == (0, arrays.words(4, 7, 3))


def test_bad_values_are_refused(dev):
    dev[q.REPORT], dev[q.FLIP] = (16 << 18) - 71, MAIN | NOW | ASYNC
    assert (dev[q.REPORT], dev[q.GLOBAL_ERROR], dev[q.ERROR]) == (0x100, Error.RANGE, Error.VALUE)
