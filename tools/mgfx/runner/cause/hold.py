# SPDX-License-Identifier: GPL-2.0-only
"""--on-failure: holds a guest whose case has failed, and gives the terminal a shell or gdb."""

import contextlib
import dataclasses
import select
import shlex
import shutil
import subprocess
from pathlib import Path

from ... import Error, Guest, Process, Refused
from ...launcher.terminal import interact, shell_command
from ...machine.host import STDIN, STDOUT, read_some, say
from ...machine.options import Machine
from ...machine.paths import MGFXCTL
from ..report import plain
from ..results import Result

CHOICES = {"shell": "the shell", "gdb": "gdb"}
FIRST_VNC_PORT, VNC_PORTS = 5900, 100


class Hold:
    """One for the whole run.

    Attributes:
        is_in_gdb: Ctrl-C is then meant for gdb, and must not end the run.
    """

    def __init__(self, choice: str, scratch: Path) -> None:
        self.is_in_gdb = False
        self._choice, self._socket = choice, scratch / "qmp"

    def machine(self, machine: Machine) -> Machine:
        """VNC listens only while the guest is held."""
        has_vnc = machine.vnc is not None or "-vnc" in machine.qemu_args
        arguments = [*machine.qemu_args, *["-vnc", "none"] * (not has_vnc)]
        return dataclasses.replace(machine, qmp=machine.qmp or self._socket, qemu_args=arguments)

    def prepare(self, guest: Guest) -> None:
        """AddressSanitizer would otherwise exit, and leave gdb nothing to look at."""
        if self._choice == "gdb":
            guest.environment["ASAN_OPTIONS"] = (
                f"abort_on_error=1:{guest.environment.get('ASAN_OPTIONS', '')}")

    @staticmethod
    def _open_vnc(guest: Guest) -> str:
        if (info := guest.qmp.call("query-vnc"))["enabled"]:
            return f"{info['host']}:{info['service']}"
        for port in range(FIRST_VNC_PORT, FIRST_VNC_PORT + VNC_PORTS):
            with contextlib.suppress(Refused):
                guest.qmp.call("display-update", type="vnc", addresses=[
                    {"type": "inet", "host": "127.0.0.1", "port": str(port)}])
                return f"127.0.0.1:{port}"
        return "no port, since all are taken"

    def _how_to_watch(self, guest: Guest) -> list[str]:
        mgfxctl = shlex.join([str(MGFXCTL), "--qmp", str(guest.connection.qemu.machine.qmp)])
        return [f"The guest is held until you quit {CHOICES[self._choice]}.",
                f"Watch its screens by VNC on {self._open_vnc(guest)}, where Ctrl-Alt-2 shows the "
                "second. Or, in another terminal:",
                f"    {mgfxctl} screenshot 0 screen.png", f"    {mgfxctl} status"]

    def _run_gdb(self, guest: Guest, command: list[str]) -> None:
        say(f"$ {shlex.join(command)}", STDOUT)
        if shutil.which(command[0]):
            self.is_in_gdb = True
            try:
                subprocess.run([command[0], "-q", *command[1:]], check=False)
            finally:
                self.is_in_gdb = False
        else:
            say("gdb is not installed. Install it, run that elsewhere, then press Enter.", STDOUT)
            while not guest.connection.stopped and not select.select([STDIN], [], [], 0.1)[0]:
                pass
            if not guest.connection.stopped:
                read_some(STDIN, 1024)

    def _debug(self, guest: Guest, program: Process | None, core_command: list[str]) -> bool:
        """Returns False if there is nothing to debug."""
        debugger = guest.debugger
        has_crashed = program and any(crash.has_card or crash.pid == program.pid
                                      for crash in debugger.crashes_of(program))
        if program and not (has_crashed and core_command):
            with contextlib.suppress(Refused), debugger.serve(program) as server:
                self._run_gdb(guest, server.command)
                return True
        if core_command:
            self._run_gdb(guest, core_command)
        return bool(core_command)

    def hold(self, guest: Guest, result: Result, program: Process | None,
             core_command: list[str]) -> None:
        say(plain("\n    ".join([f"{result.name}: {result.verdict}", *result.details()])), STDOUT)
        try:
            say("\n".join(self._how_to_watch(guest)), STDOUT)
            if self._choice == "gdb":
                if self._debug(guest, program, core_command):
                    return
                say("The program has ended without a core, so here is a shell.", STDOUT)
            interact(guest, shell_command(guest.connection.qemu.machine), guest.displays(0))
        except (Error, OSError) as error:
            say(f"mgfx-test: the guest cannot be held: {plain(str(error)).splitlines()[0]}")
