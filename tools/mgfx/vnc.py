# SPDX-License-Identifier: GPL-2.0-only
"""The least of a VNC client: raw pixels, in the server's own format."""

import socket
import struct
from pathlib import Path

RAW, DESKTOP_SIZE = 0, -223


class VncClient:
    encoding = RAW

    def __init__(self, path: Path) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(30)
        self._socket.connect(str(path))
        self._server = self._socket.makefile("rb")
        # Version 3.3, which needs no choice of security, and a shared session
        self._socket.sendall(self._server.read(12)[:8] + b"003\n\1")
        width, height, name_size = struct.unpack(">4xHH16xI", self._server.read(28))
        self._server.read(name_size)
        self._set_size(width, height)
        self._socket.sendall(struct.pack(">BxHii", 2, 2, self.encoding, DESKTOP_SIZE))

    def _set_size(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        # Blue, green, red and a spare byte
        self.pixels = bytearray(4 * width * height)

    def update(self, everything: bool = False) -> None:
        """Waits for one update."""
        self._socket.sendall(struct.pack(">BB4H", 3, not everything, 0, 0, self.width, self.height))
        (count,) = struct.unpack(">2xH", self._server.read(4))
        for _ in range(count):
            x, y, width, height, encoding = struct.unpack(">4Hi", self._server.read(12))
            if encoding == DESKTOP_SIZE:
                self._set_size(width, height)
            else:
                self._read_rect(x, y, width, height)

    def _read_rect(self, x: int, y: int, width: int, height: int) -> None:
        for row in range(y, y + height):
            at = 4 * (row * self.width + x)
            self._server.readinto(memoryview(self.pixels)[at:at + 4 * width])

    def resize(self, width: int, height: int) -> None:
        """Asks for another size, as a viewer does when its window changes."""
        self._socket.sendall(struct.pack(">BxHHBx16x", 251, width, height, 1))

    def close(self) -> None:
        self._socket.shutdown(socket.SHUT_RDWR)
        self._server.close()
        self._socket.close()
