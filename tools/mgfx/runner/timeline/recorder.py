# SPDX-License-Identifier: GPL-2.0-only
"""Captures the screens while a case runs, and saves its timeline when it has ended."""

import contextlib
import threading
import time
from collections.abc import Iterator

from ... import Card, Error, Guest, Monitor, MonitorState, Picture, Refused
from ...state import crtc_of
from ..folder import OutputFolder, digest
from ..results import ComparisonRecord, Result, Screen
from ..steps.outcomes import Comparison
from . import pixels
from .frames import Frames
from .model import VERSION, Timeline, pack
from .pacing import Capture, Pacer
from .rows import rows_of

POLL_SECONDS = 0.05
# A capture costs QEMU up to twice the processor time that it costs this thread.
WITH_QEMU = 3


def monitor_key(card: int, connector: int) -> str:
    return f"{card}:{connector}"


def object_names(card: Card) -> dict[str, str]:
    """The device and legacy calls know a plane or CRTC by its id, and the trace by its index."""
    try:
        kms = card.kms
    except Refused:
        return {}
    return {**{f"{card.index}:{crtc.id}": f"CRTC {i}" for i, crtc in enumerate(kms.crtcs)},
            **{f"{card.index}:{plane.id}": f"plane {i} ({plane.properties.get('type')!s})".lower()
               for i, plane in enumerate(kms.planes)}}


class Recorder:
    """Between the ends of steps it asks only QEMU, so the guest notices nothing."""

    def __init__(self, guest: Guest, folder: OutputFolder, directory: str) -> None:
        self._guest, self._folder, self._directory = guest, folder, directory
        self._frames = Frames()
        # Those of the monitors, by their addresses
        self._names: dict[tuple[int, int], str] = {}
        self._objects: dict[str, str] = {}
        self._saved_pictures: set[str] = set()
        # Guards the frames, and keeps them in the order of their times
        self._capturing = threading.Lock()
        self._stop = threading.Event()

    def _now(self) -> float:
        return round(self._guest.events.now(), 4)

    def save_picture(self, picture: Picture) -> str:
        """Returns the name of its file in the case's directory."""
        name = f"{digest(b'%d ' % picture.width + picture.rgb)[:16]}.png"
        if name not in self._saved_pictures:
            self._folder.write(f"{self._directory}/{name}", picture.to_png())
            self._saved_pictures.add(name)
        return name

    def _note_unplugged(self, connected: set[str]) -> None:
        for key in self._frames.latest.keys() - connected:
            self._frames.add_absence(self._now(), key, "unplugged")

    def _capture(self, with_pictures: bool) -> None:
        connected = set()
        for card in self._guest.cards:
            try:
                status = card.status
            except Refused:
                # It has been ejected.
                continue
            for connector in status.connectors:
                if connector.status == "disconnected":
                    continue
                connected.add(key := monitor_key(card.index, connector.index))
                crtc = crtc_of(status, connector)
                if not crtc:
                    self._frames.add_absence(self._now(), key, "no signal")
                elif with_pictures or self._frames.is_absent(key):
                    self._frames.add_picture(self._now(), key, crtc, Monitor(
                        card, connector.index).screenshot(dimmed=connector.backlight is not None))
        self._note_unplugged(connected)

    def _watch(self) -> None:
        events = self._guest.events
        pacer, mark = Pacer(events.now()), events.mark()
        while not self._stop.wait(POLL_SECONDS):
            new_events, mark = events.take(mark)
            if capture := pacer.next_capture(events.now(), new_events):
                began = time.thread_time()
                # A connector can go at any moment. If the guest has gone, the case soon ends.
                with self._capturing, contextlib.suppress(Error, OSError, ValueError):
                    self._capture(with_pictures=capture is Capture.PICTURES)
                pacer.spend(WITH_QEMU * (time.thread_time() - began))

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Meanwhile the screens are captured after events, as far as the share of time allows."""
        for card in self._guest.cards:
            self._objects |= object_names(card)
        thread = threading.Thread(target=self._watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            thread.join()

    def screens(self, states: list[MonitorState]) -> list[Screen]:
        """Captures and saves the connected monitors, for the end of a step."""
        screens, connected = [], set()
        with self._capturing:
            for state in states:
                key = monitor_key(*state.address)
                if state.device.status != "disconnected":
                    connected.add(key)
                    screens.append(self._screen(key, state))
                if state.driver.name:
                    self._names[state.address] = state.label
                    self._frames.name(key, state.label)
            self._note_unplugged(connected)
        return screens

    def _screen(self, key: str, state: MonitorState) -> Screen:
        now, monitor = self._now(), Monitor(self._guest.cards[state.card], state.index)
        picture = monitor.screenshot(dimmed=state.device.backlight is not None)
        name = self.save_picture(picture)
        if state.crtc:
            self._frames.add_picture(now, key, state.crtc, picture)["picture"] = name
        else:
            self._frames.add_absence(now, key, "no signal")
        return Screen(state.label, name, *picture.size, state.crtc.layers if state.crtc else [])

    def save_comparison(self, pair: Comparison) -> ComparisonRecord:
        marked, count = pixels.difference(pair.expected, pair.seen, pair.tolerance)
        title = f"Difference: {count:,} of {marked.width * marked.height:,} pixels"
        title += f", by more than {pair.tolerance}" * bool(pair.tolerance)
        title += ", in the part that both have" * (pair.expected.size != pair.seen.size)
        return ComparisonRecord([(pair.expected_title, self.save_picture(pair.expected)),
                                 (pair.seen_title, self.save_picture(pair.seen)),
                                 (title, self.save_picture(marked))])

    def save(self, result: Result) -> None:
        """For a case that has its verdict"""
        frames, events = self._frames, self._guest.events
        if result.went_wrong:
            frames.save_held(self.save_picture)
        for address, name in self._names.items():
            frames.name(monitor_key(*address), name)
        for key in frames.latest:
            frames.name(key, f"connector {key}")
        monitors = {f"{self._guest.cards[card].id} connector{index}": name
                    for (card, index), name in self._names.items()}
        timeline: Timeline = {"version": VERSION, "rows": rows_of(list(events), monitors),
                              "frames": frames.frames, "thumbnails": frames.thumbnails,
                              "objects": self._objects, "forgotten": events.dropped}
        data = pack(timeline)
        # A random walk is played many times, and its result is that of one play.
        result.timeline = f"timeline-{digest(data)[:16]}.json.gz"
        self._folder.write(f"{self._directory}/{result.timeline}", data)
