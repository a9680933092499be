# SPDX-License-Identifier: GPL-2.0-only
"""The command mgfx-vm, and "make run"."""
