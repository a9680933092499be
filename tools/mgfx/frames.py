# SPDX-License-Identifier: GPL-2.0-only
"""Tells new frames from commits that only move the cursor or repeat a picture."""

from collections.abc import Iterable

from .events import Event, Request, Shown


def buffers_set(request: Request, cursors: set[str]) -> dict[str, int | str]:
    """The framebuffers that a request puts on screen, by plane, or by CRTC for a legacy call"""
    arguments = request.arguments
    if request.call in ("PageFlip", "SetCrtc"):
        return {f"CRTC id {arguments.get('crtc_id')}": arguments.get("fb_id", 0)}
    if request.call == "SetPlane":
        return {f"plane id {arguments.get('plane_id')}": arguments.get("fb_id", 0)}
    return {target: value for target, name, value in request.properties
            if name == "FB_ID" and target not in cursors}


def has_damage(request: Request, cursors: set[str]) -> bool:
    return request.call == "DirtyFB" or any(
        name == "FB_DAMAGE_CLIPS" and value and target not in cursors
        for target, name, value in request.properties)


def new_frames(events: Iterable[Event], card: int, crtc: int, cursors: set[str]) -> set[int]:
    """Returns the vblank counts at which a CRTC began to show something new.

    The cursors are planes as the trace names them, such as "plane 3".
    """
    requests, frames = [], {}
    for event in events:
        if isinstance(event, Request) and event.card == card and not event.result:
            requests.append(event)
        elif isinstance(event, Shown) and (event.card, event.crtc) == (card, crtc):
            frames[event.request] = event.frame

    new: set[int] = set()
    on_screen: dict[str, int | str] = {}
    for request in requests:
        if request.call == "RmFB":
            # The next framebuffer may get the same id.
            on_screen = {place: fb for place, fb in on_screen.items()
                         if fb != request.arguments.get("fb_id")}
        elif request.id in frames:
            buffers = buffers_set(request, cursors)
            if has_damage(request, cursors) or any(fb and fb != on_screen.get(place)
                                                   for place, fb in buffers.items()):
                new.add(frames[request.id])
            on_screen |= buffers
    return new
