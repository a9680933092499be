# SPDX-License-Identifier: GPL-2.0-only
"""CRTCs that start in step, and flips of several CRTCs by one write."""

import pytest

import qtest as q
from qtest import MAIN, TOP, Error

# What Device.native(_, 80) gives
PERIOD, LINE, ACTIVE = 10_000_000, 100_000, 8_000_000
SECOND, THIRD = 0x1000, 0x2000


@pytest.fixture
def dev(start):
    dev = start("heads=3")
    for crtc in range(3):
        dev.native(101, 80, crtc)
        dev.step(10 * LINE)
    return dev


def lines(dev):
    return [dev.signed(page + q.LINE) for page in (0, SECOND, THIRD)]


@pytest.mark.parametrize("wait, expected", [(5, [35, 35, 15]), (60, [-10, -10, 70])])
def test_a_crtc_starts_at_its_partners_line_and_stays_with_it(dev, wait, expected):
    dev.step(wait * LINE)
    dev[SECOND + q.IN_STEP] = 0b011
    assert (lines(dev), dev[SECOND + q.MODE], dev[SECOND + q.ERROR]) == (expected, 1, Error.NONE)
    dev.step(1000 * PERIOD)
    assert lines(dev) == expected


def test_a_partner_that_is_off_or_has_another_timing_is_passed_over(dev):
    dev[q.MODE] = 2
    dev[SECOND + q.IN_STEP] = 0b101
    assert lines(dev)[1:] == [10, 10]
    dev.native(101, 80, 2, hertz=50)
    dev.step(10 * LINE)
    dev[SECOND + q.IN_STEP] = 0b101
    assert (lines(dev)[1:], dev[SECOND + q.ERROR]) == ([0, 5], Error.NONE)


@pytest.mark.parametrize("clock, partners, error", [(10_000, 0b1001, Error.VALUE),
                                                    (0, 0b1, Error.MODE)])
def test_a_bad_start_changes_nothing(dev, clock, partners, error):
    dev[SECOND + q.CLOCK], dev[SECOND + q.IN_STEP] = clock, partners
    assert (lines(dev), dev[SECOND + q.ERROR]) == ([30, 20, 10], error)


def flips(dev):
    return [dev[page + q.FLIP] for page in (0, SECOND, THIRD)]


def test_one_write_flips_several_crtcs_each_at_its_vblank(dev):
    dev[THIRD + q.IN_STEP] = 0b001
    dev[q.GLOBAL_FLIP] = MAIN | TOP << 2 | (MAIN | TOP) << 4
    dev.step(ACTIVE - 30 * LINE - 1)
    assert flips(dev) == [MAIN, TOP, MAIN | TOP]
    dev.step(1)
    assert flips(dev) == [0, TOP, 0]
    assert [dev[page + q.IRQ_STATUS] for page in (0, SECOND, THIRD)] == [3, 0, 3]
    dev.step(10 * LINE)
    assert (flips(dev), dev[q.GLOBAL_ERROR]) == ([0, 0, 0], Error.NONE)


@pytest.mark.parametrize("value", [0, MAIN | MAIN << 4, MAIN | MAIN << 6, MAIN | 1 << 31])
def test_a_flip_that_names_a_stopped_or_missing_crtc_flips_none(dev, value):
    dev[THIRD + q.MODE] = 2
    dev[q.GLOBAL_FLIP] = value
    assert (flips(dev), dev[q.GLOBAL_ERROR]) == ([0, 0, 0], Error.VALUE)
