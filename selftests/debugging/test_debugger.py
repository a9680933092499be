# SPDX-License-Identifier: GPL-2.0-only
"""vm.debugger on planted mistakes, all in one guest"""

import functools
import http.server
import re
import signal
import subprocess
import threading

import pytest

import mgfx


@pytest.fixture(scope="module")
def guest(programs):
    with mgfx.boot(device="xres=320,yres=200", share=programs, user=True) as guest:
        guest.directory = str(programs)
        yield guest


def gdb(command, *lines):
    words = [word for line in lines for word in ("-ex", line)]
    return subprocess.run([*command, "-nx", "-batch", "-iex", "set debuginfod enabled off", *words],
                          capture_output=True, text=True, timeout=300).stdout


def explain(guest, command, **options):
    process = guest.spawn(command)
    process.wait()
    return guest.debugger.explain(process, **options)


@pytest.mark.parametrize("mistake, comment", [("thread", "null"), ("callback", "callback")])
def test_a_crash_behind_a_wrapper_has_its_line_and_a_core(guest, place, tmp_path, mistake, comment):
    def save(crash):
        commands.append(guest.debugger.save_core(crash, tmp_path / "core"))
        return commands[0]

    commands = []
    lines = explain(guest, f"./faulty alone {mistake}; exit 0", save=save)
    assert re.fullmatch(rf"faulty \(process \d+\) was killed by SIGSEGV in \w+ at \S*"
                        f"{place(comment)}", lines[0])
    assert re.search(rf"^#[01] .*{place(comment)}$", gdb(commands[0], "bt"), re.MULTILINE)
    # The core is as the kernel wrote it.
    assert ("$1 = 0x0\n" in gdb(commands[0], "print/x $pc")) == (mistake == "callback")


def test_an_assertion_and_any_other_exit(guest, place):
    lines = explain(guest, ["./faulty", "alone", "assert"])
    assert "Assertion `number == 0' failed" in lines[0] and lines[1].endswith(place("assert"))
    lines = explain(guest, "seq 1 50 >&2; echo output; exit 3")
    assert [line.strip() for line in lines[1:]] == list(map(str, range(41, 51)))


def ended(guest, command, timeout=60):
    process = guest.spawn(command)
    assert process.read_line() == "lit\n"
    return process, [finding.id for finding in guest.debugger.end(process, timeout)]


def test_sigterm_reaches_the_program_and_its_wrapper_goes_on(guest):
    process, ids = ended(guest, "./faulty never null; echo status $?; sleep 999")
    assert (ids, process.stdout) == ([], "lit\nended\nstatus 0\n")
    assert process.wait() == -signal.SIGTERM


@pytest.mark.series
@pytest.mark.parametrize("command, ids", [
    ("./faulty exit null; true", ["crash-at-exit"]),
    ("exec ./faulty exit child", ["crash-at-exit"]),
    ("./faulty alone null; exec ./faulty exit give-up", ["child-crash"]),
    ("./faulty-asan now leak; true", ["sanitizer-report"])])
def test_the_findings_at_exit(guest, command, ids):
    assert ended(guest, command)[1] == ids


@pytest.mark.series
def test_a_program_that_outlives_sigterm(guest):
    process, ids = ended(guest, "exec ./faulty now spin", timeout=0.3)
    process.send_signal(signal.SIGKILL)
    assert (ids, process.wait()) == (["hang-at-exit"], -signal.SIGKILL)


def test_a_hang_has_each_threads_stack_and_gdb_can_attach(guest, place):
    process, ids = ended(guest, "./faulty now spin; true", timeout=1)
    with process:
        lines = guest.debugger.explain(process)
        assert ids == ["hang-at-exit"] and lines[0].endswith(place("spin"))
        assert sum(line.endswith(place("sleeper")) for line in lines) == 1
        assert any(re.match(r"  threads \d+ \(.*\), \d+ \(faulty, sleeping\):", s) for s in lines)
        with guest.debugger.serve(process) as server:
            assert place("spin") in gdb(server.command, "bt", "set var number = 0", "detach")
        assert process.wait() == 0


def test_a_program_that_only_the_guest_has_is_saved_with_its_core(guest, place, tmp_path):
    explain(guest, "cp faulty /tmp/ && /tmp/faulty alone null")
    command = guest.debugger.save_core(guest.debugger.crashes[-1], tmp_path / "core")
    assert str(tmp_path / "core.program") in command and place("null") in gdb(command, "bt")


@pytest.mark.broad
def test_symbols_are_fetched_on_request(programs, place, tmp_path, monkeypatch):
    for program in ("faulty", "faulty-asan"):
        notes = subprocess.check_output(["readelf", "-n", programs / program], text=True)
        served = tmp_path / "buildid" / re.search(r"Build ID: (\w+)", notes)[1]
        served.mkdir(parents=True)
        subprocess.check_call(["objcopy", "--only-keep-debug", "--compress-debug-sections",
                               programs / program, served / "debuginfo"])
        subprocess.check_call(["strip", "-o", tmp_path / program, programs / program])
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("DEBUGINFOD_URLS", f"nonsense http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr(mgfx.debugging.symbols, "cache_directory", lambda: tmp_path / "cache")
        with mgfx.boot(share=tmp_path) as guest:
            crash = [tmp_path / "faulty", "alone", "null"]
            assert "?? (faulty+0x" in explain(guest, crash)[0]
            assert not (tmp_path / "cache").exists()
            guest.debugger.symbols = True
            lines = explain(guest, crash)
            assert lines[0].endswith(place("null"))
            assert lines[-1].startswith("no symbols from nonsense: ")
            command = guest.debugger.save_core(guest.debugger.crashes[-1], tmp_path / "core")
            assert place("null") in gdb(command, "bt")
            lines = explain(guest, [tmp_path / "faulty-asan", "alone", "use-after-free"])
            assert place("use-after-free") in lines[2]
        server.shutdown()
