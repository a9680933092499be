# SPDX-License-Identifier: GPL-2.0-only
"""The user, directory and environment with which programs start in the guest."""

import os
import pwd
from dataclasses import dataclass
from pathlib import Path

from .options import Machine

# These tell a program of the host's desktop or session, which it must not look for.
HOST_ONLY = ("DBUS_", "DISPLAY", "I3SOCK", "LIBSEAT_", "NOTIFY_SOCKET", "SEATD_", "SESSION_MANAGER",
             "SWAYSOCK", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XAUTHORITY", "XDG_SEAT",
             "XDG_SESSION_", "XDG_VTNR")
SYSTEM_PATH = "/usr/local/bin:/usr/sbin:/usr/bin"
IMAGE_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
# These name places of the host, which an image does not have.
HOSTS_PLACES = ("SHELL", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_DIRS", "XDG_CONFIG_HOME",
                "XDG_DATA_DIRS", "XDG_DATA_HOME", "XDG_STATE_HOME")
# mgfxctl, mgfx-pattern and modprobe
TOOLS = "/run/mgfx/tools"
# For --user, if the launcher is root's
FIRST_USER = 1000
# A core after a failed assertion, and a stack for undefined behaviour. The user's own come later,
# and so win.
SANITIZER_OPTIONS = {"ASAN_OPTIONS": "disable_coredump=0", "UBSAN_OPTIONS": "print_stacktrace=1"}


@dataclass
class Account:
    uid: int
    gid: int
    name: str
    home: str


def account(machine: Machine) -> Account:
    """A user has the caller's ids, and so owns the caller's files."""
    home = os.environ.get("HOME") if machine.root_directory else None
    if not machine.user:
        return Account(0, 0, "root", home or "/root")
    if os.getuid() == 0:
        return Account(FIRST_USER, FIRST_USER, "user", "/home/user")
    try:
        name = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        name = "user"
    return Account(os.getuid(), os.getgid(), name, home or f"/home/{name}")


def start_directory(machine: Machine) -> str:
    if machine.root_image and machine.root_image.working_directory:
        return machine.root_image.working_directory
    if any(Path.cwd().is_relative_to(share) for share in machine.all_shares):
        return os.getcwd()
    return "/" if machine.root else account(machine).home


def with_images_own(values: dict[str, str], own: dict[str, str]) -> dict[str, str]:
    """A container image's ENV wins."""
    kept = {name: value for name, value in values.items() if name not in HOSTS_PLACES}
    return kept | own | {"PATH": f"{own.get('PATH', IMAGE_PATH)}:{TOOLS}", "PWD": values["PWD"]}


def environment(machine: Machine) -> dict[str, str]:
    user = account(machine)
    if machine.root:
        values = {name: value for name, value in os.environ.items()
                  if not name.startswith(HOST_ONLY)}
        # Another system keeps its programs in the usual places, whatever the host does.
        usual = f":{SYSTEM_PATH}:/sbin:/bin" if machine.root_directory != Path("/") else ""
        values["PATH"] = f"{values.get('PATH', SYSTEM_PATH)}{usual}:{TOOLS}"
    else:
        values = {"PATH": SYSTEM_PATH, "SHELL": "/bin/bash", "LANG": "C.UTF-8", "TERM": "linux"}
    values |= {"HOME": user.home, "USER": user.name, "LOGNAME": user.name,
               "PWD": start_directory(machine), "XDG_RUNTIME_DIR": f"/run/user/{user.uid}"}
    if machine.root_image:
        values = with_images_own(values, machine.root_image.environment)
    for name, ours in SANITIZER_OPTIONS.items() if machine.cores else ():
        values[name] = ":".join(filter(None, [ours, values.get(name)]))
    if not machine.cpu and not machine.uses_kvm:
        values = machine.architecture.emulated_environment | values
    if machine.session == "logind":
        values |= {"XDG_SEAT": "seat0", "XDG_VTNR": "1", "XDG_SESSION_TYPE": "wayland",
                   "DBUS_SESSION_BUS_ADDRESS": "unix:path=/run/dbus/user/bus"}
    return values
