# SPDX-License-Identifier: GPL-2.0-only
"""The debugger of a guest."""

import contextlib
import dataclasses
import os
import re
import shlex
import signal
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..events import Crash
from ..machine.agent import CRASHES_ID, MessageType, RequestType
from ..machine.errors import GuestStopped, Refused, Timeout
from ..process import Process
from ..validator import exit as exit_checks
from ..validator.findings import Finding
from ..validator.sanitizers import SanitizerReport, Stack
from . import core, tasks
from .remote import GdbServer
from .stacks import EU_STACK_OPTIONS, Frame, Module, Thread, parse_modules, parse_threads
from .toolbox import Toolbox, tool_command
from .watch import Watch
from .wild_call import call_taken_back
from .wording import Explanation

if TYPE_CHECKING:
    from ..guest import Guest

CORE_SECONDS = 120
# Attaching waits for a thread that sleeps in the kernel and cannot be interrupted.
ATTACH_SECONDS = 60
KEPT_CRASHES = 100
# A frame for which a sanitizer had no symbolizer, or no symbols
BARE_FRAME = re.compile(r"(?:(.*) )?\((/.*)\+0x([0-9a-f]{1,16})\)")


class Debugger:
    """Says why a program crashed, hung or ended. The root needs no debugger of its own.

    Attributes:
        symbols: set it to fetch the symbols of a distribution's programs, from the servers of
            DEBUGINFOD_URLS or else from Debian's.
        crashes: a Crash for each process that has dumped core; the last hundred.
    """

    def __init__(self, guest: "Guest") -> None:
        self.symbols = False
        self.crashes: list[Crash] = []
        self._guest, self._connection = guest, guest.connection
        self._machine = guest.connection.qemu.machine
        self._toolbox: Toolbox = Toolbox(guest.run_builtin, lambda: self.symbols,
                                         self._machine.architecture.guests)
        self._watches: dict[Process, Watch] = {}
        # By process id, what has become of its core
        self._cores: dict[int, int] = {}
        # The time of the last crash that await_cores() has waited for
        self._awaited = 0.0
        self._connection.agent.listeners[CRASHES_ID] = self._take

    def _watch(self, process: Process) -> None:
        self._watches[process] = watch = Watch(self._guest.events)
        process._observers.append(watch.take)

    def _take(self, kind: MessageType, data: bytes) -> None:
        events = self._guest.events
        if kind == MessageType.BOOTED:
            self._cores, self._awaited = {}, events.now()
            self._toolbox.forget()
        elif kind == MessageType.CRASH and (parsed := tasks.parse_crash(data, events.now())):
            crash, state = parsed
            if state == tasks.CORE_COMING:
                self.crashes = [*self.crashes[1 - KEPT_CRASHES:], crash]
                events.add(crash)
            states = self._cores | {crash.pid: state}
            self._cores = {c.pid: states[c.pid] for c in self.crashes if c.pid in states}
            events.wake()

    def await_cores(self) -> None:
        """A process that has crashed ends only once its core is written. This waits for both."""
        pending = [crash for crash in self.crashes if crash.time > self._awaited]

        def is_done() -> bool:
            return not any(self._cores.get(crash.pid) == tasks.CORE_COMING or any(
                process.pid == crash.pid and process.returncode is None
                for process in self._guest.processes) for crash in pending)

        if pending and not self._connection.stopped:
            self._connection.poll(is_done, CORE_SECONDS)
            self._awaited = pending[-1].time

    def _family(self, process: Process) -> list[tasks.Task]:
        return tasks.family(process.pid,
                            tasks.parse_tasks(self._connection.ask(RequestType.LIST_TASKS)))

    def crashes_of(self, process: Process) -> list[Crash]:
        """Its own crash, and those of its descendants"""
        # An earlier process may have had the same id.
        began = self._watches[process].began if process in self._watches else 0
        return [crash for crash in self.crashes
                if crash.time >= began and tasks.descends_from(crash, process.pid)]

    def reports(self, process: Process) -> list[SanitizerReport]:
        """What sanitizers have printed to its output: the first 19 reports, and the last"""
        return self._watches[process].reports if process in self._watches else []

    # Stacks

    def _unwind(self, shown: Callable[[Thread], bool], *arguments: object, directory: str,
                timeout: float) -> list[Thread]:
        def run() -> list[Thread]:
            result = self._toolbox.run("eu-stack", *EU_STACK_OPTIONS, *arguments,
                                       directory=directory, timeout=timeout)
            threads = [thread for thread in parse_threads(result.stdout) if shown(thread)]
            if not any(thread.frames for thread in threads):
                reason = result.stderr.strip().partition("\n")[0].rpartition("eu-stack: ")[2]
                raise Refused(f"there is no stack: {reason:.200}")
            return threads

        threads = run()
        # Symbols that are too much for the guest must not cost the stacks that it has given.
        with contextlib.suppress(Refused, Timeout):
            # Symbols can have unwind tables, and so lead to further modules.
            while self._toolbox.add_symbols(frame for t in threads for frame in t.frames):
                threads = run()
        return threads

    def stacks(self, pid: int) -> list[Thread]:
        """Returns each thread of a running process, which goes on afterwards.

        Raises Refused if it has gone or is being traced, and Timeout.
        """
        return self._unwind(lambda _: True, f"--pid={pid:d}", directory="/", timeout=ATTACH_SECONDS)

    def _core_arguments(self, crash: Crash) -> list[str]:
        self.await_cores()
        if self._cores.get(crash.pid) != tasks.CORE_KEPT:
            raise Refused("its core was not kept: the limits are a third of the guest's memory "
                          "without its zeros, and 4 GiB with them")
        has_file = crash.executable and not crash.executable.endswith(" (deleted)")
        return [f"--core={core.core_in_guest(crash)}",
                *[f"--executable={crash.executable}"] * bool(has_file)]

    def backtrace(self, crash: Crash) -> Thread:
        """Returns the stack of the thread that crashed. Raises Refused if the core is gone."""
        def unwind() -> Thread:
            return self._unwind(lambda thread: thread.id == crash.thread,
                                *self._core_arguments(crash), directory=crash.directory,
                                timeout=CORE_SECONDS)[0]

        thread = unwind()
        if not thread.frames[0].module:
            with contextlib.suppress(Refused), \
                    call_taken_back(self._toolbox.run_script, core.core_in_guest(crash)):
                # Code that was made at run time, as llvmpipe's, has no module either.
                if (callers := unwind().frames)[0].module and len(callers) > 1:
                    thread.frames[1:] = callers
        return thread

    def _with_symbols(self, report: SanitizerReport) -> SanitizerReport:
        bare = [found for stack in report.stacks for frame in stack.frames
                if (found := BARE_FRAME.fullmatch(frame)) and (self.symbols or not found[1])]
        better: dict[str, str] = {}
        for module in sorted({found[2] for found in bare}):
            own = [found for found in bare if found[2] == module]
            if self.symbols:
                self._toolbox.add_symbols([Frame(0, build_id=self._toolbox.build_id(module))])
            frames = self._toolbox.look_up(module, [int(found[3], 16) for found in own])
            better |= {found[0]: f"{frame.function} {frame.source}"
                       for found, frame in zip(own, frames, strict=False) if frame.source}
        return dataclasses.replace(report, stacks=[
            Stack(stack.heading, [better.get(frame, frame) for frame in stack.frames])
            for stack in report.stacks])

    def explain(self, process: Process, save: Callable[[Crash], list[str]] | None = None,
                stacks: bool = True) -> list[str]:
        """Returns lines for people: why it has ended, or what it is doing.

        They have the backtraces of its and its children's crashes, sanitizers' reports, a failed
        assertion, and otherwise its last output or each thread's stack.

        Args:
            save: is given the crash that matters most, and returns the command of save_core().
            stacks: False leaves out those of a program that still runs.
        """
        with contextlib.suppress(GuestStopped, Timeout):
            self.await_cores()
        watch = self._watches.get(process) or Watch(self._guest.events)
        return Explanation(self, process, watch).lines(save, stacks)

    # gdb

    def _gdb(self, root: Path | None, libraries: Iterable[Path | None] = ()) -> list[str]:
        gdb = "gdb" if self._machine.architecture.is_native else "gdb-multiarch"
        return [gdb, *core.gdb_settings(root, list(filter(None, libraries)), self.symbols)]

    def save_core(self, crash: Crash, path: str | os.PathLike[str],
                  keep: Callable[[Path], Path] = Path) -> list[str]:
        """Copies the core to the host, and returns the gdb command that opens it.

        If only the guest has the program's file, that is copied too, with ".program" added.

        Args:
            keep: may move each file once it is whole, and returns its new path.

        Raises:
            Refused: the guest has not kept the core.
        """
        def fetch(name: str, to: Path) -> Path:
            try:
                core.download(self._connection, name, to)
            except FileNotFoundError as error:
                # The host's own errors have a file's name.
                raise error if error.filename else Refused(f"{name} has gone") from None
            return keep(to)

        listing = self._toolbox.run("eu-stack", "--list-modules", "--raw", "--quiet", "-n", 1,
                                    *self._core_arguments(crash), directory=crash.directory).stdout
        root = core.root_on_host(self._machine)
        modules = {module.path: module for module in parse_modules(listing, crash.directory)
                   if module.path}
        main = modules.pop(crash.executable, Module(0, 0, crash.executable))
        program = (core.file_on_host(main, self._machine, root)
                   or fetch(crash.executable, Path(f"{os.fspath(path)}.program")))
        libraries = (core.file_on_host(module, self._machine, root) for module in modules.values())
        return [*self._gdb(root, libraries), str(program),
                str(fetch(core.core_in_guest(crash), Path(path)))]

    def serve(self, process: Process) -> GdbServer:
        """Lets the host's gdb attach to the program: to the process that has the card open, if
        there are wrappers around it. Raises Refused if it has ended."""
        main = tasks.main_tasks(self._family(process))
        if not main:
            raise Refused(f"{process.args[0]} has ended")
        self._toolbox.install()
        pid, guest = main[0].pid, self._guest
        command = tool_command("gdbserver", "--once", "--attach", "-", pid)
        # A process that spawn() has left stopped has to stay so until gdbserver has it.
        return GdbServer(
            lambda sink: guest._spawn(command, None, "/", True, False, stdout=sink),
            lambda: self._signal(process, [pid] * (main[0].state == "T"), signal.SIGCONT),
            [*self._gdb(Path("/") if self._machine.root_directory == Path("/") else None),
             "-ex", "handle SIGCONT nostop noprint"])

    # The end

    def _signal(self, process: Process, pids: list[int], number: int) -> None:
        if pids == [process.pid]:
            process.send_signal(number)
        elif pids:
            self._guest.run_builtin(shlex.join(["kill", f"-{number:d}", *map(str, pids)]))

    def _end_the_rest(self, process: Process, timeout: float) -> None:
        """A wrapper may have more to do, and a child its own coverage files to write."""
        self._guest.wait_until_idle(timeout, unless=lambda: process.returncode is not None)
        if rest := self._family(process):
            self._signal(process, [task.pid for task in rest], signal.SIGTERM)
            self._guest.wait_until_idle(timeout, unless=lambda: not self._family(process))

    def end(self, process: Process, timeout: float = 20) -> list[Finding]:
        """Sends SIGTERM, waits, and returns the findings about the program's whole run and its end.

        The signal goes to the process that has the card open, so that a wrapper such as a shell
        sees it end. Then the wrappers and children get it. The time-out is three times as long
        while the guest is busy. A program that outlasts it is left running, for explain().
        """
        def alive() -> list[tasks.Task]:
            return [task for task in self._family(process) if task.pid in own]

        def has_ended() -> bool:
            return process.returncode is not None if own == [process.pid] else not alive()

        self.await_cores()
        events, main = self._guest.events, tasks.main_tasks(self._family(process))
        own: list[int] = [task.pid for task in main]
        began, findings = events.now(), []
        self._signal(process, own, signal.SIGTERM)
        if not self._connection.poll(has_ended, timeout):
            # LeakSanitizer can take long without KVM.
            self._guest.wait_until_idle(2 * timeout, unless=has_ended)
        self.await_cores()
        if hung := alive():
            findings.append(Finding("hang-at-exit", f"{hung[0].name} was still there "
                                    f"{events.now() - began:.0f} s after SIGTERM", events.now()))
        else:
            self._end_the_rest(process, timeout / 4)
            self.await_cores()

        crashes, names = self.crashes_of(process), {task.name for task in main}
        # A fork of the program has its name.
        own += [process.pid, *(c.pid for c in crashes if c.time >= began and c.process in names)]
        findings += exit_checks.crash_findings(crashes, own)
        if not crashes and process.returncode is not None:
            findings += exit_checks.status_findings(process.returncode, events.now())
        return exit_checks.report_findings(self.reports(process)) + findings
