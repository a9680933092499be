# SPDX-License-Identifier: GPL-2.0-only
"""What surrounds a compositor on a real machine: other masters, a lid, idle timers, headsets."""
