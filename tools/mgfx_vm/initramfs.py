# SPDX-License-Identifier: GPL-2.0-only
"""The settings of one launch, which tools/guest/init and session read from the initramfs."""

import os
import pwd
import shlex
import shutil
import string
from dataclasses import dataclass
from pathlib import Path

from . import cpio
from .images import Images
from .machine import Machine

# These tell a program of the host's desktop or session, which it must not look for.
HOST_ONLY = ("DBUS_", "DISPLAY", "I3SOCK", "LIBSEAT_", "NOTIFY_SOCKET", "SEATD_", "SESSION_MANAGER",
             "SWAYSOCK", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XAUTHORITY", "XDG_SEAT",
             "XDG_SESSION_", "XDG_VTNR")
SYSTEM_PATH = "/usr/local/bin:/usr/sbin:/usr/bin"
# mgfxctl and modprobe
TOOLS = "/run/mgfx/tools"
# For --user, if the launcher is root's
FIRST_USER = 1000


@dataclass
class Account:
    uid: int
    gid: int
    name: str
    home: str


def account(machine: Machine) -> Account:
    """A user has the caller's ids, and so owns the caller's files."""
    home = os.environ.get("HOME") if machine.root else None
    if not machine.user:
        return Account(0, 0, "root", home or "/root")
    if os.getuid() == 0:
        return Account(FIRST_USER, FIRST_USER, "user", "/home/user")
    try:
        name = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        name = "user"
    return Account(os.getuid(), os.getgid(), name, home or f"/home/{name}")


def environment(machine: Machine, user: Account, directory: str) -> dict[str, str]:
    if machine.root:
        values = {name: value for name, value in os.environ.items()
                  if not name.startswith(HOST_ONLY)}
        # Another system keeps its programs in the usual places, whatever the host does.
        usual = f":{SYSTEM_PATH}:/sbin:/bin" if machine.root != Path("/") else ""
        values["PATH"] = f"{values.get('PATH', SYSTEM_PATH)}{usual}:{TOOLS}"
    else:
        values = {"PATH": SYSTEM_PATH, "SHELL": "/bin/bash", "LANG": "C.UTF-8", "TERM": "linux"}
    values |= {"HOME": user.home, "USER": user.name, "LOGNAME": user.name, "PWD": directory,
               "XDG_RUNTIME_DIR": f"/run/user/{user.uid}"}
    if machine.terminal:
        values["TERM"] = os.environ.get("TERM") or "linux"
    if machine.session == "logind":
        values |= {"XDG_SEAT": "seat0", "XDG_VTNR": "1", "XDG_SESSION_TYPE": "wayland",
                   "DBUS_SESSION_BUS_ADDRESS": "unix:path=/run/dbus/user/bus"}
    return values


def settings(machine: Machine, images: Images, marker: str) -> dict[str, object]:
    user, shares, cwd = account(machine), machine.all_shares, Path.cwd()
    directory = "/" if machine.root else user.home
    if any(cwd.is_relative_to(share) for share in shares):
        directory = str(cwd)
    variables = environment(machine, user, directory)
    values: dict[str, object] = {
        **{name: f"vd{letter}" for name, letter in zip(images.disks, string.ascii_lowercase,
                                                       strict=False)},
        "shares": shlex.join(map(str, shares)),
        "directory": directory,
        "environment": shlex.join(f"{name}={value}" for name, value in variables.items()),
        "command": shlex.join(machine.command),
        "marker": marker,
        "uid": user.uid, "gid": user.gid, "user": user.name, "home": user.home,
        "session": machine.session,
        "supervised": "yes" if machine.supervised else "",
        "network": "yes" if machine.network else "",
    }
    if machine.terminal:
        size = os.get_terminal_size()
        values |= {"terminal": "yes", "rows": size.lines, "columns": size.columns}
    return values


def write_initramfs(machine: Machine, images: Images, marker: str, path: Path) -> None:
    text = "".join(f"{name}={shlex.quote(str(value))}\n"
                   for name, value in settings(machine, images, marker).items())
    with path.open("wb") as output:
        for part in images.archives:
            with part.open("rb") as source:
                shutil.copyfileobj(source, output)
        output.write(cpio.archive({"runtime/launch": os.fsencode(text)}))
