# SPDX-License-Identifier: GPL-2.0-only
"""The Python library, used as its manual says, on one guest."""

import signal
import subprocess
import threading

import pytest

import mgfx
from mgfx import events
from mgfx.machine.paths import TOP
from reference.deep import read_png
from vm import PROGRAMS

ORANGE = b"""[shell]
background-color=0xffff8000
panel-position=none
startup-animation=none
"""


@pytest.fixture(scope="module")
def vm():
    """It is booted by a thread that then ends, which must not end QEMU."""
    guests = []
    booter = threading.Thread(target=lambda: guests.append(mgfx.boot(
        device="heads=2,crtcs=3,xres=640,yres=480,connector1.connected=off", share=PROGRAMS)))
    booter.start()
    booter.join()
    with guests[0] as guest:
        yield guest
        assert not guest.kernel_trouble


def test_the_cpu_runs_programs_for_x86_64_v3(vm):
    assert "x86-64-v3 (supported" in vm.run(["ld.so", "--help"]).stdout
    source = "int main(int c, char **v) { return __builtin_fmaf(c, 3, 4) + __builtin_clz(c); }"
    assert vm.run("gcc -march=x86-64-v3 -O -x c -o /tmp/v3 - && /tmp/v3",
                  input=source).returncode == 38


def test_run_gives_text_and_the_status(vm, rng):
    assert vm.run(["uname", "-s"]).stdout == "Linux\n"
    result = vm.run('echo "$X $PWD"; echo é >&2; exit 255', env={"X": "it's"}, cwd="/tmp")
    assert (result.returncode, result.stdout, result.stderr) == (255, "it's /tmp\n", "é\n")
    assert vm.run("kill -SEGV $$").returncode == -signal.SIGSEGV
    text = rng.randbytes(1 << 19).hex()
    assert vm.run(["cat"], input=text).stdout == text
    assert vm.run(["true"], input=text).returncode == 0
    with pytest.raises(subprocess.CalledProcessError):
        vm.run(["false"], check=True)
    with pytest.raises(mgfx.Timeout, match="(?s)to end.*begun"):
        vm.run("echo begun; sleep 999", timeout=3)


@pytest.mark.parametrize("command, status", [(["nothing"], 127), (["/etc/passwd"], 126), ([], 125)])
def test_a_program_that_cannot_start(vm, command, status):
    with pytest.raises(mgfx.CannotStart) as error:
        vm.spawn(command)
    assert error.value.status == status


def test_a_program_of_another_architecture_is_named_as_that(vm):
    program = bytearray(vm.read_file("/usr/bin/true"))
    program[18] = 243  # EM_RISCV
    vm.run("cat >/tmp/foreign; chmod +x /tmp/foreign", input=bytes(program), check=True)
    with pytest.raises(mgfx.CannotStart, match="another architecture; give --arch"):
        vm.spawn(["/tmp/foreign"])


def test_output_in_the_background_stays_with_its_own_command(vm):
    assert vm.run("(sleep 0.5; while echo noise; do sleep 0.05; done) & echo mine"
                  ).stdout.startswith("mine\n")
    assert vm.run("sleep 1; echo next; pkill -f noi[s]e").stdout == "next\n"


def test_a_process_can_be_talked_to_and_stopped(vm):
    with vm.spawn("trap 'echo bye; exit 7' TERM; read x; echo got $x; sleep 999 & wait") as process:
        process.write("this\n")
        assert process.read_line() == "got this\n" and process.returncode is None
        assert process.stop() == 7 and process.stdout == "got this\nbye\n"
    assert vm.spawn(["sleep", "999"]).stop() == -signal.SIGTERM
    stubborn = vm.spawn("trap '' TERM; echo; sleep 999")
    stubborn.read_line()
    assert stubborn.stop(timeout=0.2) == -signal.SIGKILL
    vm.wait_for(lambda: vm.run(["pgrep", "-f", "sleep 999"]).returncode)


def test_files(vm, rng):
    data = rng.randbytes(100_000)
    vm.write_file("a b", data)
    assert vm.read_file("/root/a b") == data
    with pytest.raises(FileNotFoundError, match="/nothing"):
        vm.read_file("/nothing")
    with pytest.raises(mgfx.Refused):
        vm.write_file("/nothing/file", "")


def test_a_wait_that_fails_names_its_condition(vm):
    with pytest.raises(mgfx.Timeout, match=r"test_guest\.py:\d+"):
        vm.wait_for(lambda: False, timeout=0.1)


def test_looking_does_not_open_the_card(vm):
    assert [(plane.type, plane.format) for plane in vm.monitors[0].planes] == [
        ("primary", "XRGB8888")]
    assert len(vm.card.kms.planes) == 3 + 8 + 3 and not vm.card.has_master


