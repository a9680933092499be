# SPDX-License-Identifier: GPL-2.0-only
"""Copies of a JSON document with one value changed."""

import copy

ABSENT = object()


def edited(path, value, base):
    document = node = copy.deepcopy(base)
    *parents, last = path
    for key in parents:
        node = node[key]
    if value is ABSENT:
        del node[last]
    else:
        node[last] = value
    return document


def paths(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node)
    for key, child in children:
        yield (*path, key)
        if isinstance(child, dict | list):
            yield from paths(child, (*path, key))
