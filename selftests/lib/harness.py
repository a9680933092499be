# SPDX-License-Identifier: GPL-2.0-only
"""A pytest plugin: the closing count, --runs, and the marks "alone" and "needs_data".

A test that lacks its data is named in the summary and counted as skipped. Any other skip is
counted as a failure.
"""

import fcntl
import functools
from collections import Counter

import pytest

from shared_data import SHARED

TOTALS = Counter()
# The name of each test that was not run, and the data that it lacks
NOT_RUN = {}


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


def pytest_addoption(parser):
    parser.addoption("--runs", type=int, default=1, help="run each test so many times")


def pytest_generate_tests(metafunc):
    if (runs := metafunc.config.getoption("runs")) > 1:
        metafunc.fixturenames.append("run_number")
        metafunc.parametrize("run_number", range(runs))


def pytest_collection_modifyitems(items):
    for item in items:
        patterns = [mark.args[0] for mark in item.iter_markers("needs_data")]
        missing = ", ".join(pattern for pattern in patterns if not any(SHARED.glob(pattern)))
        if missing:
            # Unlike a mark's arguments, a property reaches the process that prints the summary.
            item.user_properties.append(("missing_data", missing))
            item.add_marker(pytest.mark.skip(reason=f"{SHARED} has no {missing}"))


def pytest_runtest_logreport(report):
    properties = dict(report.user_properties)
    if report.skipped and "missing_data" in properties:
        NOT_RUN[report.nodeid] = properties["missing_data"]
    elif report.when == "call":
        good, bad = properties.get("tap", (int(report.passed), 0))
        TOTALS.update(passed=good, failed=max(bad, not report.passed))
    elif not report.passed:
        TOTALS.update(failed=1)


def pytest_collectreport(report):
    TOTALS.update(failed=int(report.failed))


def pytest_sessionfinish(session):
    # A skipped test is not a pass.
    if TOTALS["failed"] and not session.exitstatus:
        session.exitstatus = 1


def pytest_terminal_summary(terminalreporter):
    if NOT_RUN:
        terminalreporter.section(f"not run, for lack of data in {SHARED}", yellow=True)
    for name, missing in sorted(NOT_RUN.items()):
        terminalreporter.line(f"{name} needs {missing}")


def pytest_unconfigure():
    skipped = f", {len(NOT_RUN)} skipped" if NOT_RUN else ""
    print(f"{TOTALS['passed']} passed, {TOTALS['failed']} failed{skipped}")
