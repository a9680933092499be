# SPDX-License-Identifier: GPL-2.0-only
"""An mgfx device."""

import contextlib
import functools
import json
import os
import re
from collections.abc import Iterator
from typing import Any, TypeVar

from .connection import Connection
from .decode import decode
from .machine.agent import RequestType
from .machine.control import run_mgfxctl
from .machine.errors import Error, Refused
from .monitor import Monitor
from .state import CardState, DriverSummary, KmsState
from .status import Status

T = TypeVar("T")
MAX_NODES = 64
# In DRM's list of clients: the process id, the minor, whether it is master and is authenticated
MASTER_ROW = re.compile(rb" \d+ +\d+ +y +[yn] +\d+ ")


def pci_addresses(devices: list[Any]) -> Iterator[tuple[str, str]]:
    """Yields the id and the address of each device of query-pci, also behind bridges."""
    for device in devices:
        yield (device["qdev_id"],
               f"0000:{device['bus']:02x}:{device['slot']:02x}.{device['function']}")
        yield from pci_addresses(device.get("pci_bridge", {}).get("devices", []))


class Card:
    """One mgfx device of a guest. Each attribute is read afresh.

    Methods raise Refused, with the reason, if the device cannot do what is asked.

    Attributes:
        index: its number in the guest, from 0.
        id: QEMU's name for it, such as "mgfx0".
    """

    def __init__(self, connection: Connection, index: int) -> None:
        self.connection, self.index = connection, index
        self.id = connection.qemu.machine.card_ids[index]
        self._qmp = connection.qemu.qmp
        self._path = f"/machine/peripheral/{self.id}"

    def __repr__(self) -> str:
        return f"<Card {self.id}>"

    def get(self, name: str) -> Any:
        """Returns one of the device's properties, as QMP's qom-get does."""
        return self._qmp.call("qom-get", path=self._path, property=name)

    def set(self, name: str, value: str | bool) -> None:
        """Sets one of the device's properties, as QMP's qom-set does."""
        self.connection.note(f"{self.id} {name}={value}")
        self._qmp.call("qom-set", path=self._path, property=name, value=value)

    def mgfxctl(self, *arguments: str | int | os.PathLike[str], input: bytes = b"") -> str:
        """Runs mgfxctl on the host for this card, and returns what it prints."""
        words = [str(argument) for argument in arguments]
        self.connection.note(" ".join(["mgfxctl", *words]))
        return run_mgfxctl(self._qmp, self.connection.qemu.directory, ["--id", self.id, *words],
                           input)

    @property
    def status(self) -> Status:
        """What the device reports. This needs nothing of the guest, which may even be paused."""
        return decode(Status, self.get("status"))

    @functools.cached_property
    def _debugfs(self) -> str:
        buses = self._qmp.call("query-pci")
        address = dict(pair for bus in buses for pair in pci_addresses(bus["devices"])).get(self.id)
        if not address:
            raise Refused(f"{self.id} has been removed")
        return f"/sys/kernel/debug/dri/{address}"

    def _ask_driver(self, request: RequestType, name: str) -> bytes:
        path = f"{self._debugfs}/{name}"
        try:
            return self.connection.ask(request, path.encode())
        except Error:
            raise
        except OSError as error:
            raise Refused(f"the driver of {self.id} gives no {path}: {error.strerror}") from None

    def _decode_driver(self, kind: type[T], request: RequestType, name: str) -> T:
        try:
            return decode(kind, json.loads(self._ask_driver(request, name)))
        except (ValueError, RecursionError) as error:
            raise Refused(f"the driver's {name} cannot be read: {error}") from None

    @property
    def state(self) -> CardState:
        """The status, together with whose buffers the monitors show"""
        summary = self._decode_driver(DriverSummary, RequestType.READ_FILE, "summary")
        return CardState(self.status, summary, self.index)

    @property
    def kms(self) -> KmsState:
        """The KMS properties of all planes, CRTCs and connectors"""
        return self._decode_driver(KmsState, RequestType.READ_KMS, "observer")

    @property
    def has_display(self) -> bool:
        """False for a card that has only a render node"""
        return bool(self.status.behavior.get("modesetting", True))

    @property
    def node(self) -> str:
        """Its device in the guest, such as /dev/dri/card0"""
        address = os.path.basename(self._debugfs)
        for number in range(MAX_NODES):
            with contextlib.suppress(FileNotFoundError):
                self.connection.ask(RequestType.READ_FILE,
                                    f"/sys/bus/pci/devices/{address}/drm/card{number}/dev".encode())
                return f"/dev/dri/card{number}"
        raise Refused(f"{self.id} has no driver")

    @property
    def has_master(self) -> bool:
        """Whether a program is DRM master"""
        return bool(MASTER_ROW.search(self._ask_driver(RequestType.READ_FILE, "clients")))

    @property
    def monitors(self) -> list[Monitor]:
        """One for each connector that exists, with a monitor or without"""
        return [Monitor(self, connector.index) for connector in self.status.connectors]

    def create_connector(self) -> Monitor:
        """Adds a DisplayPort MST connector with a monitor, and returns it."""
        return Monitor(self, int(self.mgfxctl("create")))

    def tile(self, left: Monitor, right: Monitor, width: int, height: int) -> None:
        """Plugs in one monitor of this size, whose halves are on two connectors."""
        self.mgfxctl("tile", left.index, right.index, f"{width}x{height}")

    def fault(self, words: str) -> None:
        """Injects a fault, in mgfxctl's words: "commit 1 EBUSY", "delay 30" or "clear"."""
        self.set("fault", words)

    @property
    def is_present(self) -> bool:
        """False once it has been ejected"""
        return any(child["name"] == self.id
                   for child in self._qmp.call("qom-list", path="/machine/peripheral"))

    def eject(self, timeout: float = 60) -> None:
        """Removes the card, and waits until the guest has given it up. Raises Timeout."""
        self.mgfxctl("eject")
        self.connection.wait_for(lambda: not self.is_present, f"{self.id} to go", timeout)
