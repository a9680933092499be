# SPDX-License-Identifier: GPL-2.0-only
"""A running guest."""

import contextlib
import os
import shlex
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .card import Card
from .connection import Connection
from .debugging.debugger import Debugger
from .events import Request
from .machine.agent import SAMPLE_SECONDS, RequestType, words
from .machine.command_line import has_slots
from .machine.environment import account, environment, start_directory
from .machine.errors import Error, GuestStopped, LaunchError, Refused, Timeout
from .machine.host import say
from .machine.paths import RUNTIME_SHELL
from .machine.qemu import Qemu
from .monitor import Monitor
from .process import Invocation, Process, Sink
from .sleep import SLEEP_STATES
from .validator.findings import Finding
from .validator.session import Validation

T = TypeVar("T")
Command = str | Sequence[str | os.PathLike[str]]
BOOT_SECONDS = 300
SYSTEMD_SCRIPT = "/run/mgfx/bin/systemd-session"
# The root's own shell, or else ours
ANY_SHELL = f'[ -x /bin/sh ] && exec /bin/sh -c "$1"; exec {RUNTIME_SHELL} -c "$1"'
# Longer than the driver hides a new monitor once the old one's unplug has been noticed
QUIET_SECONDS = 0.15
IDLE_SAMPLES = 3
# A Wayland socket has a lock file beside it, whatever its name. A unit has a directory of its own.
FIND_DISPLAYS = """
    for s in "$XDG_RUNTIME_DIR"/* /run/user/*/wayland-* /run/wayland-* /run/*/wayland-*; do
        [ -S "$s" ] && [ -e "$s.lock" ] && echo "WAYLAND_DISPLAY=${s#"$XDG_RUNTIME_DIR"/}" && break
    done
    for s in /tmp/.X11-unix/X*; do [ -S "$s" ] && echo "DISPLAY=:${s##*/X}" && break; done"""


