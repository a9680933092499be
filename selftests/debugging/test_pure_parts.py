# SPDX-License-Identifier: GPL-2.0-only
"""The parts of debugging that need no guest. The sanitizers' reports are real ones."""

import os
import signal
import struct
import subprocess
import types

import pytest

import mgfx
from mgfx.debugging import core, stacks, symbols, tasks
from mgfx.events import Crash
from mgfx.runner.cause.repeat import needed_variables, with_environment
from mgfx.runner.steps.log import EXCERPT_BYTES, Log
from mgfx.validator import sanitizers
from mgfx.validator.exit import crash_findings, report_findings, status_findings


def reports_in(output):
    finder = sanitizers.ReportFinder()
    finder.take(output.encode())
    return finder.reports


def stderr_of(programs, program, mistake, **env):
    return subprocess.run([programs / program, "alone", mistake], capture_output=True, text=True,
                          env=env, cwd=programs).stderr


@pytest.mark.parametrize("options", ["", "color=always:print_stacktrace=1"])
@pytest.mark.parametrize("mistake, words", [
    ("use-after-free", "AddressSanitizer: heap-use-after-free"), ("leak", "leaked in"),
    ("overflow", "signed integer overflow")])
def test_a_report_gives_one_finding_with_its_line(programs, place, mistake, words, options):
    output = stderr_of(programs, "faulty-asan", mistake, ASAN_OPTIONS=options,
                       UBSAN_OPTIONS=options)
    (finding,) = report_findings(reports_in(f"before\n{output}after\n"))
    assert finding.id == "sanitizer-report"
    assert words in finding.text and place(mistake) in finding.text and "\x1b" not in finding.text


def test_a_report_is_found_in_a_flood_in_any_pieces_among_other_lines(programs, place):
    lines = stderr_of(programs, "faulty-asan", "use-after-free").splitlines(keepends=True)
    mixed = "".join(line + "a client's line\n" * (" #1 " in line) for line in lines)
    data = ("noise\n" * 3000 + mixed + "noise\n" * 3000).encode()
    for size in (1, 7, 4096, len(data)):
        finder = sanitizers.ReportFinder()
        for at in range(0, len(data), size):
            finder.take(data[at:at + size])
        (report,) = finder.reports
        assert [stack.heading.split()[0] for stack in report.stacks] == [
            "READ", "freed", "previously"]
        for stack, comment in zip(report.stacks, ("use-after-free", "free", "allocate"),
                                  strict=True):
            assert any(frame.endswith(place(comment)) for frame in stack.frames[:2])


def test_of_many_reports_the_first_ones_and_the_last_are_kept():
    output = "".join(f"a.c:{i}:1: runtime error: shift\n" for i in range(1000))
    numbers = [report.text.split(":")[2] for report in reports_in(output)]
    assert numbers == [*map(str, range(19)), "999"]


@pytest.mark.parametrize("line", [
    "==12==WARNING: AddressSanitizer failed to allocate 0x100 bytes",
    "==12==LeakSanitizer has encountered a fatal error.", "built with AddressSanitizer: yes",
    "lua: runtime error: attempt to index nil", "panic: runtime error: index out of range",
    "==12==WARNING: ASan doesn't fully support makecontext/swapcontext functions"])
def test_talk_of_sanitizers_is_no_report(line):
    assert reports_in(f"{line}\n") == []


@pytest.mark.parametrize("returncode, ids", [
    *((code, []) for code in (0, 1, 255, -signal.SIGTERM, 128 + signal.SIGTERM, -signal.SIGPIPE)),
    *((code, ["crash-at-exit"]) for code in (-signal.SIGSEGV, 128 + signal.SIGABRT))])
def test_only_a_crash_is_a_wrong_end(returncode, ids):
    assert [finding.id for finding in status_findings(returncode, 0)] == ids


def test_a_childs_crash_is_only_a_warning_and_is_said_once():
    crashes = [Crash(0, name, pid, pid, signal.SIGSEGV, "", "", False, 5, [5])
               for name, pid in (("panel", 7), ("panel", 8), ("wm", 6))]
    assert [(f.id, f.severity) for f in crash_findings(crashes, [6])] == [
        ("child-crash", "warning"), ("crash-at-exit", "error")]


def test_failed_assertions(programs, place):
    lines = ["first", *stderr_of(programs, "faulty", "assert").splitlines(), "later"]
    assert sanitizers.failed_assertion(lines) == [
        f"faulty: {place('assert')}: make: Assertion `number == 0' failed."]
    rust = ["thread 'main' panicked at src/tty.rs:7:5:", "called `unwrap()` on a `None` value"]
    assert sanitizers.failed_assertion([*rust, "note: run with RUST_BACKTRACE=1"]) == rust
    assert sanitizers.failed_assertion(["assertions are enabled", "failed to open"]) == []


