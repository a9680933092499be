# SPDX-License-Identifier: GPL-2.0-only
"""The limits of all drivers, and how a card is held to them."""

import limits_amdgpu
import limits_boards
import limits_intel
from scenes import side

TABLES = (limits_intel, limits_amdgpu, limits_boards)
LIMITS = [limit for table in TABLES for limit in table.LIMITS]
ACCEPTED = [row for table in TABLES for row in table.ACCEPTED]


def wrong_answers(board, name, crtcs):
    for limit in LIMITS:
        if name in limit.sets and limit.crtcs == crtcs:
            answers = [board.test(side(limit.scene, which)) for which in ("accepted", "refused")]
            if answers != [None, (limit.error, limit.refused_as or limit.reason)]:
                yield f"{name}: {limit.reason}: {answers}"
    for names, accepted in ACCEPTED:
        if name in names and (answer := board.test(side(accepted, "accepted"))):
            yield f"{name}: {answer}"


def check_cards(board, cards, crtcs=3):
    """Each card is a pair of its number and the name of its set."""
    wrong = []
    for card, name in cards:
        board.open(card)
        wrong += wrong_answers(board, name, crtcs)
        board.close()
    assert not wrong, "\n".join(wrong)
