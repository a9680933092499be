# SPDX-License-Identifier: GPL-2.0-only
"""The test pattern: showing it on a Wayland compositor, finding it in a screenshot, judging it."""
