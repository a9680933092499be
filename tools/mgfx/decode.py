# SPDX-License-Identifier: GPL-2.0-only
"""Makes typed values of JSON. Much of it is the guest's, so each value is checked."""

import dataclasses
import functools
import types
import typing
from typing import Any, TypeVar

T = TypeVar("T")
_hints = functools.cache(typing.get_type_hints)


def decode(kind: type[T], value: object) -> T:
    """Returns the value as that type, or raises ValueError.

    A dataclass is made of an object, whose names have hyphens for the fields' underscores.
    Bytes are made of {"hex": TEXT}.
    """
    return typing.cast(T, _decode(kind, value))


def _decode(kind: Any, value: Any) -> Any:
    if type(value) is kind:
        return value
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return _decode_union(arguments, value)
    if isinstance(value, int) and kind in (bool, float):
        return kind(value)
    if isinstance(value, list) and origin is list:
        return [_decode(arguments[0], item) for item in value]
    if isinstance(value, list) and origin is tuple:
        return tuple(_decode(*pair) for pair in zip(arguments, value, strict=True))
    if isinstance(value, dict) and origin is dict:
        return {arguments[0](name): _decode(arguments[1], item) for name, item in value.items()}
    if isinstance(value, dict) and kind is bytes:
        return bytes.fromhex(_decode(str, value.get("hex")))
    if isinstance(value, dict) and dataclasses.is_dataclass(kind):
        return _decode_fields(kind, value)
    raise ValueError(f"{value!r:.80} is no {kind}")


def _decode_union(kinds: tuple[Any, ...], value: Any) -> Any:
    if type(value) in kinds:
        return value
    for kind in kinds:
        try:
            return _decode(kind, value)
        except ValueError:
            continue
    raise ValueError(f"{value!r:.80} is none of {kinds}")


def _decode_fields(kind: Any, members: dict[str, Any]) -> Any:
    fields = {name: _decode(hint, members[key]) for name, hint in _hints(kind).items()
              if (key := name.replace("_", "-")) in members}
    try:
        return kind(**fields)
    except TypeError as error:
        raise ValueError(str(error)) from None
