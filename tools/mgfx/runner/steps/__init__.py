# SPDX-License-Identifier: GPL-2.0-only
"""What the steps of a scenario do to a guest, and what is checked after each."""
