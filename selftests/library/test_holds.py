# SPDX-License-Identifier: GPL-2.0-only
"""Holds and sweeps of the library, on one guest."""

import json
import signal

import pytest

import mgfx
from vm import PROGRAMS

# It waits for a line, so that a hold can be told its process first.
LISTER = "read line; drm_info -j /dev/dri/card0"
PROBE = "GetConnector:connector1"
HOLD = "/sys/kernel/debug/dri/0/hold"


@pytest.fixture(scope="module")
def vm():
    with mgfx.boot("two-heads", share=PROGRAMS) as guest:
        yield guest
        assert not guest.kernel_trouble


def second_is_connected(lister):
    assert lister.wait() == 0
    return json.loads(lister.stdout)["/dev/dri/card0"]["connectors"][1]["status"] == 1


def test_a_change_during_a_hold_is_seen_by_that_call_and_not_by_the_one_before(vm):
    monitor, seen = vm.monitors[1], {}
    with mgfx.Hold(vm, None) as listing:
        vm.run(["drm_info", "-j", "/dev/dri/card0"], check=True)
    last = [call for call in listing.calls if call.label == PROBE][-1]
    probes = [call.asks_size for call in listing.calls if call.label == PROBE]
    assert probes and probes == [True, False] * (len(probes) // 2)
    for at in (last, last.number + 1):
        lister = vm.spawn(LISTER)
        race = mgfx.race(vm, lambda lister=lister: lister.write("\n"), monitor.unplug, at,
                         program=lister)
        assert race.calls == listing.calls[:race.call.number]
        seen[race.call.number - last.number] = second_is_connected(lister)
        monitor.plug()
        vm.wait_for(lambda: monitor.state.driver.connected)
    assert seen == {0: False, 1: True}


def test_the_whole_program_waits_and_nothing_else(vm):
    program = vm.spawn("read line; drm_info >/dev/null & read line; setsid -w drm_info >/dev/null; "
                       "echo second; wait")
    with mgfx.Hold(vm, PROBE, program=program) as hold:
        vm.run(["drm_info"], check=True)
        program.write("\n")
        assert hold.wait() == mgfx.Call("GetConnector", "connector1")
        program.write("\n")
        vm.run(["drm_info"], check=True)
        vm.wait_until_idle()
        assert not program.stdout
        with pytest.raises(mgfx.Refused, match="busy"):
            mgfx.Hold(vm, 1)
    assert (program.wait(), program.stdout) == (0, "second\n")


def test_a_held_program_can_be_stopped_and_killed(vm):
    with mgfx.Hold(vm, 2) as hold:
        program = vm.spawn(["drm_info"])
        assert hold.wait().number == 2
        program.send_signal(signal.SIGSTOP)
        vm.wait_for(lambda: b") T " in vm.read_file(f"/proc/{program.pid}/stat"))
        program.send_signal(signal.SIGCONT)
        vm.wait_until_idle()
        assert program.returncode is None
        program.send_signal(signal.SIGKILL)
        assert program.wait(20) == -signal.SIGKILL


def test_a_hold_ends_at_its_limit(vm):
    hold = mgfx.Hold(vm, 1, limit=0.2)
    assert second_is_connected(vm.spawn(["drm_info", "-j", "/dev/dri/card0"]))
    with pytest.raises(mgfx.Error, match="ended by itself"):
        hold.release()


def test_wrong_holds_are_refused(vm):
    for at, limit in ((0, 1), (-1, 1), ("GetCap", 1), (1, 0), (1, 601)):
        with pytest.raises(ValueError):
            mgfx.Hold(vm, at, limit=limit)
    wrong = ["''", "on", "'0 0 1'", "'0 600001 1'", "'0 1'", "'-1 1 1'", "'4000000 1 1'",
             f"'0 1 1 {'x' * 32}'", "1" * 200]
    result = vm.run_builtin(f'for w in {" ".join(wrong)}; do echo "$w" >{HOLD} && echo "$w"; done; '
                            f"cat {HOLD}")
    assert result.stdout == "off\n"


@pytest.mark.broad
def test_a_sweep_holds_at_each_call_that_is_asked_for(vm):
    monitor = vm.monitors[1]
    monitor.unplug()
    with vm.spawn([PROGRAMS / "reference-client"]) as program:
        vm.wait_for(lambda: vm.monitors[0].state.shows_program)
        races = list(mgfx.sweep(vm, monitor.plug, monitor.unplug, program=program,
                                only=lambda call: call.label == PROBE, limit=2,
                                done=lambda: monitor.state.shows_program))
        assert program.returncode is None
    monitor.plug()
    assert [race.call and str(race.call) for race in races] == [None, f"{PROBE}:1", f"{PROBE}:2"]


@pytest.mark.broad
def test_a_hold_outlasts_sleep_and_ends_with_the_card(vm):
    with mgfx.Hold(vm, PROBE) as hold:
        program = vm.spawn(["drm_info"])
        assert hold.wait()
        vm.suspend()
        vm.wait_until_idle()
        assert program.returncode is None and vm.read_file(HOLD) == b"held\n"
        vm.card.eject()
        program.wait(20)
        assert "No such device" in program.stderr
