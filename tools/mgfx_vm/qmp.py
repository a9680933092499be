# SPDX-License-Identifier: GPL-2.0-only
"""A small QMP client."""

import json
import socket
import threading
from collections import deque
from typing import Any


class QmpError(Exception):
    """QEMU refused a command, or has gone."""


class Qmp:
    def __init__(self, sock: socket.socket) -> None:
        # The names of the latest events that came before a reply
        self.events: deque[str] = deque(maxlen=100)
        self._socket = sock
        self._lock = threading.Lock()
        self._file = sock.makefile("rb")
        self._file.readline()
        self.call("qmp_capabilities")

    def call(self, command: str, **arguments: Any) -> Any:
        request = {"execute": command, "arguments": arguments}
        with self._lock:
            self._socket.sendall(json.dumps(request).encode() + b"\n")
            for line in self._file:
                reply = json.loads(line)
                if "error" in reply:
                    raise QmpError(reply["error"]["desc"])
                if "return" in reply:
                    return reply["return"]
                self.events.append(reply["event"])
        raise QmpError("QEMU closed the connection")

    def pass_descriptor(self, name: str, descriptor: int) -> None:
        """QEMU's commands then know it by this name."""
        socket.send_fds(self._socket, [b" "], [descriptor])
        self.call("getfd", fdname=name)

    def close(self) -> None:
        self._file.close()
        self._socket.close()
