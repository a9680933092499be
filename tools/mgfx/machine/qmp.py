# SPDX-License-Identifier: GPL-2.0-only
"""A small QMP client."""

import json
import socket
import threading
from collections import deque
from typing import Any

from .errors import GuestStopped, Refused


class Qmp:
    """QEMU's own protocol, for what the library has no method for."""

    def __init__(self, sock: socket.socket) -> None:
        # The names of the latest events that came before a reply
        self.events: deque[str] = deque(maxlen=100)
        self._socket = sock
        self._lock = threading.Lock()
        self._file = sock.makefile("rb")
        self._requests = 0
        self.call("qmp_capabilities")

    def call(self, command: str, /, **arguments: Any) -> Any:
        """Returns the command's result. Raises Refused with QEMU's reason."""
        with self._lock:
            self._requests += 1
            request = {"execute": command, "arguments": arguments, "id": self._requests}
            try:
                self._socket.sendall(json.dumps(request).encode() + b"\n")
                reply = self._await_reply()
            except (OSError, ValueError) as error:
                raise GuestStopped(f"QEMU does not answer: {error}") from None
        if "error" in reply:
            raise Refused(reply["error"]["desc"])
        return reply["return"]

    def _await_reply(self) -> Any:
        """Skips the greeting, and the reply to any call that was interrupted."""
        for line in self._file:
            reply = json.loads(line)
            if "event" in reply:
                self.events.append(reply["event"])
            # QEMU cannot give the id of a request that it could not parse.
            elif "QMP" not in reply and reply.get("id", self._requests) == self._requests:
                return reply
        raise GuestStopped("QEMU closed the connection")

    def pass_descriptor(self, name: str, descriptor: int) -> None:
        """QEMU's commands then know it by this name."""
        socket.send_fds(self._socket, [b" "], [descriptor])
        self.call("getfd", fdname=name)

    def close(self) -> None:
        self._file.close()
        self._socket.close()
