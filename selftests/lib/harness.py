# SPDX-License-Identifier: GPL-2.0-only
"""A pytest plugin: the closing count, and a quiet host for tests that are marked "alone"."""

import fcntl
import functools
from collections import Counter

import pytest

TOTALS = Counter()


@functools.cache
def lock_file(config, name):
    (config.rootpath / "build").mkdir(exist_ok=True)
    return open(config.rootpath / f"build/tests-{name}.lock", "w")  # noqa: SIM115


def is_alone(item):
    return bool(item and item.get_closest_marker("alone"))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item, nextitem):
    """A worker that waits holds the gate, so that no other can start a test meanwhile."""
    gate, host = lock_file(item.config, "gate"), lock_file(item.config, "host")
    if not getattr(item, "inherits_host", False):
        fcntl.flock(gate, fcntl.LOCK_EX)
        fcntl.flock(host, fcntl.LOCK_EX if is_alone(item) else fcntl.LOCK_SH)
        fcntl.flock(gate, fcntl.LOCK_UN)
    yield
    if is_alone(item) and is_alone(nextitem):
        nextitem.inherits_host = True
    else:
        fcntl.flock(host, fcntl.LOCK_UN)


def pytest_runtest_logreport(report):
    if report.when == "call":
        good, bad = dict(report.user_properties).get("tap", (int(report.passed), 0))
        TOTALS.update(passed=good, failed=max(bad, not report.passed))
    elif not report.passed:
        TOTALS.update(failed=1)


def pytest_collectreport(report):
    TOTALS.update(failed=int(report.failed))


def pytest_sessionfinish(session):
    # A skipped test is not a pass.
    if TOTALS["failed"] and not session.exitstatus:
        session.exitstatus = 1


def pytest_unconfigure():
    print(f"{TOTALS['passed']} passed, {TOTALS['failed']} failed")
