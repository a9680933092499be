# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-vm with standard streams that are closed, non-blocking, blocked or full."""

import os
import subprocess
import threading
import time

import pytest

from launcher import LAUNCHER

SMALL = [LAUNCHER, "--memory", "512M", "--timeout"]


def test_non_blocking_streams_lose_nothing_and_no_kill_in_the_guest_ends_them(rng):
    data = rng.randbytes(1 << 20)
    (their_input, our_input), (our_output, their_output) = os.pipe(), os.pipe()
    os.set_blocking(their_input, False)
    os.set_blocking(their_output, False)
    script = "pkill cat; pkill -9 mgfx; kill -9 -1; echo ready >&2; exec cat"
    with subprocess.Popen([*SMALL, "200", "--", "sh", "-c", script], stdin=their_input,
                          stdout=their_output, stderr=subprocess.PIPE) as process, \
            open(our_input, "wb") as feed, open(our_output, "rb") as output:
        os.close(their_input)
        os.close(their_output)
        # The launcher has now found its input empty, and is about to find its output full.
        assert process.stderr.readline() == b"ready\n"
        threading.Thread(target=lambda: (feed.write(data), feed.close())).start()
        time.sleep(2)
        assert output.read() == data and process.wait() == 0


def test_closed_streams_do_not_become_qemus_sockets():
    """A line on the monitor's socket would make QEMU quit."""
    script = """cat; echo '{"execute": "quit"}' | tee /dev/stderr; sleep 2; exit 9"""
    assert subprocess.call(["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *SMALL, "200", "--",
                            "sh", "-c", script]) == 9


@pytest.mark.broad
def test_the_time_out_fires_while_nobody_reads():
    with subprocess.Popen([*SMALL, "40", "--", "yes"], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert process.wait(70) == 124 and process.stdout.read(4) == b"y\ny\n"


@pytest.mark.broad
def test_a_stream_that_fails_is_not_taken_for_its_end(tmp_path):
    with open("/dev/full", "wb") as full:
        result = subprocess.run([*SMALL, "200", "--", "echo"], stdin=subprocess.DEVNULL,
                                stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 125 and b"No space left" in result.stderr
    result = subprocess.run(["sh", "-c", 'exec "$@" </', "sh", *SMALL, "200", "--", "cat"],
                            capture_output=True)
    assert result.returncode and b"directory" in result.stderr
    result = subprocess.run(["bash", "-c", '"$@" | head -1; exit ${PIPESTATUS[0]}', "bash", *SMALL,
                             "200", "--", "yes"], stdin=subprocess.DEVNULL, capture_output=True)
    assert (result.returncode, result.stdout, result.stderr) == (141, b"y\n", b"")