class Guest:
    """A virtual machine with mgfx cards, as boot() returns it. Leaving a "with" block closes it.

    Any method raises GuestStopped once the guest has panicked or been closed.

    Attributes:
        cards: a Card for each device.
        processes: those that spawn() has started.
        events: all that has happened, as Events.
        debugger: the Debugger, for backtraces, cores and gdb.
        qmp: QEMU's own interface, as in qmp.call("stop").
        environment: the variables that each program gets.
        directory: where each program starts.
    """

    def __init__(self, qemu: Qemu, timeout: float | None = None) -> None:
        self.connection = Connection(qemu)
        self.events, self.qmp = self.connection.events, qemu.qmp
        self.cards = [Card(self.connection, i) for i in range(len(qemu.machine.devices))]
        self.environment = environment(qemu.machine)
        self.directory = start_directory(qemu.machine)
        self.processes: list[Process] = []
        self.debugger = Debugger(self)
        self._account = account(qemu.machine)
        self._has_shares = bool(qemu.machine.all_shares)
        self._has_booted = False
        self._validation = Validation(self) if qemu.machine.validate else None
        self._timer = threading.Timer(timeout or 0, lambda: self.abort(
            Timeout(f"the guest was stopped after {timeout:g} s")))
        self._timer.daemon = True
        if timeout is not None:
            self._timer.start()

    def await_boot(self, timeout: float | None = BOOT_SECONDS) -> None:
        """Waits until programs can run. boot() does this. Raises LaunchError."""
        try:
            self.connection.agent.call(RequestType.PING, b"", timeout)
        except Timeout:
            raise self.connection.stopped or LaunchError("the guest did not boot") from None
        except OSError as error:
            raise LaunchError(error.strerror) from None
        if self.connection.qemu.machine.session == "logind":
            self.environment["XDG_SESSION_ID"] = self.read_file("/run/session-id").decode().strip()
        self._has_booted = True
        if self.connection.qemu.machine.session == "systemd":
            result = self.run([SYSTEMD_SCRIPT, "await"], as_root=True, timeout=timeout)
            for line in result.stdout.splitlines():
                say(f"mgfx: {line}")

    def __enter__(self) -> "Guest":
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        # A guest that is too broken to close well must not hide the first exception.
        with contextlib.suppress(Error) if failure else contextlib.nullcontext():
            self.close()

    def close(self) -> None:
        """Kills all programs, lets what they wrote to shares reach the host, and ends QEMU."""
        try:
            if self._has_shares and self._has_booted and not self.connection.stopped:
                self._write_back_shares()
        finally:
            self._timer.cancel()
            self.connection.close()

    def _write_back_shares(self) -> None:
        with contextlib.suppress(GuestStopped):
            if self.qmp.call("query-status")["running"]:
                self.connection.ask(RequestType.SHUT_DOWN)

    def abort(self, reason: Error | None = None) -> None:
        """From any thread: ends QEMU at once, and makes every wait raise the reason."""
        self.connection.stop(reason or GuestStopped("the guest was stopped"))
        self.connection.qemu.quit()

    # Programs and files

    def spawn(self, command: Command, *, env: Mapping[str, str] | None = None,
              cwd: str | os.PathLike[str] | None = None, as_root: bool = False,
              stdout: Sink | None = None, stderr: Sink | None = None, merge_stderr: bool = False,
              terminal: tuple[int, int] | None = None, stopped: bool = False) -> Process:
        """Starts a program, and returns its Process.

        Args:
            command: a list of arguments, or a string for the shell.
            env: variables on top of the guest's environment, such as those of displays().
            cwd: the directory in the guest.
            as_root: with root's rights, although the guest was booted with user=True.
            stdout, stderr: functions that take each piece of output, as bytes, in place of the
                Process. They run in the library's thread, and must not call the library.
            merge_stderr: standard error goes to standard output, in the order of writing.
            terminal: rows and columns of a terminal, which the program gets in place of pipes.
            stopped: it waits before its first instruction, for debugger.serve() or SIGCONT.

        Raises:
            CannotStart: the program is missing or cannot be executed.
        """
        process = self._spawn(command, env, cwd, as_root, merge_stderr, terminal, stdout, stderr,
                              stopped, in_events=True)
        self.processes.append(process)
        return process

    def _spawn(self, command: Command, env: Mapping[str, str] | None,
               cwd: str | os.PathLike[str] | None, as_root: bool, merge_stderr: bool,
               terminal: tuple[int, int] | None = None, stdout: Sink | None = None,
               stderr: Sink | None = None, stopped: bool = False,
               in_events: bool = False) -> Process:
        if isinstance(command, str):
            shown, args = [command], [RUNTIME_SHELL, "-c", ANY_SHELL, "sh", command]
        else:
            shown = args = [os.fspath(word) for word in command]
        directory = os.path.join(self.directory, cwd) if cwd else self.directory
        uid, gid = (0, 0) if as_root else (self._account.uid, self._account.gid)
        process = Process(self.connection, shown, stdout, stderr, in_events)
        if in_events:
            self.debugger._watch(process)
        process._start(Invocation(args, {**self.environment, "PWD": directory, **(env or {})},
                                  directory, uid, gid, merge_stderr, terminal, stopped))
        return process

    def run(self, command: Command, *, input: str | bytes = b"", check: bool = False,
            timeout: float | None = 120, env: Mapping[str, str] | None = None,
            cwd: str | os.PathLike[str] | None = None, as_root: bool = False,
            merge_stderr: bool = False) -> subprocess.CompletedProcess[str]:
        """Runs a program to its end. What it has put in the background goes on.

        Args:
            input: its standard input.
            check: raises subprocess.CalledProcessError unless it succeeds.
            timeout: kills it after so many seconds, and raises Timeout.
            The others are those of spawn().

        Returns:
            Its returncode, and its stdout and stderr as text.
        """
        process = self._spawn(command, env, cwd, as_root, merge_stderr)
        try:
            with contextlib.suppress(BrokenPipeError):
                process.write(input, timeout)
            process.close_input()
            status = process.wait(timeout)
        except Timeout as error:
            process.send_signal(signal.SIGKILL, group=True)
            raise Timeout(f"{error}\n{(process.stdout + process.stderr)[-2000:]}".strip()) from None
        result = subprocess.CompletedProcess(process.args, status, process.stdout, process.stderr)
        if check:
            result.check_returncode()
        return result

    def run_builtin(self, script: str, *, input: str | bytes = b"",
                    timeout: float | None = 120) -> subprocess.CompletedProcess[str]:
        """Runs a script as root in mgfx's own Busybox, which every guest has, whatever its root."""
        return self.run([RUNTIME_SHELL, "-c", script], input=input, timeout=timeout, as_root=True)

    def attach(self, process: Process) -> Process:
        """Returns a new Process for a program that a migration or a snapshot has brought here."""
        attached = Process(self.connection, process.args)
        attached._follow(process)
        return attached

    def _ask_about(self, request: RequestType, path: str | os.PathLike[str]) -> bytes:
        try:
            return self.connection.ask(request, os.fsencode(os.path.join(self.directory, path)))
        except Error:
            raise
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None

    def read_file(self, path: str | os.PathLike[str]) -> bytes:
        """Returns a file of the guest, read as root. Raises OSError as open() does."""
        return self._ask_about(RequestType.READ_FILE, path)

    def list_directory(self, path: str | os.PathLike[str]) -> list[str]:
        """Returns the names in a directory of the guest. Raises OSError as os.listdir() does."""
        names = self._ask_about(RequestType.LIST_DIRECTORY, path).split(b"\0")
        return [os.fsdecode(name) for name in names if name not in (b"", b".", b"..")]

    def write_file(self, path: str | os.PathLike[str], data: str | bytes) -> None:
        """Writes a file of the guest, as root. Raises Refused with the reason."""
        result = self.run_builtin(f"cat >{shlex.quote(os.fspath(path))}", input=data)
        if result.returncode:
            raise Refused(result.stderr.strip())

    def displays(self, timeout: float = 60) -> dict[str, str]:
        """Waits for a compositor's socket, and returns WAYLAND_DISPLAY, DISPLAY or both.

        Raises Timeout, unless the time-out is 0.
        """
        def find() -> dict[str, str]:
            lines = self.run_builtin(FIND_DISPLAYS).stdout.splitlines()
            return {name: value for name, _, value in (line.partition("=") for line in lines)}

        return self.wait_for(find, timeout, "a Wayland or X11 socket") if timeout else find()

    # Observing

    @property
    def card(self) -> Card:
        """The first card"""
        return self.cards[0]

    @property
    def monitors(self) -> list[Monitor]:
        """One for each connector of each card, with a monitor or without"""
        return [monitor for card in self.cards if card.is_present for monitor in card.monitors]

    @property
    def kernel_log(self) -> str:
        """The kernel's warnings and errors so far"""
        return "".join(f"{line}\n" for line in self.connection.read_kernel_log())

    @property
    def kernel_trouble(self) -> str:
        """The first line of any WARNING, BUG, oops, DRM error or panic; otherwise empty"""
        self.connection.read_kernel_log()
        return self.connection.kernel_trouble

    @property
    def validation(self) -> Validation:
        """The validator's own interface. Raises Refused unless the guest has validate=True."""
        if not self._validation:
            raise Refused("findings need a guest that was booted with validate=True")
        return self._validation

    @property
    def findings(self) -> list[Finding]:
        """All that the validator has found. If something looks wrong just now, this first gives
        the program a few seconds to mend it. Raises Refused unless the guest has validate=True.
        """
        if not self.connection.stopped:
            self.validation.settle()
        return self.validation.with_programs_ends()

    def wait_for(self, condition: Callable[[], T | None], timeout: float | None = 60,
                 what: str = "") -> T:
        """Returns the condition's value, as soon as that is true.

        It is tried after each event, and at least 20 times a second.

        Args:
            condition: a function without arguments.
            timeout: raises Timeout after so many seconds.
            what: names the condition in that exception.
        """
        code = getattr(condition, "__code__", None)
        place = f" at {code.co_filename}:{code.co_firstlineno}" if code else ""
        return self.connection.wait_for(condition, what or f"the condition{place}", timeout)

    def wait_until_idle(self, timeout: float = 10, quiet: float = QUIET_SECONDS,
                        unless: Callable[[], object] = bool) -> bool:
        """Waits until no program has run or made a DRM request for "quiet" seconds.

        Returns False after the time-out, as it always does for an animation, or as soon as the
        function "unless" returns true.
        """
        end, idle_for = self.events.now() + timeout, 0.0
        while idle_for < quiet:
            if self.events.now() > end or unless():
                return False
            mark = self.events.mark()
            is_idle = any(self.connection.ask(RequestType.SAMPLE_IDLE, words(IDLE_SAMPLES)))
            if is_idle and not self.events.since(mark, Request):
                idle_for += IDLE_SAMPLES * SAMPLE_SECONDS
            else:
                idle_for = 0
        return True

    # Input, and the machine as a whole

    def key(self, *keys: str) -> None:
        """Presses and releases each in turn, by QEMU's names: key("ctrl-alt-f2", "ret")."""
        self.card.mgfxctl("key", "--", *keys)

    def type(self, text: str) -> None:
        """Types ASCII text on a US keyboard."""
        self.card.mgfxctl("type", "--", text)

    def pointer(self, x: int | str, y: int | str) -> None:
        """Moves the pointer to a pixel of the first screen, or to a place such as "50%", "25%"."""
        self.card.mgfxctl("pointer", "--", x, y)

    def click(self, button: str = "left") -> None:
        """Clicks "left", "middle", "right", "wheel-up" or "wheel-down"."""
        self.card.mgfxctl("click", "--", button)

    def press(self, button: str = "left") -> None:
        """Holds a button down, as for dragging, until release()."""
        self.card.mgfxctl("press", "--", button)

    def release(self, button: str = "left") -> None:
        """Lets go of a button that press() has held down."""
        self.card.mgfxctl("release", "--", button)

    def tap(self, x: int | str, y: int | str, *, seconds: float | None = None,
            upright: bool = False) -> None:
        """Touches the screen with one finger. Raises Refused unless the guest has touch=True.

        Args:
            x, y: a pixel of the panel's screenshot, or a place such as "50%", "25%".
            seconds: how long the finger stays down, as for a long press.
            upright: the place is on a turned panel as its user sees it.
        """
        self._gesture("tap", (x, y), seconds, upright)

    def drag(self, x: int | str, y: int | str, to_x: int | str, to_y: int | str, *,
             seconds: float | None = None, upright: bool = False) -> None:
        """Moves one finger in a straight line, and lifts it. The arguments are as for tap()."""
        self._gesture("drag", (x, y, to_x, to_y), seconds, upright)

    def pinch(self, x: int | str, y: int | str, distance: int | str, to_distance: int | str, *,
              seconds: float | None = None, upright: bool = False) -> None:
        """Puts two fingers left and right of a place, and changes the distance between them.

        A distance is in pixels, or in per cent of the width. The rest is as for tap().
        """
        self._gesture("pinch", (x, y, distance, to_distance), seconds, upright)

    def _gesture(self, verb: str, places: Sequence[int | str], seconds: float | None,
                 upright: bool) -> None:
        duration = [] if seconds is None else [f"{seconds * 1000:.0f}"]
        self.card.mgfxctl(*["--upright"] * upright, verb, "--", *places, *duration)

    @property
    def vt(self) -> int:
        """The number of the active virtual terminal"""
        return int(self.read_file("/sys/class/tty/tty0/active").strip().removeprefix(b"tty"))

    def switch_vt(self, number: int, timeout: float = 60, wait: bool = True) -> None:
        """Switches the virtual terminal. Raises Timeout if its owner does not let go.

        With wait=False it only asks for the switch, as a race has to while the owner is held.
        """
        script = f"chvt {number:d}" + " >/dev/null 2>&1 &" * (not wait)
        if error := self.run_builtin(script, timeout=timeout).stderr:
            raise Refused(error.strip())

    def suspend(self, timeout: float = 60) -> None:
        """Suspends to RAM, or on arm64 to idle, wakes the machine, and waits until it has resumed.

        Raises Refused with the kernel's reason if it does not suspend.
        """
        with self.asleep(timeout):
            pass

    @contextlib.contextmanager
    def asleep(self, timeout: float = 60) -> Iterator[None]:
        """As suspend(), but the machine sleeps for the time of a "with" block.

        Monitors can be changed in that block. What needs the guest, such as run() or a monitor's
        "state", would wait in vain.
        """
        machine = self.connection.qemu.machine
        state = SLEEP_STATES[machine.architecture.sleep_state]
        if state.needs_slots and not has_slots(machine):
            raise Refused(f"to sleep, a guest for {machine.arch} needs pcie_slots=True")

        def is_asleep() -> bool:
            return state.is_asleep(self.qmp)

        self.connection.note("suspend")
        # The agent falls asleep too, perhaps before it has said that the script has started.
        pool = ThreadPoolExecutor(1)
        sleeper = pool.submit(self.run_builtin, state.script, timeout=None)
        pool.shutdown(wait=False)
        sleeper.add_done_callback(lambda _: self.events.wake())
        self.wait_for(lambda: is_asleep() or sleeper.done(), timeout, "the guest to suspend")
        if sleeper.done() and sleeper.result().returncode:
            raise Refused(sleeper.result().stderr.strip())
        try:
            yield
        finally:
            if is_asleep():
                self.connection.note("wake")
                state.wake(self.qmp)
            self.wait_for(sleeper.done, timeout, "the guest to resume")
        if sleeper.result().returncode:
            raise Refused(sleeper.result().stderr.strip())
