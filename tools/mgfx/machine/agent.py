# SPDX-License-Identifier: GPL-2.0-only
"""The host's side of the protocol that tools/guest/agent/agent.h defines.

The guest is not trusted: whatever it sends gives at worst an exception.
"""

import contextlib
import enum
import itertools
import secrets
import socket
import struct
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from .errors import Error, GuestStopped, Timeout

PORT = "mgfx.agent"
HEADER = struct.Struct("<III")
MAX_CHUNK = 32768 - HEADER.size
MAX_RESULT = 256 << 20
MERGE_OUTPUT, TERMINAL, STOPPED = 1, 2, 4
CRASHES_ID = 0xFFFFFFFF
SAMPLE_SECONDS = 0.01

RequestType = enum.IntEnum(
    "RequestType", "PING SPAWN WRITE SIGNAL RESIZE READ_FILE READ_KMS SAMPLE_IDLE SHUT_DOWN "
    "LIST_TASKS READ_SPARSE LIST_DIRECTORY")
MessageType = enum.IntEnum(
    "MessageType", "BOOTED RESULT DONE FAILED STDOUT STDERR EXITED CLOSED UEVENT CRASH")
Listener = Callable[[MessageType, bytes], None]

# A guest that was migrated or restored still has processes with the ids of another Agent.
_ids = itertools.count(secrets.randbelow(1 << 31) + 1)


def new_id() -> int:
    return next(_ids)


def words(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}I", *numbers)


def first_word(data: bytes) -> int:
    return int.from_bytes(data[:4], "little")


@dataclass
class _Call:
    done: threading.Event = field(default_factory=threading.Event)
    result: bytearray = field(default_factory=bytearray)
    error: Exception | None = None

    def fail(self, error: Exception) -> None:
        self.error = error
        self.done.set()


class Agent:
    """Any thread may call. One thread has to give feed() all that the socket receives."""

    def __init__(self, sock: socket.socket, on_news: Listener) -> None:
        """on_news gets BOOTED and UEVENT."""
        # By id, those who follow a process. They get its output and its end.
        self.listeners: dict[int, Listener] = {0: on_news}
        self._socket = sock
        self._sending = threading.Lock()
        self._calls: dict[int, _Call] = {}
        self._received = bytearray()
        self._stopped: Error | None = None

    def call(self, kind: RequestType, data: bytes, timeout: float | None,
             request_id: int | None = None) -> bytes:
        """Returns the result. Raises OSError with the guest's errno if the request failed."""
        request_id = request_id or new_id()
        self._calls[request_id] = call = _Call()
        try:
            if self._stopped:
                raise self._stopped
            # If QEMU has gone, stop() is about to say why.
            with self._sending, contextlib.suppress(OSError):
                self._socket.sendall(HEADER.pack(kind, request_id, len(data)) + data)
            if not call.done.wait(timeout):
                raise Timeout("the guest no longer answers")
        finally:
            del self._calls[request_id]
        if call.error:
            raise call.error
        return bytes(call.result)

    def stop(self, reason: Error) -> None:
        """Fails all calls, from now on too."""
        self._stopped = reason
        for call in list(self._calls.values()):
            if not call.done.is_set():
                call.fail(reason)

    def feed(self, data: bytes) -> None:
        """Raises GuestStopped if the bytes are not the protocol's."""
        self._received += data
        while len(self._received) >= HEADER.size:
            kind, message_id, size = HEADER.unpack_from(self._received)
            if size > MAX_CHUNK or not 1 <= kind <= len(MessageType):
                raise GuestStopped("the guest's agent sent something that is not a message")
            end = HEADER.size + size
            if len(self._received) < end:
                return
            payload = bytes(self._received[HEADER.size:end])
            del self._received[:end]
            self._dispatch(MessageType(kind), message_id, payload)

    def _dispatch(self, kind: MessageType, message_id: int, data: bytes) -> None:
        if kind == MessageType.BOOTED:
            for listener in list(self.listeners.values()):
                listener(kind, data)
        elif kind in (MessageType.RESULT, MessageType.DONE, MessageType.FAILED):
            if call := self._calls.get(message_id):
                self._answer(call, kind, data)
        elif follower := self.listeners.get(message_id):
            follower(kind, data)

    @staticmethod
    def _answer(call: _Call, kind: MessageType, data: bytes) -> None:
        if kind == MessageType.FAILED:
            call.fail(OSError(first_word(data), data[4:].decode(errors="replace")))
        elif len(call.result) + len(data) > MAX_RESULT:
            call.fail(Error(f"the guest's answer is larger than {MAX_RESULT >> 20} MiB"))
        else:
            call.result += data
            if kind == MessageType.DONE:
                call.done.set()
