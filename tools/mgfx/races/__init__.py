# SPDX-License-Identifier: GPL-2.0-only
"""Races that repeat: a program is held before one of its DRM calls while the machine changes."""