def test_the_program_is_told_from_its_wrappers_and_children():
    def table(has_cards):
        return [tasks.Task(pid, parent, session, state, has_cards and has_card, name)
                for pid, parent, session, state, has_card, name in (
                    (2, 1, 2, "S", True, "seatd"), (10, 1, 10, "S", False, "dbus-run-sessio"),
                    (11, 10, 10, "S", False, "dbus-daemon"), (12, 10, 10, "S", False, "sh"),
                    (13, 12, 10, "S", True, "wm"), (14, 13, 14, "R", True, "game"),
                    (15, 13, 10, "Z", False, "gone"), (16, 13, 10, "S", False, "panel"))]

    for has_cards in (True, False):
        members = tasks.family(10, table(has_cards))
        assert [task.pid for task in members] == [10, 11, 12, 13, 14, 16]
        assert [task.name for task in tasks.main_tasks(members)] == ["wm"]
    assert [task.name for task in tasks.worth_a_stack(tasks.family(10, table(True)))] == [
        "wm", "game"]
    circle = [tasks.Task(1, 2, 1, "S", False, "a"), tasks.Task(2, 1, 1, "S", False, "b")]
    assert tasks.family(1, circle) == circle


def test_eu_stacks_lines():
    (thread,) = stacks.parse_threads(
        "TID 7:\n#0  0x0000000000000000    \n"
        "#1  0x00007f0000001001 - 1 - libc.so.6\n    [ab12]@0x7f0000000000+0x1000\n"
        "#2  0x0000550000000021 - 1 A::operator-(int, B<c> const&) - /my dir/wm\n"
        "    [cd34]@0x550000000000+0x20\n    ../a b.cpp:12:3\n")
    assert [str(frame) for frame in thread.frames] == [
        "?? (0x0)", "?? (libc.so.6+0x1000)", "A::operator-(int, B<c> const&) at ../a b.cpp:12"]
    assert thread.own_frame is thread.frames[2] and thread.frames[1].build_id == "ab12"


def test_damaged_answers_of_the_guest_raise_nothing_else(rng, tmp_path):
    for size in (0, 1, tasks.TASK.size, tasks.CRASH.size, 9999):
        data = rng.randbytes(size)
        tasks.main_tasks(tasks.parse_tasks(data))
        assert (size == tasks.CRASH.size) == bool(str(tasks.parse_crash(data, 0) or ""))
        assert symbols.shared_part(data) == ""
    for answer in (b"", b"x" * 15, struct.pack("<QQ", 1 << 40, 0), struct.pack("<QQ", 0, 9),
                   struct.pack("<QQ", 0, 1) + b"x"):
        with pytest.raises(mgfx.Error, match="damaged"):
            core.download(types.SimpleNamespace(ask=lambda *_, answer=answer: answer), "core",
                          tmp_path / "core")


def test_a_log_is_whole_up_to_its_limit_and_then_says_what_was_cut():
    log, data = Log(1 << 20), b"".join(b"%d\n" % i for i in range(300_000))
    log.take(data[:100])
    assert log.whole() == data[:100] == log.excerpt().encode()
    for at in range(100, 1 << 20, 12):
        log.take(data[at:at + 12])
    assert log.whole() == data[:1 << 20] and "cut" not in log.excerpt()
    log.take(data[1 << 20:])
    note = f"{len(data) - (1 << 20):,} bytes were cut from the middle of output.log"
    assert log.whole() == data[:1 << 19] + f"\n[{note}]\n".encode() + data[-1 << 19:]
    first, _, rest = log.excerpt().partition("\n")
    assert note in first and rest.encode() == data[-EXCERPT_BYTES:]


def test_the_repeat_line_has_what_the_program_can_read_and_no_secret(tmp_path):
    program = tmp_path / "wm"
    program.write_bytes(b"\0MY_OPTION\0MY_TOKEN\0HOME\0WAYLAND_DISPLAY\0MY_URL\0")
    program.chmod(0o755)
    needed = {"MGFX_CACHE": "/c", "MY_OPTION": "a 'b'", "IN_COMMAND": "1", "WLR_RENDERER": "pixman",
              "PATH": f"{tmp_path}:/usr/bin"}
    environment = needed | {"MY_TOKEN": "s", "HOME": "/h", "WAYLAND_DISPLAY": "w", "EDITOR": "ed",
                            "MY_URL": "https://me:secret@example.org", "RUST_API_KEY": "s"}
    words = ["wm", "-c", "echo $IN_COMMAND"]
    assert needed_variables(environment, True, words, []) == needed
    assert needed_variables(environment, False, words, []) == {"MGFX_CACHE": "/c"}
    line = with_environment("/usr/bin/printenv MY_OPTION", needed)
    assert subprocess.check_output(line, shell=True, env={"PATH": os.defpath}) == b"a 'b'\n"
