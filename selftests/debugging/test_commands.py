# SPDX-License-Identifier: GPL-2.0-only
"""Causes as mgfx-test reports them, --on-failure, and mgfx-vm --gdb"""

import html
import os
import re
import shlex
import socket
import subprocess
from xml.etree import ElementTree

import pytest

from launcher import LAUNCHER
from runner import MGFX_TEST, mgfx_test, write_scenarios

SMALL = ["--profile", "default", "--device", "xres=320,yres=200"]
POKE = "run kill -USR1 $(pidof faulty faulty-asan)"


@pytest.mark.broad
def test_a_crash_on_the_users_root_is_in_each_report(programs, place, monkeypatch):
    (work := programs / "work").mkdir()
    monkeypatch.setenv("WHEN", "usr1")
    result, _ = mgfx_test(work, *SMALL, *write_scenarios(work, poke=POKE), "--root", "/", "--user",
                          "--", "sh", "-c", f"seq 1 30000; {programs}/faulty $WHEN null; exit 1")
    failure = next(ElementTree.parse(work / "out/junit.xml").iter("failure")).text
    for text in (result.stdout, failure, html.unescape((work / "out/index.html").read_text())):
        assert re.search(rf"killed by SIGSEGV in null at \S*{place('null')}\n", text)
    assert " WHEN=usr1 " in result.stdout.split("repeat:")[1]
    log = (work / "out/cases/default/poke/output.log").read_text()
    assert log.split()[:30000] == list(map(str, range(1, 30001)))
    command = shlex.split(re.search("to open the core: (.*)", result.stdout)[1])
    assert place("null") in subprocess.check_output([*command, "-nx", "-batch", "-ex", "bt"],
                                                    cwd=work, text=True)


@pytest.mark.long
@pytest.mark.parametrize("program, when, mistake, words, step", [
    ("faulty", "exit", "null", "crash-at-exit", "exit"),
    ("faulty", "exit", "spin", "hang-at-exit", "exit"),
    ("faulty-asan", "now", "leak", "sanitizer-report", "exit"),
    ("faulty-asan", "usr1", "overflow", "sanitizer-report", POKE),
    ("faulty-asan", "usr1", "use-after-free", "sanitizer-report", POKE),
    ("faulty-asan", "usr1", "assert", "Assertion", POKE)])
def test_each_mistake_fails_its_step_with_its_line(programs, place, tmp_path, program, when,
                                                   mistake, words, step):
    result, _ = mgfx_test(tmp_path, *SMALL, *write_scenarios(tmp_path, poke=POKE), "--share",
                          programs, "--", programs / program, when, mistake)
    assert result.returncode == 1 and f"step:     {step}\n" in result.stdout
    assert words in result.stdout and place(mistake) in result.stdout.split("cause:")[1]


def held(directory, programs, choice, *arguments):
    scenario = write_scenarios(directory, late=f"{POKE}; expect planes first 2")
    return subprocess.Popen(
        [MGFX_TEST, *SMALL, *scenario, "--timeout", "8", "--on-failure", choice, "--share",
         programs, "--", programs / "faulty", *arguments], cwd=directory, text=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | {"DEBUGINFOD_URLS": ""})


@pytest.mark.long
def test_a_held_guest_has_a_shell_and_can_be_watched(programs, place, tmp_path):
    with held(tmp_path, programs, "shell", "usr1", "spin") as run:
        text = ""
        while not text.endswith(" status\n"):
            text += (line := run.stdout.readline())
            assert line, text
        assert f"is running in spin at {place('spin')}" in text.replace(f"{programs}/", "")
        port = int(re.search(r"127.0.0.1:(\d+)", text)[1])
        with socket.create_connection(("127.0.0.1", port)) as viewer:
            assert viewer.recv(4) == b"RFB "
        subprocess.run(text.splitlines()[-2], shell=True, cwd=tmp_path, check=True)
        assert (tmp_path / "screen.png").exists()
        output, _ = run.communicate("echo alive: $(pidof faulty)\n", 300)
    assert run.returncode == 1 and re.search(r"^alive: \d+$", output, re.MULTILINE)


@pytest.mark.long
@pytest.mark.parametrize("mistake", ["spin", "null"])
def test_gdb_is_given_the_process_or_its_core(programs, place, tmp_path, mistake):
    with held(tmp_path, programs, "gdb", "usr1", mistake) as run:
        output, _ = run.communicate("print number\nbt\n", 600)
    assert run.returncode == 1 and "$1 = 2147483647" in output
    assert re.search(rf"\(gdb\) #0 .*\s+at \S*{place(mistake)}", output)


@pytest.mark.broad
def test_the_launcher_waits_for_gdb_and_keeps_streams_and_status(programs):
    with subprocess.Popen([LAUNCHER, "--gdb", "--root", "/", "--timeout", "240", "--", "./faulty",
                           "alone", "give-up"], cwd=programs, text=True, stdin=subprocess.DEVNULL,
                          stderr=subprocess.PIPE) as run:
        assert "waits for the debugger" in run.stderr.readline()
        output = subprocess.run([*shlex.split(run.stderr.readline()), "-nx", "-batch", "-ex",
                                 "break make", "-ex", "continue", "-ex", "continue"],
                                capture_output=True, text=True, timeout=240).stdout
        assert re.search(r'Breakpoint 1, make \(mistake=\w+ "give-up"\)', output), output
        assert "exited with code 03" in output
        assert (run.stderr.read(), run.wait()) == ("faulty: giving up\n", 3)
