# SPDX-License-Identifier: GPL-2.0-only
"""The actions of a user: running programs, typing and pointing."""

import json

from ... import Timeout
from .context import ScenarioContext
from .outcomes import Failure


def run(context: ScenarioContext, command: str) -> None:
    """Runs as the same user and with the same environment as the program under test.

    It is retried until it succeeds or the deadline passes.
    """
    def attempt() -> Failure | None:
        try:
            result = context.guest.run(command, env=context.guest.displays(0), merge_stderr=True,
                                       timeout=4 * context.deadline)
            seen = f"status {result.returncode}: {result.stdout[-500:].strip()}"
        except Timeout as error:
            raise Failure(f"'{command}' succeeds", str(error)) from None
        return Failure(f"'{command}' succeeds", seen) if result.returncode else None

    context.expect(attempt)


def spawn(context: ScenarioContext, command: str) -> None:
    """The program under test need not be a compositor, and then there is no display."""
    guest = context.guest
    if context.program:
        context.await_reaction(lambda: guest.displays(0))
    context.spawned.append(guest.spawn(command, env=guest.displays(0), merge_stderr=True,
                                       stdout=context.keep_output))
    # Input that comes before its window would go elsewhere.
    context.settle(context.deadline / 4)


def key(context: ScenarioContext, keys: str) -> None:
    context.guest.key(*keys.split())


def typed_text(text: str) -> str:
    """In double quotes, it is a string of JSON. Raises ValueError."""
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return str(json.loads(text)) if is_quoted else text


def type_text(context: ScenarioContext, text: str) -> None:
    context.guest.type(typed_text(text))


def pointer(context: ScenarioContext, x: str, y: str) -> None:
    context.guest.pointer(x, y)
    context.pointer_place = x, y


def click(context: ScenarioContext, button: str | None) -> None:
    context.guest.click(button or "left")


def press(context: ScenarioContext, button: str | None) -> None:
    context.guest.press(button or "left")


def release(context: ScenarioContext, button: str | None) -> None:
    context.guest.release(button or "left")
