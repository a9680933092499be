# SPDX-License-Identifier: GPL-2.0-only
"""Names a program's DRM calls, and knows which of them can notice which change."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

# Those that "fault commit" can fail
COMMITS = ("modeset", "commit", "SetCrtc", "SetPlane", "PageFlip")
MASTER_ONLY = (*COMMITS, "test", "Cursor", "SetGamma", "DirtyFB", "SetProperty", "CreateLease")
# These fail once a CRTC is off, or read what another master may have changed.
READING_STATE = ("GetCrtc", "GetPlane", "GetGamma", "WaitVblank", "GetSequence", "QueueSequence")
# All that the driver labels, in instrument/mgfx_label.c
NAMES = (*MASTER_ONLY, *READING_STATE, "GetResources", "GetConnector", "GetEncoder",
         "GetProperties", "GetBlob", "CreateDumb", "MapDumb", "AddFB", "AddFB2", "CreateBlob")
TEXT = re.compile(r"(\w+)(?::((?:connector|crtc|plane|encoder|writeback)\d{1,3}))?"
                  r"(?::([1-9]\d{0,8}))?", re.ASCII)


@dataclass(frozen=True)
class Call:
    """One DRM call of a program. str() gives it as "GetConnector:connector1:2".

    It is counted only among calls of the same name and object. So it stays the same call when
    the program makes a few others more or less, such as frames on another monitor.
    """

    name: str  # as "GetConnector"; an atomic ioctl is a "test", a "modeset" or a "commit"
    object: str = ""  # as "connector1" or "crtc0", by index; empty if the call has none
    occurrence: int = 1  # from 1
    number: int = field(default=0, compare=False)  # among all calls, from 1; 0 if not known
    # It only asks for the size of its result, as the first of the two ioctls of libdrm's getters.
    asks_size: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return f"{self.label}:{self.occurrence}"

    @staticmethod
    def parse(text: str) -> "Call":
        """The reverse of str(). The occurrence may be left out. Raises ValueError."""
        found = TEXT.fullmatch(text)
        if not found:
            raise ValueError(f"{text:.60} is no call, such as GetConnector:connector1:2")
        if found[1] not in NAMES:
            raise ValueError(f"{found[1]:.60} is none of the calls {', '.join(sorted(NAMES))}")
        return Call(found[1], found[2] or "", int(found[3] or 1))

    @property
    def label(self) -> str:
        """Its name and its object"""
        return f"{self.name}:{self.object}" if self.object else self.name

    @property
    def is_commit(self) -> bool:
        """Whether it changes the screen, so that "fault commit" can fail it"""
        return self.name in COMMITS

    def notices_hotplug(self, index: int, comes_or_goes: bool = False) -> bool:
        """Whether its outcome can depend on that connector's monitor.

        Args:
            index: the connector's number.
            comes_or_goes: the connector itself is created or removed.
        """
        if self.object.startswith("connector"):
            return self.object == f"connector{index}"
        if self.name == "GetResources":
            return comes_or_goes
        # The blob may be the monitor's EDID.
        return self.is_commit or self.name in ("test", "GetBlob", "CreateLease")

    @property
    def notices_vt_switch(self) -> bool:
        """Whether its outcome can depend on being DRM master"""
        # The first asks for a probe, which only the master gets. The rest read the result.
        is_probe = self.name == "GetConnector" and self.occurrence == 1
        return is_probe or self.name in MASTER_ONLY + READING_STATE


def number_calls(lines: Iterable[str]) -> list[Call]:
    """From the driver's list. Raises ValueError."""
    calls: list[Call] = []
    seen: Counter[str] = Counter()
    for line in lines:
        call = Call.parse(line.removesuffix("?"))
        seen[call.label] += 1
        calls.append(Call(call.name, call.object, seen[call.label], len(calls) + 1,
                          line.endswith("?")))
    return calls
