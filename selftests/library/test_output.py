# SPDX-License-Identifier: GPL-2.0-only
"""A program's output as events, without a guest."""

from mgfx import events, output


def texts(stream):
    return [event.text for event in stream.since(0, events.Output)]


def test_lines_may_arrive_in_any_pieces():
    data = b"one\r\n\n\xfftwo\n" + b"x" * 5000 + b"\nlast"
    for size in (1, 2, 7, len(data)):
        lines = output.OutputEvents(stream := events.Events(), "p")
        for at in range(0, len(data), size):
            lines.take(data[at:at + size])
        lines.flush()
        assert texts(stream) == ["one", "", "\ufffdtwo", "x" * 1000 + "...", "last"]


def test_of_a_flood_the_last_lines_are_kept_and_the_rest_counted():
    lines = output.OutputEvents(stream := events.Events(), "p")
    lines.take(b"".join(b"%d\n" % i for i in range(16000)))
    assert texts(stream) == ["[11000 lines left out]", *map(str, range(11000, 16000))]


def test_output_pushes_no_other_event_out_and_keeps_its_place():
    stream = events.Events()
    stream.add(first := events.Action(0, "first"))
    for _ in range(3 * events.KEPT_EVENTS):
        stream.add(events.Output(0, "p", "flood"))
    mark = stream.mark()
    later = [events.Output(0, "p", "a"), events.Action(0, "b"), events.Output(0, "p", "c")]
    for event in later:
        stream.add(event)
    assert stream.since(0, events.Action) == [first, later[1]] and stream.since(mark) == later
    assert stream.dropped and stream.dropped + len(list(stream)) == stream.mark()
