# SPDX-License-Identifier: GPL-2.0-only
"""Another DRM master, which leaves its state behind."""

from ..guest import Guest
from ..state import OTHER_MASTER
from .helper import read_answer, start_helper


def hand_over(guest: Guest, timeout: float = 60) -> set[str]:
    """Has another DRM master change all that it can on each card, and then give the cards up.

    Call it before the program under test starts, or while that is switched away.

    Returns:
        What has been changed: "primary", "overlay", "cursor", and the names of properties.

    Raises:
        Refused: a program is DRM master.
    """
    nodes = [card.node for card in guest.cards if card.is_present and card.has_display]
    helper = start_helper(guest, OTHER_MASTER, *nodes, as_root=True)
    return set(iter(lambda: read_answer(helper, timeout), ""))
