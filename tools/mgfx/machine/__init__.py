# SPDX-License-Identifier: GPL-2.0-only
"""Starts QEMU, and talks to it and to the agent in its guest. The library is built on this."""
