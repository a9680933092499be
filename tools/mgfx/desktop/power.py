# SPDX-License-Identifier: GPL-2.0-only
"""Asks a compositor to turn its monitors off and on, by whichever means it has."""

import subprocess

from ..guest import Guest
from ..machine.errors import CannotStart, Refused, Unsupported
from .helper import DIRECTORY, EXIT_UNSUPPORTED, OWN_LIBRARIES, reason_of

LIBRARIES = "/run/mgfx/libraries"
# That of the guest's logind, whatever the root
BUSCTL = ["/run/mgfx/loader", "--library-path", f"{LIBRARIES}:{LIBRARIES}/elogind",
          "/run/mgfx/usr/bin/busctl"]
MUTTER = "org.gnome.Mutter.DisplayConfig"
# Of its property PowerSaveMode
MUTTER_ON, MUTTER_OFF = 0, 3


def _check(result: subprocess.CompletedProcess[str]) -> bool:
    if result.returncode:
        raise Refused(reason_of(result.args[0], result.returncode, result.stderr))
    return True


def _ask_wayland(guest: Guest, on: bool, displays: dict[str, str], timeout: float) -> bool:
    if "WAYLAND_DISPLAY" not in displays:
        return False
    result = guest.run([f"{DIRECTORY}/mgfx-power", "on" if on else "off"],
                       env=displays | OWN_LIBRARIES, timeout=timeout)
    return result.returncode != EXIT_UNSUPPORTED and _check(result)


def _ask_mutter(guest: Guest, on: bool, displays: dict[str, str], timeout: float) -> bool:
    def busctl(*words: str) -> subprocess.CompletedProcess[str]:
        return guest.run([*BUSCTL, f"--address={address}", *words], env=OWN_LIBRARIES,
                         timeout=timeout)

    address = guest.environment.get("DBUS_SESSION_BUS_ADDRESS")
    if not address or "true" not in busctl(
            "call", "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
            "NameHasOwner", "s", MUTTER).stdout:
        return False
    return _check(busctl("set-property", MUTTER, "/" + MUTTER.replace(".", "/"), MUTTER,
                         "PowerSaveMode", "i", str(MUTTER_ON if on else MUTTER_OFF)))


def _ask_x11(guest: Guest, on: bool, displays: dict[str, str], timeout: float) -> bool:
    # Xwayland has no monitors of its own.
    if "DISPLAY" not in displays or "WAYLAND_DISPLAY" in displays:
        return False
    try:
        result = guest.run(["xset", "dpms", "force", "on" if on else "off"], env=displays,
                           timeout=timeout)
    except CannotStart:
        raise Unsupported("an X server is asked with xset, which this root lacks") from None
    if result.returncode or "does not have extension" in result.stderr:
        raise Unsupported(f"xset cannot ask the X server: {result.stderr.strip()[:200]}")
    return True


def set_power(guest: Guest, on: bool, timeout: float = 60) -> None:
    """Asks the compositor to turn all monitors on or off, as an idle daemon does.

    It does not wait for that to happen.

    Raises:
        Unsupported: the compositor has none of wlr-output-power-management, org_kde_kwin_dpms,
            Mutter's PowerSaveMode and X11's DPMS.
        Refused: the request has failed.
    """
    displays = guest.displays(0)
    if not any(ask(guest, on, displays, timeout) for ask in (_ask_wayland, _ask_mutter, _ask_x11)):
        raise Unsupported("the program has none of wlr-output-power-management, "
                          "org_kde_kwin_dpms, Mutter's PowerSaveMode and X11's DPMS")