def test_the_example_of_the_manual(vm, tmp_path):
    vm.write_file("weston.ini", ORANGE)
    mark = vm.events.mark()
    app = vm.spawn(["weston", "--renderer=pixman", "-c", "/root/weston.ini", "-S", "mine"])
    first, second = vm.monitors
    vm.wait_for(lambda: first.screenshot().pixel(10, 10) == (255, 128, 0))
    assert [(plane.type, plane.format) for plane in first.planes] == [("primary", "XRGB8888")]
    assert first.planes[0].properties["CRTC_W"] == 640 and first.planes[0].destination.height == 480
    assert (first.name, first.signal.transfer, first.crtc.width) == ("Virtual-1", "SDR", 640)
    assert first.properties["link-status"] == "Good" and first.properties["ACTIVE"] == 1
    assert first.properties["EDID"].hex() == first.get("edid")
    assert vm.displays() == {"WAYLAND_DISPLAY": "mine"} and vm.card.has_master

    assert vm.wait_until_idle(30) and first.frame_rate(0.5) == 0
    with vm.spawn(["weston-simple-shm"], env=vm.displays()):
        vm.wait_for(lambda: 2 < first.frame_rate(1) <= 61)
        assert not vm.wait_until_idle(0.5)

    second.resize(320, 200)
    second.plug()
    vm.wait_for(lambda: second.screenshot().pixel(10, 10) == (255, 128, 0))
    second.screenshot().save(tmp_path / "shot.png")
    assert mgfx.Picture.load(tmp_path / "shot.png").size == (320, 200)
    second.save_signal(tmp_path / "signal.png")
    assert read_png(tmp_path / "signal.png")[0].shape == (200, 320, 3)
    second.unplug()
    vm.wait_for(lambda: second.state.driver.clock == 0)
    assert (second.signal, second.planes, app.stop()) == (None, [], 0)

    kinds = [type(event) for event in vm.events.since(mark)]
    assert kinds.index(events.Action) < kinds.index(events.Uevent)
    requests = {request.id: request for request in vm.events.since(mark, events.Request)}
    assert {requests[shown.request].process for shown in vm.events.since(mark, events.Shown)} == {
        "weston"}
    assert vm.events.since(mark, events.ProcessEnded)[-1].returncode == 0


def test_drawing_to_the_front_has_a_frame_rate_and_flipping_one_picture_has_none(vm):
    monitor = vm.monitors[0]
    with vm.spawn([PROGRAMS / "flipper"]):
        vm.wait_for(lambda: monitor.state.shows_program)
        assert monitor.frame_rate(0.5) == 0
    with vm.spawn("while :; do head -c 4000 /dev/urandom >/dev/fb0; done"):
        vm.wait_for(lambda: 5 < monitor.frame_rate(0.5) <= 61)


def test_it_reaches_the_rest_of_mgfxctl(vm, tmp_path):
    card, (first, second) = vm.card, vm.monitors
    dock = card.create_connector()
    vm.wait_for(lambda: dock.state.driver.connected and "PATH" in dock.properties)
    dock.destroy()
    assert vm.monitors == [first, second]

    (tmp_path / "edid.txt").write_text(first.get("edid"))
    second.set_edid(tmp_path / "edid.txt")
    assert second.get("edid") == first.get("edid")
    card.tile(first, second, 1280, 400)
    vm.wait_for(lambda: second.properties["TILE"])
    second.break_link()
    vm.wait_for(lambda: second.properties["link-status"] == "Bad")
    second.mend_link()
    card.fault("commit 3 EBUSY")
    assert card.status.faults.commit.errno == 16
    card.fault("clear")
    for refused in (lambda: first.set("size", "1x1"), lambda: vm.key("nokey"), first.destroy,
                    lambda: second.set_edid(b"no EDID"), lambda: card.fault("none")):
        with pytest.raises(mgfx.Refused):
            refused()

    reader = vm.spawn("exec </dev/tty1; echo; head -1")
    reader.read_line()
    vm.type("-Hi")
    vm.key("shift-1", "ret")
    assert reader.read_line() == "-Hi!\n"
    vm.switch_vt(3)
    vm.suspend()
    assert vm.vt == 3 and vm.read_file("/sys/power/suspend_stats/success") == b"1\n"


def test_a_panic_ends_every_wait():
    with mgfx.boot(device=[], memory="512M") as vm:
        waiter = vm.spawn(["sleep", "999"])
        with pytest.raises(mgfx.GuestStopped, match="Kernel panic"):
            vm.run("echo c >/proc/sysrq-trigger")
        with pytest.raises(mgfx.GuestStopped):
            waiter.wait()
        assert "Kernel panic" in vm.kernel_trouble
        assert any("sysrq" in event.text for event in vm.events.since(0, events.KernelMessage))


@pytest.mark.parametrize("options, message", [
    ({"device": "heads=9"}, "heads must be from 1 to 8"),
    ({"profile": TOP / "README.md"}, "neither a profile nor a dump"),
    ({"share": "/nothing"}, "not a directory"),
    ({"share": "/run"}, "needs its own /run"),
    ({"session": "mine"}, "not one of seatd"),
    ({"packages": "a;b"}, "not a Debian package"),
])
def test_a_boot_that_cannot_work_says_why(options, message):
    with pytest.raises(mgfx.LaunchError, match=message):
        mgfx.boot(**options)
