# SPDX-License-Identifier: GPL-2.0-only
"""The device keeps the guest's trace within limits, and mgfxctl trusts none of it."""

import json

import qtest as q
from ctl import ctl

TRACE, TRACE_SHOWN = q.MAGIC + 0x6C, q.MAGIC + 0x70


def send(dev, line):
    data = line.encode("latin-1") + bytes(4)
    for at in range(0, len(line) + 1, 4):
        dev[TRACE] = int.from_bytes(data[at:at + 4], "little")


def fetch(dev):
    return dev.qmp.call("qom-get", path="/machine/peripheral/mgfx0", property="trace-lines")


def test_nothing_is_kept_while_it_is_off(dev):
    send(dev, "line")
    dev[TRACE_SHOWN] = 16
    assert fetch(dev) == {"lines": [], "dropped": 0}


def test_the_oldest_lines_are_dropped_and_counted(start):
    dev = start("trace=on")
    for number in range(1, 8200):
        dev[TRACE_SHOWN] = number << 4
    send(dev, "a\x1b\xffb")
    reply = fetch(dev)
    assert (reply["dropped"], len(reply["lines"]), reply["lines"][-1]) == (8, 8192, "a??b")
    assert json.loads(reply["lines"][0])["shown"] == 9
    assert fetch(dev) == {"lines": [], "dropped": 0}


def test_mgfxctl_takes_any_line(start, rng):
    dev = start("trace=on")
    values = [None, -1, 2 ** 70, 1.5, "\x1b[2J", [], {}, [[]], [[1, None, {}]], {"flags": []}]
    keys = ["id", "time-ns", "pid", "result", "crtcs", "process", "reason", "arguments",
            "properties", "shown", "truncated"]
    for options in ([], ["--json"]):
        for _ in range(60):
            send(dev, json.dumps({"call": rng.choice(values[1:])}
                                 | {key: rng.choice(values) for key in rng.sample(keys, 6)}))
        for line in ("", "[", "7"):
            send(dev, line)
        output = ctl(dev, "trace", "0", *options)
        assert "\x1b" not in output and output.count("dropped") == 3
