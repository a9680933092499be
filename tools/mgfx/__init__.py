# SPDX-License-Identifier: GPL-2.0-only
"""Boots a virtual machine with mgfx display hardware, runs programs in it, and watches them.

    with mgfx.boot(profile="laptop") as vm:
        app = vm.spawn(["weston", "--renderer=pixman"])
        monitor = vm.monitors[0]
        vm.wait_for(lambda: monitor.state.shows_program)
        monitor.screenshot().save("weston.png")
        app.stop()

The names here are the public ones. Documentation/python.rst is the manual.
"""

from . import events
from .card import Card
from .debugging.debugger import Debugger
from .debugging.remote import GdbServer
from .debugging.stacks import Frame, Thread
from .desktop.handover import hand_over
from .desktop.inputs import Lid, Mouse
from .desktop.lease import Lease
from .desktop.orientation import check_orientation
from .desktop.power import set_power
from .guest import Guest
from .machine.errors import (
    CannotStart,
    ClientFailed,
    Error,
    GuestRestarted,
    GuestStopped,
    LaunchError,
    Refused,
    Timeout,
    Unsupported,
)
from .machine.profiles import import_profile, shipped_profiles
from .monitor import Monitor
from .pattern.finder import Sighting, find_pattern
from .pattern.planes import PlaneUse
from .pattern.window import Pattern
from .picture import Picture
from .process import Process
from .races.calls import Call
from .races.hold import Hold
from .races.sweep import Race, race, sweep
from .start import boot
from .state import CardState, KmsState, MonitorState, Plane, PropertyValue
from .status import Connector, Crtc, Layer, Rect, Signal, Status
from .unit import Unit
from .validator.findings import Finding

__all__ = [
    "Call", "CannotStart", "Card", "CardState", "ClientFailed", "Connector", "Crtc", "Debugger",
    "Error", "Finding", "Frame", "GdbServer", "Guest", "GuestRestarted", "GuestStopped", "Hold",
    "KmsState", "LaunchError", "Layer", "Lease", "Lid", "Monitor", "MonitorState", "Mouse",
    "Pattern", "Picture", "Plane", "PlaneUse", "Process", "PropertyValue", "Race", "Rect",
    "Refused", "Sighting", "Signal", "Status", "Thread", "Timeout", "Unit", "Unsupported", "boot",
    "check_orientation", "events", "find_pattern", "hand_over", "import_profile", "race",
    "set_power", "shipped_profiles", "sweep",
]
