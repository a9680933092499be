# SPDX-License-Identifier: GPL-2.0-only
"""Says why a program crashed, hung or ended, and connects gdb to it. Guest.debugger is its face."""
