# SPDX-License-Identifier: GPL-2.0-only
"""The plugin for pytest. The wheel registers it; elsewhere, give pytest "-p mgfx.pytest_plugin".

    @pytest.mark.mgfx(profiles=["laptop", "tv-board"], session="logind")
    def test_it_starts(mgfx_vm):
        ...
"""

import contextlib
import re
import tempfile
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from . import Error, Guest, Process, Timeout, boot, shipped_profiles
from .events import Output, as_text

EVENTS_IN_REPORT = 30
OUTPUT_IN_REPORT = 4000
_GUEST = pytest.StashKey[Guest]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("mgfx")
    group.addoption("--mgfx-profile", metavar="X", action="append",
                    help="run each test with a guest on this profile: a name, a file, a dump or "
                    "all. It can be repeated, and replaces the profiles of the tests' marks")
    group.addoption("--mgfx-out", metavar="DIR", default="mgfx-results/pytest",
                    help="for the pictures and events of failures (default: %(default)s)")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "mgfx(profiles=[...], **options): runs the test once for "
                            "each profile, in a guest with these arguments of mgfx.boot()")


def _marked_options(node: Any) -> dict[str, Any]:
    """A function's mark wins over its class's, and that over its module's."""
    marks = reversed(list(node.iter_markers("mgfx")))
    return {name: value for mark in marks for name, value in mark.kwargs.items()}


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    words = (metafunc.config.getoption("--mgfx-profile")
             or _marked_options(metafunc.definition).get("profiles"))
    if words and "mgfx_profile" in metafunc.fixturenames:
        profiles = [profile for word in ([words] if isinstance(words, str) else words)
                    for profile in (shipped_profiles() if word == "all" else [str(word)])]
        metafunc.parametrize("mgfx_profile", profiles, ids=[Path(name).stem for name in profiles])


@pytest.fixture
def mgfx_profile() -> str | None:
    """The profile of this run of the test, or None for the default card."""
    return None


@pytest.fixture
def mgfx_options() -> dict[str, Any]:
    """Arguments of mgfx.boot() for every guest. Override it in your conftest.py."""
    return {}


@pytest.fixture
def mgfx_vm(request: pytest.FixtureRequest, mgfx_profile: str | None,
            mgfx_options: dict[str, Any]) -> Iterator[Guest]:
    """A guest of the test's own, as from mgfx.boot(). A warning of its kernel fails the test."""
    options = mgfx_options | _marked_options(request.node)
    options.pop("profiles", None)
    if mgfx_profile:
        options["profile"] = mgfx_profile
    with boot(**options) as guest:
        request.node.stash[_GUEST] = guest
        yield guest
        del request.node.stash[_GUEST]


def _save_evidence(guest: Guest, directory: Path) -> list[Path]:
    (directory / "events.txt").write_text(as_text(guest.events), encoding="utf-8", errors="replace")
    # A guest that has stopped has no pictures.
    with contextlib.suppress(Error):
        for monitor in guest.monitors:
            if monitor.connected:
                monitor.screenshot().save(directory / f"{monitor.card.id}-{monitor.index}.png")
    return sorted(directory.iterdir())


def _cause(guest: Guest, process: Process, directory: Path, is_late: bool) -> list[str]:
    """Of a program that has gone wrong, or that still ran when a wait ran out"""
    debugger = guest.debugger
    is_stuck = is_late and process.returncode is None
    if not (is_stuck or debugger.crashes_of(process) or debugger.reports(process)):
        return []
    return debugger.explain(
        process, lambda crash: debugger.save_core(crash, directory / f"core.{crash.pid}"), is_late)


def _attach(item: pytest.Item, report: pytest.TestReport, guest: Guest, is_late: bool) -> None:
    out = Path(item.config.getoption("--mgfx-out"))
    out.mkdir(parents=True, exist_ok=True)
    # A new directory, so that no file is ever replaced
    name = re.sub(r"[^\w-]+", "-", item.name)[:60].strip("-")
    directory = out / Path(tempfile.mkdtemp(prefix=f"{name}-", dir=out)).name
    directory.chmod(out.stat().st_mode)
    files = _save_evidence(guest, directory)
    item.user_properties += [("attachment", str(path)) for path in files]
    # With junit_logging=system-out, GitLab and Jenkins show the files that are named like this.
    item.add_report_section(report.when or "call", "stdout",
                            "".join(f"[[ATTACHMENT|{path}]]\n" for path in files))

    events = [event for event in guest.events if not isinstance(event, Output)]
    sections = {"pictures and events": "\n".join(map(str, files)),
                "last events": as_text(events[-EVENTS_IN_REPORT:]).rstrip()}
    for process in guest.processes:
        sections[f"cause in {process}"] = "\n".join(_cause(guest, process, directory, is_late))
        with contextlib.suppress(Error):
            sections[f"output of {process}"] = (process.stdout + process.stderr)[-OUTPUT_IN_REPORT:]
    report.sections += [(f"mgfx: {title}", text) for title, text in sections.items() if text]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item,
                              call: pytest.CallInfo[None]) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if guest := item.stash.get(_GUEST, None):
        if report.when == "call" and report.passed and guest.kernel_trouble:
            report.outcome = "failed"
            report.longrepr = f"the guest's kernel has warned: {guest.kernel_trouble}"
        if report.failed:
            is_late = call.excinfo is not None and call.excinfo.errisinstance(Timeout)
            _attach(item, report, guest, is_late)
