# SPDX-License-Identifier: GPL-2.0-only
"""Answers mgfxctl, which speaks QMP, over our own connection to QEMU.

Inside the guest it gets only its verbs. Nothing from the guest is passed on as it came, and
none of it becomes a path.
"""

import contextlib
import functools
import json
import os
import re
import socket
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .errors import Error, Refused
from .host import say
from .paths import MGFXCTL
from .qmp import Qmp

PORT = "mgfx.control"
MAX_REQUEST = 1 << 17
# Not edid-file, which would read the host's files
PROPERTY = re.compile(
    r"status|fault|trace|trace-lines|connector[0-9]{1,2}\."
    r"(connected|edid|flap-ms|hdr|link|link-rate|modes|non-desktop|present|seamless|size|size-mm"
    r"|sleep|status|subpixel|vrr)"
)
SCREENSHOT = re.compile(r"connector[0-9]{1,2}\.screenshot(-tiles)?")
INPUT_NAME = re.compile(r"[a-z0-9_-]{1,32}")
TABLET_MAX = 0x7FFF
FINGERS = 10
REFUSAL = "the guest may use only the verbs of mgfxctl"


def input_event(event: Any) -> dict[str, Any]:
    match event:
        case {"type": "key", "data": {
            "down": bool(down), "key": {"data": str(name)},
        }} if INPUT_NAME.fullmatch(name):
            return {"type": "key", "data": {"down": down, "key": {"type": "qcode", "data": name}}}
        case {"type": "btn", "data": {
            "down": bool(down), "button": str(name),
        }} if INPUT_NAME.fullmatch(name):
            return {"type": "btn", "data": {"down": down, "button": name}}
        case {"type": "abs", "data": {
            "axis": "x" | "y" as axis, "value": int(value),
        }} if 0 <= value <= TABLET_MAX:
            return {"type": "abs", "data": {"axis": axis, "value": int(value)}}
        case {"type": "mtt", "data": {
            "type": "begin" | "update" | "end" | "data" as kind, "slot": int(slot),
            "tracking-id": int(contact), "axis": "x" | "y" as axis, "value": int(value),
        }} if 0 <= slot < FINGERS and -1 <= contact < FINGERS and 0 <= value <= TABLET_MAX:
            return {"type": "mtt", "data": {
                "type": kind, "slot": int(slot), "tracking-id": int(contact), "axis": axis,
                "value": int(value)}}
    raise Refused(REFUSAL)


def execute_for_guest(qmp: Qmp, cards: list[str], scratch: Path, request: Any) -> Any:
    paths = [f"/machine/peripheral/{card}" for card in cards]
    # A picture goes back in the reply, and the guest writes the file.
    file = scratch / "guest-screenshot.png"
    match request:
        case {"execute": "qmp_capabilities"}:
            return {}
        case {"execute": "qom-list", "arguments": {"path": "/machine/peripheral"}}:
            children = qmp.call("qom-list", path="/machine/peripheral")
            return [child for child in children if child["name"] in cards]
        case {"execute": "device_del", "arguments": {"id": path}} if path in paths:
            return qmp.call("device_del", id=path)
        case {"execute": "input-send-event", "arguments": {"events": list(events)}}:
            return qmp.call("input-send-event", events=list(map(input_event, events)))
        case {
            "execute": "qom-get",
            "arguments": {"path": path, "property": str(name)},
        } if path in paths and PROPERTY.fullmatch(name):
            return qmp.call("qom-get", path=path, property=name)
        case {
            "execute": "qom-set",
            "arguments": {"path": path, "property": str(name), "value": str() | bool() as value},
        } if path in paths and PROPERTY.fullmatch(name) and str(value).isascii():
            return qmp.call("qom-set", path=path, property=name, value=value)
        case {
            "execute": "screendump",
            "arguments": {"device": card, "head": int(head)},
        } if card in cards:
            qmp.call("screendump", filename=str(file), device=card, head=head, format="png")
            return {"png": file.read_bytes().hex()}
        case {
            "execute": "qom-set",
            "arguments": {"path": path, "property": str(name)},
        } if path in paths and SCREENSHOT.fullmatch(name):
            qmp.call("qom-set", path=path, property=name, value=str(file))
            return {"png": file.read_bytes().hex()}
    raise Refused(REFUSAL)


def execute_for_host(qmp: Qmp, request: Any) -> Any:
    if request["execute"] == "qmp_capabilities":
        return {}
    return qmp.call(request["execute"], **request["arguments"])


def answer(line: bytes, execute: Callable[[Any], Any]) -> dict[str, Any]:
    reply: dict[str, Any] = {}
    try:
        request = json.loads(line)
        if isinstance(request, dict) and isinstance(request.get("id"), str):
            reply["id"] = request["id"]
        reply["return"] = execute(request)
    except (ValueError, RecursionError, Error) as error:
        reply["error"] = {"class": "GenericError", "desc": str(error)}
    return reply


def serve(connection: socket.socket, execute: Callable[[Any], Any]) -> None:
    with contextlib.suppress(OSError), connection.makefile("rb") as requests:
        while line := requests.readline(MAX_REQUEST):
            if line.strip():
                connection.sendall(json.dumps(answer(line, execute)).encode() + b"\n")


def serve_guest(port: socket.socket, qmp: Qmp, cards: list[str], scratch: Path) -> None:
    serve(port, functools.partial(execute_for_guest, qmp, cards, scratch))


def serve_host(listener: socket.socket, qmp: Qmp) -> None:
    """Until the listener is shut down"""
    with contextlib.suppress(OSError):
        while True:
            with listener.accept()[0] as connection:
                serve(connection, functools.partial(execute_for_host, qmp))


def run_mgfxctl(qmp: Qmp, scratch: Path, arguments: list[str], data: bytes) -> str:
    """Runs the host's mgfxctl with this standard input, and returns its output."""
    with contextlib.ExitStack() as stack:
        # A socket's path must be short, and that of the directory may not be.
        directory = os.open(scratch, os.O_PATH)
        stack.callback(os.close, directory)
        path = f"/proc/self/fd/{directory}/mgfxctl-{threading.get_ident()}"
        listener = stack.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(path)
        stack.callback(os.unlink, path)
        listener.listen()
        server = threading.Thread(target=serve_host, args=(listener, qmp), daemon=True)
        server.start()
        stack.callback(server.join)
        stack.callback(listener.shutdown, socket.SHUT_RDWR)
        result = subprocess.run([MGFXCTL, "--qmp", path, *arguments], input=data,
                                capture_output=True, pass_fds=[directory])
    messages = result.stderr.decode(errors="replace").strip()
    if result.returncode:
        raise Refused(messages.removeprefix("mgfxctl: "))
    if messages:
        say(messages)
    return result.stdout.decode(errors="replace")
